//! Impacts at the automatic time step, which has some fifteen steps in a collision.

use std::f64::consts::PI;

use grainfall::law::adhesion::{CapillaryBridge, Dmt, StrainAdhesion};
use grainfall::law::normal::Jkr;
use grainfall::law::rolling::{ConstantTorque, RollingAngle};
use grainfall::law::tangential::{CundallStrack, Mindlin};
use grainfall::prelude::*;

fn soft() -> Material {
    let elastic = Material::new("soft").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    elastic.restitution(1.0).friction(0.5)
}

const POWDER: f64 = 25e-6;

/// The least and the greatest restitution, over the phases of a step at which a grain may land.
fn restitutions(empty: &World, speed: f64, on_grain: bool) -> (f64, f64) {
    let each = (0..16).map(|phase| {
        let mut world = empty.clone();
        let soft = world.add_material(soft()).unwrap();
        let below = Sphere::new(2.0 * POWDER, soft).position([0.0, 0.0, -2.0 * POWDER]);
        let below = on_grain.then(|| world.insert(below).unwrap());
        if !on_grain {
            world.add_wall(Wall::new(Plane::floor())).unwrap();
        }
        let falling = Sphere::new(POWDER, soft).velocity([0.0, 0.0, -speed]);
        let grain = world.insert(falling.position([0.0, 0.0, 2.0 * POWDER])).unwrap();
        let gap = speed * world.time_step().unwrap() * (1.0 + (f64::from(phase) + 0.5) / 16.0);
        world.particle_mut(grain).unwrap().set_position([0.0, 0.0, POWDER + gap]).unwrap();
        world.run_steps(400).unwrap();
        let rise = |id| world.particle(id).unwrap().velocity().z;
        (rise(grain) - below.map_or(0.0, rise)) / speed
    });
    each.fold((f64::INFINITY, 0.0), |(least, most), each| (each.min(least), each.max(most)))
}

#[track_caller]
fn assert_restitution(empty: &World, speed: f64, on_grain: bool, expected: f64, tolerance: f64) {
    let (least, most) = restitutions(empty, speed, on_grain);
    let is_near = least > expected - tolerance && most < expected + tolerance;
    assert!(is_near, "{least} to {most} for {expected}, at {speed} m/s");
}

#[test]
fn a_pull_that_jumps_keeps_the_energy_at_any_phase() {
    let dmt = World::builder().adhesion(Dmt::new(0.05)).build().unwrap();
    let binder = |law: StrainAdhesion| World::builder().adhesion(law).build().unwrap();
    let at_touch = binder(StrainAdhesion::new(5e-6, 0.0));
    let under_load = binder(StrainAdhesion::new(5e-5, 0.5).critical_strain(1e-3));
    for on_grain in [false, true] {
        for speed in [0.003, 0.01, 0.1, 0.5] {
            assert_restitution(&dmt, speed, on_grain, 1.0, 0.01);
            assert_restitution(&at_touch, speed, on_grain, 1.0, 0.01);
        }
        for speed in [0.03, 0.1, 0.5] {
            assert_restitution(&under_load, speed, on_grain, 1.0, 0.01);
        }
    }
}

#[test]
fn a_bridge_or_a_neck_takes_its_work_at_any_phase() {
    let mass = 2500.0 * 4.0 / 3.0 * PI * POWDER.powi(3);
    let check = |world: &World, work: f64, tolerance| {
        for ratio in [1.5_f64, 3.0, 10.0] {
            let speed = ratio * (2.0 * work / mass).sqrt();
            assert_restitution(world, speed, false, (1.0 - ratio.powi(-2)).sqrt(), tolerance);
        }
    };
    let (tension, volume) = (0.02, 1e-4 * POWDER.powi(3));
    let pull = |gap: f64| {
        let scaled = gap * (2.0 * POWDER / volume).sqrt();
        4.0 * PI * POWDER * tension / (1.0 + 1.05 * scaled + 2.5 * scaled * scaled)
    };
    let slice = volume.cbrt() / 1e3;
    let work = (0..1000).map(|k| pull((f64::from(k) + 0.5) * slice) * slice).sum();
    check(
        &World::builder().adhesion(CapillaryBridge::new(tension, volume)).build().unwrap(),
        work,
        0.01,
    );
    // Thornton and Ning (1998).
    let work = 7.09 * (0.05_f64.powi(5) * POWDER.powi(4) / (1e7_f64 / 0.91).powi(2)).cbrt();
    check(&World::builder().normal(Jkr::elastic(0.05)).build().unwrap(), work, 0.05);
}

#[test]
fn a_damped_neck_pulls_no_harder_than_its_pull_off_force() {
    let mut world = World::<f64>::builder().normal(Jkr::new(0.1)).build().unwrap();
    let soft = world.add_material(soft().restitution(0.5)).unwrap();
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    let falling = Sphere::new(1e-3, soft).position([0.0, 0.0, 1e-3]).velocity([0.0, 0.0, -0.8]);
    world.insert(falling).unwrap();
    let pulls = (0..40).map(|_| {
        world.step().unwrap();
        world.wall(floor).unwrap().force().z
    });
    approx::assert_relative_eq!(
        pulls.fold(0.0, f64::max),
        1.5 * PI * 0.1 * 1e-3,
        max_relative = 1e-9
    );
}

const BALL: f64 = 1e-3;

