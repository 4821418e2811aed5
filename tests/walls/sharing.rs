//! Friction, heat, the ledger and restarts, where contacts share a patch of a wall.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use grainfall::law::normal::Linear;
use grainfall::law::tangential::CundallStrack;
use grainfall::thermal::{ContactRadius, Heat};
use grainfall::wall::Motion;
use grainfall::wall::shape::Plane;
use grainfall::wear::Archard;
use grainfall::{Checkpoint, Locks, Property, Sphere, Vector3, Wall, World};
use proptest::prelude::*;

use crate::walls::common::*;
use crate::walls::containers::*;
use crate::walls::mesh::fold;

fn is_shared(world: &World) -> bool {
    world.contacts().iter().any(|contact| contact.weight() < 1.0)
}

#[test]
fn a_spring_whose_weight_rises_gains_no_energy() {
    let laws = World::builder().normal(Linear::elastic(1e4)).tangential(CundallStrack::new(1e4));
    let (mut world, rubber) = with_rubber::<f64>(laws.time_step(1e-5).build());
    let wall = world.add_wall(Wall::new(sheet(&fold(0.15, 1)))).unwrap();
    let grain = Sphere::new(RADIUS, rubber).position([0.0, 0.0, 0.95 * RADIUS]);
    world.insert(grain.locks(Locks::ALL)).unwrap();
    let sums = |world: &World| {
        let each = |contact: grainfall::ContactView<'_, f64>| {
            v(contact.energy().tangential, contact.weight(), 0.0)
        };
        world.contacts().iter().map(each).sum::<Vector3<f64>>()
    };
    world.wall_mut(wall).unwrap().set_velocity([0.0, 1e-2, 0.0]).unwrap();
    world.run_steps(100).unwrap();
    let loaded = sums(&world);
    // The fold sinks and its surface stays still, so the two contacts part and nothing slips.
    let sink = Motion::translation([0.0, 0.0, -0.2]).and(Motion::conveyor([0.0, 0.0, 0.2]));
    world.wall_mut(wall).unwrap().set_motion(sink).unwrap();
    world.run_steps(250).unwrap();
    let parted = sums(&world);
    assert!(loaded.x > 0.0 && loaded.y < 1.3 && parted.y > 1.95, "{loaded} {parted}");
    assert_relative_eq!(parted.x, loaded.x, max_relative = 1e-6);
}

#[test]
fn a_barely_folded_mesh_rubs_wears_and_conducts_as_the_plane_does() {
    let [mesh, flat] = [Wall::new(sheet(&fold(0.002, 1))), Wall::new(Plane::floor())].map(|wall| {
        let mut world: World = World::builder().build().unwrap();
        let warm =
            rubber().with(Property::SPECIFIC_HEAT, 800.0).with(Property::THERMAL_CONDUCTIVITY, 2.0);
        let warm = world.add_material(warm).unwrap();
        let wall = world.add_wall(wall.motion(Motion::conveyor([0.0, 1.0, 0.0]))).unwrap();
        let grain = Sphere::new(RADIUS, warm).position([0.0, 0.0, 0.98 * RADIUS]);
        world.insert(grain.locks(Locks::ALL)).unwrap();
        world.set_heat(Heat::new().conduction(ContactRadius::new())).unwrap();
        world.hold_temperature(wall, 400.0).unwrap();
        world.set_wear(wall, Archard::new(1e-3, 1e8)).unwrap();
        world.run_steps(100).unwrap();
        let (force, worn) = (world.wall(wall).unwrap().force(), world.worn_volume(wall).unwrap());
        (world.contacts().len(), [force.y, force.z, worn, world.heat_balance().held])
    });
    assert_eq!([mesh.0, flat.0], [2, 1]);
    for (mesh, flat) in mesh.1.into_iter().zip(flat.1) {
        assert!(flat != 0.0);
        assert_relative_eq!(mesh, flat, max_relative = 1e-3);
    }
}

/// Grains that roll about in a faceted bowl, which shakes and turns.
fn shaken(step: f64) -> World {
    let (mut world, rubber) = with_rubber(World::builder().gravity(DOWN).time_step(step).build());
    let turn = Motion::rotation([0.0; 3], [0.3, 0.0, 4.0]);
    let ground = Wall::new(sheet(&bowl(0.05, 30)));
    world
        .add_wall(ground.motion(turn.and(Motion::vibration([2e-4, 0.0, 1e-4], 30.0, 0.0))))
        .unwrap();
    for x in [-1.05, 1.05] {
        let grain = Sphere::new(RADIUS, rubber).position(v(x, 0.0, 1.15) * RADIUS);
        world.insert(grain.velocity([0.0, 0.05 * x, -0.1])).unwrap();
    }
    world
}

