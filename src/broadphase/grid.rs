use std::ops::Range;

use super::level::{Finder, Level};
use super::{Broadphase, Search};
use crate::Float;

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
    /// Each ball's place in its level.
    ranks: Vec<u32>,
}

impl<F: Float> CellGrid<F> {
    /// An empty grid.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<F: Float> Broadphase<F> for CellGrid<F> {
    fn prepare(&mut self, search: &Search<'_, F>) {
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
        for level in &mut self.levels {
            level.bin(search, &mut self.ranks);
        }
    }

    fn find(&self, search: &Search<'_, F>, owners: Range<usize>, pairs: &mut Vec<[u32; 2]>) {
        let mut finder = Finder::new(search, pairs);
        for owner in owners.start..owners.end.min(self.level_of.len()).min(search.balls.len()) {
            let level = usize::from(self.level_of[owner]);
            finder.start(owner);
            self.levels[level].find_ahead(self.ranks[owner] as usize, &mut finder);
            for coarser in self.levels[..level].iter().filter(|level| !level.is_empty()) {
                coarser.find_around(&mut finder);
            }
        }
        finder.finish();
    }
}
