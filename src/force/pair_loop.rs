//! Applies the pair forces. Each pair is met once, by its lower slot. The slots are cut into bands
//! by their number alone; each band sums into its own column, and the columns are added in order.

use std::any::Any;
use std::ops::Range;

use nalgebra::Vector3;

use super::neighbors::Neighbors;
use super::pair::Site;
use super::registry::Registry;
use super::{Pair, PairForce, PairForceId, Reach};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Stage};
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::scene::Scene;
use crate::error::{at_most, non_negative};
use crate::float::narrow;
use crate::geometry::Domain;
use crate::{Float, Result};

const MOST_BANDS: usize = 16;
const SMALLEST_BAND: usize = 64;
const MOST_FOR_ALL_PAIRS: usize = 1 << 17;
/// About how many pairs cost what one grain does in a step of contacts.
const PAIRS_PER_GRAIN: usize = 16;

pub(crate) struct Task<'a> {
    sites: &'a [Site],
    domain: &'a Domain,
    /// With the cut-off. `None` for all pairs.
    list: Option<(&'a Neighbors, f64)>,
}

/// The forces that one band's pairs put on the slots from `first` on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Band {
    first: usize,
    forces: Vec<Vector3<f64>>,
}

/// A pair force with its own copy of the loop, so that a band costs one dynamic call.
pub(crate) trait StoredPairForce: PairForce + Any {
    fn sum_band(&self, task: &Task<'_>, owners: Range<usize>, band: &mut Band);
}

impl<P: PairForce> StoredPairForce for P {
    fn sum_band(&self, task: &Task<'_>, owners: Range<usize>, band: &mut Band) {
        let count = task.sites.len();
        let end = task.list.map_or(count, |(list, _)| {
            let ends = owners.clone().filter_map(|owner| list.of(owner).last());
            ends.fold(owners.end, |end, &last| end.max(last as usize + 1))
        });
        band.first = owners.start;
        band.forces.clear();
        band.forces.resize(end - owners.start, Vector3::zeros());
        for owner in owners {
            match task.list {
                Some((list, cutoff)) => {
                    let others = list.of(owner).iter().map(|&other| other as usize);
                    sum_row(self, task, (owner, others), cutoff * cutoff, band);
                }
                None => sum_row(self, task, (owner, owner + 1..count), f64::INFINITY, band),
            }
        }
    }
}

#[inline(always)]
fn sum_row(
    force: &impl PairForce,
    task: &Task<'_>,
    (owner, others): (usize, impl Iterator<Item = usize>),
    squared_cutoff: f64,
    Band { first, forces }: &mut Band,
) {
    let (site, periodic, mut sum) =
        (&task.sites[owner], task.domain.is_periodic(), Vector3::zeros());
    let (first, forces) = (*first, forces.as_mut_slice());
    for slot in others {
        let other = &task.sites[slot];
        let mut offset = site.position - other.position;
        if periodic && offset.dot(&offset) >= squared_cutoff {
            offset = task.domain.separation(other.position, site.position);
        }
        let squared = offset.dot(&offset);
        if squared < squared_cutoff && (site.group == 0 || site.group != other.group) {
            let distance = squared.sqrt();
            let repulsion = force.repulsion(&Pair::new(site, other, distance));
            let push = offset * (repulsion * (1.0 / distance));
            sum += push;
            forces[slot - first] -= push;
        }
    }
    forces[owner - first] += sum;
}

#[derive(Clone, Default)]
pub(crate) struct PairForces {
    pub forces: Registry<PairForceId, Reach, dyn StoredPairForce>,
    /// By the index of the handle.
    lists: Vec<Neighbors>,
    sites: Vec<Site>,
    bands: Vec<Band>,
}

impl PairForces {
    pub fn remove(&mut self, id: PairForceId) -> Result<()> {
        self.forces.remove(id)?;
        (self.lists, self.sites, self.bands) = Default::default();
        Ok(())
    }
}

/// Adds the bands to the loads. Returns a slot whose force is not finite.
fn deliver<F: Float>(bands: &[Band], scene: &mut Scene<F>) -> Option<usize> {
    let blocks = Blocks::new(scene.bodies.len());
    let block = |block, loads: Chunks<'_, Load<F>>| {
        let own = blocks.range(block);
        for Band { first, forces } in bands {
            for slot in own.start.max(*first)..own.end.min(first + forces.len()) {
                loads.items[slot - own.start].force.add_xyz(narrow(forces[slot - first]));
            }
        }
        loads.items.iter().position(|load| !load.force.is_finite()).map(|place| own.start + place)
    };
    let loads = blocks.per_slot(&mut scene.bodies.loads);
    scene.threads.map_reduce(blocks.count, loads, block, Option::or)
}

