use std::f64::consts::PI;

use grainfall::Float;
use grainfall::law::adhesion::*;
use grainfall::law::normal::{Hertz, Jkr};
use grainfall::law::tangential::Mindlin;
use grainfall::law::{AdhesionModel, ContactLaw, NormalModel};
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, PathSample, assert_close, reference};

use crate::common::*;

in_both_precisions!(
    jkr_follows_its_parametric_curve,
    a_jkr_neck_forms_at_touch_and_outlasts_it,
    pulls_follow_their_formulas,
    a_bridge_forms_at_touch_and_ruptures,
    the_pull_off_rig_gives_each_closed_form,
    a_damped_pair_stays_finite_as_it_sticks_or_parts,
);

/// From a gap to touch and back, in steps of a thousandth of `gap`.
fn touch_and_part<F: Float>(law: &impl ContactLaw<F>, gap: f64) -> Vec<PathSample<F>> {
    let path = ContactPath::new(RADIUS, MASS).start_at(-gap).steps_per_leg(2000);
    let path = path.then(Leg::new().press(2.0 * gap)).then(Leg::new().press(-2.0 * gap));
    let trace = path.drive(law, &MaterialPair::new(&glass(), &glass())).unwrap();
    assert!(trace[..999].iter().all(|sample| sample.response.normal_force() == F::ZERO));
    trace
}

fn last_gap<F: Float>(trace: &[PathSample<F>]) -> F {
    -trace
        .iter()
        .rfind(|sample| sample.response.normal_force() != F::ZERO)
        .unwrap()
        .contact
        .overlap()
}

fn jkr_follows_its_parametric_curve<F: Float>() {
    let law = (Jkr::elastic(0.5), (), (), (), ());
    let tolerance = 2000.0 * F::EPSILON.as_f64();
    for radius in [2e-5, 3e-5, 5e-5, 1e-4, 4e-4] {
        let overlap = radius * radius / RADIUS - (PI * radius / YOUNG).sqrt();
        let cube = YOUNG * radius.powi(3);
        let force = 4.0 * cube / (3.0 * RADIUS) - (4.0 * PI * cube).sqrt();
        let response = after::<F>(&law, &[Leg::new().press(overlap - DEPTH)]);
        assert_close(response.load.contact_radius, radius, tolerance);
        assert_close(response.repulsion, force, tolerance);
        assert_close(response.load.force, force + 1.5 * PI * RADIUS, tolerance);
    }
}

fn a_jkr_neck_forms_at_touch_and_outlasts_it<F: Float>() {
    let gap = reference::jkr_rupture_gap(0.5, YOUNG, RADIUS);
    let trace = touch_and_part::<F>(&(Jkr::elastic(0.5), (), (), (), ()), 1.5 * gap);
    let pull = trace.iter().map(|sample| -sample.response.repulsion.as_f64()).fold(0.0, f64::max);
    assert_close(pull, reference::jkr_pull_off(0.5, RADIUS), EXACT);
    assert_close(-trace[1000].response.repulsion, 8.0 / 9.0 * pull, 1e-3);
    assert_close(last_gap(&trace), gap, 2e-3);
}

fn pulls_follow_their_formulas<F: Float>() {
    let dmt = after::<F>(&(Hertz::elastic(), (), (), (), Dmt::new(0.5)), &[]);
    assert_close(dmt.normal_force(), LOAD - reference::dmt_pull_off(0.5, RADIUS), EXACT);
    assert_close(dmt.load.force, LOAD, EXACT);
    let simple = after::<F>(&((), (), (), (), SimplifiedJkr::new(1e5)), &[]);
    assert_close(simple.attraction, 1e5 * 2.0 * PI * RADIUS * DEPTH, EXACT);
    let strained = |critical| {
        let law = StrainAdhesion::new(3.0, 0.5).critical_strain(critical);
        after::<F>(&((), (), (), (), law), &[]).attraction
    };
    assert_close(strained(0.009), 0.3, EXACT);
    assert_eq!(strained(0.011), F::ZERO);
}

