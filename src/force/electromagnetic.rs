use std::f64::consts::PI;

use nalgebra::Vector3;

use super::field::AnyField;
use super::{BodyForce, Field, Grain, Pair, PairForce};
use crate::error::positive;
use crate::{Dimensions, Result};

/// In F/m.
const VACUUM_PERMITTIVITY: f64 = 8.854_187_82e-12;

/// The force `F = q E` of an external electric field on charged grains.
///
/// Source: Campello (2016), 2.35.
#[derive(Clone, Debug)]
pub struct Electric(pub(super) AnyField);

impl Electric {
    /// With the field `E`, in N/C.
    pub fn new(field: impl Field) -> Self {
        Self(AnyField::new(field))
    }
}

impl BodyForce for Electric {
    #[inline]
    fn force(&self, grain: &Grain) -> Vector3<f64> {
        self.0.around(grain) * grain.charge()
    }

    fn validate(&self, _: Dimensions) -> Result<()> {
        self.0.validate()
    }
}

/// The force `F = q v × B` of an external magnetic field on charged grains. It does no work.
///
/// Source: Campello (2016), 2.35.
#[derive(Clone, Debug)]
pub struct Magnetic(pub(super) AnyField);

impl Magnetic {
    /// With the flux density `B`, in T.
    pub fn new(field: impl Field) -> Self {
        Self(AnyField::new(field))
    }
}

impl BodyForce for Magnetic {
    #[inline]
    fn force(&self, _: &Grain) -> Vector3<f64> {
        Vector3::zeros()
    }

    #[inline]
    fn deflection(&self, grain: &Grain) -> Vector3<f64> {
        self.0.around(grain) * grain.charge()
    }

    fn validate(&self, _: Dimensions) -> Result<()> {
        self.0.validate()
    }
}

/// Coulomb's law `F = q₁ q₂ / (4 π ε d²)` between point charges at the grains' centres.
///
/// It decays slowly, so choose [`Reach::AllPairs`](super::Reach::AllPairs) unless it is screened.
///
/// Source: Campello (2016), 2.47, with the sign corrected: like charges repel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Electrostatic {
    pub(super) relative_permittivity: f64,
}

impl Electrostatic {
    /// In a vacuum.
    pub fn new() -> Self {
        Self { relative_permittivity: 1.0 }
    }

    /// Sets the medium's permittivity `ε`, as a multiple of the vacuum's.
    #[must_use]
    pub fn relative_permittivity(self, relative_permittivity: f64) -> Self {
        Self { relative_permittivity }
    }
}

impl Default for Electrostatic {
    fn default() -> Self {
        Self::new()
    }
}

impl PairForce for Electrostatic {
    #[inline]
    fn repulsion(&self, pair: &Pair<'_>) -> f64 {
        let ([first, second], inverse) = (pair.charges(), 1.0 / pair.distance());
        let constant = 1.0 / (4.0 * PI * VACUUM_PERMITTIVITY * self.relative_permittivity);
        constant * first * second * inverse * inverse
    }

    fn stiffness(&self, touching: &Pair<'_>) -> f64 {
        2.0 * self.repulsion(touching).abs() / touching.distance()
    }

    fn validate(&self) -> Result<()> {
        positive("the relative permittivity", self.relative_permittivity).map(drop)
    }
}
