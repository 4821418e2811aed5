use std::fmt;

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::{Advection, Cell, Lattice};
use crate::error::{finite, positive};
use crate::float::{narrow, widen};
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

/// Space, with each axis either open (without bounds) or periodic. Where all are periodic, it may be a
/// [cell](crate::cell) that is tilted or deforms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Domain {
    periods: [Option<(f64, f64)>; 3],
    /// If there is one, the periods follow from it.
    cell: Option<Cell>,
    is_tilted: bool,
    is_flowing: bool,
}

/// [`Domain::wrap`] with no branch, for loops that are vectorised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wrapper<F> {
    center: Vector3<F>,
    /// As [`Lattice::steps`]; zeros along an open axis.
    steps: [[Vector3<F>; 2]; 3],
}

impl<F: Float> Wrapper<F> {
    #[inline]
    pub fn new(domain: &Domain) -> Self {
        if let Some(lattice) = domain.tilted() {
            return Self { center: narrow(lattice.center), steps: lattice.steps() };
        }
        let mut this = Self { center: Vector3::zeros(), steps: [[Vector3::zeros(); 2]; 3] };
        for (axis, period) in domain.periods.iter().enumerate() {
            if let Some((min, max)) = *period {
                this.center[axis] = F::of(0.5 * (min + max));
                (this.steps[axis][0][axis], this.steps[axis][1][axis]) =
                    (F::of(1.0 / (max - min)), F::of(max - min));
            }
        }
        this
    }

    #[inline(always)]
    pub fn wrap(&self, point: Vector3<F>) -> Vector3<F> {
        let [first, second, third] = &self.steps;
        self.along(third, self.along(second, self.along(first, point)))
    }

    #[inline(always)]
    fn along(&self, [dual, edge]: &[Vector3<F>; 2], point: Vector3<F>) -> Vector3<F> {
        point - edge * (dual.dot(&(point - self.center)) + F::of(0.5)).floor()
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
        Ok(Self { periods: self.periods, ..Self::open() })
    }

    /// The ends of a periodic axis, or `None` for an open one.
    ///
    /// A tilted cell is a box too, whose images lie in shifted layers as bricks do. If it has turned,
    /// these are the ends of the upright box around it.
    pub fn period(&self, axis: Axis) -> Option<(f64, f64)> {
        self.periods[axis.index()]
    }

    /// The three vectors that lead to a point's images, as columns, in m; zero along an open axis. A
    /// cell that is sheared far takes shorter ones from time to time, which give the same images.
    pub fn edges(&self) -> Matrix3<f64> {
        let lengths = self.lengths().map(|length| if length.is_finite() { length } else { 0.0 });
        let mut edges =
            self.cell.map_or(Matrix3::from_diagonal(&lengths.into()), |cell| cell.lattice.edges);
        edges[(2, 2)] = if self.periods[2].is_some() { edges[(2, 2)] } else { 0.0 };
        edges
    }

    /// The velocity gradient `L_ij = ∂v_i/∂x_j` of the present or the last step, in 1/s.
    #[inline]
    pub fn velocity_gradient(&self) -> Matrix3<f64> {
        self.cell.map(|cell| cell.gradient).unwrap_or_default()
    }

    /// `∫ L dt` since the start. Its diagonal has the logarithmic strains, negative in compression,
    /// and its trace is that of the volume. The other entries are shears, such as `γ`.
    pub fn strain(&self) -> Matrix3<f64> {
        self.cell.map(|cell| cell.strain).unwrap_or_default()
    }

    /// The velocity of the mean flow at a point, in m/s. It is zero at the cell's centre. Add it to a
    /// grain's velocity for the velocity that someone at rest would see.
    pub fn mean_flow(&self, point: Vector3<f64>) -> Vector3<f64> {
        self.cell.map_or_else(Vector3::zeros, |cell| cell.gradient * (point - cell.lattice.center))
    }

    pub(crate) fn around_origin(sides: Vector3<f64>, axes: usize) -> Self {
        let period = |axis: usize| (axis < axes).then(|| (-0.5 * sides[axis], 0.5 * sides[axis]));
        Self { periods: [0, 1, 2].map(period), ..Self::open() }
    }

    #[inline]
    pub(crate) fn cell(&self) -> Option<&Cell> {
        self.cell.as_ref()
    }

    pub(crate) fn set_cell(&mut self, cell: Cell) {
        self.periods = [0, 1, 2].map(|axis| cell.lattice.extent(axis));
        (self.is_tilted, self.is_flowing) =
            (cell.lattice.is_tilted(), cell.gradient != Matrix3::zeros());
        self.cell = Some(cell);
    }

    pub(crate) fn set_gradient(&mut self, gradient: Matrix3<f64>) {
        self.is_flowing = gradient != Matrix3::zeros();
        self.cell.iter_mut().for_each(|cell| cell.gradient = gradient);
    }

    /// `None` where each axis wraps by itself.
    #[inline(always)]
    pub(crate) fn tilted(&self) -> Option<&Lattice> {
        if self.is_tilted { self.cell.as_ref().map(|cell| &cell.lattice) } else { None }
    }

    /// The velocity gradient, unless it is zero.
    #[inline(always)]
    pub(crate) fn flow(&self) -> Option<&Matrix3<f64>> {
        if self.is_flowing { self.cell.as_ref().map(|cell| &cell.gradient) } else { None }
    }

    /// What the mean flow does in `duration`, if there is any.
    #[inline]
    pub(crate) fn advection(&self, duration: f64) -> Option<Advection> {
        self.flow().and(self.cell.as_ref()).map(|cell| Advection::new(cell, duration))
    }

    pub(crate) fn advance(&mut self, advection: &Advection, duration: f64) {
        if let Some(mut cell) = self.cell {
            cell.advance(advection, duration);
            self.set_cell(cell);
        }
    }

    /// The image of `point` that lies inside the periodic box.
    #[inline]
    pub fn wrap<F: Float>(&self, mut point: Vector3<F>) -> Vector3<F> {
        if let Some(lattice) = self.tilted() {
            return narrow(widen(point) - lattice.nearest_shift(widen(point) - lattice.center));
        }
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
        let has_turned = self.tilted().is_some_and(|lattice| !lattice.is_upright);
        for (place, ball) in balls.iter_mut().enumerate() {
            let outside = |axis: usize| {
                (ball.0.lanes[axis] < ends[axis].0) | (ball.0.lanes[axis] >= ends[axis].1)
            };
            if outside(0) | outside(1) | outside(2) | has_turned {
                let (before, after) = (ball.center(), self.wrap(ball.center()));
                ball.0.set_xyz(after);
                moved(place, before, after);
            }
        }
    }

    /// The shortest vector from any image of `from` to `to`. In a tilted cell, that is certain only
    /// if it is shorter than half of each of the box's sides.
    #[inline]
    pub fn separation<F: Float>(&self, from: Vector3<F>, to: Vector3<F>) -> Vector3<F> {
        let mut offset = to - from;
        if let Some(lattice) = self.tilted() {
            return narrow(widen(offset) - lattice.nearest_shift(widen(offset)));
        }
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
        if let Some(lattice) = self.tilted() {
            return lattice.heights();
        }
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
