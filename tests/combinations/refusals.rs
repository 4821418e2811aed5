//! The combinations that make no sense say why.

use grainfall::clump::Clump;
use grainfall::prelude::*;
use grainfall::{Checkpoint, Result};

use crate::combinations::cases::Scheme;
use crate::combinations::scene::{RADIUS, builder, peanut, rubber, strip};

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, reason: &str) {
    let message = outcome.err().expect("it was accepted").to_string();
    assert!(message.contains(reason), "{message}");
}

#[test]
fn nothing_leaves_the_plane() -> Result<()> {
    for plane in [Dimensions::PlanarSpheres, Dimensions::Discs { thickness: RADIUS }] {
        let planar = World::<f64>::builder().dimensions(plane);
        assert_refused(planar.clone().periodic(Axis::Z, 0.0, 1.0).build(), "two-dimensional");

        let mut world = planar.build()?;
        let rubber = world.add_material(rubber())?;
        let upright = Clump::new(&peanut([0.0, 0.0, RADIUS])?, rubber);
        assert_refused(world.insert_clump(upright), "two-dimensional");
        let rising = Wall::new(strip(1.0, 1)?).motion(Motion::translation([0.0, 0.0, 1.0]));
        assert_refused(world.add_wall(rising), "two-dimensional");
    }
    Ok(())
}

#[test]
fn a_clump_must_fit_in_the_period() -> Result<()> {
    let mut world = World::<f64>::builder().periodic(Axis::X, 0.0, 5.0 * RADIUS).build()?;
    let rubber = world.add_material(rubber())?;
    let long = Clump::new(&peanut([2.0 * RADIUS, 0.0, 0.0])?, rubber);
    assert_refused(world.insert_clump(long).and_then(|_| world.step()), "period");
    Ok(())
}

#[test]
fn a_checkpoint_needs_its_precision_and_integrator() -> Result<()> {
    let mut bytes = Vec::new();
    builder::<f64>(Scheme::Leapfrog).build()?.write_checkpoint(&mut bytes)?;
    assert_refused(Checkpoint::<f32>::read(&bytes[..]), "precision");
    let mut world = builder::<f64>(Scheme::Trapezoid).build()?;
    assert_refused(world.restore(Checkpoint::read(&bytes[..])?), "Leapfrog");
    Ok(())
}
