use std::f64::consts::PI;

use grainfall::Float;
use grainfall::law::ContactLaw;
use grainfall::law::adhesion::*;
use grainfall::law::normal::{Hertz, Jkr};
use grainfall::law::tangential::Mindlin;
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, PathSample, assert_close, reference};

use crate::rig::*;

in_both_precisions!(
    jkr_follows_its_parametric_curve,
    a_jkr_neck_forms_at_touch_and_outlasts_it,
    pulls_follow_their_formulas,
    a_bridge_forms_at_touch_and_ruptures,
    a_slow_damped_pair_stays_finite_and_sticks,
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

fn a_slow_damped_pair_stays_finite_and_sticks<F: Float>() {
    fn check<F: Float>(law: impl ContactLaw<F>, resting_overlap: f64) {
        let mut ball = Ball::new(&law, &glass(), 1e-6, [1e-4, 0.0, -1e-3]);
        ball.run(0.02);
        assert_close(-ball.position.z, resting_overlap, 1e-3);
        ball.velocity.z = 1.0;
        ball.run(1e-3);
        assert!(ball.position.z > 1e-4 && ball.kinetic_energy().is_finite());
    }
    let radius = (4.5 * PI * 0.5 * RADIUS * RADIUS / YOUNG).cbrt();
    check::<F>((Jkr::new(0.5), Mindlin::new(), (), (), ()), radius * radius / (3.0 * RADIUS));
    let overlap = (reference::dmt_pull_off(0.5, RADIUS) / LOAD).powf(2.0 / 3.0) * DEPTH;
    check::<F>((Hertz::new(), Mindlin::new(), (), (), Dmt::new(0.5)), overlap);
}
