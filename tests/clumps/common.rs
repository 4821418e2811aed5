use grainfall::clump::ClumpTemplate;
use grainfall::geometry::Ball;
use grainfall::{ClumpId, Float, Material, UnitQuaternion, Vector3, World};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub type V = Vector3<f64>;

pub const R: f64 = 0.01;
pub const DENSITY: f64 = 2500.0;
pub const GRAVITY: [f64; 3] = [0.0, 0.0, -9.81];

pub fn rubber() -> Material {
    let elastic = Material::new("rubber").density(DENSITY).young_modulus(1e7).poisson_ratio(0.3);
    elastic.friction(0.5).rolling_friction(0.1).restitution(0.5)
}

/// From `[x, y, z, radius]` in units of `R`.
pub fn template(balls: &[[f64; 4]]) -> ClumpTemplate {
    let ball = |&[x, y, z, radius]: &[f64; 4]| Ball::new(V::new(x, y, z) * R, radius * R);
    ClumpTemplate::new(&balls.iter().map(ball).collect::<Vec<_>>()).unwrap()
}

/// Three unequal spheres in the plane `z = 0`, with three unequal moments.
pub fn lopsided() -> ClumpTemplate {
    template(&[[0.0, 0.0, 0.0, 1.0], [1.8, 0.0, 0.0, 0.9], [0.2, 1.2, 0.0, 0.7]])
}

pub fn tilt() -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(0.4, 0.7, 1.1)
}

pub fn wide<F: Float>(vector: Vector3<F>) -> V {
    vector.map(F::as_f64)
}

pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Asserts that each member is where the clump's pose puts it, and moves with it.
pub fn assert_rigid<F: Float>(world: &World<F>, id: ClumpId, template: &ClumpTemplate) {
    let (clump, tolerance) = (world.clump(id).unwrap(), 100.0 * F::EPSILON.as_f64());
    let turn = UnitQuaternion::new_normalize(clump.orientation().coords.map(F::as_f64).into());
    for (&member, ball) in clump.members().iter().zip(template.members()) {
        let (sphere, arm) =
            (world.particle(member).unwrap(), turn * template.orientation() * ball.center());
        let found = world.domain().separation(wide(clump.position()), wide(sphere.position()));
        assert!((found - arm).norm() < tolerance, "{found} is not {arm}");
        let velocity = wide(clump.velocity()) + wide(clump.spin()).cross(&arm);
        assert!((wide(sphere.velocity()) - velocity).norm() < 10.0 * tolerance);
        assert_eq!((sphere.spin(), sphere.clump()), (clump.spin(), Some(id)));
    }
}