fn a_bridge_forms_at_touch_and_ruptures<F: Float>() {
    let law = ((), (), (), (), CapillaryBridge::new(0.07, 8e-12).contact_angle(0.4));
    let trace = touch_and_part::<F>(&law, 3e-4);
    let at_touch = 4.0 * PI * RADIUS * 0.07 * 0.4_f64.cos();
    assert_close(trace[1500].response.attraction, at_touch, EXACT);
    // Willett writes the law in half the gap.
    let half_gap = 0.75e-4 * (2.0 * RADIUS / 8e-12).sqrt();
    let falloff = 1.0 + 2.1 * half_gap + 10.0 * half_gap * half_gap;
    assert_close(trace[3499].response.attraction, at_touch / falloff, EXACT);
    assert_close(last_gap(&trace), 1.2 * 2e-4, 2e-3);
    let dry = after::<F>(&((), (), (), (), CapillaryBridge::new(0.07, 0.0)), &[]);
    assert_eq!(dry.attraction, F::ZERO);
}

fn the_pull_off_rig_gives_each_closed_form<F: Float>() {
    let pair = rig().against_sphere(3.0 * RADIUS, glass());
    for (rig, radius) in [(rig(), RADIUS), (pair, 0.75 * RADIUS)] {
        let jkr = rig.pull_off::<F>(&alone(Jkr::new(0.5))).unwrap();
        assert_close(jkr.force, reference::jkr_pull_off(0.5, radius), EXACT);
        assert_close(jkr.gap, reference::jkr_rupture_gap(0.5, YOUNG, radius), 2e-3);

        let dmt = rig.pull_off::<F>(&(Hertz::new(), (), (), (), Dmt::new(0.5))).unwrap();
        assert_close(dmt.force, reference::dmt_pull_off(0.5, radius), EXACT);
        assert_eq!(dmt.gap, 0.0);

        // The pull `c δ` less Hertz's force peaks at a third of itself.
        let slope = 2.0 * PI * 1e6 * radius;
        let overlap = (slope / (2.0 * YOUNG)).powi(2) / radius;
        let simple = rig.pull_off::<F>(&(Hertz::new(), (), (), (), SimplifiedJkr::new(1e6)));
        assert_close(simple.unwrap().force, slope * overlap / 3.0, 1e-3);

        let wet = (Hertz::new(), (), (), (), CapillaryBridge::new(0.07, 8e-12));
        let bridge = rig.pull_off::<F>(&wet).unwrap();
        assert_close(bridge.force, 4.0 * PI * radius * 0.07, EXACT);
        assert_close(bridge.gap, 2e-4, 2e-3);

        let dry = rig.pull_off::<F>(&alone(Hertz::new())).unwrap();
        assert_eq!((dry.force, dry.gap), (0.0, 0.0));
    }
}

/// A rig refuses a motion that is not finite.
fn a_damped_pair_stays_finite_as_it_sticks_or_parts<F: Float>() {
    fn check<F: Float>(normal: impl NormalModel<F>, adhesion: impl AdhesionModel<F>) {
        let law = (normal, Mindlin::new().damping_ratio(0.3), (), (), adhesion);
        let rig = rig().against_sphere(RADIUS, glass());
        assert_eq!(rig.oblique(&law, 1e-3, 1e-4, 0.0).unwrap().restitution, 0.0);
        let fast = rig.oblique(&law, 2.0, 0.2, 0.0).unwrap().restitution;
        assert!(fast > 0.5 && fast < 0.7, "{fast}");
    }
    check::<F>(Jkr::new(0.5), ());
    check::<F>(Hertz::new(), Dmt::new(0.5));
    check::<F>(Hertz::new(), SimplifiedJkr::new(1e6));
    check::<F>(Hertz::new(), StrainAdhesion::new(0.1, 0.5));
    check::<F>(Hertz::new(), CapillaryBridge::new(0.07, 8e-12));
}

#[test]
fn an_elastic_jkr_sphere_sticks_below_thorntons_speed() {
    // Making and breaking the neck costs 7.09 (w⁵ R*⁴ / E*²)^(1/3).
    let loss = 7.09 * (0.5_f64.powi(5) * RADIUS.powi(4) / YOUNG.powi(2)).cbrt();
    let sticking = (2.0 * loss / MASS).sqrt();
    let law = alone(Jkr::elastic(0.5));
    let restitution = |share| rig().head_on::<f64>(&law, share * sticking).unwrap().restitution;
    assert_eq!(restitution(0.98), 0.0);
    assert_close(restitution(2.0), 0.75_f64.sqrt(), 2e-3);
}
