//! Runs over seeds, and their statistics.

use std::fmt;
use std::ops::Range;

use rayon::prelude::*;

use crate::error::{finite, within};
use crate::{Error, Result};

pub(super) const MAX_SEEDS: f64 = 1e6;

/// The outcomes of one experiment, one for each seed.
#[derive(Clone, Debug, PartialEq)]
pub struct Trials<T>(Vec<T>);

impl<T> Trials<T> {
    /// Runs `trial` for each of up to a million seeds, in parallel on the rayon pool of the caller.
    /// If any fail, the error is that of the lowest seed.
    pub fn run(seeds: Range<u64>, trial: impl Fn(u64) -> Result<T> + Sync) -> Result<Self>
    where
        T: Send,
    {
        let count = seeds.end.saturating_sub(seeds.start);
        within("the number of seeds", count as f64, 1.0, MAX_SEEDS)?;
        let outcomes: Vec<_> = seeds.into_par_iter().map(&trial).collect();
        outcomes.into_iter().collect::<Result<_>>().map(Self)
    }

    /// The outcomes, in the order of the seeds. There is at least one.
    pub fn outcomes(&self) -> &[T] {
        &self.0
    }

    /// Derives something from each outcome, such as a fit.
    pub fn map<U>(&self, derive: impl FnMut(&T) -> Result<U>) -> Result<Trials<U>> {
        self.0.iter().map(derive).collect::<Result<_>>().map(Trials)
    }

    /// One quantity over all the seeds. It must be finite.
    pub fn measure(&self, quantity: impl FnMut(&T) -> f64) -> Result<Measurement> {
        Measurement::new(self.0.iter().map(quantity))
    }
}

/// Repeated values of one quantity. It displays as `mean ± deviation`, to the precision asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement(Vec<f64>);

impl Measurement {
    /// From one or more finite values.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let values = values.into_iter().map(|value| finite("a measured value", value));
        let measurement = Self(values.collect::<Result<_>>()?);
        if measurement.0.is_empty() {
            return Err(Error::invalid_input("a measurement", "it has no values"));
        }
        finite("the scatter of a measurement", measurement.scatter()).and(Ok(measurement))
    }

    /// The values.
    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// Their mean.
    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The sample standard deviation: how far one run is from the mean. One value has none.
    pub fn deviation(&self) -> Option<f64> {
        (self.0.len() > 1).then(|| (self.scatter() / (self.0.len() - 1) as f64).sqrt())
    }

    /// The deviation over the root of the number of values: how far the mean is from the truth.
    pub fn standard_error(&self) -> Option<f64> {
        Some(self.deviation()? / (self.0.len() as f64).sqrt())
    }

    /// The sum of the squared distances from the mean.
    pub(super) fn scatter(&self) -> f64 {
        let mean = self.mean();
        self.0.iter().map(|value| (value - mean).powi(2)).sum()
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mean().fmt(f)?;
        let Some(deviation) = self.deviation() else { return Ok(()) };
        match f.precision() {
            Some(digits) => write!(f, " ± {deviation:.digits$}"),
            None => write!(f, " ± {deviation}"),
        }
    }
}
