//! Walls in a world: motion, servos, rough walls and meshes.

mod bad_input;
mod common;
mod mesh;
mod motion;
mod pitfalls;
mod rough;
mod search;
mod servo;
