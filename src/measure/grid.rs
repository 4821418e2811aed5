use nalgebra::Vector3;
use smallvec::SmallVec;

use super::grains::depth;
use super::share::{check_fits, images};
use crate::engine::scene::Scene;
use crate::error::{at_most, finite_vector, non_negative, positive, within};
use crate::geometry::{Aabb, Axis, Domain};
use crate::{Error, Float, Result};

/// A box cut into equal cells. In a two-dimensional world its ends along z are ignored, and it
/// has one cell that way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub(crate) bounds: Aabb,
    pub(crate) cells: [usize; 3],
    pub(crate) smoothing: f64,
}

impl Grid {
    /// The most cells that a grid may have.
    pub const MAX_CELLS: usize = 1 << 21;

    /// The box from `min` to `max`, in m, with a number of `cells` along each axis.
    pub fn new(
        min: impl Into<Vector3<f64>>,
        max: impl Into<Vector3<f64>>,
        cells: [usize; 3],
    ) -> Self {
        Self { bounds: Aabb::new(min, max), cells, smoothing: 0.0 }
    }

    /// Spreads each grain over `half_width` either way along each axis, in m, with the kernel
    /// `(15/16) (1 - s²)²`. One diameter hides the layering of grains. By default a grain belongs
    /// wholly to the cell that holds its centre. It may be 16 cells or a period at most.
    #[must_use]
    pub fn smoothing(self, half_width: f64) -> Self {
        Self { smoothing: half_width, ..self }
    }
}

/// The share of the kernel that is below `s`, which is from -1 to 1.
#[inline(always)]
pub(crate) fn kernel_below(s: f64) -> f64 {
    0.5 + s * (15.0 - s * s * (10.0 - 3.0 * s * s)) / 16.0
}

/// A grid that suits its world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cells {
    grid: Grid,
    domain: Domain,
    axes: usize,
    size: Vector3<f64>,
}

impl Cells {
    pub fn new<F: Float>(mut grid: Grid, scene: &Scene<F>) -> Result<Self> {
        let mut axes = 3;
        if let Some(depth) = depth(scene.dimensions) {
            if grid.cells[2] != 1 {
                let name = "the number of cells along z";
                return Err(Error::invalid_value(
                    name,
                    grid.cells[2] as f64,
                    "one in a two-dimensional world",
                ));
            }
            let [min, max] = [grid.bounds.min(), grid.bounds.max()].map(|corner| corner.xy());
            (grid.bounds, axes) = (Aabb::new(min.push(-0.5 * depth), max.push(0.5 * depth)), 2);
        }
        finite_vector("the grid's corner", grid.bounds.min())?;
        let count = grid.cells.into_iter().fold(1, usize::saturating_mul);
        at_most("the number of cells in the grid", count, Grid::MAX_CELLS)?;
        let size =
            grid.bounds.size().component_div(&Vector3::from(grid.cells.map(|cells| cells as f64)));
        non_negative("the grid's smoothing", grid.smoothing)?;
        for (index, axis) in Axis::ALL.into_iter().enumerate().take(axes) {
            positive(&format!("the number of cells along {axis}"), grid.cells[index] as f64)?;
            within(&format!("the length of a cell along {axis}"), size[index], 1e-30, 1e30)?;
            let widest = (16.0 * size[index]).min(scene.domain.lengths()[index]);
            within("the grid's smoothing", grid.smoothing, 0.0, widest)?;
        }
        check_fits(&scene.domain, "the grid", &grid.bounds)?;
        Ok(Self { grid, domain: scene.domain, axes, size })
    }

    pub fn counts(&self) -> [usize; 3] {
        self.grid.cells
    }

    pub fn len(&self) -> usize {
        self.grid.cells.iter().product()
    }

    pub fn cell_volume(&self) -> f64 {
        self.size.product()
    }

    pub fn is_smoothed(&self) -> bool {
        self.grid.smoothing > 0.0
    }

    pub fn center(&self, cell: usize) -> Vector3<f64> {
        let [nx, ny, _] = self.grid.cells;
        let place = Vector3::new(cell % nx, cell / nx % ny, cell / nx / ny).map(|k| k as f64 + 0.5);
        self.grid.bounds.min() + place.component_mul(&self.size)
    }

    /// Visits each cell that gets a share of a point.
    pub fn spread(&self, point: Vector3<f64>, mut visit: impl FnMut(usize, f64)) {
        let [nx, ny, _] = self.grid.cells;
        for image in images(&self.domain, point, &self.grid.bounds.grown(self.grid.smoothing)) {
            let [xs, ys, zs] = [0, 1, 2].map(|axis| self.shares_along(axis, image[axis]));
            for (z, of_z) in &zs {
                for (y, of_y) in &ys {
                    xs.iter()
                        .for_each(|(x, of_x)| visit(x + nx * (y + ny * z), of_x * of_y * of_z));
                }
            }
        }
    }

    fn shares_along(&self, axis: usize, coordinate: f64) -> SmallVec<[(usize, f64); 8]> {
        if axis >= self.axes {
            return [(0, 1.0)].into_iter().collect();
        }
        let place = (coordinate - self.grid.bounds.min()[axis]) / self.size[axis];
        let width = self.grid.smoothing / self.size[axis];
        let below = |edge: usize| {
            if width == 0.0 {
                return f64::from(place < edge as f64);
            }
            kernel_below(((edge as f64 - place) / width).clamp(-1.0, 1.0))
        };
        let last = ((place + width) as usize).min(self.grid.cells[axis] - 1);
        let cells = (place - width) as usize..=last;
        cells
            .map(|cell| (cell, below(cell + 1) - below(cell)))
            .filter(|cell| cell.1 > 0.0)
            .collect()
    }
}
