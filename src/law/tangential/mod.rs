//! Laws for the resistance to slip. Each keeps its force within Coulomb's limit `μ F_n`.
//!
//! The laws with a spring hold a static load. They stick up to [`Property::FRICTION`] and slide
//! at [`Property::KINETIC_FRICTION`]. Their dashpot `2 ξ √(m* k_t)` is off unless a
//! [`Property::TANGENTIAL_DAMPING_RATIO`] is given.
//!
//! A constant given to a law stands in for materials that lack its [`Property`].

mod coulomb;
mod cundall_strack;
mod haff_werner;
mod mindlin;
mod mindlin_deresiewicz;
mod regularized_coulomb;
mod slip_profile;
mod stopping_coulomb;
mod total_mindlin;

pub use coulomb::Coulomb;
pub use cundall_strack::CundallStrack;
pub use haff_werner::HaffWerner;
pub use mindlin::Mindlin;
pub use mindlin_deresiewicz::MindlinDeresiewicz;
pub use regularized_coulomb::RegularizedCoulomb;
pub use stopping_coulomb::StoppingCoulomb;
pub use total_mindlin::TotalMindlin;

use crate::material::{Mixing, Property};

impl Property {
    /// The ratio `ξ` of a tangential dashpot `2 ξ √(m* k_t)`; the mean of two.
    pub const TANGENTIAL_DAMPING_RATIO: Self =
        Self::new("tangential damping ratio", Mixing::Mean).non_negative();
    /// Stiffness of a linear tangential spring, in N/m; the harmonic mean of two.
    pub const TANGENTIAL_STIFFNESS: Self =
        Self::new("tangential stiffness", Mixing::HarmonicMean).positive();
    /// Tangential over normal stiffness, at most 10; the mean of two.
    pub const TANGENTIAL_STIFFNESS_RATIO: Self =
        Self::new("tangential stiffness ratio", Mixing::Mean).range(0.0, 10.0);
    /// The coefficient `γ` of [`HaffWerner`], in N·s/m; the mean of two.
    pub const TANGENTIAL_DASHPOT: Self =
        Self::new("tangential dashpot", Mixing::Mean).non_negative();
}
