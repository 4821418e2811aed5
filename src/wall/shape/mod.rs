//! The surfaces that a wall can have, each in the wall's own frame.

mod plane;
mod surface;

pub use plane::Plane;
pub use surface::{Shape, Touch};
