use std::collections::BTreeSet;

use super::{Particle, World};
use crate::bond::{BondBreak, BondModel, BondView, Bonds, NewBond, fragments, pairs_within};
use crate::engine::scene::Stale;
use crate::error::{non_negative, positive};
use crate::precompiled::precompiled;
use crate::{Error, Float, ParticleId, Result};

/// # Bonds
///
/// A bond is named by its two grains, in either order. Removing a grain removes its bonds, with no
/// break recorded.
impl<F: Float> World<F> {
    /// Bonds two grains, free of stress where they now stand, whether they overlap or are apart.
    /// Either may be a member of a clump or a wall.
    pub fn add_bond(
        &mut self,
        a: ParticleId,
        b: ParticleId,
        model: &impl BondModel<F>,
    ) -> Result<()> {
        self.dynamics.scene.check_whole("adding a bond to")?;
        let bond = NewBond::new(&self.dynamics.scene, self.network(), [a, b], model)?;
        self.store_bonds(vec![bond]);
        Ok(())
    }

    /// Bonds every pair of grains whose surfaces are at most `gap` apart, in m, and returns how
    /// many. It passes over pairs that are already bonded or are parts of one body, and refuses a
    /// gap that holds more than 100 pairs for each grain. If one bond is refused, none is made.
    pub fn add_bonds_within<M: BondModel<F> + Clone>(
        &mut self,
        gap: f64,
        model: &M,
    ) -> Result<usize> {
        self.add_bonds_where(gap, |_, _| Some(model.clone()))
    }

    /// As [`add_bonds_within`](Self::add_bonds_within), where `choose` gives each pair its own
    /// bond or none. It sees the pairs in the order of their handles.
    pub fn add_bonds_where<M: BondModel<F>>(
        &mut self,
        gap: f64,
        choose: impl FnMut(Particle<'_, F>, Particle<'_, F>) -> Option<M>,
    ) -> Result<usize> {
        self.dynamics.scene.check_whole("adding bonds to")?;
        let bonds = self.make_bonds(gap, choose)?;
        let count = bonds.len();
        self.store_bonds(bonds);
        Ok(count)
    }

    pub(crate) fn make_bonds<M: BondModel<F>>(
        &self,
        gap: f64,
        mut choose: impl FnMut(Particle<'_, F>, Particle<'_, F>) -> Option<M>,
    ) -> Result<Vec<NewBond<F>>> {
        let (scene, network) = (&self.dynamics.scene, self.network());
        let mut bonds = Vec::new();
        for pair in self.slots_within(gap)? {
            let [first, second] = pair.map(|slot| Particle { scene, slot });
            let ids = [first.id(), second.id()];
            if !scene.bodies.is_ghost(pair[0])
                && !scene.bodies.are_one_body(pair)
                && network.is_none_or(|network| network.find(ids).is_none())
                && let Some(model) = choose(first, second)
            {
                bonds.push(NewBond::new(scene, network, ids, &model)?);
            }
        }
        Ok(bonds)
    }

    /// The pairs of slots at most `gap` apart, in the order of their handles.
    fn slots_within(&self, gap: f64) -> Result<Vec<[usize; 2]>> {
        precompiled!(|world: &World<F>, gap: f64| -> Result<Vec<[usize; 2]>> {
            let scene = &world.dynamics.scene;
            let slots: Vec<_> = scene.bodies.slots.iter().map(|(_, &slot)| slot as usize).collect();
            let balls: Vec<_> = slots.iter().map(|&slot| scene.bodies.balls[slot]).collect();
            let pairs =
                pairs_within(&balls, &scene.domain, non_negative("the gap to bond across", gap)?)?;
            Ok(pairs.into_iter().map(|pair| pair.map(|place| slots[place])).collect())
        })(self, gap)
    }

    /// Cuts a bond. The pair passes to the contact law as after a break, but none is recorded.
    pub fn remove_bond(&mut self, a: ParticleId, b: ParticleId) -> Result<()> {
        self.dynamics.scene.check_whole("removing a bond from")?;
        self.cut_bond(a, b)
    }

