//! Clumps in a distributed world. Each lives whole on the rank that owns its first member.

use super::Clumps;
use super::rigid::Rigid;
use super::store::Entry;
use crate::engine::dynamics::{Travels, decode, encode};
use crate::engine::handle_table::Issuer;
use crate::engine::scene::Scene;
use crate::{Float, Result};

impl Clumps {
    pub(crate) fn issuer(&mut self) -> &mut Issuer {
        self.store.entries.divide()
    }
}

impl<F: Float> Travels<F> for Clumps {
    fn keep_together(&self, scene: &Scene<F>, ranks: &mut [u32]) {
        for entry in self.store.rigids.iter().filter_map(|rigid| self.store.entries.find(rigid.id))
        {
            let mut slots = entry.slots(&scene.bodies);
            let Some(rank) = slots.next().map(|first| ranks[first]) else { continue };
            slots.for_each(|slot| ranks[slot] = rank);
        }
    }

    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        let bodies = &scene.bodies;
        let led_by = |slot: usize| {
            let clump = self.store.get(bodies.memberships.get(slot)?.clump).ok()?;
            (clump.0.members[0] == bodies.ids[slot]).then_some(clump)
        };
        encode(&slots.iter().filter_map(|&slot| led_by(slot as usize)).collect::<Vec<_>>())
    }

    fn unpack(&mut self, _: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        let store = &mut self.store;
        for (entry, rigid) in decode::<Vec<(Entry, Rigid)>>(bytes)? {
            store.entries.adopt(rigid.id, Entry { place: store.rigids.len(), ..entry });
            store.rigids.push(rigid);
        }
        Ok(())
    }

    fn unite(&mut self) {
        self.store.entries.unite();
    }

    fn forget(&mut self, scene: &mut Scene<F>) {
        let entries = &mut self.store.entries;
        self.store.rigids.retain(|rigid| {
            let is_own = |entry: &Entry| scene.bodies.owns(entry.members[0]);
            entries.find(rigid.id).is_some_and(is_own) || entries.surrender(rigid.id).is_none()
        });
        entries.trim();
        self.store.rigids.shrink_to(2 * self.store.rigids.len());
        self.store.relink(0..self.store.rigids.len());
    }
}
