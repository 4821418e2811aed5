use std::f64::consts::PI;

use grainfall::law::{normal::Linear, tangential::CundallStrack};
use grainfall::{
    Dimensions, Float, Locks, Material, MaterialId, ParticleId, Property, Sphere, World,
    WorldBuilder,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const RADIUS: f64 = 0.01;
pub const DENSITY: f64 = 2500.0;
pub const STIFFNESS: f64 = 1e6;
pub const FRICTION: f64 = 0.5;
pub const SPECIFIC_HEAT: f64 = 800.0;
pub const CONDUCTIVITY: f64 = 3.0;
pub const EMISSIVITY: f64 = 0.8;
pub const THICKNESS: f64 = 0.03;
pub const DISCS: Dimensions = Dimensions::Discs { thickness: THICKNESS };
pub const SPACES: [Dimensions; 3] = [Dimensions::Three, Dimensions::PlanarSpheres, DISCS];

pub fn stone() -> Material {
    Material::new("stone")
        .density(DENSITY)
        .young_modulus(1e8)
        .poisson_ratio(0.25)
        .restitution(0.5)
        .friction(FRICTION)
        .with(Property::SPECIFIC_HEAT, SPECIFIC_HEAT)
        .with(Property::THERMAL_CONDUCTIVITY, CONDUCTIVITY)
        .with(Property::EMISSIVITY, EMISSIVITY)
}

/// Undamped linear springs, so that friction alone dissipates.
pub fn springs<F: Float>(dimensions: Dimensions) -> WorldBuilder<F, Linear, CundallStrack> {
    World::builder()
        .normal(Linear::elastic(STIFFNESS))
        .tangential(CundallStrack::new(STIFFNESS))
        .dimensions(dimensions)
}

pub fn with_stone<F: Float>(world: grainfall::Result<World<F>>) -> (World<F>, MaterialId) {
    let mut world = world.unwrap();
    let material = world.add_material(stone()).unwrap();
    (world, material)
}

pub fn mass(dimensions: Dimensions) -> f64 {
    DENSITY
        * PI
        * RADIUS
        * RADIUS
        * if dimensions == DISCS { THICKNESS } else { 4.0 / 3.0 * RADIUS }
}

/// Equal grains along x, from the origin.
pub fn row<F: Float, const N: usize>(
    world: &mut World<F>,
    material: MaterialId,
    spacing: f64,
    locks: Locks,
) -> [ParticleId; N] {
    std::array::from_fn(|k| {
        let sphere = Sphere::new(RADIUS, material).position([k as f64 * spacing, 0.0, 0.0]);
        world.insert(sphere.locks(locks)).unwrap()
    })
}

/// A block of unequal grains that nearly touch, with random velocities up to `speed`.
pub fn block(counts: [usize; 3], material: MaterialId, speed: f64, seed: u64) -> Vec<Sphere> {
    let mut random = Pcg64::seed_from_u64(seed);
    let [nx, ny, nz] = counts;
    let sphere = |k: usize| {
        let position = [k % nx, k / nx % ny, k / (nx * ny)].map(|k| 2.0 * RADIUS * k as f64);
        let velocity =
            [1, 1, nz.min(2) - 1].map(|on| on as f64 * speed * random.random_range(-1.0..1.0));
        Sphere::new(RADIUS * random.random_range(0.99..1.0), material)
            .position(position)
            .velocity(velocity)
    };
    (0..nx * ny * nz).map(sphere).collect()
}

/// Kinetic, and stored in bonds and contacts.
pub fn mechanical_energy<F: Float>(world: &World<F>) -> f64 {
    world.kinetic_energy()
        + world.bonds().map(|bond| bond.energy().as_f64()).sum::<f64>()
        + world.contacts().iter().map(|contact| contact.energy().total().as_f64()).sum::<f64>()
}

pub fn temperature<F: Float>(world: &World<F>, id: ParticleId) -> f64 {
    world.particle(id).unwrap().temperature().as_f64()
}

#[track_caller]
pub fn close(found: f64, expected: f64, tolerance: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error <= tolerance, "{found:e} is off {expected:e} by {error:e}");
}
