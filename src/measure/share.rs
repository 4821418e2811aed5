//! How much of a grain lies in a region.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use smallvec::{SmallVec, smallvec};

use super::grains::{MeasuredGrain, ball_volume, depth};
use crate::engine::scene::Scene;
use crate::geometry::{Aabb, Axis, Ball, Domain, Region};
use crate::{Dimensions, Error, Float, Result};

/// The opposite pairs of points that stand for a sphere that the region's surface cuts.
const PAIRS: usize = 1024;

/// Points spread evenly through the unit ball or disc.
pub(super) struct Samples {
    points: Vec<Vector3<f64>>,
    dimensions: Dimensions,
}

impl Samples {
    pub fn new(dimensions: Dimensions) -> Self {
        // Steps of the golden and the plastic ratio fill the cube that maps to half of the ball.
        let point = |index: usize| {
            let (k, first) = (index as f64 + 0.5, (index as f64 + 0.5) / PAIRS as f64);
            if depth(dimensions).is_some() {
                let angle = PI * (k * 0.618_033_988_749_895).fract();
                return Vector3::new(angle.cos(), angle.sin(), 0.0) * first.sqrt();
            }
            let (z, angle) = ((k * 0.754_877_666_246_693).fract(), TAU * k * 0.569_840_290_998_053);
            let across = (1.0 - z * z).sqrt();
            Vector3::new(across * angle.cos(), across * angle.sin(), z) * first.cbrt()
        };
        Self { points: (0..PAIRS).map(point).flat_map(|p| [p, -p]).collect(), dimensions }
    }

    /// The volume of the part of a union of balls where `inside` holds.
    pub fn volume(&self, balls: &[Ball], inside: impl Fn(Vector3<f64>) -> bool) -> f64 {
        let own_part = |(index, ball): (usize, &Ball)| {
            let covered = |point: Vector3<f64>| {
                let holds =
                    |other: &Ball| (point - other.center()).norm_squared() < other.radius().powi(2);
                balls[..index].iter().any(holds)
            };
            let points = self.points.iter().map(|unit| ball.center() + unit * ball.radius());
            let count = points.filter(|&point| inside(point) && !covered(point)).count();
            ball_volume(self.dimensions, ball.radius()) * count as f64 / self.points.len() as f64
        };
        balls.iter().enumerate().map(own_part).sum()
    }

    /// The fraction of the grain's volume that is in the region, over all its periodic images.
    pub fn share<F: Float>(&self, scene: &Scene<F>, grain: &MeasuredGrain, region: &Region) -> f64 {
        let balls: SmallVec<[Ball; 4]> = grain.balls(scene).collect();
        let reach =
            balls.iter().map(|ball| ball.center().norm() + ball.radius()).fold(0.0, f64::max);
        let share = |center: Vector3<f64>| match region.signed_distance(center) {
            distance if distance >= reach => 0.0,
            distance if distance <= -reach => 1.0,
            _ => {
                self.volume(&balls, |offset| region.contains(center + offset))
                    / self.volume(&balls, |_| true)
            }
        };
        images(&scene.domain, grain.state.position, &region.bounds().grown(reach))
            .into_iter()
            .map(share)
            .sum()
    }
}

/// The periodic images of a point that lie in a box a few periods long at most.
pub(super) fn images(
    domain: &Domain,
    point: Vector3<f64>,
    bounds: &Aabb,
) -> SmallVec<[Vector3<f64>; 8]> {
    let mut found: SmallVec<[Vector3<f64>; 8]> = smallvec![point];
    if let Some(lattice) = domain.tilted() {
        found.clear();
        lattice.for_each_image(point, bounds, &mut |image| found.push(image));
    }
    let repeats = |&(_, length): &(usize, f64)| length.is_finite() && domain.tilted().is_none();
    for (axis, length) in domain.lengths().into_iter().enumerate().filter(repeats) {
        let first = ((bounds.min()[axis] - point[axis]) / length).ceil();
        let shifts = (0..8).map(|turn| (first + f64::from(turn)) * length);
        let shifts = shifts.take_while(|shift| point[axis] + shift <= bounds.max()[axis]);
        found = shifts
            .flat_map(|shift| found.iter().map(move |image| image + Vector3::ith(axis, shift)))
            .collect();
    }
    found.retain(|image| bounds.grown(1e-12 * image.amax()).contains(*image));
    found
}

/// Whether any periodic image of a point is in the region.
pub(super) fn holds(domain: &Domain, region: &Region, point: Vector3<f64>) -> bool {
    region.contains(point)
        || images(domain, point, &region.bounds()).into_iter().any(|image| region.contains(image))
}

/// Refuses a box that would hold a grain twice.
pub(super) fn check_fits(domain: &Domain, name: &str, bounds: &Aabb) -> Result<()> {
    for (axis, period) in Axis::ALL.into_iter().zip(domain.lengths()) {
        let length = bounds.size()[axis.index()];
        if length > period * (1.0 + 1e-9) {
            let name = format!("{name}'s length along {axis}");
            return Err(Error::invalid_value(
                name,
                length,
                format!("at most the period, {period:?}"),
            ));
        }
    }
    Ok(())
}
