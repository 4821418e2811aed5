use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{Shape, Touch};
use crate::geometry::Aabb;

/// The shape of a wall that is only spheres.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct NoSurface;

impl Shape for NoSurface {
    fn touches(&self, _center: Vector3<f64>, _range: f64, _found: &mut Vec<Touch>) {}

    fn bounds(&self) -> Aabb {
        Aabb::new([0.0; 3], [0.0; 3])
    }
}
