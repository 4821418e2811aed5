//! The discrete element method (DEM) as a library: sand, gravel, powders and rock, grain by grain.
//!
//! Build a [`World`], give it [`Material`]s, [`Wall`]s and [`Sphere`]s, and run it. Everything is
//! in SI units.
//!
//! ```
//! use grainfall::{Material, Sphere, World};
//!
//! let mut world = World::<f64>::builder().build()?;
//! let glass = Material::new("glass").density(2500.0).young_modulus(6e10).poisson_ratio(0.2);
//! let glass = world.add_material(glass.restitution(0.9).friction(0.2))?;
//! world.insert(Sphere::new(0.001, glass).velocity([1.0, 0.0, 0.0]))?;
//! let target = world.insert(Sphere::new(0.001, glass).position([0.003, 0.0, 0.0]))?;
//! world.run_for(0.002)?;
//! assert!((world.particle(target)?.velocity().x - 0.95).abs() < 0.01);
//! # Ok::<(), grainfall::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | choose a contact law, or write one | [`law`], and [`testing`] to prove it |
//! | read contacts and their history | [`World::contacts`] |
//! | fill a region, or feed and drain it | [`packing`], [`flow`] |
//! | shape grains and containers | [`clump`], [`convex`], [`wall`] |
//! | add fields, rock, heat or wear | [`force`], [`bond`], [`thermal`], [`wear`] |
//! | add physics of your own: charge, moisture, damage | [`Value`], [`physics`] |
//! | squeeze or shear a periodic cell | [`cell`] |
//! | couple to a host: free bodies, a flow solver, ray casts | [`wall::FreeBody`], [`fluid`], [`query`] |
//! | measure a bed | [`measure`] |
//! | replace a part of the engine | [`integrator`], [`broadphase`] |
//!
//! The [`manual`] has a page on each of these.

#![deny(missing_docs, unsafe_code)]

#[cfg(feature = "mpi")]
pub use mpi;
pub use nalgebra;

mod atomic_file;
pub mod bond;
pub mod broadphase;
pub mod cell;
mod checkpoint;
pub mod choice;
pub mod clump;
pub mod convex;
#[cfg(feature = "mpi")]
pub mod distributed;
mod engine;
mod error;
mod float;
pub mod flow;
pub mod fluid;
pub mod force;
pub mod geometry;
mod handle;
pub mod integrator;
#[cfg(feature = "io")]
pub mod io;
pub mod lab;
pub mod law;
#[cfg(all(doc, any(not(doctest), all(feature = "io", feature = "render"))))]
pub mod manual;
pub mod material;
pub mod measure;
pub mod packing;
pub mod physics;
mod precompiled;
pub mod prelude;
pub mod query;
#[cfg(feature = "render")]
pub mod render;
pub mod rotation;
mod rough_wall;
#[cfg(any(feature = "io", feature = "render"))]
mod scene_geometry;
mod sorting;
pub mod testing;
pub mod thermal;
mod value;
pub mod wall;
mod warning;
pub mod wear;
mod world;

pub use checkpoint::Checkpoint;
pub use engine::body::{Locks, Sphere};
pub use engine::contact::{ContactMap, ContactView, Counterpart};
pub use engine::quad::PaddedVector;
pub use error::{Error, Location, Result};
pub use float::Float;
pub use geometry::dimensions::Dimensions;
pub use handle::{ClumpId, ParticleId, WallId};
pub use material::description::{Material, MaterialId};
pub use material::property::Property;
pub use nalgebra::{Isometry3, UnitQuaternion, Vector3};
pub use value::{Access, Additive, Assignment, Value, ValueType};
pub use wall::body::Wall;
pub use warning::{Warning, WarningKind};
pub use world::{Particle, ParticleMut, WallMut, WallView, World, WorldBuilder};
