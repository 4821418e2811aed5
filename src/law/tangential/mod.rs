//! Laws for the resistance to slip. Each keeps its force within Coulomb's limit `μ F_n`.
//!
//! The laws with a spring hold a static load. They stick up to [`Property::FRICTION`] and slide
//! at [`Property::KINETIC_FRICTION`]. Their dashpot `2 ξ √(m* k_t)` is off unless a
//! [`Property::TANGENTIAL_DAMPING_RATIO`] is given.
//!
//! A constant given to a law stands in for materials that lack its [`Property`].

mod mindlin;
mod total_mindlin;

pub use mindlin::Mindlin;
pub use total_mindlin::TotalMindlin;

use crate::material::{Mixing, Property};

impl Property {
    /// The ratio `ξ` of a tangential dashpot `2 ξ √(m* k_t)`; the mean of two.
    pub const TANGENTIAL_DAMPING_RATIO: Self =
        Self::new("tangential damping ratio", Mixing::Mean).non_negative();
}
