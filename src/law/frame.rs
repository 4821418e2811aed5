//! The frame in which a contact's rates are taken.
//!
//! A step moves the bodies at the velocities of its middle, and the laws then act at its end. A
//! rate that mixed those velocities with the final normal would show slip in a pair that only
//! turns, and a spring that turned further than its increments would feed its own vibration. So
//! rates are resolved about the normal of their own time, and then turned as the contact has
//! turned since. Every turn here is the same forward and backward in time, which is what keeps
//! the energy from drifting.
//!
//! A spin `ω` is read as the turn whose Rodrigues vector is `ω Δt`. Under that turn each point's
//! chord is exactly `ω Δt ×` the chord's middle, so a body of many grains can turn with no slip
//! at any of its contacts, whatever their directions.

use nalgebra::Vector3;

use crate::Float;

/// The contact's axis at the time of its velocities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RateFrame<F> {
    /// How long before the positions that time was, in s.
    pub lag: F,
    /// The offset of the centres then, over their distance now. It is not quite a unit vector.
    pub axis: Vector3<F>,
    /// `1 / (axis · normal)`.
    pub secant: F,
}

impl<F: Float> RateFrame<F> {
    /// For velocities that belong to the same time as the positions.
    #[inline(always)]
    pub fn present(normal: Vector3<F>) -> Self {
        Self { lag: F::ZERO, axis: normal, secant: F::ONE }
    }

    #[inline(always)]
    pub fn new(lag: F, axis: Vector3<F>, normal: Vector3<F>) -> Self {
        // Only a normal that has all but reversed in one step reaches the floor.
        Self { lag, axis, secant: F::ONE / axis.dot(&normal).at_least(F::of(0.25)) }
    }

    /// For two spheres whose centres are `1 / inverse_distance` apart.
    #[inline(always)]
    pub fn axis_of_pair(
        lag: F,
        normal: Vector3<F>,
        velocity: Vector3<F>,
        inverse_distance: F,
    ) -> Vector3<F> {
        normal - velocity * (lag * inverse_distance)
    }

    /// For a contact whose normal was `previous`, `elapsed` ago.
    #[inline(always)]
    pub fn since(lag: F, elapsed: F, previous: Vector3<F>, normal: Vector3<F>) -> Self {
        if lag == F::ZERO {
            return Self::present(normal);
        }
        Self::new(lag, normal + (previous - normal) * (lag / elapsed), normal)
    }

    /// The part of a rate along the axis.
    #[inline(always)]
    pub fn along(&self, rate: Vector3<F>) -> F {
        rate.dot(&self.axis) * self.secant
    }

    /// Moves `vector` along the axis into the plane of `normal`. The axis of the step's middle
    /// bisects the two normals, so for a vector of the previous plane this is an exact tilt.
    #[inline(always)]
    pub fn flatten(&self, vector: Vector3<F>, normal: Vector3<F>) -> Vector3<F> {
        vector - self.axis * (vector.dot(&normal) * self.secant)
    }
}
