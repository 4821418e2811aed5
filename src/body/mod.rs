//! Grains: how they are described, stored and read.

mod dimensions;
mod locks;
mod order;
mod sphere;
mod store;

pub use dimensions::Dimensions;
pub use locks::Locks;
pub(crate) use locks::MEMBER;
pub(crate) use order::spatial_order;
pub use sphere::Sphere;
pub(crate) use sphere::{inverse, representable};
pub(crate) use store::{Bodies, Load, Membership, NewBody};
