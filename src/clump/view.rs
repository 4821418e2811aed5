//! Reading and editing one clump of a world.

use std::fmt;

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use super::Clumps;
use super::description::unit;
use super::rigid::Rigid;
use super::store::Entry;
use crate::engine::body::{Bodies, representable};
use crate::engine::dynamics::{Change, Dynamics};
use crate::engine::scene::{Scene, Stale};
use crate::error::finite;
use crate::float::{narrow, widen};
use crate::{ClumpId, Float, Locks, MaterialId, ParticleId, Result};

/// One clump of a world, in SI units and along the world's axes.
#[derive(Clone, Copy)]
pub struct ClumpView<'w, F: Float> {
    scene: &'w Scene<F>,
    entry: &'w Entry,
    rigid: &'w Rigid,
}

impl<'w, F: Float> ClumpView<'w, F> {
    pub(crate) fn new(scene: &'w Scene<F>, (entry, rigid): (&'w Entry, &'w Rigid)) -> Self {
        Self { scene, entry, rigid }
    }

    /// Its handle.
    pub fn id(&self) -> ClumpId {
        self.rigid.id
    }

    /// Its spheres, in the order of the template's.
    pub fn members(&self) -> &'w [ParticleId] {
        &self.entry.members
    }

    /// Its convex shape, if it has one, and the factor on that shape's lengths.
    pub fn shape(&self) -> Option<(&'w crate::convex::Convex, f64)> {
        let bodies = &self.scene.bodies;
        let posed = bodies.posed(self.entry.slots(bodies).next()?)?;
        Some((bodies.library.get(posed.key), posed.scale))
    }

    /// Its centre of mass, inside the box along periodic axes.
    pub fn position(&self) -> Vector3<F> {
        self.scene.domain.wrap(narrow(self.rigid.position))
    }

    /// Its rotation from the pose in which its template was given.
    pub fn orientation(&self) -> UnitQuaternion<F> {
        let orientation = self.rigid.orientation * self.entry.form.frame;
        UnitQuaternion::new_unchecked(orientation.coords.map(F::of).into())
    }

    /// The velocity of its centre of mass.
    pub fn velocity(&self) -> Vector3<F> {
        narrow(self.rigid.velocity)
    }

    /// Its angular velocity.
    pub fn spin(&self) -> Vector3<F> {
        narrow(self.rigid.spin)
    }

    /// Its mass.
    pub fn mass(&self) -> F {
        F::of(1.0 / self.rigid.inverse_mass)
    }

    /// Its volume, in which overlap counts once.
    pub fn volume(&self) -> F {
        F::of(self.entry.form.volume)
    }

    /// Its inertia tensor about the centre of mass. In the plane, only the entry `zz` has a meaning.
    pub fn inertia(&self) -> Matrix3<F> {
        self.rigid.inertia().map(F::of)
    }

    /// Its electric charge.
    pub fn charge(&self) -> f64 {
        let bodies = &self.scene.bodies;
        self.entry.slots(bodies).map(|slot| bodies.charges.get(slot)).sum()
    }

    /// Its material.
    pub fn material(&self) -> MaterialId {
        let bodies = &self.scene.bodies;
        bodies.materials[self.entry.slots(bodies).next().expect("a clump has a member")]
    }

    /// The components of its motion that are locked.
    pub fn locks(&self) -> Locks {
        self.rigid.locks
    }

    /// The net force as of the last step, with its weight and the applied force.
    pub fn force(&self) -> Vector3<F> {
        narrow(self.rigid.net_load(widen(self.scene.gravity)).force)
    }

    /// The net torque about its centre of mass as of the last step.
    pub fn torque(&self) -> Vector3<F> {
        narrow(self.rigid.net_load(Vector3::zeros()).torque)
    }
}

impl<F: Float> fmt::Debug for ClumpView<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClumpView")
            .field("id", &self.id())
            .field("members", &self.members().len())
            .field("position", &self.position())
            .field("velocity", &self.velocity())
            .field("spin", &self.spin())
            .finish_non_exhaustive()
    }
}

/// Edits one clump of a world. Its contacts keep their history for as long as they last.
pub struct ClumpMut<'w, F: Float> {
    pub(crate) dynamics: &'w mut Dynamics<F>,
    pub(crate) id: ClumpId,
}

