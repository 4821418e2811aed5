//! The history of live pairs, keyed by handle while the lists are being rebuilt.

use crate::quad::Quad;
use crate::{Float, ParticleId};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Entry {
    ids: [ParticleId; 2],
    next: u32,
}

/// One chain of entries for each first body, so that a look-up needs no hashing.
#[derive(Clone, Debug, Default)]
pub(super) struct Carried<F: Float> {
    heads: Vec<u32>,
    entries: Vec<Entry>,
    states: Vec<Quad<F>>,
    quads: usize,
}

impl<F: Float> Carried<F> {
    /// Empties the store, and makes room for `count` states of `quads` quads each.
    pub fn reset(&mut self, count: usize, quads: usize) {
        self.heads.fill(END);
        self.entries.clear();
        self.states.clear();
        self.entries.reserve_exact(count);
        self.states.reserve_exact(count * quads);
        self.quads = quads;
    }

    #[inline]
    pub fn insert(&mut self, ids: [ParticleId; 2], state: &[Quad<F>]) {
        let first = ids[0].index();
        if first >= self.heads.len() {
            self.heads.resize(first + 1, END);
        }
        let next = std::mem::replace(&mut self.heads[first], self.entries.len() as u32);
        self.entries.push(Entry { ids, next });
        for quad in state {
            self.states.push(*quad);
        }
    }

    #[inline]
    pub fn get(&self, ids: [ParticleId; 2]) -> Option<&[Quad<F>]> {
        let mut at = *self.heads.get(ids[0].index())? as usize;
        loop {
            let entry = self.entries.get(at)?;
            if entry.ids == ids {
                return Some(self.state(at));
            }
            at = entry.next as usize;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = ([ParticleId; 2], &[Quad<F>])> {
        self.entries.iter().enumerate().map(|(at, entry)| (entry.ids, self.state(at)))
    }

    #[inline]
    fn state(&self, at: usize) -> &[Quad<F>] {
        &self.states[at * self.quads..][..self.quads]
    }
}
