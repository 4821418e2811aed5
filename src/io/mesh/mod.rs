//! Triangle meshes: STL, OBJ, PLY, VTK, and tables of nine numbers a triangle.

mod cells;
mod obj;
mod ply;
mod polygon;
mod stl_ascii;
mod stl_binary;

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use nalgebra::Vector3;

pub use stl_binary::{save_stl, write_stl};

use super::binary::Cursor;
use super::{source, table, text, vtk};
use crate::error::{at_most, positive};
use crate::geometry::TriMesh;
use crate::{Error, Result};

type Triangle = [Vector3<f64>; 3];

/// Reads a mesh from STL, PLY or VTK, as text or binary, from OBJ, or from a table of nine numbers a triangle.
///
/// The format is told from the content. `length_unit` is the file's unit in m: 0.001 for a drawing
/// in mm. A table whose header states its units is converted by those instead. Corners at the same
/// point become one vertex, except in OBJ, PLY and VTK, which keep their own.
///
/// ```
/// let obj = "v 0 0 0\nv 500 0 0\nv 500 500 0\nv 0 500 0\nf 1 2 3 4\n";
/// let plate = grainfall::io::read_mesh(obj.as_bytes(), 0.001)?;
/// assert_eq!(plate.faces().len(), 2);
/// assert_eq!(plate.bounds().size().x, 0.5);
/// # Ok::<(), grainfall::Error>(())
/// ```
pub fn read_mesh(reader: impl Read, length_unit: f64) -> Result<TriMesh> {
    positive("the length unit", length_unit)?;
    parse(source::read_all(reader)?, length_unit)
}

fn parse(mut bytes: Vec<u8>, length_unit: f64) -> Result<TriMesh> {
    let binary = |bytes: &[u8]| weld(&stl_binary::parse(bytes)?)?.scaled(length_unit);
    // The size decides, not the first word: many binary files start with "solid" too.
    if stl_binary::has_exact_size(&bytes) {
        return binary(&bytes);
    }
    text::refuse_archive(&bytes)?;
    refuse_cad(&bytes)?;
    let listed = |bytes: &[u8]| {
        let ply = ply::is_ply(bytes).then(|| ply::parse(bytes));
        ply.or_else(|| vtk::is_vtk(bytes).then(|| cells::parse(bytes)))
    };
    if let Some(mesh) = listed(&bytes) {
        return mesh?.scaled(length_unit);
    }
    let text = match text::decode(&mut bytes) {
        Ok(text) => text,
        Err(error) if stl_binary::count_is_text(&bytes) => return Err(error),
        Err(_) => return binary(&bytes),
    };
    // An editor may have saved them as UTF-16.
    if let Some(mesh) = listed(text.as_bytes()) {
        return mesh?.scaled(length_unit);
    }
    let mut keywords = text::lines(&text).filter_map(|(_, line)| line.split_whitespace().next());
    let is_stl = |word: &str| ["solid", "facet"].iter().any(|key| word.eq_ignore_ascii_case(key));
    let keyword = keywords.find(|&word| is_stl(word) || word == "v" || word == "f");
    drop(keywords);
    match keyword {
        Some("v" | "f") => obj::parse(&text)?.scaled(length_unit),
        Some(_) => weld(&stl_ascii::parse(&text)?)?.scaled(length_unit),
        None => weld(&table::parse_triangles(text, length_unit)?),
    }
}

/// [`read_mesh`] from a path.
pub fn load_mesh(path: impl AsRef<Path>, length_unit: f64) -> Result<TriMesh> {
    source::load(path.as_ref(), |file| read_mesh(file, length_unit))
}

/// Names the formats of curved surfaces, which a CAD program must cut into triangles.
fn refuse_cad(bytes: &[u8]) -> Result<()> {
    let first = Cursor::new(&bytes[..bytes.len().min(256)]).statement().unwrap_or_default();
    let format = match first.as_bytes().get(72..) {
        _ if first.starts_with("ISO-10303") => "a STEP",
        Some(b"S      1" | b"S0000001") => "an IGES",
        _ => return Ok(()),
    };
    Err(Error::at_line(
        1,
        format!(
            "this is {format} file, which holds no triangles: export it as STL from the CAD program"
        ),
    ))
}

/// Names a file of surfaces that was passed in place of particles.
pub(super) fn refuse_meshes(bytes: &[u8]) -> Result<()> {
    refuse_cad(bytes)?;
    if ply::is_ply(bytes) {
        Err(Error::at_line(1, "this is a PLY file: read it as a mesh"))
    } else {
        Ok(())
    }
}

/// Joins equal corners, numbering the vertices as they first appear.
fn weld(triangles: &[Triangle]) -> Result<TriMesh> {
    at_most("the number of triangles", triangles.len(), TriMesh::MAX_TRIANGLES)?;
    let mut vertices = Vec::new();
    let mut indices = HashMap::with_capacity(triangles.len() / 2);
    let mut index_of = |corner: Vector3<f64>| {
        // Adding zero turns -0.0 into 0.0.
        let key = [corner.x, corner.y, corner.z].map(|value| (value + 0.0).to_bits());
        *indices.entry(key).or_insert_with(|| {
            vertices.push(corner);
            vertices.len() as u32 - 1
        })
    };
    let faces = triangles.iter().map(|triangle| triangle.map(&mut index_of)).collect();
    TriMesh::new(vertices, faces)
}

fn no_triangles(line: usize) -> Error {
    Error::at_line(line, "the file ends without a triangle")
}
