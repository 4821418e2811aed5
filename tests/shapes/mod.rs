//! Grains with convex shapes.

mod bad_input;
mod gas;
mod geometry;
mod impacts;
pub mod scenes;
mod statics;
mod together;
