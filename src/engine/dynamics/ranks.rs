//! What a distributed world needs of a step and of the survey.

use super::probes::{MEASURES, Probe};
use super::{Dynamics, SizeSummary};
use crate::engine::body::Bodies;
use crate::engine::contact::{Portion, WallTravel};
use crate::{Float, Result};

/// The other ranks of a distributed world, as an integrator meets them.
pub(crate) trait Peers<F: Float> {
    fn drift(&mut self, dynamics: &mut Dynamics<F>, duration: f64) -> Result<()>;
    fn evaluate(&mut self, dynamics: &mut Dynamics<F>, commit: bool) -> Result<()>;
}

/// A few grains that bound all those of all ranks, and what else a survey would find of them.
#[derive(Clone, Debug)]
pub(crate) struct Sample<F: Float> {
    pub grains: Bodies<F>,
    pub mean_radius: f64,
}

impl<F: Float> Dynamics<F> {
    /// Whether anything has moved since forces were last committed.
    pub fn has_moved(&self) -> bool {
        self.progress.moved
    }

    /// The time drifted since the step began.
    pub fn advanced(&self) -> f64 {
        self.progress.advanced
    }

    /// A bound on how far any sphere went in the last drift.
    pub fn last_travel(&self) -> f64 {
        let travels = self.progress.block_travel.iter().map(|travel| travel.farthest);
        travels.fold(0.0, f64::max) + self.progress.farther
    }

    /// Notes that ghosts were put up to `distance` from where their velocities had carried them.
    pub fn note_correction(&mut self, distance: f64) {
        self.contacts.note_closing(2.0 * distance);
        self.contacts.note_travel(|_| distance, WallTravel::default());
    }

    /// How many blocks can be evaluated before the ghosts are current. Extensions and counts of
    /// contacts must see the ghosts first, and a gauge watches all blocks in one call.
    pub fn early_blocks(&self) -> usize {
        let must_wait = !self.extensions.is_empty()
            || self.scene.contact_counts.is_some()
            || self.gauge().is_some();
        if must_wait { 0 } else { self.contacts.inner_blocks() }
    }

    /// Evaluates those, of a settled world whose lists are known to be complete.
    pub fn evaluate_early_blocks(&mut self, commit: bool) -> Result<()> {
        let pass = self.pass(commit);
        self.contacts.evaluate(&mut self.scene, (pass, Portion::Inner), true, &[], None)
    }

    pub fn rebuild_lists(&mut self) -> Result<()> {
        self.contacts.rebuild(&mut self.scene, true)
    }

    /// The slots that could decide a survey. Of equals it takes the lower handle, as a survey does.
    pub fn extreme_slots(&self) -> Vec<u32> {
        let bodies = &self.scene.bodies;
        let beats = |value: F, slot: usize, (best, holder): (F, usize)| {
            value > best || value == best && bodies.ids[slot] < bodies.ids[holder]
        };
        let mut records =
            vec![None::<[(F, usize); MEASURES + 2]>; 4 * self.scene.materials.iter().len()];
        let mut largest = [None::<(F, usize)>; 2];
        for slot in (0..bodies.len()).filter(|&slot| !bodies.is_ghost(slot)) {
            let grain = Probe::of_slot(bodies, slot);
            let (radius, [a, b, c, d, e]) = (bodies.balls[slot].radius(), grain.quickness());
            let entries = [grain.body.radius, -radius, a, b, c, d, e].map(|value| (value, slot));
            let kind = 2 * usize::from(grain.members > 1) + usize::from(bodies.is_fixed(slot));
            let class = 4 * grain.material.index() + kind;
            for (best, entry) in records[class].get_or_insert(entries).iter_mut().zip(entries) {
                if beats(entry.0, slot, *best) {
                    *best = entry;
                }
            }
            match largest.iter().position(|best| best.is_none_or(|best| radius > best.0)) {
                Some(0) => largest = [Some((radius, slot)), largest[0]],
                Some(_) => largest[1] = Some((radius, slot)),
                None => {}
            }
        }
        let holders = records.into_iter().flatten().flatten().chain(largest.into_iter().flatten());
        let mut slots: Vec<u32> = holders.map(|(_, slot)| slot as u32).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Binds the law to the materials of spheres that have come from other ranks.
    pub fn readmit(&mut self) -> Result<()> {
        self.admit_materials(self.scene.bodies.materials.clone().into_iter())
    }

    fn survey_sample(&self, sample: &Sample<F>) -> SizeSummary<'_, F> {
        let mut survey = SizeSummary::of(self, &sample.grains);
        survey.mean = sample.mean_radius;
        survey
    }

    /// Keeps the sizes and reaches of all ranks' grains, and binds the law to their materials.
    pub fn apply_sizes(&mut self, sample: &Sample<F>) -> Result<()> {
        self.admit_materials(sample.grains.materials.iter().copied())?;
        let survey = self.survey_sample(sample);
        let ((sizes, longest_reach), smallest) = (survey.checked_sizes()?, survey.smallest);
        (self.contacts.sizes, self.scene.longest_reach) = (sizes, longest_reach);
        self.smallest_radius = smallest;
        Ok(())
    }

    /// Chooses the time step. `least` gives the smallest of a value over the ranks.
    pub fn apply_step(
        &mut self,
        sample: &Sample<F>,
        least: impl FnOnce(f64) -> Result<f64>,
    ) -> Result<()> {
        let survey = self.survey_sample(sample);
        let base = self.step_within(&survey, least(self.critical_step(&survey)?)?)?;
        self.set_base_step(base, survey.probes);
        Ok(())
    }
}
