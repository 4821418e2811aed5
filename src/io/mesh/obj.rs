//! Wavefront OBJ: the vertices and faces of all its objects.

use super::no_triangles;
use super::polygon::add_polygon;
use crate::geometry::TriMesh;
use crate::io::text::{self, integer, quoted, vector};
use crate::{Error, Result};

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
                let corners = corners.iter().map(|word| index(line, word, vertices.len()));
                add_polygon(corners.collect::<Result<_>>()?, &vertices, &mut faces)
                    .map_err(|cause| Error::at_line(line, cause))?;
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
