//! Random sequential addition: each grain is thrown at random until it lands clear of the rest.

use super::occupancy::OccupancyMask;
use super::solids::Solid;
use super::{Candidate, Grid, Obstacles, Random, Space};
use crate::geometry::{Aabb, Ball};

/// The search ends once one grain has had this many throws,
const THROWS_FOR_ONE: u64 = 100_000;
/// or all have had this many, plus an allowance for each grain placed.
const THROWS_FOR_ALL: u64 = 2_000_000;
const ALLOWANCE: u64 = 100;

pub(crate) struct Addition<'a> {
    space: &'a Space<'a>,
    obstacles: &'a Obstacles<'a>,
    placed: Grid,
    /// What is in that grid, if any grain is convex.
    solids: Option<Vec<Solid<'a>>>,
    shadow: Option<OccupancyMask>,
    throws_left: u64,
}

/// Small grains fit between large ones, but not the reverse.
pub(crate) fn sort_largest_first(grains: &mut [Candidate]) {
    grains.sort_by(|a, b| b.diameter.total_cmp(&a.diameter));
}

impl<'a> Addition<'a> {
    pub fn new(space: &'a Space<'a>, obstacles: &'a Obstacles<'a>) -> Self {
        Self {
            space,
            obstacles,
            placed: space.empty_grid(),
            solids: space.supply.has_convex().then(Vec::new),
            shadow: None,
            throws_left: THROWS_FOR_ALL,
        }
    }

    /// Places the grains in turn, and returns how many had found room when one found none.
    pub fn place_all(&mut self, grains: &mut [Candidate], random: &mut Random) -> usize {
        let (count, space) = (grains.len(), self.space);
        if !space.supply.are_clumps && count > 0 {
            let smallest = grains.iter().map(|grain| grain.diameter).fold(f64::INFINITY, f64::min);
            self.shadow = OccupancyMask::new(&space.bounds, 0.5 * smallest, count);
        }
        let is_stuck = |grain| !self.place(grain, THROWS_FOR_ONE, random, |range| range);
        grains.iter_mut().position(is_stuck).unwrap_or(count)
    }

    #[inline]
    fn is_taken(&self, grain: &Candidate, ball: Ball) -> bool {
        let Some(solids) = &self.solids else { return self.placed.overlaps(ball) };
        let (own, mut meets) = (self.space.solid(grain, ball), false);
        self.placed.any(ball, |other| {
            meets = self
                .space
                .meeting([&own, &solids[other as usize]], &mut Default::default())
                .is_some();
            meets
        });
        meets
    }

    /// Whether the grain found room within `throws`, with its centre in a `narrow`ed range.
    pub fn place(
        &mut self,
        grain: &mut Candidate,
        throws: u64,
        random: &mut Random,
        narrow: impl Fn(Aabb) -> Aabb,
    ) -> bool {
        let space = self.space;
        let mut range = narrow(space.range_of(grain));
        for _ in 0..throws.min(self.throws_left) {
            self.throws_left -= 1;
            if space.supply.are_clumps {
                space.supply.turn(grain, random);
                range = narrow(space.range_of(grain));
            }
            grain.position = random.point_in(&range);
            if !self.shadow.as_ref().is_some_and(|shadow| shadow.covers(grain.position))
                && space.balls(grain).all(|ball| !self.is_taken(grain, ball))
                && space.holds(grain)
                && space.balls(grain).all(|ball| !self.obstacles.blocks(ball))
            {
                space.balls(grain).for_each(|ball| self.placed.insert(ball));
                if let Some(solids) = &mut self.solids {
                    solids.extend(space.balls(grain).map(|ball| space.solid(grain, ball)));
                }
                if let Some(shadow) = &mut self.shadow {
                    space.balls(grain).for_each(|ball| shadow.add(ball));
                }
                self.throws_left += ALLOWANCE;
                return true;
            }
        }
        false
    }
}
