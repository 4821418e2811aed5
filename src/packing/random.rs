use std::f64::consts::TAU;

use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};

use crate::geometry::Aabb;

/// 2⁶⁴ over the golden ratio.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// A seeded source of numbers that is the same on every platform.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Random {
    pub generator: Pcg64Mcg,
    pub quantile: u64,
}

impl Random {
    /// Each `stream` of a seed gives other numbers.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut generator = Pcg64Mcg::seed_from_u64(seed ^ stream.wrapping_mul(GOLDEN));
        Self { quantile: generator.next_u64(), generator }
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        to_unit(self.generator.next_u64())
    }

    /// The golden-ratio sequence, of which every stretch covers `[0, 1)` evenly. Independent draws
    /// would miss a grading badly, because a few coarse grains hold much of its mass.
    pub fn next_quantile(&mut self) -> f64 {
        self.quantile = self.quantile.wrapping_add(GOLDEN);
        to_unit(self.quantile)
    }

    #[inline]
    pub fn point_in(&mut self, bounds: &Aabb) -> Vector3<f64> {
        let (min, max) = (bounds.min(), bounds.max());
        let mut along = |k: usize| min[k] + (max[k] - min[k]) * self.unit();
        Vector3::new(along(0), along(1), along(2))
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Uniform over all rotations.
    pub fn rotation(&mut self) -> UnitQuaternion<f64> {
        let (share, first, second) = (self.unit(), TAU * self.unit(), TAU * self.unit());
        let (a, b) = (share.sqrt(), (1.0 - share).sqrt());
        let turn =
            Quaternion::new(a * first.cos(), a * first.sin(), b * second.cos(), b * second.sin());
        UnitQuaternion::new_normalize(turn)
    }
}

#[inline]
fn to_unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}
