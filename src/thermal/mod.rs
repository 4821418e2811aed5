//! Heat: made by friction, conducted, convected and radiated.
//!
//! Describe it with [`Heat`] and pass that to [`World::set_heat`](crate::World::set_heat). Each
//! grain, and each clump, has one temperature, which laws and bonds read from
//! [`Contact::temperatures`](crate::law::Contact::temperatures).

mod bar;
mod circuit;
mod conduction;
mod contact_radius;
mod description;
mod radiation;
#[cfg(feature = "mpi")]
mod ranks;
mod stepping;
mod tile;
mod wiring;

pub use bar::Bar;
pub use conduction::{ConductionModel, ThermalContact};
pub use contact_radius::ContactRadius;
pub use description::Heat;
pub(crate) use description::Settings;
pub use stepping::HeatBalance;
pub(crate) use stepping::{PENDING, SOURCE, Thermal, spec};
pub(crate) use tile::StoredConduction;

use crate::Property;
use crate::material::Mixing;

impl Property {
    /// Specific heat capacity, in J/(kg·K).
    pub const SPECIFIC_HEAT: Self = Self::new("specific heat", Mixing::Mean).positive();
    /// Thermal conductivity, in W/(m·K). As a pair's value, or mixed by a rule that you set, it is
    /// that of both bodies at their contact.
    pub const THERMAL_CONDUCTIVITY: Self =
        Self::new("thermal conductivity", Mixing::HarmonicMean).positive();
    /// Emissivity of a grey surface, from 0 to 1. As a pair's value, or mixed by a rule that you
    /// set, it is that of both grains toward each other.
    pub const EMISSIVITY: Self = Self::new("emissivity", Mixing::GeometricMean).range(0.0, 1.0);
}
