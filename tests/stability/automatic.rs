use grainfall::Checkpoint;
use grainfall::bond::ParallelBond;
use grainfall::clump::Clump;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::force::{BodyForce, Grain};
use grainfall::law::adhesion::SimplifiedJkr;
use grainfall::prelude::*;

use crate::stability::scenes::*;

/// A disturbance of a state at rest has only its kinetic energy, and so can never have more. Verlet's
/// velocities are exact to the square of the step, for which this leaves room.
const NO_GROWTH: f64 = 1.1;

#[test]
fn a_clump_pressed_on_all_its_members_stays_calm() {
    for (side, strain) in [(3, 0.1), (5, 0.02), (8, 0.05)] {
        assert!(growth(&mut clamped_raft::<f64>(side, strain), 1500).unwrap() < NO_GROWTH);
    }
    assert!(growth(&mut clamped_raft::<f32>(5, 0.02), 1500).unwrap() < NO_GROWTH);
}

#[test]
fn a_crystal_with_strong_dashpots_stays_calm() {
    for (strain, damping) in [(0.05, 1.0), (0.01, 3.0), (0.2, 0.3)] {
        assert!(growth(&mut crystal(2, strain, damping, 1), 1200).unwrap() < NO_GROWTH);
    }
}

#[test]
fn the_step_follows_a_slow_compression_and_recovers_after_it() {
    let mut world = clamped_raft::<f64>(5, 0.0);
    let (loose, lid) = (world.time_step().unwrap(), world.walls().last().unwrap().id());
    let speed = 0.2 * R / (4000.0 * loose);
    world.wall_mut(lid).unwrap().set_velocity([0.0, 0.0, -speed]).unwrap();
    let mut fastest = 0.0f64;
    world
        .run_until(4000.0 * loose, |world| {
            fastest = world.particles().map(|each| each.velocity().norm()).fold(fastest, f64::max);
            false
        })
        .unwrap();
    assert!(fastest < 2.0 * speed, "{fastest} m/s under a lid at {speed} m/s");
    assert!(world.time_step().unwrap() < 0.7 * loose);
    world.wall_mut(lid).unwrap().set_velocity([0.0, 0.0, speed]).unwrap();
    world.run_for(9000.0 * loose).unwrap();
    assert_eq!(world.time_step().unwrap(), loose);
}

#[test]
fn a_rolling_dashpot_only_slows_the_spin_however_the_impact_comes() {
    type Launch = fn(&mut World, ParticleId, WallId, f64) -> grainfall::Result<()>;
    let launches: [Launch; 3] = [
        |world, ball, _, speed| world.particle_mut(ball)?.set_velocity([0.0, 0.0, -speed]),
        |world, _, floor, speed| world.wall_mut(floor)?.set_velocity([0.0, 0.0, speed]),
        |world, _, _, speed| world.set_gravity([0.0, 0.0, -0.5 * speed * speed / (5.0 * R)]),
    ];
    for (way, launch) in launches.into_iter().enumerate() {
        for speed in [1.0, 3.0, 8.0] {
            let (mut world, ball, floor) = viscous_ball(if way == 2 { 5.0 * R } else { 0.1 * R });
            world.run_steps(5).unwrap();
            launch(&mut world, ball, floor, speed).unwrap();
            let is_faster = |world: &World| world.particle(ball).unwrap().spin().norm() > SPIN;
            let duration = 4e-4 + if way == 2 { 10.0 * R / speed } else { 0.0 };
            assert!(!world.run_until(duration, is_faster).unwrap(), "way {way} at {speed} m/s");
            assert!(world.particle(ball).unwrap().spin().norm() < 0.5 * SPIN, "it has struck");
        }
    }
}

