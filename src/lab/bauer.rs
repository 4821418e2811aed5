//! Bauer's law of compression.

use super::least_squares::{dot, solve};
use crate::error::positive;
use crate::sorting::Arrange;
use crate::{Error, Result};

/// The exponents that are searched, in this many steps that are then refined.
const EXPONENTS: [f64; 2] = [0.02, 3.0];
const STEPS: u32 = 40;

/// Bauer's law `e = e₀ exp(-(3 p / h_s)ⁿ)` for the void ratio `e` at the mean stress `p`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bauer {
    /// `e₀`, the void ratio at no stress.
    pub initial_void_ratio: f64,
    /// The granular hardness `h_s`, in Pa.
    pub hardness: f64,
    /// `n`. Hertzian grains that do not rearrange give about 2/3.
    pub exponent: f64,
    /// The root mean square error of the fit in `ln e`.
    pub residual: f64,
}

impl Bauer {
    /// The least-squares fit in `ln e` to points `(p in Pa, e)` at four or more pressures.
    ///
    /// It is an error if the void ratio does not fall, or no `n` from 0.02 to 3 fits best.
    pub fn fit(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let logarithm = |(pressure, voids)| {
            Ok((positive("a pressure", pressure)?, positive("a void ratio", voids)?.ln()))
        };
        let mut points = points.into_iter().map(logarithm).collect::<Result<Vec<_>>>()?;
        points.arrange_by(|a, b| b.0.total_cmp(&a.0));
        let refusal = |cause| Error::invalid_input("the fit of Bauer's law", cause);
        if points.chunk_by(|a, b| a.0 == b.0).count() < 4 {
            return Err(refusal("it needs four different pressures"));
        }
        let highest = points[0].0;
        // At a given exponent the law is a straight line.
        let line = |exponent: f64| {
            let row = |&(pressure, value): &(f64, f64)| {
                (vec![1.0, -(pressure / highest).powf(exponent)], value)
            };
            let rows: Vec<_> = points.iter().map(row).collect();
            let weights = solve(&rows);
            let errors = rows.iter().map(|(terms, value)| (dot(terms, &weights) - value).powi(2));
            ((errors.sum::<f64>() / rows.len() as f64).sqrt(), weights)
        };
        let ([mut low, mut high], mut exponent) = (EXPONENTS, 0.0);
        while high - low > 1e-9 {
            let step = (high - low) / f64::from(STEPS);
            let tried = (0..=STEPS).map(|k| low + step * f64::from(k)).map(|n| (line(n).0, n));
            exponent = tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(low, |best| best.1);
            (low, high) = ((exponent - step).max(low), (exponent + step).min(high));
        }
        let (residual, weights) = line(exponent);
        if weights[1] < 1e-12 {
            return Err(refusal("the void ratio does not fall as the pressure rises"));
        }
        if EXPONENTS.iter().any(|end| (exponent - end).abs() < 1e-6) {
            return Err(refusal("the curve has another shape: no exponent from 0.02 to 3 is best"));
        }
        Ok(Self {
            initial_void_ratio: positive("Bauer's void ratio", weights[0].exp())?,
            hardness: positive(
                "Bauer's hardness",
                3.0 * highest / weights[1].powf(1.0 / exponent),
            )?,
            exponent,
            residual,
        })
    }

    /// The void ratio at `pressure`, in Pa. A tension counts as no stress.
    pub fn void_ratio(&self, pressure: f64) -> f64 {
        let load = 3.0 * pressure.max(0.0) / self.hardness;
        self.initial_void_ratio * (-load.powf(self.exponent)).exp()
    }
}
