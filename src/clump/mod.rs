//! Rigid aggregates of overlapping spheres.

mod cover;
mod fit;
mod medial;
mod template;
mod union;

pub use fit::ClumpFit;
pub use template::ClumpTemplate;
