//! The five families joined into the one law that a contact obeys.

use std::any::TypeId;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{
    AdhesionModel, Contact, ContactState, NormalLoad, NormalModel, RollingModel, Stiffness,
    TangentialModel, TwistingModel,
};
use crate::material::MaterialPair;
use crate::{Float, Result};

mod sealed {
    use super::{Contact, Response, Vector3};

    /// What only the engine calls.
    pub trait Sealed<F, Params, State> {
        /// As `respond`. With `touching`, the caller vouches that the overlap is above zero, which
        /// spares the tests of reach.
        fn respond_knowing(
            &self,
            touching: bool,
            params: &Params,
            state: &mut State,
            contact: &Contact<F>,
        ) -> Response<F>;

        /// The adhesion law's pull as its formula has it, with no allowance for the step.
        fn plain_attraction(&self, params: &Params, state: &State, contact: &Contact<F>) -> F;

        /// How many of the state's numbers each of the five laws has.
        fn words_by_family(&self) -> [usize; 5];

        /// The force on the first body and the torque on each, with no arithmetic for absent laws.
        fn loads(response: &Response<F>, contact: &Contact<F>) -> (Vector3<F>, [Vector3<F>; 2]);
    }
}

/// What the laws of a contact put on its first body. The second gets the reaction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Response<F> {
    /// The normal law's force, in N; positive pushes apart.
    pub repulsion: F,
    /// The adhesion law's force, in N; positive draws together.
    pub attraction: F,
    /// The tangential law's force, in N.
    pub tangential: Vector3<F>,
    /// The rolling law's force, in N.
    pub rolling_force: Vector3<F>,
    /// The rolling law's couple, in N·m.
    pub rolling_torque: Vector3<F>,
    /// The twisting law's couple about the normal, in N·m.
    pub twisting_torque: F,
    /// The load under which the last three laws acted.
    pub load: NormalLoad<F>,
}

impl<F: Float> Response<F> {
    /// Repulsion less attraction, in N.
    #[inline(always)]
    pub fn normal_force(&self) -> F {
        self.repulsion - self.attraction
    }

    /// The whole force on the first body, at the contact point, in N.
    #[inline(always)]
    pub fn force(&self, contact: &Contact<F>) -> Vector3<F> {
        self.loads(contact, [true; 2]).0
    }

    /// The whole torque on each body about its centre, in N·m; on a wall, about the contact point.
    #[inline(always)]
    pub fn torques(&self, contact: &Contact<F>) -> [Vector3<F>; 2] {
        self.loads(contact, [true; 2]).1
    }

    /// The compiler may not drop an addition of zero, so absent laws are left out by hand.
    #[inline(always)]
    pub(crate) fn loads(
        &self,
        contact: &Contact<F>,
        [rolls, twists]: [bool; 2],
    ) -> (Vector3<F>, [Vector3<F>; 2]) {
        let sideways = if rolls { self.tangential + self.rolling_force } else { self.tangential };
        let lever = sideways.cross(&contact.normal);
        let mut torques = [lever * contact.arms[0], lever * contact.arms[1]];
        if rolls {
            torques = [torques[0] + self.rolling_torque, torques[1] - self.rolling_torque];
        }
        if twists {
            let couple = contact.normal * self.twisting_torque;
            torques = [torques[0] + couple, torques[1] - couple];
        }
        (contact.normal * self.normal_force() + sideways, torques)
    }
}

/// The energy that each law of a contact stores, in J.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredEnergy<F> {
    /// In the normal law.
    pub normal: F,
    /// In the adhesion law; usually negative.
    pub adhesion: F,
    /// In the tangential law.
    pub tangential: F,
    /// In the rolling law.
    pub rolling: F,
    /// In the twisting law.
    pub twisting: F,
}

impl<F: Float> StoredEnergy<F> {
    /// The sum over the five laws.
    pub fn total(&self) -> F {
        self.normal + self.adhesion + self.tangential + self.rolling + self.twisting
    }
}

