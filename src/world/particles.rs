use super::{Particle, ParticleMut, World};
use crate::engine::body::NewBody;
use crate::engine::dynamics::Dynamics;
use crate::geometry::Ball;
use crate::precompiled::precompiled;
use crate::{Error, Float, ParticleId, Result, Sphere};

/// More spheres than this at once rebuild the lists.
const FEW: usize = 32;

/// # Grains
impl<F: Float> World<F> {
    /// Adds a grain. A world holds up to 2³⁰.
    ///
    /// Faults of the whole scene (two grains at one point, a period or a time step that does not
    /// suit them) are reported by the next step, or by [`refresh`](Self::refresh).
    pub fn insert(&mut self, sphere: Sphere) -> Result<ParticleId> {
        precompiled!(|world: &mut World<F>, sphere: Sphere| -> Result<ParticleId> {
            let body = world.to_body(sphere)?;
            world.dynamics.admit(&[body])?;
            Ok(world.dynamics.push_free(&body))
        })(self, sphere)
    }

    /// Adds every grain, or none if one is refused.
    pub fn insert_all(
        &mut self,
        spheres: impl IntoIterator<Item = Sphere>,
    ) -> Result<Vec<ParticleId>> {
        self.insert_each(&mut spheres.into_iter())
    }

    fn insert_each(
        &mut self,
        spheres: &mut dyn Iterator<Item = Sphere>,
    ) -> Result<Vec<ParticleId>> {
        precompiled!(|world: &mut World<F>,
                      spheres: &mut dyn Iterator<Item = Sphere>|
         -> Result<Vec<ParticleId>> {
            let mut bodies = Vec::new();
            crate::error::at_most(
                "the number of spheres",
                spheres.size_hint().0,
                crate::engine::body::Bodies::<F>::MAX,
            )?;
            for sphere in spheres {
                bodies.push(world.to_body(sphere)?);
            }
            world.dynamics.admit(&bodies)?;
            let push = if bodies.len() <= FEW { Dynamics::push_free } else { Dynamics::push };
            Ok(bodies.iter().map(|body| push(&mut world.dynamics, body)).collect())
        })(self, spheres)
    }

    pub(crate) fn to_body(&self, sphere: Sphere) -> Result<NewBody<F>> {
        let scene = &self.dynamics.scene;
        sphere.to_body(&scene.materials, scene.dimensions, scene.inertia_scale)
    }

    /// Removes a grain and ends its contacts. All others keep their history.
    pub fn remove(&mut self, id: ParticleId) -> Result<()> {
        precompiled!(|world: &mut World<F>, id: ParticleId| -> Result<()> {
            world.free_slot(id)?;
            world.dynamics.remove(id)
        })(self, id)
    }

    /// The number of spheres.
    pub fn particle_count(&self) -> usize {
        self.dynamics.scene.bodies.own_count()
    }

    /// Reads one sphere.
    pub fn particle(&self, id: ParticleId) -> Result<Particle<'_, F>> {
        Ok(Particle { scene: &self.dynamics.scene, slot: self.dynamics.scene.bodies.own_slot(id)? })
    }

    /// The centre of a sphere that may be another rank's, at the far end of a contact or a bond.
    #[cfg(any(feature = "io", feature = "render"))]
    pub(crate) fn center_of(&self, id: ParticleId) -> Result<nalgebra::Vector3<F>> {
        let scene = &self.dynamics.scene;
        Ok(Particle { scene, slot: scene.bodies.slot(id)? }.position())
    }

    /// Edits one sphere.
    pub fn particle_mut(&mut self, id: ParticleId) -> Result<ParticleMut<'_, F>> {
        Ok(ParticleMut { slot: self.free_slot(id)?, dynamics: &mut self.dynamics })
    }

    /// Every sphere, in the order of the handles.
    pub fn particles(&self) -> impl Iterator<Item = Particle<'_, F>> + Clone {
        let scene = &self.dynamics.scene;
        scene.bodies.slots_by_handle().map(move |slot| Particle { scene, slot })
    }

    /// Every centre and radius without a copy, for drawing, with the handle of each. Any step may
    /// change the order, and on a periodic axis a centre may be a little outside the box.
    pub fn balls(&self) -> (&[Ball<F>], &[ParticleId]) {
        (&self.dynamics.scene.bodies.balls, &self.dynamics.scene.bodies.ids)
    }

    pub(super) fn free_slot(&self, id: ParticleId) -> Result<usize> {
        let bodies = &self.dynamics.scene.bodies;
        let slot = bodies.own_slot(id)?;
        if bodies.is_member(slot) {
            return Err(Error::invalid_input(
                id.to_string(),
                "it is part of a clump or a wall; edit or remove that instead",
            ));
        }
        Ok(slot)
    }
}
