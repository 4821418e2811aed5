//! One level of the grid: balls of similar size, sorted by cell.

use super::Search;
use super::finder::{Finder, Sorted};
use crate::Float;
use crate::engine::simd::Isa;
use crate::geometry::{Axis, Ball};

const CELLS_PER_BALL: usize = 6;
const SAMPLES: usize = 64;

/// How one axis maps to the table. Space beyond the table wraps onto it.
#[derive(Clone, Copy, Debug, Default)]
struct Ruler {
    origin: f64,
    cells_per_meter: f64,
    /// 1, or at least 3, so that a cell's two neighbours differ.
    count: usize,
}

impl Ruler {
    #[inline(always)]
    fn unwrapped(&self, x: f64) -> i64 {
        let cells = (x - self.origin) * self.cells_per_meter;
        let truncated = cells as i64;
        truncated.saturating_sub(i64::from(cells < truncated as f64))
    }

    #[inline(always)]
    fn wrap(&self, cell: i64) -> usize {
        if (cell as u64) < self.count as u64 {
            cell as usize
        } else {
            cell.rem_euclid(self.count as i64) as usize
        }
    }

    #[inline(always)]
    fn next(&self, cell: usize) -> usize {
        if cell + 1 == self.count { 0 } else { cell + 1 }
    }

    #[inline(always)]
    fn previous(&self, cell: usize) -> usize {
        if cell == 0 { self.count - 1 } else { cell - 1 }
    }

