//! Turns cells into numbers in SI units.

use std::cell::{Cell, OnceCell};

use super::TableOptions;
use super::cells::{Record, Separator, first_filled};
use super::layout::Layout;
use super::notes::Note;
use super::number::{self, Evidence, evidence, split_unit};
use super::scale::{self, Scale};
use super::units::{Quantity, UnitSystem, convert, length};
use crate::error::positive;
use crate::io::report::{ColumnReport, ReadReport};
use crate::io::text::{not_a_number, quoted};
use crate::{Error, Result};

/// How the cells of one table are read.
pub(super) struct Reader {
    pub layout: Layout,
    /// For each of the layout's columns.
    pub scales: Vec<Scale>,
    /// For each field, the first of the layout's columns that holds it.
    slots: Vec<Option<usize>>,
    /// The place of a column that gives each row's unit of length.
    unit_column: Option<usize>,
    mark: char,
    /// Why the other mark is known to group digits, if it is.
    proof: Option<String>,
    /// Whether a point that groups digits could be a slip, as nothing else shows that any are grouped.
    distrusts_points: Cell<bool>,
    /// For each of the layout's columns.
    mixed: Vec<Marks>,
    /// The first length that was taken for SI, and the first cell with another unit.
    assumed: OnceCell<&'static str>,
    foreign: OnceCell<(usize, String)>,
}

/// The marks that a column's numbers have shown.
#[derive(Clone, Default)]
struct Marks {
    has_decimal_comma: Cell<bool>,
    /// The line and the text of the first number like `1.250`.
    grouped: OnceCell<(usize, String)>,
}

impl Reader {
    pub fn new(
        layout: Layout,
        notes: &[Note],
        system: Option<UnitSystem>,
        options: &TableOptions,
    ) -> Result<Self> {
        options.length_unit.map(|unit| positive("the length unit", unit)).transpose()?;
        let scales =
            layout.columns.iter().map(|column| scale::of(column, &layout, notes, system, options));
        let slot = |field| layout.columns.iter().position(|column| column.field == field);
        let is_units = |heading: &String| ["unit", "units"].contains(&&*heading.to_lowercase());
        Ok(Self {
            scales: scales.collect::<Result<_>>()?,
            slots: (0..layout.schema.fields.len()).map(slot).collect(),
            unit_column: layout
                .headings
                .iter()
                .position(is_units)
                .filter(|_| options.length_unit.is_none()),
            mark: if options.decimal_comma == Some(true) { ',' } else { '.' },
            proof: options.decimal_comma.map(|_| "by decimal_comma".into()),
            distrusts_points: Cell::new(false),
            mixed: vec![Default::default(); layout.columns.len()],
            assumed: OnceCell::new(),
            foreign: OnceCell::new(),
            layout,
        })
    }

