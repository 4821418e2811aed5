//! The bodies that the tests share.

use std::f64::consts::PI;

use grainfall::law::{ContactLaw, Response};
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, PathSample, Rig};
use grainfall::{Float, Material};

pub const RADIUS: f64 = 1e-3;
pub const MASS: f64 = 2500.0 * 4.0 / 3.0 * PI * RADIUS * RADIUS * RADIUS;
pub const INERTIA: f64 = 0.4 * MASS * RADIUS * RADIUS;
pub const GRAVITY: f64 = Rig::GRAVITY;
/// `E*` and `G*` of glass on glass.
pub const YOUNG: f64 = 1e8 / (2.0 * (1.0 - 0.25 * 0.25));
pub const SHEAR: f64 = 4e7 / (2.0 * (2.0 - 0.25));
pub const DEPTH: f64 = 1e-5;
/// Hertz's contact radius and force on a wall at `DEPTH`.
pub const AREA_RADIUS: f64 = 1e-4;
pub const LOAD: f64 = 4.0 / 3.0 * YOUNG * AREA_RADIUS * DEPTH;
/// The tolerance of a result that only round-off disturbs, in either precision.
pub const EXACT: f64 = 2e-5;

pub fn glass() -> Material {
    let elastic = Material::new("glass").density(2500.0).young_modulus(1e8).poisson_ratio(0.25);
    elastic.restitution(0.7).friction(0.5).rolling_friction(0.1)
}

/// Presses a sphere into a wall by `DEPTH` and follows `legs`, of 100 µs each.
pub fn pressed<F: Float>(
    law: &impl ContactLaw<F>,
    material: &Material,
    legs: &[Leg],
) -> Vec<PathSample<F>> {
    let start = ContactPath::new(RADIUS, MASS).then(Leg::new().press(DEPTH));
    let path = legs.iter().copied().fold(start, ContactPath::then);
    path.drive(law, &MaterialPair::new(material, material)).unwrap()
}

pub fn after<F: Float>(law: &impl ContactLaw<F>, legs: &[Leg]) -> Response<F> {
    pressed(law, &glass(), legs).last().unwrap().response
}

pub fn rig() -> Rig {
    Rig::new(glass())
}

pub fn alone<N>(normal: N) -> (N, (), (), (), ()) {
    (normal, (), (), (), ())
}
