//! Attractions, and other forces across a gap, that add to any normal law.
//! [`Jkr`](super::normal::Jkr) changes the contact area
//! too, and so is a normal law.
//!
//! Where a pull jumps, the steps that meet the jump apply between none and twice of it, so that it
//! does the same work at any phase of an impact.
//!
//! A constant given to a law stands in for materials that lack its [`Property`].

mod capillary_bridge;
mod dmt;
mod film_bridge;
mod jump;
mod lubrication;
mod simplified_jkr;
mod strain_adhesion;
mod van_der_waals;

pub use capillary_bridge::CapillaryBridge;
pub use dmt::Dmt;
pub use film_bridge::FilmBridge;
pub use lubrication::Lubrication;
pub use simplified_jkr::SimplifiedJkr;
pub use strain_adhesion::StrainAdhesion;
pub use van_der_waals::VanDerWaals;

use crate::material::{Mixing, Property};

impl Property {
    /// The work `w` that parts a unit area of contact, in J/m²; the geometric mean of two. It is
    /// twice the surface energy of a material on itself.
    pub const WORK_OF_ADHESION: Self =
        Self::new("work of adhesion", Mixing::GeometricMean).non_negative();
    /// The pull per area of [`SimplifiedJkr`], in J/m³; the geometric mean of two.
    pub const COHESION_ENERGY_DENSITY: Self =
        Self::new("cohesion energy density", Mixing::GeometricMean).non_negative();
    /// The coefficient `k` of [`StrainAdhesion`], in N; the geometric mean of two.
    pub const ADHESION_COEFFICIENT: Self =
        Self::new("adhesion coefficient", Mixing::GeometricMean).non_negative();
    /// The exponent `β` of [`StrainAdhesion`], from 0 to 5; the mean of two.
    pub const ADHESION_EXPONENT: Self =
        Self::new("adhesion exponent", Mixing::Mean).range(0.0, 5.0);
    /// The strain `ε_c` at which [`StrainAdhesion`] sets in; the mean of two.
    pub const CRITICAL_STRAIN: Self = Self::new("critical strain", Mixing::Mean).range(0.0, 1.0);
    /// Surface tension of the liquid of a [`CapillaryBridge`], in N/m; the mean of two.
    pub const SURFACE_TENSION: Self = Self::new("surface tension", Mixing::Mean).non_negative();
    /// Volume of one [`CapillaryBridge`], in m³; the mean of two. Zero is dry.
    pub const BRIDGE_VOLUME: Self = Self::new("bridge volume", Mixing::Mean).non_negative();
    /// The angle at which the liquid wets the solid, from 0 to π/2 rad; the mean of two.
    pub const CONTACT_ANGLE: Self =
        Self::new("contact angle", Mixing::Mean).range(0.0, std::f64::consts::FRAC_PI_2);
    /// Hamaker's constant `A` of [`VanDerWaals`], in J; the geometric mean of two.
    pub const HAMAKER_CONSTANT: Self =
        Self::new("Hamaker constant", Mixing::GeometricMean).non_negative();
    /// The gap `h₀` below which [`VanDerWaals`] grows no stronger, in m; the mean of two.
    pub const CLOSEST_APPROACH: Self =
        Self::new("closest approach", Mixing::Mean).range(1e-12, 1.0);
    /// The dynamic viscosity `η` of the fluid in [`Lubrication`], in Pa·s; the mean of two.
    pub const FLUID_VISCOSITY: Self = Self::new("fluid viscosity", Mixing::Mean).non_negative();
    /// The gap `h₀` below which [`Lubrication`] grows no stronger, in m; the mean of two.
    pub const ROUGHNESS: Self = Self::new("roughness", Mixing::Mean).range(1e-12, 1.0);
}
