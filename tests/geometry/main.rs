//! Solids, clump templates and wall shapes against closed forms and brute force.

mod clump;
mod common;
mod fit;
mod mesh_shape;
mod region;
mod shapes;
mod solid;