/// One law of each family, as the tuple `(normal, tangential, rolling, twisting, adhesion)`.
///
/// This is what a world evaluates, so a contact driven by hand gives a world's numbers. The trait
/// is sealed: implement one of the five families.
#[diagnostic::on_unimplemented(
    note = "pass a tuple of five laws, `&(normal, tangential, rolling, twisting, adhesion)`, with `()` for no law"
)]
pub trait ContactLaw<F: Float>:
    sealed::Sealed<F, <Self as ContactLaw<F>>::Params, <Self as ContactLaw<F>>::State>
    + Send
    + Sync
    + 'static
{
    /// The five laws' parameters.
    type Params: Clone + Send + Sync + 'static;
    /// The five laws' states, in the tuple's order.
    type State: ContactState<F>;

    /// The five laws' names.
    fn names(&self) -> [&str; 5];

    /// The parameters of a pair of materials.
    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params>;

    /// The widest gap across which any of the laws acts, in m.
    fn reach(&self, params: &Self::Params, contact: &Contact<F>) -> F;

    /// Evaluates the laws and advances their state. Beyond its reach, a law gives nothing and
    /// forgets its state.
    #[inline(always)]
    fn respond(
        &self,
        params: &Self::Params,
        state: &mut Self::State,
        contact: &Contact<F>,
    ) -> Response<F> {
        self.respond_knowing(false, params, state, contact)
    }

    /// The energy stored in `state`, under the `load` of a [`Response`].
    fn energy(
        &self,
        params: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> StoredEnergy<F>;

    /// The stiffness of a new contact: normal (with adhesion), tangential, rolling and twisting.
    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> [Stiffness<F>; 4];
}

impl<F, N, T, R, W, A> ContactLaw<F> for (N, T, R, W, A)
where
    F: Float,
    N: NormalModel<F>,
    T: TangentialModel<F>,
    R: RollingModel<F>,
    W: TwistingModel<F>,
    A: AdhesionModel<F>,
{
    type Params = (N::Params, T::Params, R::Params, W::Params, A::Params);
    type State = (N::State, T::State, R::State, W::State, A::State);

    fn names(&self) -> [&str; 5] {
        [self.0.name(), self.1.name(), self.2.name(), self.3.name(), self.4.name()]
    }

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let (normal, tangential, rolling, twisting, adhesion) = self;
        Ok((
            normal.params(pair).map_err(|error| pair.blame("normal", normal.name(), error))?,
            tangential
                .params(pair)
                .map_err(|error| pair.blame("tangential", tangential.name(), error))?,
            rolling.params(pair).map_err(|error| pair.blame("rolling", rolling.name(), error))?,
            twisting
                .params(pair)
                .map_err(|error| pair.blame("twisting", twisting.name(), error))?,
            adhesion
                .params(pair)
                .map_err(|error| pair.blame("adhesion", adhesion.name(), error))?,
        ))
    }

    #[inline(always)]
    fn reach(&self, params: &Self::Params, contact: &Contact<F>) -> F {
        self.0.reach(&params.0, contact).at_least(self.4.reach(&params.4, contact))
    }

    #[inline(always)]
    fn energy(
        &self,
        params: &Self::Params,
        state: &Self::State,
        contact: &Contact<F>,
        load: &NormalLoad<F>,
    ) -> StoredEnergy<F> {
        let mut energy = StoredEnergy::default();
        if contact.overlap > -self.0.reach(&params.0, contact) {
            energy.normal = self.0.energy(&params.0, &state.0, contact);
            energy.tangential = self.1.energy(&params.1, &state.1, contact, load);
            energy.rolling = self.2.energy(&params.2, &state.2, contact, load);
            energy.twisting = self.3.energy(&params.3, &state.3, contact, load);
        }
        if contact.overlap > -self.4.reach(&params.4, contact) {
            energy.adhesion = self.4.energy(&params.4, &state.4, contact);
        }
        energy
    }

    fn stiffness(&self, params: &Self::Params, contact: &Contact<F>) -> [Stiffness<F>; 4] {
        let load = self.respond(params, &mut Self::State::fresh(), contact).load;
        let pull = self.4.stiffness(&params.4, contact);
        [
            Stiffness::new(
                load.stiffness.spring + pull.spring.abs(),
                load.stiffness.dashpot + pull.dashpot.abs(),
            ),
            self.1.stiffness(&params.1, contact, &load),
            self.2.stiffness(&params.2, contact, &load),
            self.3.stiffness(&params.3, contact, &load),
        ]
    }
}

