//! The place for physics beyond contacts between spheres. A world without it pays nothing.

use std::any::Any;
use std::ops::Range;

use bitflags::bitflags;
use nalgebra::Vector3;

use super::{Moment, Observed, Rows, Tie};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, Memos, Pass, Watcher};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::sorting::Arrange;
use crate::{Float, MaterialId, ParticleId, Result};

/// The motion of one rigid body, for totals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyState {
    pub mass: f64,
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
    /// About the centre of mass.
    pub angular_momentum: Vector3<f64>,
}

impl BodyState {
    #[inline]
    pub fn of_sphere<F: Float>(scene: &Scene<F>, slot: usize) -> Self {
        let (bodies, spin) = (&scene.bodies, widen(scene.bodies.spins[slot].xyz()));
        Self {
            mass: bodies.mass(slot).as_f64(),
            position: scene.domain.wrap(bodies.center(slot)),
            velocity: widen(bodies.velocities[slot].xyz()),
            spin,
            angular_momentum: spin * bodies.inertia(slot).as_f64(),
        }
    }

    pub fn kinetic_energy(&self) -> f64 {
        0.5 * (self.mass * self.velocity.norm_squared() + self.spin.dot(&self.angular_momentum))
    }
}

/// The order in which extensions are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    PairForces,
    /// What holds the pairs that the contact law leaves alone.
    Joints,
    /// A magnetic force is solved for with all the loads before it.
    Fields,
    /// And so is its drag.
    Fluid,
    /// Bodies of many spheres, which collect their members' loads.
    Aggregates,
    /// Needs the net load.
    Damping,
    /// Changes the values that grains carry. From here on, no stage adds a load.
    Values,
    /// Removes the grains that are used up.
    Removals,
    Measurement,
}

bitflags! {
    /// What a step must do for an extension. The first two keep work from being put off for the next
    /// pass over the grains, so each costs a pass.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Needs: u8 {
        /// `add_loads` is called, and finds the loads complete.
        const LOADS = 1;
        /// `after_step` and observers find the velocities final.
        const FINAL_MOTION = 1 << 1;
        /// `load_block` is called.
        const BLOCK_LOADS = 1 << 2;
        /// `finish_block` is called.
        const FINISH = 1 << 3;
        /// `attribute` is called.
        const SOURCES = 1 << 4;
    }
}

/// Hooks see complete loads and velocities as far as they [need](Self::needs) them. Slots move at any
/// rebuild, so an extension keeps handles, and may cache slots while `Bodies::layout` stays the same.
#[allow(unused_variables)]
pub(crate) trait Extension<F: Float>: Any + Send + Sync {
    fn stage(&self) -> Stage;

    fn boxed_clone(&self) -> Box<dyn Extension<F>>;

    fn needs(&self) -> Needs {
        Needs::LOADS | Needs::FINAL_MOTION
    }

    /// What it needs each contact to keep. It is asked after each edit.
    fn memos(&self) -> Memos {
        Memos::empty()
    }

    /// Follows an edit, before anything is evaluated. It may refuse the scene.
    fn follow_edit(&mut self, scene: &mut Scene<F>, pairs: &[[MaterialId; 2]]) -> Result<()> {
        Ok(())
    }

    /// Called first in each evaluation, once the lists are current. In a commit, it may
    /// [hand pairs over](Contacts::take_over) to them.
    fn before_contacts(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &mut Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        Ok(())
    }

    /// Adds to the `loads` of one block's `slots`, straight after their contacts and on any thread.
    /// What other blocks find for them is still to come. It reports a load that is not finite.
    fn load_block(
        &self,
        scene: &Scene<F>,
        (block, slots): (usize, Range<usize>),
        loads: &mut [Load<F>],
    ) -> Result<()> {
        Ok(())
    }

    /// What stands in for it in a copy whose contacts are only read. That calls no code of the
    /// user's.
    fn stand_in(&self) -> Option<Box<dyn Extension<F>>> {
        None
    }

    /// Sees one block's complete loads, and may add to them, before any kick applies them. That is
    /// put off for the next pass over the grains, so it must not fail or call the user's code.
    fn finish_block(&self, rows: &mut Rows<'_, F>) {}

    /// Called before each commit, once the slots are where they will stay for it.
    fn before_commit(&mut self, scene: &mut Scene<F>) -> Result<()> {
        Ok(())
    }

    /// What it runs in the tiles of the commit that is about to begin.
    fn watcher(&self) -> Option<&dyn Watcher<F>> {
        None
    }

    /// Called after each commit, to take in what its watcher found. Loads may be incomplete.
    fn after_commit(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        Ok(())
    }

    /// Whether its loads depend on the forces and torques that the user applies.
    fn reads_applied_loads(&self) -> bool {
        false
    }

    /// The longest stable step. It is asked after each edit, and may refuse the scene.
    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        Ok(f64::INFINITY)
    }

