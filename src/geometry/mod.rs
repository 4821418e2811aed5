//! Boxes, balls, triangle meshes, solids, regions and the periodic domain.

mod aabb;
mod ball;
mod bvh;
mod cell;
mod combination;
pub(crate) mod dimensions;
mod domain;
mod facet;
mod joint;
mod lattice;
mod mesh;
mod moments;
mod polygon;
mod prism;
mod region;
mod shell;
mod solid;

pub use aabb::Aabb;
pub use ball::Ball;
pub(crate) use cell::{Advection, Cell};
pub(crate) use domain::Wrapper;
pub use domain::{Axis, Domain};
pub(crate) use lattice::Lattice;
pub use mesh::TriMesh;
pub use region::Region;
pub use solid::Solid;

pub(crate) use bvh::Bvh;
pub(crate) use combination::Combination;
pub(crate) use facet::Facet;
pub(crate) use joint::{find_surrounded, offset_from_joint};
pub(crate) use moments::{Moments, principal_axes};
pub(crate) use polygon::{Polygon, clip};
pub(crate) use prism::prism;
pub(crate) use region::Form;
