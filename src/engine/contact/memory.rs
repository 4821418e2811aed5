//! Numbers that each contact keeps for the engine and its extensions, after those of its laws, and
//! what becomes of all history when either kind changes.

use std::sync::Arc;

use bitflags::bitflags;

use super::carried::Carried;
use super::kernel::Kernel;
use super::lists::Contacts;
use super::paired::ANY_PAIR;
use super::wall_list::WallHistory;
use crate::engine::scene::{Scene, Stale};
use crate::{Counterpart, Float, ParticleId};

bitflags! {
    /// Like a law's state, a memo begins as zeros and ends with the contact. Checkpoints hold the
    /// memos in the order of these bits, so a bit never changes its meaning or its length.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Memos: u8 {
        /// The tangential law's force and energy at the last commit.
        const FRICTION = 1;
        /// The other laws' loads and energy at the last commit.
        const OTHER_LOADS = 1 << 1;
        /// The overlap that the laws are not shown, since a [handover](super::Handover).
        const HIDDEN_OVERLAP = 1 << 2;
    }
}

/// By bit.
const LENGTHS: [usize; 3] = [4, 9, 1];
/// Room for all memos at once.
pub(super) const MEMO_WORDS: usize = 24;

impl Memos {
    #[inline]
    pub fn words(self) -> usize {
        let present = |bit: &usize| self.bits() >> bit & 1 == 1;
        (0..LENGTHS.len()).filter(present).map(|bit| LENGTHS[bit]).sum()
    }

    /// How many numbers of these memos come before the one `memo`.
    #[inline]
    pub fn offset(self, memo: Self) -> usize {
        Self::from_bits_retain(self.bits() & (memo.bits() - 1)).words()
    }
}

type Rewrite<'a, F> = &'a dyn Fn(ParticleId, Counterpart, &[F]) -> Option<Vec<F>>;

impl<F: Float> Contacts<F> {
    /// Makes room for `wanted` in all history from now on. The lists must then be rebuilt.
    pub fn remember(&mut self, scene: &mut Scene<F>, wanted: Memos) {
        let (old, laws) = (self.kernel.memos(), self.kernel.law_words());
        if old.contains(wanted) {
            return;
        }
        let kernel = self.kernel.with_memos(old | wanted);
        let widened = |state: &[F]| {
            let mut wide = state[..laws].to_vec();
            for memo in (old | wanted).iter() {
                let end = wide.len() + memo.words();
                if old.contains(memo) {
                    wide.extend(&state[laws + old.offset(memo)..][..memo.words()]);
                }
                wide.resize(end, F::ZERO);
            }
            wide
        };
        self.rewrite_history(scene, kernel, &|_, _, state| Some(widened(state)));
        scene.stale |= Stale::LISTS | Stale::LOADS;
    }

    /// Changes to laws that are bound already, and have the same memos.
    pub fn change_laws(&mut self, scene: &mut Scene<F>, kernel: Arc<dyn Kernel<F>>) {
        let old = self.kernel.clone();
        self.rewrite_history(scene, kernel.clone(), &|first, second, state| {
            let (pair, memos) = (scene.pair_of(first, second), &state[old.law_words()..]);
            let keeps = pair.is_none_or(|pair| kernel.laws_of(pair).touches());
            keeps.then(|| [&kernel.inherit(&*old, pair.unwrap_or(ANY_PAIR), state), memos].concat())
        });
        scene.stale = Stale::all();
    }

    /// Takes `kernel`, and gives each contact the history that `rewrite` makes for it, or ends it.
    fn rewrite_history(
        &mut self,
        scene: &Scene<F>,
        kernel: Arc<dyn Kernel<F>>,
        rewrite: Rewrite<'_, F>,
    ) {
        self.suspend(&scene.bodies.ids);
        let (mut pairs, mut walls, words) =
            (Carried::default(), WallHistory::default(), self.kernel.words());
        for (ids, state) in self.carried.iter().flat_map(|carried| carried.iter(words)) {
            if let Some(state) = rewrite(ids[0], ids[1].into(), state) {
                pairs.push(ids, state);
            }
        }
        for (contact, state) in self.lists.iter().flat_map(|block| block.walls.history.iter(words))
        {
            if let Some(state) = rewrite(contact.particle, contact.wall.into(), state) {
                walls.push(*contact, &state);
            }
        }
        self.replace_history(pairs, walls);
        self.kernel = kernel;
    }
}
