//! Wear by sliding.
//!
//! [`World::set_wear`](crate::World::set_wear) gives a wall or a grain an [`Archard`] law. A wall's
//! surface gathers wear on each of its parts. Spheres gather it each for itself and are removed
//! when they wear through, so a tool made of them changes shape.

mod archard;
#[cfg(feature = "mpi")]
mod ranks;
mod stepping;

pub use archard::Archard;
pub(crate) use stepping::Wear;
pub use stepping::WornOut;
