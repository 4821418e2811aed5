//! The two bodies of a rig, and their integration.

use std::f64::consts::PI;

use nalgebra::Vector3;

use super::{MOST_STEPS, Rig};
use crate::engine::dynamics::critical_step;
use crate::error::{at_most, finite, non_negative, positive};
use crate::float::{narrow, widen};
use crate::law::{Contact, Partner, RateFrame, Response, StoredEnergy};
use crate::material::MaterialPair;
use crate::testing::reference::PlaneMotion;
use crate::testing::subject::{AnyLaw, State, Subject};
use crate::testing::words::{Instant, Si};
use crate::{Error, Float, Material, Property, Result};

/// The start of an experiment of a [`Rig`], or the end of one of its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RigSample<F> {
    /// The time since the start, in s.
    pub time: f64,
    /// The sphere's displacement from where it would just touch at the start, in m.
    pub position: Vector3<f64>,
    /// The sphere's velocity, in m/s.
    pub velocity: Vector3<f64>,
    /// The sphere's angular velocity, in rad/s.
    pub spin: Vector3<f64>,
    /// The kinetic energy of both bodies, in J.
    pub kinetic_energy: f64,
    /// What the laws saw.
    pub contact: Contact<F>,
    /// What they returned.
    pub response: Response<F>,
    /// The energy that they declared.
    pub energy: StoredEnergy<F>,
}

impl<F> RigSample<F> {
    pub(super) fn motion(&self) -> PlaneMotion {
        PlaneMotion { velocity: self.velocity.x, spin: self.spin.y }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Body {
    pub radius: f64,
    pub mass: f64,
    pub displacement: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
    force: Vector3<f64>,
    torque: Vector3<f64>,
}

impl Body {
    fn new(radius: f64, material: &Material) -> Result<Self> {
        let volume = 4.0 / 3.0 * PI * positive("a sphere's radius", radius)?.powi(3);
        let mass = positive("a sphere's mass", material.require(Property::DENSITY)? * volume)?;
        let [displacement, velocity, spin, force, torque] = [Vector3::zeros(); 5];
        Ok(Self { radius, mass, displacement, velocity, spin, force, torque })
    }

    fn inertia(&self) -> f64 {
        0.4 * self.mass * self.radius * self.radius
    }

    fn partner<F: Float>(&self) -> Partner<F> {
        Partner::sphere(F::of(self.radius), F::of(self.mass))
    }

    fn moving_partner<F: Float>(&self) -> Partner<F> {
        self.partner().velocity(narrow(self.velocity)).spin(narrow(self.spin))
    }

    fn kick(&mut self, duration: f64) {
        self.velocity += self.force * (duration / self.mass);
        self.spin += self.torque * (duration / self.inertia());
    }

    fn kinetic_energy(&self) -> f64 {
        let (velocity, spin) = (&self.velocity, &self.spin);
        0.5 * (self.mass * velocity.dot(velocity) + self.inertia() * spin.dot(spin))
    }
}

/// A law between a sphere and a wall or a second sphere, which touch when neither is displaced.
pub(super) struct Bodies<'a, F: Float> {
    law: Box<dyn Subject<F> + 'a>,
    state: State<F>,
    pub first: Body,
    pub second: Option<Body>,
    pub gravity: Vector3<f64>,
    pub trace: Vec<RigSample<F>>,
}

impl<'a, F: Float> Bodies<'a, F> {
    pub fn new(rig: &Rig, law: &'a dyn AnyLaw<F>) -> Result<Self> {
        let [own, other] = &rig.materials;
        rig.materials.iter().try_for_each(Material::validate)?;
        rig.time_step.map(|step| positive("the time step", step)).transpose()?;
        let law = law.between(&MaterialPair::new(own, other))?;
        Ok(Self {
            state: law.fresh(),
            law,
            first: Body::new(rig.radius, own)?,
            second: rig.other_radius.map(|radius| Body::new(radius, other)).transpose()?,
            gravity: Vector3::zeros(),
            trace: Vec::new(),
        })
    }

    pub fn smaller_radius(&self) -> f64 {
        self.second.map_or(self.first.radius, |second| second.radius.min(self.first.radius))
    }

    /// The contact of the bodies at rest.
    pub fn pressed(&self, overlap: f64) -> Contact<F> {
        let second = self.second.map_or_else(Partner::wall, |second| second.partner());
        // Only a scale for numerical derivatives.
        let time_scale = F::of(0.01 * self.smaller_radius());
        Contact::new(self.first.partner(), second, Vector3::z(), F::of(overlap), time_scale)
            .with_elapsed(F::ZERO)
    }

    pub fn reach(&self) -> Result<f64> {
        let reach = self.law.reach(&self.pressed(0.0));
        non_negative("a law's reach", reach.as_f64())
    }

