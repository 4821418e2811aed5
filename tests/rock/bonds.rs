//! Intact bonds.

use std::f64::consts::{PI, TAU};

use grainfall::bond::{Bond, BondLoad, BondModel, ParallelBond, PointBond};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::{Axis, Ball};
use grainfall::integrator::Trapezoid;
use grainfall::law::Stiffness;
use grainfall::{Dimensions, Float, Locks, Sphere, Vector3, Wall, World};
use proptest::prelude::*;

use crate::rock::scenes::*;

fn cement() -> ParallelBond {
    ParallelBond::new(1e8)
}

#[test]
fn a_bond_is_free_of_stress_as_made() {
    for dimensions in SPACES {
        for spacing in [1.5, 2.0, 2.5] {
            let (mut world, stone) = with_stone(springs::<f64>(dimensions).build());
            let [a, b, c] = row(&mut world, stone, spacing * RADIUS, Locks::empty());
            world.refresh().unwrap();
            world.add_bond(a, b, &cement()).unwrap();
            world.add_bond(c, b, &PointBond::new(1e6, 1e6)).unwrap();
            assert!(world.contacts().is_empty());
            world.run_steps(50).unwrap();
            assert_eq!((world.bond_count(), mechanical_energy(&world)), (2, 0.0));
        }
    }
}

#[test]
fn a_point_bond_has_its_three_stiffnesses() {
    for (shift, expected) in
        [([1e-6, 0.0], [-2.0, 0.0]), ([-1e-6, 0.0], [5.0, 0.0]), ([0.0, 1e-6], [0.0, -3.0])]
    {
        let (mut world, stone) = with_stone(springs::<f64>(DISCS).build());
        let [a, b] = row(&mut world, stone, 2.0 * RADIUS, Locks::ALL);
        world.add_bond(a, b, &PointBond::new(5e6, 3e6).tension_stiffness(2e6)).unwrap();
        world
            .particle_mut(b)
            .unwrap()
            .set_position([2.0 * RADIUS + shift[0], shift[1], 0.0])
            .unwrap();
        world.refresh().unwrap();
        let force = world.particle(b).unwrap().force();
        assert!((force - Vector3::new(expected[0], expected[1], 0.0)).norm() < 1e-3, "{force}");
        let bond = world.bond(b, a).unwrap();
        assert!((bond.force() + force).norm() < 1e-9);
        assert!((bond.point().x - RADIUS).abs() < 1e-6);
        close(bond.energy(), 0.5e-6 * force.norm(), 1e-3);
    }
}

#[test]
fn the_dashpot_is_the_stated_fraction_of_critical() {
    let (ratio, rate) = (0.2f64, (2.0 * STIFFNESS / mass(DISCS)).sqrt());
    let period = TAU / (rate * (1.0 - ratio * ratio).sqrt());
    let builder = springs::<f64>(DISCS).time_step(period / 400.0).integrator(Trapezoid::new());
    let (mut world, stone) = with_stone(builder.build());
    let [a, b] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
    world.add_bond(a, b, &PointBond::new(STIFFNESS, STIFFNESS).damping_ratio(ratio)).unwrap();
    world.particle_mut(b).unwrap().set_position([2.001 * RADIUS, 0.0, 0.0]).unwrap();
    world.run_steps(400).unwrap();
    let stretch = world.bond(a, b).unwrap().kinematics().stretch();
    close(stretch, 0.001 * RADIUS * (-ratio * rate * period).exp(), 1e-3);
}

