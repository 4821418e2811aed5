//! What the sizes and materials of the grains imply: reaches, the time step, the shortest period.

use serde::{Deserialize, Serialize};

use super::Dynamics;
use super::probes::{
    MEASURES, Probe, Probes, REFERENCE_STRAIN, materials, normal_mass, pressed, single_limit,
};
use crate::engine::body::Bodies;
use crate::engine::contact::{Kernel, Sizes};
use crate::engine::scene::{Scene, Stale};
use crate::error::{non_negative, positive};
use crate::geometry::Axis;
use crate::{Error, Float, Property, Result};

/// The default step over the critical one: about twenty steps in a collision.
const SAFETY: f64 = 0.15;
/// The default step over the limit of a clump that lands on all its members, which is rare.
const LANDING_SAFETY: f64 = 0.5;
pub(super) const STEP_WITHOUT_CONTACTS: f64 = 1e-3;

/// The user's wishes for the time step.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct StepChoice {
    pub fixed: Option<f64>,
    pub allow_unstable: bool,
}

/// The spheres of one material that bound the rest.
#[derive(Clone, Copy)]
struct Extremes<F> {
    largest: Option<Probe<F>>,
    /// The quickest by each measure, among free spheres and among members of clumps.
    quickest: [Option<[Probe<F>; MEASURES]>; 2],
}

impl<F: Float> Extremes<F> {
    #[inline]
    fn add_mover(&mut self, probe: Probe<F>) {
        let quickness = probe.quickness();
        let quickest = &mut self.quickest[usize::from(probe.members > 1)];
        for (measure, best) in quickest.get_or_insert([probe; MEASURES]).iter_mut().enumerate() {
            if quickness[measure] > best.quickness()[measure] {
                *best = probe;
            }
        }
    }
}

pub(crate) struct SizeSummary<'a, F: Float> {
    scene: &'a Scene<F>,
    kernel: &'a dyn Kernel<F>,
    /// The largest sphere of each material, and one wall of each.
    widest: Vec<Probe<F>>,
    pub(super) probes: Probes<F>,
    /// The two largest radii, the smallest and the mean.
    largest: [f64; 2],
    pub(super) smallest: f64,
    pub(super) mean: f64,
    all_fixed: bool,
}

fn push_new<F: Float>(list: &mut Vec<Probe<F>>, probes: impl IntoIterator<Item = Probe<F>>) {
    for probe in probes {
        // Temperatures change without an edit, so they must not decide how long a list is.
        let likeness = |it: &Probe<F>| Probe { body: it.body.temperature(F::ZERO), ..*it };
        if !list.iter().rev().any(|known| likeness(known) == likeness(&probe)) {
            list.push(probe);
        }
    }
}

impl<'a, F: Float> SizeSummary<'a, F> {
    pub fn new(dynamics: &'a Dynamics<F>) -> Self {
        Self::of(dynamics, &dynamics.scene.bodies)
    }

