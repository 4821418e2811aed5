//! Wavefront OBJ: the vertices and faces of all its objects.

use nalgebra::{Vector2, Vector3};

use super::no_triangles;
use crate::error::at_most;
use crate::geometry::TriMesh;
use crate::io::text::{self, integer, on_line, quoted, vector};
use crate::{Error, Result};

/// Cutting a concave face takes up to the cube of this.
const MAX_CORNERS: usize = 1024;

/// Statements that do not change the surface.
const PASSED_OVER: &str = "vn vt vp g o s l p mg usemtl mtllib usemap maplib bevel c_interp d_interp lod shadow_obj trace_obj";

pub(super) fn parse(text: &str) -> Result<TriMesh> {
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    let mut words = Vec::new();
    let mut last_line = 1;
    for (line, content) in text::lines(text) {
        last_line = line;
        let content = text::split_comment(content).0;
        let continued = content.strip_suffix('\\');
        words.extend(continued.unwrap_or(content).split_whitespace());
        if continued.is_some() {
            continue;
        }
        match words[..] {
            // A weight or a color may follow the coordinates.
            ["v", ref numbers @ ..] => {
                vertices.push(vector(line, "a coordinate", numbers.iter().copied())?)
            }
            ["f", ref corners @ ..] => {
                on_line(line, at_most("the number of corners", corners.len(), MAX_CORNERS))?;
                let corners = corners.iter().map(|word| index(line, word, vertices.len()));
                triangulate(line, corners.collect::<Result<_>>()?, &vertices, &mut faces)?;
                at_most("the number of triangles", faces.len(), TriMesh::MAX_TRIANGLES)?;
            }
            [word, ..] if !PASSED_OVER.split(' ').any(|known| known == word) => {
                let cause = format!(
                    "not supported: the OBJ statement {}; only polygons are read",
                    quoted(word)
                );
                return Err(Error::at_line(line, cause));
            }
            _ => {}
        }
        words.clear();
    }
    if !words.is_empty() {
        return Err(Error::at_line(last_line, "the file is cut short after a \\"));
    }
    if faces.is_empty() { Err(no_triangles(last_line)) } else { TriMesh::new(vertices, faces) }
}

/// The vertex of `7`, `7/2/3` or `7//3`, counted from 1, or backward from -1.
fn index(line: usize, corner: &str, vertex_count: usize) -> Result<u32> {
    let number: i32 = integer(line, "a vertex number", corner.split('/').next().unwrap_or(corner))?;
    let index = i64::from(number) + if number < 0 { vertex_count as i64 } else { -1 };
    u32::try_from(index).ok().filter(|&index| (index as usize) < vertex_count).ok_or_else(|| {
        Error::at_line(
            line,
            format!("a face names vertex {number}, but {vertex_count} come before it"),
        )
    })
}

/// Cuts ears off the polygon, so that a concave one gains no surface.
fn triangulate(
    line: usize,
    mut corners: Vec<u32>,
    vertices: &[Vector3<f64>],
    faces: &mut Vec<[u32; 3]>,
) -> Result<()> {
    if corners.len() < 3 {
        return Err(Error::at_line(
            line,
            format!("a face has {} corners, but needs three", corners.len()),
        ));
    }
    let offset = |corner: u32| vertices[corner as usize] - vertices[corners[0] as usize];
    let normal: Vector3<f64> =
        corners.windows(2).map(|edge| offset(edge[0]).cross(&offset(edge[1]))).sum();
    // Seen along the normal's largest component, from the side where the corners run anticlockwise.
    let axis = normal.iamax();
    let flatten = |&corner: &u32| {
        let point = offset(corner);
        Vector2::new(point[(axis + 1) % 3], point[(axis + 2) % 3] * normal[axis].signum())
    };
    let mut points: Vec<_> = corners.iter().map(flatten).collect();
    let mut tip = 1;
    while corners.len() > 3 {
        let count = corners.len();
        let ear = (tip..tip + count).map(|tip| tip % count).find(|&tip| is_ear(&points, tip));
        tip = ear.ok_or_else(|| Error::at_line(line, "a face crosses itself"))?;
        faces.push(around(&corners, tip));
        corners.remove(tip);
        points.remove(tip);
    }
    faces.push(around(&corners, 1));
    Ok(())
}

fn around<T: Copy>(ring: &[T], middle: usize) -> [T; 3] {
    [ring.len() - 1, 0, 1].map(|step| ring[(middle + step) % ring.len()])
}

fn is_ear(points: &[Vector2<f64>], tip: usize) -> bool {
    let [a, b, c] = around(points, tip);
    let turn = |from: Vector2<f64>, to: Vector2<f64>, point: Vector2<f64>| {
        (to - from).perp(&(point - from))
    };
    let blocks = |&point: &Vector2<f64>| {
        ![a, b, c].contains(&point)
            && [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| turn(from, to, point) >= 0.0)
    };
    let area = turn(a, b, c);
    area == 0.0 || area > 0.0 && !points.iter().any(blocks)
}
