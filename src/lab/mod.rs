//! Ready experiments, and the calibration of a material against them.
//!
//! A [`Specimen`] is a material, contact laws, grain sizes and shapes. An experiment runs it once
//! for each seed, in parallel, and returns [`Trials`], from which any quantity is taken as a
//! [`Measurement`] with its spread. A [`Calibration`] searches for the parameters at which
//! measurements meet their targets.
//!
//! The experiments use only the world's public methods, so each is also a pattern for your own.

mod bauer;
mod calibration;
mod element;
mod element_curve;
mod least_squares;
mod lifted_cylinder;
mod loading;
mod mould;
mod oedometer;
mod pendulum;
mod specimen;
mod trials;
mod triaxial;
mod uniaxial;

pub use bauer::Bauer;
pub use calibration::{Calibrated, Calibration, Progress, Verdict};
pub use element::ElementTest;
pub use element_curve::{ElementCurve, ElementReading};
pub use lifted_cylinder::{Heap, LiftedCylinder};
pub use loading::{Loading, Reading};
pub use oedometer::Oedometer;
pub use pendulum::{DoublePendulum, Rebound};
pub use specimen::Specimen;
pub use trials::{Measurement, Trials};
pub use triaxial::Triaxial;
pub use uniaxial::{Crushing, Uniaxial};

use crate::{Float, Result, World};

/// The most steps in one phase of an experiment.
const MAX_STEPS: usize = 100_000_000;

/// The steps that `duration` takes, unless they are too many to wait for.
fn steps_in<F: Float>(world: &World<F>, phase: &str, duration: f64) -> Result<u64> {
    let steps = (duration / world.time_step()?).ceil() as usize;
    let name = format!("the number of steps in {phase}");
    Ok(crate::error::at_most(&name, steps, MAX_STEPS)? as u64)
}
