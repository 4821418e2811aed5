//! The composed law with its types erased: one dynamic call for a tile of contacts.

use std::any::{Any, TypeId};
use std::sync::Arc;

use nalgebra::Vector3;

use super::detail::TANGENTIAL;
use super::memory::Memos;
use super::paired::Paired;
use super::tile::{MAX_LAW_WORDS, TILE, Tile};
use crate::engine::simd::Simd;
use crate::error::at_most;
use crate::law::normal::Hertz;
use crate::law::tangential::Mindlin;
use crate::law::{
    AdhesionModel, Contact, ContactLaw, ContactState, NormalModel, Partner, Response, RollingModel,
    Stiffness, StoredEnergy, TangentialModel, TwistingModel, read_words,
};
use crate::material::{MaterialPair, MaterialTable, pair_index};
use crate::precompiled::precompiled;
use crate::value::{DemandLog, Demands};
use crate::{Float, MaterialId, Result};

/// In the order of the tuple of laws.
pub(crate) const FAMILIES: [&str; 5] = ["normal", "tangential", "rolling", "twisting", "adhesion"];

/// Each law's type, and how many numbers its state has.
pub(crate) type Families = [(TypeId, usize); 5];

/// Where the state of the law at `family` in the tuple begins, if that law is `law`.
#[inline(always)]
pub(crate) fn state_offset(families: &Families, family: usize, law: TypeId) -> Option<usize> {
    (families[family].0 == law).then(|| families[..family].iter().map(|each| each.1).sum())
}

/// One contact, evaluated on a copy of its state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome<F> {
    pub response: Response<F>,
    pub energy: StoredEnergy<F>,
}

/// `pair` is a [`pair_index`] that has been bound.
pub(crate) trait Kernel<F: Float>: Send + Sync {
    /// How many numbers a contact's history has: the laws' state, and then the memos.
    fn words(&self) -> usize;
    fn law_words(&self) -> usize;
    fn memos(&self) -> Memos;
    fn with_memos(&self, memos: Memos) -> Arc<dyn Kernel<F>>;
    /// The values that the laws read.
    fn demands(&self) -> &Demands;
    /// These two describe the usual laws, where some pairs have their own.
    fn names(&self) -> [&str; 5];
    fn families(&self) -> Families;
    /// False if the bodies pass through each other.
    fn touches(&self) -> bool {
        true
    }
    fn paired(&self) -> Option<&Paired<F>> {
        None
    }
    /// A copy with parameters for `pairs`. With `keep`, those already known are not recomputed.
    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
        keep: bool,
    ) -> Result<Arc<dyn Kernel<F>>>;
    /// Sets the parameters of one pair, unless the law refuses its `materials`.
    fn rebind(&mut self, pair: usize, materials: &MaterialPair<'_>) -> Result<()>;
    /// Fills in the tile's forces and torques, and advances its states.
    fn run(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize);
    /// As [`run`](Self::run), and writes each law's response to the tile's detail.
    fn run_in_detail(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize);
    /// After that, writes the stored energy of `all` laws, or of the tangential law alone.
    fn find_energies(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize, all: bool);
    fn describe(&self, pair: usize, contact: &Contact<F>, words: &[F]) -> Outcome<F>;
    fn reach(&self, pair: usize, contact: &Contact<F>) -> F;
    fn stiffness(&self, pair: usize, contact: &Contact<F>) -> [Stiffness<F>; 4];
}

impl<F: Float> dyn Kernel<F> + '_ {
    /// A copy on which [`rebind`](Kernel::rebind) has been called.
    pub fn rebound(&self, pair: usize, materials: &MaterialPair<'_>) -> Result<Arc<dyn Kernel<F>>> {
        let mut copy = self.with_memos(self.memos());
        Arc::get_mut(&mut copy).expect("nothing shares a new copy").rebind(pair, materials)?;
        Ok(copy)
    }
}

