//! Gradings as laboratories and particle sizers keep them.

mod curve;
mod names;
mod sizes;

use std::io::Read;
use std::path::Path;

pub(super) use names::{VAGUE, has_classes};
pub(super) use sizes::{is_pan, sieve_number};

use self::curve::{Basis, Entry, Grading};
use self::names::{GRADING, LOWER, NUMBER, PASSING, SHARE, SIZE, UPPER};
use self::sizes::{Place, place};
use super::number::{self, split_unit};
use super::rows::{self, Collector};
use super::units::is_mass;
use super::values::{Reader, Row};
use super::{Source, TableOptions};
use crate::error::non_negative;
use crate::io::text::{on_line, quoted};
use crate::io::{ReadReport, source};
use crate::packing::SieveCurve;
use crate::{Error, Result};

/// Reads a grading curve from a table of sizes, in any order, and amounts.
///
/// A size is a length, the name of an ASTM sieve, or a class with both its bounds. Lengths need a
/// unit, from the file or from [`TableOptions::length_unit`]. An amount is the share passing, the
/// share or the mass retained, with the pan, or the share in the class. The table may have any form
/// that [`read_particles`](crate::io::read_particles) takes.
///
/// ```
/// use grainfall::io::{self, TableOptions};
///
/// let table = "Sieve,Retained (g)\nNo. 4,0\nNo. 10,50\nNo. 40,30\nPan,20\n";
/// let curve = io::read_sieve_curve(table.as_bytes(), &TableOptions::new())?;
/// assert_eq!(curve.points(), [(0.000425, 0.2), (0.002, 0.5), (0.00475, 1.0)]);
/// # Ok::<(), grainfall::Error>(())
/// ```
pub fn read_sieve_curve(reader: impl Read, options: &TableOptions) -> Result<SieveCurve> {
    explain_sieve_curve(reader, options).map(|(curve, _)| curve)
}

/// [`read_sieve_curve`] from a path.
pub fn load_sieve_curve(path: impl AsRef<Path>, options: &TableOptions) -> Result<SieveCurve> {
    source::load(path.as_ref(), |file| read_sieve_curve(file, options))
}

/// [`read_sieve_curve`], with what was understood of the table.
pub fn explain_sieve_curve(
    reader: impl Read,
    options: &TableOptions,
) -> Result<(SieveCurve, ReadReport)> {
    parse(source::read_all(reader)?, options)
}

fn parse(bytes: Vec<u8>, options: &TableOptions) -> Result<(SieveCurve, ReadReport)> {
    let mut grading = Grading::default();
    let source = Source::of(bytes, &GRADING, options)?;
    let (reader, mut report) = rows::read(&source, &GRADING, options, &mut grading)?;
    let layout = &reader.layout;
    let is_sieved = layout.columns.iter().any(|column| {
        let heading = layout.headings[column.position].to_lowercase();
        column.field == NUMBER || column.field == SIZE && heading.contains("sieve")
    });
    if let Some(line) = grading.name_pan().filter(|_| reader.has(PASSING)) {
        report.passed.insert(line, "the pan");
    }
    let (curve, basis) = grading.curve(amount_field(&reader), is_sieved, layout.line())?;
    let mut amounts = layout.columns.iter().filter(|column| column.field == amount_field(&reader));
    if let Some(column) = amounts.next() {
        report.columns[column.position].unit.get_or_insert_with(|| basis.into());
    }
    Ok((curve, report))
}

fn amount_field(reader: &Reader) -> usize {
    (PASSING..SHARE).find(|&field| reader.has(field)).unwrap_or(SHARE)
}

/// The value in a column of amounts, unless the cell is empty.
fn amount(row: &Row, field: usize) -> Result<Option<(f64, Basis)>> {
    let Some(cell) = row.text(field).filter(|cell| !["", "-", "–", "—"].contains(cell)) else {
        return Ok(None);
    };
    let column = row.reader.layout.columns.iter().find(|column| column.field == field);
    let own = Some(split_unit(cell).1).filter(|unit| !unit.is_empty());
    let basis = match own.or(column.and_then(|column| column.unit.as_deref())) {
        None => Basis::Unstated,
        Some(unit) if is_mass(unit) => Basis::Mass,
        Some(_) => Basis::Share,
    };
    Ok(Some((row.measure(field, cell)?, basis)))
}

