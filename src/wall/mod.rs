//! Walls: their shapes and their motion.

mod body;
mod drive;
mod motion;
#[cfg(feature = "mpi")]
mod ranks;
mod rough;
mod servo;
pub mod shape;
mod state;

pub use body::Wall;
pub(crate) use body::{WallBody, Walls};
pub(crate) use drive::Drive;
pub use motion::Motion;
pub(crate) use motion::Path;
pub(crate) use rough::{NoSurface, RoughWalls, is_wall_member};
pub(crate) use servo::{Control, stable_drag};
pub use servo::{Servo, Span};
pub use shape::{Shape, Touch};
pub(crate) use state::{Frame, WallState, checked_pose};
