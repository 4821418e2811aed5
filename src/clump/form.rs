//! A template at one size, in the frame in which a world moves it.

use std::f64::consts::PI;

use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::{ClumpTemplate, shares, union};
use crate::convex::Convex;
use crate::engine::body::Posed;
use crate::engine::scene::Scene;
use crate::geometry::Ball;
use crate::{Dimensions, Error, Float, Result};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Member {
    /// From the centre of mass, in the body's frame.
    pub offset: Vector3<f64>,
    pub radius: f64,
    /// Of the mass, the volume and the charge.
    pub share: f64,
}

impl Member {
    /// The inertia that laws see: that of a sphere whose surface gives way to a force, by turning,
    /// at least as readily as any point of this member does. What they derive from it is stable.
    pub fn apparent_inertia(&self, inverse_inertia: Vector3<f64>) -> f64 {
        let (arm, largest) = (self.offset.component_mul(&self.offset), inverse_inertia.max());
        let levers = Vector3::new(arm.y + arm.z, arm.z + arm.x, arm.x + arm.y);
        // Two bounds on the largest eigenvalue of the centre's mobility.
        let mobility = levers.dot(&inverse_inertia).min(arm.sum() * largest);
        (mobility.sqrt() / self.radius + largest.sqrt()).powi(-2)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Form {
    pub members: Vec<Member>,
    pub volume: f64,
    /// About the axes of the body's frame, at unit density.
    pub inertia: Vector3<f64>,
    /// From the frame in which the template was given to the body's.
    pub frame: UnitQuaternion<f64>,
}

impl Form {
    /// Also returns the rotation from the body's frame to the world's. In space that frame is the
    /// principal one. In the plane it starts as the world's, so that z stays exactly zero.
    pub fn new(
        template: &ClumpTemplate,
        scale: f64,
        orientation: UnitQuaternion<f64>,
        dimensions: Dimensions,
    ) -> Result<(Self, UnitQuaternion<f64>)> {
        let member = |(ball, &share): (&Ball, &f64)| Member {
            offset: ball.center() * scale,
            radius: ball.radius() * scale,
            share,
        };
        let mut form = Self {
            members: template.members().iter().zip(template.shares()).map(member).collect(),
            volume: template.volume() * scale.powi(3),
            inertia: template.principal_inertia() * scale.powi(5),
            frame: template.orientation().inverse(),
        };
        let principal = orientation * template.orientation();
        if let Some(shape) = template.shape() {
            check_dimensions(shape, dimensions)?;
            if let Dimensions::Discs { thickness } = dimensions {
                form.volume = template.volume() * scale * scale * thickness;
                form.inertia = template.principal_inertia() * (scale.powi(4) * thickness);
                return Ok((form, about_normal(orientation, dimensions)?));
            }
        }
        if dimensions == Dimensions::Three {
            return Ok((form, principal));
        }
        form.flatten(principal)?;
        if let Dimensions::Discs { thickness } = dimensions {
            form.make_discs(thickness);
        }
        Ok((form, UnitQuaternion::identity()))
    }

    fn flatten(&mut self, principal: UnitQuaternion<f64>) -> Result<()> {
        let tolerance = 1e-6 * self.bounding_radius();
        for member in &mut self.members {
            member.offset = principal * member.offset;
            let height = std::mem::take(&mut member.offset.z);
            if height.abs() > tolerance {
                let name = "the z component of the position of a clump's sphere";
                return Err(Error::invalid_value(name, height, "zero in a two-dimensional world"));
            }
        }
        let normal = principal.inverse() * Vector3::z();
        self.inertia = Vector3::repeat(normal.component_mul(&normal).dot(&self.inertia));
        self.frame = principal * self.frame;
        Ok(())
    }

    fn make_discs(&mut self, thickness: f64) {
        let discs = |center: Vector3<f64>| -> Vec<_> {
            self.members.iter().map(|disc| Ball::new(disc.offset - center, disc.radius)).collect()
        };
        let area = union::slice(&discs(Vector3::zeros()), 0.0);
        let centered = discs(area.center());
        self.volume = area.measure * thickness;
        self.inertia = Vector3::repeat(area.inertia()[(2, 2)] * thickness);
        let shares = shares::balanced(&centered);
        for ((member, disc), share) in self.members.iter_mut().zip(centered).zip(shares) {
            (member.offset, member.share) = (disc.center(), share);
        }
    }

    /// Its convex `shape` at a `scale`, when the body has this `orientation`.
    pub fn posed<F: Float>(
        &self,
        scene: &Scene<F>,
        shape: &Convex,
        scale: f64,
        orientation: UnitQuaternion<f64>,
    ) -> Posed {
        let sizes = [scale, self.equivalent_radius(scene.dimensions), scene.inertia_scale];
        Posed::new(shape, sizes, [self.frame, orientation])
    }

    pub fn bounding_radius(&self) -> f64 {
        self.members.iter().map(|member| member.offset.norm() + member.radius).fold(0.0, f64::max)
    }

    /// The radius of the sphere, or disc, of equal volume.
    pub fn equivalent_radius(&self, dimensions: Dimensions) -> f64 {
        match dimensions {
            Dimensions::Discs { thickness } => (self.volume / (PI * thickness)).sqrt(),
            _ => (0.75 / PI * self.volume).cbrt(),
        }
    }
}

pub(super) fn check_dimensions(shape: &Convex, dimensions: Dimensions) -> Result<()> {
    match (shape.is_planar(), dimensions) {
        (true, Dimensions::Discs { .. }) | (false, Dimensions::Three) => Ok(()),
        (true, _) => Err(Error::unsupported("a polygon in a world that is not one of discs")),
        (false, _) => Err(Error::unsupported(
            "a solid shape in a two-dimensional world; use a polygon among discs",
        )),
    }
}

/// A rotation in the plane, with no round-off out of it.
pub(super) fn about_normal(
    turn: UnitQuaternion<f64>,
    dimensions: Dimensions,
) -> Result<UnitQuaternion<f64>> {
    let tilt = turn.imag().map(|part| if part.abs() < 1e-6 { 0.0 } else { part });
    dimensions.check_about_normal("the axis of a clump's rotation", tilt)?;
    Ok(UnitQuaternion::new_normalize([0.0, 0.0, turn.k, turn.w].into()))
}
