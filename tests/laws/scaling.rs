//! Softened and coarse-grained materials stick at the speed of the real one.

use grainfall::law::ContactLaw;
use grainfall::law::adhesion::{CapillaryBridge, Dmt, SimplifiedJkr, StrainAdhesion, VanDerWaals};
use grainfall::law::normal::{Eepa, Hertz, Jkr, Luding, ThorntonNing};
use grainfall::testing::{Rig, assert_close};
use grainfall::{Material, Property};

use crate::common::*;

const FINE: f64 = 2e-5;

/// The slowest impact on a wall that rebounds, to 0.2%.
fn sticking_speed(law: &impl ContactLaw<f64>, material: Material, radius: f64) -> f64 {
    let rig = Rig::new(material).radius(radius);
    let (mut low, mut high) = (1e-3_f64, 3.0);
    while high > 1.002 * low {
        let speed = (low * high).sqrt();
        let rebounds = rig.head_on(law, speed).unwrap().restitution > 0.0;
        if rebounds { high = speed } else { low = speed }
    }
    assert!(low > 1e-3 && high < 3.0, "{high}");
    high
}

#[track_caller]
fn check(law: &impl ContactLaw<f64>, properties: &[(Property, f64)]) {
    let stiff = glass().young_modulus(1e10);
    let real = properties.iter().fold(stiff, |all, &(property, value)| all.with(property, value));
    let expected = sticking_speed(law, real.clone(), FINE);
    let cheap = real.softened(0.01).unwrap().coarse_grained(30.0).unwrap();
    assert_close(sticking_speed(law, cheap, 30.0 * FINE), expected, 5e-3);
}

#[test]
fn a_neck_sticks_at_the_speed_of_the_closed_form() {
    let (work, real) = (0.1, glass().young_modulus(1e10));
    let expected = 1.84
        * ((work / FINE).powi(5) / (2500f64.powi(3) * (100.0 * YOUNG).powi(2))).powf(1.0 / 6.0);
    let (law, real) = (alone(Jkr::elastic(0.0)), real.with(Property::WORK_OF_ADHESION, work));
    assert_close(sticking_speed(&law, real.softened(1e-3).unwrap(), FINE), expected, 5e-3);
    assert_close(
        sticking_speed(&law, real.coarse_grained(50.0).unwrap(), 50.0 * FINE),
        expected,
        5e-3,
    );
}

#[test]
fn the_laws_that_dent_stick_as_before() {
    let yielding = [(Property::YIELD_PRESSURE, 5e7), (Property::WORK_OF_ADHESION, 0.1)];
    check(&alone(ThorntonNing::new(1.0, 0.0)), &yielding);
    check(&alone(Eepa::new(0.8, 0.0)), &[(Property::PLASTIC_ADHESION, 5.0)]);
    // With this much adhesion, only an impact beyond the deepest dent rebounds.
    let linear = [(Property::NORMAL_STIFFNESS, 1e5), (Property::PLASTIC_DEPTH, 1e-4)];
    let luding = alone(Luding::new(1.0, 5.0, 1.0).adhesion_ratio(5.0));
    let real = linear.iter().fold(glass(), |all, &(property, value)| all.with(property, value));
    let cheap = real.softened(0.01).unwrap().coarse_grained(30.0).unwrap();
    for (speed, sticks) in [(0.2, true), (1.5, false)] {
        let [real, cheap] = [(&real, FINE), (&cheap, 30.0 * FINE)].map(|(material, radius)| {
            Rig::new(material.clone())
                .radius(radius)
                .head_on::<f64>(&luding, speed)
                .unwrap()
                .restitution
        });
        assert_eq!(real == 0.0, sticks);
        assert_close(cheap, real, 5e-3);
    }
}

#[test]
fn the_adhesions_stick_as_before() {
    let hertz = Hertz::new();
    check(&(hertz, (), (), (), Dmt::new(0.0)), &[(Property::WORK_OF_ADHESION, 0.1)]);
    check(
        &(hertz, (), (), (), SimplifiedJkr::new(0.0)),
        &[(Property::COHESION_ENERGY_DENSITY, 3e7)],
    );
    let binder = [(Property::ADHESION_COEFFICIENT, 1e-3), (Property::ADHESION_EXPONENT, 0.5)];
    check(&(hertz, (), (), (), StrainAdhesion::new(0.0, 0.0)), &binder);
    let surface = [(Property::HAMAKER_CONSTANT, 1e-19), (Property::CLOSEST_APPROACH, 4e-10)];
    check(&(hertz, (), (), (), VanDerWaals::new(0.0, 1.0)), &surface);
}

#[test]
fn coarse_damp_grains_stick_as_before() {
    let law = (Hertz::new(), (), (), (), CapillaryBridge::new(0.0, 0.0));
    let real = glass().with(Property::SURFACE_TENSION, 0.07).with(Property::BRIDGE_VOLUME, 1e-19);
    let coarse = real.coarse_grained(30.0).unwrap();
    assert_close(sticking_speed(&law, coarse, 30.0 * FINE), sticking_speed(&law, real, FINE), 5e-3);
}

#[test]
fn what_cannot_be_scaled_is_refused() {
    let message = |result: grainfall::Result<Material>| result.unwrap_err().to_string();
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(message(glass().softened(bad)).contains("factor of softening"));
        assert!(message(glass().coarse_grained(bad)).contains("ratio of coarse-graining"));
    }
    assert!(message(glass().softened(1e305)).contains("Young's modulus"));
    assert!(message(Material::new("bare").softened(0.1)).contains("Young's modulus"));
    let half = glass().with(Property::HAMAKER_CONSTANT, 1e-19);
    assert!(message(half.softened(0.1)).contains("closest approach"));
}
