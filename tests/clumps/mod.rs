//! Clumps in a world, against closed forms and against the spheres that they reduce to.

mod common;
mod contacts;
mod editing;
mod free_motion;
mod mass;
