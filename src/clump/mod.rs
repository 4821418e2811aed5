//! Rigid aggregates of overlapping spheres.

mod template;
mod union;

pub use template::ClumpTemplate;
