use nalgebra::Vector3;

use super::World;
use crate::Float;
use crate::measure::potential_energy;
use crate::precompiled::precompiled;

/// # Totals
///
/// Each is summed in `f64` over all bodies, locked ones included.
impl<F: Float> World<F> {
    /// The kinetic energy of translation and rotation, in J.
    pub fn kinetic_energy(&self) -> f64 {
        precompiled!(|world: &World<F>| -> f64 {
            let mut total = 0.0;
            world.dynamics.for_each_body(|body| total += body.kinetic_energy());
            total
        })(self)
    }

    /// The potential energy of gravity, in J, from the origin. Along a periodic axis there is none.
    pub fn potential_energy(&self) -> f64 {
        precompiled!(|world: &World<F>| -> f64 {
            let mut total = 0.0;
            world
                .dynamics
                .for_each_body(|body| total += potential_energy(&world.dynamics.scene, &body));
            total
        })(self)
    }

    /// The energy stored in contacts and bonds, in J, as their laws declare it.
    pub fn elastic_energy(&self) -> f64 {
        precompiled!(|world: &World<F>| -> f64 {
            let contacts = world
                .contacts()
                .iter()
                .fold(0.0, |sum, contact| sum + contact.energy().total().as_f64());
            let extensions = world.dynamics.extensions.iter();
            extensions.fold(contacts, |sum, extension| {
                sum + extension.stored_energy(&world.dynamics.scene)
            })
        })(self)
    }

    /// The mass of the grains, in kg.
    pub fn total_mass(&self) -> f64 {
        precompiled!(|world: &World<F>| -> f64 {
            let mut total = 0.0;
            world.dynamics.for_each_body(|body| total += body.mass);
            total
        })(self)
    }

    /// The linear momentum, in kg·m/s.
    pub fn momentum(&self) -> Vector3<f64> {
        precompiled!(|world: &World<F>| -> Vector3<f64> {
            let mut total = Vector3::zeros();
            world.dynamics.for_each_body(|body| total += body.velocity * body.mass);
            total
        })(self)
    }

    /// The angular momentum about the origin, in kg·m²/s.
    pub fn angular_momentum(&self) -> Vector3<f64> {
        precompiled!(|world: &World<F>| -> Vector3<f64> {
            let mut total = Vector3::zeros();
            world.dynamics.for_each_body(|body| {
                total += body.angular_momentum + body.position.cross(&body.velocity) * body.mass;
            });
            total
        })(self)
    }
}
