use serde::{Deserialize, Serialize};

use super::sieve::log_ratio;
use super::{Packing, Random, SieveCurve};
use crate::error::{at_most, positive, within};
use crate::{Error, Result};

/// A bell curve is tabulated in this many steps, which keeps its moments within about 10⁻⁵.
const BELL_STEPS: usize = 2048;
const MAX_DISCRETE: usize = 10_000;

/// A distribution of grain diameters, in m. A clump's is that of the sphere, or disc, of equal
/// volume.
///
/// All but [`sieve`](Self::sieve) and [`discrete`](Self::discrete) are by number of grains. Draws are spread evenly over the
/// distribution rather than independent, so that even a small sample follows it closely.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Law", into = "Law")]
pub struct Sizes(Law);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Law {
    Uniform {
        min: f64,
        max: f64,
    },
    Gaussian {
        mean: f64,
        deviation: f64,
        min: f64,
        max: f64,
    },
    LogNormal {
        median: f64,
        sigma: f64,
        min: f64,
        max: f64,
    },
    Sieve(SieveCurve),
    /// Each diameter, ascending, with its share of the mass.
    Discrete(Vec<(f64, f64)>),
}

impl Sizes {
    /// One diameter.
    pub fn fixed(diameter: f64) -> Result<Self> {
        Self::uniform(diameter, diameter)
    }

    /// Every diameter from `min` to `max` is as likely.
    pub fn uniform(min: f64, max: f64) -> Result<Self> {
        Law::Uniform { min, max }.try_into()
    }

    /// The part from `min` to `max` of a Gaussian with this `mean` and standard `deviation`.
    pub fn gaussian(mean: f64, deviation: f64, min: f64, max: f64) -> Result<Self> {
        Law::Gaussian { mean, deviation, min, max }.try_into()
    }

    /// The part from `min` to `max` of the distribution in which `ln d` is Gaussian, with mean
    /// `ln median` and standard deviation `sigma`.
    pub fn log_normal(median: f64, sigma: f64, min: f64, max: f64) -> Result<Self> {
        Law::LogNormal { median, sigma, min, max }.try_into()
    }

    /// Diameters whose mass follows the curve, which must run from 0 to 1:
    /// [`SieveCurve::between`] cuts off the pan and the oversize.
    pub fn sieve(curve: SieveCurve) -> Result<Self> {
        Law::Sieve(curve).try_into()
    }

    /// A few diameters, each with its share of the mass: `[(0.001, 0.3), (0.004, 0.7)]`. Only the
    /// ratios of the shares matter. There may be up to 10,000.
    pub fn discrete(shares: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        Law::Discrete(shares.into_iter().take(MAX_DISCRETE + 1).collect()).try_into()
    }

    /// The diameters of `count` spheres, at most [`Packing::MAX_GRAINS`].
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<f64>> {
        at_most("the number of grains", count, Packing::MAX_GRAINS)?;
        let (table, mut random) = (self.table(3), Random::new(seed, 0));
        let mut sample: Vec<_> = (0..count).map(|_| table.at(random.next_quantile())).collect();
        random.shuffle(&mut sample);
        Ok(sample)
    }

    /// The distribution by number, for grains whose mass goes as the diameter to `power`.
    pub(super) fn table(&self, power: i32) -> Table {
        let power = f64::from(power);
        match self.0 {
            Law::Uniform { min, max } => Table::new([(min, max, 1.0)], None),
            Law::Gaussian { mean, deviation, min, max } => {
                let size = |z: f64| (mean + deviation * z).clamp(min, max);
                bell((min - mean) / deviation, (max - mean) / deviation, size)
            }
            Law::LogNormal { median, sigma, min, max } => {
                let size = |z: f64| (median * (sigma * z).exp()).clamp(min, max);
                bell((min / median).ln() / sigma, (max / median).ln() / sigma, size)
            }
            Law::Discrete(ref shares) => Table::new(
                shares.iter().map(|&(size, mass)| (size, size, mass * size.powf(-power))),
                None,
            ),
            Law::Sieve(ref curve) => {
                let classes = curve.points().windows(2).map(|pair| {
                    let ((fine, below), (coarse, above)) = (pair[0], pair[1]);
                    let span = power * log_ratio(coarse, fine);
                    (fine, coarse, (above - below) * fine.powf(-power) * -(-span).exp_m1() / span)
                });
                Table::new(classes, Some(power))
            }
        }
    }
}

/// The standard Gaussian from `low` to `high`, as far as it has any weight, mapped by `size`.
fn bell(low: f64, high: f64, size: impl Fn(f64) -> f64) -> Table {
    let (low, high) = (low.max(-8.0), high.min(8.0));
    let edge = |step: f64| low + (high - low) * step / BELL_STEPS as f64;
    let class = |step: f64| {
        (size(edge(step)), size(edge(step + 1.0)), (-0.5 * edge(step + 0.5).powi(2)).exp())
    };
    Table::new((0..BELL_STEPS).map(|step| class(step as f64)), None)
}

impl TryFrom<Law> for Sizes {
    type Error = Error;

