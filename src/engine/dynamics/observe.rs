//! What measurements see of a run. They can read everything, and change nothing.

use nalgebra::Vector3;

use super::{Dynamics, Extension, Needs, Stage};
use crate::engine::contact::{ContactMap, Contacts, Pass};
use crate::engine::scene::Scene;
use crate::{Float, ParticleId, Result};

/// A point within a step. Trial evaluations are not announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    /// Edits are over and the forces are current.
    StepBegins,
    /// The loads are those of the listed contacts alone.
    ContactsFound,
    /// An extension of this stage has just added its loads.
    LoadsAdded(Stage),
    /// All loads are in, and the contacts' records are new.
    LoadsComplete,
    /// The motion is final, and no grain has come or gone since the step began.
    StepEnded,
}

/// A force between two spheres that is not a contact's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tie {
    pub spheres: [ParticleId; 2],
    /// On the first.
    pub force: Vector3<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Observed<'a, F: Float> {
    pub scene: &'a Scene<F>,
    pub contacts: &'a Contacts<F>,
    extensions: &'a [Box<dyn Extension<F>>],
    time_step: f64,
}

impl<'a, F: Float> Observed<'a, F> {
    pub fn extensions(&self) -> impl Iterator<Item = &'a dyn Extension<F>> + use<'a, F> {
        self.extensions.iter().map(|extension| &**extension)
    }

    pub fn extension<E: Extension<F>>(&self) -> Option<&'a E> {
        self.extensions().find_map(|extension| (extension as &dyn std::any::Any).downcast_ref())
    }

    pub fn contact_map(&self) -> ContactMap<'a, F> {
        ContactMap::new(self.scene, self.contacts, self.time_step)
    }
}

impl<F: Float> Dynamics<F> {
    pub fn observed(&self) -> Observed<'_, F> {
        let Self { scene, contacts, extensions, time_step, .. } = self;
        Observed { scene, contacts, extensions: &extensions.0, time_step: *time_step }
    }

    #[inline]
    pub(super) fn announce(&mut self, moment: Moment) {
        let Self { scene, contacts, extensions, time_step, .. } = self;
        let first = extensions.0.partition_point(|each| each.stage() < Stage::Measurement);
        let (extensions, observers) = extensions.0.split_at_mut(first);
        for observer in observers {
            observer
                .observe(moment, Observed { scene, contacts, extensions, time_step: *time_step });
        }
    }

    pub(super) fn add_extension_loads(&mut self, pass: Pass) -> Result<()> {
        if pass.commit {
            self.announce(Moment::ContactsFound);
        }
        for index in 0..self.extensions.0.len() {
            let extension = &mut self.extensions.0[index];
            if !extension.needs().contains(Needs::LOADS) {
                continue;
            }
            extension.add_loads(&mut self.scene, &self.contacts, pass)?;
            let stage = extension.stage();
            if pass.commit && stage < Stage::Measurement {
                self.announce(Moment::LoadsAdded(stage));
            }
        }
        if pass.commit {
            self.announce(Moment::LoadsComplete);
        }
        Ok(())
    }
}
