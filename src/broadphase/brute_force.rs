use std::ops::Range;

use super::{Broadphase, Search};
use crate::Float;

/// Tests every pair. It takes `O(n²)` time, and is the reference for other methods.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BruteForce;

impl BruteForce {
    /// It has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl<F: Float> Broadphase<F> for BruteForce {
    fn prepare(&mut self, _: &Search<'_, F>) {}

    fn find(&self, search: &Search<'_, F>, owners: Range<usize>, pairs: &mut Vec<[u32; 2]>) {
        let balls = search.balls();
        for (owner, ball) in balls.iter().enumerate().take(owners.end).skip(owners.start) {
            let near =
                (owner + 1..balls.len()).filter(|&other| search.is_near(ball, &balls[other]));
            pairs.extend(near.map(|other| [owner as u32, other as u32]));
        }
    }
}
