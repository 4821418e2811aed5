//! A clump that lands on many members at once.

use grainfall::clump::Clump;
use grainfall::prelude::*;
use grainfall::{Checkpoint, WorldBuilder};

use crate::stability::scenes::*;

#[derive(Clone, Copy, Debug)]
enum Target {
    Plane,
    RoughWall,
    Twin,
}

/// A raft about to land, with the speed at which the two approach.
fn landing(builder: WorldBuilder, side: u32, target: Target, speed: f64) -> World {
    let mut world = builder.build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    let at = |height: f64| Clump::new(&raft(side), soft).position([0.0, 0.0, height]);
    let id = world.insert_clump(at(1.001 * R).velocity([0.0, 0.0, -speed])).unwrap();
    let below = |&member: &ParticleId| {
        let center = world.particle(member).unwrap().position();
        Sphere::new(R, soft).position([center.x, center.y, -R])
    };
    let spheres: Vec<_> = world.clump(id).unwrap().members().iter().map(below).collect();
    match target {
        Target::Plane => world.add_wall(Wall::new(Plane::floor())).map(drop),
        Target::RoughWall => world.add_wall(Wall::rough(spheres)).map(drop),
        Target::Twin => world.insert_clump(at(-R)).map(drop),
    }
    .unwrap();
    world
}

fn restitution(mut world: World, speed: f64) -> f64 {
    world.run_for(2e-3).unwrap();
    assert!(world.contacts().is_empty());
    let mut speeds = world.clumps().map(|clump| clump.velocity().z);
    (speeds.next().unwrap() - speeds.next().unwrap_or(0.0)) / speed
}

#[test]
fn shared_damping_gives_the_materials_restitution() {
    for target in [Target::Plane, Target::RoughWall, Target::Twin] {
        for (side, speed) in [(1, 0.3), (2, 0.1), (3, 1.0), (5, 0.05), (5, 1.0)] {
            let world = landing(World::builder().share_clump_damping(), side, target, speed);
            let found = restitution(world, speed);
            println!("{target:?}, {} members at {speed} m/s: {found:.3}", side * side);
            assert!((found - 0.5).abs() < 0.05, "{target:?}, side {side}, {speed} m/s: {found}");
        }
    }
}

/// Without the option, `n` dashpots on `n` springs have `√n` times the damping ratio of one.
#[test]
fn otherwise_a_landing_is_damped_as_one_contact_with_a_higher_ratio() {
    let with_ratio = |ratio: f64| {
        World::builder()
            .normal(grainfall::law::normal::Hertz::with_damping_ratio(ratio))
            .time_step(1e-7)
    };
    for side in [2, 3, 5] {
        let many = restitution(landing(with_ratio(0.1), side, Target::Plane, 0.5), 0.5);
        let one = landing(with_ratio(0.1 * f64::from(side)), 1, Target::Plane, 0.5);
        assert!((many - restitution(one, 0.5)).abs() < 2e-3);
    }
}

#[test]
fn a_checkpoint_keeps_the_option_and_the_forces() {
    let mut world = landing(World::builder().share_clump_damping(), 3, Target::Twin, 0.3);
    world.run_until(1e-3, |world| world.elastic_energy() > 1e-8).unwrap();
    let mut bytes = Vec::new();
    world.write_checkpoint(&mut bytes).unwrap();
    let mut resumed = World::<f64>::builder().build().unwrap();
    resumed.restore(Checkpoint::read(&bytes[..]).unwrap()).unwrap();
    let forces =
        |world: &World| world.contacts().iter().map(|each| each.force()).collect::<Vec<_>>();
    assert_eq!((forces(&resumed).len(), forces(&resumed)), (9, forces(&world)));
    world.run_steps(200).unwrap();
    resumed.run_steps(200).unwrap();
    assert_eq!(bits(&resumed), bits(&world));
}
