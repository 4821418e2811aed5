//! What a watcher adds up for grains and walls. Every sum has an order that the scene alone sets.

use std::any::TypeId;
use std::ops::Range;

use super::lists::Contacts;
use super::outboxes::Outboxes;
use super::tile::{Lane, TILE};
use super::watcher::Batch;
use crate::engine::body::Bodies;
use crate::engine::parallel::Blocks;
use crate::engine::quad::Quad;
use crate::engine::simd::{Isa, Job, Simd};
use crate::value::MAX_ACCESSED;
use crate::{Counterpart, Float, WallId};

/// Lanes for both bodies of each contact.
pub(crate) type BothSides<F> = [Lane<F>; 2];

type Totals = [f64; 16];

/// A watcher's own lanes, which keep nothing from one tile to the next.
#[derive(Clone, Debug)]
pub(crate) struct Scratch<F> {
    pub inputs: [BothSides<F>; MAX_ACCESSED],
    pub outputs: [BothSides<F>; MAX_ACCESSED],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WallSum {
    pub wall: WallId,
    pub part: u32,
    pub word: usize,
    pub amount: f64,
}

/// A contact at which a watcher found something wrong.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Complaint {
    pub slot: usize,
    pub second: Counterpart,
    /// These two mean something to the watcher alone.
    pub code: usize,
    pub number: f64,
}

impl Complaint {
    #[cold]
    pub fn new<F: Float>(
        bodies: &Bodies<F>,
        batch: &Batch<'_>,
        k: usize,
        code: usize,
        number: f64,
    ) -> Self {
        Self { slot: batch.slots[k][0] as usize, second: batch.second(bodies, k), code, number }
    }
}

/// The sum of the sizes of all numbers in two lanes.
struct Size<'a, F>(&'a BothSides<F>);

impl<F: Float> Job for Size<'_, F> {
    type Output = F;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> F {
        let mut sums = [Quad::ZERO; 2];
        for quad in 0..TILE / 4 {
            for (sum, lane) in sums.iter_mut().zip(self.0) {
                let numbers = Quad::new(*lane.quad(quad));
                *sum = isa.add(*sum, isa.max(isa.sub(Quad::ZERO, numbers), numbers));
            }
        }
        let [a, b, c, d] = isa.add(sums[0], sums[1]).lanes;
        (a + b) + (c + d)
    }
}

/// One watcher's sums over one block's contacts.
#[derive(Clone, Debug)]
pub(super) struct Tally<F> {
    own: Range<usize>,
    words: usize,
    /// Word by word, a number for each of the block's grains.
    sums: Vec<f64>,
    /// For each outbox and word: places in the other block, and amounts.
    posted: Vec<Vec<(u32, F)>>,
    walls: Vec<WallSum>,
    /// Over the whole block.
    totals: Totals,
    complaint: Option<Complaint>,
    scratch: Box<Scratch<F>>,
    pub wants_tile: bool,
}

impl<F: Float> Tally<F> {
    pub fn new() -> Self {
        let lanes = [[Lane::ZERO; 2]; MAX_ACCESSED];
        Self {
            own: 0..0,
            words: 0,
            sums: Vec::new(),
            posted: Vec::new(),
            walls: Vec::new(),
            totals: Totals::default(),
            complaint: None,
            scratch: Box::new(Scratch { inputs: lanes, outputs: lanes }),
            wants_tile: false,
        }
    }

    pub fn reset(&mut self, own: Range<usize>, words: usize, outboxes: usize) {
        self.sums.clear();
        self.sums.resize(words * own.len(), 0.0);
        self.posted.resize_with(self.posted.len().max(words * outboxes), Vec::new);
        self.posted.iter_mut().for_each(Vec::clear);
        self.walls.clear();
        self.totals = Totals::default();
        (self.own, self.words, self.complaint) = (own, words, None);
    }
}

/// Where a watcher puts what it finds in a tile.
pub(crate) struct Sink<'a, F: Float> {
    pub(super) tally: &'a mut Tally<F>,
    pub(super) outboxes: &'a Outboxes<F>,
}

impl<'a, F: Float> Sink<'a, F> {
    #[inline]
    pub fn scratch(&mut self) -> &mut Scratch<F> {
        &mut self.tally.scratch
    }

    /// Those of the block.
    #[inline]
    pub fn slots(&self) -> Range<usize> {
        self.tally.own.clone()
    }