    pub(crate) fn cut_bond(&mut self, a: ParticleId, b: ParticleId) -> Result<()> {
        precompiled!(|world: &mut World<F>, a: ParticleId, b: ParticleId| -> Result<()> {
            let (bond, dynamics) = (world.bond(a, b), &mut world.dynamics);
            let (Some(bond), Some(network)) = (bond, dynamics.extensions.get_mut::<Bonds<F>>())
            else {
                return Err(Error::stale(format_args!("the bond of {a} to {b}")));
            };
            network.cut(&dynamics.scene, &dynamics.contacts, &bond);
            dynamics.scene.stale |= Stale::LOADS | Stale::SURVEY;
            Ok(())
        })(self, a, b)
    }

    /// The intact bond between two grains, if there is one.
    pub fn bond(&self, a: ParticleId, b: ParticleId) -> Option<BondView<F>> {
        let network = self.network()?;
        network.view(
            &self.dynamics.scene,
            network.find([a.min(b), a.max(b)])?,
            self.dynamics.time_step,
        )
    }

    /// Every intact bond, in the order of the grains' handles.
    pub fn bonds(&self) -> impl Iterator<Item = BondView<F>> + Clone {
        let (scene, time_step) = (&self.dynamics.scene, self.dynamics.time_step);
        self.network().into_iter().flat_map(move |network| {
            network.own_links(scene).filter_map(move |link| network.view(scene, link, time_step))
        })
    }

    /// The number of intact bonds.
    pub fn bond_count(&self) -> usize {
        self.network().map_or(0, |network| network.own_links(&self.dynamics.scene).count())
    }

    /// Every break so far, in the order of time and then of the grains' handles.
    pub fn bond_breaks(&self) -> &[BondBreak] {
        self.network().map_or(&[], |network| &network.breaks)
    }

    /// The sets of spheres that intact bonds or a rigid body hold together, with the most numerous
    /// first. A loose grain is a fragment of one.
    pub fn fragments(&self) -> Vec<Vec<ParticleId>> {
        precompiled!(|world: &World<F>| -> Vec<Vec<ParticleId>> {
            fragments(&world.dynamics.scene, world.network())
        })(self)
    }

    /// Gives `grains` the one density at which a specimen of them, of this `volume` in m³ with its
    /// pores, has `bulk_density`, in kg/m³. Returns the grains' density. The volume of a specimen
    /// of discs is its area times their thickness.
    pub fn set_bulk_density(
        &mut self,
        grains: &[ParticleId],
        volume: f64,
        bulk_density: f64,
    ) -> Result<f64> {
        self.dynamics.scene.check_whole("setting the bulk density of")?;
        let mass =
            positive("a specimen's volume", volume)? * positive("a bulk density", bulk_density)?;
        let grains: BTreeSet<_> = grains.iter().copied().collect();
        let slots = grains.into_iter().map(|id| self.free_slot(id)).collect::<Result<Vec<_>>>()?;
        if slots.is_empty() {
            return Err(Error::invalid_input("the specimen", "it has no grains"));
        }
        let scene = &mut self.dynamics.scene;
        let solid =
            |slot: usize| scene.dimensions.volume(scene.bodies.balls[slot].radius().as_f64());
        let density = mass / slots.iter().map(|&slot| solid(slot)).sum::<f64>();
        let mut inverses = Vec::new();
        for &slot in &slots {
            let scale = scene.bodies.mass(slot).as_f64() / (density * solid(slot));
            let scaled = [scene.bodies.velocities[slot], scene.bodies.spins[slot]]
                .map(|quad| F::of(quad.w().as_f64() * scale));
            if !scaled.iter().all(|inverse| (F::TINY..F::ONE / F::TINY).contains(&inverse.abs())) {
                let requirement = "within the range of the world's precision";
                return Err(Error::invalid_value("the grains' density", density, requirement));
            }
            inverses.push(scaled);
        }
        for (slot, [mass, inertia]) in slots.into_iter().zip(inverses) {
            scene.bodies.velocities[slot].lanes[3] = mass;
            scene.bodies.spins[slot].lanes[3] = inertia;
        }
        scene.stale |= Stale::LOADS | Stale::SURVEY;
        Ok(density)
    }

    fn network(&self) -> Option<&Bonds<F>> {
        self.dynamics.extensions.get()
    }

    fn store_bonds(&mut self, bonds: Vec<NewBond<F>>) {
        precompiled!(|world: &mut World<F>, bonds: Vec<NewBond<F>>| {
            let dynamics = &mut world.dynamics;
            for bond in bonds {
                dynamics
                    .extensions
                    .get_or_insert_with(Bonds::default)
                    .insert(&mut dynamics.scene, bond);
            }
        })(self, bonds)
    }
}
