use std::f64::consts::PI;

use grainfall::geometry::Axis;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Float, Material, MaterialId, Sphere, Vector3, Wall, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const RADIUS: f64 = 0.01;
pub const DENSITY: f64 = 2500.0;
pub const VOLUME: f64 = 4.0 / 3.0 * PI * RADIUS * RADIUS * RADIUS;
pub const MASS: f64 = DENSITY * VOLUME;
pub const RESTITUTION: f64 = 0.6;
pub const GRAVITY: f64 = 9.81;

pub fn rubber() -> Material {
    Material::new("rubber")
        .density(DENSITY)
        .young_modulus(1e7)
        .poisson_ratio(0.3)
        .friction(0.5)
        .rolling_friction(0.1)
        .restitution(RESTITUTION)
}

pub fn with_rubber<F: Float>(world: grainfall::Result<World<F>>) -> (World<F>, MaterialId) {
    let mut world = world.unwrap();
    let material = world.add_material(rubber()).unwrap();
    (world, material)
}

pub fn floor() -> Wall {
    Wall::new(Plane::floor())
}

/// Hertz's force between two of the grains.
pub fn hertz(overlap: f64) -> f64 {
    4.0 / 3.0 * 1e7 / (2.0 * 0.91) * (0.5 * RADIUS).sqrt() * overlap.powf(1.5)
}

/// The places of a block of cells, in the order x, y, z.
pub fn places([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = Vector3<f64>> {
    (0..nx * ny * nz).map(move |k| Vector3::new(k % nx, k / nx % ny, k / nx / ny).map(|i| i as f64))
}

/// A periodic square or cubic lattice, four grains a side, off the box's faces.
pub fn lattice(
    dimensions: Dimensions,
    spacing: f64,
    velocity: impl Fn(Vector3<f64>) -> [f64; 3],
) -> World {
    let axes = if dimensions == Dimensions::Three { 3 } else { 2 };
    let periodic =
        |builder: grainfall::WorldBuilder<f64>, &axis| builder.periodic(axis, 0.0, 4.0 * spacing);
    let builder = Axis::ALL[..axes].iter().fold(World::builder().dimensions(dimensions), periodic);
    let (mut world, rubber) = with_rubber(builder.build());
    let offset = Vector3::new(0.3, 0.2, if axes == 3 { 0.4 } else { 0.0 });
    for place in places([4, 4, if axes == 3 { 4 } else { 1 }]) {
        world
            .insert(
                Sphere::new(RADIUS, rubber)
                    .position((place + offset) * spacing)
                    .velocity(velocity(place)),
            )
            .unwrap();
    }
    world.refresh().unwrap();
    world
}

/// Unequal, moving, spinning grains that do not touch, from `height` up.
pub fn cloud(cells: [usize; 3], height: f64, material: MaterialId, seed: u64) -> Vec<Sphere> {
    let mut random = Pcg64::seed_from_u64(seed);
    let grain = |place: Vector3<f64>| {
        let mut jitter = |size: f64| Vector3::from_fn(|_, _| random.random_range(-size..size));
        let (velocity, spin) = (jitter(0.5), jitter(30.0));
        Sphere::new(RADIUS * random.random_range(0.8..1.0), material)
            .position(place.add_scalar(0.5) * 2.0 * RADIUS + Vector3::z() * height)
            .velocity(velocity)
            .spin(spin)
    };
    places(cells).map(grain).collect()
}

#[track_caller]
pub fn assert_close(measured: f64, expected: f64, tolerance: f64) {
    let error = (measured / expected - 1.0).abs();
    assert!(error <= tolerance, "{measured} is {error:e} from {expected}");
}
