//! A [`Kernel`] that hands some pairs of materials to laws of their own.
//!
//! Every contact has room for the longest state, and then a *stamp*: one more than the index of the
//! pair of materials whose laws wrote it, or zero. So when a grain changes its material, here or on
//! another rank, the next evaluation sees whose state it has, and keeps only what it can read.

use std::sync::Arc;

use super::kernel::{Families, Kernel, Outcome};
use super::memory::Memos;
use super::tile::{MAX_LAW_WORDS, TILE, Tile};
use crate::engine::simd::Simd;
use crate::law::{Contact, Stiffness};
use crate::material::{MaterialPair, MaterialTable, pair_index};
use crate::value::Demands;
use crate::{Float, MaterialId, Result};

/// An index that no pair of materials has, and that therefore stands for the usual laws.
pub(crate) const ANY_PAIR: usize = 1 << 16;

type Laws<F> = Arc<dyn Kernel<F>>;
type State<F> = [F; MAX_LAW_WORDS];

#[derive(Clone)]
struct Own<F: Float> {
    materials: [MaterialId; 2],
    /// It keeps the pair's parameters under the index 0.
    laws: Laws<F>,
    is_bound: bool,
}

#[derive(Clone)]
pub(crate) struct Paired<F: Float> {
    usual: Laws<F>,
    /// By pair of materials.
    own: Vec<Option<Own<F>>>,
    /// The place of the stamp.
    width: usize,
    memos: Memos,
    demands: Demands,
}

/// The pairs of materials that have no contact.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passing {
    /// By pair of materials, with the last for all beyond. It is empty if every pair has contact.
    flags: Vec<bool>,
}

impl Passing {
    pub fn of<F: Float>(kernel: &dyn Kernel<F>) -> Self {
        let pairs = 0..=kernel.paired().map_or(0, |paired| paired.own.len());
        let flags: Vec<_> = pairs.map(|pair| !kernel.laws_of(pair).touches()).collect();
        Self { flags: if flags.contains(&true) { flags } else { Vec::new() } }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.flags.is_empty()
    }

    #[inline]
    pub fn has(&self, pair: usize) -> bool {
        self.flags.get(pair).or(self.flags.last()) == Some(&true)
    }
}

impl<F: Float> dyn Kernel<F> + '_ {
    pub fn laws_of(&self, pair: usize) -> &dyn Kernel<F> {
        self.paired().map_or(self, |paired| paired.at(pair).0)
    }

    /// The pairs that have their own laws, each with the lower material first.
    pub fn pair_laws(&self) -> impl Iterator<Item = ([MaterialId; 2], &dyn Kernel<F>)> {
        let own = self.paired().into_iter().flat_map(|paired| paired.own.iter().flatten());
        own.map(|own| (own.materials, &*own.laws as _))
    }

    /// The usual laws, and those of each such pair.
    pub fn all_laws(&self) -> impl Iterator<Item = &dyn Kernel<F>> {
        std::iter::once(self.laws_of(ANY_PAIR)).chain(self.pair_laws().map(|(_, laws)| laws))
    }

    /// A contact's history, as the laws of its `pair` read it.
    pub fn own_state(&self, pair: usize, words: &[F]) -> State<F> {
        let writer = self.paired().and_then(|paired| stamped(*words.get(paired.width)?));
        translate(
            &self.laws_of(writer.unwrap_or(pair)).families(),
            &self.laws_of(pair).families(),
            words,
        )
    }

    /// The reverse of that, without the memos.
    pub fn stored_state(&self, pair: usize, mut state: Vec<F>) -> Vec<F> {
        state.resize(self.law_words(), F::ZERO);
        if let Some(paired) = self.paired() {
            state[paired.width] = stamp(pair);
        }
        state
    }

    /// The state that these laws keep for a contact that had `words` under the `old` ones.
    pub fn inherit(&self, old: &dyn Kernel<F>, pair: usize, words: &[F]) -> Vec<F> {
        let [from, to] = [old.laws_of(pair), self.laws_of(pair)].map(|laws| laws.families());
        self.stored_state(pair, translate(&from, &to, &old.own_state(pair, words)).to_vec())
    }
}

fn stamp<F: Float>(pair: usize) -> F {
    F::of((pair + 1) as f64)
}

/// The pair of materials that a stamp names.
pub(crate) fn stamped<F: Float>(stamp: F) -> Option<usize> {
    (stamp.as_f64().min(1.0 + ANY_PAIR as f64) as usize).checked_sub(1)
}

/// Each law that stays keeps its numbers, and the others begin afresh.
fn translate<F: Float>(from: &Families, to: &Families, words: &[F]) -> State<F> {
    let (mut state, mut source, mut target) = ([F::ZERO; MAX_LAW_WORDS], 0, 0);
    for (old, new) in from.iter().zip(to) {
        if old == new {
            let kept = words.iter().skip(source).take(old.1);
            state[target..].iter_mut().zip(kept).for_each(|(to, &from)| *to = from);
        }
        (source, target) = (source + old.1, target + new.1);
    }
    state
}

impl<F: Float> Paired<F> {
    /// `kernel` with other usual laws. Like the next, the result has yet to be bound.
    pub fn with_usual(kernel: &Laws<F>, usual: Laws<F>) -> Laws<F> {
        Self { usual, ..Self::of(kernel) }.finish()
    }

