use std::fmt::Debug;

use grainfall::geometry::Axis;
use grainfall::lab::{
    Bauer, Calibration, DoublePendulum, LiftedCylinder, Measurement, Oedometer, Specimen, Trials,
    Triaxial,
};
use grainfall::packing::Amount;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Error, Property, Result, Wall, World};

use crate::lab::common::*;

const FEW: Amount = Amount::Count(30);

#[track_caller]
fn refused<T: Debug>(outcome: Result<T>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_specimen_brings_no_space_of_its_own() {
    let builder = World::<f64>::builder;
    let mut walled = builder().build().unwrap();
    walled.add_wall(Wall::new(Plane::floor())).unwrap();
    for (world, words) in [
        (Ok(walled), "walls"),
        (builder().gravity([0.0, 0.0, -1.0]).build(), "gravity"),
        (builder().periodic(Axis::X, 0.0, 1.0).build(), "periodic"),
        (builder().dimensions(Dimensions::PlanarSpheres).build(), "planar"),
    ] {
        let specimen = Specimen::new(world.unwrap(), material(), sizes());
        refused(DoublePendulum::new(1.0).run(&specimen, 0..1), words);
    }
    refused(DoublePendulum::new(1.0).run(&spheres().clumps(&[]), 0..1), "templates");
    refused(small_cylinder().run(&spheres().with(Property::FRICTION, -1.0), 0..1), "friction");
}

#[test]
fn an_apparatus_names_its_fault() {
    let grains = &spheres();
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        refused(DoublePendulum::new(bad).run(grains, 0..1), "speed");
        refused(small_cylinder().lift_speed(bad).run(grains, 0..1), "speed");
        refused(LiftedCylinder::new(bad, 0.1, FEW).run(grains, 0..1), "cylinder's diameter");
        refused(Oedometer::new(0.05, FEW, &[1e4, bad]).run(grains, 0..1), "stress");
        refused(Triaxial::new(Amount::Mass(bad), 1e4).run(grains, 0..1), "mass");
        refused(Triaxial::new(FEW, bad).run(grains, 0..1), "confining");
        refused(Triaxial::new(FEW, 1e4).strain(bad).run(grains, 0..1), "strain");
    }
    refused(LiftedCylinder::new(0.2, 0.1, FEW).run(grains, 0..1), "plate");
    refused(Oedometer::new(0.01, FEW, &[1e4]).run(grains, 0..1), "large grains");
    refused(Oedometer::new(0.05, FEW, &[]).run(grains, 0..1), "empty");
    refused(Triaxial::new(Amount::SolidFraction(0.6), 1e4).run(grains, 0..1), "count or a mass");
    refused(Triaxial::new(Amount::Count(0), 1e4).run(grains, 0..1), "number of grains");
    refused(Oedometer::new(0.04, FEW, &[YOUNG]).run(grains, 0..1), "too high");
}

#[test]
fn a_run_that_would_never_end_is_refused_at_once() {
    refused(DoublePendulum::new(1e-12).run(&spheres(), 0..1), "steps");
    refused(small_cylinder().lift_speed(1e-12).run(&spheres(), 0..1), "steps");
    refused(Triaxial::new(FEW, 1e4).inertial_number(1e-12).run(&spheres(), 0..1), "steps");
    refused(Trials::run(0..u64::MAX, Ok), "seeds");
}

#[test]
fn statistics_and_fits_need_sound_values() {
    refused(Trials::run(3..3, Ok), "seeds");
    refused(Trials::run(0..2, Ok).unwrap().measure(|_| f64::NAN), "finite");
    refused(Measurement::new([]), "no values");
    let failing = |seed| Err::<(), _>(Error::invalid_input("seed", format!("number {seed}")));
    refused(Trials::run(5..50, failing), "number 5");
    refused(Bauer::fit([(1.0, 0.8), (2.0, 0.7), (2.0, 0.7), (3.0, 0.6)]), "four");
    refused(Bauer::fit([1.0, 2.0, 3.0, 4.0].map(|p| (p, 0.1 * p))), "does not fall");
    refused(Bauer::fit([1.0, 2.0, 3.0, 4.0].map(|p| (p, 1.0 / p))), "another shape");
}

#[test]
fn a_calibration_names_its_fault() {
    let run = |search: Calibration| search.run(|p, _| Ok(vec![Measurement::new([p[0]])?]));
    let sound = || Calibration::new().parameter("x", 0.0, 1.0).target("y", 0.5, 0.1);
    refused(run(Calibration::new().target("y", 0.5, 0.1)), "parameters");
    refused(run(Calibration::new().parameter("x", 0.0, 1.0)), "no target");
    refused(run(sound().parameter("z", 1.0, 1.0)), "bound of z");
    refused(run(sound().target("z", 1.0, 0.0)), "tolerance of z");
    refused(run(sound().target("z", 1.0, 1.0)), "1 measurements for 2 targets");
    refused(run(sound().rounds(0)), "rounds");
    refused(run(sound().seeds_per_point(1)), "seeds");
    refused(run(sound().first_seed(u64::MAX)), "first seed");
    refused(sound().run(|_, _| Err(Error::invalid_input("the rig", "it broke"))), "it broke");
}
