//! The world's methods for clumps.

use super::{Particle, World};
use crate::clump::{Clump, ClumpMut, ClumpView, Clumps};
use crate::engine::body::Bodies;
use crate::error::at_most;
use crate::precompiled::precompiled;
use crate::{ClumpId, Error, Float, Result};

/// # Clumps
///
/// A clump's spheres are among the world's [particles](Self::particles). They can be read, but
/// are edited and removed only through their clump.
impl<F: Float> World<F> {
    /// Adds a clump.
    pub fn insert_clump(&mut self, clump: Clump) -> Result<ClumpId> {
        Ok(self.insert_clumps([clump])?[0])
    }

    /// Adds every clump, or none if one is refused.
    pub fn insert_clumps(
        &mut self,
        clumps: impl IntoIterator<Item = Clump>,
    ) -> Result<Vec<ClumpId>> {
        self.insert_each_clump(&mut clumps.into_iter())
    }

    fn insert_each_clump(
        &mut self,
        clumps: &mut dyn Iterator<Item = Clump>,
    ) -> Result<Vec<ClumpId>> {
        precompiled!(|world: &mut World<F>,
                      clumps: &mut dyn Iterator<Item = Clump>|
         -> Result<Vec<ClumpId>> {
            at_most("the number of clumps", clumps.size_hint().0, Bodies::<F>::MAX)?;
            let checked = clumps.map(|clump| clump.to_body(&world.dynamics.scene));
            let checked = checked.collect::<Result<Vec<_>>>()?;
            let spheres: Vec<_> =
                checked.iter().flat_map(|clump| &clump.spheres).copied().collect();
            world.dynamics.admit(&spheres)?;
            let (damping, dynamics) = (world.damping(), &mut world.dynamics);
            let mut ids = Vec::with_capacity(checked.len());
            for clump in checked {
                let members = clump.spheres.iter().map(|sphere| dynamics.push(sphere)).collect();
                let clumps = dynamics.extensions.get_or_insert_with(Clumps::default);
                clumps.store.damping = damping;
                ids.push(clumps.store.insert(&mut dynamics.scene, clump, members));
            }
            Ok(ids)
        })(self, clumps)
    }

    /// Removes a clump with its spheres, and ends their contacts.
    pub fn remove_clump(&mut self, id: ClumpId) -> Result<()> {
        precompiled!(|world: &mut World<F>, id: ClumpId| -> Result<()> {
            let member = world.clump(id)?.members()[0];
            world.dynamics.remove(member)
        })(self, id)
    }

    /// Reads one clump.
    pub fn clump(&self, id: ClumpId) -> Result<ClumpView<'_, F>> {
        let clumps = self.dynamics.extensions.get::<Clumps>().ok_or_else(|| Error::stale(id))?;
        Ok(ClumpView::new(&self.dynamics.scene, clumps.store.get(id)?))
    }

    /// Edits one clump.
    pub fn clump_mut(&mut self, id: ClumpId) -> Result<ClumpMut<'_, F>> {
        self.clump(id)?;
        Ok(ClumpMut { dynamics: &mut self.dynamics, id })
    }

    /// Every clump, in the order of the handles.
    pub fn clumps(&self) -> impl Iterator<Item = ClumpView<'_, F>> + Clone {
        let clumps = self.dynamics.extensions.get::<Clumps>().into_iter();
        clumps
            .flat_map(|clumps| clumps.store.iter())
            .map(|parts| ClumpView::new(&self.dynamics.scene, parts))
    }
}

impl<F: Float> Particle<'_, F> {
    /// The clump that it is a member of. A member's mass and charge are its shares of the clump's.
    pub fn clump(&self) -> Option<ClumpId> {
        self.scene.bodies.memberships.get(self.slot).map(|membership| membership.clump)
    }
}