    /// `kernel` with these `laws` for one pair, or with the usual ones.
    pub fn with_pair(kernel: &Laws<F>, [a, b]: [MaterialId; 2], laws: Option<Laws<F>>) -> Laws<F> {
        let (mut this, pair) = (Self::of(kernel), pair_index(a, b));
        this.own.resize(this.own.len().max(pair + 1), None);
        let materials = [a.min(b), a.max(b)];
        this.own[pair] = laws.map(|laws| Own { materials, laws, is_bound: false });
        this.finish()
    }

    fn of(kernel: &Laws<F>) -> Self {
        let (usual, own) = match kernel.paired() {
            Some(paired) => (paired.usual.clone(), paired.own.clone()),
            None => (kernel.clone(), Vec::new()),
        };
        Self { usual, own, width: 0, memos: kernel.memos(), demands: Demands::default() }
    }

    fn finish(self) -> Laws<F> {
        match self.own.iter().flatten().map(|own| own.laws.law_words()).max() {
            Some(longest) => Arc::new(Self { width: longest.max(self.usual.law_words()), ..self }),
            None => self.usual.with_memos(self.memos),
        }
    }

    /// A pair's laws, and the index under which they know it.
    #[inline]
    fn at(&self, pair: usize) -> (&dyn Kernel<F>, usize) {
        match self.own.get(pair) {
            Some(Some(own)) => (&*own.laws, 0),
            _ => (&*self.usual, pair),
        }
    }

    /// As [`at`](Self::at), once the tile's states are those laws' own.
    #[inline]
    fn claim(&self, pair: usize, tile: &mut Tile<F>, len: usize) -> (&dyn Kernel<F>, usize) {
        let (own, len) = (stamp::<F>(pair), len.min(TILE));
        let is_foreign = |found: F| (found != own) & (found != F::ZERO);
        if tile.state[self.width].0[..len].iter().fold(false, |any, &it| any | is_foreign(it)) {
            for k in 0..len {
                if is_foreign(tile.state[self.width].0[k]) {
                    let words = tile.state.each_ref().map(|lane| lane.0[k]);
                    let state = (self as &dyn Kernel<F>).own_state(pair, &words);
                    let lanes = tile.state[..self.width].iter_mut();
                    lanes.zip(state).for_each(|(lane, word)| lane.0[k] = word);
                }
            }
        }
        tile.state[self.width].0.fill(own);
        self.at(pair)
    }
}

impl<F: Float> Kernel<F> for Paired<F> {
    fn words(&self) -> usize {
        self.memos.history_words(self.law_words())
    }

    fn law_words(&self) -> usize {
        self.width + 1
    }

    fn memos(&self) -> Memos {
        self.memos
    }

    fn with_memos(&self, memos: Memos) -> Laws<F> {
        Arc::new(Self { memos, ..self.clone() })
    }

    fn demands(&self) -> &Demands {
        &self.demands
    }

    fn names(&self) -> [&str; 5] {
        self.usual.names()
    }

    fn families(&self) -> Families {
        self.usual.families()
    }

    fn paired(&self) -> Option<&Self> {
        Some(self)
    }

    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
        keep: bool,
    ) -> Result<Laws<F>> {
        let (mut copy, mut others) = (self.clone(), Vec::new());
        copy.own.iter_mut().flatten().for_each(|own| own.is_bound &= keep);
        for &[a, b] in pairs {
            match copy.own.get(pair_index(a, b)) {
                Some(Some(Own { is_bound: true, .. })) => {}
                Some(Some(_)) => copy.rebind(pair_index(a, b), &materials.pair(a, b)?)?,
                _ => others.push([a, b]),
            }
        }
        copy.usual = self.usual.bind(materials, &others, keep)?;
        copy.demands = copy.demands.joined(copy.usual.demands())?;
        Ok(Arc::new(copy))
    }

    fn rebind(&mut self, pair: usize, materials: &MaterialPair<'_>) -> Result<()> {
        let (laws, index) = self.at(pair);
        let laws = laws.rebound(index, materials)?;
        self.demands = self.demands.joined(laws.demands())?;
        match self.own.get_mut(pair) {
            Some(Some(own)) => (own.laws, own.is_bound) = (laws, true),
            _ => self.usual = laws,
        }
        Ok(())
    }

    fn run(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize) {
        let (laws, pair) = self.claim(pair, tile, len);
        laws.run(pair, simd, tile, len);
    }

    fn run_in_detail(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize) {
        let (laws, pair) = self.claim(pair, tile, len);
        laws.run_in_detail(pair, simd, tile, len);
    }

    fn find_energies(&self, pair: usize, simd: Simd, tile: &mut Tile<F>, len: usize, all: bool) {
        let (laws, pair) = self.at(pair);
        laws.find_energies(pair, simd, tile, len, all);
    }

    fn describe(&self, pair: usize, contact: &Contact<F>, words: &[F]) -> Outcome<F> {
        let ((laws, index), state) =
            (self.at(pair), (self as &dyn Kernel<F>).own_state(pair, words));
        laws.describe(index, contact, &state)
    }

    fn reach(&self, pair: usize, contact: &Contact<F>) -> F {
        let (laws, pair) = self.at(pair);
        laws.reach(pair, contact)
    }

    fn stiffness(&self, pair: usize, contact: &Contact<F>) -> [Stiffness<F>; 4] {
        let (laws, pair) = self.at(pair);
        laws.stiffness(pair, contact)
    }
}
