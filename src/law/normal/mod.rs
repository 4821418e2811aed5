//! Laws for the repulsion between bodies that touch. Only an adhesive one ever pulls.
//!
//! A constant given to a law stands in for materials that lack its [`Property`], so materials and
//! pair overrides take precedence.

mod damping;
mod hertz;
mod linear;

pub use hertz::Hertz;
pub use linear::Linear;

use crate::material::{Mixing, Property};

impl Property {
    /// Stiffness of a linear normal spring, in N/m; the harmonic mean of two.
    pub const NORMAL_STIFFNESS: Self =
        Self::new("normal stiffness", Mixing::HarmonicMean).positive();
    /// The ratio `ξ` of a normal dashpot `2 ξ √(m* k)`; the mean of two.
    pub const DAMPING_RATIO: Self = Self::new("damping ratio", Mixing::Mean).non_negative();
    /// Coefficient of a linear normal dashpot, in N·s/m; the mean of two.
    pub const NORMAL_DASHPOT: Self = Self::new("normal dashpot", Mixing::Mean).non_negative();
}
