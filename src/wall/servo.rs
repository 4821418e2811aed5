//! Control of a wall's force.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Walls;
use super::shape::Plane;
use crate::error::{direction, finite, positive};
use crate::{Dimensions, Error, Result, WallId};

/// The share of the drag that is left after a step, so that a wall that has just lost its contacts
/// does not strike them again at full speed.
const MEMORY: f64 = 0.98;
/// One default limit on speed, in radii `r` of the smallest grain in a step.
const STRIDE: f64 = 3e-4;
/// The other, in `√(F r / M)`: the force `F` could stop the grains' whole mass `M` within `r/200`.
const GENTLENESS: f64 = 0.1;
/// The share of that limit at which a wall that touches nothing sets off.
const FIRST_SPEED: f64 = 1e-3;
/// The contacts' stiffness is summed again after this many steps, or when the force has changed by
/// this share.
const GAUGE_AFTER: (u64, f64) = (32, 0.1);

/// Moves a wall along a direction until it pushes the grains that way with a given force.
///
/// Its velocity is `(target - force) / drag`, where the drag is `Σ (4 k Δt + 2 c)` over the springs
/// `k` and dashpots `c` of the wall's contacts. That is stable for any law, grain size and time
/// step, so there is no gain to tune. A wall may have up to three servos, at right angles.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Servo {
    pub(crate) direction: Vector3<f64>,
    /// The target is this times both spans.
    pub(crate) load: f64,
    pub(crate) spans: [Span; 2],
    pub(crate) max_speed: Option<f64>,
}

/// One side of the rectangle on which a [`Servo`] holds a stress.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Span {
    /// A length in m, such as a period or the thickness of discs.
    Fixed(f64),
    /// The present gap between two [`Plane`] walls that face each other.
    Between(WallId, WallId),
}

impl Servo {
    /// Pushes along `direction` (of any length) with `force`, in N.
    pub fn force(direction: impl Into<Vector3<f64>>, force: f64) -> Self {
        Self::stress(direction, force, 1.0)
    }

    /// Pushes along `direction` with `stress`, in Pa, on a constant `area`, in m².
    pub fn stress(direction: impl Into<Vector3<f64>>, stress: f64, area: f64) -> Self {
        Self::stress_over(direction, stress, [Span::Fixed(area), Span::Fixed(1.0)])
    }

    /// Pushes along `direction` with `stress`, in Pa, on a rectangle that may change as other
    /// walls move, as in a triaxial test.
    pub fn stress_over(direction: impl Into<Vector3<f64>>, stress: f64, spans: [Span; 2]) -> Self {
        Self { direction: direction.into(), load: stress, spans, max_speed: None }
    }

    /// Limits the speed, in m/s. The default is the lesser of `0.0003 r / Δt` and `0.1 √(F r / M)`,
    /// for the smallest radius `r`, the force `F` and the mass `M` of all grains.
    pub fn max_speed(self, speed: f64) -> Self {
        Self { max_speed: Some(speed), ..self }
    }

    pub(super) fn checked(self, dimensions: Dimensions) -> Result<Self> {
        let direction = direction("a servo's direction", self.direction)?;
        dimensions.check_in_plane("a servo's direction", direction)?;
        finite("a servo's target", self.load)?;
        self.max_speed.map(|speed| positive("a servo's greatest speed", speed)).transpose()?;
        Ok(Self { direction, ..self })
    }

    pub(super) fn check_together(servos: &[&Self]) -> Result<()> {
        for (index, servo) in servos.iter().enumerate() {
            if servos[..index]
                .iter()
                .any(|other| other.direction.dot(&servo.direction).abs() > 1e-6)
            {
                let cause = "their directions must be at right angles, or they would fight";
                return Err(Error::invalid_input("a wall's servos", cause));
            }
        }
        Ok(())
    }

    pub(crate) fn measures(&self, wall: WallId) -> bool {
        self.spans.iter().any(|span| matches!(*span, Span::Between(a, b) if a == wall || b == wall))
    }

    /// The force to hold, in N.
    pub(crate) fn target(&self, walls: &Walls) -> Result<f64> {
        let [width, depth] = self.spans;
        finite("a servo's force", self.load * width.length(walls)? * depth.length(walls)?)
    }
}

