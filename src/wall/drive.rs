//! A motion under way. Poses are closed forms of time, so no error builds up.

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Translation3, UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::motion::{Path, Term};
use super::state::checked_pose;
use super::{Motion, Servo, WallState};
use crate::error::{finite, finite_vector, positive};
use crate::{Dimensions, Error, Result};

/// The data of a checked motion. Users' functions are kept beside it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Drive {
    pub terms: Vec<Term>,
    pub start_time: f64,
    pub start_pose: Isometry3<f64>,
}

/// A rigid displacement, and the velocity field `velocity + spin × x` of the displaced body.
#[derive(Default)]
struct Movement {
    displacement: Isometry3<f64>,
    velocity: Vector3<f64>,
    spin: Vector3<f64>,
}

impl Movement {
    fn turning(point: Vector3<f64>, turn: Vector3<f64>, spin: Vector3<f64>) -> Self {
        let rotation = UnitQuaternion::from_scaled_axis(turn);
        let displacement = Isometry3::rotation_wrt_point(rotation, point.into());
        Self { displacement, velocity: point.cross(&spin), spin }
    }

    fn carried_by(self, outer: Self) -> Self {
        let Isometry3 { rotation, translation } = outer.displacement;
        let spin = rotation * self.spin;
        Self {
            displacement: outer.displacement * self.displacement,
            velocity: outer.velocity + rotation * self.velocity - spin.cross(&translation.vector),
            spin: outer.spin + spin,
        }
    }

    fn shifted(self, shift: Vector3<f64>, velocity: Vector3<f64>) -> Self {
        Self {
            displacement: Translation3::from(shift) * self.displacement,
            velocity: self.velocity + velocity - self.spin.cross(&shift),
            spin: self.spin,
        }
    }
}

impl Drive {
    pub fn new(
        motion: Motion,
        start_time: f64,
        start_pose: Isometry3<f64>,
        dimensions: Dimensions,
    ) -> Result<(Self, Vec<Path>)> {
        let Motion { mut terms, paths, .. } = motion;
        let linear = |name, vector| dimensions.check_in_plane(name, finite_vector(name, vector)?);
        let mut functions = paths.iter();
        for term in &mut terms {
            match term {
                Term::Translation(velocity) => linear("a wall's velocity", *velocity)?,
                Term::Conveyor(velocity) => linear("a conveyor's velocity", *velocity)?,
                Term::Rotation { point, spin } => {
                    finite_vector("a point on a wall's axis", *point)?;
                    finite_vector("a wall's spin", *spin)?;
                    dimensions.check_about_normal("a wall's spin", *spin)?;
                }
                Term::Vibration { amplitude, frequency, phase } => {
                    linear("a vibration's amplitude", *amplitude)?;
                    positive("a vibration's frequency", *frequency)?;
                    finite("a vibration's phase", *phase)?;
                }
                Term::Path(undo) => *undo = follow(functions.next(), 0.0)?.inverse(),
                Term::Glide { turn, shift, duration, .. } => {
                    positive("the duration of a wall's move", *duration)?;
                    linear("a wall's move", *shift)?;
                    if dimensions != Dimensions::Three && turn.xy().amax() < 1e-12 {
                        // The round-off of two poses that are both tilted out of the plane.
                        (turn.x, turn.y) = (0.0, 0.0);
                    }
                    dimensions.check_about_normal("a wall's turn", *turn)?;
                }
                Term::Servo(servo) => *servo = servo.checked(dimensions)?,
            }
        }
        let drive = Self { terms, start_time, start_pose };
        Servo::check_together(&drive.servos().collect::<Vec<_>>())?;
        Ok((drive, paths))
    }

