//! Keeping the lists current as grains move, come and go.

use super::block::Block;
use super::lists::Contacts;
use super::load_mask::LoadMask;
use super::outboxes::Outboxes;
use super::pair_list::{Group, Kind};
use super::pair_search::PairSearch;
use super::ranks::SlotGuesses;
use super::wall_list::WallHistory;
use crate::broadphase::Search;
use crate::engine::body::{carries_remainders, spatial_order, wrap_carrying};
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::quad::Quad;
use crate::engine::scene::{Scene, Stale};
use crate::float::widen;
use crate::geometry::Ball;
use crate::{Float, ParticleId, Result};

/// Slots are re-sorted at every this many rebuilds, or sooner when many grains are new.
pub(super) const REBUILDS_PER_SORT: usize = 16;
/// Fewer grains than this are in cache in any order.
const FEWEST_TO_SORT: usize = 256;

impl<F: Float> Contacts<F> {
    /// Takes the history out of the lists. It must precede any change to the slots.
    pub fn suspend(&mut self, ids: &[ParticleId]) {
        if std::mem::replace(&mut self.suspended, true) {
            return;
        }
        for block in &mut self.lists {
            self.carried.push(block.pairs.carried(ids, self.kernel.words()));
            block.pairs.groups.clear();
        }
    }

    /// Drops whatever an evaluation or a rebuild left half done. A rebuild must follow.
    pub fn keep_only_history(&mut self, ids: &[ParticleId]) {
        self.suspend(ids);
        for block in &mut self.lists {
            let history = std::mem::take(&mut block.walls.history);
            *block = Block::new();
            block.walls.history = history;
        }
    }

    /// Notes that one of `count` grains was added or removed.
    pub fn note_edit(&mut self, count: usize) {
        self.disorder += 8.0 / (count + 1) as f64;
    }

    /// Rebuilds the lists if they may miss a contact. With `tidy`, slots may be wrapped and sorted.
    #[inline]
    pub fn update_lists(&mut self, scene: &mut Scene<F>, tidy: bool) -> Result<()> {
        if !scene.stale.contains(Stale::LISTS) {
            if !self.skin.is_used_up(scene, &self.blocks) {
                return Ok(());
            }
            self.skin.adapt(scene);
            self.disorder += 1.0 / REBUILDS_PER_SORT as f64;
        }
        self.rebuild(scene, tidy)
    }

    pub fn rebuild(&mut self, scene: &mut Scene<F>, tidy: bool) -> Result<()> {
        let sort = tidy && self.disorder >= 1.0 && scene.bodies.len() >= FEWEST_TO_SORT;
        if sort || scene.stale.contains(Stale::LISTS) {
            self.suspend(&scene.bodies.ids);
        }
        scene.stale |= Stale::LISTS;
        self.untidy = !tidy;
        if tidy && scene.domain.is_periodic() {
            let (blocks, domain) = (Blocks::new(scene.bodies.len()), &scene.domain);
            let balls = blocks.per_slot(&mut scene.bodies.balls);
            let remainders = blocks.per_slot(&mut scene.bodies.remainders.positions.values);
            scene.threads.map_reduce(
                blocks.count,
                (balls, remainders),
                |_, (balls, remainders)| wrap_carrying(domain, balls.items, remainders.items),
                |(), ()| (),
            );
        }
        if sort {
            self.all_outboxes = Default::default();
            scene.bodies.permute(&spatial_order(
                &scene.bodies.balls,
                2.0 * self.sizes.mean_radius,
                &scene.threads,
            ));
            self.disorder = 0.0;
        }
        self.skin.reset(scene, &self.sizes);
        self.skin.census = self.build_from_reference(scene, true)?;
        scene.stale -= Stale::LISTS;
        Ok(())
    }

    /// Lists the pairs that are near at the reference positions, and counts the live and the
    /// dormant ones. Only the order of the live pairs, which `sort_live` changes, affects results.
    pub(super) fn build_from_reference(
        &mut self,
        scene: &Scene<F>,
        sort_live: bool,
    ) -> Result<[usize; 2]> {
        let (blocks, words) = (Blocks::new(scene.bodies.len()), self.kernel.words());
        self.blocks = blocks;
        self.watched_by.clear();
        self.hand_out_wall_history(scene);
        self.hand_out_pair_history(scene);
        self.all_outboxes.by_source.resize_with(blocks.count, Outboxes::default);
        self.loaded.clear();
        self.loaded.resize(blocks.count, LoadMask::ALL);
        self.find_pairs(scene)?;
        let fill = |index, (block, outboxes): (Chunks<'_, Block<F>>, Chunks<'_, Outboxes<F>>)| {
            let (Block { pairs, walls, search, is_inner, .. }, own) =
                (&mut block.items[0], blocks.range(index));
            walls.outdate();
            if sort_live {
                search.sort_live(pairs, &own);
            }
            search.list_border(pairs, &own, scene, words);
            if blocks.count > 1 {
                *search = PairSearch::default();
            }
            let border = pairs.groups.iter().filter(|group| group.kind.is_border());
            let border = border
                .flat_map(|group: &Group<F>| group.live.pairs.iter().chain(group.dormant.pairs()));
            let (bodies, others) = (&scene.bodies, border.map(|pair| pair[1]));
            *is_inner = bodies.slots.is_divided()
                && own
                    .chain(others.clone().map(|slot| slot as usize))
                    .all(|slot| !bodies.is_ghost(slot));
            outboxes.items[0].address(&blocks, others);
            [pairs.live_count(), pairs.groups.iter().map(|group| group.dormant.len()).sum()]
        };
        let data = (per_block(&mut self.lists), per_block(&mut self.all_outboxes.by_source));
        let census =
            scene.threads.map_reduce(blocks.count, data, fill, |a, b| [a[0] + b[0], a[1] + b[1]]);
        self.all_outboxes.route(&blocks);
        if cfg!(debug_assertions) {
            self.check_invariants(scene);
        }
        Ok(census)
    }