impl Span {
    fn length(self, walls: &Walls) -> Result<f64> {
        let (first, second) = match self {
            Self::Fixed(length) => return positive("a servo's area or span", length),
            Self::Between(first, second) => (first, second),
        };
        let plane = |id: WallId| {
            let wall = walls.get(id)?;
            let plane = (&*wall.shape as &dyn std::any::Any).downcast_ref::<Plane>();
            let (point, normal) = plane.map(Plane::point_and_normal).ok_or_else(|| {
                Error::invalid_input(id.to_string(), "a servo's span must end on a plane")
            })?;
            let pose = wall.state.pose;
            Ok::<_, Error>((
                pose.translation.vector + pose.rotation * point,
                pose.rotation * normal,
            ))
        };
        let ((from, normal), (to, facing)) = (plane(first)?, plane(second)?);
        if normal.dot(&facing) > -0.999 {
            let cause = "a servo's span needs planes that face each other";
            return Err(Error::invalid_input(format!("{first} and {second}"), cause));
        }
        positive("the gap between the planes of a servo's span", (to - from).dot(&normal))
    }
}

/// What a wall's servos have done, and remember.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Control {
    /// Since the motion was set.
    pub shift: Vector3<f64>,
    /// For the step under way.
    pub velocity: Vector3<f64>,
    /// Of each servo, in N·s/m.
    drags: [f64; 3],
    /// What the contacts need for stability, and the force on the wall when it was summed.
    least_drag: f64,
    gauged_force: Vector3<f64>,
    /// Of all the grains.
    mass: f64,
}

/// One contact's share of a servo's drag. With the grains held still, the limit of stability is
/// `k Δt / 2 + c`; at the default time step this much also absorbs the grains' waves.
pub(crate) fn stable_drag(spring: f64, dashpot: f64, time_step: f64) -> f64 {
    4.0 * spring.abs() * time_step + 2.0 * dashpot.abs()
}

impl Control {
    /// What it has learnt of the grains, for a checkpoint.
    pub fn memory(&self) -> Vec<f64> {
        [&self.drags[..], self.gauged_force.as_slice(), &[self.least_drag, self.mass]].concat()
    }

    /// A `memory` that another version's servo wrote is dropped, and soon learnt again.
    pub fn resumed(shift: Vector3<f64>, velocity: Vector3<f64>, memory: &[f64]) -> Self {
        let [a, b, c, x, y, z, least_drag, mass] = memory.try_into().unwrap_or_default();
        Self {
            shift,
            velocity,
            drags: [a, b, c],
            least_drag,
            gauged_force: Vector3::new(x, y, z),
            mass,
        }
    }

    /// Measures again whatever may be out of date.
    pub fn gauge(
        &mut self,
        force: Vector3<f64>,
        steps: u64,
        least_drag: impl FnOnce() -> Result<f64>,
        mass: impl FnOnce() -> Result<f64>,
    ) -> Result<()> {
        let is_due = steps.is_multiple_of(GAUGE_AFTER.0) || self.mass == 0.0;
        if is_due {
            self.mass = mass()?;
        }
        if is_due || (force - self.gauged_force).norm() > GAUGE_AFTER.1 * self.gauged_force.norm() {
            (self.gauged_force, self.least_drag) = (force, least_drag()?);
        }
        Ok(())
    }

    /// Chooses the next step's velocity. `radius` is the smallest grain's.
    pub fn steer<'a>(
        &mut self,
        servos: impl Iterator<Item = &'a Servo>,
        walls: &Walls,
        force: Vector3<f64>,
        (radius, time_step): (f64, f64),
    ) -> Result<()> {
        self.velocity = Vector3::zeros();
        for (servo, drag) in servos.zip(&mut self.drags) {
            let (target, push) = (servo.target(walls)?, -force.dot(&servo.direction));
            if target == push || self.mass == 0.0 && servo.max_speed.is_none() {
                continue;
            }
            let gentle = GENTLENESS * (target.abs().max(push.abs()) * radius / self.mass).sqrt();
            let limit = servo.max_speed.unwrap_or(gentle.min(STRIDE * radius / time_step));
            let at_limit = (target - push).abs() / limit;
            let remembered = if *drag > 0.0 { MEMORY * *drag } else { at_limit / FIRST_SPEED };
            *drag = self.least_drag.max(remembered).max(at_limit);
            *drag = drag.clamp(f64::MIN_POSITIVE, f64::MAX);
            self.velocity += servo.direction * ((target - push) / *drag);
        }
        Ok(())
    }
}
