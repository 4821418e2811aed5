//! The tests of whole worlds, by topic: `cargo test --test world walls::` runs one.
//!
//! They are one program because each program compiles the laws and the test tools again.

mod cell;
mod checkpoint;
mod choosing;
mod clumps;
mod combinations;
mod engine;
mod files;
mod forces;
mod geometry;
mod host;
mod lab;
mod measure;
mod output;
mod packing;
mod physics;
mod rock;
mod shapes;
mod stability;
mod turning;
mod validation;
mod walls;
