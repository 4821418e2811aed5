//! One block's near pairs: those whose first grain it owns, grouped by pair of materials.

use std::ops::Range;

use super::carried::Carried;
use super::dormant::Dormant;
use super::live::Live;
use crate::engine::body::Bodies;
use crate::material::pair_index;
use crate::{Float, ParticleId};

/// What the pairs of a group have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kind(pub usize);

impl Kind {
    #[inline]
    pub fn of<F: Float>([a, b]: [u32; 2], bodies: &Bodies<F>, own: &Range<usize>) -> Self {
        let materials = pair_index(bodies.materials[a as usize], bodies.materials[b as usize]);
        let is_shaped = bodies.is_shaped(a as usize) || bodies.is_shaped(b as usize);
        Self(
            4 * materials
                + 2 * usize::from(is_shaped)
                + usize::from((b as usize).wrapping_sub(own.start) >= own.len()),
        )
    }

    #[inline]
    pub fn material_pair(self) -> usize {
        self.0 / 4
    }

    /// Whether either grain is convex.
    #[inline]
    pub fn is_shaped(self) -> bool {
        self.0 & 2 != 0
    }

    /// Whether the second grain is another block's.
    #[inline]
    pub fn is_border(self) -> bool {
        self.0 % 2 == 1
    }
}

#[derive(Clone, Debug)]
pub(super) struct Group<F> {
    pub kind: Kind,
    pub live: Live<F>,
    pub dormant: Dormant,
    /// False once a commit has found no hidden overlap among the live pairs.
    pub may_hide: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct PairList<F> {
    /// In the order of their kinds.
    pub groups: Vec<Group<F>>,
    /// How much closer pairs have come since the last evaluation, at most: those within the block,
    /// and those across its border.
    pub closing: [f64; 2],
    /// The places of the live pairs that an evaluation found out of reach.
    pub parted: Vec<usize>,
    pub woken: Vec<[u32; 2]>,
}

impl<F: Float> PairList<F> {
    /// The place of a kind's group, which is added if it is missing.
    #[inline]
    pub fn place_of(&mut self, kind: Kind, words: usize) -> usize {
        self.groups.binary_search_by_key(&kind, |group| group.kind).unwrap_or_else(|place| {
            let (live, dormant) = (Live::new(words), Dormant::default());
            self.groups.insert(place, Group { kind, live, dormant, may_hide: true });
            place
        })
    }

    #[inline]
    pub fn live_count(&self) -> usize {
        self.groups.iter().map(|group| group.live.len()).sum()
    }

    /// The live pairs and their history, by handle.
    pub fn carried(&self, ids: &[ParticleId], words: usize) -> Carried<F> {
        let mut carried = Carried::with_capacity(self.live_count(), words);
        for Group { live, .. } in &self.groups {
            for (index, &[a, b]) in live.pairs.iter().enumerate() {
                carried.push([ids[a as usize], ids[b as usize]], live.state(index));
            }
        }
        carried
    }
}
