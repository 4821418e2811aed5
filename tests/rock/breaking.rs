//! Breaks, and what follows them.

use std::f64::consts::PI;

use grainfall::bond::{BondModel, BreakMode, ParallelBond, PointBond};
use grainfall::integrator::Trapezoid;
use grainfall::law::normal::Linear;
use grainfall::measure::ContactEventKind::{Began, Ended};
use grainfall::thermal::{Bar, Heat};
use grainfall::{Checkpoint, Dimensions, Float, Locks, ParticleId, Sphere, World};

use crate::rock::scenes::*;

/// Moves a bonded pair in opposite senses until the bond breaks. Returns the mode, and the largest
/// force and torque that the first grain felt.
fn break_pair<F: Float>(
    dimensions: Dimensions,
    model: &impl BondModel<F>,
    velocity: [f64; 3],
    spin: [f64; 3],
) -> (BreakMode, f64, f64) {
    let (mut world, stone) = with_stone(springs::<F>(dimensions).time_step(1e-5).build());
    let [a, b] = row(&mut world, stone, 2.0 * RADIUS, Locks::ALL);
    world.add_bond(a, b, model).unwrap();
    for (id, sense) in [(a, -1.0), (b, 1.0)] {
        world.particle_mut(id).unwrap().set_velocity(velocity.map(|v| F::of(sense * v))).unwrap();
        world.particle_mut(id).unwrap().set_spin(spin.map(|w| F::of(sense * w))).unwrap();
    }
    let (mut force, mut torque) = (0.0f64, 0.0f64);
    let broke = world.run_until(0.2, |world| {
        force = force.max(world.particle(a).unwrap().force().norm().as_f64());
        torque = torque.max(world.particle(a).unwrap().torque().norm().as_f64());
        world.bond_count() == 0
    });
    assert!(broke.unwrap());
    let [event] = world.bond_breaks() else { panic!("one break") };
    assert_eq!((event.first, event.second, event.time), (a, b, world.time()));
    assert!((event.point.x - RADIUS).abs() < 1e-3 * RADIUS && event.normal.x < -0.99);
    assert!(event.released_energy > 0.0);
    (event.mode, force, torque)
}

/// Each load rises over more than 500 steps, so the last that holds is within 0.2% of the limit.
fn check_strengths<F: Float>(dimensions: Dimensions) {
    let check = |found: (BreakMode, f64, f64), mode, limit: f64| {
        assert_eq!(found.0, mode);
        let is_moment = matches!(mode, BreakMode::Bending | BreakMode::Twist);
        close(if is_moment { found.2 } else { found.1 }, limit, 3e-3);
    };
    let (pull, push_aside, still) = ([1e-3, 0.0, 0.0], [0.0, 1e-3, 0.0], [0.0; 3]);
    let point = PointBond::new(1e6, 5e5).strengths(20.0, 30.0);
    check(break_pair::<F>(dimensions, &point, pull, still), BreakMode::Tension, 20.0);
    check(break_pair::<F>(dimensions, &point, push_aside, still), BreakMode::Shear, 30.0);

    let (beam, radius) =
        (ParallelBond::new(1e8).radius_ratio(0.8).strengths(1e5, 5e4), 0.8 * RADIUS);
    let (area, section_modulus) = if dimensions == DISCS {
        (2.0 * radius * THICKNESS, THICKNESS * (2.0 * radius).powi(2) / 6.0)
    } else {
        (PI * radius * radius, PI * radius.powi(3) / 4.0)
    };
    check(break_pair::<F>(dimensions, &beam, pull, still), BreakMode::Tension, 1e5 * area);
    check(break_pair::<F>(dimensions, &beam, push_aside, still), BreakMode::Shear, 5e4 * area);
    check(
        break_pair::<F>(dimensions, &beam, still, [0.0, 0.0, 0.1]),
        BreakMode::Bending,
        1e5 * section_modulus,
    );
    if dimensions == Dimensions::Three {
        check(
            break_pair::<F>(dimensions, &beam, still, [0.1, 0.0, 0.0]),
            BreakMode::Twist,
            1e5 * section_modulus,
        );
    }
}

#[test]
fn a_bond_breaks_at_its_stated_load_in_each_mode() {
    SPACES.into_iter().for_each(check_strengths::<f64>);
    check_strengths::<f32>(Dimensions::Three);
}

