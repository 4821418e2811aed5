//! Loads that one block finds for another's grains, added by the owner in a fixed order.

use std::ops::Range;

use super::load_mask::LoadMask;
use crate::Float;
use crate::engine::body::Load;
use crate::engine::parallel::Blocks;
use crate::engine::quad::Quad;
use crate::engine::simd::Isa;

/// What one block's contacts put on the grains of one other.
#[derive(Clone, Debug, Default)]
pub(super) struct Outbox<F: Float> {
    owned: Range<usize>,
    /// The fourth lane of the force holds the slot's place in its block.
    loads: Vec<Load<F>>,
}

/// One block's outboxes, in the order of their blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outboxes<F: Float> {
    outboxes: Vec<Outbox<F>>,
    last_used: usize,
}

impl<F: Float> Outboxes<F> {
    /// Keeps an outbox for each block that owns one of `slots`.
    pub fn address(&mut self, blocks: &Blocks, slots: impl Iterator<Item = u32>) {
        let mut owners: Vec<usize> = Vec::new();
        let mut last = 0..0;
        for slot in slots {
            if !last.contains(&(slot as usize)) {
                let owner = (slot / blocks.size as u32) as usize;
                last = blocks.range(owner);
                if let Err(place) = owners.binary_search(&owner) {
                    owners.insert(place, owner);
                }
            }
        }
        self.outboxes.resize_with(owners.len(), Outbox::default);
        self.last_used = 0;
        for (outbox, owner) in self.outboxes.iter_mut().zip(owners) {
            outbox.owned = blocks.range(owner);
            outbox.loads.clear();
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.outboxes.len()
    }

    /// The place of the outbox for `slot`, and the slots of its block.
    #[inline]
    pub fn addressed_to(&self, slot: usize) -> (usize, Range<usize>) {
        let place = self.outboxes.partition_point(|outbox| outbox.owned.end <= slot);
        (place, self.outboxes[place].owned.clone())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.outboxes.iter_mut().for_each(|outbox| outbox.loads.clear());
    }

    #[inline(always)]
    pub fn post(&mut self, slot: usize, mut force: Quad<F>, torque: Quad<F>) {
        if !self.outboxes[self.last_used].owned.contains(&slot) {
            self.last_used = self.outboxes.partition_point(|outbox| outbox.owned.end <= slot);
        }
        let Outbox { owned, loads } = &mut self.outboxes[self.last_used];
        force.lanes[3] = F::of(f64::from((slot - owned.start) as u32));
        if loads.len() == loads.capacity() {
            loads.reserve_exact(loads.len() / 4 + 8);
        }
        loads.push(Load { force, torque });
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct AllOutboxes<F: Float> {
    pub by_source: Vec<Outboxes<F>>,
    /// For each owner, the sources and their outboxes.
    routes: Vec<Vec<(usize, usize)>>,
}

impl<F: Float> AllOutboxes<F> {
    pub fn route(&mut self, blocks: &Blocks) {
        self.routes.resize_with(blocks.count, Vec::new);
        self.routes.iter_mut().for_each(Vec::clear);
        for (source, outboxes) in self.by_source.iter().enumerate() {
            for (index, outbox) in outboxes.outboxes.iter().enumerate() {
                self.routes[outbox.owned.start / blocks.size].push((source, index));
            }
        }
    }

    /// Follows a small change in the size of the blocks.
    pub(super) fn resize(&mut self, [old, new]: [&Blocks; 2]) {
        for outbox in self.by_source.iter_mut().flat_map(|source| &mut source.outboxes) {
            outbox.owned = new.range(outbox.owned.start / old.size);
            outbox.loads.clear();
        }
    }

    /// Gives the block `source` an outbox for `slot`, unless it has one.
    pub(super) fn connect(&mut self, blocks: &Blocks, source: usize, slot: usize) {
        let outboxes = &mut self.by_source[source].outboxes;
        let place = outboxes.partition_point(|outbox| outbox.owned.end <= slot);
        if outboxes.get(place).is_none_or(|outbox| !outbox.owned.contains(&slot)) {
            let owned = blocks.range(slot / blocks.size);
            outboxes.insert(place, Outbox { owned, loads: Vec::new() });
            self.route(blocks);
        }
    }

    /// The blocks that have an outbox for `block`, each with the place of that.
    #[inline]
    pub fn routes_to(&self, block: usize) -> &[(usize, usize)] {
        &self.routes[block]
    }

    /// Adds to the `loads` of `block` what other blocks found for it.
    #[inline(always)]
    pub fn deliver<I: Isa>(
        &self,
        isa: I,
        block: usize,
        loads: &mut [Load<F>],
        loaded: &mut LoadMask,
    ) {
        let spatial = Quad::new([F::ONE, F::ONE, F::ONE, F::ZERO]);
        for &(source, index) in &self.routes[block] {
            for extra in &self.by_source[source].outboxes[index].loads {
                let place = extra.force.w().as_f64() as u32 as usize;
                let load = &mut loads[place];
                load.force = isa.add(load.force, isa.mul(extra.force, spatial));
                load.torque = isa.add(load.torque, extra.torque);
                loaded.mark(place);
            }
        }
    }
}
