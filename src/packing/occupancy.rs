//! A bit for each small cube of space, set once no sphere can have its centre there.
//!
//! Late in random addition nearly every throw fails. This turns most away with one read of memory,
//! and never one that would have landed.

use nalgebra::Vector3;

use crate::geometry::{Aabb, Ball};

/// Beyond this the spheres are too sparse, or too unequal, for the bits to pay.
const BITS_PER_SPHERE: f64 = 1024.0;

pub(super) struct OccupancyMask {
    origin: Vector3<f64>,
    /// The radius of the smallest sphere to come, which is two cubes.
    radius: f64,
    cubes: [usize; 3],
    is_flat: bool,
    /// A word is 64 cubes along x, and words run along y, so that a ball marks few cache lines.
    words: Vec<u64>,
}

impl OccupancyMask {
    pub fn new(bounds: &Aabb, radius: f64, spheres: usize) -> Option<Self> {
        let cubes = bounds.size().map(|length| (2.0 * length / radius).floor() + 1.0);
        let words = (cubes.x / 64.0).ceil() * cubes.y * cubes.z;
        (64.0 * words <= BITS_PER_SPHERE * spheres as f64).then(|| Self {
            origin: bounds.min(),
            radius,
            cubes: cubes.map(|count| count as usize).into(),
            is_flat: bounds.size().z == 0.0,
            words: vec![0; words as usize],
        })
    }

    #[inline]
    fn in_cubes(&self, point: Vector3<f64>) -> [f64; 3] {
        ((point - self.origin) * (2.0 / self.radius)).into()
    }

    #[inline]
    fn word(&self, x: usize, y: usize, z: usize) -> usize {
        (x / 64 * self.cubes[2] + z) * self.cubes[1] + y
    }

    /// A point out of bounds, where no sphere may be, counts as the nearest one within.
    #[inline]
    pub fn covers(&self, point: Vector3<f64>) -> bool {
        let point = self.in_cubes(point);
        let cube = |k: usize| (point[k] as usize).min(self.cubes[k] - 1);
        self.words[self.word(cube(0), cube(1), cube(2))] >> (cube(0) % 64) & 1 != 0
    }

    /// Marks the cubes that lie wholly too near to `ball`.
    pub fn add(&mut self, ball: Ball) {
        let (center, range) =
            (self.in_cubes(ball.center()), 2.0 * ball.radius() / self.radius + 2.0);
        let cubes = self.cubes;
        let span =
            |k: usize| (center[k] - range) as usize..((center[k] + range) as usize).min(cubes[k]);
        let farthest =
            |k: usize, cube: usize| ((cube as f64 + 0.5 - center[k]).abs() + 0.5).powi(2);
        for z in span(2) {
            let in_layer = range * range - if self.is_flat { 0.0 } else { farthest(2, z) };
            for y in span(1).filter(|&y| farthest(1, y) < in_layer) {
                let half = (in_layer - farthest(1, y)).sqrt();
                let mut x = (center[0] - half + 1.0) as usize;
                let end = ((center[0] + half) as usize).min(cubes[0]);
                while x < end {
                    let (count, word) = ((end - x).min(64 - x % 64), self.word(x, y, z));
                    self.words[word] |= u64::MAX >> (64 - count) << (x % 64);
                    x += count;
                }
            }
        }
    }
}
