//! Laws for the repulsion between bodies that touch. Only an adhesive one ever pulls.
//!
//! A constant given to a law stands in for materials that lack its [`Property`], so materials and
//! pair overrides take precedence.

mod damping;
mod hertz;
mod jkr;
mod linear;
mod power_law;
mod viscoelastic;
mod walton_braun;

pub(crate) use damping::linear_restitution;
pub use hertz::Hertz;
pub use jkr::Jkr;
pub use linear::Linear;
pub use power_law::PowerLaw;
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
}
