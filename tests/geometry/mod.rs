//! Solids, clump templates and wall shapes against closed forms and brute force.

mod clump;
mod common;
#[cfg(feature = "io")]
mod data;
mod fit;
mod mesh_shape;
mod region;
mod shapes;
mod solid;
