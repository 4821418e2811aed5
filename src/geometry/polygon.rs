//! Convex polygons, as lists of corners.

use nalgebra::Vector3;
use smallvec::SmallVec;

/// It may be no more than a segment or a point.
pub(crate) type Polygon = SmallVec<[Vector3<f64>; 8]>;

/// The ends of each side.
pub(super) fn sides(polygon: &Polygon) -> impl Iterator<Item = (Vector3<f64>, Vector3<f64>)> + '_ {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The part where the linear function `depth` is not negative.
pub(crate) fn clip(polygon: &Polygon, depth: impl Fn(Vector3<f64>) -> f64) -> Polygon {
    let mut kept = Polygon::new();
    for (from, to) in sides(polygon) {
        let (start, end) = (depth(from), depth(to));
        if start >= 0.0 {
            kept.push(from);
        }
        if (start >= 0.0) != (end >= 0.0) {
            kept.push(from + (to - from) * (start / (start - end)));
        }
    }
    kept
}