fn rolling_worlds(coefficient: f64) -> [World; 2] {
    [
        World::builder().rolling(ConstantTorque::new()).build().unwrap(),
        World::builder().rolling(RollingAngle::new(coefficient.atan())).build().unwrap(),
    ]
}

/// A ball that spins fast enough to roll all through an impact loses `μ_r R` times the normal impulse
/// of its angular momentum, or 2/7 of that to the rolling angle, whose force takes the rest.
#[test]
fn rolling_resistance_acts_in_full_during_an_impact() {
    for coefficient in [0.05, 0.1, 0.3] {
        for (mut world, share) in rolling_worlds(coefficient).into_iter().zip([1.0, 2.0 / 7.0]) {
            let smooth = soft().friction(0.0).rolling_friction(coefficient);
            let smooth = world.add_material(smooth).unwrap();
            world.add_wall(Wall::new(Plane::floor())).unwrap();
            let loss = share * coefficient * 2.5 * 2.0 * 0.3 / BALL;
            let spin = 1.5 * loss;
            let ball = Sphere::new(BALL, smooth).position([0.0, 0.0, BALL]).spin([0.0, spin, 0.0]);
            let ball = world.insert(ball.velocity([spin * BALL, 0.0, -0.3])).unwrap();
            world.run_steps(60).unwrap();
            let lost = spin - world.particle(ball).unwrap().spin().y;
            assert!((lost / loss - 1.0).abs() < 0.03, "{lost} for {loss}, at {coefficient}");
        }
    }
}

/// With more rolling friction than friction a ball cannot start to turn, so it only slides.
#[test]
fn rolling_resistance_holds_during_an_impact() {
    let [mut world, _] = rolling_worlds(0.6);
    let rough = world.add_material(soft().friction(0.1).rolling_friction(0.6)).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    let ball = Sphere::new(BALL, rough).position([0.0, 0.0, BALL]).velocity([0.3, 0.0, -0.3]);
    let ball = world.insert(ball).unwrap();
    // The printed formula chatters, by the spin that its mean torque gives in one step.
    let steps = world.hertz_duration(0.3).unwrap() / world.time_step().unwrap();
    let chatter = 0.6 * 2.5 * 2.0 * 0.3 / BALL / steps;
    world.run_steps(60).unwrap();
    let spin = world.particle(ball).unwrap().spin().y;
    assert!(spin.abs() < chatter, "{spin} against {chatter}");
}

#[test]
fn rolling_resistance_makes_no_energy_in_a_corner() {
    for empty in rolling_worlds(0.9) {
        for spin in [0.1, 10.0, 300.0] {
            let mut world = empty.clone();
            let smooth = world.add_material(soft().friction(0.0).rolling_friction(0.9)).unwrap();
            world
                .add_wall(Wall::new(Cuboid::new([0.0; 3], [1.0; 3], Side::Inside).unwrap()))
                .unwrap();
            let ball = Sphere::new(BALL, smooth).position([BALL; 3]).velocity([-0.1; 3]);
            let ball = world.insert(ball.spin([spin, -0.5 * spin, 0.2 * spin])).unwrap();
            let (energy, spin) = (world.kinetic_energy(), world.particle(ball).unwrap().spin());
            world.run_steps(80).unwrap();
            assert!(world.particle(ball).unwrap().spin().norm() < spin.norm());
            assert!(world.kinetic_energy() < 1.002 * energy);
        }
    }
}

/// A grain that cannot turn, on a gentle slope that shakes along its normal by a fifth of the weight.
#[test]
fn a_spring_that_softens_ratchets_and_a_constant_one_does_not() {
    let (radius, gravity, frequency, cycles) = (5e-3, 9.81, 10.0, 5.0);
    let creep = |mut world: World| {
        world.set_gravity([0.2 * gravity, 0.0, -gravity]).unwrap();
        let soft = world.add_material(soft().restitution(0.5)).unwrap();
        let amplitude = 0.2 * gravity / (2.0 * PI * frequency).powi(2);
        let shake = Motion::vibration([0.0, 0.0, amplitude], frequency, 0.5 * PI);
        world.add_wall(Wall::new(Plane::floor()).motion(shake)).unwrap();
        let grain = Sphere::new(radius, soft).position([0.0, 0.0, 0.999 * radius]);
        let grain = world.insert(grain.locks(Locks::ROTATION)).unwrap();
        let [start, end] = [(); 2].map(|()| {
            world.run_for(cycles / frequency).unwrap();
            world.particle(grain).unwrap().position().x
        });
        (end - start) / cycles
    };
    let weight = 2500.0 * 4.0 / 3.0 * PI * radius.powi(3) * gravity;
    let stiffness =
        |load: f64| 8.0 * 1e7 / (2.6 * 1.7) * (0.75 * load * radius * 0.91 / 1e7).cbrt();
    let expected = 0.2 * weight * (1.0 / stiffness(0.8 * weight) - 1.0 / stiffness(1.2 * weight));
    let mindlin = World::builder().tangential(Mindlin::new().damping_ratio(0.3));
    approx::assert_relative_eq!(creep(mindlin.build().unwrap()), expected, max_relative = 0.03);
    let constant =
        World::builder().tangential(CundallStrack::new(stiffness(weight)).damping_ratio(0.3));
    assert!(creep(constant.build().unwrap()).abs() < 1e-3 * expected);
}
