use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::ParticleId;

/// The load that broke a bond.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum BreakMode {
    /// A pull along the bond.
    Tension,
    /// A push along the bond. No built-in model breaks so.
    Compression,
    /// A force across the bond.
    Shear,
    /// A moment across the bond.
    Bending,
    /// A moment about the bond.
    Twist,
}

/// One of [`World::bond_breaks`](crate::World::bond_breaks).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BondBreak {
    /// The grain with the lower handle.
    pub first: ParticleId,
    /// The other grain.
    pub second: ParticleId,
    /// The end of the step in which it broke, in s.
    pub time: f64,
    /// Where, in m.
    pub point: Vector3<f64>,
    /// The unit vector from the second grain to the first, which is normal to the crack.
    pub normal: Vector3<f64>,
    /// How.
    pub mode: BreakMode,
    /// What the bond stored, less what the contact took over, in J. It is never negative.
    pub released_energy: f64,
}
