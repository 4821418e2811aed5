//! What a calibration tells its user.

use std::fmt;

use super::Calibration;
use crate::lab::Measurement;

/// A point that a [`Calibration`] has just measured.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The runs that have ended, counting each seed.
    pub done: u64,
    /// The runs of the whole search.
    pub total: u64,
    /// The point's parameters.
    pub parameters: &'a [f64],
    /// What was measured there.
    pub measurements: &'a [Measurement],
    /// Its [misfit](Calibrated::misfit).
    pub misfit: f64,
}

/// Whether a calibration met its targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// On fresh seeds, each mean is within its tolerance plus two standard errors of its target.
    Reached,
    /// Fresh seeds miss a target, and so does the best point of the fitted responses: the bounds
    /// are too narrow, the targets conflict, or the model cannot give them.
    OutOfReach,
    /// Fresh seeds miss a target, but the search had not come to rest. Give it more rounds or seeds.
    Unsettled,
}

/// The result of a [`Calibration`]. It displays as a short report.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the targets may not have been reached"]
pub struct Calibrated {
    pub(super) request: Calibration,
    pub(super) parameters: Vec<f64>,
    pub(super) measurements: Vec<Measurement>,
    pub(super) verdict: Verdict,
}

impl Calibrated {
    /// The best parameters, in the order in which they were declared.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// What they give, on seeds that the search did not use, in the order of the targets.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// The root mean square of `(mean - target) / tolerance` over those measurements.
    pub fn misfit(&self) -> f64 {
        self.request.misfit(&self.measurements)
    }

    /// Whether that is good enough, and if not, why.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }
}

impl fmt::Display for Calibrated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.verdict {
            Verdict::Reached => "reached",
            Verdict::OutOfReach => "out of reach within the bounds",
            Verdict::Unsettled => "not reached; try more rounds or seeds",
        };
        write!(f, "{verdict}, with a misfit of {:.2}", self.misfit())?;
        for (parameter, value) in self.request.parameters.iter().zip(&self.parameters) {
            let (name, span) = (&parameter.name, parameter.high - parameter.low);
            write!(f, "\n  {name} = {value:.*}", decimals(span) + 1)?;
            for (bound, side) in [(parameter.low, "lower"), (parameter.high, "upper")] {
                if (value - bound).abs() < 1e-6 * span {
                    write!(f, ", at its {side} bound")?;
                }
            }
        }
        for (target, measured) in self.request.targets.iter().zip(&self.measurements) {
            let (name, value, digits) = (&target.name, target.value, decimals(target.tolerance));
            write!(f, "\n  {name}: {measured:.digits$}, for a target of {value:.digits$}")?;
        }
        Ok(())
    }
}

/// The decimals that show two digits of `scale`.
fn decimals(scale: f64) -> usize {
    (1.0 - scale.log10().floor()).max(0.0) as usize
}
