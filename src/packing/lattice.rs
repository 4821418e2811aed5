use nalgebra::Vector3;

use super::{Candidate, Obstacles, Packing, Random, Space};
use crate::error::at_most;
use crate::geometry::Ball;
use crate::{Error, Result};

/// A regular arrangement. The solid fractions are those of equal grains that touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lattice {
    /// Simple cubic: 6 neighbours, `π/6`.
    Cubic,
    /// Body-centred cubic: 8 neighbours, `π√3/8`.
    BodyCentered,
    /// Face-centred cubic: 12 neighbours, `π/√18`.
    FaceCentered,
    /// Hexagonal close packing, in layers stacked along z: 12 neighbours, `π/√18`.
    Hexagonal,
    /// In two dimensions: 4 neighbours, `π/4`.
    Square,
    /// In two dimensions, in rows along x: 6 neighbours, `π/√12`.
    Triangular,
}

impl Lattice {
    /// The edges of a cell when neighbours are 1 apart, and its sites as shares of the edges.
    fn cell(self) -> ([f64; 3], &'static [[f64; 3]]) {
        const CORNER: [f64; 3] = [0.0; 3];
        const BASE: [f64; 3] = [0.5, 0.5, 0.0];
        let (root2, root3) = (2f64.sqrt(), 3f64.sqrt());
        match self {
            Self::Cubic | Self::Square => ([1.0; 3], &[CORNER]),
            Self::BodyCentered => ([2.0 / root3; 3], &[CORNER, [0.5; 3]]),
            Self::FaceCentered => ([root2; 3], &[CORNER, BASE, [0.5, 0.0, 0.5], [0.0, 0.5, 0.5]]),
            Self::Hexagonal => (
                [1.0, root3, 2.0 * root2 / root3],
                &[CORNER, BASE, [0.5, 1.0 / 6.0, 0.5], [0.0, 2.0 / 3.0, 0.5]],
            ),
            Self::Triangular => ([1.0, root3, 1.0], &[CORNER, BASE]),
        }
    }

    /// A grain on every site where it fits.
    pub(super) fn arrange(
        self,
        space: &Space<'_>,
        obstacles: &Obstacles<'_>,
        random: &mut Random,
    ) -> Result<Vec<Candidate>> {
        let (supply, planar) = (&space.supply, space.supply.axes() == 2);
        if planar != matches!(self, Self::Square | Self::Triangular) {
            let cause = format!("it is not for a world of {} dimensions", supply.axes());
            return Err(Error::invalid_input(format!("the lattice {self:?}"), cause));
        }
        let clearance = space.padding - space.round_off;
        let radius = supply.longest_reach() + clearance;
        let (edges, sites) = self.cell();
        let edges = Vector3::from(edges) * 2.0 * radius;
        let cells = space.bounds.size().zip_map(&edges, |size, edge| (size / edge).ceil().max(1.0));
        let count = (cells.product() * sites.len() as f64) as usize;
        at_most("the number of lattice sites", count, Packing::MAX_GRAINS / supply.most_members())?;
        let mut grains: Vec<_> = (0..count).map(|_| supply.draw(random)).collect();
        random.shuffle(&mut grains);

        let inset = Vector3::new(radius, radius, if planar { 0.0 } else { radius });
        let (first, cells) = (space.bounds.min() + inset, cells.map(|count| count as usize));
        // Grains that just touch must not count as overlapping.
        let padding = clearance - 1e-9 * radius - space.round_off;
        let (mut placed, mut next) = (space.empty_grid(), 0);
        grains.retain_mut(|grain| {
            let (cell, site) = (next / sites.len(), Vector3::from(sites[next % sites.len()]));
            next += 1;
            let cell =
                Vector3::new(cell % cells.x, cell / cells.x % cells.y, cell / cells.x / cells.y);
            grain.position = first + (cell.cast() + site).component_mul(&edges);
            supply.turn(grain, random);
            // Where a period is no whole number of cells, the lattice runs into itself.
            let site = Ball::new(grain.position, radius - clearance + padding);
            let fits = !placed.overlaps(site)
                && supply
                    .balls(grain, padding)
                    .all(|ball| space.holds_ball(ball) && !obstacles.blocks(ball));
            if fits && space.domain.is_periodic() {
                placed.insert(site);
            }
            fits
        });
        if grains.is_empty() {
            let name = "the number of grains on the lattice".into();
            return Err(Error::TargetNotReached { name, target: 1.0, reached: 0.0 });
        }
        Ok(grains)
    }
}
