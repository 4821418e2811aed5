//! Convex hulls, grown by adding the point that is farthest beyond any face.
//!
//! Which faces a point sees is decided on whole numbers, so the result is closed and convex however
//! many points lie in one plane or on one line.

use std::cell::Cell;

use nalgebra::Vector3;

use super::perpendicular;
use crate::geometry::{Aabb, Bvh};
use crate::{Error, Result};

/// The steps of the grid across the hull. The products of three fit in an `i128`.
const GRID: f64 = (1u64 << 36) as f64;
/// In sizes: points this near the hull are left out, and a hull this thin is flat.
pub(super) const EXACT: f64 = 1e-8;
const THINNEST: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Hull {
    /// The first few are far apart.
    pub vertices: Vec<Vector3<f64>>,
    /// Counterclockwise from outside.
    pub faces: Vec<[u32; 3]>,
    pub normals: Vec<Vector3<f64>>,
    /// False if it reached its most vertices first.
    pub is_whole: bool,
}

struct Face {
    corners: [u32; 3],
    /// Twice its area along its normal, on the grid.
    area: [i128; 3],
    normal: Vector3<f64>,
    farthest: Vector3<f64>,
    gap: f64,
}

type Farthest<'a> = &'a dyn Fn(Vector3<f64>) -> Result<Vector3<f64>>;

struct Growth<'a> {
    farthest: Farthest<'a>,
    bounds: Aabb,
    vertices: Vec<Vector3<f64>>,
}

pub(super) fn flat() -> Error {
    let cause =
        "it is empty or flat; its least width must be a thousandth of its greatest, or more";
    Error::invalid_input("the shape", cause)
}

impl Growth<'_> {
    /// Of equally far points, the slight turn picks a corner.
    fn farthest(&self, direction: Vector3<f64>) -> Result<Vector3<f64>> {
        (self.farthest)((direction + Vector3::new(0.53e-10, 0.29e-10, 0.79e-10)).normalize())
    }

    fn on_grid(&self, point: Vector3<f64>) -> [i128; 3] {
        let steps = (point - self.bounds.min()) * (GRID / self.bounds.size().max());
        steps.data.0[0].map(|step| step.round().clamp(-2.0 * GRID, 2.0 * GRID) as i128)
    }

    fn face(&self, corners: [u32; 3]) -> Result<Face> {
        let [a, b, c] = corners.map(|corner| self.on_grid(self.vertices[corner as usize]));
        let [u, v] = [b, c].map(|end| [0, 1, 2].map(|k| end[k] - a[k]));
        let area = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
        let normal =
            Vector3::from(area.map(|part| part as f64)).try_normalize(0.0).ok_or_else(flat)?;
        let farthest = self.farthest(normal)?;
        let mut face = Face { corners, area, normal, farthest, gap: 0.0 };
        if self.is_beyond(&face, self.on_grid(farthest)) {
            face.gap = normal.dot(&(farthest - self.vertices[corners[0] as usize]));
        }
        Ok(face)
    }

    fn is_beyond(&self, face: &Face, point: [i128; 3]) -> bool {
        let corner = self.on_grid(self.vertices[face.corners[0] as usize]);
        (0..3).map(|k| face.area[k] * (point[k] - corner[k])).sum::<i128>() > 0
    }

    /// The first four vertices, with the first three counterclockwise from outside.
    fn seed(&mut self) -> Result<()> {
        let (size, axis) = (self.bounds.size().max(), Vector3::ith(self.bounds.size().imax(), 1.0));
        let (a, b) = (self.farthest(-axis)?, self.farthest(axis)?);
        let farthest_of = |directions: &[Vector3<f64>]| {
            let mut best = (THINNEST * size, None);
            for &direction in directions {
                let point = self.farthest(direction)?;
                if direction.dot(&(point - a)) > best.0 {
                    best = (direction.dot(&(point - a)), Some(point));
                }
            }
            best.1.ok_or_else(flat)
        };
        let along = (b - a).try_normalize(0.0).ok_or_else(flat)?;
        let (u, v) = (perpendicular(along), along.cross(&perpendicular(along)));
        let c = farthest_of(&[u, -u, v, -v])?;
        let normal = along.cross(&(c - a)).normalize();
        let d = farthest_of(&[normal, -normal])?;
        self.vertices =
            if normal.dot(&(d - a)) < 0.0 { vec![a, b, c, d] } else { vec![b, a, c, d] };
        Ok(())
    }
}

