use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{ConductionModel, ThermalContact};
use crate::error::within;
use crate::{Dimensions, Result};

/// Conduction through a small spot of radius `a`: `G = 4 a / (1/κ₁ + 1/κ₂)`.
///
/// For one material that is `2 κ a`. Discs meet on a strip of half-width `a`, and each resists with
/// `ln(4 r/a) / (π κ t)`; a wall counts as a disc of the grain's size. Choose it for loose grains in
/// a vacuum or a poor conductor. Grains softened for a longer time step have too large an `a`.
///
/// Source: Batchelor and O'Brien (1977).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ContactRadius {
    pub(crate) bond_radius_ratio: f64,
}

impl Default for ContactRadius {
    fn default() -> Self {
        Self { bond_radius_ratio: 1.0 }
    }
}

impl ContactRadius {
    /// The model in which a bond is as wide as its smaller grain.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `a` for bonds and within a wall of spheres, from 0 to 1 radius of the smaller grain.
    #[must_use]
    pub fn bond_radius_ratio(self, bond_radius_ratio: f64) -> Self {
        Self { bond_radius_ratio }
    }
}

impl ConductionModel for ContactRadius {
    #[inline(always)]
    fn conductance(&self, contact: &ThermalContact) -> f64 {
        let ([first, second], conductivities) = (contact.radii, contact.conductivities);
        let smaller = first.min(second);
        let spot = contact.contact_radius.unwrap_or(self.bond_radius_ratio * smaller).min(smaller);
        match contact.dimensions {
            Dimensions::Discs { thickness } => {
                let resistance =
                    |radius: f64, conductivity: f64| (4.0 * radius / spot).ln() / conductivity;
                let second = if second.is_finite() { second } else { first };
                PI * thickness
                    / (resistance(first, conductivities[0]) + resistance(second, conductivities[1]))
            }
            _ => {
                let [first, second] = conductivities;
                4.0 * spot * first * (second / (first + second))
            }
        }
    }

    fn validate(&self) -> Result<()> {
        within("the ratio of a bond's radius", self.bond_radius_ratio, 0.0, 1.0).map(drop)
    }
}
