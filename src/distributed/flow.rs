//! Inlets and outlets. Every rank has them all, with the same counts and random numbers.

use std::mem::take;

use super::edit::Additions;
use super::rank::Rank;
use crate::{Float, Result, World};

impl Rank {
    /// Runs the outlets and then the inlets that are due. Returns whether any was.
    pub fn exchange_grains<F: Float>(&mut self, world: &mut World<F>) -> Result<bool> {
        let outlets = world.due_outlets();
        if !outlets.is_empty() {
            self.begin_edit(&mut world.dynamics, Additions::Common);
            for &id in &outlets {
                let drain = world.flow.outlets.get_mut(id)?;
                let before = (take(&mut drain.count), take(&mut drain.mass));
                world.drain(id)?;
                let drain = world.flow.outlets.get_mut(id)?;
                let [count, mass] = self.link.total([drain.count as f64, drain.mass])?;
                (drain.count, drain.mass) = (before.0 + count as u64, before.1 + mass);
            }
            self.reconcile(world, Additions::Common)?;
        }
        let inlets = world.due_inlets(self.population == 0);
        if !inlets.is_empty() {
            self.begin_edit(&mut world.dynamics, Additions::Common);
            for &id in &inlets {
                world.feed(id, |blocked| self.link.union(blocked))?;
            }
            self.reconcile(world, Additions::Common)?;
        }
        Ok(!outlets.is_empty() || !inlets.is_empty())
    }
}