    /// The first cell and the number of cells that cover `x ± range`.
    #[inline(always)]
    fn span(&self, x: f64, range: f64) -> (usize, usize) {
        let (low, high) = (self.unwrapped(x - range), self.unwrapped(x + range));
        (self.wrap(low), (high.saturating_sub(low) as usize).saturating_add(1).min(self.count))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Level<F: Float> {
    members: Vec<u32>,
    largest: F,
    rulers: [Ruler; 3],
    /// Where each cell's balls begin among the sorted ones; x runs fastest.
    starts: Vec<u32>,
}

impl<F: Float> Level<F> {
    pub fn clear(&mut self) {
        self.members.clear();
        self.largest = F::ZERO;
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub fn add(&mut self, index: u32, ball: &Ball<F>) {
        self.members.push(index);
        self.largest = self.largest.at_least(ball.radius());
    }

    /// Sorts the members by cell into the places from `first`, and writes each one's to `ranks`.
    pub fn bin(
        &mut self,
        search: &Search<'_, F>,
        first: usize,
        sorted: &mut Sorted<F>,
        ranks: &mut [u32],
    ) {
        if self.is_empty() {
            return;
        }
        self.rulers = self.choose_rulers(search);
        self.starts.clear();
        self.starts.resize(self.rulers.iter().map(|ruler| ruler.count).product::<usize>() + 2, 0);
        for &index in &self.members {
            let [x, y, z] = self.cell_of(&search.balls[index as usize]);
            let cell = self.row(y, z) + x;
            ranks[index as usize] = cell as u32;
            self.starts[cell + 2] += 1;
        }
        let mut total = first as u32;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        for &index in &self.members {
            let cursor = &mut self.starts[ranks[index as usize] as usize + 1];
            sorted.set(*cursor as usize, index, &search.balls[index as usize]);
            ranks[index as usize] = *cursor;
            *cursor += 1;
        }
    }

    /// Sizes the table by where most of the balls are, so that strays cost nothing.
    fn choose_rulers(&self, search: &Search<'_, F>) -> [Ruler; 3] {
        let edge = widened((self.largest + self.largest + search.margin).as_f64()).max(1e-100);
        let budget = (CELLS_PER_BALL * self.members.len()).min(1 << 31);
        let mut origins = [0.0; 3];
        let mut counts = [1; 3];
        for axis in Axis::ALL {
            let (origin, cells) = match search.domain.period(axis) {
                Some((min, max)) => (min, ((max - min) / edge).floor()),
                None => {
                    let (low, high) = self.bulk(search, axis);
                    (low - edge, ((high - low) / edge).ceil() + 2.0)
                }
            };
            origins[axis.index()] = origin;
            counts[axis.index()] = (cells as usize).clamp(1, budget);
        }
        while counts.iter().map(|&count| count as f64).product::<f64>() > budget as f64 {
            if let Some(longest) = counts.iter_mut().max() {
                *longest = *longest * 3 / 4;
            }
        }
        Axis::ALL.map(|axis| {
            let count = counts[axis.index()];
            let cells_per_meter = match search.domain.period(axis) {
                _ if count < 3 => return Ruler { origin: 0.0, cells_per_meter: 0.0, count: 1 },
                // The table must go around the period a whole number of times.
                Some((min, max)) => {
                    ((max - min) / edge / count as f64).floor().max(1.0) * count as f64
                        / (max - min)
                }
                None => 1.0 / edge,
            };
            Ruler { origin: origins[axis.index()], cells_per_meter, count }
        })
    }

    /// The extent of a sample of the members along `axis`, less its outliers.
    fn bulk(&self, search: &Search<'_, F>, axis: Axis) -> (f64, f64) {
        let mut sample = [0.0; SAMPLES];
        let sample = &mut sample[..self.members.len().min(SAMPLES)];
        let last = sample.len() - 1;
        for (k, x) in sample.iter_mut().enumerate() {
            let member = self.members
                [(k as u64 * (self.members.len() as u64 - 1) / last.max(1) as u64) as usize];
            *x = search.balls[member as usize].center()[axis.index()].as_f64();
        }
        sample.sort_unstable_by(f64::total_cmp);
        let (lower, upper) = (sample[last / 8], sample[last - last / 8]);
        let spread = upper - lower;
        let (low, high) = (sample[0].max(lower - spread), sample[last].min(upper + spread));
        (low - 0.03 * spread, high + 0.03 * spread)
    }

    #[inline(always)]
    fn cell_of(&self, ball: &Ball<F>) -> [usize; 3] {
        let cell = |axis: usize| {
            self.rulers[axis].wrap(self.rulers[axis].unwrapped(ball.0.lanes[axis].as_f64()))
        };
        [cell(0), cell(1), cell(2)]
    }

    #[inline(always)]
    fn row(&self, y: usize, z: usize) -> usize {
        (z * self.rulers[1].count + y) * self.rulers[0].count
    }

    /// Tests a member against the half of its neighbourhood that lies ahead of it.
    #[inline(always)]
    pub fn find_ahead<I: Isa>(&self, rank: usize, finder: &mut Finder<'_, F, I>) {
        let [along_x, along_y, along_z] = &self.rulers;
        let [x, y, z] = self.cell_of(&finder.ball);
        let row = self.row(y, z);
        if x + 1 < along_x.count {
            finder.test(rank + 1..self.starts[row + x + 2] as usize);
        } else {
            finder.test(rank + 1..self.starts[row + x + 1] as usize);
            if along_x.count > 1 {
                self.test_row(row, (0, 1), finder);
            }
        }
        let span = (along_x.previous(x), along_x.count.min(3));
        if along_y.count > 1 {
            self.test_row(self.row(along_y.next(y), z), span, finder);
        }
        if along_z.count > 1 {
            let mut y = along_y.previous(y);
            for _ in 0..along_y.count.min(3) {
                self.test_row(self.row(y, along_z.next(z)), span, finder);
                y = along_y.next(y);
            }
        }
    }

    /// Tests a ball of a finer level against every member that could be near it.
    #[inline(always)]
    pub fn find_around<I: Isa>(&self, finder: &mut Finder<'_, F, I>) {
        let range = widened((finder.ball.radius() + self.largest + finder.search.margin).as_f64());
        let span = |axis: usize| self.rulers[axis].span(finder.ball.0.lanes[axis].as_f64(), range);
        let (along_x, (first_y, rows), (mut z, layers)) = (span(0), span(1), span(2));
        for _ in 0..layers {
            let mut y = first_y;
            for _ in 0..rows {
                self.test_row(self.row(y, z), along_x, finder);
                y = self.rulers[1].next(y);
            }
            z = self.rulers[2].next(z);
        }
    }

    #[inline(always)]
    fn test_row<I: Isa>(
        &self,
        row: usize,
        (first, cells): (usize, usize),
        finder: &mut Finder<'_, F, I>,
    ) {
        let count = self.rulers[0].count;
        let start = |cell: usize| self.starts[row + cell] as usize;
        finder.test(start(first)..start((first + cells).min(count)));
        if first + cells > count {
            finder.test(start(0)..start(first + cells - count));
        }
    }
}

/// Leaves room for the rounding of a distance in single precision.
#[inline(always)]
fn widened(length: f64) -> f64 {
    length * 1.001
}
