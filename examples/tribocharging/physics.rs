//! Contact charging by the condenser model of Matsusaka and others (2000).
//!
//! While the area of a contact grows, charge crosses the new surface, driven by the difference of
//! the two work functions and held back by the field of the charge that the bodies already carry.

use std::f64::consts::PI;

use grainfall::material::{MaterialPair, Mixing};
use grainfall::physics::{ContactPhysics, Interaction, Sums};
use grainfall::{Access, Property, Result, Value};

/// In C.
pub const CHARGE: Value = Value::new("charge", 0.0);
/// In V. A body with the higher one takes electrons.
pub const WORK_FUNCTION: Property = Property::new("work function", Mixing::Mean);

/// In F/m.
const PERMITTIVITY: f64 = 8.854e-12;

pub struct Charging {
    /// The gap at which charge stops crossing, in m.
    pub gap: f64,
}

impl Charging {
    /// The charge at which a sphere takes no more from a wall whose work function is `lead` higher.
    pub fn saturation(&self, radius: f64, lead: f64) -> f64 {
        4.0 * PI * PERMITTIVITY * radius * radius * lead / self.gap
    }
}

impl ContactPhysics<f64> for Charging {
    type Params = (Access, [f64; 2]);

    fn params(&self, pair: &MaterialPair<'_>) -> Result<Self::Params> {
        let [a, b] = pair.materials().map(|material| material.require(WORK_FUNCTION));
        Ok((pair.access(CHARGE)?, [a?, b?]))
    }

    #[inline]
    fn exchange(
        &self,
        params: &Self::Params,
        contact: &Interaction<'_, f64>,
        sums: &mut Sums<'_, f64>,
    ) {
        let (&(charge, work_functions), radii) = (params, contact.radii());
        let ([first, second], charges) = (contact.by_body(work_functions), contact.values(charge));
        // A wall's radius is infinite, so its own charge makes no field.
        let density = |side: usize| charges[side] / (4.0 * PI * radii[side] * radii[side]);
        let drive = PERMITTIVITY * (second - first) / self.gap - (density(0) - density(1));
        let approach = contact.overlap_rate().max(0.0) * contact.elapsed();
        sums.transfer(charge, drive * PI * contact.effective_radius() * approach);
    }
}
