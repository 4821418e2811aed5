//! The contacts of one block of grains, with their forces, for the public map.

use std::ops::Range;

use nalgebra::Vector3;

use super::block::Block;
use super::entry::{Entry, Reader, Store, is_driven};
use super::fetch::{fetch, fetch_values};
use super::gather::PairMetric;
use super::kernel::Kernel;
use super::lists::Contacts;
use super::record::Counterpart;
use super::tile::{TILE, Tile, vector};
use super::transfer::Motion;
use super::watcher::Batch;
use crate::Float;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job};
use crate::material::pair_index;

/// All the contacts whose first grain is in a range of slots.
#[derive(Default)]
pub(super) struct Part<'w, F> {
    pub stores: Vec<Store<'w, F>>,
    pub entries: Vec<Entry<F>>,
    /// The places of the entries, by their first slot and then their second body.
    order: Vec<u32>,
    /// Where each slot's begin in that order, and where the last one's end.
    starts: Vec<u32>,
}

impl<F: Float> Part<'_, F> {
    /// The places of the entries of the grain that is `row` slots into the part.
    #[inline]
    pub fn places(&self, row: usize) -> &[u32] {
        &self.order[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    fn sort(&mut self, slots: Range<usize>) {
        let Self { entries, order, starts, .. } = self;
        let row = |entry: &Entry<F>| entry.slots[0] as usize - slots.start;
        *starts = vec![0; slots.len() + 1];
        entries.iter().for_each(|entry| starts[row(entry)] += 1);
        let mut total = 0;
        for end in starts.iter_mut() {
            total += *end;
            *end = total;
        }
        *order = vec![0; entries.len()];
        for (place, entry) in entries.iter().enumerate().rev() {
            starts[row(entry)] -= 1;
            order[starts[row(entry)] as usize] = place as u32;
        }
        for ends in starts.windows(2) {
            // Several touches of one wall stay in their order, which has the deepest first.
            order[ends[0] as usize..ends[1] as usize]
                .sort_unstable_by_key(|&place| (rank(entries[place as usize].second), place));
        }
    }
}

/// A number with the order of [`Counterpart`], among bodies that exist together.
#[inline]
fn rank(body: Counterpart) -> u64 {
    match body {
        Counterpart::Particle(id) => id.index() as u64,
        Counterpart::Wall(id) => 1 << 32 | id.index() as u64,
    }
}

/// Fills a [`Part`]. The forces of pairs come from the laws' vectorised loop, as in a step.
pub(super) struct PartBuilder<'w, F: Float> {
    scene: &'w Scene<F>,
    kernel: &'w dyn Kernel<F>,
    part: Part<'w, F>,
    tile: Box<Tile<F>>,
    /// The pairs that wait for a tile to fill, their places in their store, and their materials.
    waiting: Vec<[u32; 2]>,
    places: [usize; TILE],
    material_pair: usize,
    pub lists_ghosts: bool,
}

impl<'w, F: Float> PartBuilder<'w, F> {
    pub fn new(scene: &'w Scene<F>, kernel: &'w dyn Kernel<F>, time_step: F) -> Self {
        let (mut tile, part, waiting) = (Tile::boxed(), Part::default(), Vec::with_capacity(TILE));
        tile.time_step = time_step;
        tile.set_scene(&scene.domain, scene.time, kernel.demands());
        tile.fill_temperatures(scene.bodies.temperatures.default);
        Self {
            scene,
            kernel,
            part,
            tile,
            waiting,
            places: [0; TILE],
            material_pair: 0,
            lists_ghosts: false,
        }
    }

    pub fn add_block(&mut self, Block { pairs, walls, .. }: &'w Block<F>) {
        let (bodies, history) = (&self.scene.bodies, &walls.history);
        self.part.entries.reserve(pairs.live_count() + history.contacts.len());
        for live in pairs.groups.iter().map(|group| &group.live) {
            let slots = live.pairs.iter().map(|pair| pair.map(|slot| slot as usize));
            self.add_pairs(Store::Live(live), slots.map(Some));
        }
        let reader = self.open(Store::Walls(history));
        for (place, known) in history.contacts.iter().enumerate() {
            let slot = bodies.find(known.particle);
            if let Some(slot) = slot.filter(|_| self.scene.walls.find(known.wall).is_some()) {
                self.add_alone(&reader, self.entry([slot; 2], known.wall.into(), place));
            }
        }
    }

    /// Adds the pairs whose history is kept by handle, outside the blocks.
    pub fn add_carried(&mut self, contacts: &'w Contacts<F>) {
        let bodies = &self.scene.bodies;
        let find = |&[first, second]: &[_; 2]| Some([bodies.find(first)?, bodies.find(second)?]);
        for carried in &contacts.carried {
            self.add_pairs(Store::Carried(carried), carried.ids.iter().map(find));
        }
    }

