use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::{Locks, NewBody};
use crate::error::{finite, finite_vector, kelvin, positive};
use crate::float::{narrow, widen};
use crate::geometry::Ball;
use crate::material::MaterialTable;
use crate::{Dimensions, Error, Float, MaterialId, Property, Result};

/// The description of a grain, to pass to [`World::insert`](crate::World::insert). In a world of
/// [discs](Dimensions::Discs) it describes a disc.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sphere {
    radius: f64,
    material: MaterialId,
    position: Vector3<f64>,
    velocity: Vector3<f64>,
    spin: Vector3<f64>,
    orientation: Option<UnitQuaternion<f64>>,
    density: Option<f64>,
    charge: f64,
    temperature: Option<f64>,
    locks: Locks,
}

impl Sphere {
    /// A free sphere at rest at the origin, with `radius` in m.
    pub fn new(radius: f64, material: MaterialId) -> Self {
        Self {
            radius,
            material,
            position: Vector3::zeros(),
            velocity: Vector3::zeros(),
            spin: Vector3::zeros(),
            orientation: None,
            density: None,
            charge: 0.0,
            temperature: None,
            locks: Locks::empty(),
        }
    }

    /// Sets the centre, in m.
    #[must_use]
    pub fn position(self, position: impl Into<Vector3<f64>>) -> Self {
        Self { position: position.into(), ..self }
    }

    /// Sets the velocity, in m/s.
    #[must_use]
    pub fn velocity(self, velocity: impl Into<Vector3<f64>>) -> Self {
        Self { velocity: velocity.into(), ..self }
    }

    /// Sets the angular velocity, in rad/s.
    #[must_use]
    pub fn spin(self, spin: impl Into<Vector3<f64>>) -> Self {
        Self { spin: spin.into(), ..self }
    }

    /// Sets the orientation, and makes the world track orientations from then on.
    #[must_use]
    pub fn orientation(self, orientation: UnitQuaternion<f64>) -> Self {
        Self { orientation: Some(orientation), ..self }
    }

    /// Gives this grain a density of its own, in kg/m³, in place of its material's.
    #[must_use]
    pub fn density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// Sets the electric charge, in C.
    #[must_use]
    pub fn charge(self, charge: f64) -> Self {
        Self { charge, ..self }
    }

    /// Sets the temperature, in K; the default is 293.15.
    #[must_use]
    pub fn temperature(self, temperature: f64) -> Self {
        Self { temperature: Some(temperature), ..self }
    }

    /// Locks components of the motion at the velocity and spin given.
    #[must_use]
    pub fn locks(self, locks: Locks) -> Self {
        Self { locks, ..self }
    }

    /// The centre, in full precision.
    pub(crate) fn center(&self) -> Vector3<f64> {
        self.position
    }

    /// Checks every number, and converts them to the world's precision.
    pub(crate) fn to_body<F: Float>(
        self,
        materials: &MaterialTable,
        dimensions: Dimensions,
        inertia_scale: f64,
    ) -> Result<NewBody<F>> {
        let material = materials.get(self.material)?;
        if material.is_rigid() {
            let subject = format!("material \"{}\"", material.name());
            return Err(Error::invalid_input(subject, "it is rigid, which only a wall can be"));
        }
        let radius = positive("a grain's radius", self.radius)?;
        let density = match self.density {
            Some(density) => positive("a grain's density", density)?,
            None => material.require(Property::DENSITY)?,
        };
        dimensions.check_in_plane("a grain's position", self.position)?;
        dimensions.check_in_plane("a grain's velocity", self.velocity)?;
        dimensions.check_about_normal("a grain's spin", self.spin)?;
        if let Some(orientation) = self.orientation {
            let norm = orientation.quaternion().norm();
            crate::error::within("the norm of a grain's orientation", norm, 0.999, 1.001)?;
        }
        let mass = density * dimensions.volume(radius);
        let inertia = inertia_scale * dimensions.inertia_factor() * mass * radius * radius;
        Ok(NewBody {
            remainder: narrow(self.position - widen(narrow::<F>(self.position))),
            ball: Ball::new(representable("a grain's position", self.position)?, F::of(radius)),
            velocity: representable("a grain's velocity", self.velocity)?,
            spin: representable("a grain's spin", self.spin)?,
            inverse_mass: inverse("a grain's mass", mass)?,
            inverse_inertia: inverse("a grain's moment of inertia", inertia)?,
            material: self.material,
            locks: (self.locks | dimensions.locks()) & Locks::ALL,
            orientation: self
                .orientation
                .map(|q| UnitQuaternion::new_normalize(q.coords.map(F::of).into())),
            charge: finite("a grain's charge", self.charge)?,
            temperature: self
                .temperature
                .map(|value| kelvin("a grain's temperature", value))
                .transpose()?,
        })
    }
}

/// The vector in the world's precision, if its square is finite there.
pub(crate) fn representable<F: Float>(name: &str, vector: Vector3<f64>) -> Result<Vector3<F>> {
    let narrowed = narrow::<F>(finite_vector(name, vector)?);
    if narrowed.dot(&narrowed).is_finite() {
        // A kick turns -0 into +0, and whether an idle grain is kicked must not show.
        Ok(narrowed.add_scalar(F::ZERO))
    } else {
        Err(Error::invalid_value(name, vector.amax(), "within the range of the world's precision"))
    }
}

pub(crate) fn inverse<F: Float>(name: &str, value: f64) -> Result<F> {
    if F::of(value) >= F::TINY && F::of(1.0 / value) >= F::TINY {
        Ok(F::of(1.0 / value))
    } else {
        Err(Error::invalid_value(name, value, "within the range of the world's precision"))
    }
}
