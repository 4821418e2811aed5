//! One law with its type erased, and a loop of its own. A [`Chain`](super::Chain) runs five in turn.
//!
//! The loop reads what the laws before it left in the tile's detail, and does the arithmetic of the
//! composed law, so the two give the same results.

use std::any::TypeId;
use std::hint::select_unpredictable;

use nalgebra::Vector3;

use super::detail::Detail;
use super::tile::{Lane, MAX_LAW_WORDS, TILE, Tile};
use crate::engine::simd::Simd;
use crate::law::{
    AdhesionModel, Contact, ContactState, NormalLoad, NormalModel, Response, RollingModel,
    Stiffness, TangentialModel, TwistingModel, read_words, write_words,
};
use crate::material::MaterialPair;
use crate::{Float, Result};

/// The places of the families in the tuple of laws.
pub(super) const NORMAL: usize = 0;
pub(super) const TANGENTIAL: usize = 1;
pub(super) const ROLLING: usize = 2;
pub(super) const TWISTING: usize = 3;
pub(super) const ADHESION: usize = 4;

pub(crate) trait Stage<F: Float>: Send + Sync {
    fn name(&self) -> &str;
    /// The law's type, and the count of numbers in its state.
    fn kind(&self) -> (TypeId, usize);
    fn bind(&self, pair: &MaterialPair<'_>) -> Result<Box<dyn BoundStage<F>>>;
}

/// A law with the parameters of one pair of materials. Its state begins at the word `first`.
pub(crate) trait BoundStage<F: Float>: Send + Sync {
    /// Writes its part of the detail and advances its states. No overlap is shown below `floor`.
    fn run(&self, simd: Simd, tile: &mut Tile<F>, first: usize, len: usize, floor: F);
    fn find_energies(&self, tile: &mut Tile<F>, first: usize, len: usize);
    /// Adds its part to the `response` of one contact within its reach.
    fn respond(&self, state: &mut [F], contact: &Contact<F>, response: &mut Response<F>);
    fn energy(&self, state: &[F], contact: &Contact<F>, load: &NormalLoad<F>) -> F;
    fn reach(&self, contact: &Contact<F>) -> F;
    fn stiffness(&self, contact: &Contact<F>, load: &NormalLoad<F>) -> Stiffness<F>;
}

/// What the five families have in common.
trait Member<F: Float>: Copy + Send + Sync + 'static {
    const FAMILY: usize;
    type Law: 'static;
    type Params: Send + Sync + 'static;
    type State: ContactState<F>;

    fn name(&self) -> &str;
    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params>;
    fn act(&self, _: &Self::Params, _: &mut Self::State, _: &Contact<F>, _: &mut Response<F>);
    fn energy(&self, _: &Self::Params, _: &Self::State, _: &Contact<F>, _: &NormalLoad<F>) -> F;
    fn stiffness(&self, _: &Self::Params, _: &Contact<F>, _: &NormalLoad<F>) -> Stiffness<F>;

    #[inline(always)]
    fn reach(&self, _: &Self::Params, _: &Contact<F>) -> F {
        F::ZERO
    }
}

/// A law in its part as the member of a family. `()` can play all five.
#[derive(Clone, Copy)]
struct As<L, const FAMILY: usize>(L);

