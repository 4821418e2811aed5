//! One block's near pairs, grouped by pair of materials, with their history beside them.

use std::ops::Range;

use super::carried::Carried;
use super::halo::Halo;
use crate::body::Load;
use crate::broadphase::{Search, StoredBroadphase};
use crate::material::pair_index;
use crate::quad::Quad;
use crate::scene::Scene;
use crate::{Error, Float, Result};

/// Within a pair of materials, pairs are sorted by kind, which makes the loop's branches regular.
const KINDS: usize = 4;
const INTERIOR: usize = 0;
const ACROSS_SEAM: usize = 1;
const FIRST_FOREIGN: usize = 2;
const SECOND_FOREIGN: usize = 3;
const DROPPED: u32 = u32::MAX;

/// Pairs that share their parameters.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub material_pair: usize,
    /// Followed by copies of the last pair, up to a multiple of four.
    pub pairs: Range<usize>,
    pub first_word: usize,
    /// Where its `targets` begin, if its pairs leave the block or cross a periodic seam.
    pub first_target: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct PairList<F: Float> {
    pub groups: Vec<Group>,
    /// Slots, the one with the lower handle first.
    pub pairs: Vec<[u32; 2]>,
    /// Where a border pair's loads go: the block's own grains, then its halo.
    pub targets: Vec<[u32; 2]>,
    /// One bit for each pair of a group: whether it was within reach at the last commit.
    pub live: Vec<u64>,
    /// `quads` for each pair; zero unless it is live.
    pub states: Vec<Quad<F>>,
    pub quads: usize,
    scratch: Scratch,
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    found: Vec<[u32; 2]>,
    keys: Vec<u32>,
    cursors: Vec<usize>,
}

/// What every block's rebuild reads.
pub(super) struct Rebuild<'a, F: Float> {
    pub scene: &'a Scene<F>,
    pub search: Search<'a, F>,
    pub broadphase: &'a dyn StoredBroadphase<F>,
    pub carried: &'a Carried<F>,
    pub quads: usize,
}

impl<F: Float> PairList<F> {
    pub fn rebuild(
        &mut self,
        own: Range<usize>,
        halo: &mut Halo<F>,
        from: &Rebuild<'_, F>,
    ) -> Result<()> {
        self.groups.clear();
        self.scratch.found.clear();
        from.broadphase.find(&from.search, own.clone(), &mut self.scratch.found);
        self.classify(&own, from)?;
        self.arrange();
        self.assign_targets(&own, halo);
        self.recall(from);
        if own.len() < from.search.balls.len() {
            // Only a world of one block is small enough for allocation to matter more than memory.
            self.scratch = Scratch::default();
        }
        Ok(())
    }

    /// Orders each found pair by handle, gives it a key, and counts the keys.
    fn classify(&mut self, own: &Range<usize>, from: &Rebuild<'_, F>) -> Result<()> {
        let Rebuild { scene, search, .. } = from;
        let Scratch { found, keys, cursors } = &mut self.scratch;
        let (bodies, balls) = (&scene.bodies, search.balls);
        let materials = scene.materials.iter().len();
        cursors.clear();
        cursors.resize(materials * (materials + 1) / 2 * KINDS, 0);
        keys.clear();
        keys.reserve(found.len());
        // Beyond this offset, another image may become the nearest before the next rebuild.
        let direct = scene.domain.lengths().map(|length| F::of(0.5 * length) - search.margin);
        let has_exclusions = bodies.groups.is_enabled() || !scene.excluded.is_empty();
        for pair in found {
            let [owner, other] = pair.map(|slot| slot as usize);
            if !own.contains(&owner) || other >= balls.len() || other == owner {
                let cause = format!("it gave the pair {pair:?} when asked for the owners {own:?}");
                return Err(Error::invalid_input("the broadphase", cause));
            }
            let swap = bodies.ids[other].index() < bodies.ids[owner].index();
            let [a, b] = [if swap { other } else { owner }, if swap { owner } else { other }];
            *pair = [a as u32, b as u32];
            if has_exclusions {
                let group = bodies.groups.get(a);
                if group != 0 && group == bodies.groups.get(b)
                    || scene.excluded.contains(&[bodies.ids[a], bodies.ids[b]])
                {
                    keys.push(DROPPED);
                    continue;
                }
            }
            let offset = balls[a].center() - balls[b].center();
            let across = (offset.x.abs() > direct[0])
                | (offset.y.abs() > direct[1])
                | (offset.z.abs() > direct[2]);
            if offset.dot(&offset) == F::ZERO {
                return Err(Error::CoincidentCenters {
                    first: bodies.ids[a],
                    second: bodies.ids[b],
                });
            }
            let foreign = if swap { FIRST_FOREIGN } else { SECOND_FOREIGN };
            let local = if across { ACROSS_SEAM } else { INTERIOR };
            let kind = if own.contains(&other) { local } else { foreign };
            let key = pair_index(bodies.materials[a], bodies.materials[b]) * KINDS + kind;
            cursors[key] += 1;
            keys.push(key as u32);
        }
        Ok(())
    }

