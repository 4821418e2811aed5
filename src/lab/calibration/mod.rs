//! The search for parameters that meet measured targets.

mod report;
mod surface;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub use report::{Calibrated, Progress, Verdict};
use surface::{Surface, Window};

use super::trials::MAX_SEEDS;
use super::{Measurement, Trials};
use crate::error::{finite, positive, within};
use crate::packing::Random;
use crate::{Error, Result};

const MAX_PARAMETERS: f64 = 6.0;
const MAX_ROUNDS: f64 = 20.0;
/// The check at the end has this many times the seeds of a point.
const CHECK: u64 = 2;
/// A range is halved only while a response changes across it by this many standard errors of a
/// point. In a narrower one, the fit would follow the noise.
const SIGNAL: f64 = 8.0;

/// A search for the parameters at which noisy measurements meet their targets.
///
/// Each round measures a spread of points in parallel, each on its own seeds. It fits a quadratic
/// to each measurement, and moves to where the fits come closest to the targets. The range of each
/// parameter is then halved, unless noise would hide its effect. So no single lucky run decides.
/// The best point is measured again on fresh seeds, and that gives the [`Verdict`].
///
/// It suits smooth responses. Where several points meet the targets, it finds one of them. The
/// result does not depend on the number of threads.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Calibration {
    parameters: Vec<Parameter>,
    targets: Vec<Target>,
    rounds: u64,
    seeds: u64,
    first_seed: u64,
}

#[derive(Clone, Debug, PartialEq)]
struct Parameter {
    name: String,
    low: f64,
    high: f64,
}

#[derive(Clone, Debug, PartialEq)]
struct Target {
    name: String,
    value: f64,
    tolerance: f64,
}

/// A measured point, with each parameter from 0 to 1.
#[derive(Clone)]
struct Sample {
    point: Vec<f64>,
    measurements: Vec<Measurement>,
}

type Measure<'a> = &'a (dyn Fn(&[f64], Range<u64>) -> Result<Sample> + Sync);

impl Default for Calibration {
    fn default() -> Self {
        Self { parameters: Vec::new(), targets: Vec::new(), rounds: 4, seeds: 2, first_seed: 0 }
    }
}

impl Calibration {
    /// A search with no parameters or targets yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one of up to six parameters, with its bounds. If they span decades, search the logarithm.
    pub fn parameter(mut self, name: impl Into<String>, low: f64, high: f64) -> Self {
        self.parameters.push(Parameter { name: name.into(), low, high });
        self
    }

    /// Adds a measured `value` to meet. Its `tolerance` is the error that you accept, which also
    /// weighs it against the other targets.
    pub fn target(mut self, name: impl Into<String>, value: f64, tolerance: f64) -> Self {
        self.targets.push(Target { name: name.into(), value, tolerance });
        self
    }

    /// Sets the number of rounds, from 1 to 20. The default is 4. A round measures 5 points for one
    /// parameter, 9 for two, 14 for three and 35 for six.
    pub fn rounds(self, rounds: u64) -> Self {
        Self { rounds, ..self }
    }

    /// Sets the number of seeds at each point. The least, and the default, is 2.
    pub fn seeds_per_point(self, seeds: u64) -> Self {
        Self { seeds, ..self }
    }

    /// Sets the seed from which the runs count up. The default is 0.
    pub fn first_seed(self, seed: u64) -> Self {
        Self { first_seed: seed, ..self }
    }

    /// Searches. `experiment` gets the parameters in order and a range of seeds, and returns one
    /// measurement over those seeds for each target. Its first error ends the search.
    pub fn run(
        &self,
        experiment: impl Fn(&[f64], Range<u64>) -> Result<Vec<Measurement>> + Sync,
    ) -> Result<Calibrated> {
        self.run_observed(experiment, |_| ())
    }

