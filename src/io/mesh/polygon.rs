//! Cuts the faces of OBJ, PLY and VTK files into triangles.

use nalgebra::{Vector2, Vector3};

use crate::error::at_most;
use crate::geometry::TriMesh;

/// Cutting a concave face takes up to the cube of this.
const MAX_CORNERS: usize = 1024;
/// Corners this near to a line, against the size of the face, lie on it: files round them.
const FLATNESS: f64 = 1e-5;

type Point = Vector2<f64>;

/// The vertex with this number, counted from 0.
pub(super) fn corner(number: f64, vertex_count: usize) -> Result<u32, String> {
    if number.fract() == 0.0 && (0.0..vertex_count as f64).contains(&number) {
        Ok(number as u32)
    } else {
        Err(format!("a face names vertex {number}, but there are {vertex_count}"))
    }
}

/// Cuts ears off the polygon, so that a concave one gains no surface. Corners along an edge stay
/// corners of triangles with an area, so that the edge still meets the next face.
pub(super) fn add_polygon(
    mut corners: Vec<u32>,
    vertices: &[Vector3<f64>],
    faces: &mut Vec<[u32; 3]>,
) -> Result<(), String> {
    if corners.len() < 3 {
        return Err(format!("a face has {} corners, but needs three", corners.len()));
    }
    at_most("the number of corners", corners.len(), MAX_CORNERS)
        .and(at_most(
            "the number of triangles",
            faces.len() + corners.len() - 2,
            TriMesh::MAX_TRIANGLES,
        ))
        .map_err(|error| error.to_string())?;
    if corners.len() > 3 {
        let mut points = flattened(&corners, vertices);
        let margin = FLATNESS * points.iter().map(Point::amax).fold(0.0, f64::max);
        let mut tip = 1;
        while corners.len() > 3 {
            let count = corners.len();
            let mut tips = (tip..tip + count).map(|tip| tip % count);
            let ear = [margin, 0.0]
                .into_iter()
                .find_map(|margin| tips.clone().find(|&tip| is_ear(&points, tip, margin)));
            let is_flat = |&tip: &usize| {
                let [a, b, c] = around(&points, tip);
                turn(a, b, c).abs() <= margin * (b - a).norm().max((c - b).norm())
            };
            tip = ear.or_else(|| tips.find(is_flat)).ok_or("a face crosses itself")?;
            faces.push(around(&corners, tip));
            corners.remove(tip);
            points.remove(tip);
        }
    }
    faces.push(around(&corners, 1));
    Ok(())
}

/// Seen along the normal's largest component, from the side where the corners run anticlockwise.
fn flattened(corners: &[u32], vertices: &[Vector3<f64>]) -> Vec<Point> {
    let offset = |corner: u32| vertices[corner as usize] - vertices[corners[0] as usize];
    let normal: Vector3<f64> =
        corners.windows(2).map(|edge| offset(edge[0]).cross(&offset(edge[1]))).sum();
    let axis = normal.iamax();
    let flatten = |&corner: &u32| {
        let point = offset(corner);
        Point::new(point[(axis + 1) % 3], point[(axis + 2) % 3] * normal[axis].signum())
    };
    corners.iter().map(flatten).collect()
}

fn around<T: Copy>(ring: &[T], middle: usize) -> [T; 3] {
    [ring.len() - 1, 0, 1].map(|step| ring[(middle + step) % ring.len()])
}

/// Twice the area, positive if `point` is left of the line.
fn turn(from: Point, to: Point, point: Point) -> f64 {
    (to - from).perp(&(point - from))
}

fn is_ear(points: &[Point], tip: usize, margin: f64) -> bool {
    let [a, b, c] = around(points, tip);
    let edges = [(a, b), (b, c), (c, a)].map(|(from, to)| (from, to, margin * (to - from).norm()));
    let depth = |edge: usize, point: Point| turn(edges[edge].0, edges[edge].1, point);
    let blocks = |at: usize| match [a, b, c].iter().position(|&corner| corner == points[at]) {
        None => (0..3).all(|edge| depth(edge, points[at]) >= -edges[edge].2),
        // The cut to a hole passes a point twice, and the other pass may lead into the ear.
        Some(corner) => around(points, at).iter().any(|&end| {
            [corner, (corner + 2) % 3].iter().all(|&edge| depth(edge, end) > edges[edge].2)
        }),
    };
    let is_own = |at: usize| (at + points.len() + 1 - tip) % points.len() < 3;
    edges.iter().all(|edge| turn(a, b, c) > edge.2)
        && !(0..points.len()).any(|at| !is_own(at) && blocks(at))
}
