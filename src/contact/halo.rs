//! Loads that one block finds for another's grains, added by the owner in a fixed order.

use std::ops::Range;

use crate::Float;
use crate::body::Load;
use crate::parallel::Blocks;
use crate::simd::Isa;

/// The grains of other blocks that one block's pairs involve.
#[derive(Clone, Debug, Default)]
pub(super) struct Halo<F: Float> {
    /// Ascending, so that each owner's are adjacent.
    pub slots: Vec<u32>,
    pub loads: Vec<Load<F>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Halos<F: Float> {
    pub(super) by_source: Vec<Halo<F>>,
    /// For each owner, the sources and their entries.
    routes: Vec<Vec<(usize, Range<usize>)>>,
}

impl<F: Float> Halos<F> {
    pub(super) fn route(&mut self, blocks: &Blocks) {
        self.routes.resize_with(blocks.count, Vec::new);
        self.routes.iter_mut().for_each(Vec::clear);
        let owner = |slot: &u32| *slot as usize / blocks.size;
        for (source, halo) in self.by_source.iter().enumerate() {
            let mut start = 0;
            while let Some(first) = halo.slots.get(start) {
                let end = halo.slots.partition_point(|slot| owner(slot) <= owner(first));
                self.routes[owner(first)].push((source, start..end));
                start = end;
            }
        }
    }

    /// Adds to `loads`, which begin at slot `start`, what other blocks found for `block`.
    #[inline(always)]
    pub fn deliver<I: Isa>(&self, isa: I, block: usize, start: usize, loads: &mut [Load<F>]) {
        for (source, range) in &self.routes[block] {
            let halo = &self.by_source[*source];
            for (&slot, extra) in halo.slots[range.clone()].iter().zip(&halo.loads[range.clone()]) {
                let load = &mut loads[slot as usize - start];
                load.force = isa.add(load.force, extra.force);
                load.torque = isa.add(load.torque, extra.torque);
            }
        }
    }
}
