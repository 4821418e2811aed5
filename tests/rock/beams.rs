//! A chain of parallel bonds against Euler–Bernoulli theory.

use std::f64::consts::PI;

use grainfall::bond::ParallelBond;
use grainfall::{Dimensions, Locks, Vector3};

use crate::rock::scenes::*;

const MODULUS: f64 = 1e9;
const POISSON: f64 = 0.25;
const LENGTH: f64 = 10.0 * 2.0 * RADIUS;

/// The displacement and rotation of the tip of a clamped chain at rest under a load there.
fn tip_motion(dimensions: Dimensions, force: [f64; 3], torque: [f64; 3]) -> [Vector3<f64>; 2] {
    let (mut world, stone) = with_stone(springs::<f64>(dimensions).track_orientation().build());
    let chain: [_; 11] = row(&mut world, stone, 2.0 * RADIUS, Locks::empty());
    world.particle_mut(chain[0]).unwrap().set_locks(Locks::ALL);
    world
        .add_bonds_within(0.0, &ParallelBond::new(MODULUS).stiffness_ratio(2.0 * (1.0 + POISSON)))
        .unwrap();
    world.set_time_step(0.9 * world.critical_time_step().unwrap()).unwrap();
    world.particle_mut(chain[10]).unwrap().set_applied_force(force).unwrap();
    world.particle_mut(chain[10]).unwrap().set_applied_torque(torque).unwrap();
    // Stopping the chain at each peak of its kinetic energy brings it to rest.
    let (mut last, mut highest) = (0.0, 0.0f64);
    loop {
        world.step().unwrap();
        let kinetic = world.kinetic_energy();
        highest = highest.max(kinetic);
        if std::mem::replace(&mut last, kinetic) <= kinetic {
            continue;
        }
        if kinetic < 1e-12 * highest {
            break;
        }
        assert!(world.steps() < 200_000);
        for id in chain {
            world.particle_mut(id).unwrap().set_velocity([0.0; 3]).unwrap();
            world.particle_mut(id).unwrap().set_spin([0.0; 3]).unwrap();
        }
        last = 0.0;
    }
    let tip = world.particle(chain[10]).unwrap();
    [tip.position() - Vector3::x() * LENGTH, tip.orientation().unwrap().scaled_axis()]
}

#[test]
fn a_chain_has_the_stiffness_of_a_beam() {
    let round = (PI * RADIUS.powi(2), PI * RADIUS.powi(4) / 4.0);
    let flat = (2.0 * RADIUS * THICKNESS, THICKNESS * (2.0 * RADIUS).powi(3) / 12.0);
    for (dimensions, (area, inertia)) in [(Dimensions::Three, round), (DISCS, flat)] {
        let [pulled, _] = tip_motion(dimensions, [1.0, 0.0, 0.0], [0.0; 3]);
        close(pulled.x, LENGTH / (MODULUS * area), 1e-3);
        let [pushed, slope] = tip_motion(dimensions, [0.0, 0.1, 0.0], [0.0; 3]);
        close(pushed.y, 0.1 * LENGTH.powi(3) / (3.0 * MODULUS * inertia), 0.02);
        close(slope.z, 0.1 * LENGTH.powi(2) / (2.0 * MODULUS * inertia), 1e-3);
        println!("{dimensions:?}: {}", pushed.y * 3.0 * MODULUS * inertia / (0.1 * LENGTH.powi(3)));
        let [_, bent] = tip_motion(dimensions, [0.0; 3], [0.0, 0.0, 0.01]);
        close(bent.z, 0.01 * LENGTH / (MODULUS * inertia), 1e-3);
    }
    let [_, twisted] = tip_motion(Dimensions::Three, [0.0; 3], [0.01, 0.0, 0.0]);
    close(twisted.x, 0.01 * LENGTH * 2.0 * (1.0 + POISSON) / (MODULUS * 2.0 * round.1), 1e-3);
}
