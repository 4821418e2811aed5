//! The world as a whole: stepping, history, determinism and bad input.

mod allocation;
mod bad_input;
mod broadphase;
mod conservation;
mod determinism;
mod edits;
mod far_away;
mod history;
mod integrators;
mod motion;
mod panics;
mod random_edits;
mod scenes;
mod slow_motion;
mod threads;
mod time_step;
mod warnings;
