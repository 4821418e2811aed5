//! A spring and a dashpot in series with a Coulomb slider, for slip, rolling and twist alike.

use std::hint::select_unpredictable;

use nalgebra::Vector3;

use super::Stiffness;
use crate::material::MaterialPair;
use crate::{Float, Result};

/// The static and the kinetic coefficient of a slider.
#[derive(Clone, Copy, Debug)]
pub struct Slider<F> {
    at_rest: F,
    moving: F,
}

/// What a [`Slider`] lets through.
pub(super) struct Transmitted<F> {
    /// The force or torque.
    pub load: Vector3<F>,
    /// The share of the spring's stretch that is left.
    pub kept: F,
    pub sliding: bool,
}

impl<F: Float> Slider<F> {
    /// A slider with one coefficient.
    pub(super) fn uniform(coefficient: f64) -> Self {
        Self { at_rest: F::of(coefficient), moving: F::of(coefficient) }
    }

    /// A slider with the pair's coefficients of sliding friction.
    pub(super) fn of_friction(pair: &MaterialPair<'_>) -> Result<Self> {
        let (at_rest, moving) = pair.friction()?;
        Ok(Self { at_rest: F::of(at_rest), moving: F::of(moving) })
    }

    /// The static and the kinetic limit under `pressing`.
    #[inline(always)]
    pub(super) fn limits(&self, pressing: F) -> (F, F) {
        (self.at_rest * pressing, self.moving * pressing)
    }

    /// Limits the trial loads of a `spring` and its `dashpot` to a coefficient times `pressing`.
    ///
    /// The dashpot never loads the spring, which would create energy. It is idle while the spring
    /// is at its limit, since the slider then takes all the motion.
    #[inline(always)]
    pub(super) fn transmit(
        &self,
        spring: Vector3<F>,
        dashpot: Vector3<F>,
        pressing: F,
        was_sliding: bool,
    ) -> Transmitted<F> {
        let (at_rest, moving) = self.limits(pressing);
        // Selections and not branches, or the compiler takes the root once in each.
        let threshold = select_unpredictable(was_sliding, moving, at_rest);
        // A spring that was left at its limit must still count as sliding, after rounding and
        // when that limit is zero or too small to square.
        let margin = F::ONE - F::of(32.0) * F::EPSILON;
        let damped = spring + dashpot;
        let squares = [spring.dot(&spring), damped.dot(&damped)];
        let sliding = squares[0] + F::TINY >= threshold * threshold * margin;
        let trial = spring + dashpot * select_unpredictable(sliding, F::ZERO, F::ONE);
        let square = select_unpredictable(sliding, squares[0], squares[1]);
        let share = share_of_square(square, select_unpredictable(sliding, moving, at_rest));
        Transmitted {
            load: trial * share,
            kept: select_unpredictable(sliding, share, F::ONE),
            sliding,
        }
    }

    /// As [`transmit`](Self::transmit), and stores the spring's load and whether it slides.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        state: &mut (Vector3<F>, bool),
        spring: Vector3<F>,
        dashpot: Vector3<F>,
        pressing: F,
    ) -> Vector3<F> {
        let passed = self.transmit(spring, dashpot, pressing, state.1);
        *state = (spring * passed.kept, passed.sliding);
        passed.load
    }

    /// Adds to a spring whose stiffness varies. `spring` is its last load, in the present frame,
    /// and `memory` its last stiffness, negated while sliding. Returns the transmitted load.
    ///
    /// A spring that softens sheds load in proportion, or it would give back more than it took.
    #[inline(always)]
    pub(super) fn increment(
        &self,
        (spring, memory): &mut (Vector3<F>, F),
        stiffness: Stiffness<F>,
        rate: Vector3<F>,
        elapsed: F,
        pressing: F,
    ) -> Vector3<F> {
        let softening = (stiffness.spring / memory.abs().at_least(F::TINY)).at_most(F::ONE);
        let trial = *spring * softening - rate * (stiffness.spring * elapsed);
        let passed = self.transmit(trial, rate * -stiffness.dashpot, pressing, *memory < F::ZERO);
        *spring = trial * passed.kept;
        *memory = if passed.sliding { -stiffness.spring } else { stiffness.spring };
        passed.load
    }
}

/// The factor, at most one, that brings the length of `vector` within `limit`.
#[inline(always)]
pub(super) fn share_within<F: Float>(vector: Vector3<F>, limit: F) -> F {
    share_of_square(vector.dot(&vector), limit)
}

/// The division and the root do not wait for each other.
#[inline(always)]
fn share_of_square<F: Float>(square: F, limit: F) -> F {
    let square = square.at_least(F::TINY);
    (limit / square * square.sqrt()).at_most(F::ONE)
}

/// The energy of a spring of this `stiffness` under `load`.
pub(super) fn spring_energy<F: Float>(load: Vector3<F>, stiffness: F) -> F {
    if stiffness > F::ZERO { load.dot(&load) / (stiffness + stiffness) } else { F::ZERO }
}

/// A spring with the dashpot `2 ratio √(inertia spring)`.
#[inline(always)]
pub(super) fn damped<F: Float>(spring: F, ratio: F, inertia: F) -> Stiffness<F> {
    Stiffness::new(spring, (ratio + ratio) * (inertia * spring).sqrt())
}

/// A spring's constant, the ratio of its dashpot, and its slider.
#[derive(Clone, Copy, Debug)]
pub struct SpringParams<F> {
    constant: F,
    damping_ratio: F,
    pub(super) slider: Slider<F>,
}

impl<F: Float> SpringParams<F> {
    pub(super) fn new(constant: f64, damping_ratio: f64, slider: Slider<F>) -> Self {
        Self { constant: F::of(constant), damping_ratio: F::of(damping_ratio), slider }
    }

    /// The spring `constant * scale`, and its dashpot on `inertia`.
    #[inline(always)]
    pub(super) fn stiffness(&self, scale: F, inertia: F) -> Stiffness<F> {
        damped(self.constant * scale, self.damping_ratio, inertia)
    }
}
