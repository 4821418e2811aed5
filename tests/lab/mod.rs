//! The ready experiments, and calibration.

mod bad_input;
mod calibration;
mod common;
mod loading;
mod pendulum;
mod repose;
mod uniaxial;
