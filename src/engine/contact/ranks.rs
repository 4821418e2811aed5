//! What a distributed world needs of the lists: history that migrates, and a common schedule.

use std::collections::{BTreeMap, HashSet};

use super::carried::Carried;
use super::lists::Contacts;
use super::saved::History;
use crate::engine::body::Bodies;
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::{Float, ParticleId};

/// The cost of a step for a pair in contact and for a wall contact, over that for a lone grain.
const COSTS: [f64; 2] = [2.0, 6.0];

/// A test for a few handles among many, which is quick and seldom wrongly true.
struct Sieve(Vec<bool>);

impl Sieve {
    fn new(ids: impl ExactSizeIterator<Item = ParticleId>) -> Self {
        let mut marks = vec![false; (32 * ids.len()).min(1 << 24).next_power_of_two()];
        let mask = marks.len() - 1;
        ids.for_each(|id| marks[id.index() & mask] = true);
        Self(marks)
    }

    #[inline]
    fn may_hold(&self, id: ParticleId) -> bool {
        self.0[id.index() & (self.0.len() - 1)]
    }
}

/// For many look-ups on a rank, whose table of handles is slow: a slot for the low bits of each.
pub(super) struct SlotGuesses<'a, F: Float> {
    bodies: &'a Bodies<F>,
    /// Empty in a whole world.
    slots: Vec<u32>,
}

impl<'a, F: Float> SlotGuesses<'a, F> {
    pub fn new(bodies: &'a Bodies<F>) -> Self {
        let mut slots = Vec::new();
        if bodies.slots.is_divided() {
            let mask = (2 * bodies.len()).next_power_of_two() - 1;
            slots.resize(mask + 1, 0);
            bodies.ids.iter().zip(0..).for_each(|(id, slot)| slots[id.index() & mask] = slot);
        }
        Self { bodies, slots }
    }

    #[inline]
    pub fn find(&self, id: ParticleId) -> Option<usize> {
        let guess = self.slots.get(id.index() & self.slots.len().wrapping_sub(1));
        let guess = guess.map(|&slot| slot as usize);
        guess
            .filter(|&slot| self.bodies.ids.get(slot) == Some(&id))
            .or_else(|| self.bodies.find(id))
    }
}

impl<F: Float> Contacts<F> {
    /// Copies the history of the grains that are `leaving`, by the rank that each goes to. The
    /// lists must be suspended.
    pub fn history_of(&self, leaving: &BTreeMap<ParticleId, usize>) -> BTreeMap<usize, History<F>> {
        let (sieve, words) = (Sieve::new(leaving.keys().copied()), self.kernel.words());
        let goal = |id| if sieve.may_hold(id) { leaving.get(&id).copied() } else { None };
        let mut by_rank = BTreeMap::<usize, History<F>>::new();
        for (ids, state) in self.carried.iter().flat_map(|carried| carried.iter(words)) {
            let [first, second] = ids.map(goal);
            for rank in first.into_iter().chain(second.filter(|_| second != first)) {
                by_rank.entry(rank).or_default().pairs.push(ids, state.iter().copied());
            }
        }
        for (contact, state) in self.lists.iter().flat_map(|block| block.walls.history.iter(words))
        {
            if let Some(rank) = goal(contact.particle) {
                by_rank.entry(rank).or_default().walls.push(*contact, state);
            }
        }
        by_rank
    }

    /// Drops the wall contacts of grains that are no longer here, lest they return with newer ones.
    pub fn forget_absent(&mut self, bodies: &Bodies<F>) {
        for block in &mut self.lists {
            block.walls.history.contacts.retain(|known| bodies.find(known.particle).is_some());
        }
    }

    /// Takes in the history of grains that have arrived. A pair on a border was known on both
    /// sides, and counts once. The lists must be suspended.
    pub fn adopt_history(&mut self, histories: &[History<F>], arrivals: &[ParticleId]) {
        if arrivals.is_empty() {
            return;
        }
        let (sieve, words) = (Sieve::new(arrivals.iter().copied()), self.kernel.words());
        let held = self.carried.iter().flat_map(|carried| &carried.ids);
        let mut known: HashSet<[ParticleId; 2]> =
            held.filter(|&&[a, b]| sieve.may_hold(a) | sieve.may_hold(b)).copied().collect();
        let mut new = Carried::default();
        if self.lists.is_empty() {
            self.lists.push(super::block::Block::new());
        }
        for History { pairs, walls } in histories {
            for (ids, state) in pairs.iter(words).filter(|(ids, _)| known.insert(*ids)) {
                new.push(ids, state.iter().copied());
            }
            for (contact, state) in walls.iter(words) {
                self.lists[0].walls.history.push(*contact, state);
            }
        }
        self.carried.push(new);
        self.wall_layout = None;
    }

