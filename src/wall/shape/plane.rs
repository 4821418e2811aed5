use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{Shape, Touch};
use crate::Result;
use crate::error::{direction, finite_vector};

/// An infinite plane, solid behind: a grain on the wrong side is pushed back through it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    point: Vector3<f64>,
    normal: Vector3<f64>,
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
}

impl Shape for Plane {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let distance = (center - self.point).dot(&self.normal);
        if distance < range {
            found.push(Touch::new(self.normal, distance));
        }
    }
}
