//! Noticing that a grain's centre has gone through a sheet.

use super::touches::Found;
use super::wall_list::{WallContact, closest};
use crate::{ParticleId, WallId};

/// In radii: the longest way between two touches that counts as a passage. A grain that goes from
/// one side of a tight channel to the other has touches two radii apart.
const LONGEST_PASSAGE: f64 = 1.5;

/// The passages so far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passages {
    pub count: u64,
    pub first: (ParticleId, WallId),
}

impl Passages {
    pub(super) fn add(self, total: &mut Option<Self>) {
        total.get_or_insert(Self { count: 0, ..self }).count += self.count;
    }

    /// The passage of a grain, if one of its `known` contacts is gone and has come back reversed.
    #[cold]
    pub(super) fn find(known: &[WallContact], found: &[Found], radius: f64) -> Option<Self> {
        let has_passed = |old: &&WallContact| {
            let is_reversed = |new: &Found| {
                // A distance below zero is inside a solid, which pushes the grain out again.
                old.likeness(new) < -0.5
                    && old.distance.min(new.touch.distance) >= 0.0
                    && old.distance + new.touch.distance < LONGEST_PASSAGE * radius
            };
            found.iter().any(is_reversed) && closest(found, |new| old.likeness(new)).is_none()
        };
        known.iter().find(has_passed).map(|old| Self { count: 1, first: (old.particle, old.wall) })
    }
}
