use std::fmt;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::error::{finite, positive};
use crate::{Float, Result};

/// An axis of the world's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Axis {
    /// The first.
    X,
    /// The second.
    Y,
    /// The third.
    Z,
}

impl Axis {
    /// The three axes, in order.
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// 0, 1 or 2: the axis's place in a vector.
    pub fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["x", "y", "z"][self.index()])
    }
}

/// Space, with each axis either open (without bounds) or periodic.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Domain {
    periods: [Option<(f64, f64)>; 3],
}

/// [`Domain::wrap`] with no branch, for loops that are vectorised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wrapper<F> {
    /// For each axis, where its period starts, its length and the inverse of that; zeros if open.
    periods: [[F; 3]; 3],
}

impl<F: Float> Wrapper<F> {
    #[inline]
    pub fn new(domain: &Domain) -> Self {
        let period = |(min, max): (f64, f64)| [min, max - min, 1.0 / (max - min)].map(F::of);
        Self { periods: domain.periods.map(|ends| ends.map_or([F::ZERO; 3], period)) }
    }

    #[inline(always)]
    pub fn wrap(&self, point: Vector3<F>) -> Vector3<F> {
        let [x, y, z] = self.periods;
        Vector3::new(Self::along(x, point.x), Self::along(y, point.y), Self::along(z, point.z))
    }

    #[inline(always)]
    fn along([start, length, inverse]: [F; 3], x: F) -> F {
        x - length * ((x - start) * inverse).floor()
    }
}

impl Domain {
    /// Space with every axis open.
    pub fn open() -> Self {
        Self::default()
    }

    /// Makes `axis` wrap from `max` back to `min`.
    pub fn periodic(mut self, axis: Axis, min: f64, max: f64) -> Result<Self> {
        finite(&format!("the start of the period along {axis}"), min)?;
        positive(&format!("the period along {axis}"), max - min)?;
        self.periods[axis.index()] = Some((min, max));
        Ok(self)
    }

    /// The ends of a periodic axis, or `None` for an open one.
    pub fn period(&self, axis: Axis) -> Option<(f64, f64)> {
        self.periods[axis.index()]
    }

    /// The image of `point` that lies inside the periodic box.
    #[inline]
    pub fn wrap<F: Float>(&self, mut point: Vector3<F>) -> Vector3<F> {
        for (axis, period) in self.periods.iter().enumerate() {
            let Some((min, max)) = *period else { continue };
            let (low, high, length) = (F::of(min), F::of(max), F::of(max - min));
            let x = point[axis];
            if x < low || x >= high {
                let wrapped = x - length * ((x - low) / length).floor();
                // Rounding can leave it on the far face, which is the near one's image.
                point[axis] = if wrapped < low || wrapped >= high { low } else { wrapped };
            }
        }
        point
    }

    /// Tells `moved` the place of each ball that it moves, and its centre before and after.
    pub(crate) fn wrap_all<F: Float>(
        &self,
        balls: &mut [super::Ball<F>],
        mut moved: impl FnMut(usize, Vector3<F>, Vector3<F>),
    ) {
        let ends = self.periods.map(|period| period.unwrap_or((f64::NEG_INFINITY, f64::INFINITY)));
        let ends = ends.map(|(min, max)| (F::of(min), F::of(max)));
        for (place, ball) in balls.iter_mut().enumerate() {
            let outside = |axis: usize| {
                (ball.0.lanes[axis] < ends[axis].0) | (ball.0.lanes[axis] >= ends[axis].1)
            };
            if outside(0) | outside(1) | outside(2) {
                let (before, after) = (ball.center(), self.wrap(ball.center()));
                ball.0.set_xyz(after);
                moved(place, before, after);
            }
        }
    }

    /// The shortest vector from any image of `from` to `to`.
    #[inline]
    pub fn separation<F: Float>(&self, from: Vector3<F>, to: Vector3<F>) -> Vector3<F> {
        let mut offset = to - from;
        for (axis, period) in self.periods.iter().enumerate() {
            let Some((min, max)) = *period else { continue };
            let length = F::of(max - min);
            if offset[axis].abs() > length * F::of(0.5) {
                // `round` is a library call, which the usual single turn does not need.
                let turns = if offset[axis].abs() < length {
                    F::ONE.copysign(offset[axis])
                } else {
                    (offset[axis] / length).round()
                };
                offset[axis] -= length * turns;
            }
        }
        offset
    }

    /// The length of each axis; infinite where it is open.
    #[inline]
    pub(crate) fn lengths(&self) -> [f64; 3] {
        self.periods.map(|period| period.map_or(f64::INFINITY, |(min, max)| max - min))
    }

    /// Within this distance of a point, no other image of it is nearer.
    #[inline]
    pub(crate) fn direct_range(&self) -> f64 {
        let [x, y, z] = self.lengths();
        0.499 * x.at_most(y).at_most(z)
    }

    pub(crate) fn is_periodic(&self) -> bool {
        self.periods.iter().any(Option::is_some)
    }
}
