use std::any::TypeId;
use std::fmt;

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::kernel::Kernel;
use super::record::{ContactRecord, Counterpart};
use crate::law::{
    AdhesionModel, Contact, ContactState, NormalModel, Response, RollingModel, StoredEnergy,
    TangentialModel, TwistingModel, read_words,
};
use crate::{Float, ParticleId};

/// One contact of a [`ContactMap`](super::ContactMap). Forces are those on the first body.
#[derive(Clone)]
pub struct ContactView<'w, F: Float> {
    pub(super) record: ContactRecord<F>,
    pub(super) state: SmallVec<[F; 8]>,
    pub(super) kernel: &'w dyn Kernel<F>,
}

macro_rules! typed_state {
    ($($method:ident $family:ident $place:literal $noun:literal),+) => {$(
        #[doc = concat!("The stored state of the ", $noun, " law, or `None` if that law is not an `L`.")]
        pub fn $method<L: $family<F>>(&self) -> Option<L::State> {
            self.state_of($place, TypeId::of::<L>())
        }
    )+};
}

impl<F: Float> ContactView<'_, F> {
    /// The grain with the lower handle, or the grain that touches a wall.
    pub fn first(&self) -> ParticleId {
        self.record.first
    }

    /// The other grain, or the wall.
    pub fn second(&self) -> Counterpart {
        self.record.second
    }

    /// The part of the wall that is touched, such as a mesh's triangle; 0 between grains.
    pub fn part(&self) -> u32 {
        self.record.part
    }

    /// The contact point, in m.
    pub fn point(&self) -> Vector3<F> {
        self.record.point
    }

    /// The overlap, in m; negative across a neck or a bridge.
    pub fn overlap(&self) -> F {
        self.record.contact.overlap()
    }

    /// The whole force, in N.
    pub fn force(&self) -> Vector3<F> {
        self.response().force(self.kinematics()) + self.record.aside[0] + self.record.aside[1]
    }

    /// How much of a whole contact this is: 1, unless it shares a patch of a wall with another, as
    /// in a shallow fold. The forces and energies are already weighted, and the states are not.
    pub fn weight(&self) -> F {
        self.record.weight
    }

    /// The normal, the relative velocities and all else that the laws see.
    pub fn kinematics(&self) -> &Contact<F> {
        &self.record.contact
    }

    /// What each law contributes.
    pub fn response(&self) -> &Response<F> {
        &self.record.outcome.response
    }

    /// The energy that each law stores.
    pub fn energy(&self) -> &StoredEnergy<F> {
        &self.record.outcome.energy
    }

    typed_state!(
        normal_state NormalModel 0 "normal",
        tangential_state TangentialModel 1 "tangential",
        rolling_state RollingModel 2 "rolling",
        twisting_state TwistingModel 3 "twisting",
        adhesion_state AdhesionModel 4 "adhesion"
    );

    fn state_of<S: ContactState<F>>(&self, family: usize, law: TypeId) -> Option<S> {
        Some(read_words(&self.state[self.kernel.state_offset(family, law)?..]))
    }
}

impl<F: Float> fmt::Debug for ContactView<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContactView")
            .field("first", &self.first())
            .field("second", &self.second())
            .field("overlap", &self.overlap())
            .field("force", &self.force())
            .finish_non_exhaustive()
    }
}