    /// The net normal force on first loading, at rest.
    pub fn static_force(&self, overlap: f64) -> f64 {
        let response = self.law.respond(&mut self.law.fresh(), &self.pressed(overlap));
        response.normal_force().as_f64()
    }

    /// The overlap beyond which the static force exceeds `load`, a function of the overlap.
    pub fn overlap_under(&self, load: impl Fn(f64) -> f64) -> Result<f64> {
        let (mut low, mut high) = (1e-12 * self.smaller_radius(), self.smaller_radius());
        if finite("the law's normal force", self.static_force(high))? <= load(high) {
            let cause = "it is too soft for this experiment: the overlap would exceed a radius";
            return Err(Error::invalid_input("the normal law", cause));
        }
        for _ in 0..48 {
            let middle = (low * high).sqrt();
            if self.static_force(middle) > load(middle) { high = middle } else { low = middle }
        }
        Ok(high)
    }

    /// The normal dashpot that the law declares.
    pub fn dashpot(&self, overlap: f64) -> f64 {
        self.law.stiffness(&self.pressed(overlap))[0].dashpot.as_f64()
    }

    /// The stability limit of the quickest mode; infinite if the law declares no stiffness.
    pub fn critical_step(&self, overlap: f64) -> Result<f64> {
        let contact = self.pressed(overlap);
        critical_step(self.law.stiffness(&contact), contact.effective_mass(), &contact)
    }

    /// The unit normal and the overlap.
    pub fn geometry(&self) -> (Vector3<f64>, f64) {
        let Some(second) = &self.second else {
            return (Vector3::new(0.0, 0.0, 1.0), -self.first.displacement.z);
        };
        let (shift, touch) =
            (self.first.displacement - second.displacement, self.first.radius + second.radius);
        let between = shift + Vector3::new(0.0, 0.0, touch);
        let distance = between.dot(&between).sqrt();
        // `touch - distance`, without the cancellation.
        (between / distance, -(shift.dot(&shift) + 2.0 * touch * shift.z) / (touch + distance))
    }

    /// The speed at which the bodies part along the normal.
    pub fn parting_speed(&self) -> f64 {
        let other = self.second.map_or(Vector3::new(0.0, 0.0, 0.0), |second| second.velocity);
        (self.first.velocity - other).dot(&self.geometry().0)
    }

    pub fn start(&mut self, time_step: f64) -> Result<RigSample<F>> {
        self.advance(0.0, positive("the time step that the law needs", time_step)?)
    }

    pub fn step(&mut self, time_step: f64) -> Result<RigSample<F>> {
        at_most("the number of a rig's steps", self.trace.len(), MOST_STEPS)?;
        self.advance(time_step, time_step)
    }

    fn advance(&mut self, elapsed: f64, time_step: f64) -> Result<RigSample<F>> {
        for body in [&mut self.first].into_iter().chain(&mut self.second) {
            body.kick(0.5 * elapsed);
            body.displacement += body.velocity * elapsed;
        }
        let (normal, overlap) = self.geometry();
        let time = self.trace.last().map_or(0.0, |last| last.time + elapsed);
        let second = self.second.map_or_else(Partner::wall, |second| second.moving_partner());
        let first = self.first.moving_partner();
        let contact = Contact::new(first, second, narrow(normal), F::of(overlap), F::of(time_step))
            .with_elapsed(F::of(elapsed));
        let lag = F::of(0.5 * elapsed);
        let contact = match self.second {
            Some(_) => contact.lagging(lag),
            None => Contact { frame: RateFrame { lag, ..contact.frame }, ..contact },
        };
        let response = self.law.respond(&mut self.state, &contact);
        let (force, torques) = self.law.loads(&response, &contact);
        self.first.force = widen(force) + self.gravity * self.first.mass;
        self.first.torque = widen(torques[0]);
        if let Some(second) = &mut self.second {
            (second.force, second.torque) = (-widen(force), widen(torques[1]));
        }
        let mut kinetic_energy = 0.0;
        for body in [&mut self.first].into_iter().chain(&mut self.second) {
            body.kick(0.5 * elapsed);
            kinetic_energy += body.kinetic_energy();
        }
        if !kinetic_energy.is_finite() {
            let cause = format!(
                "after {} the motion is no longer finite, for {}",
                Si(time, "s"),
                Instant(&contact)
            );
            return Err(Error::invalid_input("the law", cause));
        }
        let Body { displacement: position, velocity, spin, .. } = self.first;
        let energy = self.law.energy(&self.state, &contact, &response.load);
        let sample =
            RigSample { time, position, velocity, spin, kinetic_energy, contact, response, energy };
        self.trace.push(sample);
        Ok(sample)
    }
}
