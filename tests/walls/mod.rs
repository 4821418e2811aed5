//! Walls in a world: motion, servos, rough walls and meshes.

mod bad_input;
mod common;
mod containers;
mod creases;
mod mesh;
mod motion;
mod periodic;
mod pitfalls;
mod rough;
mod search;
mod servo;
mod sharing;
mod warnings;