impl Hull {
    /// It stops at `most` vertices, or when no point is `tolerance` sizes beyond it.
    pub(super) fn grow(farthest: Farthest<'_>, most: usize, tolerance: f64) -> Result<Self> {
        let ends = (0..6).map(|end| farthest(Vector3::ith(end / 2, [1.0, -1.0][end % 2])));
        let bounds = Aabb::around(ends.collect::<Result<Vec<_>>>()?);
        if !(1e-30..1e30).contains(&bounds.size().max()) {
            return Err(flat());
        }
        let mut growth = Growth { farthest, bounds, vertices: Vec::new() };
        growth.seed()?;
        let first =
            [[0, 1, 2], [1, 0, 3], [2, 1, 3], [0, 2, 3]].map(|corners| growth.face(corners));
        let mut faces = first.into_iter().collect::<Result<Vec<_>>>()?;
        let is_whole = loop {
            let widest = faces.iter().max_by(|a, b| a.gap.total_cmp(&b.gap)).ok_or_else(flat)?;
            let is_whole = widest.gap <= tolerance * bounds.size().max();
            if is_whole || growth.vertices.len() >= most {
                break is_whole;
            }
            let (new, point) = (growth.vertices.len() as u32, growth.on_grid(widest.farthest));
            growth.vertices.push(widest.farthest);
            let mut edges = Vec::new();
            faces.retain(|face| {
                let ([a, b, c], is_seen) = (face.corners, growth.is_beyond(face, point));
                edges.extend([[a, b], [b, c], [c, a]].into_iter().filter(|_| is_seen));
                !is_seen
            });
            edges.sort_unstable();
            for &[a, b] in edges.iter().filter(|&&[a, b]| edges.binary_search(&[b, a]).is_err()) {
                faces.push(growth.face([a, b, new])?);
            }
        };
        Ok(Self::compacted(&growth.vertices, &faces, is_whole))
    }

    /// Drops the vertices that later ones have covered.
    fn compacted(vertices: &[Vector3<f64>], faces: &[Face], is_whole: bool) -> Self {
        let mut used: Vec<u32> = faces.iter().flat_map(|face| face.corners).collect();
        used.sort_unstable();
        used.dedup();
        let place = |corner: u32| used.partition_point(|&each| each < corner) as u32;
        Self {
            vertices: used.iter().map(|&corner| vertices[corner as usize]).collect(),
            faces: faces.iter().map(|face| face.corners.map(place)).collect(),
            normals: faces.iter().map(|face| face.normal).collect(),
            is_whole,
        }
    }

    /// That of finite `points`.
    pub(super) fn around(points: &[Vector3<f64>], most: usize) -> Result<Self> {
        let first = *points.first().ok_or_else(flat)?;
        let tree = Bvh::new((0..).zip(points.iter().map(|&point| Aabb::new(point, point))));
        let samples = || (0..points.len() as u32).step_by(points.len().div_ceil(256));
        let farthest = |direction: Vector3<f64>| {
            let best = Cell::new((0.0, first));
            let offer = |index: u32| {
                let point = points[index as usize];
                if direction.dot(&(point - first)) > best.get().0 {
                    best.set((direction.dot(&(point - first)), point));
                }
            };
            let could_beat = |bounds: &Aabb| {
                let ends =
                    [bounds.min(), bounds.max()].map(|end| (end - first).component_mul(&direction));
                ends[0].sup(&ends[1]).sum() > best.get().0
            };
            samples().for_each(offer);
            tree.search(could_beat, offer);
            Ok(best.get().1)
        };
        Self::grow(&farthest, most, EXACT)
    }

    pub(super) fn triangle(&self, face: usize) -> [Vector3<f64>; 3] {
        self.faces[face].map(|corner| self.vertices[corner as usize])
    }

    /// Each edge once: its ends, the face that runs from the first to the second, and the other.
    pub(super) fn edges(&self) -> Vec<([u32; 2], [usize; 2])> {
        let sides = self.faces.iter().enumerate();
        let sides =
            sides.flat_map(|(face, &[a, b, c])| [([a, b], face), ([b, c], face), ([c, a], face)]);
        let mut sides: Vec<_> = sides.collect();
        sides.sort_unstable_by_key(|&([a, b], _)| (a.min(b), a.max(b), a));
        sides.chunks_exact(2).map(|pair| (pair[0].0, [pair[0].1, pair[1].1])).collect()
    }
}
