//! A core with flat faces.
//!
//! Its crown takes `Σ wᵢ xᵢ² / 2` off the height of each point `x`. So the highest point solves a
//! small quadratic programme, and does not depend on how a face is divided.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};
use smallvec::{SmallVec, smallvec};

use super::core::{CROWN, Reach};
use super::hull::Hull;

/// The climb to the highest vertex starts from the highest of this many.
const STARTS: usize = 24;
/// A walk over the faces ends after this many vertices. Only round-off could make it longer.
const LONGEST_WALK: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Polytope {
    pub hull: Hull,
    pub half_lengths: Vector3<f64>,
    /// The `w` of the crown.
    curvatures: Vector3<f64>,
    /// Gives back what the crown takes from the middle of a face.
    lift: f64,
    /// For each vertex, each face around it and the next vertex of that.
    fans: Vec<SmallVec<[(u32, u32); 6]>>,
    /// The solid angle of each vertex's normals. Weighted so, a face counts the same with any
    /// number of corners.
    sharpness: Vec<f64>,
}

impl Polytope {
    /// The hull must lie along its principal axes, about its centre.
    pub(super) fn new(hull: Hull) -> Self {
        let half_lengths =
            hull.vertices.iter().fold(Vector3::zeros(), |all, one| one.abs().sup(&all));
        let mut fans = vec![SmallVec::new(); hull.vertices.len()];
        let mut sharpness = vec![TAU; hull.vertices.len()];
        for (face, corners) in hull.faces.iter().enumerate() {
            let points = hull.triangle(face);
            for [at, next, last] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
                let [u, v] = [next, last].map(|end| points[end] - points[at]);
                fans[corners[at] as usize].push((face as u32, corners[next]));
                sharpness[corners[at] as usize] -= u.cross(&v).norm().atan2(u.dot(&v));
            }
        }
        let (curvatures, lift) =
            (half_lengths.map(|half| CROWN / half), 0.5 * CROWN * half_lengths.min());
        Self { hull, half_lengths, curvatures, lift, fans, sharpness }
    }

    #[inline(always)]
    fn vertex(&self, index: u32) -> Vector3<f64> {
        self.hull.vertices[index as usize]
    }

    #[inline(always)]
    fn neighbors(&self, index: u32) -> impl Iterator<Item = u32> {
        self.fans[index as usize].iter().map(|&(_, next)| next)
    }

    /// The highest vertex without the crown, after its height.
    #[inline]
    fn top(&self, direction: Vector3<f64>) -> (f64, u32) {
        let higher = |best: (f64, u32), index: u32| {
            let height = direction.dot(&self.vertex(index));
            if height > best.0 { (height, index) } else { best }
        };
        let count = self.hull.vertices.len();
        let mut best = (0..count.min(STARTS) as u32).fold((f64::NEG_INFINITY, 0), higher);
        let mut before = if count > STARTS { u32::MAX } else { best.1 };
        while best.1 != before {
            before = best.1;
            best = self.neighbors(before).fold(best, higher);
        }
        best
    }

    #[inline(never)]
    pub(super) fn height_bound(&self, direction: Vector3<f64>) -> f64 {
        self.top(direction).0 + self.lift
    }

    /// The gradient of the crowned height at a point.
    #[inline(always)]
    fn slope(&self, direction: Vector3<f64>, point: Vector3<f64>) -> Vector3<f64> {
        direction - self.curvatures.component_mul(&point)
    }

    #[inline(always)]
    fn at(&self, direction: Vector3<f64>, point: Vector3<f64>) -> Reach {
        let height = 0.5 * (direction + self.slope(direction, point)).dot(&point);
        Reach::corner(height + self.lift, point)
    }

    #[inline(never)]
    pub(super) fn reach(&self, direction: Vector3<f64>) -> Reach {
        let mut ends = [self.top(direction).1; 2];
        let mut best = self.at(direction, self.vertex(ends[0]));
        let mut visited = SmallVec::<[u32; 8]>::new();
        while let Some(&pivot) = ends.iter().find(|end| !visited.contains(end))
            && visited.len() < LONGEST_WALK
        {
            visited.push(pivot);
            let from = self.vertex(pivot);
            let slope = self.slope(direction, from);
            let rises = |next: u32| slope.dot(&(self.vertex(next) - from)) > 0.0;
            if !self.neighbors(pivot).any(rises) {
                return self.at(direction, from);
            }
            for &(face, next) in &self.fans[pivot as usize] {
                if let Some(reach) = self.within_face(direction, face as usize) {
                    return reach;
                }
                let last = self.hull.faces[face as usize].iter().sum::<u32>() - pivot - next;
                for edge in [[pivot, next], [next, last]] {
                    let (reach, its_ends) = self.on_edge(direction, edge);
                    if reach.height > best.height {
                        (best, ends) = (reach, its_ends);
                    }
                }
            }
        }
        best
    }

    /// The highest point of an edge, and the vertices that it lies between.
    #[inline(always)]
    fn on_edge(&self, direction: Vector3<f64>, [a, b]: [u32; 2]) -> (Reach, [u32; 2]) {
        let (from, edge) = (self.vertex(a), self.vertex(b) - self.vertex(a));
        let rise = self.slope(direction, from).dot(&edge);
        let fall = self.curvatures.component_mul(&edge).dot(&edge);
        if rise <= 0.0 || rise >= fall {
            let end = if rise <= 0.0 { a } else { b };
            return (self.at(direction, self.vertex(end)), [end; 2]);
        }
        let bend = edge * edge.transpose() / fall;
        (Reach { bend, ..self.at(direction, from + edge * (rise / fall)) }, [a, b])
    }

    /// The highest point of a face's plane, if it is in that face.
    #[inline(always)]
    fn within_face(&self, direction: Vector3<f64>, face: usize) -> Option<Reach> {
        if direction.dot(&self.hull.normals[face]) < 0.9 {
            return None;
        }
        let [a, b, c] = self.hull.triangle(face);
        let (u, v, slope) = (b - a, c - a, self.slope(direction, a));
        let (bent_u, bent_v) =
            (self.curvatures.component_mul(&u), self.curvatures.component_mul(&v));
        let (uu, uv, vv) = (bent_u.dot(&u), bent_u.dot(&v), bent_v.dot(&v));
        let determinant = uu * vv - uv * uv;
        let duals = [(u * vv - v * uv) / determinant, (v * uu - u * uv) / determinant];
        let [s, t] = duals.map(|dual| dual.dot(&slope));
        (determinant > 1e-12 * uu * vv && s.min(t).min(1.0 - s - t) >= -1e-9).then(|| Reach {
            bend: u * duals[0].transpose() + v * duals[1].transpose(),
            ..self.at(direction, a + u * s + v * t)
        })
    }

    /// From the vertices that are nearly the highest, each weighted by how nearly.
    #[inline(never)]
    pub(super) fn spread(&self, direction: Vector3<f64>) -> Option<Matrix3<f64>> {
        let ((highest, top), band) = (self.top(direction), 2.0 * CROWN * self.half_lengths.max());
        let nearness = |index: u32| 1.0 - (highest - direction.dot(&self.vertex(index))) / band;
        let mut near: SmallVec<[u32; 32]> = smallvec![top];
        let (mut total, mut first, mut second) = (0.0, Vector3::zeros(), Matrix3::zeros());
        let mut done = 0;
        while let Some(&index) = near.get(done) {
            let weight = nearness(index) * self.sharpness[index as usize].max(1e-12);
            let offset = self.vertex(index) - self.vertex(top);
            (total, first) = (total + weight, first + offset * weight);
            second += offset * offset.transpose() * weight;
            for next in self.neighbors(index) {
                if nearness(next) > 0.0 && !near.contains(&next) {
                    near.push(next);
                }
            }
            done += 1;
        }
        // An even load on a face has a third of the variance of its corners.
        (done > 1).then(|| (second - first * first.transpose() / total) / (3.0 * total))
    }
}
