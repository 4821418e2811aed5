//! Reads a table's rows as numbers in SI units.

use smallvec::{SmallVec, smallvec};

use super::TableOptions;
use super::cells::{Cells, Record, Separator, is_number, records};
use super::columns::{Column, Schema};
use super::decimal::DecimalMark;
use super::layout::{self, Layout};
use super::units::Quantity;
use crate::error::positive;
use crate::io::text::{not_a_number, quoted};
use crate::{Error, Result};

pub(super) struct Row {
    pub line: usize,
    /// By field of the schema, and `None` for those that the table lacks.
    pub values: SmallVec<[Option<f64>; 16]>,
    /// Whether the header or the cell gave the unit of a fraction.
    pub fraction_has_unit: bool,
}

impl Row {
    /// A field's value, or zero if the table lacks it.
    pub fn value(&self, field: usize) -> f64 {
        self.values[field].unwrap_or(0.0)
    }
}

/// Turns each row into a `T`.
pub(super) fn parse<T>(
    text: &str,
    schema: &Schema,
    options: &TableOptions,
    mut convert: impl FnMut(Row) -> Result<T>,
) -> Result<Vec<T>> {
    options.length_unit.map(|unit| positive("the length unit", unit)).transpose()?;
    let layout = layout::find(text, schema, options)?;
    let factors = layout.columns.iter().map(|column| factor(column, &layout, schema, options));
    let factors: Vec<f64> = factors.collect::<Result<_>>()?;
    let mut decimal = DecimalMark::new(options.decimal_comma);
    let mut items = Vec::new();
    for record in records(text).filter(|record| record.line >= layout.first_line) {
        if Some(items.len()) == options.max_rows {
            break;
        }
        if record.is_comment {
            refuse_false_comment(&record, &layout)?;
            continue;
        }
        let cells = split(&record, &layout);
        if schema
            .other_rows
            .iter()
            .any(|label| cells.iter().any(|cell| cell.eq_ignore_ascii_case(label)))
        {
            continue;
        }
        check_width(record.line, &cells, &layout, items.len())?;
        let mut row = Row {
            line: record.line,
            values: smallvec![None; schema.fields.len()],
            fraction_has_unit: false,
        };
        for (column, &factor) in layout.columns.iter().zip(&factors) {
            let (field, cell) = (&schema.fields[column.field], cells[column.position]);
            let is_fraction = field.quantity == Quantity::Fraction;
            let percent = cell.strip_suffix('%').filter(|_| is_fraction).map(str::trim_end);
            let number = decimal.parse(row.line, field.name(), percent.unwrap_or(cell))?;
            let value = convert_unit(number, if percent.is_some() { 0.01 } else { factor });
            if !value.is_finite() {
                return Err(not_a_number(row.line, field.name(), cell));
            }
            row.values[column.field] = Some(value);
            row.fraction_has_unit |= percent.is_some() || is_fraction && column.unit.is_some();
        }
        items.push(convert(row)?);
    }
    decimal.finish(layout.separator == Separator::Mark(';'))?;
    Ok(items)
}

/// Divides by 1000 where it can: 1000 is an exact float, and 0.001 is not.
fn convert_unit(number: f64, factor: f64) -> f64 {
    let divisor = factor.recip().round();
    if divisor.recip() == factor { number / divisor } else { number * factor }
}

fn split<'a>(record: &'a Record, layout: &Layout) -> Cells<'a> {
    let cells = layout.separator.split(&record.text);
    // A typed table mixes tabs and spaces.
    if layout.separator == Separator::Mark('\t') && cells.len() != layout.width {
        let words = Separator::Space.split(&record.text);
        if words.len() == layout.width && words.iter().all(|word| is_number(word)) {
            return words;
        }
    }
    cells
}

/// `#4` or `#N/A` in the first cell starts a row that would be lost if taken for a comment.
fn refuse_false_comment(record: &Record, layout: &Layout) -> Result<()> {
    let cells = layout.separator.split(&record.text);
    let is_label = layout.columns.iter().all(|column| column.position > 0)
        && record.text.starts_with(|c: char| c.is_ascii_digit());
    let is_error = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?"]
        .iter()
        .any(|error| record.text.starts_with(error));
    if cells.len() == layout.width && (is_label || is_error) {
        let why = if is_error {
            "a spreadsheet's error"
        } else {
            "remove the #, or put a space after it for a comment"
        };
        let cause = format!("a row starts with {}: {why}", quoted(&format!("#{}", cells[0])));
        return Err(Error::at_line(record.line, cause));
    }
    Ok(())
}

fn check_width(line: usize, cells: &Cells, layout: &Layout, rows_before: usize) -> Result<()> {
    let lacks_only_notes = layout.separator.keeps_empty_cells()
        && layout.columns.iter().all(|column| column.position < cells.len());
    if cells.len() == layout.width || cells.len() < layout.width && lacks_only_notes {
        return Ok(());
    }
    let remedy = match rows_before {
        0 => String::new(),
        rows => format!("; to read only the rows above, set max_rows to {rows}"),
    };
    let cause = format!(
        "this row has {} values, but {} has {}{remedy}",
        cells.len(),
        layout.origin,
        layout.width
    );
    Err(Error::at_line(line, cause))
}

/// What turns the column's numbers into SI.
fn factor(
    column: &Column,
    layout: &Layout,
    schema: &Schema,
    options: &TableOptions,
) -> Result<f64> {
    let field = &schema.fields[column.field];
    let refuse = |cause: String| {
        Error::at_line(layout.header_line, format!("the column {} {cause}", field.name()))
    };
    if layout.columns.iter().filter(|other| other.field == column.field).count() > 1 {
        return Err(refuse("is there twice".into()));
    }
    if let Some(unit) = &column.unit {
        return field
            .quantity
            .factor(unit)
            .ok_or_else(|| refuse(format!("has the unknown unit {}", quoted(unit))));
    }
    if !matches!(field.quantity, Quantity::Length | Quantity::Speed) {
        return Ok(1.0);
    }
    let mut stated =
        layout.columns.iter().filter_map(|other| Quantity::Length.factor(other.unit.as_ref()?));
    let doubt = match options.length_unit {
        Some(unit) => return Ok(unit),
        None if schema.needs_length_unit => "",
        None if stated.any(|factor| factor != 1.0) => ", while another is not in m",
        None => return Ok(1.0),
    };
    Err(refuse(format!("has no unit{doubt}: name one in the header, or set length_unit")))
}
