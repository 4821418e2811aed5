use nalgebra::Vector3;

use super::grid::Cells;
use super::{Bulk, Grid, Network};
use crate::engine::dynamics::Observed;
use crate::{Float, Result};

/// The points along the line from a grain's centre to a contact, which share its stress.
const POINTS_PER_ARM: u8 = 4;

/// The averages in each cell of a [`Grid`].
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    cells: Cells,
    values: Vec<Bulk>,
}

impl Profile {
    pub(crate) fn new<F: Float>(world: Observed<'_, F>, grid: Grid) -> Result<Self> {
        let (cells, network) = (Cells::new(grid, world.scene)?, Network::with_sections(world));
        let mut values =
            vec![Bulk::empty(cells.cell_volume(), world.scene.dimensions); cells.len()];
        for (index, grain) in network.grains.iter().enumerate() {
            cells.spread(grain.state.position, |cell, share| {
                values[cell].add_grain(&network, index, share)
            });
        }
        let points = f64::from(POINTS_PER_ARM);
        for arm in &network.arms {
            for along in (0..POINTS_PER_ARM).map(|point| (f64::from(point) + 0.5) / points) {
                let point = network.grains[arm.grain].state.position + arm.lever * along;
                cells.spread(point, |cell, share| values[cell].add_arm(arm, share / points));
            }
        }
        Ok(Self { cells, values })
    }

    /// The cell at these places along x, y and z, counted from 0.
    pub fn cell(&self, [x, y, z]: [usize; 3]) -> Option<&Bulk> {
        let [nx, ny, nz] = self.cells.counts();
        (x < nx && y < ny && z < nz).then(|| &self.values[x + nx * (y + ny * z)])
    }

    /// Each cell's centre and averages, with x changing fastest and z slowest.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (Vector3<f64>, &Bulk)> + Clone {
        self.values.iter().enumerate().map(|(cell, bulk)| (self.cells.center(cell), bulk))
    }
}
