//! The new law in a bed on a slope, on several threads and through a checkpoint.

use std::path::Path;

use grainfall::law::normal::Linear;
use grainfall::packing::Lattice;
use grainfall::prelude::*;
use grainfall::{Checkpoint, Result};

use crate::aging::{AGING_TIME, Aging};

const STEPS: u64 = 60;

fn empty_world(threads: usize) -> Result<World> {
    let builder = World::builder().normal(Linear::new(1e4)).tangential(Aging(3e3));
    builder.gravity([1.0, 0.0, -9.81]).threads(threads).build()
}

/// With a `restart` file, the second half runs in a new world that is restored from it.
pub fn run(threads: usize, restart: Option<&Path>) -> Result<World> {
    let mut world = empty_world(threads)?;
    let rock = Material::new("rock").density(2600.0).restitution(0.5).friction(0.6);
    let rock = rock.with(Property::KINETIC_FRICTION, 0.4).with(AGING_TIME, 1e-3);
    let rock = world.add_material(rock)?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let bed = Region::cuboid([0.0; 3], [0.3, 0.3, 0.03])?;
    world.fill(&Packing::lattice(bed, Sizes::fixed(0.01)?, rock, Lattice::Cubic))?;

    world.run_steps(STEPS)?;
    if let Some(file) = restart {
        world.save_checkpoint(file)?;
        world = empty_world(threads)?;
        world.restore(Checkpoint::load(file)?)?;
    }
    world.run_steps(STEPS)?;
    Ok(world)
}

/// The longest time for which any contact has stuck, in s.
pub fn oldest_contact(world: &World) -> f64 {
    let contacts = world.contacts();
    let grips = contacts.iter().filter_map(|contact| contact.tangential_state::<Aging>());
    grips.map(|grip| grip.age).fold(0.0, f64::max)
}

#[test]
fn threads_and_a_restart_change_no_bit() -> Result<()> {
    let file = std::env::temp_dir().join(format!("bed-{}.checkpoint", std::process::id()));
    let (plain, restarted) = (run(1, None)?, run(2, Some(&file))?);
    std::fs::remove_file(file)?;

    assert!(plain.particle_count() > 2048, "a smaller world would stay on one thread");
    assert!(oldest_contact(&restarted) > 0.6 * restarted.time(), "ages began again at the restart");
    assert_eq!(oldest_contact(&plain), oldest_contact(&restarted));
    for (a, b) in plain.particles().zip(restarted.particles()) {
        assert_eq!((a.position(), a.velocity(), a.spin()), (b.position(), b.velocity(), b.spin()));
    }
    Ok(())
}
