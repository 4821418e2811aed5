//! Many bonds at once: several models, tiles and blocks, and breaks that thin them.

use grainfall::bond::{Bond, BondLoad, BondModel, BreakMode, ParallelBond, PointBond};
use grainfall::geometry::Axis;
use grainfall::law::Stiffness;
use grainfall::{Checkpoint, Dimensions, Float, Locks, Sphere, Vector3, World};

use crate::rock::scenes::*;

/// A sheet of two blocks that closes on itself along x. Its two models are first used in the order
/// that a checkpoint does not give them.
fn sheet<F: Float>(threads: usize, strength: f64) -> World<F> {
    let builder = springs::<F>(DISCS).periodic(Axis::X, -RADIUS, 91.0 * RADIUS).threads(threads);
    let (mut world, stone) = with_stone(builder.build());
    world.insert_all(block([46, 46, 1], stone, 1.0, 6)).unwrap();
    let point = PointBond::new(2e6, 1e6).strengths(6e-4 * strength, 6e-4 * strength);
    let is_odd = |id: grainfall::ParticleId| id.index() % 2 == 1;
    world.add_bonds_where(0.05 * RADIUS, |a, _| is_odd(a.id()).then_some(point)).unwrap();
    let cement = ParallelBond::new(1e8).strengths(strength, strength).damping_ratio(0.1);
    world.add_bonds_within(0.05 * RADIUS, &cement).unwrap();
    world
}

fn motion<F: Float>(world: &World<F>) -> Vec<[Vector3<F>; 3]> {
    world.particles().map(|grain| [grain.position(), grain.velocity(), grain.spin()]).collect()
}

/// A view works out one bond in scalar code, from its stored history.
#[test]
fn each_grain_feels_the_bonds_that_are_listed_and_no_others() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).tangential(()).build());
    // No grains touch, and only springs act.
    let grain = |k: usize| {
        let position = [k % 14, k / 14 % 14, k / 196].map(|k| 2.5 * RADIUS * k as f64);
        let wave = |phase: f64| (k as f64 * phase).sin();
        let velocity = [wave(1.3), wave(2.9), wave(4.1)];
        Sphere::new(RADIUS, stone).position(position).velocity(velocity).spin([wave(0.7); 3])
    };
    let ids = world.insert_all((0..14 * 14 * 11).map(grain)).unwrap();
    let point = PointBond::new(1e6, 5e5).strengths(60.0, 60.0);
    world.add_bonds_where(0.6 * RADIUS, |a, _| (a.id().index() % 3 == 0).then_some(point)).unwrap();
    world.add_bonds_within(0.6 * RADIUS, &ParallelBond::new(1e8).strengths(2e5, 2e5)).unwrap();
    let made = world.bond_count();
    for round in 0..4 {
        world.run_steps(12).unwrap();
        let mut forces = vec![Vector3::zeros(); ids.len()];
        for bond in world.bonds() {
            forces[bond.first().index()] += bond.force();
            forces[bond.second().index()] -= bond.force();
        }
        for grain in world.particles() {
            assert!((grain.force() - forces[grain.id().index()]).norm() < 1e-9);
        }
        // This moves a slot, and so fills all tiles afresh.
        if round == 1 {
            world.remove(ids[700]).unwrap();
        }
    }
    assert!(world.contacts().is_empty());
    let left = world.bond_count();
    assert!((made / 10..2 * made / 3).contains(&left), "{left} of {made}");
}

#[test]
fn a_breaking_sheet_is_the_same_on_any_threads_and_across_checkpoints() {
    fn check<F: Float>() {
        let (mut straight, mut restarted) = (sheet::<F>(1, 1e5), sheet::<F>(3, 1e5));
        let made = straight.bond_count();
        for _ in 0..4 {
            let mut saved = Vec::new();
            restarted.run_steps(15).unwrap();
            restarted.write_checkpoint(&mut saved).unwrap();
            restarted = springs::<F>(DISCS).threads(2).build().unwrap();
            restarted.restore(Checkpoint::read(&saved[..]).unwrap()).unwrap();
        }
        restarted.run_steps(15).unwrap();
        straight.run_steps(75).unwrap();
        let left = straight.bond_count();
        assert!((made / 20..made / 2).contains(&left), "{left} of {made}");
        assert!(straight.contacts().len() > 100);
        assert!(straight.bond_breaks() == restarted.bond_breaks());
        assert!(motion(&straight) == motion(&restarted));
    }
    check::<f64>();
    check::<f32>();
}

/// Pulls with 1 N for each kelvin by which its second grain is the warmer, and melts at 400 K.
#[derive(Clone)]
struct Solder;

impl BondModel<f64> for Solder {
    /// Where its middle last was along x, and when.
    type State = (f64, f64);

    fn make(&self, _: &Bond<f64>) -> grainfall::Result<(f64, f64)> {
        Ok((0.0, 0.0))
    }

    fn respond(seen: &mut (f64, f64), bond: &Bond<f64>) -> BondLoad<f64> {
        let [first, second] = bond.contact().temperatures();
        *seen = (bond.contact().point().x, bond.contact().time());
        assert!(bond.stretch().abs() < 1e-12, "it was shown a bond that does not exist");
        BondLoad::new(second - first, Vector3::zeros(), 0.0)
            .with_failure((first.max(second) > 400.0).then_some(BreakMode::Tension))
    }

    fn stiffness(_: &(f64, f64), _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        [Stiffness::default(); 4]
    }
}

#[test]
fn a_model_sees_its_own_grains_temperatures_and_its_place() {
    let (mut world, stone) = with_stone(springs::<f64>(DISCS).time_step(1e-6).build());
    let ids: [_; 43] = row(&mut world, stone, 3.0 * RADIUS, Locks::ALL);
    for (k, &id) in ids.iter().enumerate() {
        world.set_temperature(id, 300.0 + (k * k) as f64 / 16.0).unwrap();
    }
    world.add_bonds_within(1.1 * RADIUS, &Solder).unwrap();
    world.run_steps(3).unwrap();
    // Grain 40 is at 400 K, and the second difference of k²/16 is 1/8.
    assert_eq!(world.bond_count(), 40);
    for k in 1..40 {
        close(world.particle(ids[k]).unwrap().force().x, 0.125, 1e-12);
        let (x, time) = world.bond(ids[k], ids[k + 1]).unwrap().state::<Solder>().unwrap();
        close(x, (k as f64 + 0.5) * 3.0 * RADIUS, 1e-12);
        assert_eq!(time, world.time());
    }
}
