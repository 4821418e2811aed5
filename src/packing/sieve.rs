use serde::{Deserialize, Serialize};

use crate::error::{positive, within};
use crate::sorting::Arrange;
use crate::{Error, Result};

/// A grading: the share of the mass that passes each size of sieve.
///
/// Between its points the share is linear in the logarithm of the size, as on a grading chart.
///
/// ```
/// use grainfall::packing::SieveCurve;
///
/// let gravel = SieveCurve::from_coefficients(0.0124, 1.536, 0.90)?;
/// assert!((gravel.uniformity()? - 1.536).abs() < 1e-12);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<(f64, f64)>", into = "Vec<(f64, f64)>")]
pub struct SieveCurve {
    points: Vec<(f64, f64)>,
}

impl SieveCurve {
    /// The curve through two or more points `(size in m, share passing from 0 to 1)`, in any order.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut points: Vec<_> = points.into_iter().collect();
        for &(size, passing) in &points {
            positive("a sieve's size", size)?;
            within("the share passing a sieve", passing, 0.0, 1.0)?;
        }
        points.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let refuse = |cause: String| Err(Error::invalid_input("sieve curve", cause));
        if points.len() < 2 {
            return refuse(format!("it needs two sieves or more, but has {}", points.len()));
        }
        for (fine, coarse) in points.iter().zip(&points[1..]) {
            if fine.0 == coarse.0 {
                return refuse(format!("the size {:?} m is there twice", fine.0));
            }
            if fine.1 > coarse.1 {
                return refuse(format!("less passes {:?} m than {:?} m", coarse.0, fine.0));
            }
        }
        if points[0].1 == points[points.len() - 1].1 {
            return refuse("no mass lies between its finest sieve and its coarsest".into());
        }
        Ok(Self { points })
    }

    /// A curve with the median size `d50` in m, the coefficient of uniformity `Cu = d60/d10` and
    /// the coefficient of curvature `Cc = d30²/(d10 d60)`, which must lie between `1/Cu` and `Cu`.
    ///
    /// Many curves have these three. This one is two straight lines on the chart that meet at d30.
    pub fn from_coefficients(d50: f64, uniformity: f64, curvature: f64) -> Result<Self> {
        positive("d50", d50)?;
        if !(uniformity > 1.0 && uniformity <= 1e6) {
            return Err(Error::invalid_value("Cu", uniformity, "above 1 and at most 1e6"));
        }
        if !(curvature > 1.0 / uniformity && curvature < uniformity) {
            let requirement = format!("between 1/Cu and Cu, which is {uniformity:?}");
            return Err(Error::invalid_value("Cc", curvature, requirement));
        }
        let d30_over_d10 = (uniformity * curvature).sqrt();
        let d60_over_d30 = uniformity / d30_over_d10;
        let d30 = d50 / d60_over_d30.powf(2.0 / 3.0);
        let (d0, d100) = (d30 / d30_over_d10.powf(1.5), d30 * d60_over_d30.powf(7.0 / 3.0));
        Self::new([(d0, 0.0), (d30, 0.3), (d100, 1.0)])
    }

    /// The exact, stepped curve of a sample, from each grain's `(size in m, mass in any unit)`.
    pub fn of_sample(grains: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut grains: Vec<_> = grains.into_iter().collect();
        if grains.is_empty() {
            return Err(Error::invalid_input("sample", "it has no grains"));
        }
        for &(size, mass) in &grains {
            positive("a grain's size", size)?;
            positive("a grain's mass", mass)?;
        }
        grains.arrange_by(|a, b| a.0.total_cmp(&b.0));
        let (mut points, mut passed) = (Vec::<(f64, f64)>::new(), 0.0);
        for equals in grains.chunk_by(|a, b| a.0 == b.0) {
            let size = equals[0].0;
            if points.last().is_none_or(|last| last.0 < size.next_down()) {
                points.push((size.next_down(), passed));
            }
            passed += equals.iter().map(|grain| grain.1).sum::<f64>();
            points.push((size, passed));
        }
        positive("a sample's mass", passed)?;
        Self::new(points.into_iter().map(|(size, mass)| (size, mass / passed)))
    }

    /// The grading of what is left when all below `min` and above `max` is sieved off.
    pub fn between(&self, min: f64, max: f64) -> Result<Self> {
        let (low, high) = (self.passing(min)?, self.passing(max)?);
        if low >= high {
            let cause = format!("no mass lies from {min:?} m up to {max:?} m");
            return Err(Error::invalid_input("sieve curve", cause));
        }
        let inner = self.points.iter().filter(|point| min < point.0 && point.0 < max);
        let rescaled = inner.map(|&(size, passing)| (size, (passing - low) / (high - low)));
        Self::new(rescaled.chain([(min, 0.0), (max, 1.0)]))
    }

    /// The points `(size, share passing)`, finest first.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// The share of the mass that passes `size`. Beyond an end that is not at 0 or 1 it is unknown.
    pub fn passing(&self, size: f64) -> Result<f64> {
        let (first, last) = self.ends();
        let low = if first.1 == 0.0 { 0.0 } else { first.0 };
        let high = if last.1 == 1.0 { f64::INFINITY } else { last.0 };
        within("a size on this sieve curve", positive("a sieve's size", size)?, low, high)?;
        Ok(match self.points.partition_point(|point| point.0 <= size) {
            0 => first.1,
            next if next == self.points.len() => last.1,
            next => {
                let (fine, coarse) = (self.points[next - 1], self.points[next]);
                let along = log_ratio(size, fine.0) / log_ratio(coarse.0, fine.0);
                (fine.1 + (coarse.1 - fine.1) * along).min(coarse.1)
            }
        })
    }

    /// The smallest size that the given share of the mass passes, in m: d10 at 0.1.
    pub fn size_at(&self, passing: f64) -> Result<f64> {
        let (first, last) = self.ends();
        within("a share passing on this sieve curve", passing, first.1, last.1)?;
        Ok(match self.points.partition_point(|point| point.1 < passing) {
            0 => first.0,
            next => {
                let (fine, coarse) = (self.points[next - 1], self.points[next]);
                let along = (passing - fine.1) / (coarse.1 - fine.1);
                fine.0.powf(1.0 - along) * coarse.0.powf(along)
            }
        })
    }

    /// The median size by mass, in m.
    pub fn d50(&self) -> Result<f64> {
        self.size_at(0.5)
    }

    /// The coefficient of uniformity, `Cu = d60/d10`.
    pub fn uniformity(&self) -> Result<f64> {
        Ok(self.size_at(0.6)? / self.size_at(0.1)?)
    }

    /// The coefficient of curvature, `Cc = d30²/(d10 d60)`.
    pub fn curvature(&self) -> Result<f64> {
        let d30 = self.size_at(0.3)?;
        Ok(d30 / self.size_at(0.1)? * (d30 / self.size_at(0.6)?))
    }

    pub(super) fn ends(&self) -> ((f64, f64), (f64, f64)) {
        (self.points[0], self.points[self.points.len() - 1])
    }
}

/// `ln(large/small)`, which is above zero even for neighbouring floats.
pub(super) fn log_ratio(large: f64, small: f64) -> f64 {
    if large < 2.0 * small { ((large - small) / small).ln_1p() } else { large.ln() - small.ln() }
}

impl TryFrom<Vec<(f64, f64)>> for SieveCurve {
    type Error = Error;

    fn try_from(points: Vec<(f64, f64)>) -> Result<Self> {
        Self::new(points)
    }
}

impl From<SieveCurve> for Vec<(f64, f64)> {
    fn from(curve: SieveCurve) -> Self {
        curve.points
    }
}
