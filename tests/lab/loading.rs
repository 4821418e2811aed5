use approx::assert_relative_eq;
use grainfall::Property;
use grainfall::geometry::Region;
use grainfall::lab::{Bauer, Loading, Oedometer, Reading, Triaxial};
use grainfall::packing::Amount;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::lab::common::*;

const GRAINS: Amount = Amount::Count(120);
const STRESSES: [f64; 5] = [1e4, 2e4, 4e4, 8e4, 16e4];

fn oedometer(stresses: &[f64]) -> Oedometer {
    Oedometer::new(5.0 * DIAMETER, GRAINS, stresses)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_fit_recovers_bauers_law(voids in 0.4..1.2f64, decade in 7.0..10.0f64, n in 0.15..1.2f64) {
        let hardness = 10f64.powf(decade);
        let point = |p: f64| (p, voids * (-(3.0 * p / hardness).powf(n)).exp());
        let fit = Bauer::fit([1e4, 1e5, 3e5, 1e6, 3e6].map(point)).unwrap();
        assert_relative_eq!(fit.initial_void_ratio, voids, max_relative = 1e-6);
        assert_relative_eq!(fit.hardness, hardness, max_relative = 1e-5);
        assert_relative_eq!(fit.exponent, n, max_relative = 1e-6);
        assert_relative_eq!(fit.void_ratio(5e5), point(5e5).1, max_relative = 1e-6);
    }
}

#[test]
fn a_dense_hertzian_specimen_compresses_with_an_exponent_near_two_thirds() {
    let trials = oedometer(&STRESSES).compaction_friction(0.0).run(&spheres(), 0..1).unwrap();
    let loading = &trials.outcomes()[0];
    for (reading, stress) in loading.readings.iter().zip(STRESSES) {
        assert_relative_eq!(reading.axial_stress, stress, max_relative = 3e-3);
    }
    // New contacts stiffen it a little more than Hertz's law alone.
    assert_relative_eq!(loading.bauer().unwrap().exponent, 2.0 / 3.0, epsilon = 0.1);
}

#[test]
fn the_walls_readings_agree_with_the_averages_over_the_grains() {
    let trials = oedometer(&[2e4]).run(&spheres().clumps(&[peanut()]), 0..1).unwrap();
    let Loading { readings, world, .. } = &trials.outcomes()[0];
    let top = world.particles().map(|it| it.position().z + it.radius()).fold(0.0, f64::max);
    let volume = std::f64::consts::PI * (2.5 * DIAMETER).powi(2) * top;
    let bulk = world.bulk(&Region::cuboid([-1.0; 3], [1.0; 3]).unwrap()).unwrap();
    let (stress, reading) = (bulk.contact_stress() * bulk.volume() / volume, readings[0]);
    assert_relative_eq!(reading.axial_stress, stress.m33, max_relative = 0.01);
    assert_relative_eq!(reading.pressure(), stress.trace() / 3.0, max_relative = 0.01);
    let solid = bulk.solid_fraction() * bulk.volume();
    assert_relative_eq!(reading.void_ratio, volume / solid - 1.0, max_relative = 0.01);
}

#[test]
fn unloading_leaves_a_loose_specimen_denser_and_is_left_out_of_the_fit() {
    let there_and_back = [STRESSES.as_slice(), &STRESSES[..1]].concat();
    let trials = oedometer(&there_and_back).run(&spheres(), 0..1).unwrap();
    let loading = &trials.outcomes()[0];
    let voids: Vec<_> = loading.readings.iter().map(|reading| reading.void_ratio).collect();
    assert!(voids[4] < voids[5] && voids[5] < voids[0], "{voids:?}");
    let first = loading.readings[..5].iter().map(|it| (it.pressure(), it.void_ratio));
    assert_eq!(loading.bauer().ok(), Bauer::fit(first).ok());
}

fn sheared(test: Triaxial, friction: f64) -> Loading {
    let specimen = spheres().with(Property::FRICTION, friction);
    test.strain(0.1).run(&specimen, 0..1).unwrap().outcomes()[0].clone()
}

#[test]
fn the_cell_holds_its_sides_while_a_dense_specimen_dilates_and_outbears_a_loose_one() {
    let test = Triaxial::new(GRAINS, 5e4);
    let (dense, loose) = (sheared(test.compaction_friction(0.0), 0.5), sheared(test, 0.5));
    for Loading { readings, .. } in [&dense, &loose] {
        assert_relative_eq!(readings[0].axial_stress, 5e4, max_relative = 1e-3);
        assert_relative_eq!(readings[50].axial_strain, 0.1, max_relative = 1e-3);
        let errors = readings.iter().map(|reading| (reading.lateral_stress / 5e4 - 1.0).abs());
        let error = errors.sum::<f64>() / 51.0;
        println!("mean error {error:.4}");
        assert!(error < 0.01, "{error}");
    }
    assert!(dense.readings[0].void_ratio < loose.readings[0].void_ratio);
    assert!(dense.readings[50].volumetric_strain < loose.readings[50].volumetric_strain.min(0.0));
    assert!(dense.peak_friction_angle() > loose.peak_friction_angle());
}

#[test]
fn the_friction_angle_is_mohr_and_coulombs() {
    let mut reading = Reading::default();
    (reading.axial_stress, reading.lateral_stress) = (3.0, 1.0);
    assert_relative_eq!(reading.friction_angle().to_degrees(), 30.0, epsilon = 1e-12);
}
