//! How a user describes a wall's motion.

use std::fmt;
use std::sync::Arc;

use nalgebra::{Isometry3, Vector3};
use serde::{Deserialize, Serialize};

use super::{FreeBody, Servo};

/// The motion of a wall, from wherever it is when the motion is set.
///
/// Points and directions are in the world's frame at that moment, and time counts from it.
/// [`and`](Self::and) combines motions. Only a [`Servo`] and a [free](Self::free) wall feel the grains.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Motion {
    pub(super) terms: Vec<Term>,
    /// One for each [`Term::Path`], in order.
    pub(super) paths: Vec<Path>,
    /// More than one is refused.
    pub(super) bodies: Vec<FreeBody>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Term {
    Translation(Vector3<f64>),
    Rotation {
        point: Vector3<f64>,
        spin: Vector3<f64>,
    },
    Vibration {
        amplitude: Vector3<f64>,
        frequency: f64,
        phase: f64,
    },
    Conveyor(Vector3<f64>),
    /// The inverse of the function's first value.
    Path(Isometry3<f64>),
    /// A turn about `point` and a shift, both at a steady rate, which end after `duration`.
    Glide {
        point: Vector3<f64>,
        turn: Vector3<f64>,
        shift: Vector3<f64>,
        duration: f64,
    },
    Servo(Servo),
}

/// A user's pose as a function of time.
#[derive(Clone)]
pub(crate) struct Path(pub Arc<dyn Fn(f64) -> Isometry3<f64> + Send + Sync>);

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Path")
    }
}

impl Motion {
    /// No motion. This is the default.
    pub fn rest() -> Self {
        Self::default()
    }

    /// A constant velocity, in m/s.
    pub fn translation(velocity: impl Into<Vector3<f64>>) -> Self {
        Self::of(Term::Translation(velocity.into()))
    }

    /// A constant angular velocity `spin`, in rad/s, about the axis through `point`.
    pub fn rotation(point: impl Into<Vector3<f64>>, spin: impl Into<Vector3<f64>>) -> Self {
        Self::of(Term::Rotation { point: point.into(), spin: spin.into() })
    }

    /// The displacement `amplitude (sin(2π frequency t + phase) - sin(phase))`, in m, Hz and rad.
    /// A phase of `-π/2` starts from rest, and two vibrations `π/2` apart make an ellipse.
    pub fn vibration(amplitude: impl Into<Vector3<f64>>, frequency: f64, phase: f64) -> Self {
        Self::of(Term::Vibration { amplitude: amplitude.into(), frequency, phase })
    }

    /// A surface that slides over the shape, as a belt does, in m/s. Each contact feels the part
    /// of `velocity` in its tangent plane. The direction turns with the wall.
    pub fn conveyor(velocity: impl Into<Vector3<f64>>) -> Self {
        Self::of(Term::Conveyor(velocity.into()))
    }

    /// The displacement `pose(t) pose(0)⁻¹`, so a wall that starts at `pose(0)` is at `pose(t)`.
    /// Velocities are its differences over a step.
    ///
    /// The function must be continuous and depend on `t` alone: it is called several times a step,
    /// and not always in order.
    pub fn path(pose: impl Fn(f64) -> Isometry3<f64> + Send + Sync + 'static) -> Self {
        Self { paths: vec![Path(Arc::new(pose))], ..Self::of(Term::Path(Isometry3::identity())) }
    }

    /// The translation that holds a force or a stress.
    pub fn servo(servo: Servo) -> Self {
        Self::of(Term::Servo(servo))
    }

    /// The motion of a rigid body under the grains, gravity and applied loads. It passes through
    /// other walls. Of the other motions, it combines only with a conveyor.
    pub fn free(body: FreeBody) -> Self {
        Self { bodies: vec![body], ..Self::default() }
    }

    /// Both motions at once.
    ///
    /// Translations, vibrations and servos add up in any order, keep their directions, and carry
    /// the axes of rotations along. Of two rotations or paths, the later carries the earlier, as
    /// the disc of a planetary mill carries its jar.
    pub fn and(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.paths.extend(other.paths);
        self.bodies.extend(other.bodies);
        self
    }

    pub(super) fn of(term: Term) -> Self {
        Self { terms: vec![term], ..Self::default() }
    }

    /// From one pose to another in a straight line and by the shorter turn.
    pub(crate) fn glide(from: &Isometry3<f64>, to: &Isometry3<f64>, duration: f64) -> Self {
        let point = from.translation.vector;
        let turn = (to.rotation * from.rotation.inverse()).scaled_axis();
        Self::of(Term::Glide { point, turn, shift: to.translation.vector - point, duration })
    }
}
