//! VTK's XML format for unstructured grids, with binary arrays in base64.

use std::io::{self, Write};

use super::columns::{Column, Values};

/// A shape of cell, with VTK's number for it.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    Vertex = 1,
    Line = 3,
    Triangle = 5,
}

impl Cell {
    fn corners(self) -> usize {
        match self {
            Self::Vertex => 1,
            Self::Line => 2,
            Self::Triangle => 3,
        }
    }
}

/// Cells of one shape.
pub(super) struct Grid {
    pub cell: Cell,
    /// Three numbers a point.
    pub points: Values,
    /// The points of each cell in turn.
    pub corners: Vec<i64>,
    pub point_data: Vec<Column>,
    pub cell_data: Vec<Column>,
}

impl Grid {
    /// Cells that share no points.
    pub fn apart(cell: Cell, points: Values) -> Self {
        let corners = (0..points.len() as i64 / 3).collect();
        Self { cell, points, corners, point_data: Vec::new(), cell_data: Vec::new() }
    }

    /// A grid with the same arrays and no cells.
    pub fn emptied(&self) -> Self {
        Self {
            point_data: self.point_data.iter().map(Column::emptied).collect(),
            cell_data: self.cell_data.iter().map(Column::emptied).collect(),
            ..Self::apart(self.cell, self.points.emptied())
        }
    }

    /// Writes the file. ParaView reads `time` from one that is opened without its series.
    pub fn write(&self, out: &mut impl Write, time: Option<f64>) -> io::Result<()> {
        let (points, cells) = (self.points.len() / 3, self.corners.len() / self.cell.corners());
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        let form = r#"version="1.0" byte_order="LittleEndian" header_type="UInt64""#;
        writeln!(out, "<VTKFile type=\"UnstructuredGrid\" {form}>\n<UnstructuredGrid>")?;
        if let Some(time) = time {
            writeln!(out, "<FieldData>")?;
            write_values(out, "TimeValue", 1, &Values::Double(vec![time]))?;
            writeln!(out, "</FieldData>")?;
        }
        writeln!(out, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#)?;
        for (tag, columns) in [("PointData", &self.point_data), ("CellData", &self.cell_data)] {
            writeln!(out, "<{tag}>")?;
            for column in columns {
                write_values(out, &column.name, column.headings.len(), &column.values)?;
            }
            writeln!(out, "</{tag}>")?;
        }
        writeln!(out, "<Points>")?;
        write_values(out, "position", 3, &self.points)?;
        writeln!(out, "</Points>\n<Cells>")?;
        let corners = self.corners.iter().map(|corner| corner.to_le_bytes());
        write_array(out, "Int64", "connectivity", 1, corners)?;
        let ends = (1..cells + 1).map(|cell| ((cell * self.cell.corners()) as i64).to_le_bytes());
        write_array(out, "Int64", "offsets", 1, ends)?;
        write_array(out, "UInt8", "types", 1, std::iter::repeat_n([self.cell as u8], cells))?;
        writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }
}

fn write_values(out: &mut impl Write, name: &str, width: usize, values: &Values) -> io::Result<()> {
    match values {
        Values::Whole(all) => {
            write_array(out, "Int64", name, width, all.iter().map(|x| x.to_le_bytes()))
        }
        Values::Single(all) => {
            write_array(out, "Float32", name, width, all.iter().map(|x| x.to_le_bytes()))
        }
        Values::Double(all) => {
            write_array(out, "Float64", name, width, all.iter().map(|x| x.to_le_bytes()))
        }
    }
}

/// An array is its length in bytes and then the bytes, encoded together.
fn write_array<const N: usize>(
    out: &mut impl Write,
    kind: &str,
    name: &str,
    width: usize,
    numbers: impl ExactSizeIterator<Item = [u8; N]>,
) -> io::Result<()> {
    let (name, count) = (escaped(name), numbers.len());
    let shape = format!(r#"NumberOfComponents="{width}" NumberOfTuples="{}""#, count / width);
    write!(out, r#"<DataArray type="{kind}" Name="{name}" {shape} format="binary">"#)?;
    let mut bytes = Vec::with_capacity(8 + count * N);
    bytes.extend(((count * N) as u64).to_le_bytes());
    numbers.for_each(|number| bytes.extend_from_slice(&number));
    out.write_all(base64(&bytes).as_flattened())?;
    writeln!(out, "</DataArray>")
}

fn base64(bytes: &[u8]) -> Vec<[u8; 4]> {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let encode = |group: &[u8]| {
        let byte = |k: usize| usize::from(group.get(k).copied().unwrap_or(0));
        let bits = byte(0) << 16 | byte(1) << 8 | byte(2);
        let digit =
            |k: usize| if k > group.len() { b'=' } else { DIGITS[bits >> (18 - 6 * k) & 63] };
        [digit(0), digit(1), digit(2), digit(3)]
    };
    bytes.chunks(3).map(encode).collect()
}

fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    entities.into_iter().fold(text.into(), |text, (sign, entity)| text.replace(sign, entity))
}
