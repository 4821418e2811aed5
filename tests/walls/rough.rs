use approx::{assert_abs_diff_eq, assert_relative_eq};
use grainfall::geometry::Axis;
use grainfall::integrator::Trapezoid;
use grainfall::nalgebra::Isometry3;
use grainfall::wall::Motion;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Float, Locks, Sphere, Vector3, Wall, World};

use crate::walls::common::*;

fn members_follow<F: Float>(world: grainfall::Result<World<F>>) {
    let (mut world, rubber) = with_rubber(world);
    let offsets = [v(0.0, 0.0, 0.0), v(0.005, 0.0, 0.0), v(0.0, 0.04, 0.0)];
    let spheres = offsets.map(|offset| Sphere::new(RADIUS, rubber).position(offset));
    let motion =
        Motion::rotation([0.0; 3], [0.0, 0.0, 30.0]).and(Motion::translation([2.0, 0.0, 0.0]));
    let start = Isometry3::new(v(0.02, 0.0, 0.0), v(0.0, 0.0, 1.0));
    let id = world.add_wall(Wall::rough(spheres).pose(start).motion(motion)).unwrap();
    world.run_for(0.2).unwrap();
    let (wall, epsilon) = (world.wall(id).unwrap(), 50.0 * F::EPSILON.as_f64());
    assert_eq!(wall.particles().count(), 3);
    let turn = Isometry3::rotation(v(0.0, 0.0, 30.0 * world.time()));
    for (member, offset) in wall.particles().zip(offsets) {
        let arm = turn * (start.translation.vector + start.rotation * offset);
        let member = world.particle(member).unwrap();
        let expected = arm + v(2.0 * world.time(), 0.0, 0.0);
        let gap = world.domain().separation(expected, member.position().map(F::as_f64));
        assert_abs_diff_eq!(gap, Vector3::zeros(), epsilon = epsilon);
        let velocity = v(2.0, 0.0, 0.0) + v(0.0, 0.0, 30.0).cross(&arm);
        assert_abs_diff_eq!(member.velocity().map(F::as_f64), velocity, epsilon = 10.0 * epsilon);
        assert_eq!(member.spin().z.as_f64(), 30.0);
    }
    assert_eq!((world.contacts().len(), world.kinetic_energy()), (0, 0.0));
}

#[test]
fn overlapping_members_move_rigidly_in_every_kind_of_world() {
    members_follow::<f64>(World::builder().gravity(DOWN).build());
    members_follow::<f32>(World::builder().periodic(Axis::X, -0.05, 0.05).build());
    members_follow::<f64>(World::builder().periodic(Axis::X, -0.05, 0.05).build());
    members_follow::<f64>(World::builder().integrator(Trapezoid::new()).build());
    members_follow::<f64>(
        World::builder().dimensions(Dimensions::Discs { thickness: 0.1 }).build(),
    );
}

#[test]
fn a_grain_in_a_pocket_puts_its_weight_on_the_wall() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().gravity(DOWN).build());
    let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
    let spheres = corners
        .map(|(x, y)| Sphere::new(RADIUS, rubber).position([0.1 + x * RADIUS, y * RADIUS, 0.0]));
    // The plane cuts through the members, and must not feel them.
    let id = world.add_wall(Wall::new(Plane::floor()).lined_with(spheres)).unwrap();
    world.insert(Sphere::new(RADIUS, rubber).position([0.1, 0.0, 1.42 * RADIUS])).unwrap();
    world.run_for(0.4).unwrap();
    let (wall, weight) = (world.wall(id).unwrap(), v(0.0, 0.0, -MASS * G));
    assert_abs_diff_eq!(wall.force(), weight, epsilon = 1e-7);
    assert_abs_diff_eq!(wall.torque(), v(0.1, 0.0, 0.0).cross(&weight), epsilon = 1e-8);
    assert_eq!(world.contacts().len(), 4);
}

