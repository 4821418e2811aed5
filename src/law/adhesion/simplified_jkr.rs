use std::f64::consts::PI;

use crate::law::{AdhesionModel, Contact};
use crate::material::{MaterialPair, Property};
use crate::{Float, Result};

/// A pull in proportion to the area in which the two spheres intersect: `F = k_c 2 π R* δ`.
///
/// `k_c` is [`Property::COHESION_ENERGY_DENSITY`], in J/m³. The area is that of a small overlap.
/// There is no neck and no hysteresis. Choose it for cheap cohesion that you will calibrate.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SimplifiedJkr {
    energy_density: f64,
}

impl SimplifiedJkr {
    /// The law with `k_c` in J/m³.
    pub fn new(energy_density: f64) -> Self {
        Self { energy_density }
    }
}

impl<F: Float> AdhesionModel<F> for SimplifiedJkr {
    /// `2 π k_c`.
    type Params = F;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        Ok(F::of(2.0 * PI * pair.get_or(Property::COHESION_ENERGY_DENSITY, self.energy_density)?))
    }

    #[inline(always)]
    fn attraction(&self, stress: &F, _: &mut (), contact: &Contact<F>) -> F {
        *stress * contact.effective_radius() * contact.overlap()
    }

    fn energy(&self, stress: &F, _: &(), contact: &Contact<F>) -> F {
        F::of(-0.5) * self.attraction(stress, &mut (), contact) * contact.overlap()
    }
}
