use approx::assert_relative_eq;
use grainfall::law::normal::Linear;
use grainfall::{Error, Locks, Material, Sphere, World};

use crate::engine::scenes::*;

#[test]
fn rayleigh_time_and_hertz_duration_match_published_values() {
    let mut world = World::<f64>::builder().build().unwrap();
    let sand = world.add_material(rubber().young_modulus(1e9).poisson_ratio(0.2)).unwrap();
    world.insert(Sphere::new(1e-3, sand)).unwrap();
    assert_relative_eq!(world.rayleigh_time().unwrap(), 8.464e-6, max_relative = 1e-4);

    // Chung and Ooi (2011), test 1.
    let mut world = World::<f64>::builder().build().unwrap();
    let glass = world
        .add_material(rubber().young_modulus(48e9).poisson_ratio(0.2).density(2800.0))
        .unwrap();
    world.insert(Sphere::new(0.01, glass)).unwrap();
    assert_relative_eq!(world.hertz_duration(20.0).unwrap(), 40.34e-6, max_relative = 2e-4);
}

#[test]
fn the_critical_step_is_that_of_the_damped_oscillator() {
    // Two beads in central differences: (2/ω) (√(1 + ξ²) - ξ), with ω² = 2k/m.
    for ratio in [0.0, 0.2, 1.5] {
        let law = Linear::with_damping_ratio(1e5, ratio);
        let mut world = World::<f64>::builder().normal(law).tangential(()).build().unwrap();
        let material = world.add_material(Material::new("beads").density(DENSITY)).unwrap();
        world.insert(Sphere::new(RADIUS, material)).unwrap();
        let expected = 2.0 / (2e5 / MASS).sqrt() * (ratio.hypot(1.0) - ratio);
        assert_relative_eq!(world.critical_time_step().unwrap(), expected, max_relative = 1e-9);
    }
}

#[test]
fn rotation_limits_the_step_unless_inertia_is_scaled() {
    let critical = |scale: f64| {
        let mut world = World::<f64>::builder().inertia_scale(scale).build().unwrap();
        let material = world.add_material(rubber().restitution(1.0)).unwrap();
        world.insert(Sphere::new(RADIUS, material)).unwrap();
        world.critical_time_step().unwrap()
    };
    // Mindlin over Hertz stiffness is 2(1 - ν)/(2 - ν), on a mass smaller by 1 + arm²/0.4 R².
    let faster = (2.0 * 0.7 / 1.7 * (1.0 + 0.995 * 0.995 / 0.4f64)).sqrt();
    assert_relative_eq!(critical(100.0) / critical(1.0), faster, max_relative = 1e-6);
}

#[test]
fn the_most_restrictive_grain_governs() {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    world.insert(Sphere::new(RADIUS, material)).unwrap();
    let alone = world.time_step().unwrap();
    world.insert(Sphere::new(50.0 * RADIUS, material).position([1.0; 3])).unwrap();
    world
        .insert(Sphere::new(0.01 * RADIUS, material).position([2.0; 3]).locks(Locks::ALL))
        .unwrap();
    assert_eq!(world.time_step().unwrap(), alone);
    let small = world.insert(Sphere::new(0.5 * RADIUS, material).position([3.0; 3])).unwrap();
    world.step().unwrap();
    assert_relative_eq!(world.time(), 0.5 * alone, max_relative = 1e-12);
    world.remove(small).unwrap();
    assert_eq!(world.time_step().unwrap(), alone);
}

#[test]
fn a_step_above_the_critical_one_is_refused() {
    let (mut world, material) = with_rubber(World::<f64>::builder().time_step(0.01).build());
    world.insert(Sphere::new(RADIUS, material).velocity([1.0, 0.0, 0.0])).unwrap();
    assert!(matches!(world.step(), Err(Error::TimeStepTooLarge { time_step: 0.01, .. })));
    assert_eq!(world.time(), 0.0);
    world.set_time_step(0.99 * world.critical_time_step().unwrap()).unwrap();
    world.step().unwrap();
}
