//! Lacey's index of how well two kinds of grain are mixed.

use super::grid::Cells;
use super::{Grid, for_each_grain};
use crate::engine::dynamics::Observed;
use crate::{Error, Float, Result};

/// `is_marked` takes the slot of a grain's first sphere.
pub(crate) fn lacey_index<F: Float>(
    world: Observed<'_, F>,
    grid: Grid,
    mut is_marked: impl FnMut(usize) -> bool,
) -> Result<f64> {
    let refuse = |cause: &str| Err(Error::invalid_input("the mixing index", cause));
    let cells = Cells::new(grid, world.scene)?;
    if cells.is_smoothed() {
        return refuse("it counts whole grains, so its grid cannot be smoothed");
    }
    let mut counts = vec![(0.0, 0.0); cells.len()];
    for_each_grain(world, |grain| {
        let mark = f64::from(is_marked(grain.slots[0]));
        cells.spread(grain.state.position, |cell, _| {
            counts[cell] = (counts[cell].0 + 1.0, counts[cell].1 + mark)
        });
    });
    counts.retain(|&(all, _)| all > 0.0);
    let (all, marked) =
        counts.iter().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
    let (samples, fraction) = (counts.len() as f64, marked / all);
    if marked == 0.0 || marked == all {
        return refuse("the grid must hold grains of both kinds");
    } else if samples < 2.0 || samples == all {
        return refuse("it needs grains in two or more cells, and a cell with several");
    }
    let variance =
        counts.iter().map(|(n, marked)| n * (marked / n - fraction).powi(2)).sum::<f64>() / all;
    let segregated = fraction * (1.0 - fraction);
    // The mean variance over all ways to deal the marks among the same grains.
    let random = segregated * (samples - 1.0) / (all - 1.0);
    Ok((segregated - variance) / (segregated - random))
}
