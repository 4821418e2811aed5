//! The rates that hold a cell's stresses.
//!
//! A change of the rate moves every grain at once, so the stress answers as the contacts' springs
//! and dashpots do. Summed, they bound a viscosity `drag`, and a rate of `error / drag` cannot
//! overshoot. That alone would lag a moving target, so the error is also integrated. The servo keeps
//! the rate itself, not the integral, and so does not wind up while the rate is at its limit.

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use super::Deformation;

/// The default limit on a rate, as an inertial number.
const SLOW: f64 = 0.01;
/// The greatest strain that a servo makes in a step.
const LONGEST_STRIDE: f64 = 1e-3;
/// The share of the stiffness and the drag that is left after a step. Were they to follow the
/// contacts at once, they would go with the error, and its mean would not be zero.
const MEMORY: f64 = 0.999;
/// The integral acts over this many of the times in which the contacts would relax the error if the
/// grains could not rearrange. They can, and are often fifty times softer.
const PATIENCE: f64 = 40.0;
const FEWEST_STEPS: f64 = 16.0;

/// The cell's contents, as the servo sees them.
pub(super) struct Sample {
    pub stress: Matrix3<f64>,
    /// Bounds on the moduli of the springs, in Pa, and of the dashpots, in Pa·s.
    pub stiffness: f64,
    pub viscosity: f64,
    /// `ρ d²`, in kg/m.
    pub inertia: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Servo {
    /// Of the components that hold a stress or the pressure.
    pub rates: Matrix3<f64>,
    /// At the last step. `None` if there was none under these targets.
    pub errors: Option<Matrix3<f64>>,
    pub stiffness: f64,
    pub drag: f64,
}

impl Servo {
    /// Keeps the rates of the components that `new` holds too, so that a target may move smoothly.
    pub(super) fn retarget(&mut self, old: &Deformation, new: &Deformation, axes: usize) {
        let [before, after] = [old, new].map(|each| errors(each, &Matrix3::zeros(), axes));
        let mut kept = Matrix3::zeros();
        held(new, axes).for_each(|entry| kept[entry] = self.rates[entry]);
        if new.pressure.is_some() {
            // One error steers all these axes, so a difference between their rates would stay for ever.
            let free = new.free_axes(axes);
            let mean = free.clone().map(|axis| kept[(axis, axis)]).sum::<f64>()
                / free.clone().count() as f64;
            free.for_each(|axis| kept[(axis, axis)] = mean);
        }
        let is_alike = held(old, axes).eq(held(new, axes));
        self.errors = self.errors.filter(|_| is_alike).map(|errors| errors + after - before);
        self.rates = kept;
    }

    /// Chooses the rates of the next step. `given` is the fastest rate that is prescribed.
    pub(super) fn steer(
        &mut self,
        target: &Deformation,
        sample: &Sample,
        (axes, given): (usize, f64),
        time_step: f64,
    ) {
        let targets = target.stresses().map(|(_, stress)| stress).chain(target.pressure);
        let largest = targets.map(f64::abs).fold(0.0, f64::max);
        let scale = if largest > 0.0 { largest } else { sample.stress.amax() };
        if scale == 0.0 || sample.inertia == 0.0 {
            (self.rates, self.errors) = (Matrix3::zeros(), None);
            return;
        }
        // The time in which that stress moves a grain by its own size.
        let inertial = (sample.inertia / scale).sqrt();
        let limit =
            target.max_rate.unwrap_or((SLOW / inertial).max(given)).min(LONGEST_STRIDE / time_step);
        self.stiffness = sample.stiffness.max(MEMORY * self.stiffness);
        self.drag =
            (2.0 * (sample.stiffness * time_step + sample.viscosity)).max(MEMORY * self.drag);
        // With few contacts, an error as large as the target asks for the greatest rate.
        let drag = self.drag.max(scale / limit.max(SLOW / inertial));
        let relaxation = drag / (self.stiffness * time_step);
        let steps = (PATIENCE * relaxation).min(0.5 * inertial / time_step).max(FEWEST_STEPS);
        let now = errors(target, &sample.stress, axes);
        let change = now - self.errors.replace(now).unwrap_or(now);
        self.rates =
            (self.rates + (change + now / steps) / drag).map(|rate| rate.clamp(-limit, limit));
    }
}

fn held(target: &Deformation, axes: usize) -> impl Iterator<Item = (usize, usize)> {
    let for_pressure = target.free_axes(axes).filter(|_| target.pressure.is_some());
    target.stresses().map(|(entry, _)| entry).chain(for_pressure.map(|axis| (axis, axis)))
}

/// How far each held component's stress is above its target.
fn errors(target: &Deformation, stress: &Matrix3<f64>, axes: usize) -> Matrix3<f64> {
    let mut errors = Matrix3::zeros();
    target.stresses().for_each(|(entry, target)| errors[entry] = stress[entry] - target);
    if let Some(pressure) = target.pressure {
        let excess = stress.trace() / axes as f64 - pressure;
        target.free_axes(axes).for_each(|axis| errors[(axis, axis)] = excess);
    }
    errors
}
