//! One contact, driven along a prescribed path.

use nalgebra::{Rotation3, Vector3};

use super::subject::{AnyLaw, State, Subject};
use crate::error::{at_most, finite, finite_vector, positive};
use crate::float::narrow;
use crate::law::{Contact, ContactLaw, Partner, Response, StoredEnergy};
use crate::material::MaterialPair;
use crate::{Float, Result};

const MOST_STEPS: usize = 1_000_000;

/// One stretch of a [`ContactPath`]: motions of the first body that happen together, at constant
/// rates, in the contact's own frame. The normal is that frame's `z`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Leg {
    pub(super) press: f64,
    pub(super) slide: [f64; 2],
    /// Rolling about `x` and `y`, and twisting about `z`.
    pub(super) rotate: [f64; 3],
    pub(super) turn: [f64; 3],
}

impl Leg {
    /// A pause, to which motions can be added.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds to the overlap, in m.
    #[must_use]
    pub fn press(self, distance: f64) -> Self {
        Self { press: distance, ..self }
    }

    /// Slips along `x` and `y`, in m.
    #[must_use]
    pub fn slide(self, x: f64, y: f64) -> Self {
        Self { slide: [x, y], ..self }
    }

    /// Rolls without slip about `x` and `y`, in rad.
    #[must_use]
    pub fn roll(self, x: f64, y: f64) -> Self {
        Self { rotate: [x, y, self.rotate[2]], ..self }
    }

    /// Twists about the normal, in rad.
    #[must_use]
    pub fn twist(self, angle: f64) -> Self {
        Self { rotate: [self.rotate[0], self.rotate[1], angle], ..self }
    }

    /// Turns both bodies and the contact's frame as one, by a rotation vector in rad.
    #[must_use]
    pub fn turn(self, rotation: impl Into<Vector3<f64>>) -> Self {
        Self { turn: rotation.into().into(), ..self }
    }
}

/// The end of one step of a [`ContactPath`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathSample<F> {
    /// The time since the start, in s.
    pub time: f64,
    /// The index of the leg.
    pub leg: usize,
    /// What the laws saw.
    pub contact: Contact<F>,
    /// What they returned.
    pub response: Response<F>,
    /// The energy that they declared.
    pub energy: StoredEnergy<F>,
}

/// A prescribed motion of one contact. It starts at touch, with the normal along `z`.
///
/// ```
/// use grainfall::law::{normal::Linear, tangential::CundallStrack};
/// use grainfall::testing::{ContactPath, Leg, assert_close};
/// use grainfall::{Material, material::MaterialPair};
///
/// let sand = Material::new("sand").friction(0.5);
/// let law = (Linear::elastic(1e4), CundallStrack::new(1e4), (), (), ());
/// let trace = ContactPath::new(1e-3, 1e-5)
///     .then(Leg::new().press(1e-5))
///     .then(Leg::new().slide(1e-4, 0.0))
///     .drive::<f64>(&law, &MaterialPair::new(&sand, &sand))?;
/// assert_close(trace.last().unwrap().response.tangential.x, -0.05, 1e-12);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ContactPath {
    /// Radius and mass.
    pub(super) first: [f64; 2],
    pub(super) second: Option<[f64; 2]>,
    pub(super) start: f64,
    pub(super) time_step: f64,
    pub(super) steps_per_leg: usize,
    pub(super) legs: Vec<Leg>,
}

impl ContactPath {
    /// A solid sphere, in m and kg, on a wall. Each leg takes 100 steps of 1 µs.
    pub fn new(radius: f64, mass: f64) -> Self {
        let first = [radius, mass];
        Self { first, second: None, start: 0.0, time_step: 1e-6, steps_per_leg: 100, legs: vec![] }
    }

    /// Puts a second sphere in place of the wall.
    #[must_use]
    pub fn against(self, radius: f64, mass: f64) -> Self {
        Self { second: Some([radius, mass]), ..self }
    }

    /// Starts at this overlap, in m; a gap is negative.
    #[must_use]
    pub fn start_at(self, overlap: f64) -> Self {
        Self { start: overlap, ..self }
    }

    /// Sets the length of a step, in s, and with it the speed of every leg.
    #[must_use]
    pub fn time_step(self, time_step: f64) -> Self {
        Self { time_step, ..self }
    }

    /// Sets the number of steps in each leg. A path may have a million in all.
    #[must_use]
    pub fn steps_per_leg(self, steps_per_leg: usize) -> Self {
        Self { steps_per_leg, ..self }
    }

