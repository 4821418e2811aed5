use std::f64::consts::PI;

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::{ClumpId, Float, Material, ParticleId, Sphere, Vector3, World, WorldBuilder};

pub type V = Vector3<f64>;

pub const R: f64 = 0.01;
pub const DENSITY: f64 = 2500.0;
pub const VOLUME: f64 = 4.0 / 3.0 * PI * R * R * R;
pub const MASS: f64 = DENSITY * VOLUME;
pub const GRAVITY: [f64; 3] = [0.0, 0.0, -9.81];

/// So soft that contacts allow a step of 0.01 s.
pub fn foam() -> Material {
    let elastic = Material::new("foam").density(DENSITY).young_modulus(100.0).poisson_ratio(0.3);
    elastic.friction(0.5).restitution(0.5)
}

pub fn stepping(step: f64) -> WorldBuilder<f64> {
    World::builder().time_step(step)
}

pub fn one_sphere<F: Float>(
    builder: WorldBuilder<F>,
    describe: impl FnOnce(Sphere) -> Sphere,
) -> (World<F>, ParticleId) {
    let mut world = builder.build().unwrap();
    let material = world.add_material(foam()).unwrap();
    let id = world.insert(describe(Sphere::new(R, material))).unwrap();
    (world, id)
}

/// Three unequal spheres that overlap.
pub fn one_clump(
    builder: WorldBuilder<f64>,
    describe: impl FnOnce(Clump) -> Clump,
) -> (World, ClumpId) {
    let balls = [([0.0; 3], R), ([1.3 * R, 0.0, 0.0], 0.8 * R), ([0.0, R, 0.0], 0.6 * R)];
    let shape = ClumpTemplate::new(&balls.map(|(at, radius)| Ball::new(at, radius))).unwrap();
    let mut world = builder.build().unwrap();
    let material = world.add_material(foam()).unwrap();
    let id = world.insert_clump(describe(Clump::new(&shape, material))).unwrap();
    (world, id)
}
