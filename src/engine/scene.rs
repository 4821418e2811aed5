//! What a world holds: grains, walls, materials and space. It has no physics of its own.

use std::collections::BTreeSet;

use bitflags::bitflags;
use nalgebra::Vector3;

use crate::engine::body::{Bodies, ContactCounts};
use crate::engine::parallel::Threads;
use crate::engine::simd::Simd;
use crate::geometry::Domain;
use crate::material::{MaterialTable, pair_index};
use crate::wall::Walls;
use crate::{Counterpart, Dimensions, Error, Float, ParticleId};

bitflags! {
    /// What an edit has outdated. The next step brings it up to date first.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Stale: u8 {
        /// The forces.
        const LOADS = 1;
        /// The lists of near pairs and of grains near walls.
        const LISTS = 1 << 1;
        /// Sizes, reaches and the time step.
        const SURVEY = 1 << 2;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Scene<F: Float> {
    pub bodies: Bodies<F>,
    pub walls: Walls,
    pub materials: MaterialTable,
    pub domain: Domain,
    pub dimensions: Dimensions,
    pub gravity: Vector3<F>,
    pub inertia_scale: f64,
    /// Pairs, lower handle first, that an extension has joined. The contact law leaves them alone.
    pub excluded: BTreeSet<[ParticleId; 2]>,
    /// The pairs of materials that have no contact.
    pub passing: crate::engine::contact::Passing,
    /// Present if clumps share their damping among their contacts.
    pub contact_counts: Option<ContactCounts>,
    /// The widest gap across which any contact acts.
    pub longest_reach: f64,
    pub time: f64,
    /// Steps completed.
    pub steps: u64,
    pub stale: Stale,
    pub threads: Threads,
    pub simd: Simd,
}

impl<F: Float> Scene<F> {
    pub fn has_exclusions(&self) -> bool {
        self.bodies.groups.is_enabled()
            || !self.excluded.is_empty()
            || self.bodies.has_ghosts()
            || !self.passing.is_empty()
    }

    /// Whether the contact law leaves two slots alone. The lower handle's is first.
    #[inline]
    pub fn excludes(&self, pair: [u32; 2]) -> bool {
        let (bodies, [a, b]) = (&self.bodies, pair.map(|slot| slot as usize));
        let group = bodies.groups.get(a);
        group != 0 && group == bodies.groups.get(b)
            || bodies.has_ghosts() && bodies.is_ghost(a) && bodies.is_ghost(b)
            || self.excluded.contains(&[bodies.ids[a], bodies.ids[b]])
            || !self.passing.is_empty()
                && self.passing.has(pair_index(bodies.materials[a], bodies.materials[b]))
    }

    /// The index of two bodies' pair of materials, if both are here.
    pub fn pair_of(&self, first: ParticleId, second: Counterpart) -> Option<usize> {
        let of_grain = |id| self.bodies.find(id).map(|slot| self.bodies.materials[slot]);
        let second = match second {
            Counterpart::Particle(id) => of_grain(id)?,
            Counterpart::Wall(id) => self.walls.find(id)?.material,
        };
        Some(pair_index(of_grain(first)?, second))
    }

    /// Infinite if an axis is open. Planar spheres count as 1 m deep.
    pub fn cell_volume(&self) -> f64 {
        let [x, y, z] = self.domain.lengths();
        x * y
            * match self.dimensions {
                Dimensions::Three => z,
                Dimensions::PlanarSpheres => 1.0,
                Dimensions::Discs { thickness } => thickness,
            }
    }

    /// Refuses an `action` that would be wrong on one rank's part of a distributed world.
    #[inline]
    pub fn check_whole(&self, action: &str) -> crate::Result<()> {
        if self.bodies.slots.is_divided() {
            return Err(Error::unsupported(format!("{action} one rank's part of a world")));
        }
        Ok(())
    }

    /// The error for a run that has blown up in the step now in progress.
    pub fn unstable(&self, slot: usize, cause: impl Into<String>) -> Error {
        Error::Unstable {
            particle: self.bodies.ids[slot],
            step: self.steps + 1,
            cause: cause.into(),
        }
    }
}
