//! Time integration: the trait to write a scheme against, and the built-in schemes.
//!
//! A scheme composes the operations of a [`System`], and so works unchanged on spheres, clumps,
//! locked grains and moving walls, on any number of threads.

mod explicit;
mod system;
mod trapezoid;

use std::any::type_name;

pub use explicit::{Leapfrog, SymplecticEuler, VelocityVerlet};
pub use system::System;
pub use trapezoid::Trapezoid;

pub use crate::engine::dynamics::{Distance, Snapshot};
use crate::{Float, Result};

/// A scheme that advances a world by one step.
///
/// ```
/// use grainfall::integrator::{Integrator, System};
///
/// #[derive(Clone)]
/// struct ForwardEuler;
///
/// impl Integrator<f64> for ForwardEuler {
///     fn step(&mut self, system: &mut System<f64>, time_step: f64) -> grainfall::Result<()> {
///         system.drift(time_step)?;
///         system.kick(time_step)?;
///         system.commit_forces()
///     }
/// }
/// ```
pub trait Integrator<F: Float>: Send + Sync + 'static {
    /// Advances `system` by `time_step` seconds, or by less if the scheme is adaptive. The step
    /// taken is the sum of the drifts. On entry the forces are those of the present positions; if
    /// the scheme leaves them outdated, the world commits new ones.
    fn step(&mut self, system: &mut System<'_, F>, time_step: f64) -> Result<()>;

    /// Refuses bad settings when the world is built.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// The numbers that the scheme carries from step to step, for checkpoints.
    fn state(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Takes back what [`state`](Self::state) gave.
    fn set_state(&mut self, _state: &[f64]) {}

    /// The name by which a checkpoint recognises the scheme; by default, the type's.
    fn name(&self) -> &str {
        crate::law::short_name(type_name::<Self>())
    }
}

/// An integrator that a world can clone.
pub(crate) trait StoredIntegrator<F: Float>: Integrator<F> {
    fn boxed_clone(&self) -> Box<dyn StoredIntegrator<F>>;
}

impl<F: Float, I: Integrator<F> + Clone> StoredIntegrator<F> for I {
    fn boxed_clone(&self) -> Box<dyn StoredIntegrator<F>> {
        Box::new(self.clone())
    }
}

impl<F: Float> Clone for Box<dyn StoredIntegrator<F>> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}