    /// How far the rounded centres, from which the lists are made and judged, can mislead them.
    pub(super) fn rounding(&self, balls: &[Ball<F>]) -> f64 {
        if !carries_remainders::<F>() {
            return 0.0;
        }
        let extent =
            balls.iter().fold(Quad::ZERO, |all, ball| all.zip(ball.0, |a, x| x.abs().at_least(a)));
        // Beyond that a warning is due, and one stray must not make all grains neighbours.
        (3.0 * F::EPSILON.as_f64() * widen(extent.xyz()).norm()).min(self.sizes.mean_radius)
    }

    /// Leaves each near pair with the block that owns its first grain.
    fn find_pairs(&mut self, scene: &Scene<F>) -> Result<()> {
        let margin =
            F::of(self.skin.width + scene.longest_reach + self.rounding(&self.skin.reference));
        // Only a checkpoint has lists built in a cell that has deformed since their reference.
        let carried = self.skin.strained.map(|_| {
            self.skin
                .reference
                .iter()
                .map(|then| self.skin.carried(&scene.domain, then))
                .collect::<Vec<_>>()
        });
        let balls = carried.as_ref().unwrap_or(&self.skin.reference);
        let search =
            self.straightened.of(Search { balls, margin, domain: &scene.domain, simd: scene.simd });
        self.broadphase.prepare(&search);
        let (blocks, broadphase, words) = (self.blocks, &*self.broadphase, self.kernel.words());
        let find = |index, block: Chunks<'_, Block<F>>| {
            let Block { pairs, search: finder, .. } = &mut block.items[0];
            finder.find(pairs, blocks.range(index), (scene, words), &search, broadphase)
        };
        scene.threads.map_reduce(blocks.count, per_block(&mut self.lists), find, Result::and)?;
        for source in 0..blocks.count {
            for pair in std::mem::take(&mut self.lists[source].search.foreign) {
                self.lists[(pair[0] / blocks.size as u32) as usize].search.border.push(pair);
            }
        }
        Ok(())
    }

    /// Ends a suspension: each pair that remains goes to the block that now owns its first grain.
    fn hand_out_pair_history(&mut self, scene: &Scene<F>) {
        let (bodies, words) = (&scene.bodies, self.kernel.words());
        let guesses = SlotGuesses::new(bodies);
        for carried in self.carried.drain(..) {
            for ([first, second], state) in carried.iter(words) {
                let (Some(a), Some(b)) = (guesses.find(first), guesses.find(second)) else {
                    continue;
                };
                let (pair, block) = ([a as u32, b as u32], a / self.blocks.size);
                if !scene.excludes(pair) {
                    let list = &mut self.lists[block].pairs;
                    let place =
                        list.place_of(Kind::of(pair, bodies, &self.blocks.range(block)), words);
                    list.groups[place].live.push(pair, state.iter().copied());
                }
            }
        }
        self.suspended = false;
    }

    /// Moves each wall contact's history to the block that now owns its grain.
    pub(super) fn hand_out_wall_history(&mut self, scene: &Scene<F>) {
        if self.wall_layout == Some(scene.bodies.layout) && self.lists.len() == self.blocks.count {
            return;
        }
        let histories: Vec<WallHistory<F>> =
            self.lists.iter_mut().map(|block| std::mem::take(&mut block.walls.history)).collect();
        self.lists.resize_with(self.blocks.count, Block::new);
        for (contact, state) in
            histories.iter().flat_map(|history| history.iter(self.kernel.words()))
        {
            if let Some(slot) = scene.bodies.find(contact.particle) {
                self.lists[slot / self.blocks.size].walls.history.push(*contact, state);
            }
        }
        self.wall_layout = Some(scene.bodies.layout);
    }

    /// Drops all history for this, which the next rebuild hands out.
    pub(super) fn replace_history(
        &mut self,
        pairs: super::carried::Carried<F>,
        walls: WallHistory<F>,
    ) {
        self.lists = vec![Block::new()];
        self.lists[0].walls.history = walls;
        (self.carried, self.suspended, self.wall_layout) = (vec![pairs], true, None);
    }
}
