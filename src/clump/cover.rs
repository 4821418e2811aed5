//! Chooses the few balls that together hold the most points.

use nalgebra::Vector3;

use crate::geometry::Ball;

/// The most rounds in which every chosen ball is offered for exchange.
const ROUNDS: usize = 4;
/// Rounds are fewer where they would take more exchanges than this.
const EXCHANGES: usize = 600;

/// The points that a ball holds, as the non-zero words of a bit set with their places.
struct Held(Vec<(usize, u64)>);

impl Held {
    fn new(ball: &Ball, points: &[Vector3<f64>]) -> Self {
        let (center, squared) = (ball.center(), ball.radius().powi(2));
        let holds = |p: &Vector3<f64>| {
            (p.x - center.x).powi(2) + (p.y - center.y).powi(2) + (p.z - center.z).powi(2) < squared
        };
        let word = |chunk: &[_]| chunk.iter().fold(0, |bits, p| bits << 1 | u64::from(holds(p)));
        Self(points.chunks(64).map(word).enumerate().filter(|&(_, bits)| bits != 0).collect())
    }

    /// How many of its points are not yet covered.
    fn gain(&self, covered: &[u64]) -> u32 {
        self.0.iter().map(|&(place, bits)| (bits & !covered[place]).count_ones()).sum()
    }
}

/// At most `count` of the candidates: taken greedily, then exchanged one at a time for better
/// ones. There are fewer if no further candidate holds a new point.
pub(super) fn choose(candidates: &[Ball], points: &[Vector3<f64>], count: usize) -> Vec<Ball> {
    let held: Vec<_> = candidates.iter().map(|ball| Held::new(ball, points)).collect();
    let covered_by = |chosen: &[usize]| {
        let mut covered = vec![0; points.len().div_ceil(64)];
        for &(place, bits) in chosen.iter().flat_map(|&index| &held[index].0) {
            covered[place] |= bits;
        }
        covered
    };
    let best_addition = |covered: &[u64]| {
        let gains = held.iter().map(|points| points.gain(covered)).enumerate();
        gains.max_by_key(|&(_, gain)| gain).filter(|&(_, gain)| gain > 0)
    };
    let mut chosen = Vec::new();
    for round in 0..=ROUNDS.min(EXCHANGES / count) {
        if round > 0 {
            for _ in 0..chosen.len() {
                chosen.remove(0);
                chosen.extend(best_addition(&covered_by(&chosen)).map(|(index, _)| index));
            }
        }
        while chosen.len() < count
            && let Some((index, _)) = best_addition(&covered_by(&chosen))
        {
            chosen.push(index);
        }
    }
    chosen.into_iter().map(|index| candidates[index]).collect()
}
