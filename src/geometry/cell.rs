//! A periodic cell that may be tilted, and may deform.

use nalgebra::{Matrix3, Vector3};

use super::lattice::Lattice;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub lattice: Lattice,
    /// `L`: the mean flow at `x` is `L (x - centre)`.
    pub gradient: Matrix3<f64>,
    /// `∫ L dt`.
    pub strain: Matrix3<f64>,
}

/// What the mean flow does in one drift.
///
/// Velocities are kept relative to the mean flow, so with no forces `x' = c + L x` and `c' = -L c`.
/// Every pair then has the relative velocity `c₁ - c₂ + L (x₁ - x₂)`, across a face or not, and a
/// grain that crosses a face keeps its `c`. These are the SLLOD equations of Evans and Morriss.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Advection {
    pub center: Vector3<f64>,
    /// `exp(L h) - 1`, which moves positions, and `exp(-L h) - 1`, which changes velocities.
    pub forward: Matrix3<f64>,
    pub backward: Matrix3<f64>,
    /// A bound on the share of its length that any line loses.
    pub shortening: f64,
}

impl Advection {
    pub fn new(cell: &Cell, duration: f64) -> Self {
        let increment = cell.gradient * duration;
        let stretch = (increment + increment.transpose()) * 0.5;
        // No eigenvalue is further below a diagonal entry than the sizes of the rest of its row.
        let loss = |row: usize| {
            stretch.row(row).abs().sum() - stretch[(row, row)].abs() - stretch[(row, row)]
        };
        Self {
            center: cell.lattice.center,
            forward: exp_less_one(increment),
            backward: exp_less_one(-increment),
            shortening: (0..3).map(loss).fold(0.0, f64::max),
        }
    }

    /// For a point that has already gone `own` metres by its own velocity.
    #[inline(always)]
    pub fn displacement(&self, point: Vector3<f64>, own: Vector3<f64>) -> Vector3<f64> {
        self.forward * (point - own - self.center)
    }
}

impl Cell {
    pub fn advance(&mut self, advection: &Advection, duration: f64) {
        let Lattice { edges, center, axes, .. } = self.lattice;
        self.lattice =
            Lattice::new(edges + advection.forward * edges, center, axes, &self.gradient);
        self.strain += self.gradient * duration;
    }
}

/// To round-off, for the strain of a step, which is at most a hundredth.
fn exp_less_one(increment: Matrix3<f64>) -> Matrix3<f64> {
    let terms = if increment.amax() < 1e-6 { 3 } else { 7 };
    let inner = |sum: Matrix3<f64>, term| (increment + increment * sum) / f64::from(term);
    (1..=terms).rev().fold(Matrix3::zeros(), inner)
}
