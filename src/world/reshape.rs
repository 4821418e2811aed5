//! Changing what a grain is, while its contacts keep their history.

use super::ParticleMut;
use crate::engine::body::{NewBody, Sphere};
use crate::precompiled::precompiled;
use crate::{Float, MaterialId, Result};

/// Each of these costs a rebuild of the lists and a new time step, once however many grains change.
impl<F: Float> ParticleMut<'_, F> {
    /// Changes its radius, in m. It keeps its density, velocity and spin, so its mass changes.
    pub fn set_radius(&mut self, radius: f64) -> Result<()> {
        precompiled!(|grain: &mut ParticleMut<'_, F>, radius: f64| -> Result<()> {
            let (scene, slot) = (&grain.dynamics.scene, grain.slot);
            let volume = scene.dimensions.volume(scene.bodies.balls[slot].radius().as_f64());
            let density = scene.bodies.mass(slot).as_f64() / volume;
            grain.become_like(Sphere::new(radius, scene.bodies.materials[slot]).density(density))
        })(self, radius)
    }

    /// Changes its material. It keeps its size, velocity and spin, and takes the new density.
    pub fn set_material(&mut self, material: MaterialId) -> Result<()> {
        precompiled!(|grain: &mut ParticleMut<'_, F>, material: MaterialId| -> Result<()> {
            let radius = grain.dynamics.scene.bodies.balls[grain.slot].radius().as_f64();
            grain.become_like(Sphere::new(radius, material))
        })(self, material)
    }

    fn become_like(&mut self, sphere: Sphere) -> Result<()> {
        let scene = &self.dynamics.scene;
        let body: NewBody<F> =
            sphere.to_body(&scene.materials, scene.dimensions, scene.inertia_scale)?;
        self.dynamics.reshape(self.slot, &body)
    }
}
