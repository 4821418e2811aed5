use approx::assert_relative_eq;
use grainfall::integrator::{Leapfrog, Trapezoid};
use grainfall::law::normal::Linear;
use grainfall::wall::{Motion, Servo, Span};
use grainfall::{Float, Locks, MaterialId, Sphere, Vector3, Wall, WallId, World};

use crate::walls::common::*;

const PUSH_DOWN: [f64; 3] = [0.0, 0.0, -1.0];

/// A column of grains on a floor, under a lid a little above it.
fn column<F: Float>(world: &mut World<F>, material: MaterialId, servo: Servo) -> WallId {
    world.add_wall(plane([0.0; 3], [0.0, 0.0, 1.0])).unwrap();
    let grain = |k| Sphere::new(RADIUS, material).position([0.0, 0.0, (2.0 * k + 1.0) * RADIUS]);
    world.insert_all([0.0, 1.0, 2.0].map(grain)).unwrap();
    world
        .add_wall(plane([0.0, 0.0, 6.01 * RADIUS], PUSH_DOWN).motion(Motion::servo(servo)))
        .unwrap()
}

fn assert_holds<F: Float>(world: &mut World<F>, lid: WallId, force: f64, tolerance: f64) {
    for _ in 0..50 {
        world.step().unwrap();
        assert_relative_eq!(world.wall(lid).unwrap().force().z, force, max_relative = tolerance);
    }
}

#[test]
fn the_default_holds_any_force_on_any_stiffness_and_damping() {
    for young in [1e6, 7e10] {
        for (strain, restitution) in [(1e-5, 0.5), (1e-3, 1.0), (1e-3, 0.05), (2e-2, 0.5)] {
            let mut world: World = World::builder().build().unwrap();
            let material = rubber().young_modulus(young).restitution(restitution);
            let material = world.add_material(material).unwrap();
            let force = young * RADIUS * RADIUS * f64::powf(strain, 1.5);
            let lid = column(&mut world, material, Servo::force(PUSH_DOWN, force));
            world.run_steps(10_000).unwrap();
            assert_holds(&mut world, lid, force, 1e-3);
        }
    }
}

#[test]
fn it_works_with_other_integrators_precisions_and_steps() {
    fn check<F: Float>(world: grainfall::Result<World<F>>, tolerance: f64) {
        let (mut world, rubber) = with_rubber(world);
        let lid = column(&mut world, rubber, Servo::force(PUSH_DOWN, 2.0));
        world.run_for(0.2).unwrap();
        assert_holds(&mut world, lid, 2.0, tolerance);
    }
    check::<f64>(World::builder().integrator(Trapezoid::new().adaptive(1e-7, 5)).build(), 1e-4);
    check::<f64>(World::builder().integrator(Leapfrog::new()).build(), 1e-4);
    check::<f64>(World::builder().time_step(2e-5).build(), 1e-4);
    check::<f32>(World::builder().build(), 1e-3);
}

#[test]
fn the_lid_stops_where_the_springs_say_and_follows_a_new_target() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().normal(Linear::new(1e4)).build());
    let lid = column(&mut world, rubber, Servo::stress(PUSH_DOWN, 100.0, 0.01));
    for force in [1.0, 0.25] {
        world.run_steps(2000).unwrap();
        let travel = -world.wall(lid).unwrap().pose().translation.z;
        assert_relative_eq!(travel, 0.01 * RADIUS + 4.0 * force / 1e4, max_relative = 1e-6);
        let lighter = Motion::servo(Servo::force(PUSH_DOWN, 0.25));
        world.wall_mut(lid).unwrap().set_motion(lighter).unwrap();
    }
}

#[test]
fn the_speed_limit_holds() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
    let lid = column(&mut world, rubber, Servo::force(PUSH_DOWN, 1e3).max_speed(1e-3));
    let mut fastest = 0.0f64;
    for _ in 0..600 {
        world.step().unwrap();
        fastest = fastest.max(world.wall(lid).unwrap().velocity().norm());
    }
    assert_relative_eq!(fastest, 1e-3, max_relative = 1e-12);
}

#[test]
fn a_triaxial_cell_reaches_three_stresses_on_its_shrinking_faces() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
    world.insert_all(block([4, 4, 4], Vector3::zeros(), rubber)).unwrap();
    let (axis, size) = (|k: usize| Vector3::ith(k, 1.0), 8.0 * RADIUS);
    let low = [0, 1, 2].map(|k| world.add_wall(plane([0.0; 3], axis(k))).unwrap());
    let high = [0, 1, 2].map(|k| world.add_wall(plane(axis(k) * size, -axis(k))).unwrap());
    let stresses = [1e4, 1.2e4, 1.5e4];
    for k in 0..3 {
        let spans = [(k + 1) % 3, (k + 2) % 3].map(|k| Span::Between(low[k], high[k]));
        let servo = Servo::stress_over(-axis(k), stresses[k], spans);
        world.wall_mut(high[k]).unwrap().set_motion(Motion::servo(servo)).unwrap();
    }
    world.run_steps(8000).unwrap();
    let walls = high.map(|id| world.wall(id).unwrap());
    let sides = [0, 1, 2].map(|k| size + walls[k].pose().translation.vector[k]);
    for k in 0..3 {
        assert!(sides[k] < 0.98 * size);
        let stress = walls[k].force()[k] / (sides[(k + 1) % 3] * sides[(k + 2) % 3]);
        assert_relative_eq!(stress, stresses[k], max_relative = 1e-3);
    }
    assert!(world.remove_wall(low[0]).unwrap_err().to_string().contains("servo"));
}

#[test]
fn a_sliding_lid_holds_its_load_and_feels_coulomb_friction() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
    world.insert(Sphere::new(RADIUS, rubber).locks(Locks::ALL)).unwrap();
    let motion =
        Motion::servo(Servo::force(PUSH_DOWN, 2.0)).and(Motion::translation([0.1, 0.0, 0.0]));
    let lid = world.add_wall(plane([0.0, 0.0, RADIUS], PUSH_DOWN).motion(motion)).unwrap();
    world.run_steps(2000).unwrap();
    assert_relative_eq!(world.wall(lid).unwrap().force(), v(-1.0, 0.0, 2.0), epsilon = 1e-6);
}

#[test]
fn a_rough_lid_is_steered_too() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
    world.add_wall(plane([0.0; 3], [0.0, 0.0, 1.0])).unwrap();
    let at = |z: f64, k: i32| {
        Sphere::new(RADIUS, rubber).position([3.0 * RADIUS * f64::from(k), 0.0, z * RADIUS])
    };
    world.insert_all((0..20).map(|k| at(1.0, k))).unwrap();
    let servo = Motion::servo(Servo::force(PUSH_DOWN, 5.0));
    let lid = world.add_wall(Wall::rough((0..20).map(|k| at(3.01, k))).motion(servo)).unwrap();
    world.run_steps(2000).unwrap();
    assert_holds(&mut world, lid, 5.0, 1e-4);
}
