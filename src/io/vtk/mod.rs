//! Reads VTK's polygonal data and unstructured grids, in the legacy format and in XML.

mod legacy;
mod xml;

use crate::Result;

pub(super) struct Array {
    pub name: String,
    pub components: usize,
    pub values: Vec<f64>,
}

/// VTK's numbers for the shapes of cells.
pub(super) mod shape {
    /// This and the ones before it have no area.
    pub const POLY_LINE: u8 = 4;
    pub const TRIANGLE: u8 = 5;
    pub const STRIP: u8 = 6;
    pub const POLYGON: u8 = 7;
    pub const PIXEL: u8 = 8;
    pub const QUAD: u8 = 9;
}

/// Cells as the file lists them. Nothing about them is checked.
#[derive(Default)]
pub(super) struct Cells {
    /// The points of each cell in turn.
    pub corners: Vec<f64>,
    /// Where each cell's points end.
    pub ends: Vec<f64>,
    pub shapes: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Dataset {
    /// Three numbers a point.
    pub points: Vec<f64>,
    /// Each has a tuple for every point.
    pub point_data: Vec<Array>,
    pub cells: Vec<Cells>,
    pub time: Option<f64>,
}

/// The start of the file, in which its kind is named.
fn top(bytes: &[u8]) -> String {
    let top = String::from_utf8_lossy(&bytes[..bytes.len().min(512)]);
    top.trim_start_matches('\u{feff}').trim_start().to_lowercase()
}

fn is_legacy(bytes: &[u8]) -> bool {
    top(bytes).starts_with("# vtk datafile")
}

pub(super) fn is_vtk(bytes: &[u8]) -> bool {
    is_legacy(bytes) || top(bytes).starts_with('<') && top(bytes).contains("<vtkfile")
}

pub(super) fn is_collection(bytes: &[u8]) -> bool {
    is_vtk(bytes) && top(bytes).contains("type=\"collection\"")
}

pub(super) fn parse(bytes: &[u8]) -> Result<Dataset> {
    if is_legacy(bytes) { legacy::parse(bytes) } else { xml::parse(bytes) }
}
