//! The laboratory's element tests.

use grainfall::Result;
use grainfall::lab::{ElementCurve, ElementReading, ElementTest, Specimen};
use grainfall::prelude::*;
use grainfall::testing::assert_close;

use super::scenes::*;

const PRESSURE: f64 = 1e3;

fn run(path: impl Fn(ElementTest) -> ElementTest) -> Result<ElementCurve> {
    run_with(200, path)
}

fn run_with(grains: usize, path: impl Fn(ElementTest) -> ElementTest) -> Result<ElementCurve> {
    let specimen =
        Specimen::new(World::builder().build()?, rubber(), Sizes::uniform(0.015, 0.025)?);
    let test = path(ElementTest::new(Amount::Count(grains), PRESSURE).inertial_number(3e-3));
    Ok(test.run(&specimen, 0..1)?.outcomes()[0].clone())
}

#[test]
fn a_dense_specimen_dilates_if_it_is_drained_and_gains_pressure_if_not() -> Result<()> {
    let (drained, sealed) = (
        run(|it| it.compaction_friction(0.0).drained(0.2))?,
        run(|it| it.compaction_friction(0.0).undrained(0.2))?,
    );
    let (first, last) = (drained.readings()[0], drained.readings()[48]);
    assert_close(-last.strain[(2, 2)], 0.2, 1e-3);
    assert_close(drained.steady(|it| it.stress[(0, 0)]), PRESSURE, 0.01);
    assert_close(first.solid_fraction / last.solid_fraction, last.strain.trace().exp(), 1e-9);
    assert!(last.strain.trace() > 0.01 && last.deviator() > 0.5 * PRESSURE);
    assert_close(sealed.readings()[48].solid_fraction, first.solid_fraction, 1e-12);
    assert!(sealed.steady(ElementReading::pressure) > 3.0 * PRESSURE);
    Ok(())
}

#[test]
fn cycles_at_constant_volume_liquefy_a_loose_specimen() -> Result<()> {
    let curve = run(|it| it.cyclic(0.02, 6))?;
    assert_close(curve.peak(|it| it.strain[(0, 1)]), 0.02, 1e-3);
    assert_eq!(curve.readings().len(), 1 + 6 * 48);
    assert!(curve.steady(ElementReading::pressure) < 0.2 * PRESSURE);
    Ok(())
}

#[test]
fn shear_at_the_volume_that_a_pressure_gives_has_that_pressure() -> Result<()> {
    // The volume of 200 grains wanders so far that its mean is uncertain by 10% in pressure.
    let held = run_with(600, |it| it.inertial_number(0.3).sheared(12.0))?;
    assert_close(held.steady(ElementReading::pressure), PRESSURE, 0.03);
    let share = held.steady(|it| it.solid_fraction);
    let fixed = run_with(600, |it| it.inertial_number(0.3).sheared_at(12.0, share))?;
    assert_close(fixed.steady(|it| it.solid_fraction), share, 1e-8);
    assert_close(fixed.steady(ElementReading::pressure), PRESSURE, 0.15);
    Ok(())
}

#[test]
fn impossible_tests_are_refused() {
    let paths: [fn(ElementTest) -> ElementTest; 5] = [
        |it| it.drained(2.0),
        |it| it.cyclic(0.01, 0),
        |it| it.sheared(f64::NAN),
        |it| it.sheared_at(1.0, 0.99),
        |it| it.inertial_number(0.0),
    ];
    assert!(paths.into_iter().all(|path| run(path).is_err()));
}
