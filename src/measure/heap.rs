//! The slopes of a heap.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::for_each_grain;
use super::grains::depth;
use super::share::holds;
use crate::engine::dynamics::Observed;
use crate::error::direction;
use crate::float::widen;
use crate::geometry::{Axis, Ball, Region};
use crate::{Error, Float, Locks, Result};

/// The angle of repose of a heap by three definitions, in rad.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReposeAngles {
    /// Campello's (2016, 4.7): the mean slope of the four flanks in two sections along the axes.
    /// Each is a line fitted between 20% and 80% of the height.
    pub mean_slope: f64,
    /// The `α₁` of Zarattini and Gabrieli: the steepest slope, here of a line fitted to a third of
    /// a flank, averaged over eight directions.
    pub steepest_slope: f64,
    /// Their `α₂`: `atan(height / radius)`, averaged over the same directions.
    pub base_angle: f64,
    /// The height of the top above the lowest point of any grain, in m.
    pub height: f64,
    /// The mean distance from the axis to the foot, in m. Grains beyond a gap do not count.
    pub radius: f64,
}

/// The highest points along one direction, outward, as distance and height.
struct Flank {
    tops: Vec<[f64; 2]>,
    foot: f64,
}

struct Heap {
    /// From the point where the axis meets the base.
    balls: Vec<Ball>,
    up: Vector3<f64>,
    diameter: f64,
    /// Whether it has the same section all along one direction.
    is_ridge: bool,
}

impl ReposeAngles {
    pub(crate) fn of<F: Float>(world: Observed<'_, F>, region: &Region) -> Result<Self> {
        let up =
            -direction("the gravity that defines a heap's vertical", widen(world.scene.gravity))?;
        let (directions, is_ridge) = directions(world, up);
        let heap = Heap::gather(world, region, up, is_ridge)?;
        let height = heap.balls.iter().map(|ball| heap.top_of(ball)).fold(0.0, f64::max);
        let flanks: Vec<_> = directions.into_iter().map(|outward| heap.flank(outward)).collect();
        if flanks.iter().any(|flank| flank.tops.len() < 3) {
            return Err(Error::invalid_input(
                "the heap",
                "it must reach three diameters from its axis in every direction",
            ));
        }
        let mean = |stride: usize, value: &dyn Fn(&Flank) -> f64| {
            flanks.iter().step_by(stride).map(value).sum::<f64>() / (flanks.len() / stride) as f64
        };
        Ok(Self {
            mean_slope: mean(if is_ridge { 1 } else { 2 }, &|flank| flank.mean_slope(height)),
            steepest_slope: mean(1, &Flank::steepest_slope),
            base_angle: mean(1, &|flank| height.atan2(flank.foot)),
            height,
            radius: mean(1, &|flank| flank.foot),
        })
    }
}

/// Eight horizontal directions; two in a plane, or across the only periodic horizontal axis.
fn directions<F: Float>(world: Observed<'_, F>, up: Vector3<f64>) -> (Vec<Vector3<f64>>, bool) {
    let is_level = |axis: &Axis| up[axis.index()].abs() < 1e-6;
    let is_uniform = |axis: &Axis| match depth(world.scene.dimensions) {
        Some(_) => *axis == Axis::Z,
        None => world.scene.domain.period(*axis).is_some(),
    };
    if let [axis] =
        Axis::ALL.into_iter().filter(is_level).filter(is_uniform).collect::<Vec<_>>()[..]
    {
        let across = up.cross(&Vector3::ith(axis.index(), 1.0)).normalize();
        return (vec![across, -across], true);
    }
    let first = up.cross(&Vector3::ith(up.iamin(), 1.0)).normalize();
    let turned = |angle: f64| first * angle.cos() + up.cross(&first) * angle.sin();
    ((0..8).map(|eighth| turned(TAU * f64::from(eighth) / 8.0)).collect(), false)
}