impl<F: Float> ClumpMut<'_, F> {
    /// Moves its centre of mass at once, with no velocity.
    pub fn set_position(&mut self, position: impl Into<Vector3<F>>) -> Result<()> {
        let position = self.linear("a clump's position", position.into())?;
        let position = self.dynamics.scene.domain.wrap(position);
        self.edit(Change::Place, |rigid| rigid.position = position);
        Ok(())
    }

    /// Turns it at once to this rotation from its template's pose. It keeps its spin.
    pub fn set_orientation(&mut self, orientation: UnitQuaternion<F>) -> Result<()> {
        let orientation = UnitQuaternion::new_unchecked(orientation.coords.map(F::as_f64).into());
        let dimensions = self.dynamics.scene.dimensions;
        let mut body = unit(orientation)? * self.parts().0.form.frame.inverse();
        if dimensions != crate::Dimensions::Three {
            body = super::form::about_normal(body, dimensions)?;
        }
        self.edit(Change::Place, |rigid| {
            rigid.orientation = body;
            rigid.set_spin(rigid.spin);
        });
        Ok(())
    }

    /// Sets the velocity of its centre of mass. Locked components keep the new value.
    pub fn set_velocity(&mut self, velocity: impl Into<Vector3<F>>) -> Result<()> {
        let velocity = self.linear("a clump's velocity", velocity.into())?;
        if narrow::<F>(self.parts().1.velocity) != narrow(velocity) {
            self.edit(Change::Motion, |rigid| rigid.velocity = velocity);
        }
        Ok(())
    }

    /// Sets its angular velocity. Locked components keep the new value.
    pub fn set_spin(&mut self, spin: impl Into<Vector3<F>>) -> Result<()> {
        let spin = self.angular("a clump's spin", spin.into())?;
        if narrow::<F>(self.parts().1.spin) != narrow(spin) {
            self.edit(Change::Motion, |rigid| rigid.set_spin(spin));
        }
        Ok(())
    }

    /// Applies a force at its centre of mass, in N, from now until it is set again.
    pub fn set_applied_force(&mut self, force: impl Into<Vector3<F>>) -> Result<()> {
        let force = self.linear("an applied force", force.into())?;
        self.edit(Change::AppliedLoad, |rigid| rigid.applied.get_or_insert_default().force = force);
        Ok(())
    }

    /// Applies a torque, in N·m, from now until it is set again.
    pub fn set_applied_torque(&mut self, torque: impl Into<Vector3<F>>) -> Result<()> {
        let torque = self.angular("an applied torque", torque.into())?;
        self.edit(Change::AppliedLoad, |rigid| {
            rigid.applied.get_or_insert_default().torque = torque
        });
        Ok(())
    }

    /// Sets its electric charge, in C.
    pub fn set_charge(&mut self, charge: f64) -> Result<()> {
        finite("a clump's charge", charge)?;
        let (entry, _, bodies) = self.parts();
        for (&id, member) in entry.members.iter().zip(&entry.form.members) {
            let slot = bodies.slot(id)?;
            bodies.charges.enable(bodies.balls.len())[slot] = charge * member.share;
        }
        self.dynamics.scene.stale |= Stale::LOADS | Stale::SURVEY;
        Ok(())
    }

    /// Replaces its locks. A planar world's own locks remain.
    pub fn set_locks(&mut self, locks: Locks) {
        let locks = (locks | self.dynamics.scene.dimensions.locks()) & Locks::ALL;
        if self.parts().1.locks != locks {
            self.edit(Change::Locks, |rigid| rigid.locks = locks);
        }
    }

    fn parts(&mut self) -> (&Entry, &mut Rigid, &mut Bodies<F>) {
        let clumps = self.dynamics.extensions.get_mut::<Clumps>();
        let found = clumps.and_then(|clumps| clumps.store.get_mut(self.id).ok());
        let (entry, rigid) = found.expect("the handle was checked");
        (entry, rigid, &mut self.dynamics.scene.bodies)
    }

    fn edit(&mut self, change: Change, apply: impl FnOnce(&mut Rigid)) {
        let (entry, rigid, bodies) = self.parts();
        apply(rigid);
        entry.update_members(rigid, bodies, matches!(change, Change::Place));
        self.dynamics.note(change);
    }

    fn linear(&self, name: &str, vector: Vector3<F>) -> Result<Vector3<f64>> {
        self.dynamics.scene.dimensions.check_in_plane(name, widen(vector))?;
        representable::<F>(name, widen(vector)).map(widen)
    }

    fn angular(&self, name: &str, vector: Vector3<F>) -> Result<Vector3<f64>> {
        self.dynamics.scene.dimensions.check_about_normal(name, widen(vector))?;
        representable::<F>(name, widen(vector)).map(widen)
    }
}

impl<F: Float> fmt::Debug for ClumpMut<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClumpMut").field("id", &self.id).finish_non_exhaustive()
    }
}
