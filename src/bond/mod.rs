//! Bonds: cement between two grains that carries load until it breaks.
//!
//! [`World::add_bond`](crate::World::add_bond) joins a pair with a [`PointBond`], a
//! [`ParallelBond`] or your own [`BondModel`]. A bond is free of stress as made, and replaces the
//! contact law between its grains for as long as it holds.

mod arrangement;
mod block;
mod breaks;
mod cuts;
mod fragments;
mod group;
mod kinematics;
mod link;
mod model;
mod near;
mod network;
mod parallel;
mod point;
#[cfg(feature = "mpi")]
mod ranks;
mod saved;
mod stepping;
mod tile;
mod view;

pub use breaks::{BondBreak, BreakMode};
pub(crate) use fragments::fragments;
pub use kinematics::Bond;
pub(crate) use model::Code;
pub use model::{BondLoad, BondModel};
pub(crate) use near::pairs_within;
pub(crate) use network::{Bonds, NewBond};
pub use parallel::ParallelBond;
pub use point::PointBond;
pub(crate) use saved::BondRecord;
pub use view::BondView;
