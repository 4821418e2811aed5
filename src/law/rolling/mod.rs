//! Laws for the resistance to rolling. They act on the relative spin in the contact plane, `ω_r`.
//!
//! A constant given to a law stands in for materials that lack its [`Property`](crate::Property).

mod constant_torque;

pub use constant_torque::ConstantTorque;
