//! What heat does in a step.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::circuit::{Border, Way};
use super::description::Settings;
use super::wiring::{Touching, Wiring};
use super::{ConductionModel, Heat, SlipLog};
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Stage};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::Scene;
use crate::error::kelvin;
use crate::{ContactMap, Counterpart, Float, ParticleId, Property, Result};

/// The heat that the grains have gained from each source since the world first had heat, in J.
/// The sum is the change in [`World::thermal_energy`](crate::World::thermal_energy), apart from
/// edits and from grains that came or went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeatBalance {
    /// Made by friction, with the share that went into held bodies.
    pub friction: f64,
    /// Supplied by whatever holds walls and grains at their temperatures.
    pub held: f64,
    /// From the fluid.
    pub convection: f64,
    /// From the surroundings.
    pub radiation: f64,
}

impl HeatBalance {
    /// The sum over the sources.
    pub fn total(&self) -> f64 {
        self.friction + self.held + self.convection + self.radiation
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ThermalData {
    /// `None` while temperatures are only held.
    pub settings: Option<Settings>,
    /// By the index of a grain's handle: heat that its temperature does not show yet. It is made
    /// by friction between thermal steps, or is too little for the world's precision.
    pub pending: Vec<f64>,
    /// Takes the place of `pending` on a rank of a distributed world.
    #[serde(skip)]
    pub divided_pending: HandleTable<ParticleId, f64>,
    pub held: BTreeSet<Counterpart>,
    pub slips: SlipLog,
    /// The steps and the time since the last thermal step.
    pub waited: (u64, f64),
    pub balance: HeatBalance,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Thermal {
    pub data: ThermalData,
    pub conduction: Option<Arc<dyn ConductionModel>>,
    wiring: Wiring,
}

impl ThermalData {
    #[inline]
    pub fn pending_of(&self, id: ParticleId) -> f64 {
        self.pending
            .get(id.index())
            .or_else(|| self.divided_pending.find(id))
            .copied()
            .unwrap_or(0.0)
    }

    #[inline]
    pub fn set_pending(&mut self, id: ParticleId, heat: f64) {
        if self.divided_pending.is_divided() {
            self.divided_pending.adopt(id, heat);
        } else {
            self.pending.resize(self.pending.len().max(id.index() + 1), 0.0);
            self.pending[id.index()] = heat;
        }
    }

    fn deposit<F: Float>(
        &mut self,
        scene: &Scene<F>,
        (first, second): (ParticleId, Counterpart),
        heat: f64,
    ) {
        let is_held = self.held.contains(&second);
        let mut give = |id: ParticleId, heat: f64| {
            if scene.bodies.owns(id) {
                self.set_pending(id, self.pending_of(id) + heat);
                self.balance.friction += heat;
            }
        };
        match second {
            Counterpart::Particle(other) => {
                [first, other].into_iter().for_each(|id| give(id, 0.5 * heat))
            }
            Counterpart::Wall(_) if is_held => {
                give(first, 0.5 * heat);
                self.balance.friction += 0.5 * heat;
                self.balance.held -= 0.5 * heat;
            }
            Counterpart::Wall(_) => give(first, heat),
        }
    }
}

impl Thermal {
    pub fn heat(&self) -> Option<Heat> {
        self.data.settings.map(|settings| Heat { settings, conduction: self.conduction.clone() })
    }

    /// Drops the heat that a grain's temperature does not show yet.
    pub fn forget_pending(&mut self, id: ParticleId) {
        self.data.pending.get_mut(id.index()).into_iter().for_each(|pending| *pending = 0.0);
        self.data.divided_pending.surrender(id);
    }

    pub fn energy<F: Float>(thermal: Option<&Self>, scene: &Scene<F>) -> Result<f64> {
        let bodies = &scene.bodies;
        let divided =
            |data: &ThermalData| data.divided_pending.iter().map(|(_, heat)| heat).sum::<f64>();
        let mut total = thermal
            .map_or(0.0, |Self { data, .. }| data.pending.iter().sum::<f64>() + divided(data));
        for slot in bodies.slots_by_handle() {
            let specific_heat =
                scene.materials.get(bodies.materials[slot])?.require(Property::SPECIFIC_HEAT)?;
            total +=
                bodies.mass(slot).as_f64() * specific_heat * bodies.temperatures.get(slot).as_f64();
        }
        Ok(total)
    }

    pub fn stability_limit<F: Float>(
        &self,
        scene: &Scene<F>,
        contacts: &ContactMap<'_, F>,
    ) -> Result<f64> {
        let Some(heat) = self.heat() else { return Ok(f64::INFINITY) };
        scene.check_whole("finding the critical thermal step of")?;
        heat.check_materials(scene)?;
        let touching = contacts.iter().map(|view| {
            Touching::new(
                view.first(),
                view.second(),
                view.kinematics(),
                view.response(),
                view.weight(),
            )
        });
        let mut wiring = Wiring::default();
        wiring.build(scene, &self.data, self.conduction.as_deref(), touching, None)?;
        Ok(wiring.circuit.evaluate().0)
    }

    fn is_due(&self) -> bool {
        self.data.settings.is_some_and(|settings| self.data.waited.0 + 1 >= settings.interval)
    }

    fn friction_share(&self) -> f64 {
        self.data.settings.map_or(0.0, |settings| settings.friction_share)
    }

    /// Counts a mechanical step, and takes a thermal one if that is due.
    pub fn end_step<F: Float>(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        let (steps, time) = self.data.waited;
        if self.is_due() {
            self.data.waited = (0, 0.0);
            self.exchange(scene, contacts, time + duration, border)?;
        } else if self.data.settings.is_some() {
            self.data.waited = (steps + 1, time + duration);
        }
        Ok(())
    }

    /// One thermal step. An error leaves every temperature as it was.
    fn exchange<F: Float>(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        let touching = contacts.records().map(|record| {
            Touching::new(
                record.first,
                record.second,
                &record.contact,
                &record.outcome.response,
                record.weight,
            )
        });
        self.wiring.build(scene, &self.data, self.conduction.as_deref(), touching, border)?;
        let received = self.wiring.circuit.advance(duration, &self.wiring.node_of, border)?;
        let (nodes, data) = (&self.wiring.circuit.nodes, &mut self.data);
        for (slot, &node) in self.wiring.node_of.iter().enumerate() {
            let temperature = nodes[node].temperature();
            if kelvin::<F>("", temperature).is_err() {
                return Err(
                    scene.unstable(slot, format!("would reach a temperature of {temperature:e} K"))
                );
            }
        }
        let bodies = &mut scene.bodies;
        let temperatures = bodies.temperatures.enable(nodes.len());
        for (slot, (&leader, id)) in self.wiring.node_of.iter().zip(&bodies.ids).enumerate() {
            let node = &nodes[leader];
            temperatures[slot] = F::of(node.temperature());
            let unshown = node.gained - (temperatures[slot].as_f64() - node.start) * node.capacity;
            let unshown = if slot == leader { unshown } else { 0.0 };
            if !node.is_ghost {
                data.set_pending(*id, if node.held { 0.0 } else { unshown });
                data.balance.held -= if node.held { unshown } else { 0.0 };
            }
        }
        data.balance.held += received[Way::Conduction as usize];
        data.balance.convection += received[Way::Convection as usize];
        data.balance.radiation += received[Way::Radiation as usize];
        Ok(())
    }
}

impl<F: Float> Extension<F> for Thermal {
    fn stage(&self) -> Stage {
        Stage::Heat
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(Self {
            data: self.data.clone(),
            conduction: self.conduction.clone(),
            wiring: Wiring::default(),
        })
    }

    fn wants_records(&self) -> bool {
        self.friction_share() > 0.0 || self.conduction.is_some() && self.is_due()
    }

    /// Thermal steps divide themselves, so they set no limit.
    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        self.heat().map_or(Ok(()), |heat| heat.check_materials(scene)).and(Ok(f64::INFINITY))
    }

    fn add_loads(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        if !pass.commit || self.friction_share() == 0.0 {
            return Ok(());
        }
        // What an edit does to the contacts' springs is not friction.
        let share = if pass.elapsed > 0.0 { self.friction_share() } else { 0.0 };
        let mut slips = std::mem::take(&mut self.data.slips);
        for record in contacts.records() {
            let heat = share * slips.note(record).dissipated;
            self.data.deposit(scene, (record.first, record.second), heat);
        }
        slips.finish(|bodies, lost| self.data.deposit(scene, bodies, share * lost));
        self.data.slips = slips;
        Ok(())
    }

    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
    ) -> Result<Vec<ParticleId>> {
        // A rank has ended the step already, together with the others.
        if !scene.bodies.slots.is_divided() {
            self.end_step(scene, contacts, duration, None)?;
        }
        Ok(Vec::new())
    }

    fn removing(&mut self, _: &mut Scene<F>, id: ParticleId) {
        self.forget_pending(id);
        self.data.held.remove(&id.into());
    }
}
