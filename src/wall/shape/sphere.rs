use std::f64::consts::PI;

use nalgebra::{Vector2, Vector3};
use serde::{Deserialize, Serialize};

use super::drawing::{SECTORS, lathe};
use super::{Shape, Side, Touch};
use crate::error::{finite_vector, positive};
use crate::geometry::{Aabb, TriMesh};
use crate::{Error, Result};

/// A spherical container or obstacle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct SphereShape {
    pub(crate) center: Vector3<f64>,
    pub(crate) radius: f64,
    pub(crate) side: Side,
}

#[derive(Deserialize)]
struct Unchecked {
    center: Vector3<f64>,
    radius: f64,
    side: Side,
}

impl TryFrom<Unchecked> for SphereShape {
    type Error = Error;

    fn try_from(sphere: Unchecked) -> Result<Self> {
        Self::new(sphere.center, sphere.radius, sphere.side)
    }
}

impl SphereShape {
    /// The sphere about `center`. Lengths are in m.
    pub fn new(center: impl Into<Vector3<f64>>, radius: f64, side: Side) -> Result<Self> {
        let center = finite_vector("a sphere's center", center.into())?;
        Ok(Self { center, radius: positive("a sphere's radius", radius)?, side })
    }
}

impl Shape for SphereShape {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let offset = center - self.center;
        let sign = if self.side == Side::Outside { 1.0 } else { -1.0 };
        let distance = sign * (offset.norm() - self.radius);
        if distance < range {
            let radial = offset.try_normalize(1e-150).unwrap_or(Vector3::z());
            found.push(Touch::new(radial * sign, distance));
        }
    }

    fn bounds(&self) -> Aabb {
        Aabb::new(self.center, self.center).grown(self.radius)
    }

    fn tessellate(&self, _view: &Aabb) -> Option<TriMesh> {
        let bands = SECTORS / 2;
        let ring = |k: u32| {
            let (sin, cos) = (PI * f64::from(k) / f64::from(bands)).sin_cos();
            Vector2::new(if k == bands { 0.0 } else { sin }, -cos) * self.radius
        };
        lathe(self.center, Vector3::z(), &(0..=bands).map(ring).collect::<Vec<_>>(), SECTORS)
    }
}
