//! What heat does in a step.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Heat;
use super::circuit::Conducted;
use super::description::Settings;
use super::tile::{BAD_CONDUCTANCE, CONDUCTANCE, FLOW, FRICTION, StoredConduction};
use super::wiring::Wiring;
use crate::engine::contact::{Complaint, Contacts, Memos, Pass, Watcher};
use crate::engine::dynamics::{Border, Extension, Needs, Stage};
use crate::engine::parallel::Chunks;
use crate::engine::scene::Scene;
use crate::error::non_negative;
use crate::value::{Kind, Spec, key_of};
use crate::{ContactMap, Counterpart, Error, Float, MaterialId, ParticleId, Property, Result};

/// The share of the stability limit that a step may take. At this, no difference changes sign.
const SAFETY: f64 = 0.5;
const MAX_PARTS: f64 = 10_000.0;

/// The name and the key of a column.
type Name = (&'static str, u32);

const fn named(name: &'static str) -> Name {
    (name, key_of(name))
}

/// Heat that a grain's temperature does not show yet, in J. It is made by friction between thermal
/// steps, or is too little for the world's precision.
pub(crate) const PENDING: Name = named("\0pending heat");
/// In W.
pub(crate) const SOURCE: Name = named("\0heat source");

pub(crate) fn spec((name, key): Name) -> Spec {
    Spec { name: name.into(), key, kind: Kind::Number, initial: [0.0; 3] }
}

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
    /// From [sources](crate::World::set_heat_source) in the grains.
    #[serde(default)]
    pub sources: f64,
}

impl HeatBalance {
    /// The sum over the sources.
    pub fn total(&self) -> f64 {
        self.friction + self.held + self.convection + self.radiation + self.sources
    }

