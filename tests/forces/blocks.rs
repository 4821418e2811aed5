//! Body forces and damping in worlds of several tiles and blocks.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::force::{Buoyancy, Damping, Drag, Electric, Grain, Magnetic, Magnus};
use grainfall::geometry::Axis;
use grainfall::{Error, Float, Locks, Sphere, Wall, World, WorldBuilder};

use crate::forces::common::*;

/// Two blocks, each of which ends in a short quad.
const COUNT: usize = 2101;
const PERIOD: f64 = 30.0 * R;

fn wave(k: usize, rates: [f64; 3]) -> V {
    V::from(rates).map(|rate| (rate * k as f64).sin())
}

/// Unequal spheres, `spacing` radii apart, with speeds from 10⁻⁴ to 10² times `speed`.
fn crowd<F: Float>(builder: WorldBuilder<F>, spacing: f64, speed: f64) -> World<F> {
    let mut world = builder.gravity(GRAVITY).periodic(Axis::X, 0.0, PERIOD).build().unwrap();
    let material = world.add_material(foam()).unwrap();
    let grain = |k: usize| {
        let cell = V::new((k % 10) as f64, (k / 10 % 15) as f64, (k / 150) as f64);
        Sphere::new(R * (1.0 - 0.02 * (k % 7) as f64), material)
            .position(cell * spacing * R)
            .velocity(wave(k, [1.1, 2.3, 3.7]) * speed * 10f64.powi((k % 13) as i32 / 2 - 4))
            .spin(wave(k, [0.7, 1.9, 4.3]) * 20.0)
            .charge(1e-3 * (k % 3) as f64)
            .locks(Locks::from_bits_truncate(if k.is_multiple_of(5) { k as u8 } else { 0 }))
    };
    world.insert_all((0..COUNT).map(grain)).unwrap();
    world
}

#[test]
fn each_grain_gets_its_own_force_and_damping() {
    let mut world = crowd(stepping(1e-6), 3.0, 1.0);
    let flow = |at: V, _: f64| V::new(1e-3 * at.z, 0.0, 0.0);
    world.add_force(Drag::reynolds(1000.0, 1e-3).flow(flow)).unwrap();
    world.add_force(Buoyancy::new(1000.0)).unwrap();
    world.add_force(Electric::new([0.0, 5.0, 0.0])).unwrap();
    world.add_force(|grain: &Grain| grain.position() * grain.mass()).unwrap();
    world.set_damping(Damping::new().viscous(2.0, 3.0).non_viscous(0.3, 0.4)).unwrap();
    let ids: Vec<_> = world.particles().map(|grain| grain.id()).collect();
    let applied = |k: usize| wave(k, [0.3, 0.5, 0.9]) * 0.01;
    for (k, &id) in ids.iter().enumerate() {
        world.particle_mut(id).unwrap().set_applied_force(applied(k)).unwrap();
        world.particle_mut(id).unwrap().set_applied_torque(applied(k + 1)).unwrap();
    }
    world.refresh().unwrap();
    for (k, grain) in world.particles().enumerate() {
        let (radius, mass) = (grain.radius(), grain.mass());
        let wind = flow(grain.position(), 0.0) - grain.velocity();
        let coefficient = match 2.0 * radius * wind.norm() * 1e6 {
            0.0 => 0.0,
            reynolds @ ..=1.0 => 24.0 / reynolds,
            reynolds @ ..=400.0 => 24.0 / reynolds.powf(0.646),
            ..=3e5 => 0.5,
            reynolds @ ..=2e6 => 0.000366 * reynolds.powf(0.4275),
            _ => 0.18,
        };
        let force = wind * (500.0 * coefficient * PI * radius * radius * wind.norm())
            + V::from(GRAVITY) * mass * (1.0 - 1000.0 / DENSITY)
            + V::y() * 5e-3 * (k % 3) as f64
            + grain.position() * mass
            + applied(k);
        let damped = |net: V, rate: V, locks: u8, viscous: f64, share: f64| {
            let free = V::from_fn(|axis, _| f64::from(!locks >> axis & 1));
            let rate = rate.component_mul(&free);
            let against = rate.try_normalize(0.0).unwrap_or_default();
            net - rate * viscous - against * share * net.component_mul(&free).norm()
        };
        let (locks, inertia) = (grain.locks().bits(), 0.4 * mass * radius * radius);
        let force = damped(force, grain.velocity(), locks, 2.0 * mass, 0.3);
        let torque = damped(applied(k + 1), grain.spin(), locks >> 3, 3.0 * inertia, 0.4);
        assert!((grain.force() - force).norm() < 1e-12 * force.norm(), "grain {k}");
        assert!((grain.torque() - torque).norm() < 1e-12 * torque.norm(), "grain {k}");
    }
}

