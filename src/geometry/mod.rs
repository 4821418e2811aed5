//! Boxes, balls, triangle meshes and the periodic domain.

mod aabb;
mod ball;
mod domain;
mod mesh;

pub use aabb::Aabb;
pub use ball::Ball;
pub use domain::{Axis, Domain};
pub use mesh::TriMesh;