#[test]
fn a_broken_pair_collides_and_never_heals() {
    // At once, and after the lists have been rebuilt.
    for wait in [5, 600] {
        let (mut world, stone) =
            with_stone(springs::<f64>(Dimensions::Three).time_step(2e-6).build());
        let [a, b] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
        world.add_bond(a, b, &PointBond::new(1e6, 1e6).strengths(1.0, 1.0)).unwrap();
        world.particle_mut(b).unwrap().set_velocity([0.1, 0.0, 0.0]).unwrap();
        assert!(world.run_until(1e-3, |world| world.bond_count() == 0).unwrap());
        world.run_steps(wait).unwrap();
        world.particle_mut(a).unwrap().set_velocity([1.0, 0.0, 0.0]).unwrap();
        world.particle_mut(b).unwrap().set_velocity([0.0; 3]).unwrap();
        assert!(world.run_until(1e-3, |world| world.contacts().get(a, b).is_some()).unwrap());
        world.run_for(1e-3).unwrap();
        close(world.particle(b).unwrap().velocity().x, 1.0, 1e-3);
        assert_eq!((world.bond_count(), world.bond_breaks().len()), (0, 1));
        assert_eq!(world.fragments(), [[a], [b]]);
    }
}

/// A pair bonded at `spacing`, pressed by 10 µm and then sheared until it breaks. Returns the
/// normal force just before.
fn shear_under_load(
    world: &mut World,
    [a, b]: [ParticleId; 2],
    spacing: f64,
    stiffness: f64,
) -> f64 {
    world.add_bond(a, b, &PointBond::new(stiffness, 1e6).strengths(1.0, 1.0)).unwrap();
    world.particle_mut(b).unwrap().set_position([spacing - 1e-5, 0.0, 0.0]).unwrap();
    world.particle_mut(b).unwrap().set_velocity([0.0, 1e-3, 0.0]).unwrap();
    assert!(world.run_until(1.0, |world| world.bond_count() == 0).unwrap());
    stiffness * 1e-5
}

#[test]
fn the_contact_takes_over_the_load_of_a_bond_of_its_stiffness() {
    for spacing in [2.0 * RADIUS, 1.8 * RADIUS] {
        let (mut world, stone) = with_stone(springs::<f64>(DISCS).build());
        let [a, b] = row(&mut world, stone, spacing, Locks::ALL);
        let force = shear_under_load(&mut world, [a, b], spacing, STIFFNESS);
        close(world.particle(b).unwrap().force().x, force, 1e-3);
        close(world.contacts().get(a, b).unwrap().energy().normal, 0.5e-5 * force, 1e-3);
        // Only the shear spring's energy is let go.
        close(world.bond_breaks()[0].released_energy, 0.5 / 1e6, 0.05);
        world.run_for(0.01).unwrap();
        let response = *world.contacts().get(a, b).unwrap().response();
        close(response.tangential.norm(), FRICTION * response.repulsion, 1e-6);
        close(response.repulsion, force, 1e-2);
    }
}

#[test]
fn a_break_creates_no_energy_whatever_the_overlap_and_the_law() {
    for (spacing, stiffness) in [(1.5, 1e4), (1.9, 1e5), (2.0, 1e3), (1.9, 1e8), (2.2, 1e6)] {
        let (mut world, stone) = with_stone(World::<f64>::builder().time_step(1e-5).build());
        let [a, b] = row(&mut world, stone, spacing * RADIUS, Locks::ALL);
        let force = shear_under_load(&mut world, [a, b], spacing * RADIUS, stiffness);
        let stored = world.contacts().get(a, b).map_or(0.0, |contact| contact.energy().normal);
        // The shear spring breaks within one step of 0.01 N beyond its strength.
        let in_bond = 0.5e-5 * force + 0.5 * 1.01 * 1.01 / 1e6;
        assert!(stored <= in_bond, "{stored} from {in_bond}");
        assert!(world.particle(b).unwrap().force().x <= 1.001 * force);
        assert_eq!(stored > 0.0, spacing <= 2.0);
    }
}

#[test]
fn a_cut_bond_lets_overlapping_grains_rest() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let [a, b] = row(&mut world, stone, 1.5 * RADIUS, Locks::empty());
    world.add_bond(a, b, &ParallelBond::new(1e8)).unwrap();
    world.remove_bond(b, a).unwrap();
    world.run_steps(600).unwrap();
    assert_eq!((world.kinetic_energy(), world.bond_breaks().len()), (0.0, 0));
    world.remove(a).unwrap();
    world.step().unwrap();
}

