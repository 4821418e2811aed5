//! Which engine wrote a file, and what has become of the laws' state since.

use std::any::TypeId;

use super::container::Tag;
use crate::Float;

/// The section that holds the writer's revision. Release 0.1.0 wrote none, and counts as 0.
pub(super) const TAG: Tag = *b"revn";

/// Raise it whenever the same state gives other forces, lists or another time step. A file of any
/// other revision has those found afresh.
pub(super) const REVISION: u32 = 3;

/// A correction that changed the count or the meaning of the numbers in a built-in law's state.
#[derive(Clone, Copy)]
pub(super) struct StateChange {
    law: TypeId,
    /// The first revision that has the new state.
    revision: u32,
    former_words: usize,
    convert: fn(&[f64]) -> Vec<f64>,
}

/// Every such correction, oldest first. So far each law's state is that of 0.1.0.
pub(super) fn state_changes() -> Vec<StateChange> {
    Vec::new()
}

/// Brings the state of a file's contacts up to date.
pub(super) struct Migration {
    /// For each family, the count of saved numbers and the changes that they have missed.
    families: [(usize, Vec<StateChange>); 5],
}

impl Migration {
    /// From a file of `revision` to the `laws` of a world, each with its count of numbers.
    pub fn new(revision: u32, laws: [(TypeId, usize); 5], changes: &[StateChange]) -> Self {
        let family = |(law, words)| {
            let is_missed = |change: &&StateChange| change.law == law && change.revision > revision;
            let missed: Vec<_> = changes.iter().filter(is_missed).copied().collect();
            (missed.first().map_or(words, |change| change.former_words), missed)
        };
        Self { families: laws.map(family) }
    }

    /// The count of numbers in a saved state.
    pub fn saved_words(&self) -> usize {
        self.families.iter().map(|family| family.0).sum()
    }

    /// Today's form of a saved state, if that has the right length.
    pub fn apply<F: Float>(&self, saved: Vec<F>) -> Option<Vec<F>> {
        if saved.len() != self.saved_words() {
            return None;
        }
        if self.families.iter().all(|(_, missed)| missed.is_empty()) {
            return Some(saved);
        }
        let (mut words, mut state) = (saved.into_iter().map(F::as_f64), Vec::new());
        for (count, missed) in &self.families {
            let own: Vec<_> = words.by_ref().take(*count).collect();
            let own = missed.iter().fold(own, |own, change| (change.convert)(&own));
            state.extend(own.into_iter().map(F::of));
        }
        Some(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_goes_through_the_changes_since_its_file_and_leaves_its_neighbours_alone() {
        let (law, other) = (TypeId::of::<u8>(), TypeId::of::<()>());
        let changes = [
            StateChange { law, revision: 1, former_words: 1, convert: |old| vec![old[0], 0.0] },
            StateChange { law, revision: 3, former_words: 2, convert: |old| vec![-old[0], old[1]] },
        ];
        let laws = [(other, 1), (other, 0), (law, 2), (other, 0), (other, 1)];
        let migrated = |revision, saved: &[f32]| {
            Migration::new(revision, laws, &changes).apply(saved.to_vec())
        };
        assert_eq!(migrated(0, &[1.0, 2.0, 3.0]), Some(vec![1.0, -2.0, 0.0, 3.0]));
        assert_eq!(migrated(2, &[1.0, 2.0, 5.0, 3.0]), Some(vec![1.0, -2.0, 5.0, 3.0]));
        assert_eq!(migrated(3, &[1.0, 2.0, 5.0, 3.0]), Some(vec![1.0, 2.0, 5.0, 3.0]));
        assert_eq!(migrated(0, &[1.0, 2.0, 5.0, 3.0]), None);
    }
}
