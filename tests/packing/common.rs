use std::f64::consts::PI;
use std::fmt::Debug;

use grainfall::geometry::{Axis, Region};
use grainfall::packing::Sizes;
use grainfall::{Error, Float, Material, MaterialId, Result, Vector3, World, WorldBuilder};

pub const DENSITY: f64 = 2500.0;

pub fn build<F: Float>(builder: WorldBuilder<F>) -> (World<F>, MaterialId) {
    let mut world = builder.threads(1).build().unwrap();
    let soft = Material::new("soft").density(DENSITY).young_modulus(1e7).poisson_ratio(0.3);
    let material = world.add_material(soft.friction(0.3).restitution(0.3)).unwrap();
    (world, material)
}

pub fn open() -> (World, MaterialId) {
    build(World::builder())
}

/// Periodic from 0 to 1 along the first `axes`.
pub fn periodic<F: Float>(axes: usize) -> WorldBuilder<F> {
    Axis::ALL[..axes].iter().fold(World::builder(), |all, &axis| all.periodic(axis, 0.0, 1.0))
}

pub fn cube() -> Region {
    Region::cuboid([0.0; 3], [1.0; 3]).unwrap()
}

pub fn fixed(diameter: f64) -> Sizes {
    Sizes::fixed(diameter).unwrap()
}

pub fn balls<F: Float>(world: &World<F>) -> Vec<(Vector3<f64>, f64)> {
    world.particles().map(|each| (each.position().map(F::as_f64), each.radius().as_f64())).collect()
}

pub fn volume(world: &World) -> f64 {
    world.particles().map(|each| 4.0 / 3.0 * PI * each.radius().powi(3)).sum()
}

/// The gap of every pair of spheres, between their nearest images.
pub fn gaps<F: Float>(world: &World<F>) -> Vec<f64> {
    let (balls, mut gaps) = (balls(world), Vec::new());
    for (index, a) in balls.iter().enumerate() {
        let gap = |b: &(_, f64)| world.domain().separation(a.0, b.0).norm() - a.1 - b.1;
        gaps.extend(balls[..index].iter().map(gap));
    }
    gaps
}

pub fn smallest_gap<F: Float>(world: &World<F>) -> f64 {
    gaps(world).into_iter().fold(f64::INFINITY, f64::min)
}

#[track_caller]
pub fn assert_inside(world: &World, region: &Region) {
    for (center, radius) in balls(world) {
        assert!(region.signed_distance(center) <= -radius, "{center:?} in {region:?}");
    }
}

#[track_caller]
pub fn reached<T: Debug>(outcome: Result<T>) -> f64 {
    match outcome {
        Err(Error::TargetNotReached { reached, .. }) => reached,
        other => panic!("{:?}", other.map(drop)),
    }
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &str) {
    let message = outcome.err().expect("it was accepted").to_string();
    assert!(message.contains(words), "{message}");
}