impl<F, N, T, R, W, A>
    sealed::Sealed<
        F,
        (N::Params, T::Params, R::Params, W::Params, A::Params),
        (N::State, T::State, R::State, W::State, A::State),
    > for (N, T, R, W, A)
where
    F: Float,
    N: NormalModel<F>,
    T: TangentialModel<F>,
    R: RollingModel<F>,
    W: TwistingModel<F>,
    A: AdhesionModel<F>,
{
    fn plain_attraction(
        &self,
        params: &(N::Params, T::Params, R::Params, W::Params, A::Params),
        &(.., mut state): &(N::State, T::State, R::State, W::State, A::State),
        contact: &Contact<F>,
    ) -> F {
        let acts = contact.overlap > -self.4.reach(&params.4, contact);
        if acts { self.4.attraction(&params.4, &mut state, contact) } else { F::ZERO }
    }

    fn words_by_family(&self) -> [usize; 5] {
        [N::State::WORDS, T::State::WORDS, R::State::WORDS, W::State::WORDS, A::State::WORDS]
    }

    #[inline(always)]
    fn loads(response: &Response<F>, contact: &Contact<F>) -> (Vector3<F>, [Vector3<F>; 2]) {
        let present = [TypeId::of::<R>(), TypeId::of::<W>()].map(|law| law != TypeId::of::<()>());
        response.loads(contact, present)
    }

    #[inline(always)]
    fn respond_knowing(
        &self,
        touching: bool,
        params: &(N::Params, T::Params, R::Params, W::Params, A::Params),
        state: &mut (N::State, T::State, R::State, W::State, A::State),
        contact: &Contact<F>,
    ) -> Response<F> {
        let (normal, tangential, rolling, twisting, adhesion) = self;
        let zero = Vector3::new(F::ZERO, F::ZERO, F::ZERO);
        let mut next = <(N::State, T::State, R::State, W::State, A::State)>::fresh();
        let mut response = Response {
            repulsion: F::ZERO,
            attraction: F::ZERO,
            tangential: zero,
            rolling_force: zero,
            rolling_torque: zero,
            twisting_torque: F::ZERO,
            load: NormalLoad {
                force: F::ZERO,
                contact_radius: F::ZERO,
                stiffness: Stiffness::new(F::ZERO, F::ZERO),
            },
        };
        // With `||`, the compiler copies the code for each value of `touching`, and may fail to vectorise it.
        if touching | (contact.overlap > -normal.reach(&params.0, contact)) {
            (next.0, next.1, next.2, next.3) = (state.0, state.1, state.2, state.3);
            response.repulsion = normal.force(&params.0, &mut next.0, contact);
            let load = NormalLoad {
                force: normal
                    .friction_load(&params.0, &next.0, contact, response.repulsion)
                    .at_least(F::ZERO),
                contact_radius: normal.contact_radius(&params.0, &next.0, contact),
                stiffness: normal.stiffness(&params.0, contact),
            };
            response.tangential = tangential.force(&params.1, &mut next.1, contact, &load);
            let resistance = rolling.resistance(&params.2, &mut next.2, contact, &load);
            response.rolling_force = resistance.force;
            response.rolling_torque = resistance.torque;
            response.twisting_torque = twisting.torque(&params.3, &mut next.3, contact, &load);
            response.load = load;
        }
        if touching | (contact.overlap > -adhesion.reach(&params.4, contact)) {
            next.4 = state.4;
            response.attraction =
                adhesion.applied_attraction(&params.4, &mut next.4, contact, response.repulsion);
        }
        *state = next;
        response
    }
}
