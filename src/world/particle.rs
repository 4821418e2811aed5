//! Reading and editing one sphere of a world.

use std::fmt;

use nalgebra::{UnitQuaternion, Vector3};

use crate::engine::body::{Locks, representable};
use crate::engine::dynamics::{Change, Dynamics};
use crate::engine::scene::{Scene, Stale};
use crate::float::widen;
use crate::{Float, MaterialId, ParticleId, Result};

/// One sphere of a world, in SI units.
#[derive(Clone, Copy)]
pub struct Particle<'w, F: Float> {
    pub(crate) scene: &'w Scene<F>,
    pub(crate) slot: usize,
}

impl<F: Float> Particle<'_, F> {
    /// Its handle.
    pub fn id(&self) -> ParticleId {
        self.scene.bodies.ids[self.slot]
    }

    /// Its centre, inside the box along periodic axes.
    pub fn position(&self) -> Vector3<F> {
        self.scene.domain.wrap(self.scene.bodies.balls[self.slot].center())
    }

    /// Its centre with all the digits that the world keeps of it: about 14 in `f32`, where
    /// [`position`](Self::position) has 7.
    pub fn precise_position(&self) -> Vector3<f64> {
        self.scene.domain.wrap(self.scene.bodies.center(self.slot))
    }

    /// Its velocity; in a [cell](crate::cell) that deforms, relative to the mean flow.
    pub fn velocity(&self) -> Vector3<F> {
        self.scene.bodies.velocities[self.slot].xyz()
    }

    /// Its angular velocity.
    pub fn spin(&self) -> Vector3<F> {
        self.scene.bodies.spins[self.slot].xyz()
    }

    /// Its orientation, if the world [tracks](crate::WorldBuilder::track_orientation) them.
    pub fn orientation(&self) -> Option<UnitQuaternion<F>> {
        self.scene.bodies.orientations.values.get(self.slot).copied()
    }

    /// Its radius.
    pub fn radius(&self) -> F {
        self.scene.bodies.balls[self.slot].radius()
    }

    /// Its mass.
    pub fn mass(&self) -> F {
        self.scene.bodies.mass(self.slot)
    }

    /// Its moment of inertia.
    pub fn inertia(&self) -> F {
        self.scene.bodies.inertia(self.slot)
    }

    /// Its electric charge.
    pub fn charge(&self) -> f64 {
        self.scene.bodies.charges.get(self.slot)
    }

    /// Its material.
    pub fn material(&self) -> MaterialId {
        self.scene.bodies.materials[self.slot]
    }

    /// The components of its motion that are locked.
    pub fn locks(&self) -> Locks {
        self.scene.bodies.locks(self.slot)
    }

    /// The net force as of the last step, with its weight and the applied force. Along a locked
    /// axis, this is what the lock holds.
    pub fn force(&self) -> Vector3<F> {
        self.scene.bodies.net_force(self.slot, self.scene.gravity)
    }

    /// The net torque about its centre as of the last step.
    pub fn torque(&self) -> Vector3<F> {
        self.scene.bodies.net_torque(self.slot)
    }
}

impl<F: Float> fmt::Debug for Particle<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Particle")
            .field("id", &self.id())
            .field("radius", &self.radius())
            .field("position", &self.position())
            .field("velocity", &self.velocity())
            .field("spin", &self.spin())
            .finish_non_exhaustive()
    }
}

/// Edits one sphere of a world. Its contacts keep their history for as long as they last.
///
/// After a change to its position, velocity, spin or locks, the next step finds the world's forces
/// afresh before it starts: one more evaluation, however many bodies were edited.
pub struct ParticleMut<'w, F: Float> {
    pub(crate) dynamics: &'w mut Dynamics<F>,
    pub(crate) slot: usize,
}

impl<F: Float> ParticleMut<'_, F> {
    /// Moves its centre at once, with no velocity.
    pub fn set_position(&mut self, position: impl Into<Vector3<F>>) -> Result<()> {
        let position = self.linear("a grain's position", position.into())?;
        if self.dynamics.scene.bodies.set_position(self.slot, position) {
            self.dynamics.note(Change::Place);
        }
        Ok(())
    }

    /// Sets its velocity. Locked components keep the new value.
    pub fn set_velocity(&mut self, velocity: impl Into<Vector3<F>>) -> Result<()> {
        let velocity = self.linear("a grain's velocity", velocity.into())?;
        if self.dynamics.scene.bodies.set_velocity(self.slot, velocity) {
            self.dynamics.note(Change::Motion);
        }
        Ok(())
    }

    /// Sets its angular velocity. Locked components keep the new value.
    pub fn set_spin(&mut self, spin: impl Into<Vector3<F>>) -> Result<()> {
        let spin = self.angular("a grain's spin", spin.into())?;
        if self.dynamics.scene.bodies.set_spin(self.slot, spin) {
            self.dynamics.note(Change::Motion);
        }
        Ok(())
    }

    /// Applies a force at its centre, in N, from now until it is set again.
    pub fn set_applied_force(&mut self, force: impl Into<Vector3<F>>) -> Result<()> {
        let (force, bodies) =
            (self.linear("an applied force", force.into())?, &mut self.dynamics.scene.bodies);
        bodies.applied.enable(bodies.balls.len())[self.slot].force.set_xyz(force);
        self.dynamics.note(Change::AppliedLoad);
        Ok(())
    }

    /// Applies a torque, in N·m, from now until it is set again.
    pub fn set_applied_torque(&mut self, torque: impl Into<Vector3<F>>) -> Result<()> {
        let (torque, bodies) =
            (self.angular("an applied torque", torque.into())?, &mut self.dynamics.scene.bodies);
        bodies.applied.enable(bodies.balls.len())[self.slot].torque.set_xyz(torque);
        self.dynamics.note(Change::AppliedLoad);
        Ok(())
    }

    /// Sets its electric charge, in C.
    pub fn set_charge(&mut self, charge: f64) -> Result<()> {
        let (charge, scene) =
            (crate::error::finite("a grain's charge", charge)?, &mut self.dynamics.scene);
        scene.bodies.charges.enable(scene.bodies.balls.len())[self.slot] = charge;
        scene.stale |= Stale::LOADS | Stale::SURVEY;
        Ok(())
    }

    /// Replaces its locks. A planar world's own locks remain.
    pub fn set_locks(&mut self, locks: Locks) {
        let scene = &mut self.dynamics.scene;
        let locks = (locks | scene.dimensions.locks()) & Locks::ALL;
        if locks != scene.bodies.locks(self.slot) {
            scene.bodies.set_locks(self.slot, locks);
            self.dynamics.note(Change::Locks);
        }
    }

    fn linear(&self, name: &str, vector: Vector3<F>) -> Result<Vector3<F>> {
        self.dynamics.scene.dimensions.check_in_plane(name, widen(vector))?;
        representable(name, widen(vector))
    }

    fn angular(&self, name: &str, vector: Vector3<F>) -> Result<Vector3<F>> {
        self.dynamics.scene.dimensions.check_about_normal(name, widen(vector))?;
        representable(name, widen(vector))
    }
}

impl<F: Float> fmt::Debug for ParticleMut<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Particle { scene: &self.dynamics.scene, slot: self.slot }.fmt(f)
    }
}