/// The row's place, or `None` if it names none.
fn place_of(row: &Row) -> Result<Option<Place>> {
    let read = |field: usize, cell| {
        place(cell, &|text| on_line(row.line, non_negative("the size", row.measure(field, text)?)))
    };
    if let Some(cell) = row.text(NUMBER).filter(|cell| !cell.is_empty()) {
        let unknown = || {
            Error::at_line(row.line, format!("{} is not the name of an ASTM sieve", quoted(cell)))
        };
        let in_cell = |text: &str| {
            super::units::length(split_unit(text).1).zip(split_unit(text).0.parse().ok())
        };
        let measure = |text: &str| {
            in_cell(text).map(|(unit, number)| super::convert(number, unit)).ok_or_else(unknown)
        };
        return sieve_number(cell)
            .map_or_else(|| place(cell, &measure), |opening| Ok(Place::Sieve(opening)))
            .map(Some);
    }
    if let Some(cell) = row.text(SIZE).filter(|cell| !cell.is_empty()) {
        return read(SIZE, cell).map(Some);
    }
    let bound = |field: usize| -> Result<Option<f64>> {
        let cell = row.text(field).unwrap_or("").trim_start_matches(['<', '>', '≤', '≥', ' ']);
        match cell {
            "" | "-" | "∞" | "inf" | "Inf" => Ok(None),
            _ => match read(field, cell)? {
                Place::Sieve(size) => Ok(Some(size)),
                Place::Class(..) => Err(Error::at_line(
                    row.line,
                    format!("the bound {} is a whole class", quoted(cell)),
                )),
            },
        }
    };
    let has_sign = |signs: [char; 2]| {
        [LOWER, UPPER]
            .iter()
            .any(|&field| row.text(field).is_some_and(|cell| cell.starts_with(signs)))
    };
    Ok(match (bound(LOWER)?, bound(UPPER)?) {
        (None, None) => None,
        (Some(a), Some(b)) => Some(Place::Class(Some(a.min(b)), Some(a.max(b)))),
        (Some(size), None) | (None, Some(size)) if has_sign(['>', '≥']) => {
            Some(Place::Class(Some(size), None))
        }
        (Some(size), None) | (None, Some(size)) if has_sign(['<', '≤']) => {
            Some(Place::Class(Some(0.0), Some(size)))
        }
        (lower, upper) => Some(Place::Class(lower, upper)),
    })
}

impl Collector for Grading {
    fn take(&mut self, row: &Row) -> Result<Option<&'static str>> {
        let (field, line) = (amount_field(row.reader), row.line);
        let place = if is_pan(row.cells) { Some(Place::Class(None, None)) } else { place_of(row)? };
        let is_pan = matches!(place, Some(Place::Class(None, None) | Place::Sieve(0.0)));
        if is_pan && field == PASSING {
            // Nothing passes the pan, whatever its row says.
            if matches!(place, Some(Place::Class(..)))
                || amount(row, field)?.is_none_or(|(value, _)| value == 0.0)
            {
                return Ok(Some("the pan"));
            }
            return Err(Error::at_line(line, "the size is 0.0, but must be above zero"));
        }
        let name = GRADING.fields[field].name;
        let entry = match (place, amount(row, field)?) {
            (None, Some((value, _))) if self.adds_up_to(value) => {
                self.total.get_or_insert((line, value));
                return Ok(Some("a total"));
            }
            (None, _) => return Err(Error::at_line(line, "the size is missing")),
            (_, None) if is_pan => return Ok(Some("the pan, with no amount")),
            // A list of lower bounds ends with the last upper one.
            (Some(Place::Class(Some(size), None)), None)
                if !row.reader.has(UPPER) && row.reader.has(LOWER) && self.end.is_none() =>
            {
                self.end = Some((line, size));
                return Ok(None);
            }
            (_, None) => {
                return Err(Error::at_line(line, format!("the amount, {name}, is missing")));
            }
            (Some(place), Some((amount, basis))) => {
                let share =
                    if field == SHARE { None } else { self::amount(row, SHARE).ok().flatten() };
                let place = if is_pan { Place::Class(None, None) } else { place };
                Entry { line, place, amount, basis, share: share.map(|(share, _)| share) }
            }
        };
        self.entries.push(entry);
        Ok(None)
    }

    /// A sample that was washed weighed more than what its sieves and its pan hold.
    fn title(&mut self, line: usize, text: &str) {
        let text = text.to_lowercase();
        let words = || text.split(|c: char| !c.is_alphabetic());
        let has = |list: &[&str]| words().any(|word| list.contains(&word));
        if has(&["mass", "weight", "wt"])
            && has(&["total", "initial", "original", "sample", "dry", "specimen"])
            && !has(&["container", "tare", "tin", "dish", "pan", "wet", "after"])
        {
            let numbers = text.split(|c: char| !c.is_ascii_digit() && !".,".contains(c));
            let mut numbers = numbers.map(|number| number.trim_matches(['.', ',']));
            let mass = numbers
                .rfind(|number| !number.is_empty())
                .and_then(|number| number::parse(number, '.').or(number::parse(number, ',')));
            let grams = mass.map(|mass| if has(&["kg"]) { 1e3 * mass } else { mass });
            if let Some(grams) =
                grams.filter(|&grams| self.total.is_none_or(|(_, most)| grams > most))
            {
                self.total = Some((line, grams));
            }
        }
    }

    fn is_complete(&self, reader: &Reader) -> bool {
        self.reaches_the_top(amount_field(reader))
    }

    fn total(&mut self, row: &Row) {
        if let Ok(Some((value, _))) = amount(row, amount_field(row.reader)) {
            self.total.get_or_insert((row.line, value));
        }
    }
}
