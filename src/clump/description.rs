use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::ClumpTemplate;
use super::form::Form;
use super::rigid::{Rigid, Wrench};
use crate::convex::Convex;
use crate::engine::body::{NewBody, Posed, inverse, representable};
use crate::engine::scene::Scene;
use crate::error::{finite, positive, within};
use crate::handle::Key;
use crate::{ClumpId, Float, Locks, MaterialId, Property, Result, Sphere};

/// The description of a rigid grain, convex or made of spheres, to pass to
/// [`World::insert_clump`](crate::World::insert_clump).
///
/// In a two-dimensional world its spheres must lie in the plane. Among
/// [discs](crate::Dimensions::Discs) it has the mass, centre and inertia of their union.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clump {
    template: ClumpTemplate,
    material: MaterialId,
    position: Vector3<f64>,
    orientation: UnitQuaternion<f64>,
    scale: f64,
    velocity: Vector3<f64>,
    spin: Vector3<f64>,
    density: Option<f64>,
    charge: f64,
    locks: Locks,
}

/// A checked clump, ready to be stored.
pub(crate) struct NewClump<F: Float> {
    pub rigid: Rigid,
    pub form: Form,
    pub spheres: Vec<NewBody<F>>,
    pub shape: Option<(Convex, Posed)>,
}

impl Clump {
    /// A free clump at rest, turned as its template was given, with its centre of mass at the origin.
    pub fn new(template: &ClumpTemplate, material: MaterialId) -> Self {
        Self {
            template: template.clone(),
            material,
            position: Vector3::zeros(),
            orientation: UnitQuaternion::identity(),
            scale: 1.0,
            velocity: Vector3::zeros(),
            spin: Vector3::zeros(),
            density: None,
            charge: 0.0,
            locks: Locks::empty(),
        }
    }

    /// Sets the centre of mass, in m.
    #[must_use]
    pub fn position(self, position: impl Into<Vector3<f64>>) -> Self {
        Self { position: position.into(), ..self }
    }

    /// Turns it about its centre of mass, from the pose in which its template was given. A member
    /// is at `position + orientation * template.orientation() * member.center() * scale`.
    #[must_use]
    pub fn orientation(self, orientation: UnitQuaternion<f64>) -> Self {
        Self { orientation, ..self }
    }

    /// Multiplies every length of the template by `scale`.
    #[must_use]
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Sets the velocity of the centre of mass, in m/s.
    #[must_use]
    pub fn velocity(self, velocity: impl Into<Vector3<f64>>) -> Self {
        Self { velocity: velocity.into(), ..self }
    }

    /// Sets the angular velocity about the world's axes, in rad/s.
    #[must_use]
    pub fn spin(self, spin: impl Into<Vector3<f64>>) -> Self {
        Self { spin: spin.into(), ..self }
    }

    /// Gives this clump a density of its own, in kg/m³, in place of its material's.
    #[must_use]
    pub fn density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// Sets the electric charge, in C, which the members share as they do the mass.
    #[must_use]
    pub fn charge(self, charge: f64) -> Self {
        Self { charge, ..self }
    }

    /// Locks components of the motion, along the world's axes, at the velocity and spin given.
    #[must_use]
    pub fn locks(self, locks: Locks) -> Self {
        Self { locks, ..self }
    }

    /// Checks every number, and works out the members.
    pub(crate) fn to_body<F: Float>(&self, scene: &Scene<F>) -> Result<NewClump<F>> {
        let dimensions = scene.dimensions;
        for (name, vector) in
            [("a clump's position", self.position), ("a clump's velocity", self.velocity)]
        {
            representable::<F>(name, vector)?;
            dimensions.check_in_plane(name, vector)?;
        }
        representable::<F>("a clump's spin", self.spin)?;
        dimensions.check_about_normal("a clump's spin", self.spin)?;
        let charge = finite("a clump's charge", self.charge)?;
        let density = match self.density {
            Some(density) => positive("a clump's density", density)?,
            None => scene.materials.get(self.material)?.require(Property::DENSITY)?,
        };
        let scale = within("a clump's scale", self.scale, 1e-30, 1e30)?;
        let (form, orientation) =
            Form::new(&self.template, scale, unit(self.orientation)?, dimensions)?;
        let mut rigid = Rigid {
            mean_spin: Vector3::zeros(),
            position: scene.domain.wrap(self.position),
            orientation,
            velocity: self.velocity,
            spin: self.spin,
            angular_momentum: Vector3::zeros(),
            load: Wrench::default(),
            inverse_mass: 1.0 / (density * form.volume),
            inverse_inertia: (form.inertia * (density * scene.inertia_scale)).map(f64::recip),
            applied: None,
            id: ClumpId(Key::default()),
            locks: (self.locks | dimensions.locks()) & Locks::ALL,
        };
        rigid.set_spin(self.spin);
        let sphere = |member: &super::form::Member| {
            let arm = rigid.arm(member.offset);
            let sphere = Sphere::new(member.radius, self.material)
                .density(density)
                .position(rigid.position + arm)
                .velocity(rigid.velocity_at(arm))
                .spin(self.spin)
                .charge(charge * member.share);
            let inertia = member.apparent_inertia(rigid.inverse_inertia);
            Ok(NewBody {
                inverse_mass: inverse("a clump's mass", density * form.volume)?,
                inverse_inertia: inverse("a clump's moment of inertia", inertia)?,
                ..sphere.to_body(&scene.materials, dimensions, scene.inertia_scale)?
            })
        };
        let spheres = form.members.iter().map(sphere).collect::<Result<_>>()?;
        let posed = |shape: &Convex| (shape.clone(), form.posed(scene, shape, scale, orientation));
        let shape = self.template.shape().map(posed);
        if shape.is_some() {
            scene.walls.iter().try_for_each(|(_, wall)| crate::wall::convex::check_relief(wall))?;
        }
        Ok(NewClump { rigid, form, spheres, shape })
    }
}

/// The rotation, if it is one, with its norm made exact.
pub(crate) fn unit(orientation: UnitQuaternion<f64>) -> Result<UnitQuaternion<f64>> {
    within("the norm of a clump's orientation", orientation.quaternion().norm(), 0.999, 1.001)?;
    Ok(UnitQuaternion::new_normalize(orientation.into_inner()))
}
