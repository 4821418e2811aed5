use std::any::{Any, type_name};
use std::fmt::Debug;

use crate::law::short_name;
use crate::{Dimensions, Result};

/// Two bodies that touch or are joined. A wall is always second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ThermalContact {
    /// In m; infinite for a wall.
    pub radii: [f64; 2],
    /// Between the centres, or from the grain's centre to a wall, in m.
    pub distance: f64,
    /// The normal law's radius of the contact area, in m. It is `None` where a bond joins the
    /// grains, or they are spheres of one wall.
    pub contact_radius: Option<f64>,
    /// In W/(m·K). A rigid wall that has none takes the grain's.
    pub conductivities: [f64; 2],
    /// In K.
    pub temperatures: [f64; 2],
    /// Whether the grains are spheres or discs.
    pub dimensions: Dimensions,
}

impl ThermalContact {
    /// Two spheres at 293.15 K, outside a world, to test a model with.
    pub fn new(
        radii: [f64; 2],
        distance: f64,
        contact_radius: Option<f64>,
        conductivities: [f64; 2],
    ) -> Self {
        let temperatures = [crate::law::ROOM_TEMPERATURE; 2];
        Self {
            radii,
            distance,
            contact_radius,
            conductivities,
            temperatures,
            dimensions: Dimensions::Three,
        }
    }
}

/// How well a contact conducts: the heat flow is `Q = G (T₂ - T₁)`.
pub trait ConductionModel: Any + Debug + Send + Sync {
    /// `G`, in W/K. One that is negative or not finite stops the run with an error. It is also
    /// called on spare lanes, whose results are dropped. Mark it `#[inline]`, so that it is vectorised.
    fn conductance(&self, contact: &ThermalContact) -> f64;

    /// Refuses bad parameters.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// The name by which a checkpoint recognises the model. The default is the type's own name,
    /// without its module.
    fn name(&self) -> &str {
        short_name(type_name::<Self>())
    }
}
