use nalgebra::Vector3;

use super::field::AnyField;
use super::{BodyForce, Field, Grain};
use crate::error::{finite, non_negative};
use crate::{Dimensions, Result};

/// Archimedes' force `F = -ρ V g` of a fluid that fills all space.
///
/// Choose it when the fluid's density is not negligible beside the grains'.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Buoyancy {
    pub(super) density: f64,
}

impl Buoyancy {
    /// With the fluid's `density` `ρ`, in kg/m³.
    pub fn new(density: f64) -> Self {
        Self { density }
    }
}

impl BodyForce for Buoyancy {
    #[inline]
    fn force(&self, grain: &Grain) -> Vector3<f64> {
        grain.gravity() * (-self.density * grain.volume())
    }

    fn validate(&self, _: Dimensions) -> Result<()> {
        non_negative("the fluid's density", self.density).map(drop)
    }
}

/// The lift `F = C ρ V ω × (v - u)` on a grain of volume `V` that spins in a flow `u`.
///
/// Choose it for grains that spin fast in flight. In still fluid it does no work.
///
/// Source: Campello (2016), note in 2.6, whose empirical constant is here `C ρ V`.
#[derive(Clone, Debug)]
pub struct Magnus {
    pub(super) density: f64,
    pub(super) coefficient: f64,
    pub(super) flow: AnyField,
}

impl Magnus {
    /// With the fluid's `density` `ρ`, in kg/m³, and the dimensionless `coefficient` `C`. For a
    /// sphere in creeping flow `C` is 3/4, and it is less at higher Reynolds numbers.
    pub fn new(density: f64, coefficient: f64) -> Self {
        Self { density, coefficient, flow: AnyField::zero() }
    }

    /// Sets the velocity of the fluid, in m/s, which is otherwise at rest.
    #[must_use]
    pub fn flow(self, flow: impl Field) -> Self {
        Self { flow: AnyField::new(flow), ..self }
    }
}

impl BodyForce for Magnus {
    #[inline]
    fn force(&self, grain: &Grain) -> Vector3<f64> {
        self.deflection(grain).cross(&self.flow.around(grain))
    }

    #[inline(always)]
    fn deflection(&self, grain: &Grain) -> Vector3<f64> {
        grain.spin() * (-self.coefficient * self.density * grain.volume())
    }

    fn validate(&self, _: Dimensions) -> Result<()> {
        non_negative("the fluid's density", self.density)?;
        finite("the coefficient of lift", self.coefficient)?;
        self.flow.validate()
    }
}
