//! The force loop over one block's pairs: wake, gather into a tile, run the law, scatter.

use std::ops::Range;

use super::block::{Fault, Shared};
use super::fetch::{fetch, fetch_values};
use super::gather::PairMetric;
use super::handover::Hiding;
use super::live::Live;
use super::load_mask::LoadMask;
use super::outboxes::Outboxes;
use super::pair_list::{Group, Kind, PairList};
use super::shape_pairs::ShapePairs;
use super::shape_walls::ShapeRoom;
use super::tile::{TILE, Tile};
use super::transfer::Motion;
use super::watcher::{Batch, Wants, Watching};
use crate::Float;
use crate::engine::body::{ContactCounts, Load};
use crate::engine::quad::Quad;
use crate::engine::simd::{Isa, Job, prefetch, prefetch_far, set_bits};

const MOST_KEPT_WOKEN: usize = 256;

pub(super) struct PairLoop<'a, F: Float> {
    pub list: &'a mut PairList<F>,
    pub skin: f64,
    pub tiles: TileLoop<'a, F>,
    pub shapes: &'a mut Option<Box<ShapeRoom<F>>>,
}

pub(super) struct TileLoop<'a, F: Float> {
    pub shared: &'a Shared<'a, F>,
    pub tile: &'a mut Tile<F>,
    /// The slot of `loads[0]`.
    pub start: usize,
    pub loads: &'a mut [Load<F>],
    pub loaded: &'a mut LoadMask,
    pub outboxes: &'a mut Outboxes<F>,
    /// The slots of the next block that have yet to be asked for from memory.
    pub upcoming: Range<usize>,
    pub watching: Watching<'a, F>,
}

impl<F: Float> Job for PairLoop<'_, F> {
    type Output = Fault;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Fault {
        let Self { list, skin, mut tiles, shapes } = self;
        let Shared { scene, commit, reaches, sparse, hidden_word, .. } = *tiles.shared;
        tiles.loaded.reset(tiles.loads, sparse && 8 * list.live_count() + 8 < tiles.loads.len());
        tiles.outboxes.clear();
        if !tiles.loaded.is_all() {
            tiles.upcoming = 0..0;
        }
        let metric = PairMetric::new(&scene.bodies, &scene.domain);
        let (closing, mut fault) = (std::mem::take(&mut list.closing), None);
        for Group { kind, live, dormant, may_hide } in &mut list.groups {
            let (reach, known) = (reaches[kind.material_pair()], live.len());
            dormant.prune(isa, &metric, reach, closing[usize::from(kind.is_border())], skin);
            dormant.wake(isa, &metric, reach, commit, &mut list.woken);
            if !list.woken.is_empty() {
                list.woken.sort_unstable();
                live.reserve(live.len() + list.woken.len());
                list.woken.drain(..).for_each(|pair| live.push(pair, std::iter::repeat(F::ZERO)));
                // A new bed wakes all its contacts at once, and never again needs that room.
                if list.woken.capacity() > MOST_KEPT_WOKEN {
                    list.woken = Vec::new();
                    dormant.trim();
                }
            }
            let (hidden_word, mut hides) = (hidden_word.filter(|_| *may_hide), false);
            if kind.is_shaped() {
                let (tiles, waiting) = (&mut tiles, &mut shapes.get_or_insert_default().waiting);
                fault = fault.or(ShapePairs {
                    tiles,
                    waiting,
                    kind: *kind,
                    direct: scene.domain.direct_range().powi(2),
                    live,
                    parted: &mut list.parted,
                }
                .evaluate());
            }
            for index in 0..if kind.is_shaped() { 0 } else { live.len().div_ceil(TILE) } {
                let (parted, hiding, failed) =
                    tiles.evaluate(isa, &metric, (*kind, hidden_word), live, [index, known]);
                (fault, hides) = (fault.or(failed), hides || hiding.pairs != 0);
                set_bits(parted).for_each(|bit| list.parted.push(index * TILE + bit));
            }
            if commit {
                *may_hide = hides;
                while let Some(place) = list.parted.pop() {
                    dormant.watch(live.swap_remove(place));
                }
            } else {
                list.parted.clear();
                live.truncate(known);
            }
        }
        fault
    }
}

