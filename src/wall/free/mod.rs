//! Walls that have mass, and move under the grains, gravity and applied loads.

mod description;
mod equations;
mod mass;

pub use description::{FreeBody, Freedom};
pub use equations::FreeState;
pub(crate) use equations::{Flight, Free, Mount};
pub(crate) use mass::Mass;
