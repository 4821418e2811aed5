use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Side;
use super::revolved::{Outline, Revolved, revolved_shape};
use crate::Result;

/// A circular cone or a frustum of one: a hopper, a funnel or a probe's tip. Lengths are in m.
///
/// A grain seated in the throat, where it touches a whole ring, has two opposite contacts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cone(pub(crate) Revolved);

impl Cone {
    /// A cone that widens without end from `apex` along `axis`, at `half_angle` radians from it.
    pub fn infinite(
        apex: impl Into<Vector3<f64>>,
        axis: impl Into<Vector3<f64>>,
        half_angle: f64,
        side: Side,
    ) -> Result<Self> {
        let (apex, axis) = (apex.into(), axis.into());
        Outline::InfiniteCone { apex, axis, half_angle, side }.try_into().map(Self)
    }

    /// A thin funnel between two circles, which grains touch from either side. One radius may be 0.
    pub fn open(
        start: impl Into<Vector3<f64>>,
        start_radius: f64,
        end: impl Into<Vector3<f64>>,
        end_radius: f64,
    ) -> Result<Self> {
        let ends = [(start.into(), start_radius), (end.into(), end_radius)];
        Outline::Frustum { ends, side: None }.try_into().map(Self)
    }

    /// A frustum between two circles, closed by a flat cap at both. One radius may be 0.
    pub fn capped(
        start: impl Into<Vector3<f64>>,
        start_radius: f64,
        end: impl Into<Vector3<f64>>,
        end_radius: f64,
        side: Side,
    ) -> Result<Self> {
        let ends = [(start.into(), start_radius), (end.into(), end_radius)];
        Outline::Frustum { ends, side: Some(side) }.try_into().map(Self)
    }
}

revolved_shape!(Cone);
