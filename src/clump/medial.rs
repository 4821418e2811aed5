//! Points inside a solid, and the largest inscribed balls, whose centres form its medial axis.

use nalgebra::Vector3;

use crate::geometry::{Aabb, Ball, Solid, principal_axes};
use crate::sorting::Arrange;
use crate::{Error, Result};

/// The powers of 1/g, where g⁴ = g + 1. Their multiples fill the unit cube evenly.
const STRIDE: [f64; 3] = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];
const TRIES_PER_POINT: usize = 100;
/// A ball reaches a point of the surface that is within this share of its radius.
const TOUCHING: f64 = 2e-3;

/// Up to `count` points spread evenly through the solid, in order along its longest axis.
pub(super) fn interior_points(solid: &Solid, count: usize) -> Result<Vec<Vector3<f64>>> {
    // A thin body fills a box along its principal axes however it is turned.
    let axes = principal_axes(solid.inertia()).1;
    let frame = Aabb::around(solid.mesh().vertices().iter().map(|vertex| axes.inverse() * vertex));
    let place = |index: usize| {
        let share = Vector3::from(STRIDE).map(|stride| (0.5 + stride * index as f64).fract());
        axes * (frame.min() + frame.size().component_mul(&share))
    };
    let tries = (0..count * TRIES_PER_POINT).map(place);
    let mut points: Vec<_> = tries.filter(|&point| solid.contains(point)).take(count).collect();
    if points.len() < count / 10 {
        let cause = "it fills under a thousandth of its bounding box, too little to fit spheres to";
        return Err(Error::invalid_input("solid", cause));
    }
    let longest = axes * Vector3::x();
    points.arrange_by(|a, b| a.dot(&longest).total_cmp(&b.dot(&longest)));
    Ok(points)
}

/// For each seed, the largest ball inside the solid that touches it at the seed's nearest point.
pub(super) fn medial_balls(solid: &Solid, seeds: impl Iterator<Item = Vector3<f64>>) -> Vec<Ball> {
    let mut balls: Vec<Ball> = Vec::new();
    for seed in seeds {
        let Some((inward, depth)) = solid.nearest(seed) else { continue };
        // A ball that already reaches the seed's nearest point would be found again. In a round
        // body, whose middle is equally far from all triangles, that is both common and slow.
        let foot = seed - inward * depth;
        let is_known =
            |ball: &Ball| (foot - ball.center()).norm() < (1.0 + TOUCHING) * ball.radius();
        if !balls.iter().any(is_known) {
            balls.extend(tangent_ball(solid, foot, inward));
        }
    }
    balls
}

/// Shrinks a ball that is too large, keeping it tangent at `foot`, to pass through the nearest
/// point that it swallowed, until it swallows none.
fn tangent_ball(solid: &Solid, foot: Vector3<f64>, inward: Vector3<f64>) -> Option<Ball> {
    let mut radius = solid.bounds().size().min() / 2.0;
    for _ in 0..30 {
        let center = foot + inward * radius;
        let (away, clearance) = solid.nearest(center)?;
        if clearance >= radius * (1.0 - 1e-6) {
            return solid.contains(center).then(|| Ball::new(center, clearance));
        }
        let chord = inward * radius - away * clearance;
        radius = chord.norm_squared() / (2.0 * chord.dot(&inward));
    }
    None
}
