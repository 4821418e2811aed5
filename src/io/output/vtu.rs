//! VTK's XML format for unstructured grids, with binary arrays in base64.
//!
//! The format keeps each array whole, and a row has numbers for all of them. Their sizes are known
//! beforehand, so each gets its stretch of the file, and one pass over the rows fills them all.

use std::io::{self, Seek, SeekFrom, Write};

use super::columns::{Column, Kind, Label, Number, Role, Table};
use crate::{Error, Result};

/// How many bytes an array gathers before they are written.
const BATCH: usize = 3 << 14;

/// A shape of cell, with VTK's number for it.
#[derive(Clone, Copy, PartialEq)]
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
pub(super) struct Grid<'a> {
    pub cell: Cell,
    pub cells: Table<'a>,
    /// The points, if cells share them. Otherwise each cell's row holds its own.
    pub points: Table<'a>,
}

pub(super) trait Output: Write + Seek {}

impl<T: Write + Seek> Output for T {}

impl<'a> Grid<'a> {
    /// Cells that share no points.
    pub fn apart(cell: Cell, cells: Table<'a>) -> Self {
        Self { cell, cells, points: Table::new(Vec::<Column<()>>::new(), 0, std::iter::empty()) }
    }

    /// A grid with the same arrays and no cells.
    pub fn emptied(&self) -> Grid<'static> {
        Grid { cell: self.cell, cells: self.cells.emptied(), points: self.points.emptied() }
    }

    /// Writes the file. ParaView reads `time` from one that is opened without its series.
    pub fn write(self, out: &mut dyn Output, time: Option<f64>) -> Result<()> {
        let (cells, corners) = (self.cells.len, self.cell.corners());
        let shares_points = !self.points.labels.is_empty();
        let points = if shares_points { self.points.len } else { cells * corners };
        let mut plan = Plan::default();
        plan.text("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        let form = r#"version="1.0" byte_order="LittleEndian" header_type="UInt64""#;
        plan.text(&format!("<VTKFile type=\"UnstructuredGrid\" {form}>\n<UnstructuredGrid>\n"));
        if let Some(time) = time {
            plan.text("<FieldData>\n");
            let array = plan.array(FLOAT64, "TimeValue", 1, 1);
            plan.arrays[array].push(Number::Double(time));
            plan.text("</FieldData>\n");
        }
        plan.text(&format!("<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">\n"));

        // For each table, the array of each of its columns.
        let tables = [self.cells, self.points];
        let mut targets = tables.each_ref().map(|table| vec![0; table.labels.len()]);
        for tag in ["PointData", "CellData", "Points", "Cells"] {
            plan.text(&format!("<{tag}>\n"));
            for (table, targets) in tables.iter().zip(&mut targets) {
                for (label, target) in table.labels.iter().zip(targets) {
                    let (section, components) = placement(label, self.cell);
                    if section == tag {
                        let count = table.len * label.headings.len();
                        *target = plan.array(type_of(label.kind), &label.name, components, count);
                    }
                }
            }
            if tag != "Cells" {
                plan.text(&format!("</{tag}>\n"));
            }
        }
        let own_corners = (!shares_points).then(|| plan.array(INT64, "connectivity", 1, points));
        let ends = plan.array(INT64, "offsets", 1, cells);
        let shapes = plan.array(("UInt8", 1), "types", 1, cells);
        plan.text("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");

        for (table, targets) in tables.into_iter().zip(targets) {
            plan.fill(out, table, &targets)?;
        }
        for cell in 0..cells {
            if let Some(array) = own_corners {
                for point in cell * corners..(cell + 1) * corners {
                    plan.arrays[array].push(Number::Whole(point as i64));
                }
                plan.arrays[array].write_if_full(out)?;
            }
            plan.arrays[ends].push(Number::Whole(((cell + 1) * corners) as i64));
            plan.arrays[ends].write_if_full(out)?;
            plan.arrays[shapes].bytes.push(self.cell as u8);
            plan.arrays[shapes].write_if_full(out)?;
        }
        plan.finish(out)
    }
}

/// The element that holds a column's array, and the array's number of components.
fn placement(label: &Label, cell: Cell) -> (&'static str, usize) {
    match label.role {
        Role::Data if cell == Cell::Vertex => ("PointData", label.headings.len()),
        Role::Data => ("CellData", label.headings.len()),
        Role::Ends => ("PointData", 1),
        Role::Points => ("Points", 3),
        Role::Corners => ("Cells", 1),
    }
}

/// VTK's name for a type, and its size in bytes.
type Type = (&'static str, usize);
const INT64: Type = ("Int64", 8);
const FLOAT64: Type = ("Float64", 8);

fn type_of(kind: Kind) -> Type {
    match kind {
        Kind::Whole => INT64,
        Kind::Single => ("Float32", 4),
        Kind::Double => FLOAT64,
    }
}

/// Where everything goes in the file.
#[derive(Default)]
struct Plan {
    arrays: Vec<Array>,
    /// The text since the last array.
    markup: String,
}

impl Plan {
    fn text(&mut self, text: &str) {
        self.markup.push_str(text);
    }

    fn end(&self) -> u64 {
        self.arrays.last().map_or(0, |array| array.end)
    }

    /// Makes room for `count` numbers, and returns the array's place in `arrays`.
    fn array(&mut self, (kind, size): Type, name: &str, components: usize, count: usize) -> usize {
        let (name, tuples) = (escaped(name), count / components);
        let shape = format!(r#"NumberOfComponents="{components}" NumberOfTuples="{tuples}""#);
        self.text(&format!(r#"<DataArray type="{kind}" Name="{name}" {shape} format="binary">"#));
        // An array is its length in bytes and then the bytes, encoded together.
        let (next, length) = (self.end(), (count * size) as u64);
        let text = std::mem::replace(&mut self.markup, "</DataArray>\n".into()).into_bytes();
        let end = next + text.len() as u64 + 4 * (8 + length).div_ceil(3);
        self.arrays.push(Array { next, end, text, bytes: length.to_le_bytes().into() });
        self.arrays.len() - 1
    }

    fn fill(&mut self, out: &mut dyn Output, table: Table<'_>, targets: &[usize]) -> Result<()> {
        let widths: Vec<_> = table.labels.iter().map(|label| label.headings.len()).collect();
        table.for_each_row(&mut |numbers| {
            let mut numbers = numbers.iter();
            for (&target, &width) in targets.iter().zip(&widths) {
                let array = &mut self.arrays[target];
                numbers.by_ref().take(width).for_each(|&number| array.push(number));
                array.write_if_full(out)?;
            }
            Ok(())
        })
    }

    fn finish(mut self, out: &mut dyn Output) -> Result<()> {
        for array in &mut self.arrays {
            array.write(out, array.bytes.len())?;
            if array.next != array.end {
                return Err(Error::invalid_input("a VTK array", "its rows were miscounted"));
            }
        }
        Ok(out.write_all(self.markup.as_bytes())?)
    }
}

/// The stretch of the file that holds one array and the markup before it.
struct Array {
    next: u64,
    end: u64,
    /// What is ready to be written at `next`.
    text: Vec<u8>,
    /// What is still to be encoded.
    bytes: Vec<u8>,
}

impl Array {
    fn push(&mut self, number: Number) {
        match number {
            Number::Whole(value) => self.bytes.extend_from_slice(&value.to_le_bytes()),
            Number::Single(value) => self.bytes.extend_from_slice(&value.to_le_bytes()),
            Number::Double(value) => self.bytes.extend_from_slice(&value.to_le_bytes()),
        }
    }

    fn write_if_full(&mut self, out: &mut dyn Output) -> io::Result<()> {
        if self.bytes.len() < BATCH { Ok(()) } else { self.write(out, BATCH) }
    }

    /// Writes `count` bytes, which is a multiple of three unless they are the last.
    fn write(&mut self, out: &mut dyn Output, count: usize) -> io::Result<()> {
        crate::io::base64::encode(&self.bytes[..count], &mut self.text);
        self.bytes.drain(..count);
        out.seek(SeekFrom::Start(self.next))?;
        out.write_all(&self.text)?;
        self.next += self.text.len() as u64;
        self.text.clear();
        Ok(())
    }
}

fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    entities.into_iter().fold(text.into(), |text, (sign, entity)| text.replace(sign, entity))
}
