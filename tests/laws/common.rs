//! Bodies and a small integrator that the tests share.

use std::f64::consts::PI;

use grainfall::law::{Contact, ContactLaw, ContactState, Partner, Response};
use grainfall::material::MaterialPair;
use grainfall::testing::{ContactPath, Leg, PathSample};
use grainfall::{Float, Material, Vector3};

pub const RADIUS: f64 = 1e-3;
pub const MASS: f64 = 2500.0 * 4.0 / 3.0 * PI * RADIUS * RADIUS * RADIUS;
pub const INERTIA: f64 = 0.4 * MASS * RADIUS * RADIUS;
pub const GRAVITY: f64 = 9.81;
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

/// A sphere on the plane `z = 0`, or head-on against another, under velocity Verlet. The motion is
/// kept in `f64`, so that a test measures the law's precision alone.
pub struct Ball<'a, F: Float, L: ContactLaw<F>> {
    law: &'a L,
    params: L::Params,
    state: L::State,
    other: Partner<F>,
    mass: f64,
    pub time_step: f64,
    pub gravity: Vector3<f64>,
    /// `z` is the gap.
    pub position: Vector3<f64>,
    /// Half a step behind the position, as is the spin.
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
}

impl<'a, F: Float, L: ContactLaw<F>> Ball<'a, F, L> {
    pub fn new(law: &'a L, material: &Material, time_step: f64, velocity: [f64; 3]) -> Self {
        Self {
            law,
            params: law.params(&MaterialPair::new(material, material)).unwrap(),
            state: L::State::fresh(),
            other: Partner::wall(),
            mass: MASS,
            time_step,
            gravity: Vector3::zeros(),
            position: Vector3::zeros(),
            velocity: velocity.into(),
            spin: Vector3::zeros(),
        }
    }

    /// Follows the relative motion against a sphere `ratio` times as large.
    pub fn against(self, ratio: f64) -> Self {
        let mass = MASS * ratio.powi(3);
        let other = Partner::sphere(F::of(RADIUS * ratio), F::of(mass));
        Self { other, mass: MASS * mass / (MASS + mass), ..self }
    }

    /// Sets it down at the overlap at which Hertz's force carries it on a slope.
    pub fn on_slope(mut self, angle: f64) -> Self {
        self.gravity = Vector3::new(angle.sin(), 0.0, -angle.cos()) * GRAVITY;
        let weight = -MASS * self.gravity.z;
        self.position.z = -(0.75 * weight / (YOUNG * RADIUS.sqrt())).powf(2.0 / 3.0);
        self
    }

    pub fn step(&mut self) -> Response<F> {
        let sphere = Partner::sphere(F::of(RADIUS), F::of(MASS));
        let contact = Contact::new(
            sphere.velocity(self.velocity.map(F::of)).spin(self.spin.map(F::of)),
            self.other,
            Vector3::z(),
            F::of(-self.position.z),
            F::of(self.time_step),
        );
        let response = self.law.respond(&self.params, &mut self.state, &contact);
        let force = response.force(&contact).map(F::as_f64);
        self.velocity += (force / self.mass + self.gravity) * self.time_step;
        self.spin += response.torques(&contact)[0].map(F::as_f64) * (self.time_step / INERTIA);
        self.position += self.velocity * self.time_step;
        response
    }

    pub fn run(&mut self, time: f64) {
        for _ in 0..(time / self.time_step).round() as usize {
            self.step();
        }
    }

    /// Steps until the bodies part, and returns the rebound speed over the impact speed.
    pub fn bounce(&mut self, mut watch: impl FnMut(&Self, &Response<F>)) -> f64 {
        let speed = -self.velocity.z;
        for _ in 0..1_000_000 {
            let response = self.step();
            watch(self, &response);
            if self.position.z > 0.0 {
                return self.velocity.z / speed;
            }
        }
        panic!("the bodies never part");
    }

    pub fn kinetic_energy(&self) -> f64 {
        0.5 * (MASS * self.velocity.norm_squared() + INERTIA * self.spin.norm_squared())
    }
}
