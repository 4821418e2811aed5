//! Filling one block's lists from the broadphase. Live pairs and their history stay where they are.

use std::ops::Range;

use super::live::Live;
use super::pair_list::{Kind, PairList};
use crate::broadphase::{Search, StoredBroadphase};
use crate::engine::scene::Scene;
use crate::{Error, Float, Result};

/// What a rebuild needs for a while.
#[derive(Clone, Debug, Default)]
pub(super) struct PairSearch<F> {
    /// The near pairs that this block owns, and whose second grain is another's.
    pub border: Vec<[u32; 2]>,
    /// Those that it found for others.
    pub foreign: Vec<[u32; 2]>,
    /// Only a world of one block keeps this, to spare allocations.
    scratch: Scratch<F>,
}

#[derive(Clone, Debug, Default)]
struct Scratch<F> {
    found: Vec<[u32; 2]>,
    known: PairSet,
    cursors: Vec<u32>,
    spare: Live<F>,
}

impl<F: Float> PairSearch<F> {
    /// Asks the broadphase, and puts the lower handle first in each pair. Pairs within the block
    /// are listed at once, so that a large world never holds all that was found.
    pub fn find(
        &mut self,
        list: &mut PairList<F>,
        own: Range<usize>,
        (scene, words): (&Scene<F>, usize),
        search: &Search<'_, F>,
        broadphase: &dyn StoredBroadphase<F>,
    ) -> Result<()> {
        let Self { border, foreign, scratch: Scratch { found, known, .. } } = self;
        found.clear();
        border.clear();
        foreign.clear();
        found.reserve(list.groups.iter().map(|group| group.live.len() + group.dormant.len()).sum());
        broadphase.find(search, own.clone(), found);
        let (ids, mut kept) = (scene.bodies.ids.as_slice(), 0);
        let has_exclusions = scene.has_exclusions();
        for index in 0..found.len() {
            let [owner, other] = found[index];
            if !own.contains(&(owner as usize)) || other as usize >= ids.len() || other == owner {
                let cause = format!(
                    "it gave the pair {:?} when asked for the owners {own:?}",
                    found[index]
                );
                return Err(Error::invalid_input("the broadphase", cause));
            }
            let swap = ids[other as usize].index() < ids[owner as usize].index();
            let pair = std::hint::select_unpredictable(swap, [other, owner], [owner, other]);
            if has_exclusions && scene.excludes(pair) {
                continue;
            }
            if (other as usize).wrapping_sub(own.start) < own.len() {
                found[kept] = pair;
                kept += 1;
            } else {
                std::hint::select_unpredictable(swap, &mut *foreign, &mut *border).push(pair);
            }
        }
        found.truncate(kept);
        list.groups.iter_mut().for_each(|group| group.dormant.clear());
        known.drop_live(found, list, false);
        list_dormant(found, list, &own, scene, words);
        if own.len() < ids.len() {
            self.scratch = Scratch::default();
        }
        Ok(())
    }

    pub fn sort_live(&mut self, list: &mut PairList<F>, own: &Range<usize>) {
        let Scratch { cursors, spare, .. } = &mut self.scratch;
        for group in &mut list.groups {
            group.live.sort(own.start, own.len(), cursors, spare);
        }
    }

    /// Lists the pairs on the border, once the other blocks have added theirs.
    pub fn list_border(
        &mut self,
        list: &mut PairList<F>,
        own: &Range<usize>,
        scene: &Scene<F>,
        words: usize,
    ) {
        self.scratch.known.drop_live(&mut self.border, list, true);
        list_dormant(&self.border, list, own, scene, words);
    }
}

fn list_dormant<F: Float>(
    pairs: &[[u32; 2]],
    list: &mut PairList<F>,
    own: &Range<usize>,
    scene: &Scene<F>,
    words: usize,
) {
    // The places of the groups last met, by a few bits of their kinds.
    let mut places = [0; 64];
    for &pair in pairs {
        let kind = Kind::of(pair, &scene.bodies, own);
        let place = &mut places[kind.0 % 64];
        if list.groups.get(*place).is_none_or(|group| group.kind != kind) {
            *place = list.place_of(kind, words);
        }
        list.groups[*place].dormant.list(pair);
    }
}

/// Open addressing, sparse enough that the first probe nearly always decides.
#[derive(Clone, Debug, Default)]
struct PairSet {
    /// Zero is empty: no pair names slot 0 twice.
    keys: Vec<u64>,
    shift: u32,
}

impl PairSet {
    /// Removes the live ones from `pairs`, which are all on the `border` or all within the block.
    fn drop_live<F: Float>(&mut self, pairs: &mut Vec<[u32; 2]>, list: &PairList<F>, border: bool) {
        let groups = || list.groups.iter().filter(|group| group.kind.is_border() == border);
        self.reset(groups().map(|group| group.live.len()).sum());
        groups().flat_map(|group| &group.live.pairs).for_each(|&pair| self.insert(pair));
        let mut kept = 0;
        for index in 0..pairs.len() {
            let pair = pairs[index];
            pairs[kept] = pair;
            kept += usize::from(!self.contains(pair));
        }
        pairs.truncate(kept);
    }

    fn reset(&mut self, pairs: usize) {
        let size = (5 * pairs + 2).next_power_of_two();
        self.keys.clear();
        self.keys.resize(size, 0);
        self.shift = 64 - size.ilog2();
    }

    /// The pair's key, and the place that holds it or would.
    #[inline(always)]
    fn probe(&self, [a, b]: [u32; 2]) -> (u64, usize) {
        let key = u64::from(a) | u64::from(b) << 32;
        let mut place = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize;
        while self.keys[place].min(self.keys[place] ^ key) != 0 {
            place = (place + 1) & (self.keys.len() - 1);
        }
        (key, place)
    }

    #[inline(always)]
    fn insert(&mut self, pair: [u32; 2]) {
        let (key, place) = self.probe(pair);
        debug_assert!(self.keys[place] != key, "{pair:?} has two histories");
        self.keys[place] = key;
    }

    #[inline(always)]
    fn contains(&self, pair: [u32; 2]) -> bool {
        self.keys[self.probe(pair).1] != 0
    }
}
