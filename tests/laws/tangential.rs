use grainfall::law::TangentialModel;
use grainfall::law::normal::Hertz;
use grainfall::law::tangential::*;
use grainfall::testing::{Leg, Rig, assert_close, reference};
use grainfall::{Float, Property};

use crate::common::*;

in_both_precisions!(
    forces_below_the_limit_follow_their_formulas,
    springs_break_away_at_static_and_slide_at_kinetic_friction,
    only_the_total_form_gains_force_under_load,
    a_sliding_sphere_ends_rolling_at_five_sevenths,
    springs_roll_or_slide_down_a_slope,
    oblique_impacts_add_no_energy_and_keep_the_limit,
);

fn on_hertz<T>(tangential: T) -> (Hertz, T, (), (), ()) {
    (Hertz::elastic(), tangential, (), (), ())
}

fn forces_below_the_limit_follow_their_formulas<F: Float>() {
    fn check<F: Float>(law: impl TangentialModel<F>, expected: f64) {
        let force = after(&on_hertz(law), &[Leg::new().slide(0.6e-7, -0.8e-7)]).tangential;
        assert_close(force.x, -0.6 * expected, EXACT);
        assert_close(force.y, 0.8 * expected, EXACT);
    }
    let (slip, speed, mindlin) = (1e-7, 1e-3, 8.0 * SHEAR * AREA_RADIUS);
    let damped = |spring: f64| spring * slip + 2.0 * 0.4 * (MASS * spring).sqrt() * speed;
    check::<F>(Mindlin::new(), mindlin * slip);
    check::<F>(TotalMindlin::new(), mindlin * slip);
    check::<F>(Mindlin::new().damping_ratio(0.4), damped(mindlin));
    check::<F>(TotalMindlin::new().damping_ratio(0.4), damped(mindlin));
    check::<F>(CundallStrack::new(5e3).damping_ratio(0.4), damped(5e3));
    check::<F>(RegularizedCoulomb::new(0.5).damping_ratio(0.4), damped(YOUNG * AREA_RADIUS));
    check::<F>(HaffWerner::new(2.0), 2.0 * speed);
    check::<F>(Coulomb::new(), 0.5 * LOAD);
    let slip_mass = 1.0 / (1.0 / MASS + (RADIUS - DEPTH / 2.0).powi(2) / INERTIA);
    check::<F>(StoppingCoulomb::new(), slip_mass * speed / 1e-6);
    check::<F>(StoppingCoulomb::new().over_steps(4.0), slip_mass * speed / 4e-6);
}

fn springs_break_away_at_static_and_slide_at_kinetic_friction<F: Float>() {
    fn check<F: Float>(law: impl TangentialModel<F>, stiffness: f64) {
        let material = glass().with(Property::KINETIC_FRICTION, 0.3);
        let slide = |share: f64| Leg::new().slide(share * LOAD / stiffness, 0.0);
        let legs = [slide(0.49), slide(0.1), slide(5.0), Leg::new(), slide(-0.1), slide(0.25)];
        let trace = pressed(&on_hertz(law), &material, &legs);
        let share = |step: usize| -trace[step].response.tangential.x.as_f64() / LOAD;
        assert_close(share(199), 0.49, EXACT);
        (220..500).for_each(|step| assert_close(share(step), 0.3, EXACT));
        assert_close(share(699), 0.45, EXACT);
    }
    check::<F>(Mindlin::new(), 8.0 * SHEAR * AREA_RADIUS);
    check::<F>(TotalMindlin::new(), 8.0 * SHEAR * AREA_RADIUS);
    check::<F>(CundallStrack::new(5e3), 5e3);
    check::<F>(RegularizedCoulomb::new(1.0), 2.0 * YOUNG * AREA_RADIUS);
}

fn only_the_total_form_gains_force_under_load<F: Float>() {
    let legs = [Leg::new().slide(1e-7, 0.0), Leg::new().press(DEPTH)];
    let sheared = -8.0 * SHEAR * AREA_RADIUS * 1e-7;
    assert_close(after::<F>(&on_hertz(Mindlin::new()), &legs).tangential.x, sheared, EXACT);
    let linear = after::<F>(&on_hertz(CundallStrack::new(5e3)), &legs);
    assert_close(linear.tangential.x, -5e3 * 1e-7, EXACT);
    let regularized = after::<F>(&on_hertz(RegularizedCoulomb::new(1.0)), &legs);
    assert_close(regularized.tangential.x, -2.0 * YOUNG * AREA_RADIUS * 1e-7, EXACT);
    let total = after::<F>(&on_hertz(TotalMindlin::new()), &legs);
    assert_close(total.tangential.x, sheared * 2.0_f64.sqrt(), EXACT);
}

