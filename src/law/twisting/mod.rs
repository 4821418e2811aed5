//! Laws for the resistance to the relative spin about the normal, `ω_n`.
//!
//! A constant given to a law stands in for materials that lack its [`Property`].

mod spring_slider;
mod viscous;

pub use spring_slider::SpringSlider;
pub use viscous::ViscousTwisting;

use crate::material::{Mixing, Property};

impl Property {
    /// The rate `γ` of [`ViscousTwisting`], in 1/s; the mean of two.
    pub const TWISTING_VISCOSITY: Self =
        Self::new("twisting viscosity", Mixing::Mean).non_negative();
    /// The ratio `ξ` of the dashpot of [`SpringSlider`]; the mean of two.
    pub const TWISTING_DAMPING_RATIO: Self =
        Self::new("twisting damping ratio", Mixing::Mean).non_negative();
}
