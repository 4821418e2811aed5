//! The surfaces that a wall can have, each in the wall's own frame.
//!
//! A closed shape takes the [`Side`] that the grains are on, and is solid on the other. An open
//! one ([`Plate`], [`Disc`], [`MeshShape`], an open [`Cylinder`] or [`Cone`]) is a sheet of no
//! thickness, which grains touch from both sides and at its rim.

mod cone;
mod cuboid;
mod cylinder;
mod disc;
mod drawing;
mod mesh;
mod neighbors;
mod plane;
mod plate;
mod revolved;
mod side;
mod sphere;
pub(super) mod surface;

pub use cone::Cone;
pub use cuboid::Cuboid;
pub use cylinder::Cylinder;
pub use disc::Disc;
pub use mesh::MeshShape;
pub use plane::Plane;
pub use plate::Plate;
pub(crate) use revolved::{Outline, Revolved};
pub use side::Side;
pub use sphere::SphereShape;
use surface::{Shape, Touch};
