//! A growing set of balls that finds those which overlap a given one.

use nalgebra::Vector3;

use crate::engine::simd::prefetch;
use crate::geometry::{Aabb, Axis, Ball, Domain};

const NONE: u32 = u32::MAX;

/// One hashed grid for each octave of radius, so that no range of sizes or of space is slow.
pub(crate) struct Grid {
    domain: Domain,
    /// The top of an octave.
    radius: f64,
    /// Coarsest first, since those are the likeliest to be in the way.
    levels: Vec<Level>,
    count: u32,
}

struct Level {
    octave: i32,
    largest: f64,
    cells_per_meter: f64,
    /// Of the centres.
    bounds: Aabb,
    heads: Vec<u32>,
    entries: Vec<Entry>,
}

struct Entry {
    center: Vector3<f64>,
    radius: f64,
    index: u32,
    next: u32,
}

impl Grid {
    /// An empty grid that is quickest for balls of `radius`.
    pub fn new(domain: Domain, radius: f64) -> Self {
        Self { domain, radius, levels: Vec::new(), count: 0 }
    }

    /// Adds a ball. Balls are numbered from 0.
    pub fn insert(&mut self, ball: Ball) {
        let octave = ((self.radius / ball.radius()).log2() + 1e-6).floor() as i32;
        let place = self.levels.partition_point(|level| level.octave < octave);
        if self.levels.get(place).is_none_or(|level| level.octave != octave) {
            self.levels.insert(place, Level::new(octave, self.radius * 0.5f64.powi(octave)));
        }
        self.levels[place].insert(self.domain.wrap(ball.center()), ball.radius(), self.count);
        self.count += 1;
    }

    #[inline]
    pub fn overlaps(&self, ball: Ball) -> bool {
        self.any(ball, |_| true)
    }

    /// Whether `accepts` the number of any ball of which an image overlaps `ball`. It may be asked
    /// about a ball more than once.
    #[inline]
    pub fn any(&self, ball: Ball, mut accepts: impl FnMut(u32) -> bool) -> bool {
        let (center, radius) = (self.domain.wrap(ball.center()), ball.radius());
        self.levels.iter().any(|level| {
            level.any(center, radius, &mut accepts)
                || self.domain.is_periodic()
                    && self.any_image(center, radius + level.largest, |image| {
                        level.any(image, radius, &mut accepts)
                    })
        })
    }

    /// Tries the images of `center` across the seams that are within `range`.
    fn any_image(
        &self,
        center: Vector3<f64>,
        range: f64,
        mut test: impl FnMut(Vector3<f64>) -> bool,
    ) -> bool {
        if let Some(lattice) = self.domain.tilted() {
            let (half, mut found) = (
                Vector3::from(self.domain.lengths()).map(|length| 0.5 * length.min(1e30) + range),
                false,
            );
            let near = Aabb::new(lattice.center - half, lattice.center + half);
            lattice.for_each_image(center, &near, &mut |image| {
                found = found || image != center && test(image)
            });
            return found;
        }
        // Only the image across the nearer seam can be the nearest one.
        let (mut shift, mut crossed) = (Vector3::zeros(), 0);
        for axis in Axis::ALL {
            let (Some((min, max)), k) = (self.domain.period(axis), axis.index()) else { continue };
            let (below, above) = (center[k] - min, max - center[k]);
            if below.min(above) < range {
                shift[k] = if below < above { max - min } else { min - max };
                crossed |= 1 << k;
            }
        }
        (1..=crossed).filter(|axes| axes & !crossed == 0).any(|axes: u32| {
            test(center + Vector3::from_fn(|k, _| shift[k] * f64::from((axes >> k) & 1)))
        })
    }
}

impl Level {
    fn new(octave: i32, radius: f64) -> Self {
        let (heads, entries) = (vec![NONE; 64], Vec::new());
        Self {
            octave,
            largest: 0.0,
            cells_per_meter: 0.5 / radius,
            bounds: Aabb::EMPTY,
            heads,
            entries,
        }
    }