    pub fn finish(mut self, slots: Range<usize>) -> Part<'w, F> {
        self.part.sort(slots);
        self.part
    }

    fn open(&mut self, store: Store<'w, F>) -> Reader<'w, F> {
        self.part.stores.push(store);
        Reader { scene: self.scene, kernel: self.kernel, time_step: self.tile.time_step, store }
    }

    /// An entry of the store that was opened last.
    #[inline(always)]
    fn entry(&self, slots: [usize; 2], second: Counterpart, place: usize) -> Entry<F> {
        Entry {
            first: self.scene.bodies.ids[slots[0]],
            second,
            slots: slots.map(|slot| slot as u32),
            store: self.part.stores.len() as u32 - 1,
            place: place as u32,
            force: Vector3::zeros(),
        }
    }

    /// `pairs` has the slots of each pair in the store, if both grains remain.
    #[inline(always)]
    fn add_pairs(&mut self, store: Store<'w, F>, pairs: impl Iterator<Item = Option<[usize; 2]>>) {
        let (reader, Scene { bodies, excluded, .. }) = (self.open(store), self.scene);
        for (place, slots) in pairs.enumerate() {
            let Some([a, b]) = slots else { continue };
            // A pair that was just excluded stays in the lists until they are rebuilt.
            if !excluded.is_empty() && excluded.contains(&[bodies.ids[a], bodies.ids[b]]) {
                continue;
            }
            if bodies.is_shaped(a) || bodies.is_shaped(b) {
                self.add_alone(&reader, self.entry([a, b], bodies.ids[b].into(), place));
                continue;
            }
            let material_pair = pair_index(bodies.materials[a], bodies.materials[b]);
            if self.waiting.len() == TILE || material_pair != self.material_pair {
                self.flush(&reader);
                self.material_pair = material_pair;
            }
            self.places[self.waiting.len() % TILE] = place;
            self.waiting.push([a as u32, b as u32]);
        }
        self.flush(&reader);
    }

    /// Runs the laws on the pairs that are waiting, and adds those that are engaged.
    fn flush(&mut self, reader: &Reader<'w, F>) {
        let (scene, len, hidden) = (self.scene, self.waiting.len(), self.kernel.hidden_word());
        let words = hidden.map_or(self.kernel.law_words(), |word| word + 1);
        if len == 0 {
            return;
        }
        let Self { tile, waiting: pairs, material_pair, .. } = self;
        let (bodies, demands) = (&scene.bodies, self.kernel.demands());
        if let temperatures @ [_, ..] = &bodies.temperatures.values[..] {
            fetch(pairs, &mut tile.temperatures, |slot| temperatures[slot]);
        }
        if !demands.values.is_empty() {
            let batch = Batch {
                slots: pairs,
                material_pair: *material_pair,
                wall: None,
                ended: 0,
                began: 0,
            };
            fetch_values(&bodies.values, demands, &batch, &mut tile.values);
        }
        for (k, &place) in self.places[..len].iter().enumerate() {
            reader.for_each_word(place, words, |word, value| tile.state[word].0[k] = value);
        }
        scene.simd.run(Fill { scene, pairs, tile, hidden });
        self.kernel.run(*material_pair, scene.simd, tile, len.next_multiple_of(4));
        for k in 0..len.min(TILE) {
            let (slots, contact) =
                (self.waiting[k].map(|slot| slot as usize), self.tile.contact(k));
            let entry = self.entry(slots, bodies.ids[slots[1]].into(), self.places[k]);
            let is_usual = contact.overlap > F::ZERO
                && contact.normal.x.is_finite()
                && !slots.iter().all(|&slot| is_driven(bodies, slot))
                && !(bodies.has_ghosts() && bodies.is_ghost(slots[0]));
            if is_usual {
                self.part.entries.push(Entry { force: vector(&self.tile.force, k), ..entry });
            } else {
                self.add_alone(reader, entry);
            }
        }
        self.waiting.clear();
    }

    /// Adds a contact if it is engaged, without the tile.
    #[inline(never)]
    fn add_alone(&mut self, reader: &Reader<'w, F>, entry: Entry<F>) {
        // A pair on a border is listed by the rank that owns its first grain.
        if !self.lists_ghosts && self.scene.bodies.is_ghost(entry.slots[0] as usize) {
            return;
        }
        if reader.facing(&entry).is_some_and(|facing| facing.points == 0) {
            return;
        }
        // A pair whose whole overlap is hidden is live, but the laws do not act on it.
        let (contact, material_pair) = reader.kinematics(&entry);
        let is_idle =
            contact.overlap == F::ZERO && self.kernel.reach(material_pair, &contact) == F::ZERO;
        if is_idle || !contact.normal.x.is_finite() {
            return;
        }
        let record = reader.record(&entry);
        if record.is_engaged() {
            let force = record.outcome.response.force(&record.contact);
            self.part
                .entries
                .push(Entry { force: force + record.aside[0] + record.aside[1], ..entry });
        }
    }
}

struct Fill<'a, F: Float> {
    scene: &'a Scene<F>,
    pairs: &'a [[u32; 2]],
    /// It has the pairs' history already, with any hidden overlap in this word.
    tile: &'a mut Tile<F>,
    hidden: Option<usize>,
}

impl<F: Float> Job for Fill<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { scene: Scene { bodies, domain, contact_counts, .. }, pairs, tile, hidden } =
            self;
        let metric = PairMetric::new(bodies, domain);
        for quad in 0..pairs.len().div_ceil(4).min(TILE / 4) {
            tile.gather(isa, Motion::new(bodies, &metric), pairs, quad);
        }
        if let Some(mut hidden) = hidden.map(|word| tile.state[word]) {
            tile.hide_overlaps(isa, &mut hidden, (pairs.len(), F::ZERO), false);
        }
        if let Some(counts) = contact_counts {
            for (k, &[a, b]) in pairs.iter().enumerate() {
                let count = counts.get(bodies, a as usize, Some(b as usize));
                tile.inverse_masses.iter_mut().for_each(|lane| lane.0[k] *= count);
            }
        }
    }
}