macro_rules! member {
    (
        $make:ident, $family:ident, $model:ident, $kind:ident,
        |$law:ident, $params:ident, $state:ident, $contact:ident, $out:ident| $act:block
    ) => {
        pub(crate) fn $make<F: Float, L: $model<F> + Copy>(law: L) -> Box<dyn Stage<F>> {
            Box::new(As::<L, $family>(law))
        }

        impl<F: Float, L: $model<F> + Copy> Member<F> for As<L, $family> {
            const FAMILY: usize = $family;
            type Law = L;
            type Params = L::Params;
            type State = L::State;

            fn name(&self) -> &str {
                self.0.name()
            }

            fn params(&self, pair: &MaterialPair<'_>) -> Result<L::Params> {
                self.0.params(pair)
            }

            #[inline(always)]
            fn act(
                &self,
                $params: &L::Params,
                $state: &mut L::State,
                $contact: &Contact<F>,
                $out: &mut Response<F>,
            ) {
                let $law = &self.0;
                $act
            }

            member!($kind);
        }
    };
    (along_normal) => {
        #[inline(always)]
        fn energy(
            &self,
            params: &L::Params,
            state: &L::State,
            at: &Contact<F>,
            _: &NormalLoad<F>,
        ) -> F {
            self.0.energy(params, state, at)
        }

        fn stiffness(
            &self,
            params: &L::Params,
            at: &Contact<F>,
            _: &NormalLoad<F>,
        ) -> Stiffness<F> {
            self.0.stiffness(params, at)
        }

        #[inline(always)]
        fn reach(&self, params: &L::Params, at: &Contact<F>) -> F {
            self.0.reach(params, at)
        }
    };
    (under_load) => {
        #[inline(always)]
        fn energy(
            &self,
            params: &L::Params,
            state: &L::State,
            at: &Contact<F>,
            load: &NormalLoad<F>,
        ) -> F {
            self.0.energy(params, state, at, load)
        }

        fn stiffness(
            &self,
            params: &L::Params,
            at: &Contact<F>,
            load: &NormalLoad<F>,
        ) -> Stiffness<F> {
            self.0.stiffness(params, at, load)
        }
    };
}

member!(normal, NORMAL, NormalModel, along_normal, |law, params, state, contact, out| {
    out.repulsion = law.force(params, state, contact);
    out.load = NormalLoad {
        force: law.friction_load(params, state, contact, out.repulsion).at_least(F::ZERO),
        contact_radius: law.contact_radius(params, state, contact),
        stiffness: law.stiffness(params, contact),
    };
});
member!(tangential, TANGENTIAL, TangentialModel, under_load, |law, params, state, contact, out| {
    out.tangential = law.force(params, state, contact, &out.load);
});
member!(rolling, ROLLING, RollingModel, under_load, |law, params, state, contact, out| {
    let resistance = law.resistance(params, state, contact, &out.load);
    (out.rolling_force, out.rolling_torque) = (resistance.force, resistance.torque);
});
member!(twisting, TWISTING, TwistingModel, under_load, |law, params, state, contact, out| {
    out.twisting_torque = law.torque(params, state, contact, &out.load);
});
member!(adhesion, ADHESION, AdhesionModel, along_normal, |law, params, state, contact, out| {
    out.attraction = law.applied_attraction(params, state, contact, out.repulsion);
});

impl<F: Float, M: Member<F>> Stage<F> for M {
    fn name(&self) -> &str {
        Member::name(self)
    }

    fn kind(&self) -> (TypeId, usize) {
        (TypeId::of::<M::Law>(), M::State::WORDS)
    }

    fn bind(&self, pair: &MaterialPair<'_>) -> Result<Box<dyn BoundStage<F>>> {
        Ok(Box::new(WithParams::<F, M>(*self, self.params(pair)?)))
    }
}

struct WithParams<F: Float, M: Member<F>>(M, M::Params);

impl<F: Float, M: Member<F>> BoundStage<F> for WithParams<F, M> {
    fn run(&self, simd: Simd, tile: &mut Tile<F>, first: usize, len: usize, floor: F) {
        simd.vectorize(
            &self.0,
            &self.1,
            tile,
            #[inline(always)]
            move |law, params, tile| {
                let (words, own) = (M::State::WORDS, first..first + M::State::WORDS);
                tile.detail.own_state[..words].copy_from_slice(&tile.state[own.clone()]);
                respond_to_tile(law, params, tile, len, floor);
                tile.state[own].copy_from_slice(&tile.detail.own_state[..words]);
            },
        );
    }

    /// Only a watcher asks for this, so it is compiled for the baseline alone.
    fn find_energies(&self, tile: &mut Tile<F>, first: usize, len: usize) {
        let (Self(law, params), words) = (self, M::State::WORDS);
        tile.detail.own_state[..words].copy_from_slice(&tile.state[first..][..words]);
        let place = [0, 2, 3, 4, 1][M::FAMILY];
        for k in 0..len.min(TILE) {
            let (state, load) = (state_in(tile, k), tile.detail.response(k).load);
            let contact = tile.contact(k);
            let acts = is_in_reach(law, params, &contact, &mut tile.detail, k);
            tile.detail.energies[place].0[k] =
                select_unpredictable(acts, law.energy(params, &state, &contact, &load), F::ZERO);
        }
    }

