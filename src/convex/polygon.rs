//! The core of a grain in a two-dimensional world.

use nalgebra::{Matrix3, Vector3};

use super::core::{CROWN, Reach, evenness};

#[derive(Clone, Debug)]
pub(crate) struct Polygon {
    /// Counterclockwise, in the plane `z = 0`.
    pub corners: Vec<Vector3<f64>>,
    /// The distance of the farthest.
    pub size: f64,
}

/// The convex hull of points in the plane, counterclockwise, with no corner on a straight line.
pub(super) fn outline(points: &[Vector3<f64>]) -> Vec<Vector3<f64>> {
    let mut sorted = points.to_vec();
    sorted.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &Vector3<f64>>| {
        let mut chain: Vec<Vector3<f64>> = Vec::new();
        for &next in points {
            while let [.., before, last] = chain[..]
                && (last - before).cross(&(next - last)).z <= 1e-12 * (next - before).norm_squared()
            {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    };
    [half(&mut sorted.iter()), half(&mut sorted.iter().rev())].concat()
}

impl Polygon {
    pub(super) fn new(corners: Vec<Vector3<f64>>) -> Self {
        Self { size: corners.iter().map(Vector3::norm).fold(0.0, f64::max), corners }
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = [Vector3<f64>; 2]> {
        let next = self.corners.iter().cycle().skip(1);
        self.corners.iter().zip(next).map(|(from, to)| [*from, *to])
    }

    /// The crown takes `|x|² / 2ρ` off the height of each point `x`, for this `1/ρ`.
    fn curvature(&self) -> f64 {
        CROWN / self.size
    }

    /// The highest point's height, its edge, and how far along that it is.
    #[inline]
    fn top(&self, direction: Vector3<f64>) -> (f64, [Vector3<f64>; 2], f64) {
        let curvature = self.curvature();
        let mut best = (f64::NEG_INFINITY, [Vector3::zeros(); 2], 0.0);
        for [from, to] in self.edges() {
            let (edge, slope) = (to - from, direction - from * curvature);
            let (rise, fall) = (slope.dot(&edge), curvature * edge.norm_squared());
            let along = if rise <= 0.0 { 0.0 } else { (rise / fall).min(1.0) };
            let start = 0.5 * (direction + slope).dot(&from);
            let height = start + along * (rise - 0.5 * along * fall);
            if height > best.0 {
                best = (height, [from, to], along);
            }
        }
        best
    }

    #[inline(never)]
    pub(super) fn reach(&self, direction: Vector3<f64>) -> Reach {
        let (height, [from, to], along) = self.top(direction);
        let edge = to - from;
        let mut reach = Reach::corner(height + 0.25 * CROWN * self.size, from + edge * along);
        if 0.0 < along && along < 1.0 {
            reach.bend = edge * edge.transpose() / (self.curvature() * edge.norm_squared());
        }
        reach
    }

    pub(super) fn spread(&self, direction: Vector3<f64>) -> Option<Matrix3<f64>> {
        let (_, [from, to], along) = self.top(direction);
        let (half, share) = ((to - from) * 0.5, evenness(2.0 * along - 1.0));
        (share > 0.0).then(|| half * half.transpose() * share)
    }
}
