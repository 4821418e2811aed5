use grainfall::nalgebra::Matrix3;
use grainfall::prelude::*;
use grainfall::{Result, WorldBuilder};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const RADIUS: f64 = 0.01;

pub fn rubber() -> Material {
    let rubber = Material::new("rubber").density(1000.0).young_modulus(1e6).poisson_ratio(0.25);
    rubber
        .friction(0.4)
        .restitution(0.6)
        .with(Property::SPECIFIC_HEAT, 1.0)
        .with(Property::THERMAL_CONDUCTIVITY, 5.0)
}

pub fn cube(side: f64) -> [Vector3<f64>; 3] {
    [0, 1, 2].map(|axis| Vector3::ith(axis, side))
}

/// Unequal grains near the sites of a cubic lattice, or of a square one in a plane. The whole scene
/// is moved by `shift` and then turned.
pub fn jumble<F: Float>(
    builder: WorldBuilder<F>,
    side: usize,
    shift: Vector3<f64>,
    turn: Matrix3<f64>,
) -> Result<World<F>> {
    let (mut world, mut random) = (builder.build()?, Pcg64::seed_from_u64(3));
    let axes = if world.dimensions() == Dimensions::Three { 3 } else { 2 };
    world.set_cell([0.0; 3], &cube(2.0 * RADIUS * side as f64).map(|edge| turn * edge)[..axes])?;
    let rubber = world.add_material(rubber())?;
    for k in 0..side.pow(axes as u32) {
        let site = Vector3::new(k % side, k / side % side, k / side / side)
            .map(|i| 2.0 * RADIUS * i as f64);
        let velocity =
            Vector3::from_fn(|axis, _| random.random_range(-0.3..0.3) * f64::from(axis < axes));
        let sphere = Sphere::new(RADIUS * random.random_range(0.85..1.0), rubber);
        world.insert(sphere.position(turn * (site + shift)).velocity(turn * velocity))?;
    }
    Ok(world)
}

pub fn plain<F: Float>(builder: WorldBuilder<F>, side: usize) -> Result<World<F>> {
    jumble(builder, side, Vector3::zeros(), Matrix3::identity())
}

#[track_caller]
pub fn assert_alike(found: Matrix3<f64>, expected: Matrix3<f64>, tolerance: f64) {
    assert!((found - expected).norm() <= tolerance * expected.norm(), "{found} is not {expected}");
}