#[test]
fn a_pair_that_turns_as_one_body_has_no_load() {
    let (spin, steps) = (Vector3::new(3.0, -4.0, 5.0), 2000);
    let step = TAU / spin.norm() / steps as f64;
    let builder = springs::<f64>(Dimensions::Three).time_step(step).allow_unstable_time_step();
    let (mut world, stone) = with_stone(builder.build());
    let arms = [Vector3::new(0.01, 0.02, 0.0), Vector3::new(0.04, 0.02, 0.01)];
    let spheres = [0, 1].map(|k| Sphere::new(RADIUS * (1.0 + k as f64), stone).position(arms[k]));
    let ids = world.insert_all(spheres.map(|sphere| sphere.spin(spin).locks(Locks::ALL))).unwrap();
    world.add_bond(ids[0], ids[1], &cement()).unwrap();
    for count in 1..=steps {
        let turn = grainfall::UnitQuaternion::from_scaled_axis(spin * step * count as f64);
        for (&id, arm) in ids.iter().zip(arms) {
            let velocity = (turn * arm - world.particle(id).unwrap().position()) / step;
            world.particle_mut(id).unwrap().set_velocity(velocity).unwrap();
        }
        world.step().unwrap();
        let bond = *world.bond(ids[0], ids[1]).unwrap().kinematics();
        // The error of second order in the step, where one of first order would be 3e-3 radii.
        assert!(bond.shear().norm() < 1e-5 * RADIUS, "{bond:?}");
        assert!(bond.stretch().abs() + bond.bend().norm() + bond.twist().abs() < 1e-12);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn swapping_handles_changes_nothing_and_momenta_are_kept(
        velocity in prop::array::uniform3(-1.0..1.0f64),
        spin in prop::array::uniform3(-50.0..50.0f64),
        size in 0.5..3.0f64,
        parallel: bool,
    ) {
        let run = |swap: bool| {
            let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).time_step(1e-6).build());
            let moving = Sphere::new(RADIUS, stone).velocity(velocity).spin(spin);
            let still = Sphere::new(size * RADIUS, stone).position(Vector3::new(0.6, 0.0, 0.8) * (size + 1.1) * RADIUS);
            let ids = world.insert_all(if swap { [still, moving] } else { [moving, still] }).unwrap();
            if parallel {
                world.add_bond(ids[0], ids[1], &cement().damping_ratio(0.1)).unwrap();
            } else {
                world.add_bond(ids[0], ids[1], &PointBond::new(1e6, 5e5).damping_ratio(0.1)).unwrap();
            }
            let before = (world.momentum(), world.angular_momentum());
            world.run_steps(300).unwrap();
            assert!((world.momentum() - before.0).norm() < 1e-14);
            assert!((world.angular_momentum() - before.1).norm() < 1e-15);
            let grain = world.particle(ids[usize::from(swap)]).unwrap();
            (grain.velocity(), grain.spin())
        };
        let (plain, swapped) = (run(false), run(true));
        prop_assert!((plain.0 - Vector3::from(velocity)).norm() > 1e-3);
        prop_assert!((plain.0 - swapped.0).norm() < 1e-10 && (plain.1 - swapped.1).norm() < 1e-8);
    }
}

#[test]
fn a_bonded_block_keeps_its_energy() {
    fn check<F: Float>(dimensions: Dimensions, depth: usize) {
        let (mut world, stone) = with_stone(springs::<F>(dimensions).build());
        world.insert_all(block([3, 3, depth], stone, 0.1, 1)).unwrap();
        let made = world.add_bonds_within(0.05 * RADIUS, &cement()).unwrap();
        assert_eq!(made, if depth == 1 { 12 } else { 54 });
        assert_eq!(world.add_bonds_within(0.05 * RADIUS, &cement()).unwrap(), 0);
        let before = mechanical_energy(&world);
        world.run_steps(1500).unwrap();
        // Verlet's bounded error is (ω Δt)²/4 of a mode's energy, at most 2.3% at the default step.
        close(mechanical_energy(&world), before, 0.023);
    }
    check::<f64>(Dimensions::Three, 3);
    check::<f32>(Dimensions::Three, 3);
    check::<f32>(DISCS, 1);
}

#[test]
fn bonds_count_in_the_time_step() {
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    let [a, b] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
    world.add_bond(a, b, &PointBond::new(1e9, 1e6)).unwrap();
    close(
        world.critical_time_step().unwrap(),
        2.0 * (0.5 * mass(Dimensions::Three) / 1e9).sqrt(),
        1e-12,
    );

    // Up to 26 bonds a grain: the advice holds for the network, not only for one bond.
    let (mut world, stone) = with_stone(springs::<f64>(Dimensions::Three).build());
    world.insert_all(block([3, 3, 3], stone, 0.01, 2)).unwrap();
    world.add_bonds_within(1.6 * RADIUS, &ParallelBond::new(1e10)).unwrap();
    world.set_time_step(0.99 * world.critical_time_step().unwrap()).unwrap();
    let before = world.kinetic_energy();
    world.run_steps(500).unwrap();
    assert!(mechanical_energy(&world) < 2.0 * before);
}