    #[inline]
    pub fn outboxes(&self) -> &'a Outboxes<F> {
        self.outboxes
    }

    /// Zero if all of `scratch().outputs[output]` is, and not finite if any of it is not.
    #[inline]
    pub fn size_of(&self, simd: Simd, output: usize) -> F {
        simd.run(Size(&self.tally.scratch.outputs[output]))
    }

    /// Adds `scratch().outputs[output]` to the sum `word` of each body. A contact that shares a
    /// patch of a wall counts with its weight.
    #[inline]
    pub fn add(&mut self, batch: &Batch<'_>, output: usize, word: usize) {
        let Tally { own, words, sums, posted, walls, scratch, .. } = &mut *self.tally;
        let (sums, start) = (&mut sums[word * own.len()..][..own.len()], own.start);
        let [firsts, seconds] = &scratch.outputs[output];
        let amounts = batch.slots.iter().zip(firsts.0.iter().zip(&seconds.0));
        if let Some(wall) = batch.wall {
            for ((slots, (first, second)), contact) in amounts.zip(wall.contacts) {
                sums[slots[0] as usize - start] += first.as_f64() * contact.weight();
                let (wall, part, amount) =
                    (wall.id, contact.part, second.as_f64() * contact.weight());
                match walls.last_mut() {
                    Some(last) if (last.wall, last.part, last.word) == (wall, part, word) => {
                        last.amount += amount
                    }
                    _ if amount != 0.0 => walls.push(WallSum { wall, part, word, amount }),
                    _ => {}
                }
            }
            return;
        }
        let (mut outbox, mut owned) = (0, 0..0);
        for (&[a, b], (first, &second)) in amounts {
            sums[a as usize - start] += first.as_f64();
            if let Some(sum) = sums.get_mut((b as usize).wrapping_sub(start)) {
                *sum += second.as_f64();
            } else {
                if !owned.contains(&(b as usize)) {
                    (outbox, owned) = self.outboxes.addressed_to(b as usize);
                }
                posted[outbox * *words + word].push((b - owned.start as u32, second));
            }
        }
    }

    /// Numbers of the block as a whole, which begin as zeros.
    #[inline]
    pub fn totals(&mut self) -> &mut Totals {
        &mut self.tally.totals
    }

    /// Only the first complaint is kept.
    #[cold]
    pub fn complain(&mut self, complaint: Complaint) {
        self.tally.complaint.get_or_insert(complaint);
    }
}

/// One watcher's sums over the last commit.
#[derive(Clone, Copy)]
pub(crate) struct Tallies<'a, F: Float> {
    contacts: &'a Contacts<F>,
    watcher: usize,
}

impl<F: Float> Contacts<F> {
    /// `None` unless a `W` watched the last commit.
    pub fn tallies<W: 'static>(&self) -> Option<Tallies<'_, F>> {
        let watcher = self.watched_by.iter().position(|&each| each == TypeId::of::<W>())?;
        Some(Tallies { contacts: self, watcher })
    }
}

impl<'a, F: Float> Tallies<'a, F> {
    pub fn blocks(&self) -> Blocks {
        self.contacts.blocks
    }

    fn each(&self) -> impl Iterator<Item = &'a Tally<F>> + use<'a, F> {
        let watcher = self.watcher;
        self.contacts.lists.iter().map(move |block| &block.tallies[watcher])
    }

    /// Gives `add` the parts of the sum `word` of each grain of `block`, with the grain's place there.
    #[inline(always)]
    pub fn collect(&self, block: usize, word: usize, mut add: impl FnMut(usize, f64)) {
        let Contacts { lists, all_outboxes, .. } = self.contacts;
        let Tally { own, words, sums, .. } = &lists[block].tallies[self.watcher];
        let sums = &sums[word * own.len()..][..own.len()];
        sums.iter().enumerate().for_each(|(place, &sum)| add(place, sum));
        for &(source, outbox) in all_outboxes.routes_to(block) {
            let posted = &lists[source].tallies[self.watcher].posted[outbox * words + word];
            posted.iter().for_each(|&(place, amount)| add(place as usize, amount.as_f64()));
        }
    }

    /// Adds the sum `word` of each grain of `block` to its item of `totals`.
    #[inline]
    pub fn add_to(&self, block: usize, word: usize, totals: &mut [f64]) {
        self.collect(block, word, |place, amount| totals[place] += amount);
    }

    /// One wall, part and word may be listed many times.
    pub fn walls(&self) -> impl Iterator<Item = &'a WallSum> + use<'a, F> {
        self.each().flat_map(|tally| &tally.walls)
    }

    pub fn totals(&self) -> Totals {
        self.each().fold(Totals::default(), |sums, tally| {
            std::array::from_fn(|k| sums[k] + tally.totals[k])
        })
    }

    pub fn complaint(&self) -> Option<Complaint> {
        self.each().find_map(|tally| tally.complaint)
    }
}
