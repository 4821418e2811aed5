//! The pairs of grains within a gap, for bonding and for the exchange of heat.

use crate::broadphase::{Broadphase, CellGrid, Search, Straightened};
use crate::error::at_most;
use crate::geometry::{Ball, Domain};
use crate::{Float, Result};

const MAX_PAIRS_PER_BALL: usize = 100;
/// A search stops within this many balls of passing its limit.
const BATCH: usize = 16;

/// The places in `balls`, sorted, of the pairs whose gap is at most `gap`, give or take round-off.
pub(crate) fn pairs_within<F: Float>(
    balls: &[Ball<F>],
    domain: &Domain,
    gap: f64,
) -> Result<Vec<[usize; 2]>> {
    let extent = |ball: &Ball<F>| ball.center().amax() + ball.radius();
    let round_off = balls.iter().map(extent).fold(F::ZERO, F::at_least) * F::EPSILON * F::of(8.0);
    let search = Search::in_any(balls, F::of(gap) + round_off, domain)?;
    let (mut grid, mut pairs, mut found) = (CellGrid::default(), Vec::new(), Vec::new());
    let mut straightened = Straightened::default();
    let straight = straightened.of(search);
    grid.prepare(&straight);
    for start in (0..balls.len()).step_by(BATCH) {
        grid.find(&straight, start..balls.len().min(start + BATCH), &mut found);
        let places = found.drain(..).map(|[a, b]| [a.min(b) as usize, a.max(b) as usize]);
        pairs.extend(places.filter(|&[a, b]| search.is_near(&balls[a], &balls[b])));
        at_most(
            "the number of pairs within the gap",
            pairs.len(),
            MAX_PAIRS_PER_BALL * balls.len(),
        )?;
    }
    pairs.sort_unstable();
    Ok(pairs)
}
