use super::Distributed;
use crate::bond::Bonds;
use crate::clump::Clumps;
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
            let breaks = link.exchange([(0, world.bond_breaks().to_vec())])?;
            if link.rank > 0 {
                return Ok(None);
            }
            let (bodies, extensions) =
                (&mut world.dynamics.scene.bodies, &mut world.dynamics.extensions);
            bodies.slots.unite();
            bodies.others_hold_some = false;
            extensions.get_mut::<Clumps>().into_iter().for_each(Clumps::unite);
            if let Some(bonds) = extensions.get_mut::<Bonds<F>>() {
                bonds.unite(breaks.into_iter().flat_map(|(_, breaks)| breaks).collect());
            }
            world.dynamics.readmit()?;
            Ok(Some(world))
        })
    }
}
