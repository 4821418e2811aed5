//! A sphere that travels on a plane under gravity.

use nalgebra::Vector3;

use super::bodies::Bodies;
use super::{MOST_STEPS, Rig, RigSample};
use crate::error::{at_most, finite, positive, within};
use crate::law::ContactLaw;
use crate::material::MaterialPair;
use crate::testing::reference::PlaneMotion;
use crate::testing::subject::AnyLaw;
use crate::{Error, Float, Result};

/// The length of an experiment that chooses its own.
const STEPS: f64 = 4000.0;
/// A sphere rolls while its slip is below this share of the largest speed of its center or rim.
const ROLLING: f64 = 2e-3;

/// What a [`Rig`] measured on a plane.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Travel<F> {
    /// The motion at the start.
    pub start: PlaneMotion,
    /// The motion at the end.
    pub end: PlaneMotion,
    /// The length of the experiment, in s.
    pub duration: f64,
    /// The time, in s, from which the slip stays below 0.2% of the largest speed of the center or
    /// the rim; `None` if the sphere still slides at the end.
    pub rolling_since: Option<f64>,
    /// The mean acceleration along the plane in the second half of the time, in m/s².
    pub acceleration: f64,
    /// Every step.
    pub trace: Vec<RigSample<F>>,
}

impl Rig {
    /// Launches the sphere without spin along a level plane, at the speed from which the materials'
    /// kinetic friction makes it roll halfway through the experiment.
    pub fn slide_to_roll<F: Float>(&self, law: &impl ContactLaw<F>) -> Result<Travel<F>> {
        let (bodies, time_step) = self.set_down(law, 0.0)?;
        let [own, other] = &self.materials;
        let friction = positive("the friction", MaterialPair::new(own, other).friction()?.1)?;
        let velocity = 3.5 * friction * Self::GRAVITY * time_step * 0.5 * STEPS;
        follow(bodies, time_step, STEPS, PlaneMotion { velocity, spin: 0.0 })
    }

    /// Releases the sphere on a slope that falls along `x` by `angle`, from 0 to 1.57 rad.
    pub fn incline<F: Float>(&self, law: &impl ContactLaw<F>, angle: f64) -> Result<Travel<F>> {
        let (bodies, time_step) = self.set_down(law, angle)?;
        follow(bodies, time_step, STEPS, PlaneMotion { velocity: 0.0, spin: 0.0 })
    }

    /// Launches the sphere on the slope of [`incline`](Self::incline), with `velocity` and `spin`
    /// as in [`PlaneMotion`], and follows it for `duration` seconds. The stiffer the material, the
    /// more steps that takes.
    pub fn launch<F: Float>(
        &self,
        law: &impl ContactLaw<F>,
        angle: f64,
        velocity: f64,
        spin: f64,
        duration: f64,
    ) -> Result<Travel<F>> {
        let (bodies, time_step) = self.set_down(law, angle)?;
        let steps = (positive("the duration", duration)? / time_step).round().max(1.0);
        let (velocity, spin) = (finite("the velocity", velocity)?, finite("the spin", spin)?);
        follow(bodies, time_step, steps, PlaneMotion { velocity, spin })
    }

    /// The sphere at the overlap that carries its weight, and the time step.
    fn set_down<'a, F: Float>(
        &self,
        law: &'a dyn AnyLaw<F>,
        angle: f64,
    ) -> Result<(Bodies<'a, F>, f64)> {
        if self.other_radius.is_some() {
            return Err(Error::invalid_input("the rig", "this experiment needs a wall"));
        }
        let (sin, cos) = within("the angle of the slope", angle, 0.0, 1.57)?.sin_cos();
        let mut bodies = Bodies::new(self, law)?;
        bodies.gravity = Vector3::new(sin, 0.0, -cos) * Self::GRAVITY;
        let overlap = bodies.overlap_under(|_| bodies.first.mass * Self::GRAVITY * cos)?;
        bodies.first.displacement.z = -overlap;
        let time_step = self.time_step.unwrap_or(0.15 * bodies.critical_step(overlap)?);
        Ok((bodies, positive("the time step that the law needs", time_step)?))
    }
}

fn follow<F: Float>(
    mut bodies: Bodies<'_, F>,
    time_step: f64,
    steps: f64,
    start: PlaneMotion,
) -> Result<Travel<F>> {
    let steps = at_most("the number of a rig's steps", steps as usize, MOST_STEPS)?;
    (bodies.first.velocity.x, bodies.first.spin.y) = (start.velocity, start.spin);
    let mut last = bodies.start(time_step)?;
    for _ in 0..steps {
        last = bodies.step(time_step)?;
    }
    let (trace, middle) = (&bodies.trace, &bodies.trace[steps / 2]);
    let speeds = |sample: &RigSample<F>| {
        (sample.velocity.x, sample.spin.y * sample.contact.arms()[0].as_f64())
    };
    let fastest = trace.iter().map(speeds).fold(0.0, |all, (a, b)| a.abs().max(b.abs()).max(all));
    let last_slide = trace.iter().map(speeds).rposition(|(a, b)| (a - b).abs() > ROLLING * fastest);
    Ok(Travel {
        start,
        end: last.motion(),
        duration: last.time,
        rolling_since: trace.get(last_slide.map_or(0, |step| step + 1)).map(|sample| sample.time),
        acceleration: (last.velocity.x - middle.velocity.x) / (last.time - middle.time),
        trace: bodies.trace,
    })
}
