//! Physics of your own, on grains and at their contacts: charge, moisture, coating, damage.
//!
//! It has three parts, each in plain scalar Rust:
//!
//! | Part | Is | Hand it to |
//! |---|---|---|
//! | [`Value`](crate::Value) | a number, a vector or a tag on every grain and wall | nothing: it is stored once used |
//! | [`ContactPhysics`] | what each contact adds to its two bodies' values | [`World::add_contact_physics`](crate::World::add_contact_physics) |
//! | [`GrainUpdate`] | what each grain then makes of its values | [`World::add_grain_update`](crate::World::add_grain_update) |
//!
//! ```
//! use grainfall::material::MaterialPair;
//! use grainfall::physics::{ContactPhysics, Interaction, Sums};
//! use grainfall::{Access, Result, Value, World};
//!
//! const DYE: Value = Value::new("dye", 0.0);
//!
//! /// Dye passes between bodies that touch, at this rate in 1/s.
//! struct Staining(f64);
//!
//! impl ContactPhysics<f64> for Staining {
//!     type Params = Access;
//!
//!     fn params(&self, pair: &MaterialPair<'_>) -> Result<Access> {
//!         pair.access(DYE)
//!     }
//!
//!     #[inline]
//!     fn exchange(&self, &dye: &Access, contact: &Interaction<'_, f64>, sums: &mut Sums<'_, f64>) {
//!         let [first, second] = contact.values(dye);
//!         sums.transfer(dye, self.0 * (second - first) * contact.elapsed());
//!     }
//! }
//!
//! let mut world: World = World::builder().build()?;
//! world.add_contact_physics(Staining(5.0))?;
//! # Ok::<(), grainfall::Error>(())
//! ```
//!
//! The code is vectorised, threaded and distributed, and gives the same bits on any number of
//! threads. It must be pure: it is also called on spare lanes, whose results are dropped.
//! The [manual](crate::manual::custom_physics) has a tutorial.

mod contact;
mod contact_loop;
pub(crate) mod film;
mod rows;
mod stepping;
mod update;
mod update_loop;

pub use contact::{ContactPhysics, Interaction, Sums, WorkAccess};
pub(crate) use stepping::{Physics, Piece};
pub use update::{GrainKind, GrainRow, GrainUpdate};

use crate::handle::handle;

handle!(
    /// The handle of a [`ContactPhysics`] or a [`GrainUpdate`] in a world.
    PhysicsId,
    "physics"
);