#[test]
fn a_rolling_dashpot_only_slows_a_grain_that_is_squeezed() {
    type Squeeze = fn(&mut World, ParticleId) -> grainfall::Result<()>;
    let squeezes: [Squeeze; 3] = [
        |world, ball| world.particle_mut(ball)?.set_applied_force([0.0, 0.0, -0.5]),
        |world, ball| {
            let boulder = Sphere::new(10.0 * R, world.particle(ball)?.material());
            world
                .insert(boulder.position([0.0, 0.0, 12.0 * R]).velocity([0.0, 0.0, -0.2]))
                .map(drop)
        },
        |world, _| {
            let lid = Wall::new(Plane::new([0.0, 0.0, 2.0 * R], [0.0, 0.0, -1.0])?);
            world.add_wall(lid.motion(Motion::translation([0.0, 0.0, -0.2]))).map(drop)
        },
    ];
    for (way, squeeze) in squeezes.into_iter().enumerate() {
        let (mut world, ball, _) = viscous_ball(0.0);
        world.run_steps(3).unwrap();
        squeeze(&mut world, ball).unwrap();
        let is_faster = |world: &World| world.particle(ball).unwrap().spin().norm() > SPIN;
        assert!(!world.run_until(2e-3, is_faster).unwrap(), "way {way}");
        assert!(world.particle(ball).unwrap().position().z < 0.95 * R, "it is deep");
    }
}

#[test]
fn adhesion_that_pulls_a_grain_deep_keeps_the_step_stable() {
    let builder =
        World::<f64>::builder().rolling(grainfall::law::rolling::ViscousRolling::new(10.0));
    let mut world = builder.adhesion(SimplifiedJkr::new(1e6)).build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    let ball = Sphere::new(R, soft).position([0.0, 0.0, 0.999 * R]).spin([0.0, SPIN, 0.0]);
    let ball = world.insert(ball).unwrap();
    let is_faster = |world: &World| world.particle(ball).unwrap().spin().norm() > SPIN;
    assert!(!world.run_until(2e-3, is_faster).unwrap());
    assert!(world.particle(ball).unwrap().position().z < 0.97 * R, "it is deep");
}

#[test]
fn a_contact_just_short_of_a_jump_in_its_pull_does_not_shorten_the_step() {
    let law = grainfall::law::adhesion::StrainAdhesion::new(1.0, 1.0).critical_strain(0.03);
    let step_at = |strain: f64| {
        let mut world = World::<f64>::builder().adhesion(law).build().unwrap();
        let soft = world.add_material(soft()).unwrap();
        let at = |x: f64| Sphere::new(R, soft).position([x, 0.0, 0.0]);
        world.insert_all([at(0.0), at(2.0 * R * (1.0 - strain))]).unwrap();
        world.refresh().unwrap();
        world.time_step().unwrap()
    };
    assert_eq!(step_at(0.03 * 0.9995), step_at(0.03 * 0.99));
}

/// `F = -c |v| v`.
struct QuadraticDrag(f64);

impl BodyForce for QuadraticDrag {
    fn force(&self, grain: &Grain) -> Vector3<f64> {
        grain.velocity() * (-self.0 * grain.velocity().norm())
    }

    fn damping(&self, grain: &Grain) -> f64 {
        2.0 * self.0 * grain.velocity().norm()
    }
}

#[test]
fn drag_that_grows_with_speed_keeps_the_step_stable() {
    let mut world = World::<f64>::builder().normal(()).tangential(()).build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    let ball = world.insert(Sphere::new(R, soft)).unwrap();
    let (mass, gravity, terminal) = (world.particle(ball).unwrap().mass(), 100.0, 0.08);
    world.set_gravity([0.0, 0.0, -gravity]).unwrap();
    world.add_force(QuadraticDrag(mass * gravity / (terminal * terminal))).unwrap();
    world.run_steps(3000).unwrap();
    let speed = -world.particle(ball).unwrap().velocity().z;
    assert!((speed / terminal - 1.0).abs() < 1e-6, "{speed}");
}

/// A spring whose slope cannot be found.
struct Jagged;

impl grainfall::law::NormalModel<f64> for Jagged {
    type Params = ();
    type State = ();

    fn params(&self, _: &grainfall::material::MaterialPair<'_>) -> grainfall::Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), _: &grainfall::law::Contact<f64>) -> f64 {
        f64::NAN
    }
}

#[test]
fn a_law_without_a_stiffness_is_named_with_its_materials() {
    let mut world = World::<f64>::builder().normal(Jagged).tangential(()).build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    world.insert(Sphere::new(R, soft)).unwrap();
    let message = world.time_step().unwrap_err().to_string();
    assert!(message.contains("Jagged") && message.contains("\"soft\""), "{message}");
}