    #[inline]
    pub fn is_at_rest(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn elapsed(&self, time: f64) -> f64 {
        time - self.start_time
    }

    pub fn check_saved(&self, paths: &[Path], dimensions: Dimensions) -> Result<()> {
        let motion =
            Motion { terms: self.terms.clone(), paths: paths.to_vec(), bodies: Vec::new() };
        Self::new(motion, self.start_time, checked_pose(self.start_pose)?, dimensions).map(drop)
    }

    pub fn suits_free_wall(&self) -> bool {
        self.terms.iter().all(|term| matches!(term, Term::Conveyor(_)))
    }

    /// The velocity of its conveyors, once the wall has been turned by `turn` since the start.
    pub fn belt(&self, turn: UnitQuaternion<f64>) -> Vector3<f64> {
        self.terms.iter().fold(Vector3::zeros(), |sum, term| match term {
            Term::Conveyor(belt) => sum + turn * belt,
            _ => sum,
        })
    }

    pub fn is_conveyor(&self) -> bool {
        self.terms.iter().any(|term| matches!(term, Term::Conveyor(_)))
    }

    #[inline]
    pub fn servos(&self) -> impl Iterator<Item = &Servo> {
        self.terms.iter().filter_map(|term| match term {
            Term::Servo(servo) => Some(servo),
            _ => None,
        })
    }

    /// Puts `state` where the motion has it at `time`. Its velocities are those of the middle of
    /// the `interval` before, as the grains' are when laws see them.
    pub fn place(
        &self,
        paths: &[Path],
        state: &mut WallState,
        time: f64,
        interval: f64,
    ) -> Result<()> {
        let Movement { displacement, velocity, spin } =
            self.movement(paths, state, time - self.start_time, interval)?;
        let pose = checked_pose(displacement * self.start_pose)?;
        let velocity = velocity + spin.cross(&pose.translation.vector);
        finite_vector("a wall's velocity", velocity)?;
        (state.pose, state.velocity, state.spin) = (pose, velocity, spin);
        state.surface_velocity = self.belt(displacement.rotation);
        Ok(())
    }

    /// The same motion, going on from `state`'s pose at `time`. A glide ends.
    pub fn resumed(&self, paths: &[Path], state: &WallState, time: f64) -> Result<Self> {
        let mut drive = self.clone();
        drive.terms.retain(|term| !matches!(term, Term::Glide { .. }));
        let so_far = drive.movement(paths, state, time - self.start_time, -INSTANT)?;
        drive.start_pose = so_far.displacement.inverse() * state.pose;
        Ok(drive)
    }

    fn movement(
        &self,
        paths: &[Path],
        state: &WallState,
        time: f64,
        interval: f64,
    ) -> Result<Movement> {
        let (mut turned, mut functions) = (Movement::default(), paths.iter());
        let (mut shift, mut velocity) = (state.control.shift, state.control.velocity);
        // Round-off in the clock must not ask a user's function about the time before its start.
        let earlier = (time - interval).max(0.0);
        for term in &self.terms {
            match *term {
                Term::Translation(rate) => {
                    shift += rate * time;
                    velocity += rate;
                }
                Term::Vibration { amplitude, frequency, phase } => {
                    let angle = |time: f64| TAU * frequency * time + phase;
                    shift += amplitude * (angle(time).sin() - phase.sin());
                    velocity += amplitude * (TAU * frequency * angle(time - 0.5 * interval).cos());
                }
                Term::Rotation { point, spin } => {
                    turned = turned.carried_by(Movement::turning(point, spin * time, spin));
                }
                Term::Glide { point, turn, shift: whole, duration } => {
                    let done = |time: f64| (time / duration).clamp(0.0, 1.0);
                    let rate = (done(time) - done(earlier)) / interval;
                    turned =
                        turned.carried_by(Movement::turning(point, turn * done(time), turn * rate));
                    shift += whole * done(time);
                    velocity += whole * rate;
                }
                Term::Path(undo) => {
                    let path = functions.next();
                    let poses = [follow(path, earlier)? * undo, follow(path, time)? * undo];
                    turned = turned.carried_by(between(poses, interval));
                }
                Term::Conveyor(_) | Term::Servo(_) => {}
            }
        }
        Ok(turned.shifted(shift, velocity))
    }
}

/// In s: the interval that gives a motion's velocity before it has taken a step.
pub(super) const INSTANT: f64 = 1e-8;

fn follow(path: Option<&Path>, time: f64) -> Result<Isometry3<f64>> {
    let path = path.ok_or_else(|| Error::invalid_input("a wall's path", "it has no function"))?;
    checked_pose(path.0(time)).map_err(|error| {
        Error::invalid_input(format!("a wall's path at {time:e} s"), error.to_string())
    })
}

/// The second displacement, with the steady screw motion that leads to it from the first.
fn between([from, to]: [Isometry3<f64>; 2], interval: f64) -> Movement {
    let turn = (to.rotation * from.rotation.inverse()).into_inner();
    // With the Rodrigues vector, a point's chord is exactly the field at the chord's middle.
    let spin = turn.imag() * (2.0 / (turn.w * interval));
    let (from_point, to_point) = (from.translation.vector, to.translation.vector);
    let velocity =
        (to_point - from_point) / interval - spin.cross(&(0.5 * (from_point + to_point)));
    Movement { displacement: to, velocity, spin }
}
