//! How many contacts join each pair of bodies, where clumps share their damping among them.
//!
//! A law scales its dashpot by the mass that it is shown. If `n` members land at once and each is
//! shown the whole clump, the landing is damped `√n` times too much. Shown an `n`th each, they
//! together have the damping ratio of one contact.

use super::Bodies;
use crate::Float;
use crate::wall::Touch;

/// Two bodies, the lower number first.
type Key = [u64; 2];

/// All walls with a surface count as one body.
const WALLS: u64 = u64::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct ContactCounts {
    /// Sorted, with one entry for each contact of a clump.
    pub keys: Vec<Key>,
    pub touches: Vec<Touch>,
}

/// The key of a contact with another slot or with a wall, if a clump has a part in it and no
/// convex grain has.
#[inline]
pub(crate) fn contact_key<F: Float>(
    bodies: &Bodies<F>,
    first: usize,
    second: Option<usize>,
) -> Option<Key> {
    let number = |slot: usize| match bodies.groups.get(slot) {
        0 => (1 << 32) + bodies.ids[slot].index() as u64,
        group => u64::from(group),
    };
    let is_in_clump = |slot: usize| bodies.memberships.get(slot).is_some();
    let is_shaped = bodies.is_shaped(first) || second.is_some_and(|slot| bodies.is_shaped(slot));
    (!is_shaped && (is_in_clump(first) || second.is_some_and(is_in_clump))).then(|| {
        let (a, b) = (number(first), second.map_or(WALLS, number));
        [a.min(b), a.max(b)]
    })
}

impl ContactCounts {
    /// Among how many contacts that of `first` with another slot, or with a wall, shares the mass.
    pub fn get<F: Float>(&self, bodies: &Bodies<F>, first: usize, second: Option<usize>) -> F {
        let Some(key) = contact_key(bodies, first, second) else { return F::ONE };
        let from = &self.keys[self.keys.partition_point(|other| *other < key)..];
        F::of(from.iter().take_while(|other| **other == key).count().max(1) as f64)
    }
}
