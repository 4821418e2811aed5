//! The time step that users get: it stays stable, keeps energy, and stops a run that is not.

mod automatic;
mod containers;
mod energy;
mod fixed;
mod landing;
mod scenes;