    #[inline]
    fn cell(&self, x: f64) -> i64 {
        // Truncation makes the cell at zero twice as wide, unless zero is moved far away.
        (x * self.cells_per_meter + 1e9) as i64
    }

    /// Cells along x are neighbours in memory.
    #[inline]
    fn bucket(&self, x: i64, y: i64, z: i64) -> usize {
        let row = (y as u64)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .wrapping_add((z as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f));
        (row >> 32).wrapping_add(x as u64) as usize & (self.heads.len() - 1)
    }

    #[inline]
    fn bucket_at(&self, point: Vector3<f64>) -> usize {
        self.bucket(self.cell(point.x), self.cell(point.y), self.cell(point.z))
    }

    fn insert(&mut self, center: Vector3<f64>, radius: f64, index: u32) {
        self.largest = self.largest.max(radius);
        self.bounds = self.bounds.union(&Aabb::new(center, center));
        self.entries.push(Entry { center, radius, index, next: NONE });
        let mut unlinked = self.entries.len() - 1;
        if 4 * self.entries.len() > self.heads.len() {
            (self.heads, unlinked) = (vec![NONE; 2 * self.heads.len()], 0);
        }
        for entry in unlinked..self.entries.len() {
            let bucket = self.bucket_at(self.entries[entry].center);
            self.entries[entry].next = std::mem::replace(&mut self.heads[bucket], entry as u32);
        }
    }

    #[inline]
    fn any(
        &self,
        center: Vector3<f64>,
        radius: f64,
        accepts: &mut impl FnMut(u32) -> bool,
    ) -> bool {
        let [x, y, z]: [f64; 3] = center.into();
        let mut hits = |entry: &Entry| {
            let [a, b, c]: [f64; 3] = entry.center.into();
            let (a, b, c, touch) = (a - x, b - y, c - z, radius + entry.radius);
            a * a + b * b + c * c < touch * touch && accepts(entry.index)
        };
        let own = self.bucket_at(center);
        if self.any_from(self.heads[own], &mut hits) {
            return true;
        }
        let (range, min, max) = (radius + self.largest, self.bounds.min(), self.bounds.max());
        let span = |k: usize| {
            (self.cell((center[k] - range).max(min[k])), self.cell((center[k] + range).min(max[k])))
        };
        let (xs, ys, zs) = (span(0), span(1), span(2));
        let width = |(first, last): (i64, i64)| (last.saturating_sub(first) as f64 + 1.0).max(0.0);
        let cells = width(xs) * width(ys) * width(zs);
        if cells == 0.0 {
            return false;
        }
        if cells > self.entries.len() as f64 {
            return self.entries.iter().any(hits);
        }
        // Chains are gathered before any is walked, so that their cache misses overlap.
        let (mut chains, mut count) = ([NONE; 32], 0);
        for z in zs.0..zs.1.saturating_add(1) {
            for y in ys.0..ys.1.saturating_add(1) {
                for x in xs.0..xs.1.saturating_add(1) {
                    let bucket = self.bucket(x, y, z);
                    chains[count] = self.heads[bucket];
                    count += usize::from((chains[count] != NONE) & (bucket != own));
                    if count == chains.len() {
                        if self.any_among(&chains, &mut hits) {
                            return true;
                        }
                        count = 0;
                    }
                }
            }
        }
        self.any_among(&chains[..count], &mut hits)
    }

    #[inline]
    fn any_among(&self, chains: &[u32], hits: &mut impl FnMut(&Entry) -> bool) -> bool {
        chains
            .iter()
            .for_each(|&first| prefetch(&self.entries, first as usize..first as usize + 1));
        chains.iter().any(|&first| self.any_from(first, hits))
    }

    #[inline]
    fn any_from(&self, mut next: u32, hits: &mut impl FnMut(&Entry) -> bool) -> bool {
        while let Some(entry) = self.entries.get(next as usize) {
            if hits(entry) {
                return true;
            }
            next = entry.next;
        }
        false
    }
}
