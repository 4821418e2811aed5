use std::f64::consts::{FRAC_PI_2, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use grainfall::integrator::Trapezoid;
use grainfall::nalgebra::Isometry3;
use grainfall::wall::Motion;
use grainfall::wall::shape::Plane;
use grainfall::{Locks, Sphere, UnitQuaternion, Vector3, Wall, WallId, World};

use crate::walls::common::*;

fn empty_with(pose: Isometry3<f64>, motion: Motion) -> (World, WallId) {
    let mut world = World::builder().time_step(1e-4).build().unwrap();
    let wall = world.add_wall(Wall::new(Plane::floor()).pose(pose).motion(motion)).unwrap();
    (world, wall)
}

fn origin(world: &World, wall: WallId) -> Vector3<f64> {
    world.wall(wall).unwrap().pose().translation.vector
}

fn on_floor(motion: Motion, locks: Locks) -> (World, WallId) {
    let (mut world, rubber) = with_rubber(World::builder().gravity(DOWN).time_step(2e-5).build());
    let wall = world.add_wall(Wall::new(Plane::floor()).motion(motion)).unwrap();
    world.insert(resting(rubber, 0.05, 0.0).locks(locks)).unwrap();
    (world, wall)
}

fn grain(world: &World) -> grainfall::Particle<'_, f64> {
    world.particles().next().unwrap()
}

#[test]
fn a_translation_carries_a_rotation_in_either_order() {
    let roll = || Motion::rotation([0.0, 0.0, 1.0], [0.0, 2.0, 0.0]);
    let travel = || Motion::translation([2.0, 0.0, 0.0]);
    for motion in [roll().and(travel()), travel().and(roll())] {
        let (mut world, wall) = empty_with(Isometry3::identity(), motion);
        world.run_for(0.7).unwrap();
        let (angle, view) = (2.0 * world.time(), world.wall(wall).unwrap());
        let cycloid = v(angle - angle.sin(), 0.0, 1.0 - angle.cos());
        assert_abs_diff_eq!(origin(&world, wall), cycloid, epsilon = 1e-14);
        let rate = v(1.0 - angle.cos(), 0.0, angle.sin()) * 2.0;
        assert_abs_diff_eq!(view.velocity(), rate, epsilon = 1e-14);
    }
}

#[test]
fn a_later_rotation_carries_an_earlier_one() {
    let jar = Motion::rotation([1.0, 0.0, 0.0], [0.0, 0.0, -5.0]);
    let mill = jar.and(Motion::rotation([0.0; 3], [0.0, 0.0, 2.0]));
    let (mut world, wall) = empty_with(shifted(v(1.25, 0.0, 0.0)), mill);
    world.run_for(0.4).unwrap();
    let ray = |rate: f64| v((rate * world.time()).cos(), (rate * world.time()).sin(), 0.0);
    assert_abs_diff_eq!(origin(&world, wall), ray(2.0) + ray(-3.0) * 0.25, epsilon = 1e-14);
    let view = world.wall(wall).unwrap();
    let rate = Vector3::z().cross(&(ray(2.0) * 2.0 - ray(-3.0) * 0.75));
    assert_abs_diff_eq!(view.velocity(), rate, epsilon = 1e-14);
    assert_abs_diff_eq!(view.spin(), v(0.0, 0.0, -3.0), epsilon = 1e-14);
}

#[test]
fn a_path_gives_the_pose_and_its_derivatives() {
    let path = |t: f64| Isometry3::new(v(3.0 + t * t, 1.0, 0.0), v(0.0, 0.2 + t * t, 0.0));
    let (mut world, wall) = empty_with(path(0.0), Motion::path(path));
    world.run_for(0.5).unwrap();
    let (view, middle) = (world.wall(wall).unwrap(), world.time() - 0.5e-4);
    assert_abs_diff_eq!(view.pose(), path(world.time()), epsilon = 1e-14);
    assert_abs_diff_eq!(view.spin(), v(0.0, 2.0 * middle, 0.0), epsilon = 1e-8);
    // The field is that of the middle of the step, read half a step farther on: `ω × v Δt/2`.
    assert_abs_diff_eq!(view.velocity(), v(2.0 * middle, 0.0, -0.5e-4), epsilon = 1e-7);
}