impl Heap {
    fn gather<F: Float>(
        world: Observed<'_, F>,
        region: &Region,
        up: Vector3<f64>,
        is_ridge: bool,
    ) -> Result<Self> {
        let (domain, mut balls) = (&world.scene.domain, Vec::new());
        for_each_grain(world, |grain| {
            let center = grain.state.position;
            if !grain.locks.contains(Locks::TRANSLATION) && holds(domain, region, center) {
                balls.extend(
                    grain
                        .balls(world.scene)
                        .map(|ball| Ball::new(center + ball.center(), ball.radius())),
                );
            }
        });
        let peak = balls.iter().map(Ball::center).max_by(|a, b| a.dot(&up).total_cmp(&b.dot(&up)));
        let peak =
            peak.ok_or_else(|| Error::invalid_input("the heap", "the region holds no free grain"))?;
        let shift = |balls: &mut [Ball], origin| {
            for ball in balls {
                let offset = ball.center() - origin;
                let nearest = domain.separation(origin, ball.center());
                *ball = Ball::new(nearest + up * (offset - nearest).dot(&up), ball.radius());
            }
        };
        shift(&mut balls, peak);
        let base =
            balls.iter().map(|ball| ball.center().dot(&up) - ball.radius()).fold(0.0, f64::min);
        // Weighted by height, so that strays on the floor hardly pull the axis.
        let weight = |ball: &Ball| ball.volume() * (ball.center().dot(&up) - base);
        let center = balls.iter().map(|ball| ball.center() * weight(ball)).sum::<Vector3<f64>>()
            / balls.iter().map(weight).sum::<f64>();
        shift(&mut balls, center + up * (base - center.dot(&up)));
        let moment = |power| balls.iter().map(|ball| ball.radius().powi(power)).sum::<f64>();
        Ok(Self { diameter: 2.0 * moment(4) / moment(3), balls, up, is_ridge })
    }

    fn top_of(&self, ball: &Ball) -> f64 {
        ball.center().dot(&self.up) + ball.radius()
    }

    /// The highest grain in each diameter of a strip two diameters wide, up to the first gap.
    fn flank(&self, outward: Vector3<f64>) -> Flank {
        let (sideways, mut bins) = (self.up.cross(&outward), BTreeMap::new());
        for ball in &self.balls {
            let aside = if self.is_ridge { 0.0 } else { ball.center().dot(&sideways) };
            let along = ball.center().dot(&outward);
            if along >= 0.0 && aside.abs() <= self.diameter {
                let point = [along.hypot(aside), self.top_of(ball)];
                let (top, edge) =
                    bins.entry((point[0] / self.diameter) as u64).or_insert((point, 0.0));
                *edge = (point[0] + ball.radius()).max(*edge);
                if point[1] > top[1] {
                    *top = point;
                }
            }
        }
        let (mut flank, mut last) = (Flank { tops: Vec::new(), foot: 0.0 }, 0);
        for (bin, (top, edge)) in bins {
            if bin > last + 2 {
                break;
            }
            flank.tops.push(top);
            (flank.foot, last) = (flank.foot.max(edge), bin);
        }
        flank
    }
}

impl Flank {
    fn mean_slope(&self, height: f64) -> f64 {
        let is_midway = |top: &[f64; 2]| (0.2 * height..=0.8 * height).contains(&top[1]);
        let midway: Vec<_> = self.tops.iter().copied().filter(is_midway).collect();
        // A layer that is nearly flat has no such stretch.
        fitted_angle(if midway.len() < 3 { &self.tops } else { &midway })
    }

    fn steepest_slope(&self) -> f64 {
        self.tops.windows((self.tops.len() / 3).max(3)).map(fitted_angle).fold(0.0, f64::max)
    }
}

/// The descent of the least-squares line.
fn fitted_angle(points: &[[f64; 2]]) -> f64 {
    let middle = points.iter().map(|point| point[0]).sum::<f64>() / points.len() as f64;
    let rise: f64 = points.iter().map(|[x, y]| (x - middle) * y).sum();
    (-rise).atan2(points.iter().map(|[x, _]| (x - middle).powi(2)).sum())
}
