//! VTK's legacy format, as text or binary, with cells as in version 4 or in version 5.

use super::{Array, Cells, Dataset, shape};
use crate::Result;
use crate::io::binary::{Cursor, Form, Scalar};
use crate::io::text::quoted;

const INT: Scalar = Scalar::Signed(4);

pub(super) fn parse(bytes: &[u8]) -> Result<Dataset> {
    let mut file = Cursor::new(bytes);
    // The version, and a title that may be blank.
    let _ = (file.statement(), file.line());
    file.form = match file.statement().unwrap_or_default().trim().to_ascii_uppercase().as_str() {
        "ASCII" => Form::Text,
        "BINARY" => Form::BigEndian,
        _ => return Err(file.error("the third line of a VTK file must be ASCII or BINARY")),
    };
    let mut dataset = Dataset::default();
    // How many tuples the arrays that follow have, and whether they belong to the points.
    let (mut tuples, mut are_of_points) = (0, false);
    while let Some(line) = statement(&mut file) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let keyword = words.first().map_or(String::new(), |word| word.to_ascii_uppercase());
        let mut arrays = Vec::new();
        match (keyword.as_str(), words.get(1..).unwrap_or_default()) {
            ("DATASET", [kind])
                if ["POLYDATA", "UNSTRUCTURED_GRID"].contains(&&*kind.to_ascii_uppercase()) => {}
            ("POINTS", [count, kind]) if dataset.points.is_empty() => {
                dataset.points = file.numbers(file.scalar(kind)?, 3 * file.count(count)?)?
            }
            ("VERTICES" | "LINES", [count, size]) => _ = cells(&mut file, count, size, 0)?,
            ("POLYGONS" | "CELLS", [count, size]) => {
                dataset.cells.push(cells(&mut file, count, size, shape::POLYGON)?)
            }
            ("TRIANGLE_STRIPS", [count, size]) => {
                dataset.cells.push(cells(&mut file, count, size, shape::STRIP)?)
            }
            ("CELL_TYPES", [count]) => {
                let shapes = file.numbers(INT, file.count(count)?)?;
                dataset
                    .cells
                    .last_mut()
                    .ok_or_else(|| file.error("CELL_TYPES must follow CELLS"))?
                    .shapes = shapes;
            }
            ("POINT_DATA" | "CELL_DATA", [count]) => {
                (tuples, are_of_points) = (file.count(count)?, keyword == "POINT_DATA")
            }
            ("SCALARS", [name, kind, rest @ ..]) => {
                let (kind, components) =
                    (file.scalar(kind)?, file.count(rest.first().unwrap_or(&"1"))?);
                let mut ahead = file.clone();
                if ahead
                    .statement()
                    .is_some_and(|next| next.to_ascii_uppercase().starts_with("LOOKUP_TABLE"))
                {
                    file = ahead;
                }
                arrays.push(array(&mut file, name, kind, components, tuples)?);
            }
            (
                "VECTORS" | "NORMALS" | "TENSORS" | "TENSORS6" | "GLOBAL_IDS" | "PEDIGREE_IDS",
                [name, kind],
            ) => {
                let components = match &*keyword {
                    "TENSORS" => 9,
                    "TENSORS6" => 6,
                    "VECTORS" | "NORMALS" => 3,
                    _ => 1,
                };
                let kind = file.scalar(kind)?;
                arrays.push(array(&mut file, name, kind, components, tuples)?);
            }
            ("TEXTURE_COORDINATES", [_, count, kind]) => {
                _ = file.numbers(file.scalar(kind)?, file.count(count)?.saturating_mul(tuples))?
            }
            ("COLOR_SCALARS", [_, count]) => {
                _ = file.numbers(Scalar::Unsigned(1), file.count(count)?.saturating_mul(tuples))?
            }
            ("LOOKUP_TABLE", [_, count]) => {
                _ = file.numbers(Scalar::Unsigned(1), 4 * file.count(count)?)?
            }
            ("FIELD", [_, count]) => {
                for _ in 0..file.count(count)? {
                    arrays.push(field(&mut file)?);
                }
            }
            _ => return Err(file.error(format!("not supported: {} in a VTK file", quoted(&line)))),
        }
        for array in arrays {
            if are_of_points && array.values.len() != dataset.points.len() / 3 * array.components {
                return Err(file.error(format!(
                    "the array {} is not as long as the points",
                    quoted(&array.name)
                )));
            } else if are_of_points {
                dataset.point_data.push(array);
            } else if ["TIME", "TimeValue"].contains(&&*array.name) && tuples == 0 {
                dataset.time = array.values.first().copied();
            }
        }
    }
    Ok(dataset)
}

/// The next line, past any block of metadata, which a blank line ends.
fn statement(file: &mut Cursor) -> Option<String> {
    loop {
        let line = file.statement()?;
        if !line.trim().eq_ignore_ascii_case("METADATA") {
            return Some(line);
        }
        while !file.line()?.trim().is_empty() {}
    }
}

fn array(
    file: &mut Cursor,
    name: &str,
    kind: Scalar,
    components: usize,
    tuples: usize,
) -> Result<Array> {
    let values = file.numbers(kind, components.saturating_mul(tuples))?;
    Ok(Array { name: name.replace("%20", " "), components, values })
}

fn field(file: &mut Cursor) -> Result<Array> {
    let line = statement(file).unwrap_or_default();
    let [name, components, tuples, kind] = line.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err(file.error("a field's array needs a name, two counts and a type"));
    };
    let (kind, components, tuples) =
        (file.scalar(kind)?, file.count(components)?, file.count(tuples)?);
    array(file, name, kind, components, tuples)
}

fn cells(file: &mut Cursor, count: &str, size: &str, shape: u8) -> Result<Cells> {
    let (count, size) = (file.count(count)?, file.count(size)?);
    let list = |file: &mut Cursor, keyword: &str, count: usize| -> Result<Option<Vec<f64>>> {
        let mut ahead = file.clone();
        let line = statement(&mut ahead).unwrap_or_default();
        let Some(kind) = line.strip_prefix(keyword) else { return Ok(None) };
        *file = ahead;
        file.numbers(file.scalar(kind.trim())?, count).map(Some)
    };
    let mut cells = Cells::default();
    if let Some(offsets) = list(file, "OFFSETS", count)? {
        cells.ends = offsets.into_iter().skip(1).collect();
        cells.corners = list(file, "CONNECTIVITY", size)?
            .ok_or_else(|| file.error("CONNECTIVITY must follow OFFSETS"))?;
    } else {
        for _ in 0..count {
            let corners = file.number(INT)? as usize;
            cells.corners.extend(file.numbers(INT, corners)?);
            cells.ends.push(cells.corners.len() as f64);
        }
        if cells.corners.len() + count != size {
            return Err(file.error(format!(
                "the cells hold {} numbers, not {size}",
                cells.corners.len() + count
            )));
        }
    }
    cells.shapes = vec![shape.into(); cells.ends.len()];
    Ok(cells)
}
