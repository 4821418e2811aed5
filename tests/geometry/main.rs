//! Solids, clump templates and wall shapes against closed forms and brute force.

mod clump;
mod common;
mod mesh_shape;
mod shapes;
mod solid;
