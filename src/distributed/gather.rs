use super::Distributed;
use super::physics::travellers;
use crate::{Float, Result, World};

impl<F: Float> Distributed<F> {
    /// A copy of the whole world on rank 0, and `None` on the others.
    ///
    /// It is an ordinary world, with all handles and history: measure it, draw it or run it. That
    /// rank needs the memory for it.
    pub fn gather(&self) -> Result<Option<World<F>>> {
        let link = &self.rank.link;
        link.together(("gather", 0), || {
            self.check_intact()?;
            let mut world = self.world.clone();
            let dynamics = &mut world.dynamics;
            self.rank.migrate(dynamics, &vec![0; dynamics.scene.bodies.len()])?;
            if link.rank > 0 {
                return Ok(None);
            }
            dynamics.scene.bodies.slots.unite();
            dynamics.scene.bodies.others_hold_some = false;
            travellers(&mut dynamics.extensions).for_each(|each| each.unite());
            dynamics.pace.ranks = 1;
            dynamics.readmit()?;
            Ok(Some(world))
        })
    }
}