    /// Takes the decimal mark from the first number that proves it. With none, a point is doubted
    /// only between semicolons, which the locales that group digits with it use.
    pub fn find_decimal_mark<'a>(
        &mut self,
        rows: impl Iterator<Item = Record<'a>> + Clone,
    ) -> Result<()> {
        let numeric = self
            .layout
            .columns
            .iter()
            .filter(|column| self.layout.schema.quantity(column) != Quantity::Text);
        let read: Vec<usize> = numeric.map(|column| column.position).collect();
        let Some((line, cell)) = self.look_for_proof(rows.clone(), &read) else { return Ok(()) };
        // The columns that are passed over are a last resort, since they may hold anything.
        let all: Vec<usize> = (0..self.layout.headings.len()).collect();
        if self.look_for_proof(rows, &all).is_none() {
            return Ok(());
        }
        let cause =
            format!("{cell} may have a decimal mark or a thousands separator: set decimal_comma");
        Err(Error::at_line(line, cause))
    }

    /// Searches the cells at these places. If none is a proof, returns the first that is in doubt.
    fn look_for_proof<'a>(
        &mut self,
        rows: impl Iterator<Item = Record<'a>>,
        places: &[usize],
    ) -> Option<(usize, String)> {
        let (layout, mut doubt) = (&self.layout, None);
        for record in rows.take_while(|_| self.proof.is_none()) {
            let cells = layout.separator.split_row(&record.text, layout.headings.len());
            if record.is_comment && !(layout.schema.is_value)(first_filled(&cells).1) {
                continue;
            }
            let cells = places.iter().filter_map(|&place| cells.get(place));
            for cell in
                cells.filter(|cell| cell.contains(['.', ',']) && (layout.schema.is_value)(cell))
            {
                // A class of sizes has two numbers in a cell.
                let pieces = cell.split(|c: char| c.is_alphabetic() || "<>≤≥-–(".contains(c));
                let numbers = [split_unit(cell).0]
                    .into_iter()
                    .chain(pieces.map(|piece| split_unit(piece.trim()).0));
                for number in numbers.filter(|number| number.contains(|c: char| c.is_ascii_digit()))
                {
                    match evidence(number) {
                        // The point of `No.4` is no decimal mark.
                        Evidence::Proves(_) if cell.starts_with(char::is_alphabetic) => {}
                        Evidence::Proves(mark) => {
                            self.mark = mark;
                            self.proof =
                                Some(format!("as in {} on line {}", quoted(cell), record.line));
                            self.distrusts_points.set(mark == ',');
                            return None;
                        }
                        Evidence::Doubtful(mark)
                            if mark == ',' || layout.separator == Separator::Mark(';') =>
                        {
                            doubt.get_or_insert_with(|| (record.line, quoted(cell)));
                        }
                        _ => {}
                    }
                }
            }
        }
        doubt
    }

    /// Refuses what only the whole table shows to be in doubt. `notes` are those below the header.
    pub fn finish(&self, notes: &[Note]) -> Result<()> {
        let mixed = self
            .mixed
            .iter()
            .filter(|marks| marks.has_decimal_comma.get() && self.distrusts_points.get());
        if let Some((line, cell)) = mixed.filter_map(|marks| marks.grouped.get()).next() {
            let cause = format!(
                "{cell} has a thousands separator or a second kind of decimal mark: set decimal_comma"
            );
            return Err(Error::at_line(*line, cause));
        }
        let noted = notes.iter().find(|note| note.quantity == Quantity::Length && !note.is_si);
        let foreign =
            self.foreign.get().cloned().or(noted.map(|note| (note.line, note.unit.clone())));
        if let Some((name, (line, unit))) = self.assumed.get().zip(foreign) {
            let cause = format!(
                "the column {name} has no unit, while this line states {}: name one in the header, or set length_unit",
                quoted(&unit)
            );
            return Err(Error::at_line(line, cause));
        }
        Ok(())
    }

    pub fn has(&self, field: usize) -> bool {
        self.slots[field].is_some()
    }

    pub fn scale(&self, field: usize) -> Option<&Scale> {
        Some(&self.scales[self.slots[field]?])
    }

    pub fn report(&self, format: String) -> ReadReport {
        let layout = &self.layout;
        let mut columns: Vec<_> =
            layout.headings.iter().map(|heading| ColumnReport::passed_over(heading)).collect();
        for (column, scale) in layout.columns.iter().zip(&self.scales) {
            let field = &layout.schema.fields[column.field];
            columns[column.position].meaning = Some(field.name);
            columns[column.position].unit = match (scale, field.quantity) {
                (Scale::Stated(_, unit), _) => Some(unit.clone()),
                (Scale::Unknown(..), _) => Some("as in the cells".into()),
                (_, Quantity::Length) => self.foreign.get().map(|_| "as in the cells".into()),
                _ => None,
            };
        }
        if let Some(position) = self.unit_column.filter(|_| self.foreign.get().is_some()) {
            columns[position].meaning = Some("unit");
        }
        ReadReport::new(format, layout.header.map(|[first, _]| first), columns)
    }
}

/// A line of the table, cut into cells.
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: &'a [&'a str],
    pub reader: &'a Reader,
}

