//! Values on grains, and physics of a user's own.

mod bad_input;
pub mod kinds;
mod laws;
mod rigs;
mod runs;
mod values;
