//! Coupling to a flow solver of your own, both ways.
//!
//! The world has the fluid's velocity and pressure gradient on a grid, and pushes the grains with
//! them. It gives back the void fraction, the grains' velocity and the momentum exchanged.
//!
//! ```
//! use grainfall::fluid::{DragLaw, Fluid};
//! use grainfall::measure::Grid;
//! use grainfall::prelude::*;
//!
//! let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
//! let silt = Material::new("silt").density(2650.0).young_modulus(1e6).poisson_ratio(0.2);
//! let silt = world.add_material(silt.restitution(0.5).friction(0.5))?;
//! let grain = world.insert(Sphere::new(1e-5, silt))?;
//! let tank = Grid::new([-0.01; 3], [0.01; 3], [4; 3]);
//! world.set_fluid(Fluid::new(1000.0, 1e-3, tank).drag(DragLaw::SingleSphere))?;
//! world.run_for(1e-3)?;
//! let stokes = 2.0 / 9.0 * 1650.0 * 9.81 * 1e-10 / 1e-3;
//! assert!((world.particle(grain)?.velocity().z / stokes + 1.0).abs() < 0.01);
//! # Ok::<(), grainfall::Error>(())
//! ```
//!
//! The [manual](crate::manual::embedding) has the method.

mod coupling;
mod description;
mod drag;
mod exchange;
mod kernel;
mod push;

pub(crate) use coupling::{Coupling, Fields, Row};
pub use description::Fluid;
pub use drag::DragLaw;
pub use exchange::Exchange;
