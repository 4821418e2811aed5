//! The bodies that the tests share.

use std::f64::consts::PI;

use grainfall::law::adhesion::{Lubrication, VanDerWaals};
use grainfall::law::normal::{Eepa, Luding, ThorntonNing};
use grainfall::law::tangential::MindlinDeresiewicz;
use grainfall::law::{ContactLaw, Response};
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, PathSample, Rig};
use grainfall::wall::shape::Plane;
use grainfall::{Float, Material, Sphere, Vector3, Wall, World};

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

// Each set of laws in a world takes long to compile. So these pair two laws, and a test gives the one
// that it does not want constants that switch it off.

pub fn luding_world(normal: Luding, fluid: Lubrication) -> World {
    World::builder().normal(normal).tangential(()).adhesion(fluid).build().unwrap()
}

pub fn eepa_world(normal: Eepa) -> World {
    World::builder().normal(normal).tangential(MindlinDeresiewicz::new()).build().unwrap()
}

pub fn thornton_world(normal: ThorntonNing, attraction: VanDerWaals) -> World {
    World::builder().normal(normal).tangential(()).adhesion(attraction).build().unwrap()
}

pub fn mass_of(radius: f64) -> f64 {
    2500.0 * 4.0 / 3.0 * PI * radius.powi(3)
}

/// The velocity and the spin of a sphere that has left a rigid floor, at the automatic step, for
/// five phases of a step at which it may land. It starts and ends beyond `gap`.
pub fn rebounds(
    empty: &World,
    material: &Material,
    [radius, gap]: [f64; 2],
    velocity: [f64; 3],
) -> [[Vector3<f64>; 2]; 5] {
    [0.1, 0.3, 0.5, 0.7, 0.9].map(|phase| {
        let mut world = empty.clone();
        let material = world.add_material(material.clone()).unwrap();
        world.add_wall(Wall::new(Plane::floor())).unwrap();
        let sphere = Sphere::new(radius, material).position([0.0, 0.0, 2.0 * radius]);
        let id = world.insert(sphere.velocity(velocity)).unwrap();
        let start = radius + gap - velocity[2] * world.time_step().unwrap() * (1.0 + phase);
        world.particle_mut(id).unwrap().set_position([0.0, 0.0, start]).unwrap();
        while world.particle(id).unwrap().position().z <= start {
            assert!(world.steps() < 200_000, "the sphere has stuck");
            world.step().unwrap();
        }
        let sphere = world.particle(id).unwrap();
        [sphere.velocity(), sphere.spin()]
    })
}
