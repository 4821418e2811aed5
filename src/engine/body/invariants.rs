//! What must hold of the grains' columns. Only a debug build checks it.

use super::{Bodies, Optional};
use crate::Float;

impl<T> Optional<T> {
    fn fits(&self, slots: usize) -> bool {
        self.values.len() == if self.enabled { slots } else { 0 }
    }
}

impl<F: Float> Bodies<F> {
    /// Takes constant time, so it can follow every edit.
    pub(super) fn has_equal_columns(&self) -> bool {
        let len = self.len();
        let motion = [self.velocities.len(), self.spins.len(), self.loads.len()];
        motion == [len; 3]
            && [self.ids.len(), self.materials.len(), self.flags.len()] == [len; 3]
            && self.applied.fits(len)
            && self.orientations.fits(len)
            && self.temperatures.fits(len)
            && self.charges.fits(len)
            && self.groups.fits(len)
            && self.mass_shares.fits(len)
            && self.memberships.fits(len)
            && self.walls.fits(len)
            && self.shapes.fits(len)
            && self.values.columns.iter().all(|column| column.len() == len)
            && self.remainders.columns().iter().all(|column| column.fits(len))
    }

    pub fn check_invariants(&self) {
        assert!(self.has_equal_columns(), "the columns differ in length");
        for (slot, &id) in self.ids.iter().enumerate() {
            assert_eq!(self.find(id), Some(slot), "{id} does not lead to its slot");
        }
        assert_eq!(self.own_slots().count(), self.own_count(), "the ghosts are miscounted");
    }
}
