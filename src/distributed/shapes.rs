//! Grains name their convex shapes by keys, so every rank must know them all.

use std::collections::BTreeSet;

use super::rank::Rank;
use crate::clump::Clumps;
use crate::convex::Convex;
use crate::engine::dynamics::Dynamics;
use crate::{Float, Result};

impl Rank {
    pub fn share_shapes<F: Float>(&self, dynamics: &mut Dynamics<F>) -> Result<()> {
        if dynamics.extensions.get::<Clumps>().is_none() {
            return Ok(());
        }
        let bodies = &mut dynamics.scene.bodies;
        let own: BTreeSet<u64> = bodies.library.iter().map(|shape| shape.0.key).collect();
        let all = self.link.gather(&own)?;
        if all.iter().any(|keys| *keys != own) {
            // The first rank that has a shape sends it.
            let is_first = |shape: &&Convex| {
                let has_it = |keys: &BTreeSet<u64>| keys.contains(&shape.0.key);
                !all.iter().all(has_it) && all.iter().position(has_it) == Some(self.link.rank)
            };
            let sent: Vec<_> = bodies.library.iter().filter(is_first).cloned().collect();
            self.link.gather(&sent)?.iter().flatten().for_each(|shape| bodies.library.add(shape));
            bodies.shapes.enable(bodies.balls.len());
        }
        Ok(())
    }
}
