//! Which slots belong to which clump, as of one layout of the slots.

use nalgebra::Vector3;

use super::store::ClumpStore;
use crate::Float;
use crate::engine::body::Bodies;

/// A slot's clump, as a place among the rigid bodies, and its offset in the body's frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct MemberPlace {
    pub offset: Vector3<f64>,
    pub place: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Links {
    layout: Option<u64>,
    /// For each slot. One that is in no clump has a place beyond the last.
    pub by_slot: Vec<MemberPlace>,
    /// The members' slots, clump after clump, and where each clump's begin.
    slots: Vec<u32>,
    starts: Vec<u32>,
}

impl Links {
    #[inline(always)]
    pub fn members(&self, place: usize) -> &[u32] {
        &self.slots[self.starts[place] as usize..self.starts[place + 1] as usize]
    }

    #[inline]
    pub fn refresh<F: Float>(&mut self, store: &mut ClumpStore, bodies: &Bodies<F>) {
        if self.layout != Some(bodies.layout) {
            self.rebuild(store, bodies);
        }
    }

    /// Also sorts the rigid bodies as their members lie in memory.
    fn rebuild<F: Float>(&mut self, store: &mut ClumpStore, bodies: &Bodies<F>) {
        let entries = &store.entries;
        let entry = |id| entries.find(id).expect("every rigid body has an entry");
        store.rigids.sort_by_cached_key(|rigid| entry(rigid.id).slots(bodies).min());
        self.by_slot.clear();
        self.by_slot
            .resize(bodies.len(), MemberPlace { offset: Vector3::zeros(), place: usize::MAX });
        self.slots.clear();
        self.starts.clear();
        self.starts.push(0);
        for (place, rigid) in store.rigids.iter().enumerate() {
            let entry = entry(rigid.id);
            for (slot, member) in entry.slots(bodies).zip(&entry.form.members) {
                self.by_slot[slot] = MemberPlace { offset: member.offset, place };
                self.slots.push(slot as u32);
            }
            self.starts.push(self.slots.len() as u32);
        }
        store.relink(0..store.rigids.len());
        self.layout = Some(bodies.layout);
    }
}
