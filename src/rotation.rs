//! Rotations as unit quaternions, and as the Rodrigues vectors that some texts use.
//!
//! The Rodrigues vector of a rotation by `θ` about the unit axis `e` is `2 tan(θ/2) e`.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::Float;

/// The Rodrigues vector of a rotation, or `None` for a half turn, where it is infinite.
pub fn to_rodrigues<F: Float>(rotation: UnitQuaternion<F>) -> Option<Vector3<F>> {
    (rotation.w.abs() > F::EPSILON).then(|| rotation.imag() * (F::of(2.0) / rotation.w))
}

/// The rotation of a Rodrigues vector.
pub fn from_rodrigues<F: Float>(vector: Vector3<F>) -> UnitQuaternion<F> {
    let scale = vector.amax().at_least(F::ONE);
    UnitQuaternion::new_normalize(Quaternion::from_parts(F::of(2.0) / scale, vector / scale))
}

/// The Rodrigues vector of the rotation `first` followed by `second`, both about fixed axes:
/// `4 (a + b - a × b / 2) / (4 - a · b)` (Campello 2016, 3.10). `None` if it is a half turn.
pub fn compose_rodrigues<F: Float>(first: Vector3<F>, second: Vector3<F>) -> Option<Vector3<F>> {
    let divisor = F::ONE - first.dot(&second) * F::of(0.25);
    (divisor.abs() > F::EPSILON)
        .then(|| (first + second - first.cross(&second) * F::of(0.5)) / divisor)
}

/// `orientation`, turned further by the rotation vector `angle` about fixed axes.
#[inline]
pub(crate) fn turned<F: Float>(
    orientation: UnitQuaternion<F>,
    angle: Vector3<F>,
) -> UnitQuaternion<F> {
    let squared = angle.dot(&angle);
    let (cosine, sine_over_angle) = if squared < F::of(1e-4) {
        // At this size the series is exact to round-off, and far cheaper.
        let series = |a: f64, b: f64, c: f64| F::of(a) + squared * (F::of(b) + squared * F::of(c));
        (series(1.0, -1.0 / 8.0, 1.0 / 384.0), series(0.5, -1.0 / 48.0, 1.0 / 3840.0))
    } else {
        let (sine, cosine) = (squared.sqrt() * F::of(0.5)).sin_cos();
        (cosine, sine / squared.sqrt())
    };
    let product =
        Quaternion::from_parts(cosine, angle * sine_over_angle) * orientation.into_inner();
    // One Newton step holds the norm at one.
    UnitQuaternion::new_unchecked(product * (F::of(1.5) - F::of(0.5) * product.norm_squared()))
}

/// The Rodrigues vector of the turn between two orientations, over the time that it took. `None`
/// for a turn of over 120°, which no step resolves.
#[inline(always)]
pub(crate) fn mean_spin(
    [from, to]: [UnitQuaternion<f64>; 2],
    duration: f64,
) -> Option<Vector3<f64>> {
    let turn = to.into_inner() * from.conjugate().into_inner();
    (turn.w.abs() > 0.5 && duration != 0.0).then(|| turn.imag() * (2.0 / (turn.w * duration)))
}

/// The velocity, `lag` ago, of the point that is now at `arm` from a body's origin, relative to
/// that origin. With a step's [`mean_spin`] and half its length, it is the point's chord over time.
#[inline(always)]
pub(crate) fn earlier_velocity(spin: Vector3<f64>, arm: Vector3<f64>, lag: f64) -> Vector3<f64> {
    let (half_turn, now) = (spin * lag, spin.cross(&arm));
    (now - half_turn.cross(&now)) * (1.0 / (1.0 + half_turn.dot(&half_turn)))
}
