use grainfall::distributed::Distributed;
use grainfall::{Result, Sphere, World};

use crate::launch::Ranks;
use crate::scenes::*;

on_ranks!(remainders_migrate_with_their_grains);

/// Free flight has no sums whose order could differ, so one lost remainder shows in the bits.
fn remainders_migrate_with_their_grains(ranks: &Ranks) -> Result<()> {
    let builder = space::<f32>([48, 0, 0]).gravity([0.0, 0.0, -0.1]).track_orientation();
    let (mut whole, material) = with_rubber(builder.time_step(1e-4).build())?;
    whole.insert_all((0..24).map(|k| {
        let grain =
            Sphere::new(RADIUS, material).position([2.0 * SPACING * f64::from(k), 1.0, 0.0]);
        grain.velocity([7.0, 1e-4, 0.3]).spin([1.0, 2.0, 3.0])
    }))?;
    let mut world = Distributed::new(whole.clone(), ranks)?;
    world.run_steps(200)?;
    whole.run_steps(200)?;
    let [migrations] = world.sum([world.traffic().migrations as f64])?;
    assert!(world.ranks() == 1 || migrations > 0.0);
    // Along x, the ranks wrap their grains at other steps than one process does.
    let state = |world: &World<f32>, id| {
        world.particle(id).map(|it| (it.position().yz(), it.velocity(), it.orientation()))
    };
    for id in world.local().particles().map(|grain| grain.id()) {
        assert_eq!(state(world.local(), id)?, state(&whole, id)?);
    }
    Ok(())
}