    fn respond(&self, words: &mut [F], contact: &Contact<F>, response: &mut Response<F>) {
        let mut state = read_words::<F, M::State>(words);
        self.0.act(&self.1, &mut state, contact, response);
        write_words(&state, words);
    }

    fn energy(&self, words: &[F], contact: &Contact<F>, load: &NormalLoad<F>) -> F {
        self.0.energy(&self.1, &read_words(words), contact, load)
    }

    fn reach(&self, contact: &Contact<F>) -> F {
        self.0.reach(&self.1, contact)
    }

    fn stiffness(&self, contact: &Contact<F>, load: &NormalLoad<F>) -> Stiffness<F> {
        self.0.stiffness(&self.1, contact, load)
    }
}

#[inline(always)]
fn state_in<F: Float, S: ContactState<F>>(tile: &Tile<F>, k: usize) -> S {
    let mut word = 0;
    S::read(&mut || {
        word += 1;
        tile.detail.own_state[(word - 1) % MAX_LAW_WORDS].0[k]
    })
}

/// The laws that act under a load have the reach of the normal law, which notes it for them.
#[inline(always)]
fn is_in_reach<F: Float, M: Member<F>>(
    law: &M,
    params: &M::Params,
    contact: &Contact<F>,
    detail: &mut Detail<F>,
    k: usize,
) -> bool {
    if M::FAMILY != NORMAL && M::FAMILY != ADHESION {
        return detail.is_loaded.0[k] > F::ZERO;
    }
    let acts = contact.overlap > -law.reach(params, contact);
    if M::FAMILY == NORMAL {
        detail.is_loaded.0[k] = if acts { F::ONE } else { F::ZERO };
    }
    acts
}

#[inline(always)]
fn respond_to_tile<F: Float, M: Member<F>>(
    law: &M,
    params: &M::Params,
    tile: &mut Tile<F>,
    len: usize,
    floor: F,
) {
    let (elapsed, time_step, lag, keys) = (tile.elapsed, tile.time_step, tile.lag, tile.keys);
    for k in 0..len.min(TILE) {
        let mut contact = Contact { elapsed, time_step, ..tile.contact(k) };
        (contact.frame.lag, contact.values.keys) = (lag, keys);
        contact.overlap = contact.overlap.at_least(floor);
        let (mut state, mut response) = (state_in::<F, M::State>(tile, k), tile.detail.response(k));
        let (detail, mut word) = (&mut tile.detail, 0);
        // The law runs out of its reach too. Under an `if`, each of its reads would need a mask.
        let acts = is_in_reach(law, params, &contact, detail, k);
        law.act(params, &mut state, &contact, &mut response);
        let put =
            |lane: &mut Lane<F>, value: F| lane.0[k] = select_unpredictable(acts, value, F::ZERO);
        let put_vector = |[x, y, z]: &mut [Lane<F>; 3], value: Vector3<F>| {
            put(x, value.x);
            put(y, value.y);
            put(z, value.z);
        };
        state.write(&mut |value| {
            put(&mut detail.own_state[word % MAX_LAW_WORDS], value);
            word += 1;
        });
        match M::FAMILY {
            NORMAL => {
                put(&mut detail.repulsion, response.repulsion);
                put(&mut detail.load, response.load.force);
                put(&mut detail.contact_radius, response.load.contact_radius);
                put(&mut detail.stiffness[0], response.load.stiffness.spring);
                put(&mut detail.stiffness[1], response.load.stiffness.dashpot);
            }
            TANGENTIAL => put_vector(&mut detail.tangential, response.tangential),
            ROLLING => {
                put_vector(&mut detail.rolling_force, response.rolling_force);
                put_vector(&mut detail.rolling_torque, response.rolling_torque);
            }
            TWISTING => put(&mut detail.twisting_torque, response.twisting_torque),
            _ => put(&mut detail.attraction, response.attraction),
        }
    }
}
