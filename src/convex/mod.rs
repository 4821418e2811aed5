//! Grains with real shapes: capsules, tablets, blocks, ellipsoids and ore.
//!
//! A [`Convex`] becomes a [`ClumpTemplate`](crate::clump::ClumpTemplate), and then goes wherever a
//! clump does: into a world, a packing, an inlet or a specimen.
//!
//! ```
//! use grainfall::clump::{Clump, ClumpTemplate};
//! use grainfall::convex::Convex;
//! use grainfall::prelude::*;
//!
//! let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
//! let wood = Material::new("wood").density(600.0).young_modulus(1e8).poisson_ratio(0.3);
//! let wood = world.add_material(wood.friction(0.5).restitution(0.3))?;
//! world.add_wall(Wall::new(Plane::floor()))?;
//! let brick = ClumpTemplate::from(Convex::cuboid([0.04, 0.02, 0.01])?);
//! let brick = world.insert_clump(Clump::new(&brick, wood).position([0.0, 0.0, 0.006]))?;
//! world.run_for(0.1)?;
//! assert!((world.clump(brick)?.position().z - 0.005).abs() < 1e-5);
//! # Ok::<(), grainfall::Error>(())
//! ```
//!
//! The [manual](crate::manual::shapes) has the method and the limits.

mod core;
mod description;
mod hull;
mod meeting;
mod patch;
mod polygon;
mod polytope;
mod recipe;
mod round;
mod superquadric;
mod surface;

pub(crate) use core::Core;

pub(crate) use description::Leverage;
pub use description::{Convex, Support};
pub(crate) use meeting::{Approach, Body, Meeting, Parting, perpendicular};
pub(crate) use patch::{point_offsets, spread};
pub(crate) use recipe::{Outline, Recipe};
pub(crate) use round::Round;
