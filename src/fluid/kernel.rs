//! How a grain is shared among the cells. The same weights read the grid and write to it.

use nalgebra::Vector3;

use super::Fluid;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::Isa;
use crate::error::{at_most, finite_vector, non_negative, positive, within};
use crate::geometry::Axis;
use crate::measure::{Grid, kernel_below};
use crate::{Dimensions, Error, Float, Result};

/// The least half-width in diameters, and the least and the greatest in cells.
const DIAMETERS: f64 = 1.5;
const CELLS: (f64, f64) = (0.5, 16.0);
const WIDEST: usize = 2 * CELLS.1 as usize + 2;

#[derive(Clone, Copy, Debug)]
struct Ruler {
    origin: f64,
    cells_per_meter: f64,
    count: usize,
    /// Whether what crosses one end comes in at the other. If not, it is mirrored.
    wraps: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Kernel {
    rulers: [Ruler; 3],
    smoothing: f64,
    /// Empty if all cells are open.
    open: Vec<f64>,
    cell_volume: f64,
}

/// One grain's cells along each axis, as offsets in the grid's lists, with their shares.
pub(super) struct Stencil {
    shares: [[(usize, f64); WIDEST]; 3],
    lengths: [usize; 3],
    /// Makes the weights of the open parts add up to one.
    scale: f64,
}

impl Stencil {
    pub const EMPTY: Self = Self { shares: [[(0, 0.0); WIDEST]; 3], lengths: [0; 3], scale: 0.0 };
}

impl Kernel {
    pub fn new<F: Float>(fluid: &Fluid, scene: &Scene<F>) -> Result<Self> {
        let Grid { bounds, cells, smoothing } = fluid.grid;
        match scene.dimensions {
            Dimensions::Three => {}
            Dimensions::PlanarSpheres
                if cells[2] == 1 && bounds.min().z <= 0.0 && bounds.max().z >= 0.0 => {}
            Dimensions::PlanarSpheres => {
                let cause = "among planar spheres it must have one cell along z, which holds z = 0";
                return Err(Error::invalid_input("the fluid's grid", cause));
            }
            _ => {
                return Err(Error::unsupported(
                    "a fluid among discs, since its drag is a sphere's",
                ));
            }
        }
        finite_vector("the grid's corner", bounds.min())?;
        let count = cells.into_iter().fold(1, usize::saturating_mul);
        at_most("the number of cells in the grid", count, Grid::MAX_CELLS)?;
        let mut rulers = [Ruler { origin: 0.0, cells_per_meter: 0.0, count: 0, wraps: false }; 3];
        for (index, axis) in Axis::ALL.into_iter().enumerate() {
            let (length, count) = (bounds.size()[index], cells[index]);
            let edge =
                length / positive(&format!("the number of cells along {axis}"), count as f64)?;
            within(&format!("the length of a cell along {axis}"), edge, 1e-30, 1e30)?;
            let period = scene.domain.lengths()[index];
            if length > period * (1.0 + 1e-9) {
                let name = format!("the grid's length along {axis}");
                return Err(Error::invalid_value(
                    name,
                    length,
                    format!("at most the period, {period:?}"),
                ));
            }
            let wraps = length > period * (1.0 - 1e-9);
            rulers[index] =
                Ruler { origin: bounds.min()[index], cells_per_meter: 1.0 / edge, count, wraps };
        }
        let cell_volume = bounds.size().product() / count as f64;
        let smoothing = non_negative("the grid's smoothing", smoothing)?;
        let kernel = Self { rulers, smoothing, open: Vec::new(), cell_volume };
        let Some(open) = fluid.open_fractions.clone() else { return Ok(kernel) };
        kernel.check_length("open fractions", open.len())?;
        open.iter().try_for_each(|&it| within("a cell's open fraction", it, 0.0, 1.0).map(drop))?;
        Ok(Self { open, ..kernel })
    }

    pub fn len(&self) -> usize {
        self.rulers.iter().map(|ruler| ruler.count).product()
    }

    pub fn check_length(&self, what: &str, length: usize) -> Result<()> {
        if length == self.len() {
            return Ok(());
        }
        let requirement = format!("{}, one for each cell", self.len());
        Err(Error::invalid_value(format!("the number of {what}"), length as f64, requirement))
    }

    /// Of a cell that holds this `volume` of grains.
    pub fn void_fraction(&self, cell: usize, volume: f64) -> f64 {
        let room = self.cell_volume * self.open.get(cell).unwrap_or(&1.0);
        if volume > 0.0 { 1.0 - volume / room } else { 1.0 }
    }

