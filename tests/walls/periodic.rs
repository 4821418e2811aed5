//! Walls that are longer than a period.

use approx::assert_relative_eq;
use grainfall::geometry::Axis;
use grainfall::wall::Motion;
use grainfall::wall::shape::{Cuboid, Disc, Plate, Side};
use grainfall::{Checkpoint, Wall, World};

use crate::walls::common::*;

const PERIOD: f64 = 0.08;

fn grain_on(wall: Wall) -> World {
    let builder = World::builder().periodic(Axis::X, 0.0, PERIOD).periodic(Axis::Y, 0.0, PERIOD);
    let (mut world, rubber) = with_rubber(builder.gravity(DOWN).build());
    world.add_wall(wall).unwrap();
    world.insert(resting(rubber, 0.03, 0.02)).unwrap();
    world
}

fn square(side: f64) -> Wall {
    Wall::new(
        Plate::new([-0.5 * side, -0.5 * side, 0.0], [side, 0.0, 0.0], [0.0, side, 0.0]).unwrap(),
    )
}

fn assert_carried(world: &World) {
    assert_eq!(world.contacts().len(), 1);
    assert_relative_eq!(world.walls().next().unwrap().force().z, -MASS * G, max_relative = 1e-6);
}

#[test]
fn a_floor_of_any_length_carries_a_grain_wherever_it_slides() {
    for side in [1.5, 3.2, 9.0, 1e6].map(|periods| periods * PERIOD) {
        let slab = Cuboid::new([0.0, 0.0, -1.0], [side, side, 0.0], Side::Outside).unwrap();
        let disc = Disc::new([0.0; 3], [0.0, 0.0, 1.0], side).unwrap();
        for wall in
            [square(side), Wall::new(slab), Wall::new(disc), Wall::new(sheet(&grid(side, 3, 1)))]
        {
            let mut world = grain_on(wall.motion(Motion::translation([90.0, -40.0, 0.0])));
            for _ in 0..10 {
                world.run_steps(10).unwrap();
                assert_carried(&world);
            }
        }
    }
}

#[test]
fn every_part_of_a_long_wall_repeats() {
    // Only the last of forty periods has a floor.
    let far = grid(PERIOD, 2, 1).into_iter().map(|t| t.map(|p| p + v(40.0 * PERIOD, 0.0, 0.0)));
    let marker = [v(0.0, 0.0, -0.05), v(0.01, 0.0, -0.05), v(0.0, 0.01, -0.05)];
    let mut world = grain_on(Wall::new(sheet(&far.chain([marker]).collect::<Vec<_>>())));
    world.run_steps(50).unwrap();
    assert_carried(&world);
}

#[test]
fn a_long_box_is_a_channel() {
    let channel = Cuboid::new([-1.0, -1.0, 0.0], [1.0, 1.0, 1.0], Side::Inside).unwrap();
    let mut world = grain_on(Wall::new(channel));
    world.run_steps(50).unwrap();
    assert_carried(&world);
}

#[test]
fn a_restart_on_a_wide_turning_plate_is_exact() {
    let scene =
        || grain_on(square(2.6 * PERIOD).motion(Motion::rotation([0.0; 3], [0.0, 0.0, 8.0])));
    let (mut whole, mut pieces) = (scene(), scene());
    whole.run_steps(1500).unwrap();
    for _ in 0..30 {
        let mut bytes = Vec::new();
        pieces.write_checkpoint(&mut bytes).unwrap();
        pieces = scene();
        pieces.restore(Checkpoint::read(&bytes[..]).unwrap()).unwrap();
        pieces.run_steps(50).unwrap();
    }
    assert_eq!(bits(&pieces), bits(&whole));
}
