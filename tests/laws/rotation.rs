//! Rolling and twisting.

use std::f64::consts::PI;

use grainfall::law::normal::Hertz;
use grainfall::law::rolling::*;
use grainfall::law::tangential::Mindlin;
use grainfall::law::twisting::*;
use grainfall::law::{Contact, ContactLaw, ContactState, Partner, RollingModel};
use grainfall::material::MaterialPair;
use grainfall::testing::{Leg, assert_close, reference};
use grainfall::{Float, Vector3};

use crate::common::*;

in_both_precisions!(
    rolling_torques_follow_their_formulas,
    twisting_torques_follow_their_formulas,
    a_sphere_stops_stays_still_and_rolls_down_steeper_slopes,
    the_rolling_angle_needs_no_friction,
    viscous_rolling_slows_a_sphere_exponentially,
    a_grain_held_by_twelve_contacts_does_not_chatter,
);

fn rolling_torques_follow_their_formulas<F: Float>() {
    fn check<F: Float>(law: impl RollingModel<F>, angle: f64, expected: f64) {
        let response = after(
            &(Hertz::elastic(), (), law, (), ()),
            &[Leg::new().roll(0.0, angle).twist(angle)],
        );
        assert_close(response.rolling_torque.norm(), expected, EXACT);
        assert!(response.rolling_torque.y < F::ZERO && response.rolling_torque.z == F::ZERO);
    }
    let normal = 2.0 * YOUNG * AREA_RADIUS * RADIUS * RADIUS;
    check::<F>(ConstantTorque::new(), 0.1, 0.1 * RADIUS * LOAD);
    check::<F>(RollingAngle::new(0.2), 0.1, 0.2_f64.tan() * RADIUS * LOAD);
    check::<F>(ViscousRolling::new(0.5), 0.01, 0.5 * RADIUS * RADIUS * LOAD * 100.0);
    check::<F>(ElasticPlastic::new(), 0.1, 0.1 * RADIUS * LOAD);
    let spring = 2.25 * 0.01 * normal;
    let dashpot = 0.6 * ((INERTIA + MASS * RADIUS * RADIUS) * spring).sqrt();
    check::<F>(ElasticPlastic::new(), 1e-4, spring * 1e-4 + dashpot);
    check::<F>(
        ElasticPlastic::new().stiffness_ratio(0.5).damping_ratio(0.0),
        1e-4,
        0.5e-4 * normal,
    );
}

fn twisting_torques_follow_their_formulas<F: Float>() {
    let twist = |angle| [Leg::new().twist(angle)];
    let viscous = (Hertz::elastic(), (), (), ViscousTwisting::new(30.0), ());
    let drag = 4.0 * PI * 30.0 * MASS * DEPTH * RADIUS * 100.0;
    assert_close(after::<F>(&viscous, &twist(0.01)).twisting_torque, -drag, EXACT);
    let law = (Hertz::elastic(), (), (), SpringSlider::new(), ());
    let spring = 4.0 * SHEAR * AREA_RADIUS.powi(3);
    let stuck = spring * 1e-4 + 0.6 * (INERTIA * spring).sqrt();
    assert_close(after::<F>(&law, &twist(1e-4)).twisting_torque, -stuck, EXACT);
    assert_close(after::<F>(&law, &twist(-1.0)).twisting_torque, AREA_RADIUS * LOAD / 3.0, EXACT);
}

fn a_sphere_stops_stays_still_and_rolls_down_steeper_slopes<F: Float>() {
    fn check<F: Float>(rolling: impl RollingModel<F>) {
        let law = (Hertz::new(), Mindlin::new().damping_ratio(0.3), rolling, (), ());
        for slope in [0.0, 0.07] {
            let launch = |time| rig().launch(&law, slope, 0.02, 0.02 / RADIUS, time).unwrap();
            let slowing = 5.0 / 7.0 * GRAVITY * (0.1 * slope.cos() - slope.sin());
            assert_close(-launch(0.02).acceleration, slowing, 0.02);
            let trace = launch(0.34).trace;
            let still = &trace[trace.partition_point(|sample| sample.time < 0.32)..];
            for sample in still {
                assert!(sample.spin.norm() < 1e-5, "{}", sample.spin);
                assert!((sample.position.x - still[0].position.x).abs() < 1e-7 * RADIUS);
            }
        }
        // The rolling angle's force adds to friction, so under it the steepest slope differs.
        let slopes = if law.2.name() == "RollingAngle" { 2 } else { 3 };
        for &slope in &[0.13, 0.5, 1.2][..slopes] {
            let expected = reference::incline_acceleration(slope, 0.5, 0.1, GRAVITY);
            assert_close(rig().incline(&law, slope).unwrap().acceleration, expected, 2e-3);
        }
    }
    check::<F>(ConstantTorque::new());
    check::<F>(ElasticPlastic::new());
    check::<F>(RollingAngle::new(0.1_f64.atan()));
}

fn the_rolling_angle_needs_no_friction<F: Float>() {
    let law = (Hertz::new(), (), RollingAngle::new(0.05), (), ());
    let travel = rig().launch::<F>(&law, 0.0, 0.1, 0.1 / RADIUS, 0.1).unwrap();
    let loss = 5.0 / 7.0 * GRAVITY * 0.05_f64.tan() * travel.duration;
    assert_close(0.1 - travel.end.velocity, loss, 1e-3);
    assert_close(0.1 - travel.end.spin * RADIUS, loss, 1e-3);
}

fn viscous_rolling_slows_a_sphere_exponentially<F: Float>() {
    let law = (Hertz::new(), Mindlin::new().damping_ratio(0.3), ViscousRolling::new(1.0), (), ());
    let travel = rig().launch::<F>(&law, 0.0, 0.01, 0.01 / RADIUS, 0.1).unwrap();
    let decay = (-5.0 / 7.0 * GRAVITY * travel.duration).exp();
    assert_close(travel.end.velocity, 0.01 * decay, 1e-3);
}

/// The worst case: every contact is with a wall and resists the same axis.
fn a_grain_held_by_twelve_contacts_does_not_chatter<F: Float>() {
    let (law, material) = ((Hertz::elastic(), (), ConstantTorque::new(), (), ()), glass());
    let params = ContactLaw::<F>::params(&law, &MaterialPair::new(&material, &material)).unwrap();
    let (mut state, mut spin, step) = (ContactState::fresh(), 100.0, 1e-6);
    for _ in 0..2000 {
        let grain = Partner::sphere(F::of(RADIUS), F::of(MASS)).spin(Vector3::y() * F::of(spin));
        let contact = Contact::new(grain, Partner::wall(), Vector3::z(), F::of(DEPTH), F::of(step));
        let torque = law.respond(&params, &mut state, &contact).rolling_torque.y.as_f64();
        spin += 12.0 * torque / INERTIA * step;
    }
    assert!(spin.abs() < 1e-9, "{spin}");
}
