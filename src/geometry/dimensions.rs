use std::f64::consts::PI;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Whether a world is three-dimensional or lives in the plane `z = 0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Dimensions {
    /// Spheres in space.
    #[default]
    Three,
    /// Spheres held in the plane, turning about z.
    PlanarSpheres,
    /// Discs in the plane, with a cylinder's mass `ρ π r² t` and inertia `m r²/2`. The contact law
    /// is unchanged, so choose a linear one: Hertz's describes spheres.
    Discs {
        /// The length `t` of the cylinders along z, in m.
        thickness: f64,
    },
}

impl Dimensions {
    /// The volume of one grain, in m³.
    #[inline(always)]
    pub(crate) fn volume(self, radius: f64) -> f64 {
        match self {
            Self::Discs { thickness } => PI * radius * radius * thickness,
            _ => 4.0 / 3.0 * PI * radius.powi(3),
        }
    }

    /// `I / (m r²)` of one grain.
    pub(crate) fn inertia_factor(self) -> f64 {
        if matches!(self, Self::Discs { .. }) { 0.5 } else { 0.4 }
    }

    /// Refuses a position, velocity or force that leaves the plane.
    pub(crate) fn check_in_plane(self, name: &str, vector: Vector3<f64>) -> Result<()> {
        self.check_zero(name, "z", vector.z)
    }

    /// Refuses a spin or torque that is not about z.
    pub(crate) fn check_about_normal(self, name: &str, vector: Vector3<f64>) -> Result<()> {
        self.check_zero(name, "x", vector.x)?;
        self.check_zero(name, "y", vector.y)
    }

    fn check_zero(self, name: &str, axis: &str, value: f64) -> Result<()> {
        if self == Self::Three || value == 0.0 {
            return Ok(());
        }
        let name = format!("the {axis} component of {name}");
        Err(Error::invalid_value(name, value, "zero in a two-dimensional world"))
    }
}
