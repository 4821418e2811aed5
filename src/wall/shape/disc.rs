use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::revolved::{Outline, Revolved, revolved_shape};
use crate::Result;

/// A flat, thin, round plate, which grains touch from either side. Lengths are in m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Disc(pub(crate) Revolved);

impl Disc {
    /// The disc about `center` at right angles to `normal`.
    pub fn new(
        center: impl Into<Vector3<f64>>,
        normal: impl Into<Vector3<f64>>,
        radius: f64,
    ) -> Result<Self> {
        Self::with_hole(center, normal, radius, 0.0)
    }

    /// A disc with a round hole in the middle: a silo's floor.
    pub fn with_hole(
        center: impl Into<Vector3<f64>>,
        normal: impl Into<Vector3<f64>>,
        radius: f64,
        hole_radius: f64,
    ) -> Result<Self> {
        let (center, normal) = (center.into(), normal.into());
        Outline::Disc { center, normal, hole_radius, radius }.try_into().map(Self)
    }
}

revolved_shape!(Disc);
