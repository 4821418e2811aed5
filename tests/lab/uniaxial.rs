use approx::assert_relative_eq;
use grainfall::lab::{Crushing, Specimen, Uniaxial};
use grainfall::law::normal::Eepa;
use grainfall::packing::Amount;
use grainfall::{Property, World};

use crate::lab::common::*;

fn test(stress: f64) -> Uniaxial {
    Uniaxial::new(4.5 * DIAMETER, Amount::Count(100), stress).strain(0.05)
}

fn powder(adhesion: f64) -> Specimen {
    let laws = World::builder().normal(Eepa::new(0.8, adhesion)).build().unwrap();
    Specimen::new(laws, material().young_modulus(2e7), sizes())
}

#[test]
fn strength_needs_adhesion_and_grows_with_consolidation() {
    let crushed = |stress, adhesion| -> Crushing {
        test(stress).run(&powder(adhesion), 0..1).unwrap().outcomes()[0].clone()
    };
    let (light, heavy, dry) = (crushed(2e4, 300.0), crushed(1e5, 300.0), crushed(1e5, 0.0));
    assert_relative_eq!(heavy.consolidated.axial_stress, 1e5, max_relative = 3e-3);
    assert_relative_eq!(heavy.readings[50].axial_strain, 0.05, max_relative = 1e-2);
    assert!(heavy.consolidated.void_ratio < light.consolidated.void_ratio);
    let strengths = [dry.strength, light.strength, heavy.strength];
    assert!(strengths[0] < 1e3 && strengths[2] > 1.5 * strengths[1], "{strengths:?}");
    assert!(strengths[2] > 10.0 * strengths[0] && strengths[2] < 1e5, "{strengths:?}");
    assert!(heavy.readings[0].axial_stress.abs() < 0.05 * heavy.strength);
    assert_eq!(heavy.world.walls().count(), 2);
}

#[test]
fn bad_settings_are_named() {
    for (bad, name) in [
        (test(f64::NAN), "consolidating stress"),
        (test(1e4).strain(0.0), "axial strain"),
        (test(1e4).inertial_number(1.0), "inertial number"),
        (test(1e4).inertial_number(1e-12), "steps in the crushing"),
        (test(1e4).on_walls(Property::FRICTION, -1.0), "friction"),
        (Uniaxial::new(DIAMETER, Amount::Count(100), 1e4), "diameter"),
    ] {
        let message = bad.run(&powder(1.0), 0..1).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
}
