use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::drawing::fan;
use super::{Shape, Touch};
use crate::error::{finite_vector, positive};
use crate::geometry::{Aabb, TriMesh};
use crate::{Error, Result};

/// A flat, thin rectangle, which grains touch from either side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Outline", into = "Outline")]
pub struct Plate {
    pub(crate) outline: Outline,
    /// The directions of the two edges, and the normal.
    axes: [Vector3<f64>; 3],
    lengths: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub corner: Vector3<f64>,
    pub edges: [Vector3<f64>; 2],
}

impl TryFrom<Outline> for Plate {
    type Error = Error;

    fn try_from(Outline { corner, edges }: Outline) -> Result<Self> {
        Self::new(corner, edges[0], edges[1])
    }
}

impl From<Plate> for Outline {
    fn from(plate: Plate) -> Self {
        plate.outline
    }
}

impl Plate {
    /// The rectangle with two edges that leave `corner` at right angles (within 0.1°), in m.
    pub fn new(
        corner: impl Into<Vector3<f64>>,
        first_edge: impl Into<Vector3<f64>>,
        second_edge: impl Into<Vector3<f64>>,
    ) -> Result<Self> {
        let corner = finite_vector("a plate's corner", corner.into())?;
        let edges = [first_edge.into(), second_edge.into()];
        let length = |edge: Vector3<f64>| positive("the length of a plate's edge", edge.norm());
        let lengths = [length(edges[0])?, length(edges[1])?];
        let [u, v] = edges.map(|edge| edge.normalize());
        let degrees = u.angle(&v).to_degrees();
        if (degrees - 90.0).abs() > 0.1 {
            return Err(Error::invalid_value("the angle between a plate's edges", degrees, "90°"));
        }
        let normal = u.cross(&v).normalize();
        Ok(Self {
            outline: Outline { corner, edges },
            axes: [u, normal.cross(&u), normal],
            lengths,
        })
    }

    /// The directions of the edges.
    pub(crate) fn directions(&self) -> [Vector3<f64>; 2] {
        [self.axes[0], self.axes[1]]
    }

    fn corners(&self) -> [Vector3<f64>; 4] {
        let [u, v] = [0, 1].map(|k| self.axes[k] * self.lengths[k]);
        [Vector3::zeros(), u, u + v, v].map(|offset| self.outline.corner + offset)
    }
}

impl Shape for Plate {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let [u, v, normal] = self.axes;
        let [x, y, height] = self.axes.map(|axis| (center - self.outline.corner).dot(&axis));
        let [width, length] = self.lengths;
        let beyond = Vector3::new(x - x.clamp(0.0, width), y - y.clamp(0.0, length), height);
        let distance = beyond.norm();
        if distance < range {
            let away = beyond.try_normalize(1e-150).unwrap_or(Vector3::z());
            found.push(Touch::new(u * away.x + v * away.y + normal * away.z, distance));
        }
    }

    fn bounds(&self) -> Aabb {
        Aabb::around(self.corners())
    }

    fn tessellate(&self, _view: &Aabb) -> Option<TriMesh> {
        fan(self.corners().to_vec())
    }
}
