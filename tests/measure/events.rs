//! The log against the differences between one step's map of contacts and the next.

use std::collections::BTreeSet;

use grainfall::geometry::Axis;
use grainfall::law::adhesion::CapillaryBridge;
use grainfall::measure::ContactEventKind::{Began, Ended};
use grainfall::{Counterpart, Material, ParticleId, Sphere, Vector3, World};

use crate::measure::scenes::*;

fn touching(world: &World) -> BTreeSet<(ParticleId, Counterpart)> {
    world.contacts().iter().map(|contact| (contact.first(), contact.second())).collect()
}

/// Two materials in two blocks, which fall to one and rise again, through rebuilds and re-sorts.
fn follow_a_crowd(world: grainfall::Result<World>) {
    let (mut world, rubber) = with_rubber(world);
    let other = Material::new("other").density(DENSITY).young_modulus(2e7).poisson_ratio(0.3);
    let other = other.friction(0.3).restitution(RESTITUTION);
    let materials = [rubber, world.add_material(other).unwrap()];
    let mut base = world.add_wall(floor()).unwrap();
    let grain = |(k, place): (usize, Vector3<f64>)| {
        let jostle = Vector3::new(1.3, 2.9, 7.1).map(|x: f64| (x * k as f64).sin());
        Sphere::new(RADIUS, materials[k % 3 / 2])
            .position((place * 2.0 + Vector3::z() + jostle * 0.01) * RADIUS)
            .velocity(jostle)
    };
    let mut ids = world.insert_all(places([16, 16, 8]).enumerate().map(grain)).unwrap();
    world.insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, 1.0])).unwrap();
    world.run_steps(3).unwrap();
    world.start_contact_events();
    let (mut before, mut count) = (touching(&world), 0);
    for step in 0..90 {
        match step {
            10 => ids.drain(..300).for_each(|id| world.remove(id).unwrap()),
            20 => drop(world.insert_all(cloud([8, 8, 6], 0.5, rubber, 1)).unwrap()),
            30 => world.remove_wall(base).unwrap(),
            32 => base = world.add_wall(floor()).unwrap(),
            40 => world.particle_mut(ids[9]).unwrap().set_position([0.0, 0.0, 2.0]).unwrap(),
            _ if step % 10 == 0 || step == 31 => {}
            _ => world.step().unwrap(),
        }
        world.refresh().unwrap();
        let now = touching(&world);
        let ended = before.difference(&now).map(|&key| (Ended, key));
        let expected: Vec<_> =
            ended.chain(now.difference(&before).map(|&key| (Began, key))).collect();
        let events = world.take_contact_events();
        let found: Vec<_> = events.iter().map(|it| (it.kind, (it.first, it.second))).collect();
        assert!(found == expected, "step {step}: {} for {}", found.len(), expected.len());
        assert!(events.iter().all(|event| event.time == world.time()));
        (before, count) = (now, count + events.len());
    }
    assert!(count > 3000, "{count}");
}

#[test]
fn events_are_the_changes_in_the_map() {
    let builder =
        || World::builder().gravity([0.0, 0.0, -GRAVITY]).periodic(Axis::X, 0.0, 32.0 * RADIUS);
    follow_a_crowd(builder().build());
    follow_a_crowd(builder().adhesion(CapillaryBridge::new(0.07, 1e-9)).build());
}

#[test]
fn an_end_shows_the_last_step_of_its_contact() {
    let (mut world, rubber) = with_rubber(World::<f64>::builder().time_step(1e-5).build());
    let grain = |x: f64| Sphere::new(RADIUS, rubber).position([x * RADIUS, 0.0, 0.0]);
    let ids = world.insert_all([grain(0.0).velocity([1.0, 0.0, 0.0]), grain(1.999)]).unwrap();
    world.start_contact_events();
    world.run_steps(5).unwrap();
    let point = world.contacts().get(ids[0], ids[1]).unwrap().point();
    world.remove(ids[0]).unwrap();
    world.particle_mut(ids[1]).unwrap().set_position([1.0; 3]).unwrap();
    let mut copy = world.clone();
    copy.refresh().unwrap();
    let [_, ended] = copy.contact_events() else { panic!("there must be two events") };
    assert!(ended.kind == Ended && (ended.point - point).norm() < 1e-15);
    assert_close(ended.approach_speed, 1.0, 0.05);
}