impl<F: Float> Extension<F> for PairForces {
    fn stage(&self) -> Stage {
        Stage::PairForces
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn least_period(&self) -> f64 {
        let cutoff = |reach| if let Reach::Within(cutoff) = reach { cutoff } else { 0.0 };
        self.forces.iter().map(|(_, record, _)| 2.0 * cutoff(record.settings)).fold(0.0, f64::max)
    }

    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        let (bodies, mut fastest) = (&scene.bodies, 0.0f64);
        if self.forces.iter().any(|(_, record, _)| record.settings == Reach::AllPairs) {
            let name = "the number of spheres under a force over all pairs";
            at_most(name, bodies.len(), MOST_FOR_ALL_PAIRS)?;
        }
        for slot in 0..bodies.len() {
            let site = Site::new(bodies, slot);
            let (touching, mut stiffness) = (Pair::new(&site, &site, 2.0 * site.radius), 0.0);
            for (_, _, force) in self.forces.iter() {
                stiffness += non_negative("a pair force's stiffness", force.stiffness(&touching))?;
            }
            let [moving, turning] = [bodies.velocities[slot], bodies.spins[slot]]
                .map(|rate| rate.w().as_f64().max(0.0));
            // A force on a member also turns its clump.
            let lever = if bodies.is_member(slot) { site.radius * site.radius } else { 0.0 };
            fastest = fastest.max(2.0 * stiffness * (moving + turning * lever));
        }
        Ok(2.0 / fastest.sqrt())
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, _: Pass) -> Result<()> {
        let count = scene.bodies.len();
        if self.forces.records.is_empty() || count < 2 {
            return Ok(());
        }
        self.sites.clear();
        self.sites.extend((0..count).map(|slot| Site::new(&scene.bodies, slot)));
        let bands = (count / SMALLEST_BAND).clamp(1, MOST_BANDS);
        self.bands.resize_with(bands, Band::default);
        for (id, record, force) in self.forces.iter() {
            if scene.domain.cell().is_some() {
                record.settings.validate(&scene.domain)?;
            }
            let mut task = Task { sites: &self.sites, domain: &scene.domain, list: None };
            if let Reach::Within(cutoff) = record.settings {
                self.lists.resize_with(self.lists.len().max(id.index() + 1), Neighbors::default);
                let list = &mut self.lists[id.index()];
                list.update(&self.sites, scene.bodies.layout, cutoff, &scene.domain)?;
                task.list = Some((list, cutoff));
            }
            // Over all pairs the rows get shorter, so equal work needs ever wider bands.
            let edge = |band: usize| match task.list {
                Some(_) => (count as u64 * band as u64 / bands as u64) as usize,
                None => (count as f64 * (1.0 - (1.0 - band as f64 / bands as f64).sqrt())) as usize,
            };
            let sum = |index, band: Chunks<'_, Band>| {
                force.sum_band(&task, edge(index)..edge(index + 1), &mut band.items[0]);
            };
            let pairs = task.list.map_or(count.saturating_mul(count) / 2, |(list, _)| list.len());
            let (threads, columns) = (&scene.threads, per_block(&mut self.bands));
            threads.enter(pairs / PAIRS_PER_GRAIN, || {
                threads.map_reduce(bands, columns, sum, |(), ()| ());
                Ok(())
            })?;
            if let Some(slot) = deliver(&self.bands, scene) {
                let cause = format!("got a force that is not finite from {id} ({})", record.name);
                return Err(scene.unstable(slot, cause));
            }
        }
        Ok(())
    }
}
