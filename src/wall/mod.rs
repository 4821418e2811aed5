//! The shapes and the motion of a [`Wall`](crate::Wall).

pub(crate) mod body;
pub(crate) mod convex;
mod drive;
mod free;
mod motion;
mod no_surface;
mod servo;
pub mod shape;
mod state;

pub(crate) use body::{WallBody, Walls};
pub(crate) use drive::Drive;
pub(crate) use free::{Flight, Free, Mass, Mount};
pub use free::{FreeBody, FreeState, Freedom};
pub use motion::Motion;
pub(crate) use motion::{Path, Term};
pub(crate) use no_surface::NoSurface;
pub(crate) use servo::{Control, stable_drag};
pub use servo::{Servo, Span};
pub use shape::surface::{Shape, Touch};
pub use state::Impulse;
pub(crate) use state::{Frame, WallState, checked_pose};
