//! The solid that a flat face sweeps.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::{Solid, TriMesh, shell};
use crate::{Error, Result};

/// As a share of a face's size: the bumps that a file's rounding can leave in it.
const FLATNESS: f64 = 1e-3;

/// `face` swept along the unit `direction`, until it is `depth` from its own plane.
pub(crate) fn prism(face: &TriMesh, direction: Vector3<f64>, depth: f64) -> Result<Solid> {
    let refuse = |cause: &str| Err(Error::invalid_input("an inlet's face", cause));
    let areas = face.triangles().map(|[a, b, c]| (b - a).cross(&(c - a)));
    let largest = areas.max_by(|a, b| a.norm().total_cmp(&b.norm()));
    let Some(normal) = largest.and_then(|area| area.try_normalize(0.0)) else {
        return refuse("it has no area");
    };
    let (mut vertices, faces) = shell::weld(face);
    let (first, size) = (face.triangle(0)[0], face.bounds().size().norm());
    if face
        .triangles()
        .flatten()
        .any(|corner| (corner - first).dot(&normal).abs() > FLATNESS * size)
    {
        return refuse("it is not flat");
    }
    if direction.dot(&normal).abs() < 0.01 {
        return refuse("the grains' velocity runs along it, and must cross it");
    }
    let (count, sweep) =
        (vertices.len() as u32, direction * (depth / direction.dot(&normal).abs()));
    vertices.extend_from_within(..);
    vertices[count as usize..].iter_mut().for_each(|vertex| *vertex += sweep);
    let mut uses = BTreeMap::<_, u32>::new();
    for [a, b] in faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        *uses.entry([a.min(b), a.max(b)]).or_default() += 1;
    }
    let rim = uses.into_iter().filter(|edge| edge.1 == 1);
    let sides = rim.flat_map(|([a, b], _)| [[a, b, b + count], [a, b + count, a + count]]);
    let lids = faces.iter().flat_map(|&face| [face, face.map(|corner| corner + count)]);
    Solid::new(TriMesh::new(vertices, lids.chain(sides).collect())?)
}
