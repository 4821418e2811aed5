//! Periodic cells that are tilted or deform.

mod bad_input;
mod elements;
#[cfg(feature = "io")]
mod files;
mod kinematics;
mod published;
mod scenes;
mod together;
