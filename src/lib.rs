//! The discrete element method, as a library.

#![deny(missing_docs, unsafe_code)]

pub use nalgebra;

#[cfg_attr(not(feature = "io"), allow(dead_code))]
mod atomic_file;
pub mod clump;
mod error;
mod float;
pub mod geometry;
#[cfg(feature = "io")]
pub mod io;
pub mod law;
pub mod material;
pub mod packing;
#[cfg(feature = "render")]
pub mod render;
pub mod testing;
pub mod wall;

pub use error::{Error, Location, Result};
pub use float::Float;
pub use material::{Material, MaterialId, Property};
pub use nalgebra::{UnitQuaternion, Vector3};
