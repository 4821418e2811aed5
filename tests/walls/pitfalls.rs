//! Faults with walls that other codes have shipped.

use std::f64::consts::SQRT_2;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use grainfall::wall::shape::{Plane, Plate};
use grainfall::{Locks, Material, Sphere, Wall, World};

use crate::walls::common::*;
use crate::walls::mesh::fold;
use crate::walls::search::shear_cell;

fn floors() -> [Wall; 2] {
    let mesh = Wall::new(sheet(&grid(0.4, 20, 1))).pose(shifted(v(-0.1, -0.2, 0.0)));
    [Wall::new(Plane::floor()), mesh]
}

/// Throws a grain at a floor, and calls `watch` at each step of the impact.
fn bounce(
    floor: Wall,
    material: Material,
    speed: f64,
    degrees: f64,
    watch: impl Fn(&World),
) -> World {
    let mut world: World = World::builder().time_step(4e-6).build().unwrap();
    let material = world.add_material(material).unwrap();
    world.add_wall(floor).unwrap();
    let (sin, cos) = degrees.to_radians().sin_cos();
    let grain = Sphere::new(RADIUS, material).position([0.0, 0.0, RADIUS]);
    world.insert(grain.velocity(v(sin, 0.0, -cos) * speed)).unwrap();
    let gone = |world: &World| {
        watch(world);
        world.particles().all(|grain| grain.position().z > RADIUS)
    };
    assert!(world.run_until(0.1, gone).unwrap());
    world
}

#[test]
fn friction_adds_no_energy() {
    for degrees in [5.0, 20.0, 45.0, 70.0, 89.0] {
        for (friction, floor) in [0.1, 0.4, 1.0].into_iter().flat_map(|f| floors().map(|w| (f, w)))
        {
            let world =
                bounce(floor, rubber().restitution(1.0).friction(friction), 1.0, degrees, |_| ());
            assert!(
                world.kinetic_energy() <= 0.5 * MASS * (1.0 + 1e-6),
                "{degrees}°, μ {friction}"
            );
        }
    }
}

#[test]
fn restitution_is_the_input_at_any_speed() {
    for (speed, floor) in [0.1, 10.0].into_iter().flat_map(|s| floors().map(|wall| (s, wall))) {
        let world = bounce(floor, rubber(), speed, 0.0, |_| ());
        assert_relative_eq!(world.momentum().z / (MASS * speed), 0.5, max_relative = 0.01);
    }
}

#[test]
fn friction_stays_below_the_damped_load() {
    for floor in floors() {
        bounce(floor, rubber().restitution(0.2), 1.0, 60.0, |world| {
            let force = -world.walls().next().unwrap().force();
            assert!(force.xy().norm() <= 0.5 * force.z.max(0.0) * (1.0 + 1e-12));
        });
    }
}

#[test]
fn a_sliding_sphere_ends_rolling_at_five_sevenths() {
    for floor in floors() {
        let (mut world, rubber) = with_rubber::<f64>(World::builder().gravity(DOWN).build());
        world.add_wall(floor).unwrap();
        let ball = world.insert(resting(rubber, 0.0, 0.0).velocity([0.7, 0.0, 0.0])).unwrap();
        world.run_for(0.1).unwrap();
        // The tangential spring still rings, so take the mean speed.
        let start = (world.particle(ball).unwrap().position().x, world.time());
        world.run_for(0.3).unwrap();
        let ball = world.particle(ball).unwrap();
        let speed = (ball.position().x - start.0) / (world.time() - start.1);
        assert_relative_eq!(speed, 0.5, max_relative = 2e-3);
        assert_relative_eq!(ball.spin().y * RADIUS, 0.5, max_relative = 0.02);
    }
}

#[test]
fn a_wall_mixes_materials_as_a_huge_sphere_does() {
    const HUGE: f64 = 1e6;
    for kind in 0..4 {
        let mut world: World = World::builder().build().unwrap();
        let [soft, hard] = [400.0, 600.0].map(|young| {
            world.add_material(rubber().young_modulus(young).poisson_ratio(0.2)).unwrap()
        });
        let grain = world.insert(Sphere::new(1.0, soft).position([0.0, 0.0, 0.99])).unwrap();
        let huge = Sphere::new(HUGE, hard).position([0.0, 0.0, -HUGE]);
        match kind {
            0 | 1 => world.add_wall(floors()[kind].clone().material(hard)).map(drop),
            2 => world.add_wall(Wall::rough([huge])).map(drop),
            _ => world.insert(huge.locks(Locks::ALL)).map(drop),
        }
        .unwrap();
        world.refresh().unwrap();
        let hertz = 4.0 / 3.0 * 250.0 * 0.01f64.powf(1.5);
        assert_relative_eq!(world.particle(grain).unwrap().force().z, hertz, max_relative = 1e-6);
    }
}

#[test]
fn a_grain_passes_an_edge_just_out_of_reach() {
    let plate = Wall::new(Plate::new([0.0; 3], [0.1, 0.0, 0.0], [0.0, 0.1, 0.0]).unwrap());
    for wall in [plate, Wall::new(sheet(&grid(0.1, 4, 1)))] {
        for (gap, misses) in [(1.01, true), (0.99, false)] {
            let (mut world, rubber) = with_rubber::<f64>(World::builder().build());
            world.add_wall(wall.clone()).unwrap();
            let grain = Sphere::new(RADIUS, rubber).position([-gap * RADIUS, 0.05, 0.02]);
            let grain = world.insert(grain.velocity([0.0, 0.0, -1.0])).unwrap();
            world.run_for(0.04).unwrap();
            assert_eq!(world.particle(grain).unwrap().velocity() == v(0.0, 0.0, -1.0), misses);
        }
    }
}

#[test]
fn a_groove_holds_a_grain_with_two_equal_forces() {
    let planes = [1.0, -1.0].map(|side| plane([0.0; 3], [side, 0.0, 1.0])).to_vec();
    for walls in [planes, vec![Wall::new(sheet(&fold(1.0, 6)))]] {
        let builder = World::builder().tangential(()).gravity(DOWN);
        let (mut world, rubber) = with_rubber::<f64>(builder.build());
        for wall in walls {
            world.add_wall(wall).unwrap();
        }
        world.insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, SQRT_2 * RADIUS])).unwrap();
        world.run_for(0.3).unwrap();
        assert_eq!(world.contacts().len(), 2);
        for contact in world.contacts().iter() {
            assert_abs_diff_eq!(contact.force().norm(), MASS * G / SQRT_2, epsilon = 1e-8);
        }
    }
}

#[test]
fn queries_and_copies_do_not_change_a_run_with_moving_walls() {
    let mut whole = shear_cell::<f64>(World::builder(), 4);
    let mut watched = whole.clone();
    whole.run_steps(600).unwrap();
    let mut seen = 0;
    for _ in 0..300 {
        watched.step().unwrap();
        seen += watched.contacts().iter().filter(|contact| contact.force().norm() > 0.0).count();
    }
    let mut copy = watched.clone();
    copy.run_steps(300).unwrap();
    assert!(seen > 1000 && bits(&copy) == bits(&whole));
}