pub(crate) fn kernel_of<F, N, T, R, W, A>(law: (N, T, R, W, A)) -> Result<Arc<dyn Kernel<F>>>
where
    F: Float,
    N: NormalModel<F>,
    T: TangentialModel<F>,
    R: RollingModel<F>,
    W: TwistingModel<F>,
    A: AdhesionModel<F>,
{
    // The default laws come ready-made, so they are fast even in a program that is not optimised.
    if let Some(&law) = (&law as &dyn Any).downcast_ref::<DefaultLaws>() {
        return precompiled!(|law: DefaultLaws| -> Result<Arc<dyn Kernel<F>>> { unbound(law) })(
            law,
        );
    }
    unbound(law)
}

type DefaultLaws = (Hertz, Mindlin, (), (), ());

/// A kernel that has no parameters yet.
fn unbound<F, N, T, R, W, A>(law: (N, T, R, W, A)) -> Result<Arc<dyn Kernel<F>>>
where
    F: Float,
    N: NormalModel<F>,
    T: TangentialModel<F>,
    R: RollingModel<F>,
    W: TwistingModel<F>,
    A: AdhesionModel<F>,
{
    let families = [
        (TypeId::of::<N>(), N::State::WORDS),
        (TypeId::of::<T>(), T::State::WORDS),
        (TypeId::of::<R>(), R::State::WORDS),
        (TypeId::of::<W>(), W::State::WORDS),
        (TypeId::of::<A>(), A::State::WORDS),
    ];
    let words = families.iter().map(|family| family.1).sum();
    at_most("the count of numbers in a contact's state", words, MAX_LAW_WORDS)?;
    let (memos, demands) = Default::default();
    Ok(Arc::new(Bound { law: Arc::new(law), params: Vec::new(), families, memos, demands }))
}

struct Bound<F: Float, L: ContactLaw<F>> {
    law: Arc<L>,
    params: Vec<Option<L::Params>>,
    families: Families,
    memos: Memos,
    demands: Demands,
}

impl<F: Float, L: ContactLaw<F>> Bound<F, L> {
    fn params(&self, pair: usize) -> &L::Params {
        self.params[pair].as_ref().expect("a material is bound before its first body is stored")
    }
}

impl<F: Float, L: ContactLaw<F>> Kernel<F> for Bound<F, L> {
    fn words(&self) -> usize {
        self.memos.history_words(L::State::WORDS)
    }

    fn law_words(&self) -> usize {
        L::State::WORDS
    }

    fn memos(&self) -> Memos {
        self.memos
    }

    fn with_memos(&self, memos: Memos) -> Arc<dyn Kernel<F>> {
        let (law, params, demands) = (self.law.clone(), self.params.clone(), self.demands.clone());
        Arc::new(Self { law, params, memos, demands, ..*self })
    }

    fn demands(&self) -> &Demands {
        &self.demands
    }

    fn names(&self) -> [&str; 5] {
        self.law.names()
    }

