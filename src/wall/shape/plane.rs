use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::drawing::{fan, perpendicular};
use super::{Shape, Touch};
use crate::error::{direction, finite_vector, within};
use crate::geometry::{Aabb, Polygon, TriMesh, clip};
use crate::{Error, Result};

/// An infinite plane, solid behind: a grain on the wrong side is pushed back through it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Plane {
    pub(crate) point: Vector3<f64>,
    pub(crate) normal: Vector3<f64>,
}

#[derive(Deserialize)]
struct Unchecked {
    point: Vector3<f64>,
    normal: Vector3<f64>,
}

impl TryFrom<Unchecked> for Plane {
    type Error = Error;

    fn try_from(Unchecked { point, normal }: Unchecked) -> Result<Self> {
        // Normalizing again could change the last bit.
        within("the length of a plane's normal", normal.norm(), 1.0 - 1e-12, 1.0 + 1e-12)?;
        Ok(Self { normal, ..Self::new(point, normal)? })
    }
}

impl Plane {
    /// The plane through `point`, with `normal` (of any length) pointing to the grains' side.
    pub fn new(point: impl Into<Vector3<f64>>, normal: impl Into<Vector3<f64>>) -> Result<Self> {
        Ok(Self {
            point: finite_vector("a plane's point", point.into())?,
            normal: direction("a plane's normal", normal.into())?,
        })
    }

    /// The plane `z = 0`, facing up.
    pub fn floor() -> Self {
        Self { point: Vector3::zeros(), normal: Vector3::z() }
    }

    pub(crate) fn point_and_normal(&self) -> (Vector3<f64>, Vector3<f64>) {
        (self.point, self.normal)
    }

    #[inline(always)]
    pub(crate) fn touch(&self, center: Vector3<f64>) -> Touch {
        Touch::new(self.normal, (center - self.point).dot(&self.normal))
    }
}

impl Shape for Plane {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let touch = self.touch(center);
        if touch.distance < range {
            found.push(touch);
        }
    }

    /// The solid behind the plane is included, so a plane never repeats along a periodic axis.
    fn bounds(&self) -> Aabb {
        let (mut min, mut max) = (Aabb::EVERYWHERE.min(), Aabb::EVERYWHERE.max());
        if self.normal.iter().filter(|&&component| component != 0.0).count() == 1 {
            let axis = self.normal.iamax();
            let end = if self.normal[axis] > 0.0 { &mut max } else { &mut min };
            end[axis] = self.point[axis];
        }
        Aabb::new(min, max)
    }

    fn tessellate(&self, view: &Aabb) -> Option<TriMesh> {
        let reach = view.is_bounded().then(|| view.size().norm())?;
        // The margin keeps a plane that lies on a face of the view.
        let view = view.grown(1e-9 * reach);
        let middle = view.center() - self.normal * (view.center() - self.point).dot(&self.normal);
        let u = perpendicular(self.normal) * reach;
        let v = self.normal.cross(&u);
        let mut polygon = Polygon::from_slice(&[middle + u, middle + v, middle - u, middle - v]);
        for axis in 0..3 {
            polygon = clip(&polygon, |corner| corner[axis] - view.min()[axis]);
            polygon = clip(&polygon, |corner| view.max()[axis] - corner[axis]);
        }
        fan(polygon.into_vec())
    }
}
