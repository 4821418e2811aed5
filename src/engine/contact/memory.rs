//! Numbers that each contact keeps for the engine and its extensions, after those of its laws, and
//! what becomes of all history when either kind changes.

use std::sync::Arc;

use bitflags::bitflags;

use super::carried::Carried;
use super::facing::Facing;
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
        /// Where a convex grain touches. It comes last, and the laws' states at two more points follow it.
        const SHAPES = 1 << 3;
    }
}

/// By bit.
const LENGTHS: [usize; 4] = [4, 9, 1, Facing::WORDS];
/// Room for all memos at once.
pub(super) const MEMO_WORDS: usize = 14 + Facing::WORDS;

impl Memos {
    #[inline]
    pub fn words(self) -> usize {
        let present = |bit: &usize| self.bits() >> bit & 1 == 1;
        (0..LENGTHS.len()).filter(present).map(|bit| LENGTHS[bit]).sum()
    }

    /// How many of the laws' states a contact keeps.
    #[inline]
    fn states(self) -> usize {
        if self.contains(Self::SHAPES) { 3 } else { 1 }
    }

    /// The length of a whole history, under laws that keep `law_words`.
    #[inline]
    pub fn history_words(self, law_words: usize) -> usize {
        self.states() * law_words + self.words()
    }

    /// A `history` with each of the laws' states changed. `None` if that fails, or it is too short.
    pub fn map_states<F: Float>(
        self,
        history: &[F],
        change: impl Fn(&[F]) -> Option<Vec<F>>,
    ) -> Option<Vec<F>> {
        let each = history.len().checked_sub(self.words())? / self.states();
        let (memos, others) = history[each..].split_at(self.words());
        let change = |state: &[F]| {
            // The state of a point that is not in use stays blank, with no stamp.
            let mut changed = change(state)?;
            if state.iter().all(|&word| word == F::ZERO) {
                changed.fill(F::ZERO);
            }
            Some(changed)
        };
        let mut changed = [&change(&history[..each])?, memos].concat();
        for other in 0..self.states() - 1 {
            changed.extend(change(&others[other * each..][..each])?);
        }
        Some(changed)
    }

    /// How many numbers of these memos come before the one `memo`.
    #[inline]
    pub fn offset(self, memo: Self) -> usize {
        Self::from_bits_retain(self.bits() & (memo.bits() - 1)).words()
    }
}

type Rewrite<'a, F> = &'a dyn Fn(ParticleId, Counterpart, &[F]) -> Option<Vec<F>>;

impl<F: Float> dyn Kernel<F> + '_ {
    /// Where the memos that watchers read end, and [`Memos::SHAPES`] begins if there is one.
    #[inline]
    pub fn shape_word(&self) -> usize {
        self.law_words() + self.memos().offset(Memos::SHAPES)
    }
}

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
            wide.extend(&state[laws + old.words()..]);
            wide.resize((old | wanted).history_words(laws), F::ZERO);
            wide
        };
        self.rewrite_history(scene, kernel, &|_, _, state| Some(widened(state)));
        scene.stale |= Stale::LISTS | Stale::LOADS;
    }

    /// Changes to laws that are bound already, and have the same memos.
    pub fn change_laws(&mut self, scene: &mut Scene<F>, kernel: Arc<dyn Kernel<F>>) {
        let old = self.kernel.clone();
        self.rewrite_history(scene, kernel.clone(), &|first, second, state| {
            let pair = scene.pair_of(first, second);
            let keeps = pair.is_none_or(|pair| kernel.laws_of(pair).touches());
            let inherit =
                |state: &[F]| Some(kernel.inherit(&*old, pair.unwrap_or(ANY_PAIR), state));
            old.memos().map_states(state, inherit).filter(|_| keeps)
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
