//! The listed pairs that are out of reach. Only the nearest of them are tested at every step.

use super::gather::{PairMetric, slots_of};
use crate::Float;
use crate::engine::quad::Quad;
use crate::engine::simd::{Isa, set_bits};

/// The narrowest watch, in skins.
const NARROWEST: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
struct Watched {
    pair: [u32; 2],
    /// In `Dormant::pairs`.
    place: u32,
}

/// Which pairs are watched, and in what order, never changes a result.
#[derive(Clone, Debug, Default)]
pub(super) struct Dormant {
    /// One that has come within reach is struck out, by naming its first slot twice.
    pairs: Vec<[u32; 2]>,
    struck: usize,
    watched: Vec<Watched>,
    /// How much closer the pairs may come before one that is not watched could be within reach.
    slack: f64,
}

impl Dormant {
    pub fn clear(&mut self) {
        self.pairs.clear();
        self.struck = 0;
        self.watched.clear();
        self.slack = 0.0;
    }

    pub fn trim(&mut self) {
        self.watched.shrink_to(2 * self.watched.len());
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    pub fn pairs(&self) -> &[[u32; 2]] {
        &self.pairs
    }

    /// Adds a pair to a list that was just cleared.
    #[inline]
    pub fn list(&mut self, pair: [u32; 2]) {
        if self.pairs.len() == self.pairs.capacity() {
            self.pairs.reserve_exact(self.pairs.len() / 4 + 16);
        }
        self.pairs.push(pair);
    }

    /// Adds a pair that has just parted.
    #[inline]
    pub fn watch(&mut self, pair: [u32; 2]) {
        self.watched.push(Watched { pair, place: self.pairs.len() as u32 });
        self.list(pair);
    }

    /// Moves the pairs that are `wanted` to `taken`.
    #[inline]
    pub fn take_out(&mut self, wanted: impl Fn([u32; 2]) -> bool, taken: &mut Vec<[u32; 2]>) {
        let before = taken.len();
        for pair in self.pairs.iter_mut().filter(|pair| wanted(**pair)) {
            // Even one that is struck out must not name a slot that may be gone.
            let pair = std::mem::take(pair);
            taken.extend((pair[0] != pair[1]).then_some(pair));
        }
        if taken.len() > before {
            self.struck += taken.len() - before;
            self.watched.retain(|watched| !wanted(watched.pair));
        }
    }

    /// Chooses afresh which pairs to watch, if `closing` since the last call has made that needed.
    #[inline(always)]
    pub fn prune<F: Float, I: Isa>(
        &mut self,
        isa: I,
        metric: &PairMetric<'_, F>,
        reach: F,
        closing: f64,
        skin: f64,
    ) {
        self.slack -= closing;
        if self.struck > self.pairs.len() / 2 {
            self.pairs.retain(|pair| pair[0] != pair[1]);
            self.struck = 0;
        } else if self.slack > 0.0 {
            return;
        }
        // At this width, pruning costs about as much as watching.
        let width = (2.0 * closing * skin).sqrt().max(NARROWEST * skin).min(skin);
        self.slack = 0.95 * width;
        let gap = Quad::splat(reach.as_f64() + width);
        self.watched.clear();
        for (word, pairs) in self.pairs.chunks(64).enumerate() {
            for bit in set_bits(near_bits(isa, metric, gap, pairs, |pair| *pair)) {
                let pair = pairs[bit];
                if pair[0] != pair[1] {
                    self.watched.push(Watched { pair, place: (64 * word + bit) as u32 });
                }
            }
        }
    }

    /// Appends the pairs that are within `reach` to `woken`. With `commit`, they leave this list.
    #[inline(always)]
    pub fn wake<F: Float, I: Isa>(
        &mut self,
        isa: I,
        metric: &PairMetric<'_, F>,
        reach: F,
        commit: bool,
        woken: &mut Vec<[u32; 2]>,
    ) {
        for start in (0..self.watched.len()).step_by(64).rev() {
            let watched = &self.watched[start..self.watched.len().min(start + 64)];
            let mut near =
                near_bits(isa, metric, Quad::splat(reach.as_f64()), watched, |watched| {
                    watched.pair
                });
            while let Some(bit) = near.checked_ilog2() {
                near ^= 1 << bit;
                let Watched { pair, place } = self.watched[start + bit as usize];
                woken.push(pair);
                if commit {
                    self.pairs[place as usize][1] = pair[0];
                    self.struck += 1;
                    self.watched.swap_remove(start + bit as usize);
                }
            }
        }
    }
}

/// Which of 1 to 64 items have a gap below `gap`.
#[inline(always)]
fn near_bits<F: Float, I: Isa, T>(
    isa: I,
    metric: &PairMetric<'_, F>,
    gap: Quad<f64>,
    items: &[T],
    pair: impl Fn(&T) -> [u32; 2],
) -> u64 {
    let mut near = 0;
    for quad in 0..items.len().div_ceil(4) {
        near |= u64::from(metric.measure(isa, slots_of(items, quad, &pair)).within(isa, gap))
            << (4 * quad);
    }
    near & u64::MAX >> (64 - items.len())
}
