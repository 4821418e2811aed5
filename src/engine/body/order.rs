//! The order of slots that keeps neighbours in space close in memory.

use std::ops::Range;

use crate::Float;
use crate::engine::parallel::{Blocks, Chunks, Threads};
use crate::geometry::Ball;

/// Cells along each axis of a block's curve.
const CELLS: f32 = 1024.0;

/// Rough positions do: the order affects only speed.
#[derive(Clone, Copy)]
struct Point {
    position: [f32; 3],
    slot: u32,
}

/// The slots in an order that makes each block a box, with a short border, and that runs through
/// each box on a Z-order curve of cells of edge `cell`.
pub(crate) fn spatial_order<F: Float>(balls: &[Ball<F>], cell: f64, threads: &Threads) -> Vec<u32> {
    let Some(origin) = balls.get(balls.len() / 2).map(Ball::center) else { return Vec::new() };
    let point = |(ball, slot): (&Ball<F>, u32)| {
        let cells = (ball.center() - origin).map(|x| (x.as_f64() / cell) as f32);
        Point { position: cells.into(), slot }
    };
    let mut points: Vec<Point> = balls.iter().zip(0..).map(point).collect();
    let blocks = Blocks::new(balls.len());
    bisect(&mut points, 0..blocks.count, &blocks, threads);
    let curve = |_, points: Chunks<'_, Point>| follow_curve(points.items);
    threads.map_reduce(blocks.count, blocks.per_slot(&mut points), curve, |(), ()| ());
    points.iter().map(|point| point.slot).collect()
}

/// Halves the blocks as threads do, so that threads too share short borders.
fn bisect(points: &mut [Point], range: Range<usize>, blocks: &Blocks, threads: &Threads) {
    let middle = range.start + range.len() / 2;
    let cut = (middle - range.start) * blocks.size;
    if range.len() < 2 || cut >= points.len() {
        return;
    }
    let widths = [0, 1, 2].map(|axis| bulk(points, axis).1);
    let axis = (0..3).max_by(|&a, &b| widths[a].total_cmp(&widths[b])).unwrap_or(0);
    points.select_nth_unstable_by(cut, |a, b| {
        a.position[axis].total_cmp(&b.position[axis]).then(a.slot.cmp(&b.slot))
    });
    let (low, high) = points.split_at_mut(cut);
    threads.join(
        || bisect(low, range.start..middle, blocks, threads),
        || bisect(high, middle..range.end, blocks, threads),
    );
}

/// The median along `axis` of a sample, and its width without outliers.
fn bulk(points: &[Point], axis: usize) -> (f32, f32) {
    let mut sample: [f32; 64] =
        std::array::from_fn(|k| points[k * points.len() / 64].position[axis]);
    sample.sort_unstable_by(f32::total_cmp);
    (sample[32], sample[58] - sample[5])
}

fn follow_curve(points: &mut [Point]) {
    if points.is_empty() {
        return;
    }
    let middle = [0, 1, 2].map(|axis| bulk(points, axis).0);
    points.sort_by_cached_key(|point| {
        let bits = |axis: usize| {
            let cell = point.position[axis] - middle[axis] + 0.5 * CELLS;
            spread(cell.clamp(0.0, CELLS - 1.0) as u32) << axis
        };
        u64::from(bits(0) | bits(1) | bits(2)) << 32 | u64::from(point.slot)
    });
}

/// Moves bit `k` to bit `3k`.
#[inline]
fn spread(mut bits: u32) -> u32 {
    bits = (bits | bits << 16) & 0x0300_00ff;
    bits = (bits | bits << 8) & 0x0300_f00f;
    bits = (bits | bits << 4) & 0x030c_30c3;
    (bits | bits << 2) & 0x0924_9249
}
