//! The surface cells of a VTK file.

use nalgebra::Vector3;

use super::polygon::{add_polygon, corner};
use crate::geometry::TriMesh;
use crate::io::vtk::{self, Cells, shape};
use crate::{Error, Result};

pub(super) fn parse(bytes: &[u8]) -> Result<TriMesh> {
    let dataset = vtk::parse(bytes)?;
    let vertices: Vec<Vector3<f64>> =
        dataset.points.as_chunks().0.iter().map(|&point| point.into()).collect();
    let refuse = |cause: String| Error::at_line(1, cause);
    if let Some(point) = dataset.points.iter().position(|coordinate| !coordinate.is_finite()) {
        return Err(refuse(format!("point {} is not finite", point / 3)));
    }
    let mut faces = Vec::new();
    for cells in &dataset.cells {
        if cells.shapes.len() != cells.ends.len() {
            return Err(refuse("the cells and their types differ in number".into()));
        }
        for cell in 0..cells.ends.len() {
            add_cell(cells, cell, &vertices, &mut faces)
                .map_err(|cause| refuse(format!("cell {cell}: {cause}")))?;
        }
    }
    if faces.is_empty() {
        Err(refuse("the file has no triangles or polygons".into()))
    } else {
        TriMesh::new(vertices, faces)
    }
}

fn add_cell(
    cells: &Cells,
    cell: usize,
    vertices: &[Vector3<f64>],
    faces: &mut Vec<[u32; 3]>,
) -> Result<(), String> {
    let start = cell.checked_sub(1).map_or(0.0, |before| cells.ends[before]);
    let numbers = cells
        .corners
        .get(start as usize..cells.ends[cell] as usize)
        .ok_or("its points are not in the file")?;
    let corners = numbers
        .iter()
        .map(|&number| corner(number, vertices.len()))
        .collect::<Result<Vec<_>, _>>()?;
    match (cells.shapes[cell] as u8, &corners[..]) {
        (..=shape::POLY_LINE, _) => {}
        (shape::TRIANGLE | shape::POLYGON | shape::QUAD, _) => {
            add_polygon(corners, vertices, faces)?
        }
        (shape::PIXEL, &[a, b, c, d]) => faces.extend([[a, b, d], [a, d, c]]),
        (shape::STRIP, _) => {
            // Every other triangle runs backward, and a repeated point only turns the strip.
            let triangles = corners
                .windows(3)
                .enumerate()
                .map(|(k, strip)| [strip[k % 2], strip[1 - k % 2], strip[2]]);
            faces.extend(triangles.filter(|[a, b, c]| a != b && b != c && a != c));
        }
        (other, _) => {
            return Err(format!(
                "not supported: the cell type {other}; extract the surface, as linear cells"
            ));
        }
    }
    Ok(())
}
