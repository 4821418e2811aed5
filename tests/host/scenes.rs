use std::fmt::Debug;

use grainfall::geometry::{Aabb, TriMesh};
use grainfall::prelude::*;
use grainfall::wall::shape::MeshShape;
use grainfall::wall::{FreeBody, FreeState, Shape};
use grainfall::{Checkpoint, Result, WorldBuilder};

pub const RADIUS: f64 = 0.005;
pub const G: f64 = 9.81;

pub fn sand() -> Material {
    let elastic = Material::new("sand").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    elastic.friction(0.5).restitution(0.5)
}

pub fn with_sand<F: Float>(builder: WorldBuilder<F>) -> Result<(World<F>, MaterialId)> {
    let mut world = builder.build()?;
    let sand = world.add_material(sand())?;
    Ok((world, sand))
}

pub fn falling<F: Float>() -> WorldBuilder<F> {
    World::builder().gravity([0.0, 0.0, -G])
}

pub fn periodic<F: Float>(builder: WorldBuilder<F>, side: f64) -> WorldBuilder<F> {
    builder.periodic(Axis::X, 0.0, side).periodic(Axis::Y, 0.0, side)
}

pub fn cloud(min: [f64; 3], max: [f64; 3], material: MaterialId, count: usize) -> Result<Packing> {
    let sizes = Sizes::uniform(1.6 * RADIUS, 2.0 * RADIUS)?;
    Ok(Packing::dense(Region::cuboid(min, max)?, sizes, material, Amount::Count(count)))
}

pub fn brick(min: [f64; 3], max: [f64; 3]) -> Result<Cuboid> {
    Cuboid::new(min, max, Side::Outside)
}

pub fn triangles(shape: &impl Shape) -> TriMesh {
    shape.tessellate(&Aabb::new([-1.0; 3], [1.0; 3])).unwrap()
}

pub fn meshed(shape: &impl Shape) -> Result<MeshShape> {
    MeshShape::new(triangles(shape))
}

pub fn free(shape: impl Shape, body: FreeBody) -> Wall {
    Wall::new(shape).motion(Motion::free(body))
}

pub fn state<F: Float>(world: &World<F>, wall: WallId) -> FreeState {
    world.wall(wall).unwrap().free_state().unwrap()
}

pub fn bytes<F: Float>(world: &World<F>) -> Vec<u8> {
    let mut bytes = Vec::new();
    world.write_checkpoint(&mut bytes).unwrap();
    bytes
}

pub fn reloaded<F: Float>(world: &World<F>) -> Result<World<F>> {
    let mut copy = world.clone();
    copy.restore(Checkpoint::read(&bytes(world)[..])?).and(Ok(copy))
}

#[track_caller]
pub fn assert_says<T: Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[track_caller]
pub fn assert_near(found: Vector3<f64>, expected: Vector3<f64>, tolerance: f64) {
    assert!((found - expected).norm() <= tolerance, "{found:?} is not {expected:?}");
}
