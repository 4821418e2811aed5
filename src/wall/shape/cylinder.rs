use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Side;
use super::revolved::{Outline, Revolved, revolved_shape};
use crate::Result;
use crate::error::positive;

/// A circular cylinder: a drum, a pipe, a silo's barrel or a post. Lengths are in m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cylinder(pub(crate) Revolved);

impl Cylinder {
    /// A cylinder without ends, about the line through `point` along `axis`.
    pub fn infinite(
        point: impl Into<Vector3<f64>>,
        axis: impl Into<Vector3<f64>>,
        radius: f64,
        side: Side,
    ) -> Result<Self> {
        let (point, axis) = (point.into(), axis.into());
        Outline::InfiniteCylinder { point, axis, radius, side }.try_into().map(Self)
    }

    /// A thin tube from `start` to `end`, open at both, which grains touch from either side.
    pub fn open(
        start: impl Into<Vector3<f64>>,
        end: impl Into<Vector3<f64>>,
        radius: f64,
    ) -> Result<Self> {
        Self::between([start.into(), end.into()], radius, None)
    }

    /// A cylinder from `start` to `end`, closed by a flat cap at both.
    pub fn capped(
        start: impl Into<Vector3<f64>>,
        end: impl Into<Vector3<f64>>,
        radius: f64,
        side: Side,
    ) -> Result<Self> {
        Self::between([start.into(), end.into()], radius, Some(side))
    }

    fn between(ends: [Vector3<f64>; 2], radius: f64, side: Option<Side>) -> Result<Self> {
        positive("a cylinder's radius", radius)?;
        Outline::Frustum { ends: ends.map(|end| (end, radius)), side }.try_into().map(Self)
    }
}

revolved_shape!(Cylinder);
