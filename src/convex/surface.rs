//! A shape's surface as triangles, and the moments of what they enclose.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use nalgebra::{Vector2, Vector3};

use super::core::Core;
use super::hull::Hull;
use super::polygon::Polygon;
use super::round::Round;
use super::superquadric::Superquadric;
use crate::Result;
use crate::geometry::{Moments, TriMesh};

/// A hull with more vertices than this has so little rounded surface at each that less detail does.
const FEW_VERTICES: usize = 32;

type Visit<'a> = &'a mut dyn FnMut([Vector3<f64>; 3]);

/// Visits triangles that are counterclockwise from outside. Curved parts are cut into `pieces`, and
/// flat parts are exact. A polygon gives a fan about the origin.
fn for_each_triangle(core: &Core, rounding: f64, pieces: u32, visit: Visit<'_>) {
    match core {
        Core::Point => {}
        Core::Round(round) => of_round(round, rounding, pieces, visit),
        Core::Cuboid(half) => {
            let signs = |corner: usize| Vector3::from_fn(|axis, _| [-1.0, 1.0][corner >> axis & 1]);
            let corners: Vec<_> = (0..8).map(|corner| signs(corner).component_mul(half)).collect();
            Hull::around(&corners, 8)
                .iter()
                .for_each(|hull| of_hull(hull, rounding, pieces, visit));
        }
        &Core::Ellipsoid(axes) => {
            of_superquadric(&Superquadric { axes, exponents: [2.0; 2] }, pieces, visit)
        }
        Core::Superquadric(shape) => of_superquadric(shape, pieces, visit),
        Core::Polytope(shape) => of_hull(&shape.hull, rounding, pieces, visit),
        Core::Polygon(shape) => of_polygon(shape, rounding, pieces, visit),
    }
}

fn quad([a, b, c, d]: [Vector3<f64>; 4], visit: Visit<'_>) {
    visit([a, b, c]);
    visit([a, c, d]);
}

fn of_round(round: &Round, rounding: f64, pieces: u32, visit: Visit<'_>) {
    let mut profile = round.profile(rounding, pieces);
    profile.extend(profile.clone().iter().rev().map(|point| Vector2::new(point.x, -point.y)));
    let sectors = 8 * pieces;
    for sector in 0..sectors {
        let [from, to] = [sector, (sector + 1) % sectors]
            .map(|k| (TAU * f64::from(k) / f64::from(sectors)).sin_cos());
        let at = |point: Vector2<f64>, (sin, cos): (f64, f64)| {
            Vector3::new(point.x * cos, point.x * sin, point.y)
        };
        for ends in profile.windows(2) {
            quad([at(ends[0], from), at(ends[1], from), at(ends[1], to), at(ends[0], to)], visit);
        }
    }
}

