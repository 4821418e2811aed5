//! Triangles for pictures of shapes.

use std::f64::consts::TAU;

use nalgebra::{Vector2, Vector3};

use crate::geometry::TriMesh;

/// The number of chords in a circle.
pub(super) const SECTORS: u32 = 48;

/// Some unit vector at right angles to the unit vector `axis`.
pub(super) fn perpendicular(axis: Vector3<f64>) -> Vector3<f64> {
    Vector3::ith(axis.iamin(), 1.0).cross(&axis).normalize()
}

/// A convex polygon as triangles.
pub(super) fn fan(polygon: Vec<Vector3<f64>>) -> Option<TriMesh> {
    let faces = (2..polygon.len() as u32).map(|k| [0, k - 1, k]).collect();
    TriMesh::new(polygon, faces).ok()
}

/// The surface swept about an axis by a line through points of (radius, height).
pub(super) fn lathe(
    origin: Vector3<f64>,
    axis: Vector3<f64>,
    profile: &[Vector2<f64>],
    sectors: u32,
) -> Option<TriMesh> {
    let u = perpendicular(axis);
    let v = axis.cross(&u);
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    let mut previous: Option<(u32, u32)> = None;
    for point in profile {
        let (first, count) = (vertices.len() as u32, if point.x > 0.0 { sectors } else { 1 });
        vertices.extend((0..count).map(|k| {
            let (sin, cos) = (TAU * f64::from(k) / f64::from(sectors)).sin_cos();
            origin + axis * point.y + (u * cos + v * sin) * point.x
        }));
        let Some((last_first, last_count)) = previous.replace((first, count)) else { continue };
        for k in 0..sectors {
            let [a, b] = [k, k + 1].map(|k| last_first + k % last_count);
            let [d, c] = [k, k + 1].map(|k| first + k % count);
            faces.extend((a != b).then_some([a, b, c]));
            faces.extend((c != d).then_some([a, c, d]));
        }
    }
    TriMesh::new(vertices, faces).ok()
}
