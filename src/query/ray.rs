//! Rays, and where one meets a box, a ball or a triangle.

use nalgebra::Vector3;

use crate::error::{direction, finite_vector, within};
use crate::geometry::Aabb;
use crate::{Counterpart, Result};

/// A half-line, to pass to [`Query::cast`](super::Query::cast).
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Ray {
    pub(super) origin: Vector3<f64>,
    pub(super) direction: Vector3<f64>,
    pub(super) length: f64,
    pub(super) meets_walls: bool,
}

/// Where a ray first crosses a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The sphere or the wall. A clump or a rough wall is named by the sphere of it that is hit.
    pub body: Counterpart,
    /// From the ray's origin, in m.
    pub distance: f64,
    /// On the ray, in m. It is not wrapped into a periodic box.
    pub point: Vector3<f64>,
    /// The surface's unit normal, on the side that the ray comes from.
    pub normal: Vector3<f64>,
    /// The part of a wall, such as a mesh's triangle; 0 on a grain.
    pub part: u32,
}

/// A hit before it is known whose.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub distance: f64,
    pub normal: Vector3<f64>,
    pub part: u32,
}

impl Ray {
    /// From `origin`, in m, along `direction`, of any length, without end.
    pub fn new(origin: impl Into<Vector3<f64>>, direction: impl Into<Vector3<f64>>) -> Self {
        let (origin, direction) = (origin.into(), direction.into());
        Self { origin, direction, length: f64::INFINITY, meets_walls: true }
    }

    /// Ends it after `length`, in m.
    pub fn length(self, length: f64) -> Self {
        Self { length, ..self }
    }

    /// Lets it pass through the walls' surfaces, as a look into a glass container does.
    pub fn through_walls(self) -> Self {
        Self { meets_walls: false, ..self }
    }

    pub(super) fn checked(self) -> Result<Self> {
        finite_vector("a ray's origin", self.origin)?;
        within("a ray's length", self.length, 0.0, f64::INFINITY)?;
        Ok(Self { direction: direction("a ray's direction", self.direction)?, ..self })
    }

    pub(super) fn at(&self, distance: f64) -> Vector3<f64> {
        self.origin + self.direction * distance
    }

    /// The distances between which it is in a box.
    pub(super) fn span(&self, bounds: &Aabb) -> Option<[f64; 2]> {
        let (mut enters, mut leaves) = (0.0f64, self.length);
        for axis in 0..3 {
            let [low, high] = [bounds.min(), bounds.max()].map(|end| end[axis] - self.origin[axis]);
            let rate = self.direction[axis];
            if low > high || rate == 0.0 && (low > 0.0 || high < 0.0) {
                return None;
            }
            if rate != 0.0 {
                let (a, b) = (low / rate, high / rate);
                (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
            }
        }
        // A flat box must not be lost to rounding.
        (enters <= leaves * (1.0 + 1e-12)).then_some([enters, leaves])
    }

    /// Where it enters a ball.
    pub(super) fn cross_ball(&self, center: Vector3<f64>, radius: f64) -> Option<Crossing> {
        let along = (center - self.origin).dot(&self.direction);
        let distance = along - (radius * radius - (self.at(along) - center).norm_squared()).sqrt();
        let normal = (self.at(distance) - center) / radius;
        (0.0..=self.length).contains(&distance).then_some(Crossing { distance, normal, part: 0 })
    }

    pub(super) fn cross_triangle(&self, corners: [Vector3<f64>; 3], part: u32) -> Option<Crossing> {
        let [a, b, c] = corners.map(|corner| corner - self.origin);
        // Two triangles find the same number for the edge they share, so no ray slips between them.
        let sides = [a.cross(&b), b.cross(&c), c.cross(&a)].map(|edge| edge.dot(&self.direction));
        if sides.iter().any(|&side| side < 0.0) && sides.iter().any(|&side| side > 0.0) {
            return None;
        }
        let normal =
            (corners[1] - corners[0]).cross(&(corners[2] - corners[0])).try_normalize(0.0)?;
        let distance = a.dot(&normal) / self.direction.dot(&normal);
        let is_on_ray = distance.is_finite() && (0.0..=self.length).contains(&distance);
        is_on_ray.then_some(Crossing { distance, normal, part })
    }
}

pub(super) fn nearer(first: Option<Crossing>, second: Option<Crossing>) -> Option<Crossing> {
    first.into_iter().chain(second).min_by(|a, b| a.distance.total_cmp(&b.distance))
}
