use nalgebra::Vector3;

use super::World;
use crate::Float;

/// # Totals
///
/// Each is summed in `f64` over all bodies, locked ones included.
impl<F: Float> World<F> {
    /// The kinetic energy of translation and rotation, in J.
    pub fn kinetic_energy(&self) -> f64 {
        let mut total = 0.0;
        self.dynamics.for_each_body(|body| total += body.kinetic_energy());
        total
    }

    /// The linear momentum, in kg·m/s.
    pub fn momentum(&self) -> Vector3<f64> {
        let mut total = Vector3::zeros();
        self.dynamics.for_each_body(|body| total += body.velocity * body.mass);
        total
    }

    /// The angular momentum about the origin, in kg·m²/s.
    pub fn angular_momentum(&self) -> Vector3<f64> {
        let mut total = Vector3::zeros();
        self.dynamics.for_each_body(|body| {
            total += body.angular_momentum + body.position.cross(&body.velocity) * body.mass;
        });
        total
    }
}
