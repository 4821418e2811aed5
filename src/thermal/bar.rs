use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{ConductionModel, ThermalContact};
use crate::error::positive;
use crate::{Dimensions, Result};

/// Conduction along a bar from centre to centre: `G = κ A / d`.
///
/// `A` is the smaller grain's cross-section, `π r²` or a disc's `2 r t`. Two materials conduct in
/// series, over lengths in the ratio of their radii. At a wall the bar ends on the surface. Choose
/// it where the grains stand for a solid, as in bonded rock: the load plays no part.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    pub(crate) area_ratio: f64,
}

impl Default for Bar {
    fn default() -> Self {
        Self { area_ratio: 1.0 }
    }
}

impl Bar {
    /// A bar as wide as the smaller grain.
    pub fn new() -> Self {
        Self::default()
    }

    /// Multiplies `A`, so as to match a specimen's conductivity to the solid's.
    #[must_use]
    pub fn area_ratio(self, area_ratio: f64) -> Self {
        Self { area_ratio }
    }
}

impl ConductionModel for Bar {
    #[inline(always)]
    fn conductance(&self, contact: &ThermalContact) -> f64 {
        let ([first, second], conductivities) = (contact.radii, contact.conductivities);
        let radius = first.min(second);
        let area = match contact.dimensions {
            Dimensions::Discs { thickness } => 2.0 * radius * thickness,
            _ => PI * radius * radius,
        };
        let share = if second.is_finite() { first / (first + second) } else { 1.0 };
        let resistivity = share / conductivities[0] + (1.0 - share) / conductivities[1];
        // The centres of a wall's spheres may coincide, and a grain's may reach a wall.
        self.area_ratio * area / (contact.distance.max(0.1 * radius) * resistivity)
    }

    fn validate(&self) -> Result<()> {
        positive("the bar's area ratio", self.area_ratio).map(drop)
    }
}
