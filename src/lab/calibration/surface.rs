//! A box in the space of parameters, and quadratic responses fitted inside it.
//!
//! Each parameter runs from 0 to 1 between its bounds. A response is an error in tolerances.

use crate::lab::least_squares::{dot, solve};
use crate::packing::Random;

/// Round-off in a coordinate.
const SLACK: f64 = 1e-9;
/// The random starts and the most moves in a search of the fitted responses.
const STARTS: usize = 500;
const MOVES: usize = 20_000;

/// The lowest and the highest value of each parameter.
#[derive(Clone)]
pub(super) struct Window(Vec<[f64; 2]>);

impl Window {
    pub fn whole(parameters: usize) -> Self {
        Self(vec![[0.0, 1.0]; parameters])
    }

    /// The points of a round: the terms of a quadratic, and some to spare.
    pub fn point_count(parameters: usize) -> usize {
        (parameters + 1) * (parameters + 2) / 2 + parameters + 1
    }

    /// A Latin hypercube: each parameter takes evenly spaced values, its ends included.
    pub fn design(&self, random: &mut Random) -> Vec<Vec<f64>> {
        let count = Self::point_count(self.0.len());
        let mut points = vec![Vec::new(); count];
        for [low, high] in &self.0 {
            random.shuffle(&mut points);
            for (level, point) in points.iter_mut().enumerate() {
                point.push(low + (high - low) * level as f64 / (count - 1) as f64);
            }
        }
        points
    }

    pub fn holds(&self, point: &[f64]) -> bool {
        self.0.iter().zip(point).all(|([low, high], x)| (low - SLACK..=high + SLACK).contains(x))
    }

    /// Whether a side of the window, and no bound, keeps this parameter from going further.
    pub fn hinders(&self, point: &[f64], parameter: usize) -> bool {
        let is_inner = |end: f64| (SLACK..1.0 - SLACK).contains(&end);
        self.0[parameter]
            .into_iter()
            .any(|end| is_inner(end) && (point[parameter] - end).abs() < SLACK)
    }

    /// A window about `point`, half as wide in the parameters that `narrows` picks.
    pub fn about(&self, point: &[f64], narrows: impl Fn(usize) -> bool) -> Self {
        let range = |(parameter, [low, high]): (usize, &[f64; 2])| {
            let width = (high - low) * if narrows(parameter) { 0.5 } else { 1.0 };
            let low = (point[parameter] - 0.5 * width).min(1.0 - width).max(0.0);
            [low, low + width]
        };
        Self(self.0.iter().enumerate().map(range).collect())
    }

    /// One, each coordinate, and each product of two, with coordinates from -1 to 1.
    fn terms(&self, point: &[f64]) -> Vec<f64> {
        let centered = |([low, high], x): (&[f64; 2], &f64)| (2.0 * x - low - high) / (high - low);
        let linear: Vec<_> =
            [1.0].into_iter().chain(self.0.iter().zip(point).map(centered)).collect();
        let products =
            linear.iter().enumerate().flat_map(|(k, a)| linear[k..].iter().map(move |b| a * b));
        products.collect()
    }
}

/// One quadratic for each target.
pub(super) struct Surface {
    pub window: Window,
    weights: Vec<Vec<f64>>,
}

impl Surface {
    /// Fits each of `targets` responses to the points, where `response(point, target)` was found.
    pub fn fit(
        window: Window,
        points: &[&[f64]],
        targets: usize,
        response: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let fit = |target| {
            let row = |(k, point): (usize, &&[f64])| (window.terms(point), response(k, target));
            solve(&points.iter().enumerate().map(row).collect::<Vec<_>>())
        };
        Self { weights: (0..targets).map(fit).collect(), window }
    }

    pub fn responses(&self, point: &[f64]) -> Vec<f64> {
        let terms = self.window.terms(point);
        self.weights.iter().map(|weights| dot(weights, &terms)).collect()
    }

    /// How much each response changes as one parameter crosses the window, from `point`.
    pub fn changes(&self, point: &[f64], parameter: usize) -> Vec<f64> {
        let at = |value: f64| {
            let mut moved = point.to_vec();
            moved[parameter] = value;
            self.responses(&moved)
        };
        let ([low, high], here) = (self.window.0[parameter].map(at), self.responses(point));
        let change = |k: usize| low[k].max(high[k]).max(here[k]) - low[k].min(high[k]).min(here[k]);
        (0..here.len()).map(change).collect()
    }

    /// The point of the window with the least sum of squared responses, by compass search from the
    /// best of many starts.
    pub fn best(&self, random: &mut Random) -> Vec<f64> {
        let (ranges, mut stride) = (&self.window.0, 0.25);
        let mut best = (f64::INFINITY, ranges.iter().map(|range| range[0]).collect::<Vec<_>>());
        let offer = |best: &mut (f64, Vec<f64>), point: Vec<f64>| {
            let responses = self.responses(&point);
            let cost = dot(&responses, &responses);
            let is_better = cost < best.0;
            if is_better {
                *best = (cost, point);
            }
            is_better
        };
        for _ in 0..STARTS {
            let start = ranges.iter().map(|[low, high]| low + (high - low) * random.unit());
            offer(&mut best, start.collect());
        }
        for _ in 0..MOVES {
            let mut has_moved = false;
            for (parameter, &[low, high]) in ranges.iter().enumerate() {
                for step in [stride, -stride] {
                    let mut point = best.1.clone();
                    point[parameter] = (point[parameter] + step * (high - low)).clamp(low, high);
                    has_moved |= offer(&mut best, point);
                }
            }
            stride *= if has_moved { 1.0 } else { 0.5 };
            if stride < 1e-7 {
                break;
            }
        }
        best.1
    }
}
