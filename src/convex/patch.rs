//! The points of a contact that lies flat.
//!
//! The elastic load acts at one point, but a face also resists twisting and rocking. So its load is
//! shared by three points around that one, which have the second moments of the patch. As the face
//! tilts onto an edge they close up to a line, and then to the point itself, so nothing jumps.

use nalgebra::{Matrix2, Matrix3, Matrix3x2, Vector3};

use super::meeting::{Body, perpendicular};

/// The covariance of the patch that two bodies have in common across `normal`, unless it is a point.
/// No second body stands for an endless plane.
#[inline]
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
    common_part((first, own), other, normal)
}

#[inline(never)]
fn common_part(
    first: (&Body<'_>, Matrix3<f64>),
    second: Option<(&Body<'_>, Matrix3<f64>)>,
    normal: Vector3<f64>,
) -> Option<Matrix3<f64>> {
    let tangents = [perpendicular(normal), normal.cross(&perpendicular(normal))];
    let in_plane = |(body, spread): (&Body<'_>, Matrix3<f64>)| {
        let basis =
            Matrix3x2::from_columns(&tangents.map(|tangent| body.own(tangent) * body.scale));
        basis.transpose() * spread * basis
    };
    let own = in_plane(first);
    // As with springs in series, the narrower of the two decides, and edges that cross have a point.
    let common = second.map(in_plane).map_or(Some(own), |other| {
        let sum = own + other + Matrix2::identity() * (1e-6 * own.trace().min(other.trace()));
        Some(own * sum.try_inverse()? * other)
    })?;
    let basis = Matrix3x2::from_columns(&tangents);
    (common.trace() > 1e-4 * own.trace()).then(|| basis * common * basis.transpose())
}

/// From the middle to two of the three points; the third balances them. The unit vector `tangent`
/// says which is which.
pub(crate) fn point_offsets(
    spread: &Matrix3<f64>,
    normal: Vector3<f64>,
    tangent: Vector3<f64>,
) -> [Vector3<f64>; 2] {
    let basis = Matrix3x2::from_columns(&[tangent, normal.cross(&tangent)]);
    let flat = basis.transpose() * spread * basis;
    let area = flat.determinant().max(0.0).sqrt();
    let doubled = (0.5 * flat.trace() + area).max(f64::MIN_POSITIVE).sqrt();
    // This is the root of twice the covariance, which takes a regular triangle to the points.
    let root = basis * (flat + Matrix2::identity() * area) / doubled;
    [root.column(0).into_owned(), root.column(1) * 0.75f64.sqrt() - root.column(0) * 0.5]
}
