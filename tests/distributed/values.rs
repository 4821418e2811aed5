//! A user's values and physics.

use grainfall::distributed::Distributed;
use grainfall::{Counterpart, Result, Wall, World};

use crate::agreement::*;
use crate::bodies::add_rods;
use crate::launch::Ranks;
use crate::output::folder;
use crate::scenes::*;
use crate::walls::ground;

#[path = "../physics/kinds.rs"]
#[allow(dead_code)]
mod kinds;

use kinds::{AGE, DYE, IMPULSE, LOST, STEPS, add_all};

on_ranks!(values_agree_through_edits_and_a_checkpoint);

fn code() -> Result<World> {
    let mut world = space([9, 6, 0]).gravity([0.0, 0.0, -30.0]).build()?;
    add_all(&mut world).map(|()| world)
}

fn assert_values_agree(world: &Distributed, whole: &World) -> Result<()> {
    let part = world.local();
    let walls = part.walls().map(|wall| wall.id().into());
    for body in part.particles().map(|grain| Counterpart::from(grain.id())).chain(walls) {
        for (value, scale) in [(DYE, 1.0), (LOST, 1e-6), (AGE, 1.0)] {
            let (found, expected) = (part.value(body, value)?, whole.value(body, value)?);
            assert!((found - expected).abs() < TOLERANCE * scale, "{body}: {found} and {expected}");
        }
        assert_close(part.value(body, IMPULSE)?, whole.value(body, IMPULSE)?, "the impulse");
        assert_eq!(part.value(body, STEPS)?, whole.value(body, STEPS)?);
    }
    assert!((world.total(DYE)? / whole.total(DYE)? - 1.0).abs() < 1e-13);
    Ok(())
}

fn values_agree_through_edits_and_a_checkpoint(ranks: &Ranks) -> Result<()> {
    let (mut whole, material) = with_rubber(code())?;
    add_rods(&mut whole, material)?;
    let floor = whole.add_wall(Wall::new(ground([9, 6])?))?;
    let ids: Vec<_> = whole.particles().map(|grain| grain.id()).collect();
    ids.iter().try_for_each(|&id| whole.set_value(id, DYE, (id.index() % 7) as f64))?;
    let (mut world, mut whole) = run_both(whole, ranks, 200)?;
    assert_values_agree(&world, &whole)?;

    let path = folder(&world, "values")?.join("checkpoint");
    world.save_checkpoint(&path)?;
    let mut resumed = Distributed::new(code()?, ranks)?;
    resumed.restore(resumed.load_checkpoint(&path)?)?;
    let swell = |world: &mut World| {
        let free = world
            .particles()
            .filter(|grain| grain.clump().is_none() && grain.id().index() % 5 == 0);
        for (id, radius) in free.map(|grain| (grain.id(), grain.radius())).collect::<Vec<_>>() {
            world.particle_mut(id)?.set_radius(1.001 * radius)?;
            world.set_value(id, DYE, 9.0)?;
        }
        world.set_value(floor, DYE, 20.0)
    };
    assert!(resumed.run_steered(1.0, 10, |world| world.edit(swell).map(|()| true))?);
    swell(&mut whole)?;
    continue_both(&mut resumed, &mut whole, 100)?;
    assert_values_agree(&resumed, &whole)?;
    assert_crosses(&world, &whole, touching(&whole))
}
