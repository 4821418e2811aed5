//! Walls as faces and lines.

use nalgebra::Vector3;

use super::frame::Frame;
use crate::geometry::{Aabb, Axis, Polygon, TriMesh, clip};
use crate::scene_geometry::{place, wall_mesh};

type Line = [Vector3<f64>; 2];

/// The cosine of the angle between two faces above which their edge is drawn.
const CREASE: f64 = 0.85;

pub(super) struct Facet {
    pub corners: [Vector3<f64>; 3],
    /// The place of its wall in the frame.
    pub wall: usize,
    pub value: Option<f64>,
}

#[derive(Default)]
pub(super) struct Walls {
    pub faces: Vec<Facet>,
    /// Rims and creases, or in two dimensions the walls themselves, with the wall and the value.
    pub lines: Vec<(Line, usize, Option<f64>)>,
    /// The edges of the periodic box.
    pub seams: Vec<Line>,
    /// Of each wall before it is cut.
    pub bounds: Vec<Aabb>,
}

impl Walls {
    pub fn of(frame: &Frame, scene: &Aabb, cuts: &[[Vector3<f64>; 2]]) -> Self {
        let mut walls = Self::default();
        // A flat box would cut endless walls to nothing.
        let depth = Vector3::z() * if frame.planar { 0.01 * scene.size().max() } else { 0.0 };
        let view = Aabb::new(scene.min() - depth, scene.max() + depth);
        for (index, wall) in frame.walls.iter().enumerate() {
            let mesh = wall_mesh(wall.placed(), &view);
            let points = mesh.iter().flat_map(TriMesh::vertices);
            walls.bounds.push(Aabb::around(points.map(|&point| place(&wall.pose, point))));
            let Some(mesh) = mesh else { continue };
            let kept = |corners: &[Vector3<f64>]| {
                let whole: Polygon =
                    corners.iter().map(|&corner| place(&wall.pose, corner)).collect();
                cuts.iter()
                    .fold(whole, |left, [point, normal]| clip(&left, |it| (point - it).dot(normal)))
            };
            for (face, corners) in mesh.triangles().enumerate() {
                let (left, value) = (kept(&corners), wall.values.get(face).copied());
                for corners in (2..left.len()).map(|k| [left[0], left[k - 1], left[k]]) {
                    match frame.planar {
                        true => {
                            walls.lines.extend(section(corners).map(|line| (line, index, value)))
                        }
                        false => walls.faces.push(Facet { corners, wall: index, value }),
                    }
                }
            }
            for left in creases(&mesh).filter(|_| !frame.planar).map(|line| kept(&line)) {
                let sides = left.iter().zip(left.iter().skip(1));
                walls.lines.extend(sides.map(|(&from, &to)| ([from, to], index, None)));
            }
        }
        if Axis::ALL.iter().any(|&axis| frame.domain.period(axis).is_some()) {
            let corners = scene.corners();
            for (corner, bit) in (0..8).flat_map(|corner| [1, 2, 4].map(|bit| (corner, bit))) {
                if corner & bit == 0 {
                    walls.seams.push([corners[corner], corners[corner | bit]]);
                }
            }
        }
        walls
    }

    pub fn points(&self) -> impl Iterator<Item = Vector3<f64>> {
        let lines = self.lines.iter().map(|line| &line.0).chain(&self.seams).flatten();
        self.faces.iter().flat_map(|face| &face.corners).chain(lines).copied()
    }
}

pub(super) fn normal([a, b, c]: [Vector3<f64>; 3]) -> Vector3<f64> {
    (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_else(Vector3::z)
}

/// Where a triangle crosses the plane `z = 0`.
fn section(face: [Vector3<f64>; 3]) -> Option<Line> {
    let mut crossings = (0..3).filter_map(|k| {
        let (from, to) = (face[k], face[(k + 1) % 3]);
        let crosses = from.z.min(to.z) < 0.0 && from.z.max(to.z) > 0.0;
        let crossing = crosses.then(|| from.lerp(&to, from.z / (from.z - to.z)));
        crossing.or((from.z == 0.0).then_some(from))
    });
    let line = [crossings.next()?, crossings.next()?];
    crossings.next().is_none().then_some(line)
}

/// The edges that end the surface or fold it sharply.
fn creases(mesh: &TriMesh) -> impl Iterator<Item = Line> {
    let normals: Vec<_> = mesh.triangles().map(normal).collect();
    let mut edges = Vec::with_capacity(3 * normals.len());
    for (face, &[a, b, c]) in mesh.faces().iter().enumerate() {
        edges.extend([[a, b], [b, c], [c, a]].map(|[a, b]| ([a.min(b), a.max(b)], face)));
    }
    edges.sort_unstable();
    let sharp = edges.chunk_by(|a, b| a.0 == b.0).filter(|sharing| match sharing {
        [(_, first), (_, second)] => normals[*first].dot(&normals[*second]).abs() < CREASE,
        _ => true,
    });
    let ends: Vec<_> = sharp.map(|sharing| sharing[0].0).collect();
    ends.into_iter().map(|ends| ends.map(|end| mesh.vertices()[end as usize]))
}