    /// Adds to `Bodies::loads`. Unless `pass.commit`, it must leave no trace in its own history.
    /// It reports a load that is not finite.
    fn add_loads(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        Ok(())
    }

    /// Changes the momenta of the bodies it moves, and their members' velocities.
    fn kick(&mut self, scene: &mut Scene<F>, duration: f64) {}

    /// Completes any kicks that it has put off for the next drift.
    fn settle(&mut self, scene: &mut Scene<F>) {}

    /// Moves its bodies and places their members, after free spheres and walls have moved and
    /// members have been carried along their velocities. Returns how much farther than that any
    /// member went. Members get the velocities of `lag` ago, as free spheres have.
    fn drift(&mut self, scene: &mut Scene<F>, duration: f64, lag: f64) -> Result<f64> {
        Ok(0.0)
    }

    /// Appends whatever `kick` and `drift` change.
    fn save_motion(&self, motion: &mut Vec<f64>) {}

    /// Takes back what `save_motion` appended, from the front of `motion`.
    fn restore_motion(&mut self, motion: &mut &[f64]) {}

    /// Appends the loads that it keeps outside `Bodies::loads`.
    fn save_loads(&self, loads: &mut Vec<f64>) {}

    /// Takes back what `save_loads` appended, from the front of `loads`.
    fn restore_loads(&mut self, loads: &mut &[f64]) {}

    /// Called once a step of `duration` is final. Returns the grains to remove.
    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
    ) -> Result<Vec<ParticleId>> {
        Ok(Vec::new())
    }

    /// All the spheres of its body that has one in `slot`. They are only ever removed together.
    fn body_with(&self, scene: &Scene<F>, slot: usize) -> Option<Vec<ParticleId>> {
        None
    }

    /// The shortest period that it can work in, in m.
    fn least_period(&self) -> f64 {
        0.0
    }

    /// `Σ f ⊗ r` over the members of its bodies, with `r` from their centres of mass.
    fn member_moment(&self, scene: &Scene<F>) -> nalgebra::Matrix3<f64> {
        nalgebra::Matrix3::zeros()
    }

    /// The energy in its springs, in J.
    fn stored_energy(&self, scene: &Scene<F>) -> f64 {
        0.0
    }

    /// Visits the forces that it puts between two spheres, for the stress.
    fn for_each_link(&self, scene: &Scene<F>, visit: &mut dyn FnMut(Tie)) {}

    /// Sees one block's loads in a commit, with a `sign` of -1 before an extension of `stage` adds
    /// to them, and of 1 after.
    fn attribute(&self, stage: Stage, block: usize, loads: &[Load<F>], sign: F) {}

    /// Called only at [`Stage::Measurement`].
    fn observe(&mut self, moment: Moment, world: Observed<'_, F>) {}

    /// Called just before a grain is removed.
    fn removing(&mut self, scene: &mut Scene<F>, id: ParticleId) {}

    /// Visits the rigid bodies that it moves.
    fn for_each_body(&self, scene: &Scene<F>, visit: &mut dyn FnMut(BodyState)) {}
}

/// At most one extension of each type, in the order of their stages.
#[derive(Default)]
pub(crate) struct Extensions<F: Float>(pub(super) Vec<Box<dyn Extension<F>>>);

impl<F: Float> Clone for Extensions<F> {
    fn clone(&self) -> Self {
        Self(self.iter().map(Extension::boxed_clone).collect())
    }
}

impl<F: Float> Extensions<F> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &dyn Extension<F>> {
        self.0.iter().map(|extension| &**extension)
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut dyn Extension<F>> {
        self.0.iter_mut().map(|extension| &mut **extension)
    }

    #[inline]
    pub fn needs(&self) -> Needs {
        self.iter().fold(Needs::empty(), |all, extension| all | extension.needs())
    }

    pub fn get<E: Extension<F>>(&self) -> Option<&E> {
        self.iter().find_map(|extension| (extension as &dyn Any).downcast_ref())
    }

    pub fn get_mut<E: Extension<F>>(&mut self) -> Option<&mut E> {
        self.iter_mut().find_map(|extension| (extension as &mut dyn Any).downcast_mut())
    }

    pub fn get_or_insert_with<E: Extension<F>>(&mut self, new: impl FnOnce() -> E) -> &mut E {
        if self.get::<E>().is_none() {
            self.0.push(Box::new(new()));
            self.0.arrange_by_key(|extension| extension.stage());
        }
        self.get_mut().expect("it was just inserted")
    }

    pub fn remove<E: Extension<F>>(&mut self) {
        self.0.retain(|extension| !(&**extension as &dyn Any).is::<E>());
    }
}
