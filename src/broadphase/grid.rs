use std::ops::Range;

use super::finder::{Finder, Sorted};
use super::level::Level;
use super::{Broadphase, Search};
use crate::Float;
use crate::engine::simd::{Isa, Job};
use crate::precompiled::precompiled;

/// Balls below 2⁻¹⁵ of the largest share the last level.
const MAX_LEVELS: usize = 16;

/// Cell lists on several levels, one for each factor of two in radius. This is the default.
///
/// A ball looks among its own level and the coarser ones, so one boulder does not slow the search
/// among fines. Each level's table of cells wraps around space and has a few cells for each ball,
/// so memory follows the number of balls, however far apart they are.
#[derive(Clone, Debug, Default)]
pub struct CellGrid<F: Float> {
    levels: Vec<Level<F>>,
    level_of: Vec<u8>,
    sorted: Sorted<F>,
    /// Each ball's place among the sorted ones.
    ranks: Vec<u32>,
}

impl<F: Float> CellGrid<F> {
    /// An empty grid.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<F: Float> CellGrid<F> {
    fn sort_into_cells(&mut self, search: &Search<'_, F>) {
        let balls = search.balls;
        let largest = balls.iter().fold(F::ZERO, |largest, ball| largest.at_least(ball.radius()));
        // Below the margin, a finer level would have nearly the same cells.
        let finest = search.margin * F::of(0.25);
        self.levels.iter_mut().for_each(Level::clear);
        self.level_of.clear();
        for (ball, index) in balls.iter().zip(0..) {
            let (mut level, mut floor) = (0, largest * F::of(0.5));
            while ball.radius() <= floor && floor > finest && level + 1 < MAX_LEVELS {
                level += 1;
                floor *= F::of(0.5);
            }
            if level >= self.levels.len() {
                self.levels.resize_with(level + 1, Level::default);
            }
            self.levels[level].add(index, ball);
            self.level_of.push(level as u8);
        }
        self.ranks.resize(balls.len(), 0);
        self.sorted.resize(balls.len());
        let mut first = 0;
        for level in &mut self.levels {
            level.bin(search, first, &mut self.sorted, &mut self.ranks);
            first += level.len();
        }
    }
}

impl<F: Float> Broadphase<F> for CellGrid<F> {
    fn prepare(&mut self, search: &Search<'_, F>) {
        precompiled!(|grid: &mut CellGrid<F>, search: &Search<'_, F>| {
            grid.sort_into_cells(search)
        })(self, search)
    }

    fn find(&self, search: &Search<'_, F>, owners: Range<usize>, pairs: &mut Vec<[u32; 2]>) {
        precompiled!(|grid: &CellGrid<F>,
                      search: &Search<'_, F>,
                      owners: Range<usize>,
                      pairs: &mut Vec<[u32; 2]>| {
            if grid.ranks.len() == search.balls.len() {
                search.simd.run(Find { grid, search, owners, pairs });
            }
        })(self, search, owners, pairs)
    }
}

struct Find<'a, F: Float> {
    grid: &'a CellGrid<F>,
    search: &'a Search<'a, F>,
    owners: Range<usize>,
    pairs: &'a mut Vec<[u32; 2]>,
}

impl<F: Float> Job for Find<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { grid, search, owners, pairs } = self;
        let mut finder = Finder::new(isa, search, &grid.sorted, pairs);
        for owner in owners.start..owners.end.min(search.balls.len()) {
            let level = usize::from(grid.level_of[owner]);
            finder.start(owner);
            grid.levels[level].find_ahead(grid.ranks[owner] as usize, &mut finder);
            for coarser in &grid.levels[..level] {
                if !coarser.is_empty() {
                    coarser.find_around(&mut finder);
                }
            }
            finder.flush();
        }
    }
}
