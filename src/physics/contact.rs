//! The trait for physics at contacts, and what it sees and writes.

use std::any::{TypeId, type_name};
use std::hint::select_unpredictable;
use std::ops::Deref;

use nalgebra::Vector3;

use crate::engine::contact::{BothSides, Families, Lane, MAX_WORDS, TILE, state_offset};
use crate::law::{
    AdhesionModel, Contact, ContactState, NormalModel, Response, RollingModel, TangentialModel,
    TwistingModel, short_name,
};
use crate::material::MaterialPair;
use crate::value::MAX_ACCESSED;
use crate::{Access, Additive, Float, Result, ValueType};

/// What passes between two bodies, or is made in them, while they touch or pull on each other.
///
/// It runs after the contact laws, once for each contact in each step. All contacts see the values
/// of the step's start, and their sums are added afterwards, so their order plays no part.
pub trait ContactPhysics<F: Float>: Send + Sync + 'static {
    /// What it works out once for each pair of materials, with an [`Access`] for each value.
    type Params: Send + Sync + 'static;

    /// The parameters of a pair of materials. It refuses a bad or missing property.
    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params>;

    /// Adds the amounts of this step to `sums`. Multiply a rate by
    /// [`elapsed`](Contact::elapsed). Mark it `#[inline]`, so that it is vectorised.
    fn exchange(&self, params: &Self::Params, contact: &Interaction<'_, F>, sums: &mut Sums<'_, F>);

    /// The name in errors and checkpoints. The default is the type's own, without its module.
    fn name(&self) -> &str {
        short_name(type_name::<Self>())
    }
}

/// The right to read the work that contacts dissipate, from [`MaterialPair::access_work`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WorkAccess(());

impl MaterialPair<'_> {
    /// Asks for the work that each contact dissipates, for [`ContactPhysics`] to read. Contacts
    /// then keep 13 more numbers. Each is also shown once more as it ends, with no force and no
    /// time elapsed, for the last of its work.
    pub fn access_work(&self) -> WorkAccess {
        self.demands.inspect(|log| log.note_dissipation());
        WorkAccess(())
    }
}

/// One contact as [`ContactPhysics`] sees it. It also has all the methods of a [`Contact`].
///
/// Where contacts share a patch of a wall, each is shown whole, and its sums are weighted.
#[derive(Clone, Copy, Debug)]
pub struct Interaction<'a, F> {
    pub(super) contact: Contact<F>,
    pub(super) response: Response<F>,
    /// By friction, and by the other laws.
    pub(super) work: [F; 2],
    pub(super) is_reversed: bool,
    pub(super) values: &'a [BothSides<F>; MAX_ACCESSED],
    pub(super) states: &'a [Lane<F>; MAX_WORDS],
    pub(super) laws: Option<&'a Families>,
    pub(super) k: usize,
}

macro_rules! typed_state {
    ($($method:ident $family:ident $place:literal $noun:literal),+) => {$(
        #[doc = concat!("The state in which this step left the ", $noun, " law, or `None` if that is not an `L`.")]
        #[inline(always)]
        pub fn $method<L: $family<F>>(&self) -> Option<L::State> {
            self.state_of($place, TypeId::of::<L>())
        }
    )+};
}

impl<F> Deref for Interaction<'_, F> {
    type Target = Contact<F>;

    #[inline(always)]
    fn deref(&self) -> &Contact<F> {
        &self.contact
    }
}

impl<F: Float> Interaction<'_, F> {
    /// Each body's amount of a value, as of the step's start.
    #[inline(always)]
    pub fn values<T: ValueType>(&self, access: Access<T>) -> [T::In<F>; 2] {
        let word = |side: usize, component: usize| {
            self.values[(access.lane + component) % MAX_ACCESSED][side].0[self.k % TILE]
        };
        [T::narrow(|component| word(0, component)), T::narrow(|component| word(1, component))]
    }

    /// What each law contributes, with the normal load and the radius of the contact area.
    #[inline(always)]
    pub fn response(&self) -> &Response<F> {
        &self.response
    }

    /// The whole force on the first body, in N.
    #[inline(always)]
    pub fn force(&self) -> Vector3<F> {
        self.response.force(&self.contact)
    }

    /// The work that the tangential law dissipated in this step, in J. What its spring has stored
    /// is left out, so a contact that sticks gives none.
    #[inline(always)]
    pub fn friction_work(&self, _: WorkAccess) -> F {
        self.work[0]
    }

    /// The work that all the laws dissipated in this step, in J. Over a contact's life it adds up
    /// to the energy lost there; in one step the integrator's error can leave it a little negative.
    #[inline(always)]
    pub fn dissipated_work(&self, _: WorkAccess) -> F {
        self.work[0] + self.work[1]
    }

    typed_state!(
        normal_state NormalModel 0 "normal",
        tangential_state TangentialModel 1 "tangential",
        rolling_state RollingModel 2 "rolling",
        twisting_state TwistingModel 3 "twisting",
        adhesion_state AdhesionModel 4 "adhesion"
    );

    #[inline(always)]
    fn state_of<S: ContactState<F>>(&self, family: usize, law: TypeId) -> Option<S> {
        let mut word = state_offset(self.laws?, family, law)?;
        Some(S::read(&mut || {
            word += 1;
            self.states[(word - 1) % MAX_WORDS].0[self.k % TILE]
        }))
    }

    /// Whether the second body is a wall's surface.
    #[inline(always)]
    pub fn is_on_wall(&self) -> bool {
        self.contact.radii[1] == F::INFINITY
    }

    /// Takes a number for each of [`MaterialPair::materials`], and gives that of the first body and
    /// that of the second.
    #[inline(always)]
    pub fn by_body(&self, [a, b]: [F; 2]) -> [F; 2] {
        [select_unpredictable(self.is_reversed, b, a), select_unpredictable(self.is_reversed, a, b)]
    }
}

/// What one contact adds to its bodies' values.
#[derive(Debug)]
pub struct Sums<'a, F> {
    pub(super) lanes: &'a mut [BothSides<F>; MAX_ACCESSED],
    pub(super) k: usize,
    /// False on a spare lane.
    pub(super) counts: bool,
}

impl<F: Float> Sums<'_, F> {
    /// Adds an amount to the first body's value, and one to the second's.
    #[inline(always)]
    pub fn add<T: Additive>(&mut self, access: Access<T>, [first, second]: [T::In<F>; 2]) {
        self.add_words(access, |at| [T::component(first, at), T::component(second, at)]);
    }

    /// Moves an amount from the second body to the first, so that their total stays the same.
    #[inline(always)]
    pub fn transfer<T: Additive>(&mut self, access: Access<T>, amount: T::In<F>) {
        self.add_words(access, |at| [T::component(amount, at), -T::component(amount, at)]);
    }

    #[inline(always)]
    fn add_words<T: Additive>(&mut self, access: Access<T>, amounts: impl Fn(usize) -> [F; 2]) {
        for component in 0..T::KIND.width() {
            let [firsts, seconds] = &mut self.lanes[(access.lane + component) % MAX_ACCESSED];
            let [first, second] = amounts(component);
            firsts.0[self.k % TILE] += select_unpredictable(self.counts, first, F::ZERO);
            seconds.0[self.k % TILE] += select_unpredictable(self.counts, second, F::ZERO);
        }
    }
}
