//! A closed cycle of small strains, on a pair that turns as one body while it is strained.
//!
//! Unlike a [`ContactPath`](crate::testing::ContactPath), it moves the bodies in steps as a world
//! does, with velocities that lag the positions, and it turns them fast.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::Range;

use nalgebra::{Rotation3, Vector3};

use super::{Triple, dot, length, triple};
use crate::Float;
use crate::float::narrow;
use crate::law::{Contact, Partner};
use crate::testing::words::{Bodies, Overlap, Si};

/// The steps in which the pair is loaded, taken once round a circle of strain, or unloaded.
pub(super) const LEG: usize = 20;
/// The steps in which the loaded pair does nothing but turn.
const HOLD: Range<usize> = LEG..5 * LEG;
const CIRCLES: usize = 2;
const STEPS: usize = HOLD.end + (CIRCLES + 1) * LEG;
/// The steps under the full load.
pub(super) const LOADED: Range<usize> = LEG..STEPS - LEG;

/// The fastest turn that counts as resolved, in rad a step.
const FASTEST: f64 = 0.1;
/// Both tilt the normal, and they turn about it in opposite senses.
const AXES: [Triple; 2] = [[0.36, 0.48, 0.8], [-0.6, 0.0, -0.8]];

/// Loads the pair, holds it, swings the load round in circles, and unloads it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Whirl {
    /// Radius and mass.
    pub first: [f64; 2],
    /// `None` for a wall.
    pub second: Option<[f64; 2]>,
    pub time_step: f64,
    /// The overlap without load, and what the load adds to it.
    pub overlap: [f64; 2],
    /// The angle by which the load rolls the first body on the spot, which also makes it slip.
    pub roll: f64,
    pub twist: f64,
    /// The rotation vector of the pair in each step.
    pub turn: Triple,
}

impl fmt::Display for Whirl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bodies = Bodies(self.first[0], self.second.map(|second| second[0]));
        let overlap = Overlap(self.overlap[0] + self.overlap[1]);
        let (roll, twist) = (Si(self.roll, "rad"), Si(self.twist, "rad"));
        write!(f, "for {bodies}, at {overlap}: the first is rolled on the spot by {roll} and ")?;
        write!(f, "twisted by {twist}, held, swung round {CIRCLES} circles and brought back")?;
        if self.turn != [0.0; 3] {
            write!(f, ", while the pair turns as one by {} a step", Si(length(self.turn), "rad"))?;
        }
        Ok(())
    }
}

/// One step of a [`Whirl`].
pub(super) struct WhirlStep {
    normal: Vector3<f64>,
    overlap: f64,
    velocity: Vector3<f64>,
    spins: [Vector3<f64>; 2],
    /// The axes of the frame that turns with the pair.
    axes: [Triple; 3],
    /// In that frame, what the step adds to the overlap, the slip and the first body's rotation.
    approach: f64,
    slip: Triple,
    rotation: Triple,
}

impl Whirl {
    /// The same cycle on a pair that turns about each of two axes, at `share` of the fastest rate.
    pub fn turning<F: Float>(&self, share: f64) -> [Self; 2] {
        // The rounding of the turn's velocities must stay far below the strain.
        let rounding = F::EPSILON.as_f64() * 4.0 * (STEPS as f64).sqrt();
        let angle = (share * FASTEST).min(2e-3 * self.roll / rounding);
        AXES.map(|axis| Self { turn: axis.map(|part| part * angle), ..*self })
    }

    pub fn steps(&self) -> Vec<WhirlStep> {
        let (turn, step) = (Vector3::from(self.turn), self.time_step);
        let half_angle = 0.5 * turn.norm();
        let rodrigues =
            if half_angle > 0.0 { turn * (half_angle.tan() / half_angle) } else { turn };
        let arm = |[radius, _]: [f64; 2], overlap: f64| radius - 0.5 * overlap;
        let span =
            |overlap| arm(self.first, overlap) + self.second.map_or(0.0, |b| arm(b, overlap));
        let one = |index: usize| {
            let [start, middle, end] =
                [0.0, 0.5, 1.0].map(|part| Rotation3::new(turn * (index as f64 + part)));
            let [(was, from), (overlap, to)] = [index, index + 1].map(|done| self.strain(done));
            let (normal, rotation) = (end * Vector3::z(), to - from);
            WhirlStep {
                normal,
                overlap,
                velocity: (normal * span(overlap) - start * Vector3::z() * span(was)) / step,
                spins: [(rodrigues + middle * rotation) / step, rodrigues / step],
                axes: end.into_inner().data.0,
                approach: overlap - was,
                slip: triple(Vector3::z().cross(&rotation) * arm(self.first, overlap)),
                rotation: triple(rotation),
            }
        };
        (0..STEPS).map(one).collect()
    }

