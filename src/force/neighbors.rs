//! The list of pairs near a force's cut-off. It is sorted, so no result depends on when it was built.

use nalgebra::Vector3;

use super::pair::Site;
use crate::Result;
use crate::broadphase::{Broadphase, CellGrid, Search, Straightened};
use crate::error::at_most;
use crate::geometry::{Ball, Domain};

/// The margin, as a share of the cut-off.
const SKIN: f64 = 0.12;
const MOST_PAIRS: usize = 1 << 27;

#[derive(Clone, Debug, Default)]
pub(super) struct Neighbors {
    /// The layout of the slots and the cut-off that it was built for.
    /// The cell's at that time.
    edges: nalgebra::Matrix3<f64>,
    built_for: Option<(u64, f64)>,
    reference: Vec<Ball>,
    /// Each slot's higher neighbours, ascending, and where each slot's begin.
    others: Vec<u32>,
    starts: Vec<u32>,
}

impl Neighbors {
    #[inline]
    pub fn of(&self, slot: usize) -> &[u32] {
        &self.others[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.others.len()
    }

    pub fn update(
        &mut self,
        sites: &[Site],
        layout: u64,
        cutoff: f64,
        domain: &Domain,
    ) -> Result<()> {
        if self.built_for == Some((layout, cutoff)) && self.closing(sites, domain) < SKIN * cutoff {
            return Ok(());
        }
        self.built_for = None;
        self.reference.clear();
        self.reference
            .extend(sites.iter().map(|at| Ball::new(domain.wrap(at.position), 0.5 * cutoff)));
        // The excess covers the rounding of the test above.
        let mut straightened = Straightened::default();
        let search =
            straightened.of(Search::in_any(&self.reference, 1.01 * SKIN * cutoff, domain)?);
        let (mut grid, mut pairs) = (CellGrid::new(), Vec::new());
        grid.prepare(&search);
        for first in (0..sites.len()).step_by(16) {
            grid.find(&search, first..(first + 16).min(sites.len()), &mut pairs);
            at_most("the number of pairs near a force's cut-off", pairs.len(), MOST_PAIRS)?;
        }
        self.fill(&pairs, sites.len());
        (self.built_for, self.edges) = (Some((layout, cutoff)), domain.edges());
        Ok(())
    }

    fn fill(&mut self, pairs: &[[u32; 2]], slots: usize) {
        self.starts.clear();
        self.starts.resize(slots + 1, 0);
        for &[a, b] in pairs {
            self.starts[a.min(b) as usize] += 1;
        }
        for slot in 0..slots {
            self.starts[slot + 1] += self.starts[slot];
        }
        // Each row fills from its end, which leaves its start behind.
        self.others.resize(pairs.len(), 0);
        for &[a, b] in pairs.iter().rev() {
            let start = &mut self.starts[a.min(b) as usize];
            *start -= 1;
            self.others[*start as usize] = a.max(b);
        }
        for row in self.starts.windows(2) {
            self.others[row[0] as usize..row[1] as usize].sort_unstable();
        }
    }

    /// A bound on how much closer any two slots have come. Moving together does not count.
    fn closing(&self, sites: &[Site], domain: &Domain) -> f64 {
        let moves = (self.reference.iter().zip(sites))
            .map(|(then, now)| domain.separation(then.center(), now.position));
        let mean = moves.clone().sum::<Vector3<f64>>() / sites.len() as f64;
        // The images of a cell that deforms move too.
        let images: f64 = (domain.edges() - self.edges).column_iter().map(|edge| edge.norm()).sum();
        2.0 * images
            + 2.0 * moves.map(|moved| (moved - mean).norm_squared()).fold(0.0, f64::max).sqrt()
    }
}
