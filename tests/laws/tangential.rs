use grainfall::law::TangentialModel;
use grainfall::law::normal::Hertz;
use grainfall::law::tangential::*;
use grainfall::testing::{Leg, assert_close, reference};
use grainfall::{Float, Property};

use crate::rig::*;

in_both_precisions!(
    forces_below_the_limit_follow_their_formulas,
    springs_break_away_at_static_and_slide_at_kinetic_friction,
    only_the_total_form_gains_force_under_load,
    a_sliding_sphere_ends_rolling_at_five_sevenths,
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
    let total = after::<F>(&on_hertz(TotalMindlin::new()), &legs);
    assert_close(total.tangential.x, sheared * 2.0_f64.sqrt(), EXACT);
}

fn a_sliding_sphere_ends_rolling_at_five_sevenths<F: Float>() {
    fn check<F: Float>(law: impl TangentialModel<F>) {
        let law = on_hertz(law);
        let (time, rolling) = reference::slide_to_roll(RADIUS, 0.5, GRAVITY, 0.14, 0.0);
        let mut ball = Ball::new(&law, &glass(), 2e-6, [0.14, 0.0, 0.0]).on_slope(0.0);
        ball.run(time / 2.0);
        assert_close(ball.velocity.x, 0.12, 1e-3);
        ball.run(time);
        assert_close(ball.velocity.x, 0.1, 1e-3);
        assert_close(ball.spin.y, rolling.spin, 1e-3);
    }
    check::<F>(Mindlin::new().damping_ratio(0.3));
    check::<F>(TotalMindlin::new().damping_ratio(0.3));
    check::<F>(CundallStrack::new(1e3).damping_ratio(0.3));
    check::<F>(RegularizedCoulomb::new(1.0).damping_ratio(0.3));
    check::<F>(HaffWerner::new(0.1));
    check::<F>(StoppingCoulomb::new());
    check::<F>(Coulomb::new());
}

fn oblique_impacts_add_no_energy_and_keep_the_limit<F: Float>() {
    fn check<F: Float>(tangential: impl TangentialModel<F>) {
        let law = (Hertz::new(), tangential, (), (), ());
        for (friction, restitution) in [(0.1, 1.0), (0.4, 1.0), (1.0, 1.0), (0.3, 0.2)] {
            for degrees in [5.0_f64, 20.0, 45.0, 70.0, 85.0, 89.0] {
                let (along, across) = (0.01 * degrees.to_radians().tan(), 0.01);
                let material = glass().friction(friction).restitution(restitution);
                let mut ball = Ball::new(&law, &material, 1e-7, [along, 0.0, -across]);
                let energy = ball.kinetic_energy();
                ball.bounce(|ball, response| {
                    assert!(ball.kinetic_energy() <= energy * (1.0 + EXACT), "{degrees}°");
                    let limit = friction * response.repulsion.as_f64();
                    assert!(response.tangential.norm().as_f64() <= limit * (1.0 + EXACT));
                });
                if degrees >= 85.0 {
                    let rigid = reference::rigid_oblique_impact(
                        RADIUS,
                        friction,
                        restitution,
                        across,
                        along,
                        0.0,
                    );
                    assert_close(ball.velocity.x, rigid.velocity, 2e-3);
                    assert_close(ball.spin.y, rigid.spin, 2e-3);
                }
            }
        }
    }
    check::<F>(Mindlin::new());
    check::<F>(Mindlin::new().damping_ratio(0.5));
    check::<F>(CundallStrack::new(5e3));
    check::<F>(RegularizedCoulomb::new(1.0));
    check::<F>(HaffWerner::new(10.0));
    check::<F>(StoppingCoulomb::new());
}