    /// The overlap and the first body's rotation after `done` steps.
    fn strain(&self, done: usize) -> (f64, Vector3<f64>) {
        let load = done.min(STEPS - done).min(LEG) as f64 / LEG as f64;
        let circled = done.clamp(HOLD.end, LOADED.end) - HOLD.end;
        let (sine, cosine) = (TAU * circled as f64 / LEG as f64).sin_cos();
        let rotation = Vector3::new(self.roll * cosine, self.roll * sine, self.twist);
        (self.overlap[0] + self.overlap[1] * load, rotation * load)
    }

    /// The bodies before the first step.
    pub fn start<F: Float>(&self) -> Contact<F> {
        let [first, second] = self.partners();
        Contact::new(first, second, Vector3::z(), F::of(self.overlap[0]), F::of(self.time_step))
            .with_elapsed(F::ZERO)
    }

    /// The bodies at the end of `step`.
    pub fn contact<F: Float>(&self, step: &WhirlStep) -> Contact<F> {
        let [first, second] = self.partners();
        Contact::new(
            first.velocity(narrow(step.velocity)).spin(narrow(step.spins[0])),
            second.spin(narrow(step.spins[1])),
            narrow(step.normal),
            F::of(step.overlap),
            F::of(self.time_step),
        )
        .lagging(F::of(0.5 * self.time_step))
    }

    fn partners<F: Float>(&self) -> [Partner<F>; 2] {
        let sphere = |[radius, mass]: [f64; 2]| Partner::sphere(F::of(radius), F::of(mass));
        [sphere(self.first), self.second.map_or_else(Partner::wall, sphere)]
    }
}

impl WhirlStep {
    /// Loads in the order of [`OUTPUTS`](super::OUTPUTS), in the frame that turns with the pair.
    pub fn in_own_frame(&self, mut loads: [Triple; 6]) -> [Triple; 6] {
        for vector in &mut loads[2..5] {
            *vector = self.axes.map(|axis| dot(axis, *vector));
        }
        loads
    }

    /// The work done on each family in this step, from loads in the pair's own frame. It uses the
    /// prescribed strain, so it does not depend on the rates that the laws were shown.
    pub fn work(&self, before: &[Triple; 6], now: &[Triple; 6]) -> [f64; 5] {
        let against = |part: usize, by| -0.5 * (dot(before[part], by) + dot(now[part], by));
        let (approach, [x, y, twist]) = ([self.approach, 0.0, 0.0], self.rotation);
        [
            -against(0, approach),
            against(2, self.slip),
            against(3, self.slip) + against(4, [x, y, 0.0]),
            against(5, [twist, 0.0, 0.0]),
            against(1, approach),
        ]
    }
}

/// The energy of one run of a [`Whirl`].
#[derive(Clone, Copy, Default)]
pub(super) struct Balance {
    work: f64,
    /// The most work that had been given out beyond what was taken.
    overdrawn: f64,
    /// What the declared energy gained while the strain was held.
    grown: f64,
    energy: f64,
    largest: f64,
}

impl Balance {
    pub fn add(&mut self, index: usize, work: f64, energy: f64) {
        self.work += work;
        self.overdrawn = self.overdrawn.max(-self.work);
        self.grown += if HOLD.contains(&index) { energy - self.energy } else { 0.0 };
        self.energy = energy;
        self.largest = self.largest.max(self.work.abs()).max(energy.abs());
    }

    /// The energy that turning made, if it is beyond the tolerance. Whatever the same cycle makes
    /// on a `still` pair is a matter for other rules.
    pub fn gain_over(&self, still: &Self) -> Option<f64> {
        let gain = (self.overdrawn - still.overdrawn).max(self.grown - still.grown.max(0.0));
        (gain > super::TOLERANCE * still.largest.max(self.largest)).then_some(gain)
    }
}
