//! A free bonded body that spins keeps its energy, and its vibration does not grow.

use grainfall::bond::{BondModel, ParallelBond, PointBond};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::integrator::{Leapfrog, SymplecticEuler, Trapezoid};
use grainfall::{Float, Sphere, World};
use proptest::prelude::*;

use crate::turning::common::*;

/// What rings the body, as a share of the speed of a grain's rim.
const RING: f64 = 1e-3;

/// Bonds a block of unequal grains, and spins it by `turn` in each automatic step.
fn block<F: Float>(
    mut world: World<F>,
    model: &(impl BondModel<F> + Clone),
    [nx, ny, nz]: [usize; 3],
    turn: V,
) -> World<F> {
    let material = world.add_material(rubber().young_modulus(1e5)).unwrap();
    let corner = V::new(nx as f64 - 1.0, ny as f64 - 1.0, nz as f64 - 1.0) * RADIUS;
    let places =
        (0..nx * ny * nz).map(|k| V::new((k % nx) as _, (k / nx % ny) as _, (k / nx / ny) as _));
    let places: Vec<V> = places.map(|place| place * 2.0 * RADIUS - corner).collect();
    let grain =
        |(k, &place)| Sphere::new(RADIUS * (1.0 - 0.02 * (k % 3) as f64), material).position(place);
    let ids = world
        .insert_all(places.iter().enumerate().map(|(k, place): (usize, _)| grain((k, place))))
        .unwrap();
    world.add_bonds_within(0.1 * RADIUS, model).unwrap();
    let spin = turn / world.time_step().unwrap();
    for (k, (&id, place)) in ids.iter().zip(places).enumerate() {
        let ring = V::new(0.3, 0.8, -0.5) * if k == 0 { RING * spin.norm() * RADIUS } else { 0.0 };
        let mut grain = world.particle_mut(id).unwrap();
        grain.set_velocity((spin.cross(&place) + ring).map(F::of)).unwrap();
        grain.set_spin(spin.map(F::of)).unwrap();
    }
    world
}

fn plain<F: Float>() -> World<F> {
    World::builder().build().unwrap()
}

fn beam() -> ParallelBond {
    ParallelBond::new(1e9)
}

fn point() -> PointBond {
    PointBond::new(1e7, 4e6)
}

/// The energy of vibration is a tiny part of the whole, so it is the one to watch.
#[track_caller]
fn assert_steady<F: Float>(mut world: World<F>, steps: usize) {
    let total = |world: &World<F>| world.kinetic_energy() + world.elastic_energy();
    let (bonds, start) = (world.bond_count(), total(&world));
    let stored = peaks(&mut world, [5, steps / 5], World::elastic_energy);
    assert!(stored[4] < 1.2 * stored[0], "{stored:?}");
    assert!(total(&world) - start < stored[0] + 1e3 * F::EPSILON.as_f64() * start);
    assert_eq!(world.bond_count(), bonds);
}

#[test]
fn a_pair_that_spins_about_its_axis_is_steady() {
    for angle in [1e-3, 0.02, 0.3] {
        let turn = V::x() * angle;
        assert_steady(block::<f64>(plain(), &beam(), [2, 1, 1], turn), 100_000);
        assert_steady(block::<f64>(plain(), &point(), [2, 1, 1], turn), 100_000);
        assert_steady(block(plain(), &OwnSpring::Carried, [2, 1, 1], turn), 20_000);
    }
}

#[test]
fn a_block_that_spins_askew_is_steady() {
    let turn = V::new(0.3, 0.5, 0.8) * 4e-3;
    assert_steady(block::<f64>(plain(), &beam(), [2, 2, 2], turn), 100_000);
    assert_steady(block::<f64>(plain(), &point(), [2, 2, 2], turn), 100_000);
    assert_steady(block::<f32>(plain(), &beam(), [2, 2, 2], turn), 20_000);
}

#[test]
fn every_integrator_keeps_a_spinning_body_steady() {
    let worlds = [
        World::<f64>::builder().integrator(Leapfrog::new()).build(),
        World::builder().integrator(SymplecticEuler::new()).build(),
        World::builder().integrator(Trapezoid::new()).build(),
    ];
    for (world, steps) in worlds.into_iter().zip([20_000, 20_000, 4000]) {
        let world = world.unwrap();
        assert_steady(block(world.clone(), &point(), [2, 1, 1], V::x() * 0.02), steps);
        assert_steady(block(world, &beam(), [2, 2, 1], V::new(3e-3, 1e-3, 2e-3)), steps);
    }
}

#[test]
fn two_clumps_with_two_bonds_are_steady() {
    let mut world = plain::<f64>();
    let material = world.add_material(rubber().young_modulus(1e5)).unwrap();
    let balls = [-RADIUS, RADIUS].map(|x| Ball::new(V::x() * x, RADIUS));
    let template = ClumpTemplate::new(&balls).unwrap();
    let spin = V::new(300.0, 500.0, 800.0);
    for place in [V::y() * RADIUS, V::y() * -RADIUS] {
        let clump = Clump::new(&template, material).orientation(template.orientation());
        world.insert_clump(clump.position(place).velocity(spin.cross(&place)).spin(spin)).unwrap();
    }
    world.add_bonds_within(0.1 * RADIUS, &beam()).unwrap();
    assert_eq!(world.bond_count(), 2);
    assert_steady(world, 100_000);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8,
        rng_seed: proptest::test_runner::RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_small_block_is_steady_about_any_axis(
        counts in (2..4usize, 1..3usize, 1..3usize),
        turn in prop::array::uniform3(-3e-3..3e-3),
        damping in prop::sample::select(vec![0.0, 0.3]),
    ) {
        let model = beam().damping_ratio(damping);
        assert_steady(block::<f64>(plain(), &model, counts.into(), turn.into()), 20_000);
    }
}
