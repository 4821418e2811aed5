//! History keyed by handle, while the slots change or a checkpoint holds it.

use serde::{Deserialize, Serialize};

use crate::{Float, ParticleId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Carried<F> {
    /// The lower handle first.
    pub ids: Vec<[ParticleId; 2]>,
    /// The same count of numbers for each pair.
    pub states: Vec<F>,
}

impl<F: Float> Carried<F> {
    pub fn with_capacity(pairs: usize, words: usize) -> Self {
        Self { ids: Vec::with_capacity(pairs), states: Vec::with_capacity(pairs * words) }
    }

    #[inline]
    pub fn push(&mut self, ids: [ParticleId; 2], state: impl IntoIterator<Item = F>) {
        self.ids.push(ids);
        self.states.extend(state);
    }

    pub fn iter(&self, words: usize) -> impl Iterator<Item = ([ParticleId; 2], &[F])> {
        self.ids
            .iter()
            .enumerate()
            .map(move |(at, ids)| (*ids, &self.states[at * words..][..words]))
    }
}
