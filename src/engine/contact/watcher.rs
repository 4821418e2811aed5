//! Physics that runs in the tile, straight after the laws, while their results are in cache.

use std::any::Any;

use bitflags::bitflags;

use super::block::Shared;
use super::memory::{MEMO_WORDS, Memos};
use super::outboxes::Outboxes;
use super::tally::{Sink, Tally};
use super::tile::{Lane, TILE, Tile};
use super::wall_list::WallContact;
use super::work::{find_friction_work, find_other_work};
use crate::engine::body::Bodies;
use crate::engine::scene::Scene;
use crate::engine::simd::set_bits;
use crate::wall::WallBody;
use crate::{Counterpart, Float, MaterialId, WallId};

bitflags! {
    /// Which lanes of a tile's detail a watcher reads.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Wants: u8 {
        const RESPONSE = 1;
        const ENERGIES = 1 << 1;
        /// It needs [`Memos::FRICTION`], and must be wanted at every commit of a contact.
        const FRICTION_WORK = 1 << 2;
        /// Likewise, with [`Memos::OTHER_LOADS`].
        const OTHER_WORK = 1 << 3;
        /// None of them: only the contacts as the laws saw them.
        const KINEMATICS = 1 << 4;
    }
}

impl Wants {
    #[inline(always)]
    pub(super) fn has_detail(self) -> bool {
        !(self - Self::KINEMATICS).is_empty()
    }
}

/// Sees the contacts of each commit, tile by tile, on any thread. Its extension then reads what it
/// has added up, from [`Contacts::tallies`](super::Contacts::tallies).
pub(crate) trait Watcher<F: Float>: Any + Sync {
    /// How many numbers it sums for each grain.
    fn sums(&self) -> usize;

    /// What it reads of these contacts. If nothing, it is not shown them, and they cost no more.
    fn wants(&self, scene: &Scene<F>, batch: &Batch<'_>) -> Wants;

    fn watch(&self, scene: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>);

    /// Follows a block's last tile, and is called for a block with none too.
    fn end_block(&self, _scene: &Scene<F>, _block: usize) {}
}

/// Whose the contacts in a tile are.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    /// The slots of each contact. On a wall, both are the grain's.
    pub slots: &'a [[u32; 2]],
    pub material_pair: usize,
    pub wall: Option<OnWall<'a>>,
    /// A bit for each contact that has just ended. It is shown this once more, with no loads.
    pub ended: u64,
    /// Likewise, for each that has just come within the laws' reach.
    pub began: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct OnWall<'a> {
    pub id: WallId,
    pub body: &'a WallBody,
    /// The tile shows whole contacts, and these have the weights.
    pub contacts: &'a [WallContact],
}

impl Batch<'_> {
    /// A loop over this many lanes has no scalar end. The extra results are not used.
    #[inline(always)]
    pub fn padded(&self) -> usize {
        self.slots.len().next_multiple_of(4).min(TILE)
    }

    /// In the order of a [`MaterialPair`](crate::material::MaterialPair).
    #[inline]
    pub fn materials<F: Float>(&self, bodies: &Bodies<F>) -> [MaterialId; 2] {
        let [first, second] = self.slots[0].map(|slot| bodies.materials[slot as usize]);
        let second = self.wall.map_or(second, |wall| wall.body.material);
        [first.min(second), first.max(second)]
    }

    pub fn second<F: Float>(&self, bodies: &Bodies<F>, k: usize) -> Counterpart {
        self.wall
            .map_or_else(|| bodies.ids[self.slots[k][1] as usize].into(), |wall| wall.id.into())
    }
}

/// The watchers of one block's evaluation.
pub(super) struct Watching<'a, F: Float> {
    pub shared: &'a Shared<'a, F>,
    /// One for each watcher.
    pub tallies: &'a mut [Tally<F>],
}

impl<F: Float> Watching<'_, F> {
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.tallies.is_empty()
    }

    #[inline]
    pub fn wants(&mut self, batch: &Batch<'_>) -> Wants {
        let mut all = Wants::empty();
        for (watcher, tally) in self.shared.watchers.iter().zip(&mut *self.tallies) {
            let wants = watcher.wants(self.shared.scene, batch);
            tally.wants_tile = !wants.is_empty();
            all |= wants;
        }
        all
    }

    /// As [`show`](Self::show), for contacts whose memos are in the tile.
    #[inline(never)]
    pub fn show_with_memos(
        &mut self,
        shown: (&Batch<'_>, Wants),
        tile: &mut Tile<F>,
        outboxes: &Outboxes<F>,
    ) {
        let lanes = self.shared.law_words..self.shared.shape_word;
        let mut memos =
            smallvec::SmallVec::<[Lane<F>; MEMO_WORDS]>::from_slice(&tile.state[lanes.clone()]);
        self.show(shown, tile, &mut memos, outboxes);
        tile.state[lanes].copy_from_slice(&memos);
    }

    /// Completes the detail of a tile on which the laws have run, and shows it to those that
    /// [`wants`](Self::wants) found. `memos` are the lanes after the laws' state.
    #[inline(never)]
    pub fn show(
        &mut self,
        (batch, wants): (&Batch<'_>, Wants),
        tile: &mut Tile<F>,
        memos: &mut [Lane<F>],
        outboxes: &Outboxes<F>,
    ) {
        let Shared { scene, kernel, watchers, .. } = *self.shared;
        let (len, simd) = (batch.padded(), scene.simd);
        // Convex grains come with their energies, which may be those of three points.
        if (wants - Wants::RESPONSE).has_detail()
            && !tile.is_shaped
            && batch.ended.count_ones() < batch.slots.len() as u32
        {
            let all = wants.intersects(Wants::ENERGIES | Wants::OTHER_WORK);
            kernel.find_energies(batch.material_pair, simd, tile, len, all);
        }
        tile.detail.laws = Some(kernel.laws_of(batch.material_pair).families());
        set_bits(batch.ended).for_each(|k| tile.detail.clear(k % TILE));
        let offset = |memo| kernel.memos().offset(memo);
        if wants.contains(Wants::FRICTION_WORK)
            && let Some(memo) = memos[offset(Memos::FRICTION)..].first_chunk_mut()
        {
            simd.vectorize_both(
                tile,
                memo,
                #[inline(always)]
                |tile, memo| find_friction_work(tile, memo, len),
            );
        }
        if wants.contains(Wants::OTHER_WORK)
            && let Some(memo) = memos[offset(Memos::OTHER_LOADS)..].first_chunk_mut()
        {
            simd.vectorize_both(
                tile,
                memo,
                #[inline(always)]
                |tile, memo| find_other_work(tile, memo, len),
            );
        }
        for (watcher, tally) in watchers.iter().zip(&mut *self.tallies) {
            if tally.wants_tile {
                watcher.watch(scene, batch, tile, &mut Sink { tally, outboxes });
            }
        }
    }
}
