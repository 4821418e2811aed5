use approx::assert_relative_eq;
use grainfall::force::{Drag, Electrostatic, InversePower, Pair, PairForce, Reach};
use grainfall::geometry::Axis;
use grainfall::{Float, Locks, Sphere, World, WorldBuilder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::forces::common::*;

fn two(step: f64, distance: f64, charges: [f64; 2], force: impl PairForce) -> World {
    let (mut world, id) = one_sphere(stepping(step), |sphere| sphere.charge(charges[0]));
    let other = Sphere::new(R, world.particle(id).unwrap().material()).charge(charges[1]);
    world.insert(other.position(V::x() * distance)).unwrap();
    world.add_pair_force(force, Reach::AllPairs).unwrap();
    world.refresh().unwrap();
    world
}

fn repulsion(world: &World) -> f64 {
    world.particles().last().unwrap().force().x
}

#[test]
fn like_charges_repel_and_turn_their_potential_into_motion() {
    let water = Electrostatic::new().relative_permittivity(80.0);
    let unlike = two(1e-4, 2.0, [1e-6, -2e-6], water);
    assert_relative_eq!(repulsion(&unlike), -8.987_551_79e-3 / 160.0, max_relative = 1e-8);
    let mut like = two(1e-4, 0.1, [1e-6; 2], Electrostatic::new());
    like.run_for(0.1).unwrap();
    let distance = 2.0 * like.particles().last().unwrap().position().x - 0.1;
    let released = 8.987_551_79e-3 * (10.0 - 1.0 / distance);
    assert_relative_eq!(like.kinetic_energy(), released, max_relative = 1e-5);
}

#[test]
fn power_laws_have_campellos_form() {
    for [attraction, repelling] in [[1.0, 2.0], [0.0, 3.0], [2.5, 6.25]] {
        let force = InversePower::new().attraction(0.5, attraction).repulsion(0.25, repelling);
        let expected = 0.25 / 0.7f64.powf(repelling) - 0.5 / 0.7f64.powf(attraction);
        assert_relative_eq!(repulsion(&two(1e-6, 0.7, [0.0; 2], force)), expected, epsilon = 1e-12);
    }
}

#[test]
fn lennard_jones_has_its_well_and_limits_the_step() {
    let force = InversePower::lennard_jones(2.0, 0.1);
    assert_relative_eq!(repulsion(&two(1e-5, 0.1, [0.0; 2], force)), 480.0, max_relative = 1e-12);
    let mut world = two(1e-6, 0.1, [0.0; 2], force);
    let limit = 2.0 / (456.0 * 2.0 / 0.01 * 2.0 / MASS).sqrt();
    assert_relative_eq!(world.critical_time_step().unwrap(), limit, max_relative = 0.01);
    assert!(world.run_until(0.1, |world| repulsion(world) < 0.0).unwrap());
    assert_relative_eq!(world.kinetic_energy(), 2.0, max_relative = 1e-4);
}

/// Specks in a unit box, each at a prescribed random velocity.
fn swarm<F: Float>(builder: WorldBuilder<F>, count: usize, seed: u64, locks: Locks) -> World<F> {
    let mut world = builder.time_step(0.01).allow_unstable_time_step().skin(0.02).build().unwrap();
    let (material, mut random) = (world.add_material(foam()).unwrap(), Pcg64::seed_from_u64(seed));
    let mut point = || V::from_fn(|_, _| random.random());
    let speck = |_| {
        let sphere = Sphere::new(1e-5, material).position(point()).density(1e18).locks(locks);
        sphere.velocity(point().add_scalar(-0.5)).charge(point().x)
    };
    world.insert_all((0..count).map(speck)).unwrap();
    world
}

/// It tells the lower handle from the higher.
fn lopsided(pair: &Pair) -> f64 {
    pair.charges()[0] * pair.distance() - 0.2
}

fn assert_direct_sum<F: Float>(world: &World<F>, cutoff: f64) {
    let grains: Vec<_> =
        world.particles().map(|p| (p.position().map(F::as_f64), p.charge())).collect();
    for (own, grain) in world.particles().enumerate() {
        let mut sum = V::zeros();
        for other in (0..grains.len()).filter(|&other| other != own) {
            let offset = world.domain().separation(grains[other].0, grains[own].0);
            if offset.norm() < cutoff {
                sum += offset * (grains[own.min(other)].1 - 0.2 / offset.norm());
            }
        }
        let tolerance = 1e4 * F::EPSILON.as_f64();
        assert_relative_eq!(grain.force().map(F::as_f64), sum, epsilon = tolerance);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_cut_off_equals_the_direct_sum_as_grains_move_and_leave(
        seed: u64,
        count in 2..320_usize,
        cutoff in prop_oneof![0.05..0.5, Just(0.5)],
        periodic in 0..4_usize,
    ) {
        let wrap = |builder: WorldBuilder<f64>, &axis| builder.periodic(axis, 0.0, 1.0);
        let builder = Axis::ALL[..periodic].iter().fold(World::builder(), wrap);
        let mut world = swarm(builder, count, seed, Locks::ALL);
        world.add_pair_force(lopsided, Reach::Within(cutoff)).unwrap();
        for round in 0..8 {
            world.run_steps(3).unwrap();
            assert_direct_sum(&world, cutoff);
            if round == 4 {
                let first = world.particles().next().unwrap().id();
                world.remove(first).unwrap();
            }
        }
        prop_assert!(world.contacts().is_empty());
    }
}

#[test]
fn all_pairs_equal_the_direct_sum() {
    fn check<F: Float>() {
        let mut world = swarm(World::<F>::builder(), 333, 1, Locks::ALL);
        world.add_pair_force(lopsided, Reach::AllPairs).unwrap();
        world.run_steps(2).unwrap();
        assert_direct_sum(&world, f64::INFINITY);
    }
    check::<f64>();
    check::<f32>();
}

#[test]
fn neither_threads_nor_the_age_of_the_list_change_a_bit() {
    let [mut single, mut threaded] = [1, 3].map(|threads| {
        let mut world = swarm(World::<f64>::builder().threads(threads), 2100, 2, Locks::empty());
        world.add_pair_force(lopsided, Reach::Within(0.2)).unwrap();
        world.add_pair_force(lopsided, Reach::AllPairs).unwrap();
        world.run_steps(1).unwrap();
        world
    });
    // Removing a force drops the lists of the others.
    let spare = threaded.add_pair_force(lopsided, Reach::AllPairs).unwrap();
    threaded.remove_pair_force(spare).unwrap();
    let momentum = single.momentum();
    single.run_steps(2).unwrap();
    threaded.run_steps(2).unwrap();
    assert_relative_eq!(single.momentum(), momentum, epsilon = 1e-7);
    for world in [&mut single, &mut threaded] {
        world.add_force(Drag::linear(10.0)).unwrap();
        world.step().unwrap();
    }
    assert!(
        single.particles().zip(threaded.particles()).all(|(a, b)| a.velocity() == b.velocity())
    );
}

#[test]
fn a_clump_feels_other_charges_and_not_its_own() {
    let (mut world, id) = one_clump(stepping(1e-6), |clump| clump.charge(1e-6));
    world.add_pair_force(Electrostatic::new(), Reach::Within(100.0)).unwrap();
    world.refresh().unwrap();
    assert!(world.particles().all(|member| member.force() == V::zeros()));
    let material = world.clump(id).unwrap().material();
    world.insert(Sphere::new(R, material).position(V::x() * 10.0).charge(1e-6)).unwrap();
    world.refresh().unwrap();
    assert_relative_eq!(world.clump(id).unwrap().force().x, -8.987_552e-5, max_relative = 1e-5);
}
