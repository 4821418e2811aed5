//! The points of a contact that lies flat.
//!
//! The elastic load acts at one point, but a face also resists twisting and rocking. So its load is
//! shared by three points around that one, which have the second moments of the patch. As the face
//! tilts onto an edge they close up to a line, and then to the point itself, so nothing jumps.

use nalgebra::{Matrix2, Matrix3, Vector3};

use super::meeting::{Body, perpendicular};

/// The covariance of the patch that two bodies have in common across `normal`, unless it is a point.
/// No second body stands for an endless plane.
#[inline(always)]
pub(crate) fn spread(
    first: &Body<'_>,
    second: Option<&Body<'_>>,
    normal: Vector3<f64>,
) -> Option<Matrix3<f64>> {
    let own = first.core.spread(first.own(-normal))?;
    let other = match second {
        Some(second) => Some((second, second.core.spread(second.own(normal))?)),
        None => None,
    };
    let (u, v) = (perpendicular(normal), normal.cross(&perpendicular(normal)));
    let mut common = in_plane(first, &own, [u, v]);
    if let Some((second, other)) = other {
        // As with springs in series, the narrower of the two decides, and edges that cross have a point.
        let (own, other) = (common, in_plane(second, &other, [u, v]));
        let slight = 1e-6 * own.trace().min(other.trace());
        let (a, b, c) =
            (own.m11 + other.m11 + slight, own.m12 + other.m12, own.m22 + other.m22 + slight);
        common = own * Matrix2::new(c, -b, -b, a) * other / (a * c - b * b);
        if common.trace().is_nan() || common.trace() <= 1e-4 * own.trace() {
            return None;
        }
    }
    let (first, second) = (u * common.m11 + v * common.m21, u * common.m12 + v * common.m22);
    Some(Matrix3::from_fn(|row, column| first[row] * u[column] + second[row] * v[column]))
}

#[inline(always)]
fn in_plane(body: &Body<'_>, spread: &Matrix3<f64>, [u, v]: [Vector3<f64>; 2]) -> Matrix2<f64> {
    along(spread, [body.own(u) * body.scale, body.own(v) * body.scale])
}

#[inline(always)]
fn along(spread: &Matrix3<f64>, [u, v]: [Vector3<f64>; 2]) -> Matrix2<f64> {
    let (spread_u, spread_v) = (spread * u, spread * v);
    Matrix2::new(spread_u.dot(&u), spread_u.dot(&v), spread_u.dot(&v), spread_v.dot(&v))
}

/// From the middle to two of the three points; the third balances them. The unit vector `tangent`
/// says which is which.
pub(crate) fn point_offsets(
    spread: &Matrix3<f64>,
    normal: Vector3<f64>,
    tangent: Vector3<f64>,
) -> [Vector3<f64>; 2] {
    let other = normal.cross(&tangent);
    let flat = along(spread, [tangent, other]);
    let area = (flat.m11 * flat.m22 - flat.m12 * flat.m12).max(0.0).sqrt();
    let scale = 1.0 / (0.5 * (flat.m11 + flat.m22) + area).max(f64::MIN_POSITIVE).sqrt();
    // These are the columns of the root of twice the covariance, which takes a regular triangle to the points.
    let first = (tangent * (flat.m11 + area) + other * flat.m12) * scale;
    let second = (tangent * flat.m12 + other * (flat.m22 + area)) * scale;
    [first, second * 0.75f64.sqrt() - first * 0.5]
}