#[test]
fn the_ledger_closes_and_the_wall_feels_the_reaction() {
    let (mut world, mut shared) = (shaken(1e-5), 0);
    world.start_ledger();
    for _ in 0..100 {
        world.run_steps(50).unwrap();
        shared += u32::from(is_shared(&world));
        let (wall, ledger) = (world.walls().next().unwrap(), world.ledger().unwrap());
        let (mut force, mut torque) = (wall.force(), wall.torque());
        for grain in world.particles() {
            let push = grain.force() - Vector3::from(DOWN) * MASS;
            force += push;
            torque +=
                grain.torque() + (grain.position() - wall.pose().translation.vector).cross(&push);
        }
        assert_abs_diff_eq!(force, Vector3::zeros(), epsilon = 1e-12);
        assert_abs_diff_eq!(torque, Vector3::zeros(), epsilon = 1e-14);
        assert!(ledger.imbalance().abs() < 1e-4 * MASS * 0.01, "{ledger:?}");
        assert!(
            ledger.dissipation.normal >= 0.0 && ledger.dissipation.tangential >= 0.0,
            "{ledger:?}"
        );
    }
    assert!(shared > 10, "{shared}");
}

#[test]
fn a_restart_keeps_the_shares() {
    let (mut whole, mut pieces, mut shared) = (shaken(5e-5), shaken(5e-5), 0);
    for _ in 0..40 {
        whole.run_steps(25).unwrap();
        pieces.run_steps(25).unwrap();
        let mut bytes = Vec::new();
        pieces.write_checkpoint(&mut bytes).unwrap();
        pieces = shaken(5e-5);
        pieces.restore(Checkpoint::read(&bytes[..]).unwrap()).unwrap();
        shared += u32::from(is_shared(&whole));
        assert_eq!(pieces.elastic_energy(), whole.elastic_energy());
        assert_eq!(bits(&pieces), bits(&whole));
    }
    assert!(shared > 4, "{shared}");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_spinning_grain_with_friction_never_gains_energy(
        cells in prop::sample::select(vec![6, 15, 30]),
        seed in 0..1000u64,
        velocity in [-0.3..0.3, -0.3..0.3, -0.8..-0.2f64],
        spin in [-30.0..30.0, -30.0..30.0, -30.0..30.0f64],
        is_bowl: bool,
    ) {
        let mut world: World = World::builder().time_step(5e-6).build().unwrap();
        let grippy = world.add_material(rubber().restitution(1.0).friction(1.0)).unwrap();
        let ground = if is_bowl { bowl(0.03, cells) } else { terrain(cells, 0.08, seed) };
        world.add_wall(Wall::new(sheet(&botched(&ground, seed)))).unwrap();
        let grain = Sphere::new(RADIUS, grippy).position([0.0, 0.0, 1.02 * RADIUS]);
        world.insert(grain.velocity(velocity).spin(spin)).unwrap();
        let (before, mut fullest) = (energy(&world), 0.0f64);
        for _ in 0..60 {
            world.run_steps(10).unwrap();
            fullest = fullest.max(world.elastic_energy());
            prop_assert!(energy(&world) < before * (1.0 + 1e-3), "{}", energy(&world) / before);
        }
        prop_assert!(fullest > 0.0);
    }
}

#[test]
fn a_damped_grain_is_not_shot_out_of_a_ring_of_facets() {
    let funnel = Wall::new(sheet(&lathe(&[(0.0, 0.0), (0.05, 0.05)], 100)));
    for phase in 0..12 {
        let mut world: World = World::builder().build().unwrap();
        let putty = world.add_material(rubber().restitution(0.1)).unwrap();
        world.add_wall(funnel.clone()).unwrap();
        let gap = 0.5 * world.time_step().unwrap() * (1.0 + f64::from(phase) / 12.0);
        let grain = Sphere::new(RADIUS, putty).position([0.0, 0.0, 2f64.sqrt() * RADIUS + gap]);
        world.insert(grain.velocity([0.0, 0.0, -0.5])).unwrap();
        world.run_steps(30).unwrap();
        assert!(world.momentum().norm() < 0.5 * 0.5 * MASS, "{}", world.momentum() / MASS);
    }
}