impl<'a> Row<'a> {
    /// A field's cell, or `None` if the table lacks the field.
    pub fn text(&self, field: usize) -> Option<&'a str> {
        Some(self.cell(self.reader.slots[field]?))
    }

    /// A field's value in SI, or `None` if the table lacks the field.
    pub fn value(&self, field: usize) -> Result<Option<f64>> {
        self.reader.slots[field].map(|slot| self.measure_in(slot, self.cell(slot))).transpose()
    }

    /// The value of `text`, which is a part of the field's cell.
    pub fn measure(&self, field: usize, text: &str) -> Result<f64> {
        self.measure_in(self.reader.slots[field].unwrap_or(0), text)
    }

    /// A number as it stands, for a column that means nothing to us.
    pub fn plain(&self, position: usize) -> Result<f64> {
        let cell = self.cells.get(position).copied().unwrap_or("");
        number::parse(cell, self.reader.mark).ok_or_else(|| {
            not_a_number(self.line, &quoted(&self.reader.layout.headings[position]), cell)
        })
    }

    /// Two columns for one field must say the same, but for rounding in different units.
    pub fn check_twins(&self) -> Result<()> {
        let Reader { layout, slots, .. } = self.reader;
        for (slot, column) in layout.columns.iter().enumerate() {
            let Some(first) = slots[column.field].filter(|&first| first != slot) else { continue };
            let other = &layout.columns[first];
            let agree = match [first, slot].map(|slot| self.measure_in(slot, self.cell(slot))) {
                [Ok(a), Ok(b)]
                    if other.unit.is_some()
                        && column.unit.is_some()
                        && other.unit != column.unit =>
                {
                    (a - b).abs() <= 0.02 * a.abs()
                }
                [Ok(a), Ok(b)] => a == b,
                _ => self.cell(first) == self.cell(slot),
            };
            if !agree {
                let [a, b] =
                    [other, column].map(|column| quoted(&layout.headings[column.position]));
                let name = layout.schema.fields[column.field].name;
                let cause = format!(
                    "the column {name} is there twice, as {a} and {b}, which differ on line {}: give the columns",
                    self.line
                );
                return Err(Error::at_line(layout.line(), cause));
            }
        }
        Ok(())
    }

    fn cell(&self, slot: usize) -> &'a str {
        self.cells.get(self.reader.layout.columns[slot].position).copied().unwrap_or("")
    }

    fn measure_in(&self, slot: usize, text: &str) -> Result<f64> {
        let reader = self.reader;
        let field = &reader.layout.schema.fields[reader.layout.columns[slot].field];
        let (number, mut unit) = match text.parse() {
            Ok(number) if reader.mark == '.' => (number, ""),
            _ => {
                let (digits, unit) = split_unit(text);
                (self.number(slot, field.name, digits, text)?, unit)
            }
        };
        let is_stated = reader.layout.columns[slot].unit.is_some();
        if unit.is_empty() && field.quantity == Quantity::Length && !is_stated {
            let own = reader.unit_column.and_then(|position| self.cells.get(position).copied());
            unit = own.filter(|unit| length(unit).is_some()).unwrap_or("");
        }
        let factor = match &reader.scales[slot] {
            _ if !unit.is_empty() => {
                let factor = field
                    .quantity
                    .factor(unit)
                    .ok_or_else(|| not_a_number(self.line, field.name, text))?;
                if field.quantity == Quantity::Length && factor != 1.0 {
                    reader.foreign.get_or_init(|| (self.line, unit.into()));
                }
                factor
            }
            Scale::Stated(factor, _) => *factor,
            Scale::Unknown(line, cause) => return Err(Error::at_line(*line, cause)),
            Scale::Assumed => {
                if matches!(field.quantity, Quantity::Length | Quantity::Speed) {
                    reader.assumed.get_or_init(|| field.name);
                }
                1.0
            }
        };
        Some(convert(number, factor))
            .filter(|value| value.is_finite())
            .ok_or_else(|| not_a_number(self.line, field.name, text))
    }

    fn number(&self, slot: usize, name: &str, digits: &str, cell: &str) -> Result<f64> {
        let Reader { mark, proof, mixed, distrusts_points, .. } = self.reader;
        let shown = evidence(digits);
        match shown {
            Evidence::Proves(',') if digits.contains('.') => distrusts_points.set(false),
            Evidence::Proves(',') => mixed[slot].has_decimal_comma.set(true),
            Evidence::Doubtful('.') => {
                _ = mixed[slot].grouped.get_or_init(|| (self.line, quoted(cell)))
            }
            _ => {}
        }
        if matches!(shown, Evidence::Proves(other) if other != *mark)
            || shown == Evidence::Doubtful(',') && proof.is_none()
        {
            let proof = proof.as_deref().unwrap_or("unless decimal_comma is set");
            let cause =
                format!("{name} is {}, but the decimal mark is \"{mark}\", {proof}", quoted(cell));
            return Err(Error::at_line(self.line, cause));
        }
        number::parse(digits, *mark).ok_or_else(|| not_a_number(self.line, name, cell))
    }
}