    pub(super) fn add(&mut self, other: &Self, times: f64) {
        self.friction += other.friction * times;
        self.held += other.held * times;
        self.convection += other.convection * times;
        self.radiation += other.radiation * times;
        self.sources += other.sources * times;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ThermalData {
    /// `None` while temperatures are only held.
    pub settings: Option<Settings>,
    pub held: BTreeSet<Counterpart>,
    /// The steps and the time since the last thermal step.
    pub waited: (u64, f64),
    pub balance: HeatBalance,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Thermal {
    pub data: ThermalData,
    pub conduction: Option<Arc<dyn StoredConduction>>,
    pub(super) wiring: Wiring,
}

impl Thermal {
    pub fn heat(&self) -> Option<Heat> {
        self.data.settings.map(|settings| Heat { settings, conduction: self.conduction.clone() })
    }

    pub fn release(&mut self, body: Counterpart) {
        self.data.held.remove(&body);
        self.wiring.outdate();
    }

    pub fn energy<F: Float>(scene: &Scene<F>) -> Result<f64> {
        let (bodies, mut total) = (&scene.bodies, 0.0);
        let pending = bodies.values.numbers(PENDING.1);
        for slot in bodies.slots_by_handle() {
            let specific_heat =
                scene.materials.get(bodies.materials[slot])?.require(Property::SPECIFIC_HEAT)?;
            total +=
                bodies.mass(slot).as_f64() * specific_heat * bodies.temperatures.get(slot).as_f64();
        }
        Ok(total + bodies.slots_by_handle().filter_map(|slot| pending.get(slot)).sum::<f64>())
    }

    pub fn stability_limit<F: Float>(
        &self,
        scene: &Scene<F>,
        contacts: &ContactMap<'_, F>,
    ) -> Result<f64> {
        let Some(heat) = self.heat() else { return Ok(f64::INFINITY) };
        scene.check_whole("finding the critical thermal step of")?;
        heat.check_materials(scene)?;
        let mut wiring = Wiring::default();
        wiring.follow_materials(scene, &[]);
        wiring.build(scene, &self.data, self.conduction.as_deref(), None)?;
        wiring.connect_contacts(scene, &self.data, self.conduction.as_deref(), contacts)?;
        wiring.circuit.find_flows(scene, None);
        Ok(1.0 / wiring.circuit.try_step(scene, 0.0).rate)
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.data.settings.is_some_and(|settings| self.data.waited.0 + 1 >= settings.interval)
    }

    #[inline]
    pub(super) fn friction_share(&self) -> f64 {
        self.data.settings.map_or(0.0, |settings| settings.friction_share)
    }

    /// Counts a mechanical step, and takes a thermal one if that is due.
    pub(super) fn count_step<F: Float>(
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
        let words = [FLOW, CONDUCTANCE].map(|sum| self.word(sum));
        let tallies = contacts.tallies::<Self>().filter(|_| self.conduction.is_some());
        tallies.and_then(|tallies| tallies.complaint()).map_or(Ok(()), |it| explain(scene, it))?;
        self.wiring.build(scene, &self.data, self.conduction.as_deref(), border)?;
        let (slots, bodies) = (scene.bodies.len(), &mut scene.bodies);
        self.wiring.circuit.leaders.pool(bodies.values.enable_numbers(&spec(PENDING), slots));
        let conducted = tallies.map(|tallies| (tallies, words));
        if conducted.is_some() || self.conduction.is_none() {
            let (part, received) =
                self.take_part(scene, conducted, [duration; 2], border, false)?;
            if part == duration {
                self.data.balance.add(&received, 1.0);
                return Ok(());
            }
        }
        let before =
            (scene.bodies.temperatures.clone(), scene.bodies.values.numbers(PENDING.1).to_vec());
        self.divide(scene, contacts, duration, border).inspect_err(|_| {
            scene.bodies.temperatures = before.0;
            *scene.bodies.values.enable_numbers(&spec(PENDING), slots) = before.1;
        })
    }

    /// A thermal step in as many parts as stability needs. The tiles know the flows at its start
    /// alone, so the contacts become paths.
    #[cold]
    fn divide<F: Float>(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        duration: f64,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        let map = ContactMap::with_ghosts(scene, contacts, duration);
        self.wiring.connect_contacts(scene, &self.data, self.conduction.as_deref(), &map)?;
        let (mut left, mut total) = (duration, HeatBalance::default());
        while left > 0.0 {
            if let Some(border) = border {
                let temperatures = scene.bodies.temperatures.enable(scene.bodies.balls.len());
                let mut wide: Vec<_> = temperatures.iter().map(|each| each.as_f64()).collect();
                border.spread(&mut wide)?;
                temperatures.iter_mut().zip(wide).for_each(|(each, wide)| *each = F::of(wide));
            }
            let (part, received) = self.take_part(scene, None, [left, duration], border, true)?;
            total.add(&received, 1.0);
            left -= part;
        }
        self.data.balance.add(&total, 1.0);
        Ok(())
    }

    /// Finds the longest stable part of the time that is `left` of a step, and takes it if it is all
    /// of that or `may_be_less`. Returns it, with the heat received.
    fn take_part<F: Float>(
        &mut self,
        scene: &mut Scene<F>,
        conducted: Option<Conducted<'_, F>>,
        [left, whole]: [f64; 2],
        border: Option<&dyn Border>,
        may_be_less: bool,
    ) -> Result<(f64, HeatBalance)> {
        let (circuit, mut received) = (&mut self.wiring.circuit, HeatBalance::default());
        let power = circuit.find_flows(scene, conducted);
        let mut trial = circuit.try_step(scene, left);
        let limit = border.map_or(Ok(1.0 / trial.rate), |border| border.least(1.0 / trial.rate))?;
        if whole > MAX_PARTS * SAFETY * limit {
            let requirement = format!("at most 5,000 times its stability limit of {limit:e} s");
            return Err(Error::invalid_value("the thermal step", whole, requirement));
        }
        let part = left / (left / (SAFETY * limit)).ceil().max(1.0);
        if part < left {
            if !may_be_less {
                return Ok((part, received));
            }
            trial = circuit.try_step(scene, part);
        }
        circuit.accept(scene, trial.spoiled)?;
        received.add(&power, part);
        received.held -= trial.shed;
        Ok((part, received))
    }
}

#[cold]
fn explain<F: Float>(
    scene: &Scene<F>,
    Complaint { slot, second, code, number }: Complaint,
) -> Result<()> {
    if code == BAD_CONDUCTANCE {
        return non_negative("a conduction model's conductance", number).map(drop);
    }
    let other = match second {
        Counterpart::Particle(id) => scene.bodies.materials[scene.bodies.slot(id)?],
        Counterpart::Wall(id) => scene.walls.get(id)?.material,
    };
    super::wiring::conductivities(scene, [scene.bodies.materials[slot], other]).map(drop)
}

impl<F: Float> Extension<F> for Thermal {
    fn stage(&self) -> Stage {
        Stage::Values
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn needs(&self) -> Needs {
        Needs::empty()
    }

    fn memos(&self) -> Memos {
        if self.friction_share() > 0.0 { Memos::FRICTION } else { Memos::empty() }
    }

    fn follow_edit(&mut self, scene: &mut Scene<F>, pairs: &[[MaterialId; 2]]) -> Result<()> {
        self.wiring.follow_materials(scene, if self.conduction.is_some() { pairs } else { &[] });
        Ok(())
    }

    /// Thermal steps divide themselves, so they set no limit.
    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        self.heat().map_or(Ok(()), |heat| heat.check_materials(scene)).and(Ok(f64::INFINITY))
    }

    fn watcher(&self) -> Option<&dyn Watcher<F>> {
        (Watcher::<F>::sums(self) > 0).then_some(self)
    }

    fn after_commit(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        // What an edit does to the contacts' springs is not friction.
        let has_rubbed = self.friction_share() > 0.0 && pass.elapsed > 0.0;
        let Some(tallies) = contacts.tallies::<Self>().filter(|_| has_rubbed) else {
            return Ok(());
        };
        let (blocks, word, bodies) = (tallies.blocks(), self.word(FRICTION), &mut scene.bodies);
        let mut pending =
            std::mem::take(bodies.values.enable_numbers(&spec(PENDING), blocks.slots));
        let deposit = |block, pending: Chunks<'_, f64>| {
            let (start, mut total) = (blocks.range(block).start, 0.0);
            tallies.collect(block, word, |place, heat| {
                let heat = if bodies.is_ghost(start + place) { 0.0 } else { heat };
                pending.items[place] += heat;
                total += heat;
            });
            total
        };
        let in_grains = scene.threads.traverse(
            true,
            blocks.count,
            blocks.per_slot(&mut pending),
            deposit,
            |a, b| a + b,
        );
        *bodies.values.enable_numbers(&spec(PENDING), blocks.slots) = pending;
        let in_walls: f64 =
            tallies.walls().filter(|sum| sum.word == word).map(|sum| sum.amount).sum();
        self.data.balance.friction += in_grains + in_walls;
        self.data.balance.held -= in_walls;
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
            self.count_step(scene, contacts, duration, None)?;
        }
        Ok(Vec::new())
    }

    fn removing(&mut self, _: &mut Scene<F>, id: ParticleId) {
        self.data.held.remove(&id.into());
    }
}
