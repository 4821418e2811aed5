//! Testing one ball against runs of others, four at a time.

use std::ops::Range;

use super::Search;
use crate::Float;
use crate::engine::quad::Quad;
use crate::engine::simd::{Isa, set_bits};
use crate::geometry::Ball;

/// Balls in the order of their cells, with one array for each of x, y, z and the radius.
#[derive(Clone, Debug, Default)]
pub(super) struct Sorted<F> {
    columns: [Vec<F>; 4],
    indices: Vec<u32>,
}

impl<F: Float> Sorted<F> {
    pub fn resize(&mut self, len: usize) {
        // A test reads four balls, wherever it starts.
        self.columns.iter_mut().for_each(|column| column.resize(len + 4, F::ZERO));
        self.indices.resize(len, 0);
    }

    #[inline]
    pub fn set(&mut self, place: usize, index: u32, ball: &Ball<F>) {
        for (column, value) in self.columns.iter_mut().zip(ball.0.lanes) {
            column[place] = value;
        }
        self.indices[place] = index;
    }
}

/// Collects the near pairs of one ball after another. Verdicts gather as bits and are read out
/// together, which spares most of the branches that cannot be predicted.
pub(super) struct Finder<'a, F: Float, I> {
    isa: I,
    pub search: &'a Search<'a, F>,
    columns: [&'a [F]; 4],
    indices: &'a [u32],
    pairs: &'a mut Vec<[u32; 2]>,
    owner: u32,
    pub ball: Ball<F>,
    /// The square of the distance beyond which another periodic image may be nearer.
    direct: F,
    /// Where each test since the last flush began. It has four bits in each of the masks.
    starts: [usize; 16],
    tests: usize,
    near: u64,
    doubtful: u64,
}

impl<'a, F: Float, I: Isa> Finder<'a, F, I> {
    #[inline(always)]
    pub fn new(
        isa: I,
        search: &'a Search<'a, F>,
        sorted: &'a Sorted<F>,
        pairs: &'a mut Vec<[u32; 2]>,
    ) -> Self {
        let [x, y, z, radii] = &sorted.columns;
        Self {
            isa,
            search,
            columns: [x, &y[..x.len()], &z[..x.len()], &radii[..x.len()]],
            indices: &sorted.indices,
            pairs,
            owner: 0,
            ball: Ball::default(),
            direct: F::of(search.domain.direct_range().powi(2)),
            starts: [0; 16],
            tests: 0,
            near: 0,
            doubtful: 0,
        }
    }

    #[inline(always)]
    pub fn start(&mut self, owner: usize) {
        self.owner = owner as u32;
        self.ball = self.search.balls[owner];
    }

    /// Even an empty run is tested once: that is cheaper than a branch.
    #[inline(always)]
    pub fn test(&mut self, places: Range<usize>) {
        let (isa, mut start) = (self.isa, places.start);
        loop {
            let [x, y, z] = [self.offset(0, start), self.offset(1, start), self.offset(2, start)];
            let squared = isa.add(isa.add(isa.mul(x, x), isa.mul(y, y)), isa.mul(z, z));
            let radii = isa.add(Quad::splat(self.ball.radius()), self.read(3, start));
            let range = isa.add(radii, Quad::splat(self.search.margin));
            let wanted = (1 << places.end.saturating_sub(start).min(4)) - 1;
            let shift = 4 * self.tests % 64;
            self.near |= u64::from(isa.less_bits(squared, isa.mul(range, range)) & wanted) << shift;
            self.doubtful |=
                u64::from(isa.less_bits(Quad::splat(self.direct), squared) & wanted) << shift;
            self.starts[self.tests % 16] = start;
            self.tests += 1;
            if self.tests == 16 {
                self.flush();
            }
            start += 4;
            if start >= places.end {
                break;
            }
        }
    }

    #[inline(always)]
    fn read(&self, column: usize, start: usize) -> Quad<F> {
        let values = &self.columns[column][start..start + 4];
        Quad::new([values[0], values[1], values[2], values[3]])
    }

    #[inline(always)]
    fn offset(&self, axis: usize, start: usize) -> Quad<F> {
        self.isa.sub(self.read(axis, start), Quad::splat(self.ball.0.lanes[axis]))
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        for bit in set_bits(self.doubtful & !self.near) {
            let other = self.indices[self.starts[bit / 4 % 16] + bit % 4];
            self.near |=
                u64::from(self.search.is_near(&self.ball, &self.search.balls[other as usize]))
                    << bit;
        }
        for bit in set_bits(self.near) {
            self.pairs.push([self.owner, self.indices[self.starts[bit / 4 % 16] + bit % 4]]);
        }
        (self.tests, self.near, self.doubtful) = (0, 0, 0);
    }
}