#[test]
fn a_new_motion_or_pose_goes_on_without_a_jump() {
    let (mut world, wall) = empty_with(Isometry3::identity(), Motion::translation([1.0, 0.0, 0.0]));
    world.run_steps(1000).unwrap();
    world.wall_mut(wall).unwrap().set_motion(Motion::vibration([0.0, 0.5, 0.0], 2.5, 0.0)).unwrap();
    world.run_steps(1000).unwrap();
    assert_abs_diff_eq!(origin(&world, wall), v(0.1, 0.5, 0.0), epsilon = 1e-12);
    world.wall_mut(wall).unwrap().set_pose(shifted(v(7.0, 0.0, 0.0))).unwrap();
    world.run_steps(1000).unwrap();
    assert_abs_diff_eq!(origin(&world, wall), v(7.0, -0.5, 0.0), epsilon = 1e-12);
    world.wall_mut(wall).unwrap().set_motion(Motion::rest()).unwrap();
    world.run_steps(10).unwrap();
    assert_abs_diff_eq!(origin(&world, wall), v(7.0, -0.5, 0.0), epsilon = 1e-12);
    assert_eq!(world.wall(wall).unwrap().velocity(), Vector3::zeros());
}

#[test]
fn a_belt_a_sliding_floor_and_a_floor_moved_by_hand_drag_alike() {
    let speed = [0.2, 0.0, 0.0];
    let (mut belt, belt_wall) = on_floor(Motion::conveyor(speed), Locks::empty());
    let (mut slide, _) = on_floor(Motion::translation(speed), Locks::empty());
    let (mut hand, wall) = on_floor(Motion::rest(), Locks::empty());
    for frame in 1..=20 {
        let pose = shifted(v(0.2 * 0.01 * f64::from(frame), 0.0, 0.0));
        hand.wall_mut(wall).unwrap().move_to(pose, 0.01).unwrap();
        [&mut belt, &mut slide, &mut hand].into_iter().for_each(|w| w.run_for(0.01).unwrap());
    }
    assert_eq!(origin(&belt, belt_wall), Vector3::zeros());
    assert!(speed_gap(&belt, &slide) < 1e-12 && speed_gap(&belt, &hand) < 1e-9);
    // Angular momentum about the contact point is kept, so a ball that rolls has 2/7 of the speed.
    let start = (grain(&belt).position().x, belt.time());
    belt.run_for(0.3).unwrap();
    let mean_speed = (grain(&belt).position().x - start.0) / (belt.time() - start.1);
    assert_relative_eq!(mean_speed, 0.2 * 2.0 / 7.0, max_relative = 5e-3);
}

#[test]
fn a_move_by_hand_arrives_and_stops_between_steps() {
    let start = Isometry3::new(v(1.0, 2.0, 3.0), v(0.3, 0.0, 0.1));
    let goal = Isometry3::new(v(1.1, 2.0, 2.9), v(0.0, 0.4, 0.1));
    let (mut world, wall) = empty_with(start, Motion::rest());
    world.wall_mut(wall).unwrap().move_to(goal, 1.0 / 60.0).unwrap();
    world.run_for(0.02).unwrap();
    let view = world.wall(wall).unwrap();
    assert_abs_diff_eq!(view.pose(), goal, epsilon = 1e-14);
    assert_eq!((view.velocity(), view.spin()), (Vector3::zeros(), Vector3::zeros()));
}