#[test]
fn a_bond_across_a_periodic_face_equals_one_in_the_middle() {
    let run = |start: f64| {
        let (mut world, stone) =
            with_stone(springs::<f64>(Dimensions::Three).periodic(Axis::X, 0.0, 0.2).build());
        let first =
            Sphere::new(RADIUS, stone).position([start, 0.0, 0.0]).velocity([1.0, 0.2, 0.0]);
        let second = Sphere::new(RADIUS, stone).position([(start + 0.02) % 0.2, 0.0, 0.0]);
        let ids = world.insert_all([first, second]).unwrap();
        assert_eq!(world.add_bonds_within(0.0, &cement()).unwrap(), 1);
        world.run_steps(2000).unwrap();
        world.particle(ids[1]).unwrap().velocity()
    };
    assert!((run(0.195) - run(0.05)).norm() < 1e-8);
}

#[test]
fn members_of_clumps_and_walls_can_be_bonded() {
    let (mut world, stone) =
        with_stone(springs::<f64>(Dimensions::Three).gravity([0.0, 0.0, -10.0]).build());
    let wall = world.add_wall(Wall::rough([Sphere::new(RADIUS, stone)])).unwrap();
    let balls = [0.5, -0.5].map(|z| Ball::new(Vector3::new(0.0, 0.0, z * RADIUS), RADIUS));
    let clump =
        Clump::new(&ClumpTemplate::new(&balls).unwrap(), stone).position([0.0, 0.0, -2.5 * RADIUS]);
    let clump = world.insert_clump(clump).unwrap();
    assert_eq!(world.add_bonds_within(0.01 * RADIUS, &cement().damping_ratio(0.7)).unwrap(), 1);
    assert_eq!(world.fragments().len(), 1);
    world.run_for(0.005).unwrap();
    close(
        world.wall(wall).unwrap().force().z,
        -10.0 * DENSITY * 9.0 * PI / 4.0 * RADIUS.powi(3),
        1e-2,
    );
    let members = world.clump(clump).unwrap().members().to_vec();
    assert!(world.add_bond(members[0], members[1], &cement()).is_err());
    world.remove_clump(clump).unwrap();
    world.step().unwrap();
    assert_eq!((world.bond_count(), world.bond_breaks().len()), (0, 0));
}

/// A spring that counts the time it has held.
struct Ageing;

impl BondModel<f64> for Ageing {
    type State = f64;

    fn make(&self, _: &Bond<f64>) -> grainfall::Result<f64> {
        Ok(0.0)
    }

    fn respond(age: &mut f64, bond: &Bond<f64>) -> BondLoad<f64> {
        *age += bond.contact().elapsed();
        BondLoad::new(STIFFNESS * bond.stretch(), Vector3::zeros(), 0.0)
    }

    fn stiffness(_: &f64, _: &Bond<f64>) -> [Stiffness<f64>; 4] {
        [STIFFNESS, 0.0, 0.0, 0.0].map(|spring| Stiffness::new(spring, 0.0))
    }
}

#[test]
fn trials_and_queries_leave_a_users_state_alone() {
    let (mut world, stone) =
        with_stone(World::<f64>::builder().integrator(Trapezoid::new()).build());
    let [a, b] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
    world.add_bond(a, b, &Ageing).unwrap();
    world.particle_mut(b).unwrap().set_velocity([0.1, 0.0, 0.0]).unwrap();
    world.run_until(1e-3, |world| world.bonds().any(|bond| bond.force().norm() > 1e9)).unwrap();
    let bond = world.bond(a, b).unwrap();
    close(bond.state::<Ageing>().unwrap(), world.time(), 1e-12);
    assert!(bond.state::<PointBond>().is_none());
}

#[test]
fn a_porous_specimen_gets_the_bulk_density() {
    for dimensions in SPACES {
        let (mut world, stone) = with_stone(springs::<f64>(dimensions).build());
        let grains = world.insert_all(block([4, 4, 1], stone, 0.0, 3)).unwrap();
        let gyration =
            |world: &World| world.particles().map(|p| p.inertia() / p.mass()).sum::<f64>();
        let before = gyration(&world);
        let density = world.set_bulk_density(&grains, 2e-4, 2700.0).unwrap();
        close(world.particles().map(|grain| grain.mass()).sum(), 2e-4 * 2700.0, 1e-12);
        close(gyration(&world), before, 1e-12);
        let grain = world.particle(grains[5]).unwrap();
        let scale = (grain.radius() / RADIUS).powi(if dimensions == DISCS { 2 } else { 3 });
        close(grain.mass(), mass(dimensions) * scale * density / DENSITY, 1e-12);
    }
}