fn same_bits<F: Float>() {
    let run = |builder: WorldBuilder<F>, parts: &[u64]| {
        let mut world = crowd(builder.time_step(1e-3), 1.9, 1e-3);
        world.add_force(Drag::reynolds(1.2, 1.8e-5).flow([1.0, 0.0, 0.0])).unwrap();
        world.add_force(Magnus::new(1.2, 0.5)).unwrap();
        world.add_force(Magnetic::new(|at: V, time: f64| at * (1.0 + time))).unwrap();
        world.set_damping(Damping::new().viscous(1.0, 1.0).non_viscous(0.1, 0.1)).unwrap();
        parts.iter().for_each(|&steps| world.run_steps(steps).unwrap());
        assert!(world.contacts().len() > 1000);
        let state =
            world.particles().map(|it| [it.position(), it.velocity(), it.spin(), it.force()]);
        state.collect::<Vec<_>>()
    };
    let whole = run(World::builder().threads(1), &[12]);
    assert!(whole == run(World::builder().threads(3), &[1, 1, 3, 0, 7]));
    assert!(whole == run(World::builder().portable(), &[5, 7]));
}

#[test]
fn threads_instruction_sets_and_pauses_change_no_bit() {
    same_bits::<f64>();
    same_bits::<f32>();
}

#[test]
fn a_force_sees_each_grain_inside_the_period() {
    let (mut world, id) = one_sphere(stepping(1e-3).periodic(Axis::X, -0.1, 0.2).skin(0.1), |it| {
        it.velocity(V::x() * -3.0)
    });
    world.add_force(|grain: &Grain| V::y() * grain.position().x * 1e-9).unwrap();
    for _ in 0..300 {
        world.step().unwrap();
        let grain = world.particle(id).unwrap();
        assert_relative_eq!(grain.force().y * 1e9, grain.position().x, epsilon = 1e-14);
    }
}

#[test]
fn the_spheres_of_a_rough_wall_are_not_shown() {
    let (mut world, id) = one_sphere(stepping(1e-3), |sphere| sphere);
    let material = world.particle(id).unwrap().material();
    let row =
        |y: f64| (0..70).map(move |k| Sphere::new(R, material).position([f64::from(k), y, 0.0]));
    world.add_wall(Wall::rough(row(-1.0))).unwrap();
    let ids = world.insert_all(row(1.0)).unwrap();
    world.add_force(|grain: &Grain| V::z() * grain.position().y.sqrt()).unwrap();
    world.refresh().unwrap();
    assert!(ids.iter().all(|&id| world.particle(id).unwrap().force() == V::z()));
}

#[test]
fn a_load_beyond_the_precision_names_its_grain_and_step() {
    let mut world = crowd(World::<f32>::builder().time_step(1e-3), 3.0, 1e-6);
    let id = world.particles().nth(1500).unwrap().id();
    let is_hit = move |grain: &Grain| grain.id() == id && grain.time() > 2.5e-3;
    world.add_force(move |grain: &Grain| V::x() * if is_hit(grain) { 1e60 } else { 0.0 }).unwrap();
    let error = world.run_steps(10).unwrap_err();
    assert!(
        matches!(error, Error::Unstable { particle, step: 3, .. } if particle == id),
        "{error}"
    );
    assert!(world.particles().all(|grain| grain.force().norm().is_finite()));
}