    /// Appends a leg.
    #[must_use]
    pub fn then(mut self, leg: Leg) -> Self {
        self.legs.push(leg);
        self
    }

    /// Drives `law` along the path, and returns a sample for every step.
    pub fn drive<F: Float>(
        &self,
        law: &impl ContactLaw<F>,
        materials: &MaterialPair<'_>,
    ) -> Result<Vec<PathSample<F>>> {
        self.drive_any(law, materials)
    }

    pub(super) fn drive_any<F: Float>(
        &self,
        law: &dyn AnyLaw<F>,
        materials: &MaterialPair<'_>,
    ) -> Result<Vec<PathSample<F>>> {
        self.validate()?;
        Ok(self.walk(&*law.between(materials)?).map(|(sample, _)| sample).collect())
    }

    fn validate(&self) -> Result<()> {
        for [radius, mass] in [self.first].into_iter().chain(self.second) {
            positive("a sphere's radius", radius)?;
            positive("a sphere's mass", mass)?;
        }
        positive("the time step", self.time_step)?;
        positive("the number of steps in a leg", self.steps_per_leg as f64)?;
        at_most("a path's steps", self.steps_per_leg.saturating_mul(self.legs.len()), MOST_STEPS)?;
        finite("the starting overlap", self.start)?;
        for leg in &self.legs {
            finite_vector("a leg's travel", Vector3::new(leg.slide[0], leg.slide[1], leg.press))?;
            finite_vector("a leg's roll and twist", leg.rotate.into())?;
            finite_vector("a leg's turn", leg.turn.into())?;
        }
        Ok(())
    }

    /// Each step's sample, and the state that it left.
    pub(super) fn walk<F: Float>(
        &self,
        law: &dyn Subject<F>,
    ) -> impl Iterator<Item = (PathSample<F>, State<F>)> {
        let steps = self.steps_per_leg;
        let (mut state, mut frame) = (law.fresh(), None::<Rotation3<f64>>);
        let (mut start, mut step_turn) = (self.start, None);
        (0..steps * self.legs.len()).map(move |step| {
            let (index, done) = (step / steps, step % steps + 1);
            let leg = &self.legs[index];
            if done == 1 {
                let turning = leg.turn != [0.0; 3];
                step_turn = turning.then(|| Rotation3::new(Vector3::from(leg.turn) / steps as f64));
            }
            if let Some(turn) = step_turn {
                frame = Some(frame.map_or(turn, |frame| frame * turn));
            }
            let overlap = start + leg.press * (done as f64 / steps as f64);
            if done == steps {
                start = overlap;
            }
            let contact = self.contact(leg, overlap, frame);
            let response = law.respond(&mut state, &contact);
            let energy = law.energy(&state, &contact, &response.load);
            let time = (step + 1) as f64 * self.time_step;
            (PathSample { time, leg: index, contact, response, energy }, state.clone())
        })
    }

    /// The contact at `overlap` while `leg` is under way, seen with its own axes along `frame`.
    pub(super) fn contact<F: Float>(
        &self,
        leg: &Leg,
        overlap: f64,
        frame: Option<Rotation3<f64>>,
    ) -> Contact<F> {
        let duration = self.time_step * self.steps_per_leg as f64;
        let rate = |[x, y, z]: [f64; 3]| {
            let local = Vector3::new(x / duration, y / duration, z / duration);
            narrow::<F>(frame.map_or(local, |frame| frame * local))
        };
        let arm = |[radius, _]: [f64; 2]| radius - 0.5 * overlap;
        let spin: [f64; 3] = std::array::from_fn(|axis| leg.rotate[axis] + leg.turn[axis]);
        let rim = |axis: usize| {
            spin[axis] * arm(self.first) + leg.turn[axis] * self.second.map_or(0.0, arm)
        };
        let sphere = |[radius, mass]: [f64; 2]| Partner::sphere(F::of(radius), F::of(mass));
        let velocity = rate([leg.slide[0] + rim(1), leg.slide[1] - rim(0), -leg.press]);
        Contact::new(
            sphere(self.first).velocity(velocity).spin(rate(spin)),
            self.second.map_or_else(Partner::wall, sphere).spin(rate(leg.turn)),
            narrow(frame.map_or(Vector3::new(0.0, 0.0, 1.0), |frame| frame * Vector3::z())),
            F::of(overlap),
            F::of(self.time_step),
        )
    }
}
