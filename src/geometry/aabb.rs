use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

/// A box with faces along the axes. It may be infinite, or empty.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Aabb {
    min: Vector3<f64>,
    max: Vector3<f64>,
}

impl Aabb {
    /// All of space.
    pub const EVERYWHERE: Self = Self::cube(f64::NEG_INFINITY, f64::INFINITY);
    /// No point at all: the start of a union.
    pub const EMPTY: Self = Self::cube(f64::INFINITY, f64::NEG_INFINITY);

    const fn cube(low: f64, high: f64) -> Self {
        Self { min: Vector3::new(low, low, low), max: Vector3::new(high, high, high) }
    }

    /// The box from its lowest corner to its highest. Whatever takes the box checks it.
    pub fn new(min: impl Into<Vector3<f64>>, max: impl Into<Vector3<f64>>) -> Self {
        Self { min: min.into(), max: max.into() }
    }

    /// The smallest box that holds all the points.
    pub fn around(points: impl IntoIterator<Item = Vector3<f64>>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(&Self::new(point, point)))
    }

    /// The lowest corner.
    #[inline]
    pub fn min(&self) -> Vector3<f64> {
        self.min
    }

    /// The highest corner.
    #[inline]
    pub fn max(&self) -> Vector3<f64> {
        self.max
    }

    /// The edge lengths.
    pub fn size(&self) -> Vector3<f64> {
        self.max - self.min
    }

    /// The middle.
    pub fn center(&self) -> Vector3<f64> {
        (self.min + self.max) * 0.5
    }

    /// Whether the point is inside or on the surface.
    pub fn contains(&self, point: Vector3<f64>) -> bool {
        (0..3).all(|axis| self.min[axis] <= point[axis] && point[axis] <= self.max[axis])
    }

    /// Whether the box has a finite size and holds at least one point.
    pub(crate) fn is_bounded(&self) -> bool {
        self.size().iter().all(|length| (0.0..f64::INFINITY).contains(length))
    }

    /// Whether the boxes have a point in common.
    #[inline]
    pub(crate) fn meets(&self, other: &Self) -> bool {
        let ([a, b], [c, d]) =
            ([self.min.data.0[0], self.max.data.0[0]], [other.min.data.0[0], other.max.data.0[0]]);
        (0..3).fold(true, |all, k| all & (a[k] <= d[k]) & (c[k] <= b[k]))
    }

    /// Bit `k` of a corner's index says whether it is high along axis `k`.
    pub(crate) fn corners(&self) -> [Vector3<f64>; 8] {
        let ends = [self.min, self.max];
        std::array::from_fn(|index| Vector3::from_fn(|axis, _| ends[(index >> axis) & 1][axis]))
    }

    /// The square of the distance from the point to the box; 0 inside.
    #[inline]
    pub(crate) fn distance_squared(&self, point: Vector3<f64>) -> f64 {
        let gap = |low: f64, high: f64, x: f64| (x - lesser(greater(x, low), high)).powi(2);
        let (min, max) = (&self.min, &self.max);
        gap(min.x, max.x, point.x) + gap(min.y, max.y, point.y) + gap(min.z, max.z, point.z)
    }

    /// The smallest box that holds both.
    #[must_use]
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: self.min.zip_map(&other.min, lesser),
            max: self.max.zip_map(&other.max, greater),
        }
    }

    /// The box with every face moved outward by `margin`.
    #[must_use]
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }
}

/// One instruction, unlike `f64::min`. It keeps `a` if either is NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