fn saved_and_restored(world: &World) -> World {
    let (mut saved, mut copy) = (Vec::new(), springs::<f64>(Dimensions::Three).build().unwrap());
    world.write_checkpoint(&mut saved).unwrap();
    copy.restore(Checkpoint::read(&saved[..]).unwrap()).unwrap();
    copy
}

#[test]
fn a_hidden_overlap_shrinks_never_grows_and_outlasts_edits_and_checkpoints() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let [a, b] = row(&mut world, stone, 1.5 * RADIUS, Locks::ALL);
    // The pair has history as it is bonded, and is cut before the lists have dropped that.
    world.step().unwrap();
    for _ in 0..2 {
        world.add_bond(a, b, &ParallelBond::new(1e8)).unwrap();
        world.remove_bond(a, b).unwrap();
    }
    world = saved_and_restored(&world);
    for (spacing, shown) in
        [(1.5, 0.0), (1.4, 0.1), (1.8, 0.0), (1.5, 0.3), (1.7, 0.1), (2.1, 0.0), (1.9, 0.1)]
    {
        world.particle_mut(b).unwrap().set_position([spacing * RADIUS, 0.0, 0.0]).unwrap();
        world.run_steps(2).unwrap();
        let force = world.particle(b).unwrap().force().x;
        assert!((force - STIFFNESS * shown * RADIUS).abs() < 1e-6, "{force} at {spacing}");
        let overlap = world.contacts().get(a, b).map(|contact| contact.overlap());
        assert_eq!(overlap.is_some(), shown > 0.0);
        assert!((overlap.unwrap_or(0.0) - shown * RADIUS).abs() < 1e-12);
        let other = world.insert(Sphere::new(RADIUS, stone).position([0.0, 1.0, 0.0])).unwrap();
        world = saved_and_restored(&world);
        world.remove(other).unwrap();
    }
}

#[test]
fn a_pair_whose_whole_overlap_is_hidden_is_no_contact_and_keeps_no_friction() {
    let damped = springs::<f64>(Dimensions::Three).normal(Linear::with_dashpot(STIFFNESS, 10.0));
    let (mut world, stone) = with_stone(damped.time_step(1e-6).build());
    let [a, b] = row(&mut world, stone, 1.5 * RADIUS, Locks::ALL);
    world.add_bond(a, b, &ParallelBond::new(1e8)).and(world.remove_bond(a, b)).unwrap();
    world.start_contact_events();
    let mut drive = |velocity: [f64; 3], steps| {
        world.particle_mut(b).unwrap().set_velocity(velocity).unwrap();
        world.refresh().unwrap();
        world.run_steps(steps).unwrap();
        let force = world.particle(b).unwrap().force();
        assert_eq!(world.contacts().len(), usize::from(force.norm() > 0.0));
        force
    };
    assert_eq!(drive([-0.1, 0.0, 0.0], 0).norm(), 0.0);
    assert!(drive([-0.1, 0.02, 0.0], 10).y < -0.1);
    assert_eq!(drive([0.1, 0.0, 0.0], 20).norm(), 0.0);
    let again = drive([-0.1, 0.0, 0.0], 10);
    // A spring of 1 µm, and the dashpot.
    close(again.x, STIFFNESS * 1e-6 + 10.0 * 0.1, 1e-6);
    assert!(again.y.abs() < 1e-3);
    let kinds: Vec<_> = world.contact_events().iter().map(|event| event.kind).collect();
    assert_eq!(kinds, [Began, Ended, Began]);
}

#[test]
fn a_cut_pair_can_be_bonded_again_or_lose_a_grain_before_the_next_step() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let [a, b, c] = row(&mut world, stone, 1.5 * RADIUS, Locks::ALL);
    world.add_bonds_within(0.0, &PointBond::new(1e3, 1e3)).unwrap();
    world.step().unwrap();
    world.remove_bond(a, b).and(world.remove_bond(b, c)).unwrap();
    world.add_bond(a, b, &PointBond::new(2e3, 1e3)).unwrap();
    world.remove(c).unwrap();
    let mut world = saved_and_restored(&world);
    world.particle_mut(b).unwrap().set_position([1.4 * RADIUS, 0.0, 0.0]).unwrap();
    world.step().unwrap();
    close(world.particle(b).unwrap().force().x, 2e3 * 0.1 * RADIUS, 1e-9);
    assert!(world.contacts().is_empty());
}

