//! Grain sizes and arrangements.
//!
//! Describe a [`Packing`] and pass it to [`World::fill`](crate::World::fill). Every size here is
//! a diameter, in m.

mod addition;
mod dense;
mod description;
mod grid;
mod lattice;
mod obstacles;
mod random;
mod relaxation;
mod shadow;
mod sieve;
mod sizes;
mod space;
mod stock;

pub use description::{Amount, Filled, Packing};
pub use lattice::Lattice;
pub use sieve::SieveCurve;
pub use sizes::Sizes;

pub(crate) use addition::{Addition, sort_largest_first};
pub(crate) use description::{Job, Method, shortfall};
pub(crate) use grid::Grid;
pub(crate) use obstacles::Obstacles;
pub(crate) use random::Random;
pub(crate) use sizes::Law as SizeLaw;
pub(crate) use space::Space;
pub(crate) use stock::{Grain, Stock, Supply};
