//! Experiments on one contact, each in one call.

mod bodies;
mod impact;
mod load_cycle;
mod physics;
mod plane;
mod pull_off;

pub use bodies::RigSample;
pub use impact::Impact;
pub use load_cycle::LoadCycle;
pub use physics::{PhysicsOutcome, PhysicsRig};
pub use plane::Travel;
pub use pull_off::PullOff;

use crate::Material;

/// No rig takes more steps than this.
const MOST_STEPS: usize = 1_000_000;

/// A solid sphere and what it touches, on which to measure any law.
///
/// The sphere stands on the plane `z = 0`, travels along `x` and spins about `y`. A rig integrates
/// as a world does, by velocity Verlet, but needs no world. The law runs in precision `F` and the
/// motion in `f64`, so that the law's round-off alone is measured.
///
/// Each experiment chooses a step from the law's stiffness and takes a few thousand. One that would
/// take over a million is refused; the trace holds about 500 bytes a step.
///
/// ```
/// use grainfall::Material;
/// use grainfall::law::{normal::Hertz, tangential::Mindlin};
/// use grainfall::testing::{Rig, assert_close};
///
/// let glass = Material::new("glass").density(2500.0).young_modulus(7e10).poisson_ratio(0.25);
/// let rig = Rig::new(glass.restitution(0.8).friction(0.3));
/// let law = (Hertz::new(), Mindlin::new(), (), (), ());
/// assert_close(rig.head_on::<f64>(&law, 1.0)?.restitution, 0.8, 2e-3);
///
/// let travel = rig.slide_to_roll::<f64>(&law)?;
/// assert_close(travel.end.velocity / travel.start.velocity, 5.0 / 7.0, 2e-3);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rig {
    materials: [Material; 2],
    radius: f64,
    /// `None` for a wall.
    other_radius: Option<f64>,
    time_step: Option<f64>,
}

impl Rig {
    /// The acceleration of gravity in the experiments on a plane, in m/s². The others have none.
    pub const GRAVITY: f64 = 9.81;

    /// A sphere of 1 mm radius on a wall, both of this material. It needs a density, and whatever
    /// the law reads.
    pub fn new(material: Material) -> Self {
        let materials = [material.clone(), material];
        Self { materials, radius: 1e-3, other_radius: None, time_step: None }
    }

    /// Sets the sphere's radius, in m.
    #[must_use]
    pub fn radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Makes the wall of another material, which may be [rigid](Material::rigid).
    #[must_use]
    pub fn against_wall(mut self, material: Material) -> Self {
        (self.materials[1], self.other_radius) = (material, None);
        self
    }

    /// Puts a free sphere, at rest, in place of the wall. The experiments on a plane refuse it.
    #[must_use]
    pub fn against_sphere(mut self, radius: f64, material: Material) -> Self {
        (self.materials[1], self.other_radius) = (material, Some(radius));
        self
    }

    /// Fixes the time step, in s, as for a study of convergence. It may be an unstable one.
    #[must_use]
    pub fn time_step(self, time_step: f64) -> Self {
        Self { time_step: Some(time_step), ..self }
    }
}
