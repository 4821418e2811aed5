//! Numbers that each contact keeps for the engine and its extensions, after those of its laws.

use bitflags::bitflags;

use super::carried::Carried;
use super::lists::Contacts;
use super::wall_list::WallHistory;
use crate::Float;
use crate::engine::scene::{Scene, Stale};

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

impl<F: Float> Contacts<F> {
    /// Makes room for `wanted` in all history from now on. The lists must then be rebuilt.
    pub fn remember(&mut self, scene: &mut Scene<F>, wanted: Memos) {
        let (old, before, laws) =
            (self.kernel.memos(), self.kernel.words(), self.kernel.law_words());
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
        self.suspend(&scene.bodies.ids);
        let (mut pairs, mut walls) = (Carried::default(), WallHistory::default());
        for (ids, state) in self.carried.iter().flat_map(|carried| carried.iter(before)) {
            pairs.push(ids, widened(state));
        }
        for (contact, state) in self.lists.iter().flat_map(|block| block.walls.history.iter(before))
        {
            walls.push(*contact, &widened(state));
        }
        self.replace_history(pairs, walls);
        self.kernel = kernel;
        scene.stale |= Stale::LISTS | Stale::LOADS;
    }
}
