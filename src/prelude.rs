//! What most scenes are built from: `use grainfall::prelude::*;`.
//!
//! It leaves out [`Result`](crate::Result) and [`Error`](crate::Error), so as not to hide yours.

#[doc(no_inline)]
pub use crate::{
    Dimensions, Float, Isometry3, Locks, Material, MaterialId, ParticleId, Property, Sphere,
    UnitQuaternion, Vector3, Wall, WallId, World,
    geometry::{Axis, Region},
    packing::{Amount, Packing, Sizes},
    wall::Motion,
    wall::shape::{Cuboid, Cylinder, Plane, Side},
};
