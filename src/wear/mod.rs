//! Wear by sliding, and erosion by impacts.
//!
//! [`World::set_wear`](crate::World::set_wear) gives a wall or a grain an [`Archard`] law, and
//! [`World::set_erosion`](crate::World::set_erosion) a [`Finnie`] law. Their volumes add up. A wall's
//! surface gathers wear on each of its parts. Spheres gather it each for itself and are removed
//! when they wear through, so a tool made of them changes shape.

mod archard;
mod finnie;
#[cfg(feature = "mpi")]
mod ranks;
mod stepping;
mod tile;

pub use archard::Archard;
pub use finnie::Finnie;
pub(crate) use stepping::Wear;
pub use stepping::WornOut;
