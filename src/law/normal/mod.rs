//! Laws for the repulsion between bodies that touch. Only an adhesive one ever pulls.
//!
//! A constant given to a law stands in for materials that lack its [`Property`], so materials and
//! pair overrides take precedence.

mod damping;
mod eepa;
mod hertz;
mod jkr;
mod linear;
mod luding;
mod power_law;
mod thornton_ning;
mod viscoelastic;
mod walton_braun;

pub(crate) use damping::linear_restitution;
pub use eepa::Eepa;
pub use hertz::Hertz;
pub use jkr::Jkr;
pub use linear::Linear;
pub use luding::Luding;
pub use power_law::PowerLaw;
pub use thornton_ning::ThorntonNing;
pub use viscoelastic::Viscoelastic;
pub use walton_braun::WaltonBraun;

use crate::material::{Mixing, Property};

impl Property {
    /// Stiffness of a linear normal spring, in N/m; the harmonic mean of two.
    pub const NORMAL_STIFFNESS: Self =
        Self::new("normal stiffness", Mixing::HarmonicMean).positive();
    /// The ratio `ξ` of a normal dashpot `2 ξ √(m* k)`; the mean of two.
    pub const DAMPING_RATIO: Self = Self::new("damping ratio", Mixing::Mean).non_negative();
    /// Coefficient of a linear normal dashpot, in N·s/m; the mean of two.
    pub const NORMAL_DASHPOT: Self = Self::new("normal dashpot", Mixing::Mean).non_negative();
    /// The constant `A` of [`Viscoelastic`], in s; the mean of two.
    pub const DISSIPATIVE_TIME: Self = Self::new("dissipative time", Mixing::Mean).non_negative();
    /// The coefficient `K` of [`PowerLaw`]; the harmonic mean of two.
    pub const POWER_LAW_COEFFICIENT: Self =
        Self::new("power law coefficient", Mixing::HarmonicMean).positive();
    /// The exponent `λ` of [`PowerLaw`], from 1 to 5; the mean of two.
    pub const POWER_LAW_EXPONENT: Self =
        Self::new("power law exponent", Mixing::Mean).range(1.0, 5.0);
    /// The stiffest unloading of [`Luding`] over its loading, from 1 to 1,000; the mean of two.
    pub const UNLOADING_RATIO: Self = Self::new("unloading ratio", Mixing::Mean).range(1.0, 1e3);
    /// The deepest dent of [`Luding`], `φ_f`, in units of `2 R*`; the mean of two.
    pub const PLASTIC_DEPTH: Self = Self::new("plastic depth", Mixing::Mean).range(1e-9, 1.0);
    /// The slope of [`Luding`]'s limit in tension over that of its loading; the geometric mean of two.
    pub const ADHESION_RATIO: Self =
        Self::new("adhesion ratio", Mixing::GeometricMean).range(0.0, 1e3);
    /// `λ_p = 1 - k₁/k₂` of [`Eepa`], from 0 to 0.999; the mean of two.
    pub const PLASTICITY_RATIO: Self =
        Self::new("plasticity ratio", Mixing::Mean).range(0.0, 0.999);
    /// The surface energy `Δγ` of a dent in [`Eepa`], in J/m²; the geometric mean of two.
    pub const PLASTIC_ADHESION: Self =
        Self::new("plastic adhesion", Mixing::GeometricMean).non_negative();
    /// The exponent `χ` of [`Eepa`]'s limit in tension, from 1 to 50; the mean of two.
    pub const TENSILE_EXPONENT: Self = Self::new("tensile exponent", Mixing::Mean).range(1.0, 50.0);
    /// The contact pressure `p_y` at which [`ThorntonNing`] yields, in Pa; the smaller of two.
    pub const YIELD_PRESSURE: Self = Self::new("yield pressure", Mixing::Min).positive();
}
