//! Periodic cells that are tilted or deform.

mod bad_input;
mod elements;
mod kinematics;
mod published;
mod scenes;
mod together;