    /// The image of a point that is nearest to the grid.
    #[inline(always)]
    pub fn image<F: Float>(&self, scene: &Scene<F>, point: Vector3<f64>) -> Vector3<f64> {
        let middle = self.rulers.map(|it| it.origin + 0.5 * it.count as f64 / it.cells_per_meter);
        Vector3::from(middle) + scene.domain.separation(middle.into(), point)
    }

    /// Finds the stencil of a grain, and whether it is in the fluid.
    #[inline(always)]
    pub fn place(&self, center: Vector3<f64>, diameter: f64, stencil: &mut Stencil) -> bool {
        let (half_width, mut stride) = (self.smoothing.at_least(DIAMETERS * diameter), 1);
        for (axis, ruler) in self.rulers.iter().enumerate() {
            let place = (center[axis] - ruler.origin) * ruler.cells_per_meter;
            if !(ruler.wraps && place.is_finite() || (0.0..=ruler.count as f64).contains(&place)) {
                return false;
            }
            let width = (half_width * ruler.cells_per_meter).at_least(CELLS.0).at_most(CELLS.1);
            stencil.lengths[axis] = ruler.share(place, width, stride, &mut stencil.shares[axis]);
            stride *= ruler.count;
        }
        stencil.scale = 1.0;
        if !self.open.is_empty() {
            let mut total = 0.0;
            self.for_each(stencil, |_, weight| total += weight);
            stencil.scale = 1.0 / total;
        }
        stencil.scale.is_finite()
    }

    #[inline(always)]
    fn for_each(&self, stencil: &Stencil, mut visit: impl FnMut(usize, f64)) {
        let along = |axis: usize| &stencil.shares[axis][..stencil.lengths[axis]];
        for &(z, of_z) in along(2) {
            for &(y, of_y) in along(1) {
                let of_row = stencil.scale * of_z * of_y;
                for &(x, of_x) in along(0) {
                    let (cell, weight) = (x + y + z, of_row * of_x);
                    visit(cell, self.open.get(cell).map_or(weight, |open| weight * open));
                }
            }
        }
    }

    /// Adds each cell's share of `amounts` to it.
    #[inline(always)]
    pub fn spread<I: Isa, const N: usize>(
        &self,
        isa: I,
        stencil: &Stencil,
        amounts: [Quad<f64>; N],
        cells: &mut [[Quad<f64>; N]],
    ) {
        self.for_each(
            stencil,
            #[inline(always)]
            |cell, weight| {
                for (sum, amount) in cells[cell].iter_mut().zip(amounts) {
                    *sum = isa.add(*sum, isa.mul(amount, Quad::splat(weight)));
                }
            },
        );
    }

    /// The mean of the cells.
    #[inline(always)]
    pub fn read<I: Isa>(
        &self,
        isa: I,
        stencil: &Stencil,
        cells: &[[Quad<f64>; 2]],
    ) -> [Quad<f64>; 2] {
        let mut sums = [Quad::ZERO; 2];
        self.for_each(
            stencil,
            #[inline(always)]
            |cell, weight| {
                for (sum, value) in sums.iter_mut().zip(cells[cell]) {
                    *sum = isa.add(*sum, isa.mul(value, Quad::splat(weight)));
                }
            },
        );
        sums
    }
}

impl Ruler {
    /// Lists the cells within `width` of `place`, both in cells, and returns their number.
    #[inline(always)]
    fn share(
        &self,
        place: f64,
        width: f64,
        stride: usize,
        shares: &mut [(usize, f64); WIDEST],
    ) -> usize {
        if self.count == 1 {
            shares[0] = (0, 1.0);
            return 1;
        }
        let (first, count, slope) = ((place - width).floor(), self.count as i64, 1.0 / width);
        let length = (((place + width).floor() - first) as usize + 1).min(WIDEST);
        let mut below = 0.0;
        for (k, share) in shares[..length].iter_mut().enumerate() {
            let mut cell = first as i64 + k as i64;
            let above = if k + 1 < length {
                kernel_below(((cell + 1) as f64 - place) * slope)
            } else {
                1.0
            };
            if !(0..count).contains(&cell) {
                cell = cell.rem_euclid(if self.wraps { count } else { 2 * count });
                cell = cell.min(2 * count - 1 - cell);
            }
            *share = (cell as usize * stride, (above - below).at_least(0.0));
            below = above;
        }
        length
    }
}