#[test]
fn a_ball_on_a_turntable_circles_at_two_sevenths_of_its_rate() {
    let (mut world, rubber) = with_rubber(World::builder().gravity(DOWN).time_step(5e-5).build());
    let table = Motion::rotation([0.0; 3], [0.0, 0.0, 7.0]);
    world.add_wall(Wall::new(Plane::floor()).motion(table)).unwrap();
    // Rolling without slip on the circle of radius 0.05 about the axis.
    let spin = [(7.0 - 2.0) * 0.05 / RADIUS, 0.0, 0.0];
    world.insert(resting(rubber, 0.05, 0.0).velocity([0.0, 0.1, 0.0]).spin(spin)).unwrap();
    world.run_for(FRAC_PI_2 / 2.0).unwrap();
    assert_abs_diff_eq!(grain(&world).position().xy(), v(0.0, 0.05, 0.0).xy(), epsilon = 5e-4);
}

#[test]
fn a_grain_leaves_a_vibrating_floor_only_above_one_g() {
    for (peak, leaves) in [(0.9, false), (1.1, true)] {
        let amplitude = peak * G / (TAU * 2.0).powi(2);
        let shake = Motion::vibration([0.0, 0.0, amplitude], 2.0, -FRAC_PI_2);
        let (mut world, _) = on_floor(shake, Locks::empty());
        let left = world.run_until(0.5, |world| world.walls().all(|w| w.force().z == 0.0));
        assert_eq!(left.unwrap(), leaves);
    }
}

#[test]
fn a_belt_turns_with_its_wall() {
    let turn = Motion::rotation([0.05, 0.0, 0.0], [0.0, 0.0, 10.0]);
    let (mut world, wall) = on_floor(Motion::conveyor([1.0, 0.0, 0.0]).and(turn), Locks::ALL);
    world.run_for(FRAC_PI_2 / 10.0).unwrap();
    let friction = v(0.0, -0.5, -1.0) * MASS * G;
    assert_abs_diff_eq!(world.wall(wall).unwrap().force(), friction, epsilon = 1e-3 * MASS * G);
}

#[test]
fn force_and_torque_are_those_of_the_weight() {
    let (mut world, wall) = on_floor(Motion::rest(), Locks::empty());
    let pose = Isometry3::from_parts(
        v(0.0, 0.02, 0.0).into(),
        UnitQuaternion::from_scaled_axis(v(0.0, 0.0, 1.0)),
    );
    world.wall_mut(wall).unwrap().set_pose(pose).unwrap();
    world.run_steps(10).unwrap();
    let (view, weight) = (world.wall(wall).unwrap(), v(0.0, 0.0, -MASS * G));
    assert_abs_diff_eq!(view.force(), weight, epsilon = 1e-10);
    assert_abs_diff_eq!(view.torque(), v(0.05, -0.02, 0.0).cross(&weight), epsilon = 1e-10);
}

#[test]
fn rejected_implicit_steps_leave_no_trace_in_the_wall() {
    let scheme = Trapezoid::new().tolerance(1e-10).max_iterations(4).adaptive(1e-8, 4);
    let (mut world, rubber) = with_rubber(World::builder().integrator(scheme).build());
    let elastic = crate::walls::common::rubber().restitution(1.0);
    world.set_material(rubber, elastic).unwrap();
    let motion =
        Motion::translation([0.0, 0.0, 0.2]).and(Motion::path(|t| shifted(v(0.0, 0.0, 0.3 * t))));
    let wall = world.add_wall(Wall::new(Plane::floor()).motion(motion)).unwrap();
    world.insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, 1.05 * RADIUS])).unwrap();
    world.run_for(0.006).unwrap();
    assert!(world.steps() as f64 > 1.5 * world.time() / world.time_step().unwrap());
    assert_relative_eq!(origin(&world, wall).z, 0.5 * world.time(), max_relative = 1e-12);
    assert_relative_eq!(grain(&world).velocity().z, 1.0, max_relative = 2e-3);
}
