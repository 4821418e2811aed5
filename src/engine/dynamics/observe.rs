//! What measurements see of a run. They can read everything, and change nothing.

use nalgebra::Vector3;

use super::{Dynamics, Extension, Stage};
use crate::engine::contact::{ContactMap, Contacts};
use crate::engine::scene::Scene;
use crate::{Float, ParticleId};

/// A point in a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Moment {
    /// Edits are over and the forces are current.
    StepBegins,
    /// Everything has moved for this long. Restoring a snapshot may yet undo that.
    Drifted(f64),
    /// In a cell that deforms, a commit is over, this long after the last.
    Committed(f64),
    /// Every block has been through `finish_block` for a commit.
    LoadsFinished,
    /// The positions are final, and no grain has come or gone since the step began.
    StepEnded,
    /// A step has ended, well or not, and no work is put off. Any edit comes after this.
    Settled,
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
}