    fn try_from(mut law: Law) -> Result<Self> {
        let diameter = |name: &str, value| within(name, positive(name, value)?, 1e-30, 1e30);
        let (min, max) = match law {
            Law::Uniform { min, max }
            | Law::Gaussian { min, max, .. }
            | Law::LogNormal { min, max, .. } => (min, max),
            Law::Discrete(ref mut shares) => {
                at_most("the number of diameters", shares.len(), MAX_DISCRETE)?;
                for &(size, mass) in &*shares {
                    diameter("a diameter", size)?;
                    within("a diameter's share of the mass", mass, 0.0, 1e30)?;
                }
                within(
                    "the sum of the shares of the mass",
                    shares.iter().map(|it| it.1).sum(),
                    1e-30,
                    1e35,
                )?;
                shares.sort_by(|a, b| a.0.total_cmp(&b.0));
                (shares[0].0, shares[shares.len() - 1].0)
            }
            Law::Sieve(ref curve) => {
                let (first, last) = curve.ends();
                if first.1 > 0.0 || last.1 < 1.0 {
                    let cause = format!(
                        "it runs from {:?} to {:?}, so some of the mass has no size; \
                         add sieves at 0 and 1, or cut that mass off with `between({:?}, {:?})`",
                        first.1, last.1, first.0, last.0
                    );
                    return Err(Error::invalid_input("sieve curve", cause));
                }
                (first.0, last.0)
            }
        };
        diameter("the smallest diameter", min)?;
        within("the largest diameter", max, min, 1e30)?;
        let deviations_off = match law {
            Law::Gaussian { mean, deviation, .. } => {
                diameter("the mean diameter", mean)?;
                (mean.clamp(min, max) - mean) / positive("the standard deviation", deviation)?
            }
            Law::LogNormal { median, sigma, .. } => {
                diameter("the median diameter", median)?;
                (median.clamp(min, max) / median).ln() / positive("sigma", sigma)?
            }
            _ => 0.0,
        };
        if deviations_off.abs() > 6.0 {
            let cause = format!("{min:?} to {max:?} m is over six deviations from the middle");
            return Err(Error::invalid_input("the range of diameters", cause));
        }
        Ok(Self(law))
    }
}

impl From<Sizes> for Law {
    fn from(sizes: Sizes) -> Self {
        sizes.0
    }
}

/// Classes of diameters, for drawing by inversion.
pub(super) struct Table {
    /// The ends of each class, and the weight of all classes up to and with it.
    classes: Vec<(f64, f64, f64)>,
    /// Within a class the density goes as `d^-(power + 1)`; with `None` it is flat.
    power: Option<f64>,
}

impl Table {
    fn new(classes: impl IntoIterator<Item = (f64, f64, f64)>, power: Option<f64>) -> Self {
        let mut total = 0.0;
        let classes =
            classes.into_iter().filter(|class| class.2 > 0.0).map(|(low, high, weight)| {
                total += weight;
                (low, high, total)
            });
        Self { classes: classes.collect(), power }
    }

    pub fn smallest(&self) -> f64 {
        self.classes[0].0
    }

    pub fn largest(&self) -> f64 {
        self.classes[self.classes.len() - 1].1
    }

    /// The diameter that the share `quantile` of the grains is below.
    pub fn at(&self, quantile: f64) -> f64 {
        let last = self.classes.len() - 1;
        let weight = quantile * self.classes[last].2;
        let index = self.classes.partition_point(|class| class.2 <= weight).min(last);
        let before = if index == 0 { 0.0 } else { self.classes[index - 1].2 };
        let (low, high, after) = self.classes[index];
        let along = (weight - before) / (after - before);
        let diameter = match self.power {
            Some(power) => {
                low * (1.0 - along * (1.0 - (low / high).powf(power))).powf(-1.0 / power)
            }
            None => low + (high - low) * along,
        };
        diameter.max(low).min(high)
    }

    /// The mean of the diameter to the `power` that the table was made for.
    pub fn moment(&self, power: i32) -> f64 {
        let (mut sum, mut before) = (0.0, 0.0);
        for &(low, high, after) in &self.classes {
            let mean = match self.power {
                _ if high < low * (1.0 + 1e-6) => (0.5 * (low + high)).powi(power),
                Some(power) => {
                    power * log_ratio(high, low) / (low.powf(-power) - high.powf(-power))
                }
                None => {
                    (high.powi(power + 1) - low.powi(power + 1))
                        / (f64::from(power + 1) * (high - low))
                }
            };
            sum += mean * (after - std::mem::replace(&mut before, after));
        }
        sum / before
    }

    /// An upper bound on the mean of the diameter to `power`.
    pub fn moment_bound(&self, power: i32) -> f64 {
        // The steps halve toward the coarse end, where a few grains may hold most of the mass.
        let upper = |step: i32| self.at(1.0 - 0.5f64.powf(f64::from(step) / 4.0)).powi(power);
        let share = |step: i32| 0.5f64.powf(f64::from(step) / 4.0);
        (1..=200).map(|step| upper(step) * (share(step - 1) - share(step))).sum()
    }
}
