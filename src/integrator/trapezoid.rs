use super::{Distance, Integrator, Snapshot, System};
use crate::error::{at_most, positive, within};
use crate::{Error, Float, Result};

/// An error this large means that the iteration is diverging.
const DIVERGED: f64 = 1e6;
/// Changes within this many roundings count as none.
const ROUNDINGS: f64 = 4.0;
/// A position on the boundary between two floats flips for ever, and the forces with it. After this
/// many iterations in which positions change only by round-off and the error does not fall, the
/// solution is as good as the precision allows.
const STALLED: usize = 3;

/// The generalised trapezoid rule, solved by fixed-point iteration (Campello 2016, 3.2 to 3.4).
///
/// `v₁ = v₀ + Δt ((1 - φ) a₀ + φ a₁)` and `x₁ = x₀ + Δt ((1 - φ) v₀ + φ v₁)`, and the same for
/// rotation. `φ = 1/2` is of second order, damping included; `φ = 1` is backward Euler, which
/// dissipates; `φ = 0` is forward Euler, which gains energy (Campello's "explicit" results are
/// those of [`VelocityVerlet`](super::VelocityVerlet)).
///
/// The iteration stops when its last change in position, rotation, velocity and spin, each summed
/// over the grains, is below the tolerance times the whole step's change, or is only round-off.
/// It converges only below the critical step, so choose it for accuracy and not for long steps.
///
/// With [`adaptive`](Self::adaptive), each step is the last times `√(desired / used iterations)`,
/// and one that fails is tried again shorter, leaving no trace in contact history. That governs
/// convergence and not accuracy: the world's step must still be a tenth of a collision or less.
#[derive(Clone, Debug)]
pub struct Trapezoid<F: Float = f64> {
    weight: f64,
    tolerance: f64,
    max_iterations: usize,
    /// The smallest step, and the desired number of iterations.
    adaptive: Option<(f64, usize)>,
    next_step: f64,
    start: Snapshot<F>,
    explicit_part: Snapshot<F>,
    last_iterate: Snapshot<F>,
}

impl<F: Float> Default for Trapezoid<F> {
    fn default() -> Self {
        Self {
            weight: 0.5,
            tolerance: 1e-6,
            max_iterations: 50,
            adaptive: None,
            next_step: f64::INFINITY,
            start: Snapshot::default(),
            explicit_part: Snapshot::default(),
            last_iterate: Snapshot::default(),
        }
    }
}

impl<F: Float> Trapezoid<F> {
    /// `φ = 1/2`, a tolerance of 10⁻⁶, at most 50 iterations, and the world's time step.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `φ`, the weight of the end of the step, from 0 to 1.
    #[must_use]
    pub fn weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Sets the relative tolerance of the iteration.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the number of iterations, from 1 to 10,000, after which a step has failed.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Adapts the step, from `smallest_step` (in s) up to the world's time step, so that it takes
    /// about `desired_iterations`.
    #[must_use]
    pub fn adaptive(self, smallest_step: f64, desired_iterations: usize) -> Self {
        Self { adaptive: Some((smallest_step, desired_iterations)), ..self }
    }

    /// Iterates from the saved start. Returns whether it converged, and the iterations used.
    fn attempt(&mut self, system: &mut System<'_, F>, step: f64) -> Result<(bool, usize)> {
        let (explicit, implicit) = ((1.0 - self.weight) * step, self.weight * step);
        system.drift(explicit)?;
        system.kick(explicit)?;
        system.save(&mut self.explicit_part)?;
        system.restore(&self.start)?;
        system.drift(step)?;
        let (mut least_error, mut stalled) = (f64::INFINITY, 0);
        for iteration in 1..=self.max_iterations {
            system.try_forces()?;
            system.save(&mut self.last_iterate)?;
            system.restore_motion(&self.explicit_part)?;
            system.kick(implicit)?;
            system.drift(implicit)?;
            let (change, whole) =
                (system.distance_from(&self.last_iterate)?, system.distance_from(&self.start)?);
            let resolution = system.resolution()?;
            let error = relative_error(change, whole, resolution);
            if error <= self.tolerance || error > DIVERGED {
                return Ok((error <= self.tolerance, iteration));
            }
            let is_round_off = change.position <= ROUNDINGS * resolution.position;
            stalled = if is_round_off && error >= least_error { stalled + 1 } else { 0 };
            least_error = least_error.min(error);
            if stalled == STALLED {
                return Ok((true, iteration - STALLED));
            }
        }
        Ok((false, self.max_iterations))
    }
}

fn relative_error(change: Distance, whole: Distance, resolution: Distance) -> f64 {
    let parts = |d: Distance| [d.position, d.rotation, d.velocity, d.spin];
    let (change, whole, resolution) = (parts(change), parts(whole), parts(resolution));
    let error = |k: usize| {
        if change[k] <= ROUNDINGS * resolution[k] {
            0.0
        } else {
            (change[k] / whole[k]).min(f64::MAX)
        }
    };
    // Once positions and rotations have stopped changing at all, rates differ only by the
    // round-off of the overlaps, which is far above their own.
    let settled = change[0] == 0.0 && error(1) == 0.0 && error(2).max(error(3)) < 1e-3;
    if settled { 0.0 } else { (0..4).map(error).fold(0.0, f64::max) }
}

impl<F: Float> Integrator<F> for Trapezoid<F> {
    fn step(&mut self, system: &mut System<'_, F>, time_step: f64) -> Result<()> {
        system.save(&mut self.start)?;
        let (smallest, desired) = self.adaptive.unwrap_or((time_step, 1));
        loop {
            let step = self.next_step.max(smallest).min(time_step);
            let (converged, iterations) = match self.attempt(system, step) {
                Err(Error::Unstable { .. }) if step > smallest => (false, self.max_iterations),
                Err(error) => return system.restore(&self.start).and(Err(error)),
                Ok(outcome) => outcome,
            };
            let factor = (desired as f64 / iterations as f64).sqrt();
            if converged {
                self.next_step = step * factor;
                return system.commit_forces();
            }
            system.restore(&self.start)?;
            if step <= smallest {
                return Err(Error::NoConvergence { time: system.time(), time_step: step });
            }
            // Divergence can show in fewer iterations than desired; the step must still shrink.
            self.next_step = step * factor.min(0.7);
        }
    }

    fn validate(&self) -> Result<()> {
        within("the trapezoid's weight", self.weight, 0.0, 1.0)?;
        positive("the trapezoid's tolerance", self.tolerance)?;
        positive("the limit on iterations", self.max_iterations as f64)?;
        at_most("the limit on iterations", self.max_iterations, 10_000)?;
        if let Some((smallest, desired)) = self.adaptive {
            positive("the smallest time step", smallest)?;
            within(
                "the desired number of iterations",
                desired as f64,
                1.0,
                self.max_iterations as f64,
            )?;
        }
        Ok(())
    }

    fn state(&self) -> Vec<f64> {
        vec![self.next_step]
    }

    fn set_state(&mut self, state: &[f64]) {
        self.next_step = state.first().copied().unwrap_or(f64::INFINITY);
    }
}