fn a_sliding_sphere_ends_rolling_at_five_sevenths<F: Float>() {
    fn check<F: Float>(law: impl TangentialModel<F>) {
        let travel = rig().slide_to_roll(&on_hertz(law)).unwrap();
        let speed = travel.start.velocity;
        let (time, rolling) = reference::slide_to_roll(RADIUS, 0.5, GRAVITY, speed, 0.0);
        assert_close(travel.rolling_since.unwrap(), time, 5e-3);
        assert_close(travel.end.velocity, 5.0 / 7.0 * speed, 1e-3);
        assert_close(travel.end.spin, rolling.spin, 1e-3);
    }
    check::<F>(Mindlin::new().damping_ratio(0.3));
    check::<F>(TotalMindlin::new().damping_ratio(0.3));
    check::<F>(CundallStrack::new(1e3).damping_ratio(0.3));
    check::<F>(RegularizedCoulomb::new(1.0).damping_ratio(0.3));
    check::<F>(HaffWerner::new(0.1));
    check::<F>(StoppingCoulomb::new());
    check::<F>(Coulomb::new());
}

fn springs_roll_or_slide_down_a_slope<F: Float>() {
    fn check<F: Float>(law: impl TangentialModel<F>) {
        let law = on_hertz(law);
        // Rolling needs tan θ below 3.5 μ, which is 1.05 rad.
        for (slope, rolls) in [(0.1, true), (0.9, true), (1.2, false)] {
            let travel = rig().incline(&law, slope).unwrap();
            let expected = reference::incline_acceleration(slope, 0.5, 0.0, GRAVITY);
            assert_close(travel.acceleration, expected, 1e-3);
            assert_eq!(travel.rolling_since.is_some(), rolls);
        }
    }
    check::<F>(Mindlin::new());
    check::<F>(TotalMindlin::new());
    check::<F>(CundallStrack::new(1e3));
    check::<F>(RegularizedCoulomb::new(1.0));
}

fn oblique_impacts_add_no_energy_and_keep_the_limit<F: Float>() {
    fn check<F: Float>(tangential: impl TangentialModel<F>) {
        let law = (Hertz::new(), tangential, (), (), ());
        for (friction, restitution) in [(0.1, 1.0), (0.4, 1.0), (1.0, 1.0), (0.3, 0.2)] {
            let rig = Rig::new(glass().friction(friction).restitution(restitution));
            for degrees in [5.0_f64, 20.0, 45.0, 70.0, 85.0, 89.0] {
                let (along, across) = (0.01 * degrees.to_radians().tan(), 0.01);
                let impact = rig.oblique(&law, across, along, 0.0).unwrap();
                let energy = impact.trace[0].kinetic_energy;
                for sample in &impact.trace {
                    assert!(sample.kinetic_energy <= energy * (1.0 + EXACT), "{degrees}°");
                    let limit = friction * sample.response.repulsion.as_f64();
                    assert!(sample.response.tangential.norm().as_f64() <= limit * (1.0 + EXACT));
                }
                // A normal dashpot raises the limit faster than a spring loads, so a damped
                // contact sticks at first and is not the rigid body's.
                if degrees >= 85.0 && restitution == 1.0 {
                    let rigid =
                        reference::rigid_oblique_impact(RADIUS, friction, 1.0, across, along, 0.0);
                    assert_close(impact.rebound.velocity, rigid.velocity, 2e-3);
                    assert_close(impact.rebound.spin, rigid.spin, 2e-3);
                    assert_close(impact.peak_friction, friction * impact.peak_force, EXACT);
                }
            }
        }
    }
    check::<F>(Mindlin::new());
    check::<F>(Mindlin::new().damping_ratio(0.5));
    check::<F>(CundallStrack::new(5e3));
    check::<F>(RegularizedCoulomb::new(1.0));
    check::<F>(HaffWerner::new(10.0));
    check::<F>(Coulomb::new());
    check::<F>(StoppingCoulomb::new());
}
