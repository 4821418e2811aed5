use std::any::TypeId;
use std::fmt;
use std::sync::OnceLock;

use nalgebra::Vector3;

use super::entry::{Entry, Reader};
use super::kernel::state_offset;
use super::record::{ContactRecord, Counterpart};
use crate::law::{
    AdhesionModel, Contact, ContactState, NormalModel, Response, RollingModel, StoredEnergy,
    TangentialModel, TwistingModel, read_words,
};
use crate::precompiled::precompiled;
use crate::{Float, ParticleId};

/// One contact of a [`ContactMap`](super::ContactMap). Forces are those on the first body.
///
/// The whole [`force`](Self::force) is ready. The first call of [`kinematics`](Self::kinematics),
/// [`response`](Self::response) or [`energy`](Self::energy) runs the laws on this contact alone.
#[derive(Clone)]
pub struct ContactView<'w, F: Float> {
    reader: Reader<'w, F>,
    entry: Entry<F>,
    record: OnceLock<ContactRecord<F>>,
}

macro_rules! typed_state {
    ($($method:ident $family:ident $place:literal $noun:literal),+) => {$(
        #[doc = concat!("The stored state of the ", $noun, " law, or `None` if that law is not an `L`.")]
        pub fn $method<L: $family<F>>(&self) -> Option<L::State> {
            self.state_of($place, TypeId::of::<L>())
        }
    )+};
}

impl<'w, F: Float> ContactView<'w, F> {
    #[inline]
    pub(super) fn new(reader: Reader<'w, F>, entry: Entry<F>) -> Self {
        Self { reader, entry, record: OnceLock::new() }
    }

    fn record(&self) -> &ContactRecord<F> {
        self.record.get_or_init(|| {
            precompiled!(|reader: &Reader<'_, F>, entry: &Entry<F>| -> ContactRecord<F> {
                reader.record(entry)
            })(&self.reader, &self.entry)
        })
    }

    /// The contact point and the overlap.
    fn geometry(&self) -> (Vector3<F>, F) {
        precompiled!(|reader: &Reader<'_, F>, entry: &Entry<F>| -> (Vector3<F>, F) {
            let contact = reader.kinematics(entry).0;
            (contact.point, contact.overlap)
        })(&self.reader, &self.entry)
    }
}

impl<F: Float> ContactView<'_, F> {
    /// The grain with the lower handle, or the grain that touches a wall.
    pub fn first(&self) -> ParticleId {
        self.entry.first
    }

    /// The other grain, or the wall.
    pub fn second(&self) -> Counterpart {
        self.entry.second
    }

    /// The part of the wall that is touched, such as a mesh's triangle; 0 between grains.
    pub fn part(&self) -> u32 {
        self.reader.touch(&self.entry).map_or(0, |touch| touch.part)
    }

    /// The contact point, in m.
    pub fn point(&self) -> Vector3<F> {
        self.geometry().0
    }

    /// The points that share the load equally: three where a [convex](crate::convex) grain lies
    /// flat, or has since the contact began, and otherwise only [`point`](Self::point).
    pub fn points(&self) -> Vec<Vector3<F>> {
        precompiled!(|view: &ContactView<'_, F>| -> Vec<Vector3<F>> {
            match view.reader.points(&view.entry) {
                Some((_, points)) => points.iter().map(|contact| contact.point).collect(),
                None => vec![view.point()],
            }
        })(self)
    }

    /// From each body's centre, or its sphere's, to the contact point; zero for a wall.
    pub(crate) fn levers(&self) -> [Vector3<F>; 2] {
        let (contact, facing) = (self.kinematics(), self.reader.facing(&self.entry));
        let levers = facing.map(|facing| self.reader.middle(&self.entry, &facing).1);
        let [first, second] = levers.unwrap_or([Vector3::zeros(); 2]);
        [first - contact.normal * contact.arms[0], second + contact.normal * contact.arms[1]]
    }

    /// The overlap, in m; negative across a neck or a bridge.
    pub fn overlap(&self) -> F {
        self.geometry().1
    }

    /// The whole force, in N.
    pub fn force(&self) -> Vector3<F> {
        self.entry.force
    }

    /// How much of a whole contact this is: 1, unless it shares a patch of a wall with another, as
    /// in a shallow fold. The forces and energies are already weighted, and the states are not.
    pub fn weight(&self) -> F {
        F::of(self.reader.touch(&self.entry).map_or(1.0, |touch| touch.weight()))
    }

    /// The normal, the relative velocities and all else that the laws see.
    pub fn kinematics(&self) -> &Contact<F> {
        &self.record().contact
    }

    /// What each law contributes.
    pub fn response(&self) -> &Response<F> {
        &self.record().outcome.response
    }

    /// The energy that each law stores.
    pub fn energy(&self) -> &StoredEnergy<F> {
        &self.record().outcome.energy
    }

    typed_state!(
        normal_state NormalModel 0 "normal",
        tangential_state TangentialModel 1 "tangential",
        rolling_state RollingModel 2 "rolling",
        twisting_state TwistingModel 3 "twisting",
        adhesion_state AdhesionModel 4 "adhesion"
    );

    fn state_of<S: ContactState<F>>(&self, family: usize, law: TypeId) -> Option<S> {
        let Reader { scene, kernel, .. } = self.reader;
        let pair = scene.pair_of(self.entry.first, self.entry.second)?;
        let offset = state_offset(&kernel.laws_of(pair).families(), family, law)?;
        Some(read_words(&kernel.own_state(pair, &self.reader.state(&self.entry))[offset..]))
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