    /// As [`run`](Self::run), and calls `observer` as each point ends, from one thread at a time.
    pub fn run_observed(
        &self,
        experiment: impl Fn(&[f64], Range<u64>) -> Result<Vec<Measurement>> + Sync,
        observer: impl FnMut(Progress<'_>) + Send,
    ) -> Result<Calibrated> {
        let (total, watch) = (self.checked_runs()?, Mutex::new((0, observer)));
        self.search(&|point, seeds| {
            let (parameters, runs) = (self.values_at(point), seeds.end - seeds.start);
            let measurements = experiment(&parameters, seeds)?;
            let misfit = self.checked_misfit(&measurements)?;
            let (done, observer) = &mut *watch.lock().unwrap_or_else(PoisonError::into_inner);
            *done += runs;
            let (done, parameters) = (*done, parameters.as_slice());
            observer(Progress { done, total, parameters, measurements: &measurements, misfit });
            Ok(Sample { point: point.to_vec(), measurements })
        })
    }

    fn search(&self, measure: Measure<'_>) -> Result<Calibrated> {
        let (mut random, mut next_seed) = (Random::new(self.first_seed, 0), self.first_seed);
        let (mut window, mut samples) = (Window::whole(self.parameters.len()), Vec::new());
        let (mut best, mut is_hopeless, mut noise) = (Vec::new(), false, Vec::new());
        for _ in 0..self.rounds {
            let points = window.design(&mut random);
            let round = Trials::run(0..points.len() as u64, |index| {
                let first = next_seed + index * self.seeds;
                measure(&points[index as usize], first..first + self.seeds)
            })?;
            next_seed += points.len() as u64 * self.seeds;
            samples.extend_from_slice(round.outcomes());

            let near: Vec<_> = samples.iter().filter(|it| window.holds(&it.point)).collect();
            let points: Vec<_> = near.iter().map(|sample| sample.point.as_slice()).collect();
            let error =
                |sample: usize, k: usize| self.targets[k].error(&near[sample].measurements[k]);
            let surface = Surface::fit(window, &points, self.targets.len(), error);
            (best, noise) = (surface.best(&mut random), self.noise(&near));
            let is_hindered = |parameter| surface.window.hinders(&best, parameter);
            is_hopeless = surface.responses(&best).iter().any(|error| error.abs() > 1.0)
                && !(0..best.len()).any(is_hindered);
            window = surface.window.about(&best, |parameter| {
                let floors = noise.iter().map(|noise| SIGNAL * noise / (self.seeds as f64).sqrt());
                let mut changes = surface.changes(&best, parameter).into_iter().zip(floors);
                !is_hindered(parameter) && changes.any(|(change, floor)| change > floor)
            });
        }

        let measurements = measure(&best, next_seed..next_seed + CHECK * self.seeds)?.measurements;
        let is_met = |((target, measured), noise): ((&Target, &Measurement), &f64)| {
            let standard_error = noise / (measured.values().len() as f64).sqrt();
            target.error(measured).abs() <= 1.0 + 2.0 * standard_error
        };
        let verdict = if self.targets.iter().zip(&measurements).zip(&noise).all(is_met) {
            Verdict::Reached
        } else if is_hopeless {
            Verdict::OutOfReach
        } else {
            Verdict::Unsettled
        };
        let parameters = self.values_at(&best);
        Ok(Calibrated { request: self.clone(), parameters, measurements, verdict })
    }

    /// The deviation of one run for each target, in tolerances. It is pooled over the points,
    /// since a few seeds say little.
    fn noise(&self, samples: &[&Sample]) -> Vec<f64> {
        let pooled = |(k, target): (usize, &Target)| {
            let all = || samples.iter().map(|sample| &sample.measurements[k]);
            let freedom: usize = all().map(|measured| measured.values().len() - 1).sum();
            let scatter: f64 = all().map(Measurement::scatter).sum();
            (scatter / freedom.max(1) as f64).sqrt() / target.tolerance
        };
        self.targets.iter().enumerate().map(pooled).collect()
    }

    fn values_at(&self, point: &[f64]) -> Vec<f64> {
        let value = |(&Parameter { low, high, .. }, share): (&Parameter, &f64)| {
            (low * (1.0 - share) + high * share).clamp(low, high)
        };
        self.parameters.iter().zip(point).map(value).collect()
    }

    fn misfit(&self, measurements: &[Measurement]) -> f64 {
        let errors = self.targets.iter().zip(measurements).map(|(target, it)| target.error(it));
        (errors.map(|error| error * error).sum::<f64>() / self.targets.len() as f64).sqrt()
    }

    fn checked_misfit(&self, measurements: &[Measurement]) -> Result<f64> {
        let (found, wanted) = (measurements.len(), self.targets.len());
        if found != wanted {
            let cause = format!("it gave {found} measurements for {wanted} targets");
            return Err(Error::invalid_input("a calibration's experiment", cause));
        }
        finite("the misfit", self.misfit(measurements))
    }

    /// The number of runs, if the search makes sense.
    fn checked_runs(&self) -> Result<u64> {
        within("the number of parameters", self.parameters.len() as f64, 1.0, MAX_PARAMETERS)?;
        within("the number of rounds", self.rounds as f64, 1.0, MAX_ROUNDS)?;
        within("the number of seeds at a point", self.seeds as f64, 2.0, MAX_SEEDS / CHECK as f64)?;
        if self.targets.is_empty() {
            return Err(Error::invalid_input("a calibration", "it has no target"));
        }
        for Parameter { name, low, high } in &self.parameters {
            positive(&format!("the upper bound of {name} less its lower bound"), high - low)?;
        }
        for Target { name, value, tolerance } in &self.targets {
            finite(&format!("the target for {name}"), *value)?;
            positive(&format!("the tolerance of {name}"), *tolerance)?;
        }
        let points = Window::point_count(self.parameters.len()) as u64;
        let runs = (self.rounds * points + CHECK) * self.seeds;
        if self.first_seed.checked_add(runs).is_none() {
            let requirement = format!("low enough for {runs} seeds to follow it");
            return Err(Error::invalid_value(
                "the first seed",
                self.first_seed as f64,
                requirement,
            ));
        }
        Ok(runs)
    }
}

impl Target {
    /// In tolerances.
    fn error(&self, measured: &Measurement) -> f64 {
        (measured.mean() - self.value) / self.tolerance
    }
}
