//! Walls: their shapes and their motion.

pub mod shape;

pub use shape::{Shape, Touch};