fn of_superquadric(shape: &Superquadric, pieces: u32, visit: Visit<'_>) {
    let cells = 2 * pieces;
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let at = |[i, j]: [u32; 2]| {
            let [u, v] = [i, j].map(|k| f64::from(k) / f64::from(pieces) - 1.0);
            let mut toward = Vector3::zeros();
            (toward[axis], toward[(axis + 1) % 3], toward[(axis + 2) % 3]) = (side, u * side, v);
            shape.point_toward(toward)
        };
        for (i, j) in (0..cells * cells).map(|cell| (cell / cells, cell % cells)) {
            quad([[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(at), visit);
        }
    }
}

/// The mean of the normals of the faces at each vertex.
fn vertex_normals(hull: &Hull) -> Vec<Vector3<f64>> {
    let mut sums = vec![Vector3::zeros(); hull.vertices.len()];
    for (corners, normal) in hull.faces.iter().zip(&hull.normals) {
        corners.iter().for_each(|&corner| sums[corner as usize] += normal);
    }
    sums.iter().map(Vector3::normalize).collect()
}

/// The faces moved out, a strip along each edge, and a cap on each vertex.
fn of_hull(hull: &Hull, rounding: f64, pieces: u32, visit: Visit<'_>) {
    let middles = vertex_normals(hull);
    for (face, normal) in hull.normals.iter().enumerate() {
        visit(hull.triangle(face).map(|corner| corner + normal * rounding));
    }
    for ([a, b], faces) in hull.edges() {
        let [own, other] = faces.map(|face| hull.normals[face]);
        // `outer` of the pieces lead away from the vertex's middle, and `across` toward `other`.
        let at = |end: u32, outer: u32, across: u32| {
            let parts = [pieces - outer, outer - across, across].map(f64::from);
            let normal = middles[end as usize] * parts[0] + own * parts[1] + other * parts[2];
            hull.vertices[end as usize] + normal.normalize() * rounding
        };
        for k in (0..pieces).filter(|_| (own - other).norm() > 1e-9) {
            quad(
                [at(b, pieces, k), at(a, pieces, k), at(a, pieces, k + 1), at(b, pieces, k + 1)],
                visit,
            );
            let outward = (0..=k).map(|j| [[k, j], [k + 1, j], [k + 1, j + 1]]);
            for corners in outward.chain((0..k).map(|j| [[k, j], [k + 1, j + 1], [k, j + 1]])) {
                let [p, q, r] = corners;
                visit([p, q, r].map(|[outer, across]| at(b, outer, across)));
                visit([p, r, q].map(|[outer, across]| at(a, outer, across)));
            }
        }
    }
}

fn of_polygon(shape: &Polygon, rounding: f64, pieces: u32, visit: Visit<'_>) {
    let outward = |[from, to]: [Vector3<f64>; 2]| (to - from).cross(&Vector3::z()).normalize();
    let edges: Vec<_> = shape.edges().collect();
    for (edge, next) in edges.iter().zip(edges.iter().cycle().skip(1)) {
        let (own, other) = (outward(*edge), outward(*next));
        let mut last = edge[0] + own * rounding;
        for k in 0..=pieces {
            let point =
                edge[1] + own.lerp(&other, f64::from(k) / f64::from(pieces)).normalize() * rounding;
            visit([Vector3::zeros(), last, point]);
            last = point;
        }
    }
}

/// Of the volume, or of a polygon's area. The triangles' error goes in even powers of their size,
/// so three sizes remove its first two terms.
pub(super) fn moments(core: &Core, rounding: f64) -> Moments {
    let coarsest = match core {
        Core::Polytope(shape) if shape.hull.vertices.len() > FEW_VERTICES => 1,
        _ => 6,
    };
    let mut total = Moments::default();
    for (times, weight) in [(1, 1.0), (2, -20.0), (4, 64.0)] {
        let mut sum = Moments::default();
        for_each_triangle(core, rounding, times * coarsest, &mut |[a, b, c]| {
            sum += match core {
                Core::Polygon(_) => Moments::simplex([b, c], 0.5 * b.cross(&c).z),
                _ => Moments::simplex([a, b, c], a.dot(&b.cross(&c)) / 6.0),
            }
        });
        total += sum.weighted(weight / 45.0);
    }
    total
}

/// Few enough triangles to draw thousands of grains, with each vertex put through `place`.
pub(super) fn mesh(
    core: &Core,
    rounding: f64,
    place: impl Fn(Vector3<f64>) -> Vector3<f64>,
) -> Result<TriMesh> {
    let (mut vertices, mut faces, mut known) = (Vec::new(), Vec::new(), BTreeMap::new());
    let step = 1e-7 * (core.bounding_radius() + rounding);
    let mut add = |corners: [Vector3<f64>; 3]| {
        let [a, b, c] = corners.map(|corner| {
            // The offset keeps round numbers off the borders between steps.
            *known.entry(corner.data.0[0].map(|x| (x / step + 0.37).floor() as i64)).or_insert_with(
                || {
                    vertices.push(place(corner));
                    vertices.len() as u32 - 1
                },
            )
        });
        faces.extend((a != b && b != c && c != a).then_some([a, b, c]));
    };
    match core {
        Core::Polytope(shape) if shape.hull.vertices.len() > FEW_VERTICES => {
            let (hull, normals) = (&shape.hull, vertex_normals(&shape.hull));
            let moved =
                |corner: u32| hull.vertices[corner as usize] + normals[corner as usize] * rounding;
            hull.faces.iter().for_each(|face| add(face.map(moved)));
        }
        Core::Polytope(_) | Core::Cuboid(_) => for_each_triangle(core, rounding, 2, &mut add),
        _ => for_each_triangle(core, rounding, 3, &mut add),
    }
    TriMesh::new(vertices, faces)
}
