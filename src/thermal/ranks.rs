//! Heat in a distributed world. In a thermal step a ghost is held at its owner's temperature.

use std::collections::BTreeSet;
use std::mem::take;

use super::slip::FrictionSample;
use super::wiring::JOINED_GAP;
use super::{HeatBalance, SlipLog, Thermal};
use crate::distributed::{Travels, decode, encode, handles};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::Scene;
use crate::{Counterpart, Float, ParticleId, Result};

/// For each grain its pending heat and whether it is held; then the contacts' friction.
type Cargo = (Vec<(ParticleId, f64, bool)>, Vec<FrictionSample>);

fn involves(grip: &FrictionSample, holds: impl Fn(ParticleId) -> bool) -> bool {
    holds(grip.bodies.0) || matches!(grip.bodies.1, Counterpart::Particle(id) if holds(id))
}

impl SlipLog {
    pub fn select(&self, ids: &BTreeSet<ParticleId>) -> Vec<FrictionSample> {
        self.grips.iter().filter(|grip| involves(grip, |id| ids.contains(&id))).copied().collect()
    }

    /// A pair on a border is known on both sides, and counts once.
    pub fn adopt(&mut self, mut grips: Vec<FrictionSample>) {
        grips.retain(|new| self.grips.binary_search_by_key(&new.bodies, |old| old.bodies).is_err());
        self.grips.append(&mut grips);
        self.grips.sort_by_key(|grip| grip.bodies);
    }

    pub fn forget<F: Float>(&mut self, scene: &Scene<F>) {
        self.grips.retain(|grip| involves(grip, |id| scene.bodies.owns(id)));
    }
}

impl<F: Float> Travels<F> for Thermal {
    fn range(&self, scene: &Scene<F>) -> f64 {
        let bodies = &scene.bodies;
        let members =
            (0..bodies.walls.values.len()).filter(|&slot| bodies.walls.get(slot).is_some());
        let joined = members.map(|slot| JOINED_GAP * bodies.balls[slot].radius().as_f64());
        let radiation = self.data.settings.and_then(|settings| settings.radiation_gap);
        joined.chain(radiation).fold(0.0, f64::max)
    }

    fn pack(&self, scene: &Scene<F>, slots: &[u32]) -> Result<Vec<u8>> {
        let (data, ids) = (&self.data, handles(scene, slots));
        let grains =
            ids.iter().map(|&id| (id, data.pending_of(id), data.held.contains(&id.into())));
        encode(&(grains.collect::<Vec<_>>(), data.slips.select(&ids)))
    }

    fn unpack(&mut self, _: &mut Scene<F>, bytes: &[u8]) -> Result<()> {
        let (grains, grips): Cargo = decode(bytes)?;
        for (id, pending, is_held) in grains {
            self.data.divided_pending.adopt(id, pending);
            self.data.held.extend(is_held.then_some(Counterpart::Particle(id)));
        }
        self.data.slips.adopt(grips);
        Ok(())
    }

    fn forget(&mut self, scene: &mut Scene<F>) {
        let (data, bodies, mut pending) = (&mut self.data, &scene.bodies, HandleTable::default());
        pending.divide();
        for id in bodies.own_slots().map(|slot| bodies.ids[slot]) {
            if data.pending_of(id) != 0.0 {
                pending.adopt(id, data.pending_of(id));
            }
        }
        (data.pending, data.divided_pending) = (Vec::new(), pending);
        data.held.retain(|body| !matches!(*body, Counterpart::Particle(id) if !bodies.owns(id)));
        data.slips.forget(scene);
    }

    fn unite(&mut self) {
        for (id, &heat) in take(&mut self.data.divided_pending).iter() {
            self.data.set_pending(id, heat);
        }
    }

    fn take_records(&mut self) -> Result<Vec<u8>> {
        encode(&take(&mut self.data.balance))
    }

    fn add_records(&mut self, bytes: &[u8]) -> Result<()> {
        let HeatBalance { friction, held, convection, radiation } = decode(bytes)?;
        let sum = &mut self.data.balance;
        sum.friction += friction;
        sum.held += held;
        sum.convection += convection;
        sum.radiation += radiation;
        Ok(())
    }

    fn common(&self) -> Result<Vec<u8>> {
        let walls = self.data.held.iter().filter(|body| matches!(body, Counterpart::Wall(_)));
        let model = self.conduction.as_ref().map(|model| model.name());
        encode(&(self.data.settings, model, self.data.waited, walls.collect::<Vec<_>>()))
    }
}
