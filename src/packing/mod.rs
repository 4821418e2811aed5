//! Grain sizes and arrangements.
//!
//! Describe a [`Packing`] and pass it to [`World::fill`](crate::World::fill). Every size here is
//! a diameter, in m.

mod addition;
mod dense;
mod description;
mod grain_spec;
mod grid;
mod ingredient;
mod lattice;
mod obstacles;
mod occupancy;
mod random;
mod relaxation;
mod sieve;
mod sizes;
mod solids;
mod space;

pub use description::{Amount, Filled, Packing};
pub use ingredient::Ingredient;
pub use lattice::Lattice;
pub use sieve::SieveCurve;
pub use sizes::Sizes;

pub(crate) use addition::{Addition, sort_largest_first};
pub(crate) use description::{Job, Method, shortfall};
pub(crate) use grain_spec::{Candidate, GrainSpec, NewGrain, Supply};
pub(crate) use grid::Grid;
pub(crate) use obstacles::{Obstacles, check_closed};
pub(crate) use random::Random;
pub(crate) use sizes::Law as SizeLaw;
pub(crate) use space::Space;
