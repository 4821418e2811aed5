//! Contacts of convex grains in a tile. Each has one lane, which is all that watchers see. The
//! three points of a flat one go through the laws in a second tile, and are merged into that lane.

use super::block::Shared;
use super::facing::{Encounter, Facing, merge_points};
use super::fetch::fetch_values;
use super::kernel::Outcome;
use super::outboxes::Outboxes;
use super::tile::{TILE, Tile, set_vector, vector};
use super::watcher::{Batch, OnWall, Wants, Watching};
use crate::Float;
use crate::engine::simd::set_bits;

/// The contacts that wait in a tile.
#[derive(Clone, Debug)]
pub(super) struct ShapeTile<F> {
    pub slots: Vec<[u32; 2]>,
    facings: Vec<Facing>,
    /// A bit for each.
    flat: u64,
    began: u64,
    ended: u64,
    points: Box<Tile<F>>,
}

impl<F: Float> Tile<F> {
    #[inline(always)]
    fn outcome(&self, k: usize) -> Outcome<F> {
        Outcome { response: self.detail.response(k), energy: self.detail.energy(k) }
    }
}

impl<F: Float> Default for ShapeTile<F> {
    fn default() -> Self {
        let (slots, facings) = (Vec::with_capacity(TILE), Vec::with_capacity(TILE));
        Self { slots, facings, flat: 0, began: 0, ended: 0, points: Tile::boxed() }
    }
}

impl<F: Float> ShapeTile<F> {
    pub fn clear(&mut self) {
        self.slots.clear();
        self.facings.clear();
        (self.flat, self.began, self.ended) = (0, 0, 0);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.slots.len() == TILE || self.first_point(TILE) + 3 > TILE
    }

    #[inline]
    pub fn is_often_flat(&self) -> bool {
        self.flat.count_ones() > 2
    }

    /// The lane of the first point of contact `k`.
    #[inline]
    fn first_point(&self, k: usize) -> usize {
        3 * (self.flat & ((1 << k) - 1)).count_ones() as usize
    }

