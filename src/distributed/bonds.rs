use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::Distributed;
use super::rank::Rank;
use crate::bond::{BondModel, Bonds, NewBond};
use crate::engine::dynamics::Dynamics;
use crate::engine::dynamics::Travels;
use crate::engine::scene::Stale;
use crate::error::non_negative;
use crate::float::widen;
use crate::{Error, Float, Particle, ParticleId, Result, World};

/// # Bonds
///
/// A bond may join the grains of two ranks, so these stand in for the methods of [`World`], which
/// an [edit](Self::edit) refuses.
impl<F: Float> Distributed<F> {
    /// As [`World::add_bond`].
    pub fn add_bond(
        &mut self,
        a: ParticleId,
        b: ParticleId,
        model: &impl BondModel<F>,
    ) -> Result<()> {
        self.collectively(("add_bond", key_of(a, b)), |world, rank| {
            let ends = [rank.locate(world, a)?, rank.locate(world, b)?];
            let gap = world.domain().separation(ends[0], ends[1]).norm();
            let make = |world: &World<F>| {
                let (scene, bonds) = (&world.dynamics.scene, world.dynamics.extensions.get());
                let bond = || NewBond::new(scene, bonds, [a, b], model);
                scene.bodies.owns(a.min(b)).then(bond).into_iter().collect()
            };
            rank.add_bonds(world, gap, Some(model), make).map(drop)
        })
    }

    /// As [`World::add_bonds_within`]. It returns the number made on all ranks.
    pub fn add_bonds_within<M: BondModel<F> + Clone>(
        &mut self,
        gap: f64,
        model: &M,
    ) -> Result<usize> {
        self.add_bonds_where(gap, |_, _| Some(model.clone()))
    }

    /// As [`World::add_bonds_where`]. `choose` sees each pair once, on the rank of its first grain.
    pub fn add_bonds_where<M: BondModel<F>>(
        &mut self,
        gap: f64,
        choose: impl FnMut(Particle<'_, F>, Particle<'_, F>) -> Option<M>,
    ) -> Result<usize> {
        self.collectively(("add_bonds", gap.to_bits()), |world, rank| {
            non_negative("the gap to bond across", gap)?;
            rank.add_bonds(world, gap, None::<&M>, |world| world.make_bonds(gap, choose))
        })
    }

    /// As [`World::remove_bond`].
    pub fn remove_bond(&mut self, a: ParticleId, b: ParticleId) -> Result<()> {
        self.collectively(("remove_bond", key_of(a, b)), |world, rank| {
            rank.prepare_ghosts(&mut world.dynamics, Some(0.0))?;
            let outcome = world.cut_bond(a, b);
            if rank.link.any(outcome.is_ok())? { Ok(()) } else { outcome }
        })
    }
}

fn key_of(a: ParticleId, b: ParticleId) -> u64 {
    (a.index() as u64) << 32 | b.index() as u64
}

impl Rank {
    fn locate<F: Float>(&self, world: &World<F>, id: ParticleId) -> Result<Vector3<f64>> {
        let own = world.particle(id).map(|grain| widen(grain.position()).push(1.0).into());
        let [x, y, z, holders] = self.link.total(own.unwrap_or([0.0; 4]))?;
        if holders == 0.0 { Err(Error::stale(id)) } else { Ok(Vector3::new(x, y, z)) }
    }

    /// Stores the bonds that each rank will `make`, here and with the owners of their second ends.
    /// `_model` only names their type.
    fn add_bonds<F: Float, M: BondModel<F>>(
        &mut self,
        world: &mut World<F>,
        gap: f64,
        _model: Option<&M>,
        make: impl FnOnce(&World<F>) -> Result<Vec<NewBond<F>>>,
    ) -> Result<usize> {
        self.prepare_ghosts(&mut world.dynamics, Some(gap))?;
        let made = make(world)?;
        let count = self.link.total([made.len() as f64])?[0] as usize;
        if count == 0 {
            return Ok(0);
        }
        let Dynamics { scene, extensions, .. } = &mut world.dynamics;
        let bonds = extensions.get_or_insert_with(Bonds::default);
        bonds.forget(scene);
        let model = bonds.enrol::<M>()?;
        let mut links: Vec<_> = made.into_iter().map(|bond| bond.into_link(model)).collect();
        let (owners, mut parcels) = (self.ghosts.owners(), BTreeMap::<usize, Vec<_>>::new());
        for link in &links {
            if let Some(&rank) = owners.get(&link.ids[1]) {
                parcels.entry(rank).or_default().push(link.clone());
            }
        }
        links.extend(self.link.exchange(parcels)?.into_iter().flat_map(|(_, links)| links));
        links.into_iter().for_each(|link| bonds.adopt(scene, link));
        bonds.forget(scene);
        scene.stale = Stale::all();
        Ok(count)
    }

    /// Tells each rank among how many bonds its ghosts share their inertia.
    pub(super) fn share_bond_counts<F: Float>(&self, dynamics: &mut Dynamics<F>) -> Result<()> {
        let Some(bonds) = dynamics.extensions.get_mut::<Bonds<F>>() else { return Ok(()) };
        let scene = &dynamics.scene;
        let counts = self.ghosts.tell(&self.link, &scene.bodies, bonds.shares(scene))?;
        bonds.ghost_shares = counts;
        Ok(())
    }
}
