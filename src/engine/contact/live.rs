//! The pairs that are within reach, with their history laid out as the law's loop reads it.

use super::tile::{Lane, TILE};
use crate::Float;

#[derive(Clone, Debug, Default)]
pub(super) struct Live<F> {
    /// Slots, the one with the lower handle first.
    pub pairs: Vec<[u32; 2]>,
    /// `words` lanes for each tile of pairs.
    pub lanes: Vec<Lane<F>>,
    pub words: usize,
}

impl<F: Float> Live<F> {
    pub fn new(words: usize) -> Self {
        Self { pairs: Vec::new(), lanes: Vec::new(), words }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    #[inline]
    pub fn state(&self, index: usize) -> impl Iterator<Item = F> {
        self.lanes[index / TILE * self.words..][..self.words]
            .iter()
            .map(move |lane| lane.0[index % TILE])
    }

    #[inline]
    pub fn push(&mut self, pair: [u32; 2], state: impl IntoIterator<Item = F>) {
        let index = self.len();
        if index.is_multiple_of(TILE) {
            self.reserve(index + 1);
            self.lanes.resize((index / TILE + 1) * self.words, Lane([F::ZERO; TILE]));
        }
        self.pairs.push(pair);
        for (lane, word) in self.lanes[index / TILE * self.words..].iter_mut().zip(state) {
            lane.0[index % TILE] = word;
        }
    }

    /// Grows with little slack: these vectors are much of a large world's memory.
    pub fn reserve(&mut self, len: usize) {
        let tiles = len.div_ceil(TILE);
        if self.pairs.capacity() < tiles * TILE || self.lanes.capacity() < tiles * self.words {
            let room = tiles + tiles / 16;
            self.pairs.reserve_exact((room * TILE).saturating_sub(self.pairs.len()));
            self.lanes.reserve_exact((room * self.words).saturating_sub(self.lanes.len()));
        }
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.pairs.truncate(len);
        self.lanes.truncate(len.div_ceil(TILE) * self.words);
    }

    #[inline]
    pub fn swap_remove(&mut self, index: usize) -> [u32; 2] {
        let (last, pair) = (self.len() - 1, self.pairs[index]);
        self.pairs[index] = self.pairs[last];
        for word in 0..self.words {
            let value = self.lanes[last / TILE * self.words + word].0[last % TILE];
            self.lanes[index / TILE * self.words + word].0[index % TILE] = value;
        }
        self.truncate(last);
        pair
    }

    /// Sorts by the first slot, which is one of `slots` from `start`. Beginnings and endings
    /// shuffle the pairs, and the cache likes them in order.
    pub fn sort(&mut self, start: usize, slots: usize, cursors: &mut Vec<u32>, spare: &mut Self) {
        if self.len() <= TILE {
            return;
        }
        cursors.clear();
        cursors.resize(slots, 0);
        for pair in &self.pairs {
            cursors[pair[0] as usize - start] += 1;
        }
        let mut total = 0;
        for cursor in cursors.iter_mut() {
            total += std::mem::replace(cursor, total);
        }
        spare.pairs.clone_from(&self.pairs);
        spare.lanes.clone_from(&self.lanes);
        let words = self.words;
        for (tile, pairs) in spare.pairs.chunks(TILE).enumerate() {
            let from = &spare.lanes[tile * words..][..words];
            for (k, pair) in pairs.iter().enumerate().take(TILE) {
                let cursor = &mut cursors[pair[0] as usize - start];
                let place = *cursor as usize;
                *cursor += 1;
                self.pairs[place] = *pair;
                for (to, from) in self.lanes[place / TILE * words..][..words].iter_mut().zip(from) {
                    to.0[place % TILE] = from.0[k];
                }
            }
        }
    }
}
