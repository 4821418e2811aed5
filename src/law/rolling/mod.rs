//! Laws for the resistance to rolling. They act on the relative spin in the contact plane, `ω_r`.
//!
//! A constant given to a law stands in for materials that lack its [`Property`].

mod constant_torque;
mod elastic_plastic;
mod rolling_angle;
mod viscous;

pub use constant_torque::ConstantTorque;
pub use elastic_plastic::ElasticPlastic;
pub use rolling_angle::RollingAngle;
pub use viscous::ViscousRolling;

use crate::material::{Mixing, Property};

impl Property {
    /// The coefficient `η` of [`ViscousRolling`], in s/m; the mean of two.
    pub const ROLLING_VISCOSITY: Self = Self::new("rolling viscosity", Mixing::Mean).non_negative();
    /// The ratio `ξ` of the dashpot of [`ElasticPlastic`]; the mean of two.
    pub const ROLLING_DAMPING_RATIO: Self =
        Self::new("rolling damping ratio", Mixing::Mean).non_negative();
    /// `k_r / (k_n R*²)` in [`ElasticPlastic`]; the mean of two.
    pub const ROLLING_STIFFNESS_RATIO: Self =
        Self::new("rolling stiffness ratio", Mixing::Mean).non_negative();
    /// The angle `θ_r` of [`RollingAngle`], from 0 to 1.5 rad; the smaller of two.
    pub const ROLLING_ANGLE: Self = Self::new("rolling angle", Mixing::Min).range(0.0, 1.5);
}