    /// What the contacts cost in a step, in lone grains.
    pub fn workload(&self) -> f64 {
        let live: usize = self.lists.iter().map(|block| block.pairs.live_count()).sum();
        let carried: usize = self.carried.iter().map(|carried| carried.ids.len()).sum();
        let walls: usize = self.lists.iter().map(|block| block.walls.history.contacts.len()).sum();
        COSTS[0] * (live + carried) as f64 + COSTS[1] * walls as f64
    }

    /// Adds to each slot's cost its share of the [`workload`](Self::workload).
    pub fn charge_workload(&self, bodies: &Bodies<F>, costs: &mut [f64]) {
        let guesses = SlotGuesses::new(bodies);
        self.for_each_live_pair(&bodies.ids, |ids, _| {
            if let [Some(a), Some(b)] = ids.map(|id| guesses.find(id)) {
                // Both ranks compute the whole of a pair on their border.
                let is_border = bodies.is_ghost(a) || bodies.is_ghost(b);
                let share = if is_border { COSTS[0] } else { 0.5 * COSTS[0] };
                costs[a] += share;
                costs[b] += share;
            }
        });
        let walls = self.lists.iter().flat_map(|block| &block.walls.history.contacts);
        for slot in walls.filter_map(|known| bodies.find(known.particle)) {
            costs[slot] += COSTS[1];
        }
    }

    /// Bounds on the displacements since the lists were built: the negated lowest and the highest
    /// along each axis, then the longest. Those of several ranks merge by taking the larger.
    pub fn displacements(&self, scene: &Scene<F>) -> [f64; 7] {
        let mut bounds = [f64::NEG_INFINITY; 7];
        for (now, then) in scene.bodies.balls.iter().zip(&self.skin.reference) {
            let moved = widen(now.center() - self.skin.carried(&scene.domain, then).center());
            let new = [-moved.x, -moved.y, -moved.z, moved.x, moved.y, moved.z, moved.dot(&moved)];
            bounds = std::array::from_fn(|k| bounds[k].at_least(new[k]));
        }
        bounds[6] = bounds[6].max(0.0).sqrt();
        bounds
    }

    pub fn inner_blocks(&self) -> usize {
        self.lists.iter().filter(|block| block.is_inner).count()
    }

    /// How much of the skin the mean flow has used.
    pub fn strain_closing(&self) -> f64 {
        self.skin.strain_closing()
    }

    /// Tells the lists that the ranks have found them still complete.
    pub fn vouch(&mut self) {
        self.skin.vouch();
    }

    /// Notes that the skin is used up, as [`update_lists`](Self::update_lists) would.
    pub fn note_skin_used_up(&mut self, scene: &Scene<F>) {
        self.skin.adapt(scene);
        self.disorder += 1.0 / super::rebuild::REBUILDS_PER_SORT as f64;
    }

    /// The width of the next skin, in mean radii. The ranks must agree on it.
    pub fn skin_ratio(&self) -> f64 {
        self.skin.ratio
    }

    pub fn set_skin_ratio(&mut self, ratio: f64) {
        self.skin.set_ratio(ratio);
    }

    /// The width that the next rebuild will use, in m.
    pub fn next_skin(&self, scene: &Scene<F>) -> f64 {
        self.skin.next_width(scene, &self.sizes)
    }

    /// Sorts the slots if that is due, now that `changed` of them have come or gone. The lists
    /// must be suspended.
    pub fn sort_if_due(&mut self, scene: &mut Scene<F>, changed: usize) {
        let bodies = &mut scene.bodies;
        self.disorder += 8.0 * changed as f64 / (bodies.len() + 1) as f64;
        if self.disorder >= 1.0 {
            let cell = 2.0 * self.sizes.mean_radius;
            bodies.permute(&crate::engine::body::spatial_order(
                &bodies.balls,
                cell,
                &scene.threads,
            ));
            self.disorder = 0.0;
        }
    }
}
