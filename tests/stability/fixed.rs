use grainfall::Error;
use grainfall::law::normal::Hertz;
use grainfall::prelude::*;

use crate::stability::scenes::*;

/// Fixes the step at a share of the critical one, which every world accepts.
fn fix<F: Float>(mut world: World<F>, share: f64) -> World<F> {
    world.set_time_step(share * world.critical_time_step().unwrap()).unwrap();
    world
}

fn assert_unstable<T: std::fmt::Debug>(outcome: grainfall::Result<T>) {
    let error = outcome.unwrap_err();
    assert!(matches!(error, Error::Unstable { .. }), "{error}");
    assert!(error.to_string().contains("time step"), "{error}");
}

#[test]
fn a_spin_that_blows_up_in_one_impact_is_an_error() {
    for speed in [1.5, 3.0, 6.0] {
        let (mut world, ball, _) = viscous_ball(0.1 * R);
        world.particle_mut(ball).unwrap().set_velocity([0.0, 0.0, -speed]).unwrap();
        assert_unstable(fix(world, 0.15).run_for(5e-4));
    }
}

#[test]
fn crowded_bodies_that_blow_up_are_an_error() {
    assert_unstable(fix(crystal(2, 0.05, 1.0, 1), 0.2).run_steps(700));
    assert_unstable(fix(crystal(2, 0.01, 0.0, 1), 0.6).run_steps(700));
    assert_unstable(fix(clamped_raft::<f64>(5, 0.02), 0.3).run_steps(700));
    assert_unstable(fix(clamped_raft::<f32>(5, 0.02), 0.3).run_steps(700));
}

#[test]
fn a_state_that_becomes_unstable_late_is_an_error() {
    let mut world = fix(clamped_raft::<f64>(5, 0.0), 0.15);
    let (step, lid) = (world.time_step().unwrap(), world.walls().last().unwrap().id());
    world.wall_mut(lid).unwrap().set_velocity([0.0, 0.0, -0.4 * R / (8000.0 * step)]).unwrap();
    assert_unstable(world.run_steps(8000));
    assert!(world.steps() > 200);
}

#[test]
fn an_impact_too_deep_for_the_step_is_an_error() {
    let mut world = World::<f64>::builder().normal(Hertz::elastic()).build().unwrap();
    let soft = world.add_material(soft().friction(0.0).restitution(1.0)).unwrap();
    for side in [-1.0, 1.0] {
        let sphere = Sphere::new(R, soft).position([1.01 * R * side, 0.0, 0.0]);
        world.insert(sphere.velocity([-2.0 * side, 0.0, 0.0])).unwrap();
    }
    assert_unstable(fix(world, 0.99).run_steps(20));
}

/// The bounds are cautious, and a head-on impact never excites the spin that is beyond its limit.
#[test]
fn a_run_beyond_the_bounds_that_is_stable_goes_on() {
    assert!(growth(&mut fix(crystal(2, 0.01, 0.0, 1), 0.33), 3000).unwrap() < 1.1);

    let mut world = World::<f64>::builder().inertia_scale(0.01).build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    let ball = Sphere::new(R, soft).position([0.0, 0.0, 1.01 * R]).velocity([0.0, 0.0, -2.0]);
    world.insert(ball).unwrap();
    assert!(growth(&mut fix(world, 0.7), 100).unwrap() <= 1.0);
}

#[test]
fn an_unstable_run_goes_on_if_it_is_allowed() {
    let step = 0.2 * crystal(2, 0.05, 1.0, 1).critical_time_step().unwrap();
    let laws = grainfall::law::tangential::Mindlin::new().damping_ratio(1.0);
    let mut builder = World::<f64>::builder().tangential(laws).time_step(step);
    let source = crystal(2, 0.05, 1.0, 1);
    for axis in Axis::ALL {
        let (low, high) = source.domain().period(axis).unwrap();
        builder = builder.periodic(axis, low, high);
    }
    let mut world = builder.allow_unstable_time_step().build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    let copies =
        source.particles().map(|it| Sphere::new(R, soft).position(it.position()).spin(it.spin()));
    world.insert_all(copies).unwrap();
    assert!(growth(&mut world, 300).unwrap() > 100.0);
}
