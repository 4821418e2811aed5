//! Periodic cells that are squeezed or sheared: element tests and rheology without walls.
//!
//! ```
//! use grainfall::cell::Deformation;
//! use grainfall::geometry::Axis::{X, Y, Z};
//!
//! let cube = grainfall::World::<f64>::builder().periodic(X, 0.0, 0.1).periodic(Y, 0.0, 0.1);
//! let mut world = cube.periodic(Z, 0.0, 0.1).build()?;
//! // A drained triaxial test: shorten along z, and hold 100 kPa on the sides.
//! world.set_deformation(Deformation::new().rate(Z, Z, -0.5).stress(X, X, 1e5).stress(Y, Y, 1e5))?;
//! world.run_for(0.1)?;
//! assert!((world.domain().strain()[(2, 2)] + 0.05).abs() < 1e-3);
//! # Ok::<(), grainfall::Error>(())
//! ```
//!
//! In such a world every velocity, whether read or set, is relative to the
//! [mean flow](crate::geometry::Domain::mean_flow).
//! The [manual](crate::manual::cells) has the method and the limits.

pub use crate::engine::dynamics::Deformation;
