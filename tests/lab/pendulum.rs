use approx::assert_relative_eq;
use grainfall::lab::{DoublePendulum, Measurement, Specimen};
use grainfall::{Float, Property, World};

use crate::lab::common::*;

fn finely_stepped<F: Float>() -> Specimen<F> {
    Specimen::new(World::builder().time_step(1e-6).build().unwrap(), material(), sizes())
}

#[test]
fn spheres_show_the_restitution_of_their_material() {
    fn check<F: Float>(restitution: f64) {
        let specimen = finely_stepped::<F>().with(Property::RESTITUTION, restitution);
        for rebound in DoublePendulum::new(1.0).run(&specimen, 0..3).unwrap().outcomes() {
            assert_relative_eq!(rebound.restitution, restitution, max_relative = 0.01);
            assert_eq!(rebound.deflection, 0.0);
        }
    }
    check::<f64>(0.3);
    check::<f64>(0.9);
    check::<f32>(0.9);
}

#[test]
fn elastic_clumps_lose_speed_to_spin_and_never_gain_it() {
    let elastic = finely_stepped::<f64>().with(Property::RESTITUTION, 1.0);
    let specimen = elastic.with(Property::FRICTION, 0.0).clumps(&[peanut()]);
    let trials = DoublePendulum::new(2.0).run(&specimen, 0..8).unwrap();
    let restitution = trials.measure(|rebound| rebound.restitution).unwrap();
    assert!(restitution.values().iter().all(|&e| e < 1.001), "{restitution:?}");
    assert!(restitution.mean() < 0.98 && restitution.deviation().unwrap() > 0.01);
    assert!(trials.outcomes().iter().all(|rebound| rebound.deflection > 0.0));
}

#[test]
fn a_measurement_has_the_textbook_statistics() {
    let measurement = Measurement::new([1.0, 2.0, 3.0, 6.0]).unwrap();
    assert_relative_eq!(measurement.deviation().unwrap(), f64::sqrt(14.0 / 3.0));
    assert_relative_eq!(measurement.standard_error().unwrap(), f64::sqrt(14.0 / 12.0));
    assert_eq!(format!("{measurement:.1}"), "3.0 ± 2.2");
    assert_eq!(Measurement::new([1.5]).unwrap().to_string(), "1.5");
}
