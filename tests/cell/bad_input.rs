use grainfall::cell::Deformation;
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::prelude::*;
use grainfall::{Error, Result};

use super::scenes::*;

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: Result<T>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn contradictions_and_numbers_that_are_not_finite_are_refused_and_change_nothing() -> Result<()> {
    let (mut world, still) = (plain(World::<f64>::builder(), 5)?, Deformation::new());
    let domain = *world.domain();
    for (deformation, words) in [
        (still.rate(X, Y, 1.0).stress(X, Y, 1.0), "xy"),
        (still.stress(Z, Z, 1.0).oscillate(Z, Z, 0.1, 1.0), "both a stress and a rate"),
        (still.stress(X, Y, 1.0).stress(Y, X, 1.0), "transpose"),
        (still.stress(Y, Y, f64::NAN), "stress"),
        (still.rate(Y, Z, f64::INFINITY), "rate"),
        (still.oscillate(X, Y, 0.1, 0.0), "period"),
        (still.pressure(f64::NAN), "pressure"),
        (still.pressure(1.0).constant_volume(), "both"),
        (still.rate(X, X, 1.0).rate(Y, Y, 1.0).rate(Z, Z, 1.0).constant_volume(), "none is left"),
        (still.max_rate(-1.0), "rate"),
    ] {
        assert_says(world.set_deformation(deformation), words);
    }
    let [a, b, c] = cube(1.0);
    assert_says(world.set_cell([0.0; 3], &[b, a, c]), "inside out");
    assert_says(world.set_cell([0.0; 3], &[a, b, a + b]), "flat");
    assert_says(world.set_cell([f64::NAN; 3], &[a, b, c]), "finite");
    assert_says(world.set_cell([0.0; 3], &[a, b]), "edges");
    assert_says(world.add_wall(Wall::new(Plane::floor())), "images");
    assert_eq!((*world.domain(), world.deformation()), (domain, still));

    let mut open = World::<f64>::builder().periodic(X, 0.0, 1.0).periodic(Y, 0.0, 1.0).build()?;
    assert_says(open.set_deformation(still), "z is open");
    assert_says(open.cell_stress(), "open axis");
    open.add_wall(Wall::new(Plane::floor()))?;
    assert_says(open.set_cell([0.0; 3], &[a, b, c]), "wall");
    let mut plane = plain(World::<f64>::builder().dimensions(Dimensions::PlanarSpheres), 5)?;
    assert_says(plane.set_deformation(still.rate(X, Z, 1.0)), "two-dimensional");
    Ok(())
}

#[test]
fn a_step_that_would_spoil_the_cell_is_not_taken() -> Result<()> {
    let mut world = plain(World::<f64>::builder(), 4)?;
    world.set_deformation(Deformation::new().rate(Z, Z, -1e6))?;
    assert_says(world.step(), "strain in one step");
    assert_eq!(world.time(), 0.0);
    world.set_deformation(Deformation::new().rate(Z, Z, -5.0).constant_volume())?;
    assert!(matches!(world.run_for(1.0), Err(Error::PeriodTooSmall { axis: Z, .. })));
    assert!(world.domain().edges()[(2, 2)] > 3.9 * RADIUS && world.cell_bulk()?.pressure() > 0.0);
    world.set_deformation(Deformation::new().rate(Z, Z, 5.0).constant_volume())?;
    world.run_steps(10)
}

#[test]
fn a_stress_of_zero_is_held() -> Result<()> {
    let mut world = plain(World::<f64>::builder(), 5)?;
    world.set_deformation(Deformation::new().pressure(2e3))?;
    world.run_for(1.0)?;
    let loaded = world.cell_bulk()?.pressure();
    grainfall::testing::assert_close(loaded, 2e3, 0.02);
    world.set_deformation(Deformation::new().pressure(0.0))?;
    world.run_for(1.0)?;
    assert!(world.cell_bulk()?.pressure() < 0.01 * loaded);
    Ok(())
}
