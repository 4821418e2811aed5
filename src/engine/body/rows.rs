//! Whole rows of the columns, as they pass between the ranks of a distributed world.

use super::store::Optional;
use super::{Bodies, GHOST, Locks, Remainders};
use crate::Float;
use crate::engine::handle_table::HandleTable;

impl<T: Copy> Optional<T> {
    fn select(&self, slots: &[u32]) -> Self {
        let values = if self.enabled { select(&self.values, slots) } else { Vec::new() };
        Self { values, ..*self }
    }

    /// `lengths` are the numbers of slots before and after.
    fn append(&mut self, other: &Self, lengths: [usize; 2]) {
        if other.enabled {
            self.enable(lengths[0]);
            self.values.extend_from_slice(&other.values);
        } else if self.enabled {
            self.enable(lengths[1]);
        }
    }
}

fn select<T: Copy>(column: &[T], slots: &[u32]) -> Vec<T> {
    slots.iter().map(|&slot| column[slot as usize]).collect()
}

impl<F: Float> Bodies<F> {
    /// A copy of some rows, without the table of handles, to be [adopted](Self::adopt).
    pub fn select(&self, slots: &[u32]) -> Self {
        Self {
            balls: select(&self.balls, slots),
            velocities: select(&self.velocities, slots),
            spins: select(&self.spins, slots),
            loads: select(&self.loads, slots),
            ids: select(&self.ids, slots),
            materials: select(&self.materials, slots),
            flags: select(&self.flags, slots),
            applied: self.applied.select(slots),
            orientations: self.orientations.select(slots),
            temperatures: self.temperatures.select(slots),
            charges: self.charges.select(slots),
            groups: self.groups.select(slots),
            mass_shares: self.mass_shares.select(slots),
            memberships: self.memberships.select(slots),
            walls: self.walls.select(slots),
            shapes: self.shapes.select(slots),
            library: Default::default(),
            remainders: Remainders::from_columns(
                self.remainders.columns().map(|column| column.select(slots)),
            ),
            values: self.values.select(slots),
            slots: HandleTable::default(),
            ghosts: 0,
            others_hold_some: false,
            layout: 0,
        }
    }

    /// Appends rows under the handles that they have, as this rank's own or as `ghosts`.
    pub fn adopt(&mut self, rows: &Self, ghosts: bool) {
        let lengths = [self.len(), self.len() + rows.len()];
        let marks = if ghosts { GHOST | Locks::ALL.bits() } else { 0 };
        self.balls.extend_from_slice(&rows.balls);
        self.velocities.extend_from_slice(&rows.velocities);
        self.spins.extend_from_slice(&rows.spins);
        self.loads.extend_from_slice(&rows.loads);
        self.ids.extend_from_slice(&rows.ids);
        self.materials.extend_from_slice(&rows.materials);
        self.flags.extend(rows.flags.iter().map(|flags| flags | marks));
        self.applied.append(&rows.applied, lengths);
        self.orientations.append(&rows.orientations, lengths);
        self.temperatures.append(&rows.temperatures, lengths);
        self.charges.append(&rows.charges, lengths);
        self.groups.append(&rows.groups, lengths);
        self.mass_shares.append(&rows.mass_shares, lengths);
        self.memberships.append(&rows.memberships, lengths);
        self.walls.append(&rows.walls, lengths);
        self.shapes.append(&rows.shapes, lengths);
        self.values.append(&rows.values, lengths);
        for (own, new) in self.remainders.columns_mut().into_iter().zip(rows.remainders.columns()) {
            own.append(new, lengths);
        }
        for (&id, slot) in rows.ids.iter().zip(lengths[0]..) {
            self.slots.adopt(id, slot as u32);
        }
        self.ghosts += if ghosts { rows.len() } else { 0 };
        self.layout += 1;
        debug_assert!(self.has_equal_columns());
    }

    /// Makes a ghost of a sphere that another rank also holds.
    pub fn demote(&mut self, slot: usize) {
        self.ghosts += usize::from(!self.is_ghost(slot));
        self.flags[slot] |= GHOST | Locks::ALL.bits();
        self.layout += 1;
    }

    /// Drops the ghosts, and the slots that `leave` for another rank.
    pub fn surrender(&mut self, leaves: impl Fn(usize) -> bool) {
        for slot in (0..self.len()).rev() {
            if self.is_ghost(slot) || leaves(slot) {
                self.slots.surrender(self.ids[slot]);
                self.close_gap(slot);
            }
        }
        self.ghosts = 0;
        if self.balls.capacity() > 2 * self.len() + 1024 {
            self.permute(&(0..self.len() as u32).collect::<Vec<_>>());
            self.slots.trim();
        }
    }
}
