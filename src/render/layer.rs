//! A depth buffer that remembers which item is nearest at each sample.

use std::ops::Range;

/// In samples: x to the right, y down, z towards the eye.
pub(super) type Point = [f64; 3];

/// Thinner things could fall between samples.
const THINNEST: f64 = 0.75;

pub(super) struct Layer {
    size: [usize; 2],
    /// The depth, and the item's number plus one. It is empty until something is drawn.
    samples: Vec<(f32, u32)>,
}

impl Layer {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, samples: Vec::new() }
    }

    #[inline]
    pub fn holds(&self, x: usize, y: usize) -> bool {
        x < self.size[0] && y < self.size[1]
    }

    /// The depth and the item at a sample. Outside the layer there is none.
    #[inline]
    pub fn at(&self, x: usize, y: usize) -> Option<(f32, usize)> {
        if self.samples.is_empty() || !self.holds(x, y) {
            return None;
        }
        let (depth, item) = self.samples[y * self.size[0] + x];
        if item == 0 { None } else { Some((depth, item as usize - 1)) }
    }

    /// The samples along an axis whose centres lie from `low` to `high`.
    fn span(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        (low - 0.5).ceil() as usize..((high + 0.5) as usize).min(self.size[axis])
    }

    /// Draws part of a row. `depth` takes a sample's x, and is NaN where the item is not.
    #[inline]
    fn fill(&mut self, y: usize, ends: [f64; 2], item: usize, depth: impl Fn(f64) -> f64) {
        if self.samples.is_empty() {
            self.samples = vec![(f32::NEG_INFINITY, 0); self.size[0] * self.size[1]];
        }
        for x in self.span(0, ends[0], ends[1]) {
            let depth = depth(x as f64 + 0.5) as f32;
            let sample = &mut self.samples[y * self.size[0] + x];
            if depth > sample.0 {
                *sample = (depth, item as u32 + 1);
            }
        }
    }

    pub fn sphere(&mut self, center: Point, radius: f64, item: usize) {
        let radius = radius.max(THINNEST);
        for y in self.span(1, center[1] - radius, center[1] + radius) {
            let dy = y as f64 + 0.5 - center[1];
            let square = radius * radius - dy * dy;
            let half = square.sqrt();
            self.fill(y, [center[0] - half, center[0] + half], item, |x| {
                center[2] + (square - (x - center[0]) * (x - center[0])).sqrt()
            });
        }
    }

    /// A line with round ends.
    pub fn rod(&mut self, [a, b]: [Point; 2], radius: f64, item: usize) {
        let radius = radius.max(THINNEST);
        for y in self.span(1, a[1].min(b[1]) - radius, a[1].max(b[1]) + radius) {
            let row = y as f64 + 0.5;
            let x_at = |y: f64| a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1])).clamp(0.0, 1.0);
            let [from, to] =
                if a[1] == b[1] { [a[0], b[0]] } else { [x_at(row - radius), x_at(row + radius)] };
            self.fill(y, [from.min(to) - radius, from.max(to) + radius], item, |x| {
                let [dx, dy, depth] = beside([a, b], x, row);
                depth + (radius * radius - dx * dx - dy * dy).sqrt()
            });
        }
    }

    pub fn triangle(&mut self, mut corners: [Point; 3], item: usize) {
        corners.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let [top, middle, bottom] = corners;
        for y in self.span(1, top[1], bottom[1]) {
            let row = y as f64 + 0.5;
            let cross = |a: Point, b: Point| {
                let share = if b[1] > a[1] { (row - a[1]) / (b[1] - a[1]) } else { 0.0 };
                [a[0] + (b[0] - a[0]) * share, a[2] + (b[2] - a[2]) * share]
            };
            let long = cross(top, bottom);
            let short = if row < middle[1] { cross(top, middle) } else { cross(middle, bottom) };
            let slope = (short[1] - long[1]) / (short[0] - long[0]);
            self.fill(y, [long[0].min(short[0]), long[0].max(short[0])], item, |x| {
                long[1] + (x - long[0]) * slope
            });
        }
    }
}

/// The offset of a sample from the nearest point of a line on the page, and that point's depth.
#[inline]
pub(super) fn beside([a, b]: [Point; 2], x: f64, y: f64) -> Point {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let along = ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy).max(1e-12);
    let along = along.clamp(0.0, 1.0);
    [x - a[0] - dx * along, y - a[1] - dy * along, a[2] + (b[2] - a[2]) * along]
}
