use grainfall::choice::Laws;
use grainfall::prelude::*;
use grainfall::{Checkpoint, Result, WorldBuilder};

pub const RADIUS: f64 = 0.01;

/// The first has `E* = 10⁶ / 1.875` Pa on itself.
pub fn materials<F: Float>(world: &mut World<F>) -> Result<[MaterialId; 2]> {
    let rubber = |name| {
        let elastic = Material::new(name).density(1000.0).young_modulus(1e6).poisson_ratio(0.25);
        elastic.restitution(0.5).friction(0.5).rolling_friction(0.1)
    };
    Ok([world.add_material(rubber("red"))?, world.add_material(rubber("blue"))?])
}

pub fn described<F: Float>(text: &str) -> Laws<F> {
    Laws::described(&toml::from_str(text).unwrap()).unwrap()
}

pub fn falling<F: Float>() -> WorldBuilder<F> {
    World::builder().gravity([0.0, 0.0, -9.81])
}

/// Puts a floor under a cube of jostling grains of both materials, some touching and some not.
pub fn add_heap<F: Float>(world: &mut World<F>, kinds: [MaterialId; 2], side: usize) -> Result<()> {
    world.add_wall(Wall::new(Plane::floor()))?;
    let grain = |k: usize| {
        let cell = Vector3::new(k % side, k / side % side, k / side / side).map(|i| i as f64 + 0.5);
        let noise = Vector3::new(1.0, 2.3, 3.7).map(|x: f64| (x * (k * k + 1) as f64).sin());
        let sphere =
            Sphere::new(RADIUS, kinds[k * k / 3 % 2]).velocity(0.05 * noise).spin(5.0 * noise);
        sphere.position((1.996 * cell + 0.004 * noise) * RADIUS)
    };
    world.insert_all((0..side.pow(3)).map(grain)).map(drop)
}

pub fn heap<F: Float>(laws: &Laws<F>, side: usize) -> Result<(World<F>, [MaterialId; 2])> {
    let mut world = falling().build_with(laws)?;
    let kinds = materials(&mut world)?;
    add_heap(&mut world, kinds, side).map(|()| (world, kinds))
}

/// Equal only if no bit differs, but for the sign of a zero.
pub fn motion<F: Float>(world: &World<F>) -> (f64, Vec<[Vector3<F>; 3]>) {
    (world.time(), world.particles().map(|it| [it.position(), it.velocity(), it.spin()]).collect())
}

pub fn saved<F: Float>(world: &World<F>) -> Result<Checkpoint<F>> {
    let mut bytes = Vec::new();
    world.write_checkpoint(&mut bytes)?;
    Checkpoint::read(&bytes[..])
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &[&str]) {
    let message = outcome.err().expect("it was accepted").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}
