//! Grains: how they are described, stored and read.

mod counts;
mod invariants;
mod leaders;
mod locks;
mod order;
mod remainders;
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod rows;
mod shapes;
mod sphere;
mod store;
mod values;

pub(crate) use counts::{ContactCounts, contact_key};
pub(crate) use leaders::Leaders;
pub use locks::Locks;
pub(crate) use locks::{GHOST, MEMBER};
pub(crate) use order::spatial_order;
pub(crate) use remainders::{
    RemainderRows, Remainders, add_carrying, carries_remainders, place_center, turn_carrying,
    whole_center, wrap_carrying,
};
pub(crate) use shapes::{Library, Posed};
pub use sphere::Sphere;
pub(crate) use sphere::{inverse, representable};
pub(crate) use store::{Bodies, Load, Membership, NewBody, Optional, WALL_GROUP, is_wall_member};
pub(crate) use values::{Column, Values, with_data};
