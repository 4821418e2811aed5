//! Schemes with one force evaluation a step.

use super::{Integrator, System};
use crate::{Float, Result};

/// Half a kick, a drift, new forces, half a kick. This is the default.
///
/// It is symplectic and of second order, and gives positions and velocities at the same time.
/// Laws see the velocity of the middle of the step, so damping is integrated to first order.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct VelocityVerlet;

impl VelocityVerlet {
    /// It has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl<F: Float> Integrator<F> for VelocityVerlet {
    fn step(&mut self, system: &mut System<'_, F>, time_step: f64) -> Result<()> {
        system.kick(0.5 * time_step)?;
        system.drift(time_step)?;
        system.commit_forces()?;
        system.kick(0.5 * time_step)
    }
}

/// Central differences: `v(t + Δt/2) = v(t - Δt/2) + a(t) Δt`, then `x(t + Δt) = x(t) + v Δt`.
///
/// The positions are those of [`VelocityVerlet`]. The first kick is half a step long, and from
/// then on the world's velocities, those of new grains included, are half a step behind its
/// positions. Choose it to compare with codes that report such velocities.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leapfrog {
    previous_step: f64,
}

impl Leapfrog {
    /// The scheme before its first step.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<F: Float> Integrator<F> for Leapfrog {
    fn step(&mut self, system: &mut System<'_, F>, time_step: f64) -> Result<()> {
        system.kick(0.5 * (self.previous_step + time_step))?;
        self.previous_step = time_step;
        system.drift(time_step)?;
        system.commit_forces()
    }

    fn state(&self) -> Vec<f64> {
        vec![self.previous_step]
    }

    fn set_state(&mut self, state: &[f64]) {
        self.previous_step = state.first().copied().unwrap_or_default();
    }
}

/// A whole kick, then a drift: symplectic and of first order, as in most game engines.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SymplecticEuler;

impl SymplecticEuler {
    /// It has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl<F: Float> Integrator<F> for SymplecticEuler {
    fn step(&mut self, system: &mut System<'_, F>, time_step: f64) -> Result<()> {
        system.kick(time_step)?;
        system.drift(time_step)?;
        system.commit_forces()
    }
}
