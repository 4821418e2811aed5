//! The world as a whole: stepping, history, determinism and bad input.

mod bad_input;
mod broadphase;
mod conservation;
mod determinism;
mod history;
mod integrators;
mod motion;
mod scenes;
mod time_step;
mod warnings;
