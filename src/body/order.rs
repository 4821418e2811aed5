//! The order of slots that keeps neighbours in space close in memory.

use crate::Float;
use crate::float::widen;
use crate::geometry::{Aabb, Ball};

const BITS: u32 = 21;

/// The slots along a Z-order curve through cubic cells of edge `cell`.
pub(crate) fn spatial_order<F: Float>(balls: &[Ball<F>], cell: f64) -> Vec<u32> {
    let Some(middle) = balls.get(balls.len() / 2) else { return Vec::new() };
    let last_cell = f64::from((1u32 << BITS) - 1);
    // A distant grain must not drag the origin so far that the rest share the last cell.
    let lowest = widen(middle.center()).add_scalar(-0.5 * last_cell * cell);
    let origin = Aabb::around(balls.iter().map(|ball| widen(ball.center()))).min().sup(&lowest);
    let mut keyed: Vec<(u64, u32)> = (balls.iter().zip(0..))
        .map(|(ball, slot)| {
            let cells = (widen(ball.center()) - origin) * (1.0 / cell);
            let bits = |axis: usize| spread(cells[axis].clamp(0.0, last_cell) as u32) << axis;
            (bits(0) | bits(1) | bits(2), slot)
        })
        .collect();
    keyed.sort_unstable();
    keyed.iter().map(|&(_, slot)| slot).collect()
}

/// Moves bit `k` to bit `3k`.
#[inline]
fn spread(value: u32) -> u64 {
    let mut bits = u64::from(value);
    bits = (bits | bits << 32) & 0x001f_0000_0000_ffff;
    bits = (bits | bits << 16) & 0x001f_0000_ff00_00ff;
    bits = (bits | bits << 8) & 0x100f_00f0_0f00_f00f;
    bits = (bits | bits << 4) & 0x10c3_0c30_c30c_30c3;
    (bits | bits << 2) & 0x1249_2492_4924_9249
}
