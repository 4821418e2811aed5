//! Walls: their shapes and their motion.

mod body;
pub mod shape;
mod state;

pub use body::Wall;
pub(crate) use body::{WallBody, Walls};
pub use shape::{Shape, Touch};
pub(crate) use state::WallState;
