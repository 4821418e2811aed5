//! Each clump's first member, which stands for it in whatever the members have in common.

use std::collections::BTreeMap;

use super::Bodies;
use crate::Float;

#[derive(Clone, Debug, Default)]
pub(crate) struct Leaders {
    /// The slot of each other member, and that of its clump's first.
    followers: Vec<[usize; 2]>,
    layout: Option<u64>,
}

impl Leaders {
    /// Finds the slots again if they may have moved, and says whether they may.
    #[inline]
    pub fn follow<F: Float>(&mut self, bodies: &Bodies<F>) -> bool {
        let has_moved = self.layout.replace(bodies.layout) != Some(bodies.layout);
        if has_moved {
            self.find(bodies);
        }
        has_moved
    }

    fn find<F: Float>(&mut self, bodies: &Bodies<F>) {
        let members = bodies.memberships.values.iter().enumerate();
        let members = members.filter_map(|(slot, member)| Some((slot, member.as_ref()?.clump)));
        let mut firsts = BTreeMap::new();
        for (slot, clump) in members.clone() {
            let first = firsts.entry(clump).or_insert(slot);
            if bodies.ids[slot] < bodies.ids[*first] {
                *first = slot;
            }
        }
        self.followers.clear();
        let pairs = members.map(|(slot, clump)| [slot, firsts[&clump]]);
        self.followers.extend(pairs.filter(|[slot, leader]| slot != leader));
    }

    #[inline]
    pub fn followers(&self) -> &[[usize; 2]] {
        &self.followers
    }

    /// Moves each clump's amounts to its first member.
    pub fn pool(&self, by_slot: &mut [f64]) {
        for &[slot, leader] in &self.followers {
            by_slot[leader] += std::mem::take(&mut by_slot[slot]);
        }
    }

    /// Gives each member the item of its clump's first.
    pub fn spread<T: Copy>(&self, by_slot: &mut [T]) {
        self.followers.iter().for_each(|&[slot, leader]| by_slot[slot] = by_slot[leader]);
    }
}