    /// A survey of `bodies` in place of the scene's own.
    pub(super) fn of(dynamics: &'a Dynamics<F>, bodies: &Bodies<F>) -> Self {
        let (scene, none) = (&dynamics.scene, Extremes { largest: None, quickest: [None; 2] });
        let mut by_material = vec![none; scene.materials.iter().len()];
        let (mut largest, mut smallest, mut sum) = ([0.0f64; 2], f64::INFINITY, 0.0);
        let all_fixed = (0..bodies.len()).all(|slot| bodies.is_fixed(slot));
        // In the order of the handles, so that re-sorting changes no result.
        for slot in bodies.slots_by_handle() {
            let grain = Probe::of_slot(bodies, slot);
            let (radius, extremes) =
                (bodies.balls[slot].radius().as_f64(), &mut by_material[grain.material.index()]);
            largest = [largest[0].max(radius), largest[1].max(largest[0].min(radius))];
            (smallest, sum) = (smallest.min(radius), sum + radius);
            if extremes.largest.is_none_or(|largest| grain.body.radius > largest.body.radius) {
                extremes.largest = Some(grain);
            }
            if all_fixed || !bodies.is_fixed(slot) {
                extremes.add_mover(grain);
            }
        }
        // A fixed step is refused only for grains that have come: the smallest may never be drawn.
        for &grain in dynamics.expected.iter().filter(|_| dynamics.step_choice.fixed.is_none()) {
            by_material[grain.material.index()].add_mover(grain);
        }
        let walls = scene.walls.iter().filter(|(_, wall)| wall.has_surface());
        let mut widest: Vec<_> = by_material.iter().filter_map(|each| each.largest).collect();
        push_new(&mut widest, walls.map(|(_, wall)| Probe::of_wall(wall)));
        let mut movers = Vec::new();
        let quickest = by_material.iter().flat_map(|each| each.quickest);
        push_new(&mut movers, quickest.flatten().flatten());
        let mut others = movers.clone();
        push_new(&mut others, widest.iter().copied());
        let probes = Probes { movers, others, shares_mass: scene.contact_counts.is_some() };
        let mean = if bodies.len() == 0 { 1.0 } else { sum / bodies.len() as f64 };
        let kernel = &*dynamics.contacts.kernel;
        Self { scene, kernel, widest, probes, largest, smallest, mean, all_fixed }
    }

    fn sizes(&self) -> Result<Sizes<F>> {
        let count = self.scene.materials.iter().len();
        let mut reaches = vec![F::ZERO; count * (count + 1) / 2];
        for grain in self.widest.iter().filter(|probe| probe.body.radius.is_finite()) {
            for other in &self.widest {
                let pair = materials([grain, other]);
                let reach = self.kernel.reach(pair, &pressed(grain, other, 0.0));
                non_negative("a law's reach", reach.as_f64())
                    .map_err(|error| self.blame([grain, other], error))?;
                reaches[pair] = reaches[pair].at_least(reach);
            }
        }
        Ok(Sizes {
            mean_radius: self.mean,
            widest_pair: self.largest[0] + self.largest[1],
            reaches,
        })
    }

    /// The smallest that `time` gives over the contacts that could be the quickest.
    fn shortest(&self, time: &dyn Fn([&Probe<F>; 2]) -> Result<f64>) -> Result<f64> {
        self.probes.pairs().try_fold(f64::INFINITY, |shortest, pair| {
            Ok(shortest.min(time(pair).map_err(|error| self.blame(pair, error))?))
        })
    }

    #[cold]
    fn blame(&self, [first, second]: [&Probe<F>; 2], error: Error) -> Error {
        match self.scene.materials.pair(first.material, second.material) {
            Ok(pair) => {
                error.raised_by(format!("{}, for {}", self.kernel.law_list(), pair.names()))
            }
            Err(_) => error,
        }
    }

    /// The shortest Hertz collision at a relative `speed`.
    pub fn hertz_duration(&self, speed: f64) -> Result<f64> {
        positive("the impact speed", speed)?;
        self.shortest(&|pair| {
            let materials = self.scene.materials.pair(pair[0].material, pair[1].material)?;
            let modulus = materials.effective_young_modulus()?;
            let contact = pressed(pair[0], pair[1], REFERENCE_STRAIN);
            let (mass, radius) =
                (normal_mass(pair, &contact).as_f64(), contact.effective_radius().as_f64());
            Ok(2.868_266 * ((mass / modulus).powi(2) / (radius * speed)).powf(0.2))
        })
    }