impl<F: Float> TileLoop<'_, F> {
    /// Runs the law on one tile of live pairs, and returns a bit for each that is out of reach.
    /// All but the first `known` of the live pairs have just woken.
    #[inline(always)]
    fn evaluate<I: Isa>(
        &mut self,
        isa: I,
        metric: &PairMetric<'_, F>,
        (kind, hidden_word): (Kind, Option<usize>),
        live: &mut Live<F>,
        [index, known]: [usize; 2],
    ) -> (u64, Hiding, Fault) {
        let Shared { scene, kernel, reaches, commit, law_words, demands, .. } = *self.shared;
        let next = (index + 1) * live.words;
        prefetch(&live.lanes, next..next + law_words);
        let pairs = &live.pairs[index * TILE..];
        let (pairs, reach) = (&pairs[..pairs.len().min(TILE)], reaches[kind.material_pair()]);
        let (states, memos) =
            live.lanes[index * live.words..][..live.words].split_at_mut(law_words);
        let parted = !self.fill_tile(isa, metric, reach, pairs) & u64::MAX >> (64 - pairs.len());
        // Whole quads spare the loops their scalar ends. The extra results are not used.
        let padded = pairs.len().next_multiple_of(4);
        let mut hiding = Hiding::default();
        if let Some(word) = hidden_word {
            let hidden = &mut memos[word - law_words];
            prefetch(std::slice::from_ref(hidden), live.words..live.words + 1);
            hiding = self.tile.hide_overlaps(isa, hidden, (pairs.len(), reach), commit);
        }
        let ended = parted | hiding.idle;
        for (to, from) in self.tile.state.iter_mut().zip(&*states) {
            to.copy_front(from, pairs.len());
        }
        if let Some(counts) = &scene.contact_counts {
            self.share_masses(counts, pairs);
        }
        let material_pair = kind.material_pair();
        let old = known.saturating_sub(index * TILE).min(TILE);
        let began = u64::MAX << old & u64::MAX >> (64 - pairs.len());
        let batch = Batch { slots: pairs, material_pair, wall: None, ended, began };
        if let temperatures @ [_, ..] = &scene.bodies.temperatures.values[..] {
            fetch(pairs, &mut self.tile.temperatures, |slot| temperatures[slot]);
        }
        if !demands.values.is_empty() {
            fetch_values(&scene.bodies.values, demands, &batch, &mut self.tile.values);
        }
        let wants =
            if self.watching.is_idle() { Wants::empty() } else { self.watching.wants(&batch) };
        if !wants.has_detail() {
            kernel.run(material_pair, scene.simd, self.tile, padded);
        } else {
            if wants.intersects(Wants::FRICTION_WORK | Wants::OTHER_WORK) {
                prefetch(memos, 0..memos.len());
            }
            kernel.run_in_detail(material_pair, scene.simd, self.tile, padded);
        }
        set_bits(ended).for_each(|k| self.tile.clear_loads(k));
        if !self.tile.all_finite(isa, pairs.len())
            && let Some(k) = (0..pairs.len()).find(|&k| !self.tile.is_finite(k))
        {
            let [first, second] = pairs[k].map(|slot| slot as usize);
            return (parted, hiding, Some((first, scene.bodies.ids[second].into())));
        }
        if commit {
            for (to, from) in states.iter_mut().zip(&self.tile.state) {
                to.copy_front(from, pairs.len());
            }
        }
        if !wants.is_empty() {
            self.watching.show((&batch, wants), self.tile, memos, self.outboxes);
        }
        if kind.is_border() {
            self.tile.scatter::<I, true>(isa, pairs, (self.start, self.loads), self.outboxes);
        } else {
            self.tile.scatter::<I, false>(isa, pairs, (self.start, self.loads), self.outboxes);
        }
        if !self.loaded.is_all() {
            for pair in pairs {
                self.loaded.mark(pair[0] as usize - self.start);
                self.loaded.mark(pair[usize::from(!kind.is_border())] as usize - self.start);
            }
        }
        if commit && hiding.idle != 0 {
            let lanes = live.lanes[index * live.words..][..live.words].iter_mut().enumerate();
            for (_, lane) in lanes.filter(|&(word, _)| Some(word) != hidden_word) {
                set_bits(hiding.idle).for_each(|k| lane.0[k % TILE] = F::ZERO);
            }
        }
        (parted, hiding, None)
    }

    /// Returns a bit for each pair that is within `reach`.
    #[inline(always)]
    fn fill_tile<I: Isa>(
        &mut self,
        isa: I,
        metric: &PairMetric<'_, F>,
        reach: F,
        pairs: &[[u32; 2]],
    ) -> u64 {
        let (bodies, tile) = (&self.shared.scene.bodies, &mut *self.tile);
        let motion = Motion::new(bodies, metric);
        let (mut near, Range { start: mut ahead, end }) = (0, self.upcoming.clone());
        for quad in 0..pairs.len().div_ceil(4).min(TILE / 4) {
            // A few lines at a time arrive while the law runs; a burst would stall the core.
            if ahead < end {
                prefetch_far(&bodies.balls, ahead);
                prefetch_far(motion.velocities, ahead);
                prefetch_far(motion.spins, ahead);
                prefetch_far(self.loads, ahead - self.start);
                prefetch_far(self.loads, ahead + 1 - self.start);
                ahead += 2;
            }
            let spans = tile.gather(isa, motion, pairs, quad);
            near |= u64::from(spans.within(isa, Quad::splat(reach.as_f64()))) << (4 * quad);
        }
        self.upcoming.start = ahead;
        near
    }

    #[inline(never)]
    fn share_masses(&mut self, counts: &ContactCounts, pairs: &[[u32; 2]]) {
        for (k, &[a, b]) in pairs.iter().enumerate() {
            let count = counts.get(&self.shared.scene.bodies, a as usize, Some(b as usize));
            self.tile.inverse_masses.iter_mut().for_each(|lane| lane.0[k] *= count);
        }
    }
}