#[test]
fn a_tool_gives_the_grains_the_momenta_that_it_reports() {
    for dimensions in [Dimensions::Three, Dimensions::PlanarSpheres] {
        let builder = World::builder().dimensions(dimensions).time_step(2e-5);
        let (mut world, rubber) = with_rubber::<f64>(builder.build());
        let at =
            |x: f64, y: f64| Sphere::new(RADIUS, rubber).position([x * RADIUS, y * RADIUS, 0.0]);
        world
            .insert_all((0..9).map(|k| at(2.3 + 2.1 * f64::from(k / 3), 2.1 * f64::from(k % 3))))
            .unwrap();
        let motion =
            Motion::translation([1.0, 0.0, 0.0]).and(Motion::rotation([0.0; 3], [0.0, 0.0, -8.0]));
        let blade = Wall::rough((0..6).map(|k| at(0.0, 0.7 * f64::from(k))));
        let tool = world.add_wall(blade.motion(motion)).unwrap();
        let mut given = [Vector3::zeros(); 2];
        for _ in 0..1500 {
            for half in 0..2 {
                world.run_steps(half).unwrap();
                let wall = world.wall(tool).unwrap();
                let torque = wall.torque() + wall.pose().translation.vector.cross(&wall.force());
                given = [given[0] - wall.force() * 1e-5, given[1] - torque * 1e-5];
            }
        }
        assert!(world.momentum().x > 3.0 * MASS);
        assert_relative_eq!(world.momentum(), given[0], epsilon = 1e-12);
        assert_relative_eq!(world.angular_momentum(), given[1], epsilon = 1e-12);
    }
}

#[test]
fn a_sliding_rough_floor_equals_locked_grains_across_a_periodic_seam() {
    let run = |as_wall: bool| {
        let builder = World::builder().gravity(DOWN).periodic(Axis::X, 0.0, 0.06).time_step(5e-5);
        let (mut world, rubber) = with_rubber::<f64>(builder.build());
        world.insert(Sphere::new(RADIUS, rubber).position([0.058, 0.0, 2.0 * RADIUS])).unwrap();
        let floor =
            (0..12).map(|k| Sphere::new(RADIUS, rubber).position([0.005 * f64::from(k), 0.0, 0.0]));
        let velocity = [0.3, 0.0, 0.0];
        if as_wall {
            world.add_wall(Wall::rough(floor).motion(Motion::translation(velocity))).unwrap();
        } else {
            world.insert_all(floor.map(|s| s.velocity(velocity).locks(Locks::ALL))).unwrap();
        }
        world.run_for(0.1).unwrap();
        world
    };
    let (wall, locked) = (run(true), run(false));
    assert!(wall.particles().next().unwrap().spin().norm() > 1.0);
    assert!(speed_gap(&wall, &locked) < 1e-8);
}

#[test]
fn members_come_jump_and_go_with_their_wall() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
    let sphere = Sphere::new(RADIUS, rubber);
    let grain = world.insert(sphere.position([1.0, 0.0, 0.0])).unwrap();
    let [first, second] = [0, 1].map(|_| world.add_wall(Wall::rough([sphere])).unwrap());
    world.step().unwrap();
    assert!(world.contacts().is_empty());
    let member = world.wall(first).unwrap().particles().next().unwrap();
    assert!(world.remove(member).is_err() && world.particle_mut(member).is_err());
    world.wall_mut(first).unwrap().set_pose(shifted(v(1.0 - 1.99 * RADIUS, 0.0, 0.0))).unwrap();
    world.refresh().unwrap();
    let force = world.particle(grain).unwrap().force();
    assert!(force.x > 0.0);
    assert_eq!(world.wall(first).unwrap().force(), -force);
    assert_eq!(world.wall(second).unwrap().force(), Vector3::zeros());
    world.remove_wall(first).unwrap();
    world.step().unwrap();
    assert!(world.particle(member).is_err() && world.contacts().is_empty());
    assert_eq!(world.particle_count(), 2);
}
