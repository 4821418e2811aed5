//! The grains' own energies, and what edits do to them.

use super::Accountant;
use super::page::Page;
use crate::Float;
use crate::clump::Clumps;
use crate::engine::body::Load;
use crate::engine::dynamics::{BodyState, Observed};
use crate::engine::parallel::{Blocks, Chunks};
use crate::engine::scene::Scene;
use crate::measure::potential_energy;
use crate::sorting::Arrange;

/// Writes each grain's energy in the slot of its first sphere. Returns the kinetic and potential sums.
fn take_census<F: Float>(world: Observed<'_, F>, energies: &mut Vec<Option<f64>>) -> [f64; 2] {
    let (scene, blocks) = (world.scene, Blocks::new(world.scene.bodies.len()));
    let count = |body: BodyState, sums: &mut [f64; 2]| {
        let (kinetic, potential) = (body.kinetic_energy(), potential_energy(scene, &body));
        *sums = [sums[0] + kinetic, sums[1] + potential];
        kinetic + potential
    };
    let of_block = |block, energies: Chunks<'_, Option<f64>>| {
        let mut sums = [0.0; 2];
        for (slot, energy) in blocks.range(block).zip(energies.items) {
            let is_free = !scene.bodies.is_member(slot);
            *energy = is_free.then(|| count(BodyState::of_sphere(scene, slot), &mut sums));
        }
        sums
    };
    energies.resize(blocks.slots, None);
    let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
    let mut sums = scene.threads.map_reduce(blocks.count, blocks.per_slot(energies), of_block, add);
    for (entry, rigid) in world.extension::<Clumps>().iter().flat_map(|all| all.store.iter()) {
        if let Some(slot) = scene.bodies.find(entry.members[0]) {
            energies[slot] = Some(count(rigid.state(), &mut sums));
        }
    }
    sums
}

impl<F: Float> Accountant<F> {
    pub(super) fn close(&mut self, world: Observed<'_, F>) {
        if !self.is_closed {
            self.follow_slots(world.scene, true);
            let ledger = &mut self.books.ledger;
            [ledger.kinetic, ledger.potential] = take_census(world, &mut self.energies);
            self.is_closed = true;
        }
    }

    /// Books what has happened to the grains since the books were closed.
    pub(super) fn reopen(&mut self, world: Observed<'_, F>) {
        self.follow_slots(world.scene, true);
        self.is_closed = false;
        take_census(world, &mut self.spare_energies);
        if self.spare_energies == self.energies {
            return;
        }
        let ledger = &mut self.books.ledger;
        for slot in world.scene.bodies.slots_by_handle() {
            match (self.energies[slot], self.spare_energies[slot]) {
                (Some(before), Some(now)) => ledger.edited += now - before,
                (None, Some(now)) if self.books.is_open => ledger.inserted += now,
                (None, Some(now)) => ledger.initial += now,
                (_, None) => {}
            }
        }
    }

    /// Moves each row to the slot that its sphere has now, `with_loads` or without, and books the
    /// energy of the grains that have gone.
    #[inline]
    pub(super) fn follow_slots(&mut self, scene: &Scene<F>, with_loads: bool) {
        if self.layout != Some(scene.bodies.layout) {
            self.rearrange(scene, with_loads);
        }
    }

    fn rearrange(&mut self, scene: &Scene<F>, with_loads: bool) {
        let (bodies, old, new) = (&scene.bodies, self.blocks, Blocks::new(scene.bodies.len()));
        if self.is_closed {
            let (mut energies, mut gone) = (vec![None; new.slots], Vec::new());
            for (&id, &energy) in self.ids.iter().zip(&self.energies) {
                match bodies.find(id) {
                    Some(slot) => energies[slot] = energy,
                    None => gone.extend(energy.map(|energy| (id, energy))),
                }
            }
            gone.arrange_by_key(|grain| grain.0);
            gone.iter().for_each(|grain| self.books.ledger.removed += grain.1);
            self.energies = energies;
        }
        let mut before =
            if with_loads { std::mem::take(&mut self.pages) } else { Default::default() };
        self.pages.resize(new.count);
        self.posted.resize(new.count);
        for (block, Page { columns, kept, .. }) in before.iter_mut().enumerate() {
            for (row, &id) in self.ids[old.range(block)].iter().enumerate() {
                let Some(slot) = bodies.find(id) else { continue };
                let (page, place) = (self.pages.get_mut(slot / new.size), slot % new.size);
                let rows = new.range(slot / new.size).len();
                for (index, column) in columns.as_flattened().iter().enumerate() {
                    if let Some(&load) = column.get(row) {
                        page.column((index / 2, index % 2), rows)[place] = load;
                    }
                }
                if let Some(&load) = kept.get(row) {
                    page.kept.resize(rows, Load::ZERO);
                    page.kept[place] = load;
                }
            }
        }
        (self.blocks, self.restored) = (new, Vec::new());
        self.ids.clone_from(&bodies.ids);
        self.layout = Some(bodies.layout);
    }
}