    /// Adds a contact with its `history`, or one that has just ended.
    #[inline(always)]
    pub fn push(
        &mut self,
        (shared, tile): (&Shared<'_, F>, &mut Tile<F>),
        (slots, encounter): ([u32; 2], &Encounter<'_, F>),
        history: impl Fn(usize) -> F,
        has_ended: bool,
    ) {
        let (k, (contact, levers)) = (self.slots.len() % TILE, encounter.middle());
        tile.set_contact(k, &contact);
        set_vector(&mut tile.levers[0], k, levers[0]);
        set_vector(&mut tile.levers[1], k, levers[1]);
        for (word, lane) in tile.state[..shared.shape_word].iter_mut().enumerate() {
            lane.0[k] = history(word);
        }
        self.began |= u64::from(encounter.old.points == 0) << k;
        if has_ended {
            tile.overlap.0[k] = F::ZERO;
            self.ended |= 1 << k;
        } else if encounter.now.is_flat() {
            self.push_points(shared, encounter, &history);
            self.flat |= 1 << k;
        }
        self.slots.push(slots);
        self.facings.push(*encounter.now);
    }

    #[inline(never)]
    fn push_points(
        &mut self,
        shared: &Shared<'_, F>,
        encounter: &Encounter<'_, F>,
        history: &impl Fn(usize) -> F,
    ) {
        let first = self.first_point(TILE);
        for point in 0..3 {
            self.points.set_contact(first + point, &encounter.point(point));
            // A contact that has just come to lie flat gives its springs to all three.
            let start = state_of_point(
                shared.shape_word,
                shared.law_words,
                point * usize::from(encounter.old.is_flat()),
            );
            for (word, lane) in self.points.state[..shared.law_words].iter_mut().enumerate() {
                lane.0[first + point] = history(start + word);
            }
        }
    }

    /// Runs the laws and the watchers, and leaves each load about the true centres. Returns the
    /// first lane whose load is not finite.
    pub fn run(
        &mut self,
        (watching, outboxes): (&mut Watching<'_, F>, &Outboxes<F>),
        tile: &mut Tile<F>,
        material_pair: usize,
        wall: Option<OnWall<'_>>,
    ) -> Option<usize> {
        let Shared { scene, kernel, demands, .. } = *watching.shared;
        let batch =
            Batch { slots: &self.slots, material_pair, wall, ended: self.ended, began: self.began };
        let (len, simd) = (self.slots.len().min(TILE), scene.simd);
        if !demands.values.is_empty() {
            fetch_values(&scene.bodies.values, demands, &batch, &mut tile.values);
        }
        let wants = if watching.is_idle() { Wants::empty() } else { watching.wants(&batch) };
        let run = |tile: &mut Tile<F>, len: usize, in_detail: bool| {
            match in_detail {
                true => kernel.run_in_detail(material_pair, simd, tile, len),
                false => kernel.run(material_pair, simd, tile, len),
            }
            if (wants - Wants::RESPONSE).has_detail() {
                kernel.find_energies(material_pair, simd, tile, len, true);
            }
        };
        run(tile, len, wants.has_detail());
        if self.flat != 0 {
            let count = self.first_point(TILE);
            self.points.share_scene(tile);
            for (k, point) in
                set_bits(self.flat).zip((0..).step_by(3)).filter(|_| !demands.values.is_empty())
            {
                for (to, from) in
                    self.points.values.as_flattened_mut().iter_mut().zip(tile.values.as_flattened())
                {
                    to.0[point..point + 3].fill(from.0[k]);
                }
            }
            run(&mut self.points, count, true);
            for (k, point) in set_bits(self.flat).zip((0..).step_by(3)) {
                let points = [
                    self.points.outcome(point),
                    self.points.outcome(point + 1),
                    self.points.outcome(point + 2),
                ];
                let (Outcome { response, energy }, contact) =
                    (merge_points(&points, &self.facings[k]), tile.contact(k));
                tile.set_loads(k, response.force(&contact), response.torques(&contact));
                tile.detail.set_response(k, &response);
                tile.detail.set_energy(k, &energy);
            }
        }
        set_bits(self.ended).for_each(|k| tile.clear_loads(k));
        let sum = (0..len).fold(F::ZERO, |sum, k| {
            sum + (vector(&tile.force, k) + vector(&tile.torques[0], k)).sum()
        });
        if let Some(k) = (0..if sum.is_finite() { 0 } else { len }).find(|&k| !tile.is_finite(k)) {
            return Some(k);
        }
        if !wants.is_empty() {
            tile.is_shaped = true;
            watching.show_with_memos((&batch, wants), tile, outboxes);
            tile.is_shaped = false;
        }
        simd.vectorize(
            &(),
            &(),
            tile,
            #[inline(always)]
            move |(), (), tile| {
                for k in 0..len.min(TILE) {
                    let (force, [first, second]) = (vector(&tile.force, k), tile.levers(k));
                    let torques = [
                        vector(&tile.torques[0], k) + first.cross(&force),
                        vector(&tile.torques[1], k) - second.cross(&force),
                    ];
                    tile.set_loads(k, force, torques);
                }
            },
        );
        None
    }

    /// Gives `set` the new history of contact `k`, unless it has ended.
    #[inline(always)]
    pub fn store(
        &self,
        (shared, tile): (&Shared<'_, F>, &Tile<F>),
        k: usize,
        mut set: impl FnMut(usize, F),
    ) {
        if self.ended >> k & 1 == 1 {
            return;
        }
        let (shape_word, law_words) = (shared.shape_word, shared.law_words);
        tile.state[..shape_word]
            .iter()
            .enumerate()
            .for_each(|(word, lane)| set(word, lane.0[k % TILE]));
        self.facings[k].write(|word, value| set(shape_word + word, value));
        if self.flat >> k & 1 == 1 {
            for (point, lane) in (self.first_point(k)..).take(3).enumerate() {
                let start = state_of_point(shape_word, law_words, point);
                (0..law_words).for_each(|word| set(start + word, self.points.state[word].0[lane]));
            }
        }
    }
}

/// Where in a contact's history the laws' state of one of its points begins.
#[inline(always)]
pub(super) fn state_of_point(shape_word: usize, law_words: usize, point: usize) -> usize {
    point.checked_sub(1).map_or(0, |extra| shape_word + Facing::WORDS + extra * law_words)
}