/// Both arms must end at one point, though the law is shown less than the true overlap.
#[test]
fn friction_in_a_deep_broken_pair_keeps_angular_momentum() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let a = world.insert(Sphere::new(RADIUS, stone).spin([0.0, 30.0, 80.0])).unwrap();
    let small = Sphere::new(0.6 * RADIUS, stone).position([1.2 * RADIUS, 0.0, 0.0]);
    let b = world.insert(small.velocity([-1.0, 0.5, 0.0])).unwrap();
    world.add_bond(a, b, &PointBond::new(1e6, 1e6).strengths(1e-3, 1e-3)).unwrap();
    let (before, energy) = (world.angular_momentum(), world.kinetic_energy());
    world.run_for(1e-3).unwrap();
    assert!(world.particle(b).unwrap().spin().norm() > 1.0 && world.bond_count() == 0);
    assert!((world.angular_momentum() - before).norm() < 1e-10 * before.norm());
    assert!(world.kinetic_energy() < energy);
}

#[test]
fn a_shattering_block_accounts_for_its_energy() {
    for implicit in [false, true] {
        let builder = springs::<f64>(Dimensions::Three).tangential(()).time_step(2e-6);
        let builder = if implicit { builder.integrator(Trapezoid::new()) } else { builder };
        let (mut world, stone) = with_stone(builder.build());
        world.insert_all(block([3, 3, 3], stone, 1.0, 4)).unwrap();
        world.add_bonds_within(0.05 * RADIUS, &ParallelBond::new(1e8).strengths(1e5, 1e5)).unwrap();
        let before = mechanical_energy(&world);
        world.run_steps(600).unwrap();
        let released: f64 = world.bond_breaks().iter().map(|event| event.released_energy).sum();
        assert!(world.bond_breaks().len() > 20 && released > 0.05 * before);
        // A bond does no work in the half step before it breaks, which is 1% of its loading.
        close(mechanical_energy(&world) + released, before, 0.02);
    }
}

#[test]
fn fragments_follow_the_intact_bonds() {
    let (mut world, stone) = with_stone(springs::<f64>(DISCS).build());
    let ids: [_; 7] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
    let choose = |first: grainfall::Particle<'_, f64>| {
        (first.id() != ids[1]).then(|| PointBond::new(1e6, 1e6))
    };
    assert_eq!(world.add_bonds_where(0.0, |first, _| choose(first)).unwrap(), 5);
    assert_eq!(world.fragments(), [&ids[2..], &ids[..2]]);
    world.remove(ids[3]).unwrap();
    assert_eq!(world.fragments(), [&ids[4..], &ids[..2], &ids[2..3]]);
    // The next grain reuses the index, and inherits nothing.
    let new = world.insert(Sphere::new(RADIUS, stone).position([5.9 * RADIUS, 0.0, 0.0])).unwrap();
    world.refresh().unwrap();
    assert!(world.bond(ids[2], new).is_none() && world.contacts().get(ids[2], new).is_some());
}

#[test]
fn breaks_and_heat_do_not_depend_on_threads_or_clones() {
    let run = |threads: usize| {
        let (mut world, stone) = with_stone(springs::<f64>(DISCS).threads(threads).build());
        world.insert_all(block([46, 46, 1], stone, 1.0, 5)).unwrap();
        world.add_bonds_within(0.05 * RADIUS, &ParallelBond::new(1e8).strengths(1e5, 1e5)).unwrap();
        world.set_heat(Heat::new().friction_share(1.0).conduction(Bar::new()).interval(7)).unwrap();
        world.run_steps(30).unwrap();
        let mut world = if threads == 1 { world } else { world.clone() };
        world.run_steps(30).unwrap();
        let grains: Vec<_> =
            world.particles().map(|grain| (grain.position(), grain.temperature())).collect();
        (world.bond_breaks().to_vec(), grains, world.heat_balance())
    };
    let single = run(1);
    assert!(single.0.len() > 100 && single.2.friction > 0.0);
    assert!(single.0.is_sorted_by_key(|event| (event.time, event.first, event.second)));
    assert!(single == run(3));
}