    /// Sorts the found pairs into groups.
    fn arrange(&mut self) {
        let Scratch { found, keys, cursors } = &mut self.scratch;
        let (mut end, mut words, mut targets) = (0, 0, 0);
        for (material_pair, counts) in cursors.chunks_mut(KINDS).enumerate() {
            let (interior, border) = counts.split_at_mut(INTERIOR + 1);
            for (counts, is_border) in [(interior, false), (border, true)] {
                let start = end;
                for count in counts {
                    end += std::mem::replace(count, end);
                }
                if end > start {
                    let first_target = is_border.then_some(targets);
                    self.groups.push(Group {
                        material_pair,
                        pairs: start..end,
                        first_word: words,
                        first_target,
                    });
                    words += (end - start).div_ceil(64);
                    targets += if is_border { end - start } else { 0 };
                    end = end.next_multiple_of(4);
                }
            }
        }
        refill(&mut self.pairs, end, [0; 2]);
        refill(&mut self.live, words, 0);
        for (pair, &key) in found.iter().zip(keys.iter()) {
            if let Some(cursor) = cursors.get_mut(key as usize) {
                self.pairs[*cursor] = *pair;
                *cursor += 1;
            }
        }
        for Group { pairs, .. } in &self.groups {
            let last = self.pairs[pairs.end - 1];
            self.pairs[pairs.end..pairs.end.next_multiple_of(4)].fill(last);
        }
    }

    fn assign_targets(&mut self, own: &Range<usize>, halo: &mut Halo<F>) {
        self.targets.clear();
        for group in self.groups.iter().filter(|group| group.first_target.is_some()) {
            self.targets.extend_from_slice(&self.pairs[group.pairs.clone()]);
        }
        let foreign = &mut self.scratch.found;
        foreign.clear();
        for (place, slot) in self.targets.as_flattened_mut().iter_mut().enumerate() {
            if own.contains(&(*slot as usize)) {
                *slot -= own.start as u32;
            } else {
                foreign.push([*slot, place as u32]);
            }
        }
        foreign.sort_unstable_by_key(|entry| entry[0]);
        halo.slots.clear();
        for &[slot, place] in foreign.iter() {
            if halo.slots.last() != Some(&slot) {
                halo.slots.push(slot);
            }
            self.targets.as_flattened_mut()[place as usize] =
                (own.len() + halo.slots.len() - 1) as u32;
        }
        refill(&mut halo.loads, halo.slots.len(), Load::ZERO);
    }

    /// Gives each pair the history it had in the last list.
    fn recall(&mut self, from: &Rebuild<'_, F>) {
        self.quads = from.quads;
        refill(&mut self.states, self.pairs.len() * self.quads, Quad::ZERO);
        let ids = &from.scene.bodies.ids;
        for group in &self.groups {
            for (place, index) in group.pairs.clone().enumerate() {
                let [a, b] = self.pairs[index];
                if let Some(state) = from.carried.get([ids[a as usize], ids[b as usize]]) {
                    self.live[group.first_word + place / 64] |= 1 << (place % 64);
                    for (to, from) in self.states[index * self.quads..].iter_mut().zip(state) {
                        *to = *from;
                    }
                }
            }
        }
    }

    pub fn live_count(&self) -> usize {
        self.live.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Visits the slots and state of each live pair.
    #[inline]
    pub fn for_each_live(&self, mut visit: impl FnMut([u32; 2], &[Quad<F>])) {
        for group in &self.groups {
            for (word, start) in group.pairs.clone().step_by(64).enumerate() {
                for index in set_bits(self.live[group.first_word + word]).map(|bit| start + bit) {
                    visit(self.pairs[index], &self.states[index * self.quads..][..self.quads]);
                }
            }
        }
    }
}

/// Resizes with little slack: these vectors are most of a large world's memory.
fn refill<T: Copy>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    if vector.capacity() < len {
        *vector = Vec::with_capacity(len + len / 16);
    }
    vector.resize(len, value);
}

#[inline(always)]
pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