#[test]
fn a_distant_clump_costs_the_others_nothing() {
    let step_of = |has_sphere: bool, side: Option<u32>| {
        let mut world = World::<f64>::builder().build().unwrap();
        let soft = world.add_material(soft()).unwrap();
        if has_sphere {
            world.insert(Sphere::new(0.05 * R, soft).position([1.0, 0.0, 0.0])).unwrap();
        }
        if let Some(side) = side {
            world.insert_clump(Clump::new(&raft(side), soft)).unwrap();
        }
        world.run_steps(300).unwrap();
        world.time_step().unwrap()
    };
    for side in [2, 5, 20] {
        let apart = step_of(true, None).min(step_of(false, Some(side)));
        assert!(step_of(true, Some(side)) > 0.99 * apart, "{side}");
    }
}

#[test]
fn a_bond_from_a_pinned_clump_counts() {
    let mut world = World::<f64>::builder().build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    let pinned = Clump::new(&raft(2), soft).locks(Locks::TRANSLATION).spin([0.0, 0.0, 0.01]);
    let pinned = world.insert_clump(pinned).unwrap();
    let member = world.clump(pinned).unwrap().members()[3];
    let place = world.particle(member).unwrap().position() + Vector3::x() * 2.0 * R;
    let anchor = world.insert(Sphere::new(R, soft).position(place).locks(Locks::ALL)).unwrap();
    world.add_bond(member, anchor, &ParallelBond::new(5e10)).unwrap();
    assert!(growth(&mut world, 500).unwrap() < NO_GROWTH);
}

#[test]
fn an_empty_world_steps_for_the_grains_that_an_inlet_will_add() {
    let mut world = World::<f64>::builder().build().unwrap();
    let (idle, soft) = (world.time_step().unwrap(), world.add_material(soft()).unwrap());
    let nozzle = Region::cuboid([0.0; 3], [2e-4; 3]).unwrap();
    let inlet = Inlet::new(nozzle, Sizes::fixed(4e-5).unwrap(), soft, Rate::Count(5e3));
    let inlet = world.add_inlet(inlet.velocity([0.0, 0.0, -5.0])).unwrap();
    world.add_outlet(Outlet::beyond([0.0, 0.0, -1e-4], [0.0, 0.0, -1.0])).unwrap();
    assert!(!world.run_until(2.1e-3, |world| world.particle_count() > 1).unwrap());
    // One at the start, and then one in each 0.2 ms.
    assert_eq!((world.inlet(inlet).unwrap().count(), world.particle_count()), (11, 0));
    world.remove_inlet(inlet).unwrap();
    assert_eq!(world.time_step().unwrap(), idle);
}

#[test]
fn a_changing_step_is_the_same_however_the_run_is_made() {
    let start = |threads| {
        let mut world = crystal(9, 0.002, 0.0, threads);
        let first = world.particles().next().unwrap().id();
        world.run_steps(3).unwrap();
        world.particle_mut(first).unwrap().set_velocity([4.0, 1.0, 0.0]).unwrap();
        world
    };
    let (mut whole, mut divided) = (start(1), start(2));
    let calm = whole.time_step().unwrap();
    whole.run_steps(300).unwrap();
    assert!(whole.time_step().unwrap() < calm);
    for count in [0, 1, 28, 1, 100, 123, 47] {
        let mut bytes = Vec::new();
        divided.write_checkpoint(&mut bytes).unwrap();
        divided.restore(Checkpoint::read(&bytes[..]).unwrap()).unwrap();
        divided.run_steps(count).unwrap();
    }
    assert!(bits(&whole) == bits(&divided));
}

#[test]
fn a_restart_lengthens_the_step_when_the_whole_run_would() {
    let (mut whole, ball, _) = viscous_ball(0.1 * R);
    whole.set_gravity([0.0, 0.0, -3e3]).unwrap();
    whole.particle_mut(ball).unwrap().set_velocity([0.0, 0.0, -2.0]).unwrap();
    let (mut restarted, mut steps) = (whole.clone(), Vec::new());
    for _ in 0..40 {
        let mut bytes = Vec::new();
        restarted.write_checkpoint(&mut bytes).unwrap();
        restarted.restore(Checkpoint::read(&bytes[..]).unwrap()).unwrap();
        restarted.run_steps(333).unwrap();
        steps.push(restarted.time_step().unwrap());
    }
    whole.run_steps(40 * 333).unwrap();
    assert!(steps.windows(2).any(|pair| pair[1] > pair[0]));
    assert_eq!(bits(&whole), bits(&restarted));
}
