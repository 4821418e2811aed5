//! Collisions.

use nalgebra::Vector3;

use super::bodies::Bodies;
use super::{Rig, RigSample};
use crate::error::{finite, positive};
use crate::law::ContactLaw;
use crate::testing::reference::PlaneMotion;
use crate::testing::subject::AnyLaw;
use crate::{Float, Result};

/// Steps in a radian of the normal spring's oscillation, or in the dashpot's time of decay.
const STEPS_PER_RADIAN: f64 = 600.0;
/// Steps across an overlap or a gap, where nothing quick happens.
const STEPS_ACROSS: f64 = 500.0;
/// Bodies have come to rest below this share of the impact speed.
const AT_REST: f64 = 1e-4;

/// What a [`Rig`] measured in a collision.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Impact<F> {
    /// The normal speed of parting over that of approach; zero if the bodies stay together.
    pub restitution: f64,
    /// The time from touch until the normal force ends, or until the bodies fail to part, in s.
    pub duration: f64,
    /// The largest overlap, in m.
    pub peak_overlap: f64,
    /// The largest normal force, in N.
    pub peak_force: f64,
    /// The largest tangential force, in N.
    pub peak_friction: f64,
    /// The sphere's motion along the plane afterwards.
    pub rebound: PlaneMotion,
    /// Every step, from touch.
    pub trace: Vec<RigSample<F>>,
}

impl Rig {
    /// Strikes along the normal at `speed`, in m/s.
    pub fn head_on<F: Float>(&self, law: &impl ContactLaw<F>, speed: f64) -> Result<Impact<F>> {
        self.oblique(law, speed, 0.0, 0.0)
    }

    /// Strikes at `normal_speed`, with `velocity` along the plane and `spin` as in [`PlaneMotion`].
    pub fn oblique<F: Float>(
        &self,
        law: &impl ContactLaw<F>,
        normal_speed: f64,
        velocity: f64,
        spin: f64,
    ) -> Result<Impact<F>> {
        self.strike(law, normal_speed, PlaneMotion { velocity, spin })
    }

    fn strike<F: Float>(
        &self,
        law: &dyn AnyLaw<F>,
        normal_speed: f64,
        PlaneMotion { velocity, spin }: PlaneMotion,
    ) -> Result<Impact<F>> {
        let speed = positive("the speed of an impact", normal_speed)?;
        let mut bodies = Bodies::new(self, law)?;
        bodies.first.velocity = Vector3::new(finite("the velocity", velocity)?, 0.0, -speed);
        bodies.first.spin.y = finite("the spin", spin)?;
        let pace = Pace::new(&bodies, speed)?;

        let mut last = bodies.start(self.time_step.unwrap_or(pace.fine))?;
        let (mut parting, mut fastest_parting, mut duration) = (-speed, 0.0_f64, 0.0);
        let restitution = loop {
            last = bodies.step(self.time_step.unwrap_or_else(|| pace.after(&last, parting)))?;
            parting = bodies.parting_speed();
            fastest_parting = fastest_parting.max(parting);
            let force = last.response.normal_force().as_f64().abs();
            if force > 0.0 {
                duration = last.time;
            }
            if last.contact.overlap().as_f64() < -pace.reach {
                break parting / speed;
            }
            let drawn_back = fastest_parting > 0.0 && parting < 0.0;
            if drawn_back || parting.abs().max(force * pace.time / pace.mass) < AT_REST * speed {
                break 0.0;
            }
        };
        let peak = |of: fn(&RigSample<F>) -> F| {
            bodies.trace.iter().map(|sample| of(sample).as_f64()).fold(0.0, f64::max)
        };
        Ok(Impact {
            restitution,
            duration,
            peak_overlap: peak(|sample| sample.contact.overlap()),
            peak_force: peak(|sample| sample.response.normal_force()),
            peak_friction: peak(|sample| sample.response.tangential.norm()),
            rebound: last.motion(),
            trace: bodies.trace,
        })
    }
}

/// The scales of a collision, from which its steps follow.
struct Pace {
    mass: f64,
    depth: f64,
    reach: f64,
    /// About a radian of the collision.
    time: f64,
    fine: f64,
    /// The longest step that follows every mode well.
    coarse: f64,
}

impl Pace {
    fn new<F: Float>(bodies: &Bodies<'_, F>, speed: f64) -> Result<Self> {
        let mass = bodies.pressed(0.0).effective_mass().as_f64();
        let depth = bodies.overlap_under(|overlap| mass * speed * speed / overlap)?;
        // The slope on loading: a law that unloads more stiffly declares more than sets the pace.
        let slope =
            (bodies.static_force(1.01 * depth) - bodies.static_force(depth)) / (0.01 * depth);
        let time = (depth / speed).min((mass / slope.abs()).sqrt());
        let coarse = 0.05 * bodies.critical_step(depth)?;
        let fine = (time.min(mass / bodies.dashpot(depth).abs()) / STEPS_PER_RADIAN).min(coarse);
        Ok(Self { mass, depth, reach: bodies.reach()?, time, fine, coarse })
    }

    /// Hurries through the slow end of a collision: out of a dent, or along a liquid bridge.
    fn after<F: Float>(&self, last: &RigSample<F>, parting: f64) -> f64 {
        let across = |distance: f64| distance / (STEPS_ACROSS * parting);
        if parting <= 0.0 {
            self.fine
        } else if last.response.normal_force() == F::ZERO {
            across(self.depth + self.reach).min(self.time).max(self.fine)
        } else if last.contact.overlap() < F::ZERO {
            across(self.reach).min(self.coarse).max(self.fine)
        } else {
            self.fine
        }
    }
}
