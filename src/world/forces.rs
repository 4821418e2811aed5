//! The world's methods for forces that need no contact.

use std::sync::Arc;

use super::World;
use crate::clump::Clumps;
use crate::engine::dynamics::Extension;
use crate::engine::scene::Stale;
use crate::fluid::Coupling;
use crate::force::{
    BodyForce, BodyForces, Damping, ForceId, PairForce, PairForceId, PairForces, Reach,
};
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

/// # Forces that need no contact
///
/// They can be added, changed and removed between any two steps.
impl<F: Float> World<F> {
    /// Adds a force on every grain.
    pub fn add_force(&mut self, force: impl BodyForce) -> Result<ForceId> {
        force.validate(self.dimensions())?;
        Ok(self.body_forces().forces.insert(force.name().into(), (), Arc::new(force)))
    }

    /// Replaces a force, and keeps its handle.
    pub fn set_force(&mut self, id: ForceId, force: impl BodyForce) -> Result<()> {
        self.check_force(id)?;
        force.validate(self.dimensions())?;
        self.body_forces().forces.replace(id, force.name().into(), (), Arc::new(force))
    }

    /// Removes a force.
    pub fn remove_force(&mut self, id: ForceId) -> Result<()> {
        self.check_force(id)?;
        self.body_forces().forces.remove(id)
    }

    /// The handle and the name of each force on every grain.
    pub fn forces(&self) -> impl Iterator<Item = (ForceId, &str)> + Clone {
        let all = self.dynamics.extensions.get::<BodyForces>().into_iter();
        all.flat_map(|all| all.forces.iter()).map(|(id, record, _)| (id, record.name.as_str()))
    }

    /// Adds a force between the spheres within `reach` of each other.
    pub fn add_pair_force(&mut self, force: impl PairForce, reach: Reach) -> Result<PairForceId> {
        force.validate()?;
        reach.validate(self.domain())?;
        let forces = &mut self.forces_between_pairs().forces;
        Ok(forces.insert(force.name().into(), reach, Arc::new(force)))
    }

    /// Replaces a pair force and its reach, and keeps its handle.
    pub fn set_pair_force(
        &mut self,
        id: PairForceId,
        force: impl PairForce,
        reach: Reach,
    ) -> Result<()> {
        self.check_pair_force(id)?;
        force.validate()?;
        reach.validate(self.domain())?;
        let forces = &mut self.forces_between_pairs().forces;
        forces.replace(id, force.name().into(), reach, Arc::new(force))
    }

    /// Removes a pair force.
    pub fn remove_pair_force(&mut self, id: PairForceId) -> Result<()> {
        self.check_pair_force(id)?;
        self.forces_between_pairs().remove(id)
    }

    /// The handle and the name of each pair force.
    pub fn pair_forces(&self) -> impl Iterator<Item = (PairForceId, &str)> + Clone {
        let all = self.dynamics.extensions.get::<PairForces>().into_iter();
        all.flat_map(|all| all.forces.iter()).map(|(id, record, _)| (id, record.name.as_str()))
    }

    /// The damping of every grain's motion.
    pub fn damping(&self) -> Damping {
        self.dynamics.extensions.get().copied().unwrap_or_default()
    }

    /// Replaces the damping. [`Damping::new`] turns it off.
    pub fn set_damping(&mut self, damping: Damping) -> Result<()> {
        precompiled!(|world: &mut World<F>, damping: Damping| -> Result<()> {
            damping.validate()?;
            *world.edit_forces() = damping;
            if damping == Damping::new() {
                world.dynamics.extensions.remove::<Damping>();
            }
            if let Some(clumps) = world.dynamics.extensions.get_mut::<Clumps>() {
                clumps.store.damping = damping;
            }
            Ok(())
        })(self, damping)
    }

    /// Buoyancy, non-viscous damping and the loads of free walls follow gravity.
    pub(super) fn note_gravity(&mut self) {
        if let Some(coupling) = self.dynamics.extensions.get_mut::<Coupling>() {
            coupling.fields.is_unread = true;
            self.dynamics.scene.stale |= Stale::LOADS;
        }
        if self.forces().next().is_some()
            || self.dynamics.has_free_walls()
            || self.damping() != Damping::new()
        {
            self.dynamics.scene.stale |= Stale::LOADS;
        }
    }

    fn body_forces(&mut self) -> &mut BodyForces {
        precompiled!(|world: &mut World<F>| -> &mut BodyForces { world.edit_forces() })(self)
    }

    fn forces_between_pairs(&mut self) -> &mut PairForces {
        precompiled!(|world: &mut World<F>| -> &mut PairForces { world.edit_forces() })(self)
    }

    fn edit_forces<E: Extension<F> + Default>(&mut self) -> &mut E {
        self.dynamics.scene.stale |= Stale::LOADS | Stale::SURVEY;
        self.dynamics.extensions.get_or_insert_with(E::default)
    }

    fn check_force(&self, id: ForceId) -> Result<()> {
        self.forces().find(|force| force.0 == id).map(drop).ok_or_else(|| Error::stale(id))
    }

    fn check_pair_force(&self, id: PairForceId) -> Result<()> {
        self.pair_forces().find(|force| force.0 == id).map(drop).ok_or_else(|| Error::stale(id))
    }
}
