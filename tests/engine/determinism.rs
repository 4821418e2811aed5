use std::ops::ControlFlow;

use grainfall::broadphase::BruteForce;
use grainfall::geometry::Axis;
use grainfall::law::{normal::Hertz, rolling::ConstantTorque, tangential::Mindlin};
use grainfall::wall::shape::Plane;
use grainfall::{Float, Wall, World, WorldBuilder};

use crate::engine::scenes::*;

crate::in_both_precisions!(threads_and_instruction_sets_give_the_same_bits);

/// Two materials on a floor, periodic in x and y, sliding fast enough to rebuild and re-sort.
fn bed<F: Float>(
    builder: WorldBuilder<F, Hertz, Mindlin, ConstantTorque>,
    side: usize,
) -> World<F> {
    let width = side as f64 * 2.0 * RADIUS;
    let builder = builder.periodic(Axis::X, 0.0, width).periodic(Axis::Y, 0.0, width);
    let (mut world, soft) = with_rubber(builder.gravity([50.0, 0.0, -100.0]).build());
    let hard = world.add_material(rubber().young_modulus(2e7).friction(0.2)).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    world.insert_all(cloud(side, &[soft, hard], 4)).unwrap();
    world
}

fn threads_and_instruction_sets_give_the_same_bits<F: Float>() {
    let run = |builder: WorldBuilder<F, _, _, _>| {
        let mut world = bed(builder.skin(0.01 * RADIUS), 17);
        world.run_steps(60).unwrap();
        (bits(&world), world.walls().next().unwrap().force())
    };
    let reference = run(rolling().threads(1));
    assert!(reference.1.z < 0.0);
    for builder in
        [rolling().threads(2), rolling().threads(5), rolling(), rolling().portable().threads(3)]
    {
        assert!(run(builder) == reference);
    }
}

#[test]
fn blocks_agree_with_a_sum_over_all_pairs() {
    let mut world = bed::<f64>(rolling(), 17);
    world.refresh().unwrap();
    let mut expected: Vec<_> = world.particles().map(|p| world.gravity() * p.mass()).collect();
    let contacts = world.contacts();
    for contact in contacts.iter() {
        expected[contact.first().index()] += contact.force();
        if let grainfall::Counterpart::Particle(second) = contact.second() {
            expected[second.index()] -= contact.force();
        }
    }
    for (particle, expected) in world.particles().zip(expected) {
        assert!((particle.force() - expected).norm() < 1e-10, "{particle:?}");
    }
    let search = grainfall::broadphase::Search::new(world.balls().0, 0.0, world.domain()).unwrap();
    let touching = grainfall::broadphase::Broadphase::pairs(&mut BruteForce::new(), &search).len();
    let on_floor = world.particles().filter(|p| p.position().z < p.radius()).count();
    assert_eq!(contacts.len(), touching + on_floor);
}

#[test]
fn watching_dividing_and_cloning_change_no_bit() {
    for side in [5, 14] {
        let mut whole = bed::<f64>(rolling(), side);
        let (mut watched, mut divided) = (whole.clone(), whole.clone());
        whole.run_steps(40).unwrap();
        let observer = |world: &World| {
            assert!(world.contacts().iter().all(|contact| contact.force().x.is_finite()));
            world.critical_time_step().unwrap();
            if world.steps() == 40 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        assert_eq!(watched.run_observed(1.0, 1, observer).unwrap(), Some(()));
        divided.run_steps(17).unwrap();
        let mut clone = divided.clone();
        clone.refresh().unwrap();
        clone.run_for(23.0 * clone.time_step().unwrap()).unwrap();
        assert!(bits(&watched) == bits(&whole) && bits(&clone) == bits(&whole));
    }
}

#[test]
fn skin_and_broadphase_change_only_round_off() {
    let run = |builder: WorldBuilder<f64, _, _, _>| {
        let mut world = bed(builder, 7);
        world.run_steps(150).unwrap();
        motion(&world)
    };
    // With the widest skin there is hardly a rebuild; with the narrowest, one at most steps.
    let reference = run(rolling().broadphase(BruteForce::new()).skin(2.0 * RADIUS));
    for builder in [rolling(), rolling().skin(1e-3 * RADIUS)] {
        let gap = speed_gap(&reference, &run(builder));
        assert!(gap < 1e-9, "{gap}");
    }
}

#[test]
fn worlds_can_be_shared_between_threads() {
    fn shareable<T: Send + Sync + Clone>(_: &T) {}
    let world = bed::<f32>(rolling(), 3);
    shareable(&world);
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(|| world.particle_count()).join().unwrap()),
        27
    );
}