    fn families(&self) -> Families {
        self.families
    }

    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
        keep: bool,
    ) -> Result<Arc<dyn Kernel<F>>> {
        let mut params = if keep { self.params.clone() } else { Vec::new() };
        let log = DemandLog::continuing(self.demands.clone());
        for &[a, b] in pairs {
            let index = pair_index(a, b);
            params.resize(params.len().max(index + 1), None);
            if params[index].is_none() {
                params[index] = Some(self.law.params(&materials.pair(a, b)?.logged(&log))?);
            }
        }
        Ok(Arc::new(Self { law: self.law.clone(), params, demands: log.finish(), ..*self }))
    }

    fn rebind(&mut self, pair: usize, materials: &MaterialPair<'_>) -> Result<()> {
        let log = DemandLog::continuing(self.demands.clone());
        let params = self.law.params(&materials.logged(&log))?;
        self.params.resize(self.params.len().max(pair + 1), None);
        self.params[pair] = Some(params);
        self.demands = log.finish();
        Ok(())
    }

    fn run(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize) {
        simd.vectorize(
            &*self.law,
            self.params(pair),
            tile,
            #[inline(always)]
            move |law, params, tile| respond_to_tile::<F, L, false>(law, params, tile, len),
        );
    }

    fn run_in_detail(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize) {
        simd.vectorize(
            &*self.law,
            self.params(pair),
            tile,
            #[inline(always)]
            move |law, params, tile| respond_to_tile::<F, L, true>(law, params, tile, len),
        );
    }

    fn find_energies(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize, all: bool) {
        simd.vectorize(
            &*self.law,
            self.params(pair),
            tile,
            #[inline(always)]
            move |law, params, tile| {
                if all {
                    store_energies::<F, L, true>(law, params, tile, len)
                } else {
                    store_energies::<F, L, false>(law, params, tile, len)
                }
            },
        );
    }

    fn describe(&self, pair: usize, contact: &Contact<F>, words: &[F]) -> Outcome<F> {
        let params = self.params(pair);
        let mut state = read_words::<F, L::State>(words);
        let response = self.law.respond(params, &mut state, contact);
        Outcome { response, energy: self.law.energy(params, &state, contact, &response.load) }
    }

    fn reach(&self, pair: usize, contact: &Contact<F>) -> F {
        self.law.reach(self.params(pair), contact)
    }

    fn stiffness(&self, pair: usize, contact: &Contact<F>) -> [Stiffness<F>; 4] {
        self.law.stiffness(self.params(pair), contact)
    }
}

/// The loop that the compiler vectorises, with the user's law inlined into it.
#[inline(always)]
fn respond_to_tile<F: Float, L: ContactLaw<F>, const IN_DETAIL: bool>(
    law: &L,
    params: &L::Params,
    tile: &mut Tile<F>,
    len: usize,
) {
    // A load from one address under a law's `if` would stop the vectoriser.
    let (elapsed, time_step, lag, keys) = (tile.elapsed, tile.time_step, tile.lag, tile.keys);
    // For laws that declare no reach, the compiler works this out and drops the tests.
    let huge = Partner::sphere(F::of(1e6), F::ONE);
    let reach =
        |other| law.reach(params, &Contact::new(huge, other, Vector3::z(), F::ZERO, F::ONE));
    let touching = reach(huge) == F::ZERO && reach(Partner::wall()) == F::ZERO;
    let least = if touching { F::of(1e-24) } else { -F::INFINITY };
    for k in 0..len.min(TILE) {
        let mut contact = Contact { elapsed, time_step, ..tile.contact(k) };
        (contact.frame.lag, contact.values.keys) = (lag, keys);
        // A pair that has just parted is in the tile too; its result is discarded.
        contact.overlap = contact.overlap.at_least(least);
        let mut state = state_in::<F, L>(tile, k);
        let response = law.respond_knowing(touching, params, &mut state, &contact);
        let mut word = 0;
        state.write(&mut |value| {
            tile.state[word % MAX_LAW_WORDS].0[k] = value;
            word += 1;
        });
        let (force, torques) = L::loads(&response, &contact);
        tile.set_loads(k, force, torques);
        if IN_DETAIL {
            tile.detail.set_response(k, &response);
        }
    }
}

#[inline(always)]
fn state_in<F: Float, L: ContactLaw<F>>(tile: &Tile<F>, k: usize) -> L::State {
    let mut word = 0;
    L::State::read(&mut || {
        word += 1;
        tile.state[(word - 1) % MAX_LAW_WORDS].0[k]
    })
}

#[inline(always)]
fn store_energies<F: Float, L: ContactLaw<F>, const ALL: bool>(
    law: &L,
    params: &L::Params,
    tile: &mut Tile<F>,
    len: usize,
) {
    for k in 0..len.min(TILE) {
        let (state, load) = (state_in::<F, L>(tile, k), tile.detail.response(k).load);
        let energy = law.energy(params, &state, &tile.contact(k), &load);
        if ALL {
            tile.detail.set_energy(k, &energy);
        } else {
            tile.detail.energies[TANGENTIAL].0[k] = energy.tangential;
        }
    }
}
