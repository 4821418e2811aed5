//! Moments of a union of balls: exact in each horizontal slice, by Gauss's rule across slices.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Vector3};

use crate::geometry::{Ball, Moments};
use crate::sorting::Arrange;

/// A layer is no thicker than this share of the radius of any ball in it.
const LAYER: f64 = 1.0 / 16.0;
/// Up to this many balls, layers end at every pole, which makes separate balls exact.
const FEW: usize = 32;
/// With more, a pole this near the last layer, as a share of its radius, is passed over.
const THINNEST: f64 = 1.0 / 128.0;
/// The three-point Gauss-Legendre nodes and weights on `[0, 1]`.
const GAUSS: [(f64, f64); 3] =
    [(0.1127016653792583, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.8872983346207417, 5.0 / 18.0)];

/// No radius may be lost in the rounding of the coordinates.
pub(super) fn moments(balls: &[Ball]) -> Moments {
    let mut total = Moments::default();
    let mut bottom = balls.iter().map(|b| b.center().z - b.radius()).fold(f64::INFINITY, f64::min);
    while let Some(top) = layer_top(balls, bottom) {
        for (node, weight) in GAUSS {
            let z = bottom + node * (top - bottom);
            total += slice(balls, z).shifted(Vector3::z() * z).weighted(weight * (top - bottom));
        }
        bottom = top;
    }
    total
}

fn layer_top(balls: &[Ball], bottom: f64) -> Option<f64> {
    let limit = |ball: &Ball| {
        let (south, north) = (ball.center().z - ball.radius(), ball.center().z + ball.radius());
        let next = if south > bottom { south } else { north.min(bottom + LAYER * ball.radius()) };
        let thinnest = if balls.len() > FEW { THINNEST * ball.radius() } else { 0.0 };
        (north > bottom).then(|| next.max(bottom + thinnest))
    };
    balls.iter().filter_map(limit).reduce(f64::min)
}

/// A ball's section, with its centre at `z = 0`.
struct Circle {
    center: Vector3<f64>,
    radius: f64,
}

/// The moments of area of the section at height `z`, summed over the arcs that bound it.
pub(super) fn slice(balls: &[Ball], z: f64) -> Moments {
    let section = |ball: &Ball| {
        let squared = ball.radius().powi(2) - (z - ball.center().z).powi(2);
        (squared > 0.0)
            .then(|| Circle { center: ball.center().xy().push(0.0), radius: squared.sqrt() })
    };
    let mut sections: Vec<_> = balls.iter().filter_map(section).collect();
    sections.arrange_by(|a, b| b.radius.total_cmp(&a.radius));
    let mut circles: Vec<Circle> = Vec::new();
    for small in sections {
        // The slack keeps circles that differ by rounding from hiding arcs inconsistently.
        let holds = |large: &Circle| {
            (large.center - small.center).norm() + small.radius <= large.radius * (1.0 + 1e-8)
        };
        if !circles.iter().any(holds) {
            circles.push(small);
        }
    }
    let mut total = Moments::default();
    let mut hidden = Vec::new();
    for circle in &circles {
        hidden.clear();
        let mut buried = 0;
        let is_buried = circles.iter().any(|other| {
            let known = hidden.len();
            circle.arcs_inside(other, &mut hidden);
            buried = hidden[known..].iter().fold(buried, |all, &arc| all | sectors_within(arc));
            buried == u64::MAX
        });
        if is_buried {
            continue;
        }
        hidden.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        hidden.push((PI, PI));
        let mut reached = -PI;
        for &(from, to) in &hidden {
            if from > reached {
                total += circle.fan(reached, from);
            }
            reached = reached.max(to);
        }
    }
    total
}

/// One bit for each 64th of the circle that lies wholly within the arc.
fn sectors_within((from, to): (f64, f64)) -> u64 {
    let sector = |angle: f64| (angle + PI) / TAU * 64.0;
    let below = |count: f64| ((1_u128 << count as u32) - 1) as u64;
    below(sector(to)) & !below(sector(from).ceil())
}

impl Circle {
    /// Adds the angles, within `[-π, π]`, at which this circle runs inside `other`.
    fn arcs_inside(&self, other: &Self, arcs: &mut Vec<(f64, f64)>) {
        let offset = other.center - self.center;
        let squared = offset.norm_squared();
        if squared == 0.0 || squared >= (self.radius + other.radius).powi(2) {
            return;
        }
        let cosine = (squared + (self.radius - other.radius) * (self.radius + other.radius))
            / (2.0 * self.radius * squared.sqrt());
        let (middle, half) = (offset.y.atan2(offset.x), cosine.clamp(-1.0, 1.0).acos());
        let (from, to) = (middle - half, middle + half);
        arcs.push((from.max(-PI), to.min(PI)));
        if from < -PI {
            arcs.push((from + TAU, PI));
        } else if to > PI {
            arcs.push((-PI, to - TAU));
        }
    }

    /// The signed moments of the region that a line from the origin sweeps along an arc.
    fn fan(&self, from: f64, to: f64) -> Moments {
        let ((s0, c0), (s1, c1)) = (from.sin_cos(), to.sin_cos());
        let (r, angle) = (self.radius, to - from);
        let (skew, xy) = (s1 * c1 - s0 * c0, s1 * s1 - s0 * s0);
        let sector = Moments {
            measure: r * r * angle / 2.0,
            first: Vector3::new(s1 - s0, c0 - c1, 0.0) * (r.powi(3) / 3.0),
            second: Matrix3::new(angle + skew, xy, 0.0, xy, angle - skew, 0.0, 0.0, 0.0, 0.0)
                * (r.powi(4) / 8.0),
        };
        let mut total = sector.shifted(self.center);
        for (cos, sin, sign) in [(c0, s0, -0.5), (c1, s1, 0.5)] {
            let spoke = Vector3::new(cos, sin, 0.0) * r;
            let area = sign * self.center.cross(&spoke).z;
            total += Moments::simplex([self.center, self.center + spoke], area);
        }
        total
    }
}
