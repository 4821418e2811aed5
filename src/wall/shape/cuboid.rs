use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{Shape, Side, Touch};
use crate::error::positive;
use crate::geometry::{Aabb, Axis, TriMesh};
use crate::{Error, Result};

/// A closed box with faces along the wall's axes. Its parts are the faces at low x, high x, low y,
/// high y, low z and high z.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Cuboid {
    pub(crate) bounds: Aabb,
    pub(crate) side: Side,
}

#[derive(Deserialize)]
struct Unchecked {
    bounds: Aabb,
    side: Side,
}

impl TryFrom<Unchecked> for Cuboid {
    type Error = Error;

    fn try_from(Unchecked { bounds, side }: Unchecked) -> Result<Self> {
        Self::new(bounds.min(), bounds.max(), side)
    }
}

impl Cuboid {
    /// The box from its lowest corner to its highest, in m.
    pub fn new(
        min: impl Into<Vector3<f64>>,
        max: impl Into<Vector3<f64>>,
        side: Side,
    ) -> Result<Self> {
        let bounds = Aabb::new(min, max);
        for axis in Axis::ALL {
            positive(&format!("a box's length along {axis}"), bounds.size()[axis.index()])?;
        }
        Ok(Self { bounds, side })
    }
}

impl Shape for Cuboid {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let (min, max) = (self.bounds.min(), self.bounds.max());
        let (low, high) = (center - min, max - center);
        let depths = [low.x, high.x, low.y, high.y, low.z, high.z];
        let inward = |face: usize| Vector3::ith(face / 2, [1.0, -1.0][face % 2]);
        if self.side == Side::Inside {
            let near = (0..6).filter(|&face| depths[face] < range);
            found.extend(near.map(|k| Touch::new(inward(k), depths[k]).on_part(k as u32)));
            return;
        }
        let face =
            (1..6).fold(0, |best, face| if depths[face] < depths[best] { face } else { best });
        let offset = center - center.sup(&min).inf(&max);
        let touch = match offset.try_normalize(1e-150) {
            Some(normal) => Touch::new(normal, offset.norm()),
            None => Touch::new(-inward(face), -depths[face]),
        };
        if touch.distance < range {
            found.push(touch.on_part(face as u32));
        }
    }

    fn bounds(&self) -> Aabb {
        self.bounds
    }

    fn tessellate(&self, _view: &Aabb) -> Option<TriMesh> {
        let sides =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let faces = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
        TriMesh::new(self.bounds.corners().to_vec(), faces).ok()
    }
}
