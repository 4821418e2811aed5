//! The discrete element method, as a library.

#![deny(missing_docs, unsafe_code)]

#[cfg(feature = "mpi")]
pub use mpi;
pub use nalgebra;

mod atomic_file;
mod body;
pub mod bond;
pub mod broadphase;
mod checkpoint;
pub mod clump;
mod contact;
#[cfg(feature = "mpi")]
pub mod distributed;
mod dynamics;
mod error;
mod float;
pub mod flow;
pub mod force;
pub mod geometry;
mod handle;
pub mod integrator;
#[cfg(feature = "io")]
pub mod io;
pub mod lab;
pub mod law;
#[cfg(all(doctest, feature = "io", feature = "render"))]
mod manual;
pub mod material;
pub mod measure;
#[cfg(any(feature = "io", feature = "render"))]
mod outline;
pub mod packing;
mod parallel;
mod quad;
#[cfg(feature = "render")]
pub mod render;
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod roster;
pub mod rotation;
mod scene;
mod simd;
pub mod testing;
pub mod thermal;
pub mod wall;
pub mod wear;
mod world;

pub use body::{Dimensions, Locks, Sphere};
pub use checkpoint::Checkpoint;
pub use contact::{ContactMap, ContactView, Counterpart};
pub use error::{Error, Location, Result};
pub use float::Float;
pub use handle::{ClumpId, ParticleId, WallId};
pub use material::{Material, MaterialId, Property};
pub use nalgebra::{UnitQuaternion, Vector3};
pub use wall::Wall;
pub use world::{Particle, ParticleMut, WallMut, WallView, World, WorldBuilder};
