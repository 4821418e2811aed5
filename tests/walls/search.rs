//! The lists and caches must find exactly what a search of everything finds.

use grainfall::geometry::{Aabb, Axis};
use grainfall::wall::shape::{Cylinder, MeshShape, Side};
use grainfall::wall::{Motion, Servo, Shape};
use grainfall::{Counterpart, Float, Sphere, Vector3, Wall, World, WorldBuilder};

use crate::walls::common::*;

fn drum(radius: f64, length: f64) -> MeshShape {
    let shape = Cylinder::capped([0.0; 3], [0.0, length, 0.0], radius, Side::Inside).unwrap();
    MeshShape::new(shape.tessellate(&Aabb::EVERYWHERE).unwrap()).unwrap()
}

#[test]
fn a_tumbling_drum_and_a_paddle_miss_no_contact() {
    let (mut world, rubber) = with_rubber::<f64>(World::builder().gravity(DOWN).build());
    let tumble = Motion::rotation([0.0; 3], [0.0, 9.0, 0.0])
        .and(Motion::rotation([0.0, 0.05, 0.02], [2.0, 0.0, 0.0]));
    world.add_wall(Wall::new(drum(0.12, 0.1)).motion(tumble)).unwrap();
    let paddle = Wall::new(sheet(&grid(0.04, 20, 1))).pose(shifted(v(0.05, 0.02, 0.09)));
    world.add_wall(paddle.motion(Motion::rotation([0.0; 3], [0.0, 12.0, 0.0]))).unwrap();
    world.insert_all(block([8, 5, 7], v(-0.08, 0.0, -0.08), rubber)).unwrap();
    let mut touched = [0; 2];
    let interval = 3.5 * world.critical_time_step().unwrap();
    for _ in 0..80 {
        world.run_for(interval).unwrap();
        let contacts = world.contacts();
        for (wall, grain) in world.walls().flat_map(|w| world.particles().map(move |p| (w, p))) {
            let mut found = Vec::new();
            let center = wall.pose().inverse_transform_point(&grain.position().into());
            wall.shape().touches(center.coords, grain.radius(), &mut found);
            let deepest = found.iter().map(|t| grain.radius() - t.distance).fold(0.0, f64::max);
            let overlap = contacts.get(grain.id(), wall.id()).map_or(0.0, |c| c.overlap());
            assert!((overlap - deepest).abs() < 1e-14, "{overlap:e}, not {deepest:e}");
            touched[wall.id().index()] += usize::from(deepest > 0.0);
        }
    }
    assert!(touched[0] > 500 && touched[1] > 10, "{touched:?}");
}

#[test]
fn a_wall_from_far_away_strikes_a_grain_at_rest() {
    let swing = Motion::rotation([1.0, 0.04, 0.0], [0.0, -0.5, 0.0]);
    for (motion, height) in [(Motion::translation([0.0, 0.0, -0.5]), 0.1), (swing, 0.05)] {
        for wall in [Wall::new(sheet(&grid(0.08, 2, 1))), plane([0.0; 3], [0.0, 0.0, -1.0])] {
            let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
            let wall = wall.pose(shifted(v(0.0, 0.0, height))).motion(motion.clone());
            let wall = Counterpart::from(world.add_wall(wall).unwrap());
            let grain =
                world.insert(Sphere::new(RADIUS, rubber).position([0.04, 0.04, 0.0])).unwrap();
            assert!(world.run_until(0.3, |world| !world.contacts().is_empty()).unwrap());
            let overlap = world.contacts().get(grain, wall).unwrap().overlap();
            assert!(overlap <= 0.5 * world.time_step().unwrap());
        }
    }
}

/// Two blocks of grains between a shaken mesh and a rough lid that a servo presses and drags.
pub fn shear_cell<F: Float>(builder: WorldBuilder<F>, side: usize) -> World<F> {
    let size = 2.0 * RADIUS * side as f64;
    let builder = builder.periodic(Axis::X, 0.0, size).periodic(Axis::Y, 0.0, size);
    let (mut world, rubber) = with_rubber(builder.gravity(DOWN).build());
    let shake = Motion::vibration([0.002, 0.0, 0.002], 20.0, 0.0);
    world.add_wall(Wall::new(sheet(&grid(size, 30, 1))).motion(shake)).unwrap();
    world.insert_all(block([side, side, 2], Vector3::zeros(), rubber)).unwrap();
    let press = Motion::servo(Servo::stress([0.0, 0.0, -1.0], 1e3, size * size));
    let lid = Wall::rough(block([side, side, 1], v(0.0, 0.0, 3.8 * RADIUS), rubber));
    world.add_wall(lid.motion(press.and(Motion::translation([0.3, 0.0, 0.0])))).unwrap();
    world
}

#[test]
fn threads_and_instruction_sets_change_no_bit() {
    let builders = [World::builder().threads(1), World::builder().threads(2).portable()];
    let [one, two] = builders.map(|builder| {
        let mut world = shear_cell::<f32>(builder, 27);
        world.run_steps(100).unwrap();
        assert!(world.walls().all(|wall| wall.force().norm() > 0.0));
        bits(&world)
    });
    assert!(one == two);
}
