//! Finding grains by place: along a ray, in a region, or near a point.
//!
//! ```
//! use grainfall::prelude::*;
//! use grainfall::query::Ray;
//!
//! let mut world = World::<f64>::builder().build()?;
//! let glass = Material::new("glass").density(2500.0).young_modulus(6e10).poisson_ratio(0.2);
//! let glass = world.add_material(glass.restitution(0.9).friction(0.2))?;
//! let bead = world.insert(Sphere::new(0.1, glass))?;
//! let hit = world.query().cast(Ray::new([0.0, 0.0, 1.0], [0.0, 0.0, -1.0]))?.expect("it hits");
//! assert_eq!((hit.body, hit.distance), (bead.into(), 0.9));
//! # Ok::<(), grainfall::Error>(())
//! ```

mod index;
mod ray;
mod walls;

pub use index::Query;
pub use ray::{Hit, Ray};