    /// The shortest time that a Rayleigh wave takes to go from pole to pole of a grain.
    pub fn rayleigh_time(&self) -> Result<f64> {
        let (bodies, mut shortest) = (&self.scene.bodies, f64::INFINITY);
        let moves = |&slot: &usize| self.all_fixed || !bodies.is_fixed(slot);
        for slot in (0..bodies.len()).filter(moves) {
            let material = self.scene.materials.get(bodies.materials[slot])?;
            let poisson = material.require(Property::POISSON_RATIO)?;
            let shear = material.require(Property::YOUNG_MODULUS)? / (2.0 * (1.0 + poisson));
            let volume = self.scene.dimensions.volume(bodies.body_radius(slot).as_f64());
            let density = 1.0 / (bodies.velocities[slot].w().as_f64().abs() * volume);
            let radius = bodies.law_radius(slot).as_f64();
            let time = std::f64::consts::PI * radius * (density / shear).sqrt()
                / (0.1631 * poisson + 0.8766);
            shortest = shortest.min(time);
        }
        Ok(shortest)
    }

    /// The sizes and the longest reach, if the periods can hold them.
    pub(super) fn checked_sizes(&self) -> Result<(Sizes<F>, f64)> {
        let sizes = self.sizes()?;
        let longest_reach =
            sizes.reaches.iter().fold(0.0, |longest, reach| reach.as_f64().max(longest));
        self.check_periods(longest_reach).and(Ok((sizes, longest_reach)))
    }

    fn check_periods(&self, reach: f64) -> Result<()> {
        let needed = 2.0 * (self.largest[0] + self.largest[1] + reach);
        let too_short = self
            .scene
            .domain
            .lengths()
            .into_iter()
            .zip(Axis::ALL)
            .find(|&(length, _)| length < needed);
        too_short
            .map_or(Ok(()), |(length, axis)| Err(Error::PeriodTooSmall { axis, length, needed }))
    }
}

impl<F: Float> Dynamics<F> {
    pub fn critical_step(&self, survey: &SizeSummary<'_, F>) -> Result<f64> {
        let contacts =
            survey.shortest(&|pair| single_limit(survey.kernel, pair, REFERENCE_STRAIN))?;
        self.extensions.iter().try_fold(contacts.min(self.mount_limit()), |all, extension| {
            Ok(all.min(extension.critical_step(&self.scene)?))
        })
    }

    /// The step that will be taken next, as far as it can be known before any edits apply.
    pub fn next_step(&self) -> Result<f64> {
        if !self.scene.stale.contains(Stale::SURVEY) && self.contacts.patches == 0 {
            return Ok(self.time_step);
        }
        let survey = SizeSummary::new(self);
        let base = self.step_within(&survey, self.critical_step(&survey)?)?;
        Ok(self.foreseen_step(base, &survey.probes))
    }

    pub(super) fn step_within(&self, survey: &SizeSummary<'_, F>, critical: f64) -> Result<f64> {
        match self.step_choice.fixed {
            Some(time_step) if time_step > critical && !self.step_choice.allow_unstable => {
                Err(Error::TimeStepTooLarge { time_step, critical })
            }
            Some(time_step) => Ok(time_step),
            None if critical.is_finite() => {
                // Shared damping is there to get landings right, so they are resolved as well.
                let safety = if survey.probes.shares_mass { SAFETY } else { LANDING_SAFETY };
                let landing = survey.shortest(&|pair| {
                    survey.probes.landing_limit(survey.kernel, pair, REFERENCE_STRAIN)
                })?;
                let step = (SAFETY * critical).min(safety * landing);
                positive("the time step that the laws need", step)
            }
            None => Ok(STEP_WITHOUT_CONTACTS),
        }
    }

    /// Surveys the scene, and keeps the results if it can be run.
    pub(super) fn apply_survey(&mut self) -> Result<()> {
        let survey = SizeSummary::new(self);
        let (sizes, longest_reach) = survey.checked_sizes()?;
        let base = self.step_within(&survey, self.critical_step(&survey)?)?;
        let SizeSummary { probes, smallest, .. } = survey;
        self.smallest_radius = smallest;
        self.set_base_step(base, probes);
        self.contacts.sizes = sizes;
        self.scene.longest_reach = longest_reach;
        Ok(())
    }
}
