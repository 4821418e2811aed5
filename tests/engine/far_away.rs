//! In `f32`, contacts are as good far from the origin as near it.

use grainfall::Result;
use grainfall::bond::ParallelBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::geometry::Ball;
use grainfall::prelude::*;
use grainfall::testing::assert_close;

const RADIUS: f64 = 5e-4;
const FAR: Vector3<f64> = Vector3::new(100.0, -70.0, 130.0);

fn glass(young_modulus: f64) -> Material {
    let glass =
        Material::new("glass").density(2500.0).young_modulus(young_modulus).poisson_ratio(0.2);
    glass.friction(0.3).restitution(0.5)
}

/// Spheres, a clump, an ellipsoid and a bonded pair that collide across a seam and on two kinds of wall.
fn jumble<F: Float>(origin: Vector3<f64>) -> Result<Vec<Vector3<f64>>> {
    // No gap closes in a whole number of steps, where a dashpot's δ^¼ would magnify round-off.
    let builder =
        World::<F>::builder().time_step(2.03e-8).periodic(Axis::X, origin.x, origin.x + 0.0061);
    let mut world = builder.build()?;
    let glass = world.add_material(glass(6e10))?;
    let at = |x, y, z| origin + Vector3::new(x, y, z) * RADIUS;
    let ball = |x, y, z| Sphere::new(RADIUS, glass).position(at(x, y, z));
    world.add_wall(Wall::new(Plane::new(origin, [0.0, 0.0, 1.0])?))?;
    world.add_wall(
        Wall::rough([ball(6.0, 0.0, 3.5)]).motion(Motion::translation([0.0, 0.0, -0.5])),
    )?;
    world.insert(ball(0.001, 0.0, 1.002).velocity([-0.5, 0.1, -0.5]))?;
    world.insert(ball(10.197, 0.0, 1.1).spin([0.0, 100.0, 0.0]))?;
    let pair = world.insert_all([ball(6.0, 0.0, 1.498), ball(6.0, 2.0, 1.498)])?;
    world.add_bond(pair[0], pair[1], &ParallelBond::new(1e9))?;
    let peanut =
        ClumpTemplate::new(&[Ball::new([0.0; 3], RADIUS), Ball::new([0.0, RADIUS, 0.0], RADIUS)])?;
    let egg = ClumpTemplate::from(Convex::ellipsoid(Vector3::new(1.5, 1.2, 1.0) * RADIUS)?);
    for (template, y) in [(peanut, 8.0), (egg, 16.0)] {
        let height = template.shape().map_or(RADIUS, |shape| shape.mesh().bounds().max().z);
        let falling = Clump::new(&template, glass).velocity([0.2, 0.0, -1.0]);
        world.insert_clump(falling.position(at(3.0, y, 0.003) + Vector3::z() * height))?;
    }
    world.run_steps(1000)?;
    Ok(world.particles().map(|grain| grain.velocity().map(F::as_f64)).collect())
}

#[test]
fn stiff_grains_collide_as_in_f64() -> Result<()> {
    let (near, far) = (jumble::<f64>(Vector3::zeros())?, jumble::<f32>(FAR)?);
    assert!(near.iter().all(|velocity| velocity.norm() > 1e-3), "{near:?}");
    for (near, far) in near.iter().zip(&far) {
        assert!((near - far).norm() < 1e-4, "{near:?} and {far:?}");
    }
    Ok(())
}

#[test]
fn a_stiff_column_under_slow_loading_has_hertzs_force() -> Result<()> {
    let mut world = World::<f32>::builder().build()?;
    let glass = world.add_material(glass(6e10))?;
    let place = |k: u32| FAR + Vector3::z() * (RADIUS * f64::from(2 * k + 1));
    world.insert_all((0..4).map(|k| Sphere::new(RADIUS, glass).position(place(k))))?;
    let floor = world.add_wall(Wall::new(Plane::new(FAR, [0.0, 0.0, 1.0])?))?;
    let lid = Plane::new(FAR + Vector3::z() * 8.0 * RADIUS, [0.0, 0.0, -1.0])?;
    world.add_wall(Wall::new(lid).motion(Motion::translation([0.0, 0.0, -2e-5])))?;
    world.run_for(0.01)?;
    // Each of the five contacts is about 40 nm deep, where `f32` has steps of 15,000 nm.
    let modulus = 6e10 / (1.0 - 0.04);
    let depth = |modulus: f64, radius: f64| (0.75 / (modulus * radius.sqrt())).powf(2.0 / 3.0);
    let compliance = 2.0 * depth(modulus, RADIUS) + 3.0 * depth(0.5 * modulus, 0.5 * RADIUS);
    assert_close(-world.wall(floor)?.force().z, (2e-5 * world.time() / compliance).powf(1.5), 2e-3);
    Ok(())
}
