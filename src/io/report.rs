//! What a reader understood of a file.

use std::fmt;
use std::ops::RangeInclusive;

use super::text::quoted;

/// What was understood of a file: its header, its columns and their units, and the lines that were
/// passed over. It displays as `key: value` lines.
///
/// ```
/// use grainfall::io::{self, TableOptions};
///
/// let table = "Sand 3\nSize (mm),Passing (%),Remark\n2,100\n1,40\nPan,0\n";
/// let (_, report) = io::explain_sieve_curve(table.as_bytes(), &TableOptions::new())?;
/// assert_eq!(report.header_line(), Some(2));
/// assert_eq!(report.columns()[0].unit(), Some("mm"));
/// assert_eq!(report.columns()[2].meaning(), None);
/// assert_eq!(report.lines_passed_over(), [(1..=1, "a title"), (5..=5, "the pan")]);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ReadReport {
    format: String,
    header_line: Option<usize>,
    pub(super) columns: Vec<ColumnReport>,
    pub(super) passed: PassedRows,
}

impl ReadReport {
    pub(super) fn new(
        format: String,
        header_line: Option<usize>,
        columns: Vec<ColumnReport>,
    ) -> Self {
        Self { format, header_line, columns, passed: PassedRows::default() }
    }

    pub(super) fn passing_over(self, passed: PassedRows) -> Self {
        Self { passed, ..self }
    }

    /// The kind of file: `table`, `sheet "name"`, `LAMMPS data`, `LAMMPS dump`, `XYZ` or `VTK`.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// The line on which the header starts, if there is one. Lines count from 1.
    pub fn header_line(&self) -> Option<usize> {
        self.header_line
    }

    /// Every column, in the file's order.
    pub fn columns(&self) -> &[ColumnReport] {
        &self.columns
    }

    /// Each run of lines that hold neither header nor data, and what it was taken for. Blank lines
    /// and rules are not listed.
    pub fn lines_passed_over(&self) -> &[(RangeInclusive<usize>, &'static str)] {
        &self.passed.0
    }
}

impl fmt::Display for ReadReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "format: {}", self.format)?;
        if let Some(line) = self.header_line {
            write!(f, "\nheader: line {line}")?;
        }
        for (number, column) in (1..).zip(&self.columns) {
            write!(
                f,
                "\ncolumn {number}: {} is {}",
                quoted(&column.heading),
                column.meaning.unwrap_or("passed over")
            )?;
            column.unit.iter().try_for_each(|unit| write!(f, " ({unit})"))?;
        }
        self.passed.0.iter().try_for_each(|(lines, what)| match (lines.start(), lines.end()) {
            (first, last) if first == last => write!(f, "\npassed over: line {first}, {what}"),
            (first, last) => write!(f, "\npassed over: lines {first} to {last}, {what}"),
        })
    }
}

/// What was understood of one column.
#[derive(Clone, Debug, PartialEq)]
pub struct ColumnReport {
    heading: String,
    pub(super) meaning: Option<&'static str>,
    pub(super) unit: Option<String>,
}

impl ColumnReport {
    pub(super) fn passed_over(heading: &str) -> Self {
        Self { heading: heading.into(), meaning: None, unit: None }
    }

    /// Its heading in the file, or its name in the list of columns that was used.
    pub fn heading(&self) -> &str {
        &self.heading
    }

    /// What it was read as, such as `radius`, or `None` if it was passed over.
    pub fn meaning(&self) -> Option<&str> {
        self.meaning
    }

    /// The unit that it was read in, or `None` if nothing stated one and it was taken for SI.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct PassedRows(Vec<(RangeInclusive<usize>, &'static str)>);

impl PassedRows {
    pub fn add(&mut self, line: usize, what: &'static str) {
        self.add_all(line, line, what);
    }

    /// Adds a line that may come before others.
    pub fn insert(&mut self, line: usize, what: &'static str) {
        self.0.insert(
            self.0.partition_point(|(lines, _)| *lines.start() < line),
            (line..=line, what),
        );
    }

    pub fn add_all(&mut self, first: usize, last: usize, what: &'static str) {
        match self.0.last_mut() {
            Some((lines, same)) if *same == what && lines.end() + 1 == first => {
                *lines = *lines.start()..=last
            }
            _ => self.0.push((first..=last, what)),
        }
    }
}
