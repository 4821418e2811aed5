//! The world as a whole: stepping, history, determinism and bad input.

mod bad_input;
mod broadphase;
mod conservation;
mod determinism;
mod edits;
mod history;
mod integrators;
mod motion;
mod panics;
mod scenes;
mod slow_motion;
mod threads;
mod time_step;
mod warnings;
