use super::World;
use crate::engine::dynamics::SizeSummary;
use crate::engine::scene::Stale;
use crate::error::positive;
use crate::precompiled::precompiled;
use crate::{Float, Result};

pub(super) fn check<F: Float>(seconds: f64) -> Result<f64> {
    positive("the time step", seconds)?;
    positive("the time step in the world's precision", F::of(seconds).as_f64()).and(Ok(seconds))
}

/// # The time step
///
/// Each estimate is in seconds, for the most restrictive of the grains that can move, and is
/// infinite without any. Under an automatic step, those that inlets are yet to add count too.
impl<F: Float> World<F> {
    /// The step that the world will take next; an adaptive integrator may take less. An automatic
    /// step changes during a run, and knows the contacts that edits have made only after a
    /// [`refresh`](Self::refresh).
    pub fn time_step(&self) -> Result<f64> {
        precompiled!(|world: &World<F>| -> Result<f64> { world.dynamics.next_step() })(self)
    }

    /// Fixes the time step from now on. The next step refuses one above the critical step.
    pub fn set_time_step(&mut self, seconds: f64) -> Result<()> {
        self.dynamics.step_choice.fixed = Some(check::<F>(seconds)?);
        self.dynamics.scene.stale |= Stale::SURVEY;
        Ok(())
    }

    /// The stability limit `(2/ω) (√(1 + ξ²) - ξ)` of the quickest mode of one contact: normal,
    /// tangential (with rotation), rolling or twisting. It uses the stiffness and damping that the
    /// laws declare at an overlap of 1% of the radius. A grain with many contacts needs less.
    pub fn critical_time_step(&self) -> Result<f64> {
        precompiled!(|world: &World<F>| -> Result<f64> {
            world.dynamics.critical_step(&SizeSummary::new(&world.dynamics))
        })(self)
    }

    /// The Rayleigh time `π R √(ρ/G) / (0.1631 ν + 0.8766)`. A fifth of it is a usual step.
    pub fn rayleigh_time(&self) -> Result<f64> {
        precompiled!(|world: &World<F>| -> Result<f64> {
            SizeSummary::new(&world.dynamics).rayleigh_time()
        })(self)
    }

    /// The duration `2.868 (m*² / (R* E*² v))^(1/5)` of the shortest elastic Hertz collision at
    /// the relative `speed` `v`, in m/s. A step should be a tenth of it or less.
    pub fn hertz_duration(&self, speed: f64) -> Result<f64> {
        precompiled!(|world: &World<F>, speed: f64| -> Result<f64> {
            SizeSummary::new(&world.dynamics).hertz_duration(speed)
        })(self, speed)
    }
}
