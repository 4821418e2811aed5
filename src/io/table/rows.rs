//! Goes through a table's lines. Each is a row, a comment, a footer or an error.

use super::cells::{Cells, Record, Separator, first_filled, records};
use super::grading::{VAGUE, is_pan, sieve_number};
use super::labels::{
    GRADING_RESULTS, STATISTICS, TOTALS, is_labelled, is_row, refuse_doubtful_sieve,
};
use super::layout::Layout;
use super::notes::{Note, notes};
use super::number::is_value;
use super::schema::{Column, Schema};
use super::sphere_names::is_own;
use super::units::{Quantity, length};
use super::values::{Reader, Row};
use super::{Source, TableOptions};
use crate::io::report::{PassedRows, ReadReport};
use crate::io::text::quoted;
use crate::{Error, Result};

/// What one kind of table makes of its rows.
pub(super) trait Collector {
    /// Takes a row, or says what it is instead. After an error, nothing has changed.
    fn take(&mut self, row: &Row) -> Result<Option<&'static str>>;

    /// Sees a row of totals, which is passed over.
    fn total(&mut self, _: &Row) {}

    /// Sees a line above the header.
    fn title(&mut self, _line: usize, _text: &str) {}

    /// Whether the rows so far leave no room for more.
    fn is_complete(&self, _: &Reader) -> bool {
        false
    }
}

/// Finds the layout and hands each row to `collector`.
pub(super) fn read(
    source: &Source,
    schema: &'static Schema,
    options: &TableOptions,
    collector: &mut dyn Collector,
) -> Result<(Reader, ReadReport)> {
    let layout = Layout::find(&source.text, schema, options)?;
    let first_line = layout.first_line;
    let (mut passed, mut stated) = (PassedRows::default(), Vec::new());
    for record in records(&source.text).take_while(|record| record.line < first_line) {
        if !layout.header.is_some_and(|[first, last]| (first..=last).contains(&record.line)) {
            passed.add(record.line, if record.is_comment { "a comment" } else { "a title" });
            collector.title(record.line, record.body());
            stated.extend(notes(record.line, record.body(), schema.is_grading));
        }
    }
    // A heading with no column to it may speak for all: `x,y,z,r,(mm)`.
    let is_free = |&at: &usize| layout.columns.iter().all(|column| column.position != at);
    let free = (0..layout.headings.len())
        .filter(is_free)
        .filter(|_| !schema.is_grading && is_own(&layout.headings).is_none());
    stated.extend(
        free.flat_map(|at| notes(layout.line(), &layout.headings[at], false))
            .filter(|note| note.factor.is_some() && note.quantity == Quantity::Length)
            .map(|note| Note { factor: None, ..note }),
    );
    let rows = records(&source.text).skip_while(|record| record.line < first_line);
    stated
        .extend(rows.clone().find(|row| !row.is_comment).and_then(|row| stray_unit(&row, &layout)));
    // A comment between the header and the rows is as near as a title.
    let near =
        rows.clone().take_while(|record| record.is_comment && !is_row(record, &layout, None));
    stated.extend(
        near.take(100).flat_map(|record| notes(record.line, record.body(), schema.is_grading)),
    );

    let mut reader = Reader::new(layout, &stated, None, options)?;
    reader.find_decimal_mark(
        rows.clone().take(options.max_rows.map_or(usize::MAX, |most| most.max(1))),
    )?;
    let mut walk = Walk {
        reader: &reader,
        passed,
        notes: Vec::new(),
        taken: 0,
        has_paused: false,
        labels: [None; 2],
    };
    walk.through(rows, options.max_rows, collector)?;
    if walk.taken == 0 && options.max_rows != Some(0) {
        return Err(Error::at_line(reader.layout.line(), "no row of numbers follows the header"));
    }
    reader.finish(&walk.notes)?;
    let format =
        source.sheet.as_ref().map_or("table".into(), |name| format!("sheet {}", quoted(name)));
    let report = reader.report(format).passing_over(walk.passed);
    Ok((reader, report))
}

/// A unit of length in a column of its own, which has no heading to say what it is the unit of.
fn stray_unit(row: &Record, layout: &Layout) -> Option<Note> {
    let cells = layout.separator.split_row(&row.text, layout.headings.len());
    let is_stray = |(heading, cell): &(&String, &str)| {
        (heading.is_empty()
            || heading.to_lowercase().contains("unit") && heading.len() > "units".len())
            && length(cell).is_some_and(|factor| factor != 1.0)
    };
    let (_, unit) = layout.headings.iter().zip(cells).find(is_stray)?;
    Some(Note {
        line: row.line,
        quantity: Quantity::Length,
        unit: unit.into(),
        factor: None,
        is_si: false,
    })
}

struct Walk<'a> {
    reader: &'a Reader,
    passed: PassedRows,
    notes: Vec<Note>,
    taken: usize,
    /// Whether a blank line or a summary has come since the last row.
    has_paused: bool,
    /// The first line that starts like `7`, and the first that starts like `#7`.
    labels: [Option<usize>; 2],
}

impl Walk<'_> {
    fn through<'t>(
        &mut self,
        mut records: impl Iterator<Item = Record<'t>>,
        max_rows: Option<usize>,
        collector: &mut dyn Collector,
    ) -> Result<()> {
        let (reader, layout) = (self.reader, &self.reader.layout);
        // A full row that was taken for statistics, which only the table's end can hold.
        let mut summary = None;
        while let Some(record) = records.next() {
            if Some(self.taken) == max_rows {
                self.passed.add_all(
                    record.line,
                    records.last().map_or(record.line, |last| last.line),
                    "beyond max_rows",
                );
                break;
            }
            self.has_paused |= record.follows_blank;
            if record.is_comment && !is_row(&record, layout, Some(reader)) {
                self.pass_over(&record, "a comment");
                continue;
            }
            let cells = self.cells(&record);
            let row = Row { line: record.line, cells: &cells, reader };
            if record.is_comment {
                refuse_doubtful_sieve(&row)?;
            }
            self.check_label(&record, &cells)?;
            let is_total = is_labelled(&cells, &[TOTALS], layout);
            let results = if layout.schema.is_grading { GRADING_RESULTS } else { "" };
            let is_statistic =
                self.taken > 0 && is_labelled(&cells, &[STATISTICS, results], layout);
            if is_total || is_statistic {
                if is_total {
                    collector.total(&row);
                } else if self.is_rowlike(&cells) {
                    summary.get_or_insert(record.line);
                }
                self.has_paused = true;
                self.passed.add(record.line, if is_total { "a total" } else { "a statistic" });
                continue;
            }
            let taken = self.check_width(&row).and_then(|()| collector.take(&row));
            match (taken, summary) {
                (Ok(Some(what)), _) => self.passed.add(record.line, what),
                (Ok(None), None) => {
                    row.check_twins()?;
                    (self.taken, self.has_paused) = (self.taken + 1, false);
                }
                (Ok(None), Some(line)) => {
                    return Err(Error::at_line(
                        line,
                        "this row is named like a statistic, but more rows follow: rename it",
                    ));
                }
                (Err(error), _)
                    if self.taken > 0
                        && self.starts_footer(&record, &cells, collector.is_complete(reader)) =>
                {
                    drop(cells);
                    return self.footer([record].into_iter().chain(records), error, collector);
                }
                (Err(error), _) => return Err(error),
            }
        }
        Ok(())
    }

    fn cells<'r>(&self, record: &'r Record) -> Cells<'r> {
        self.reader.layout.separator.split_row(&record.text, self.reader.layout.headings.len())
    }

    /// Among rows that start with a number, `#7` is as likely a row made into a comment.
    fn check_label(&mut self, record: &Record, cells: &[&str]) -> Result<()> {
        let seen = &mut self.labels[usize::from(record.is_comment)];
        if seen.is_none() {
            let label = first_filled(cells).1.trim_start_matches('#');
            let is_sieve = self.reader.layout.schema.is_grading
                && record.is_comment
                && sieve_number(label).is_some();
            *seen = (label.parse::<f64>().is_ok() && !is_sieve).then_some(record.line);
        }
        match self.labels {
            [Some(_), Some(line)] => Err(Error::at_line(
                line,
                "this may be a row or a comment: remove the #, or put a space after it",
            )),
            _ => Ok(()),
        }
    }

    fn pass_over(&mut self, record: &Record, what: &'static str) {
        self.passed.add(record.line, what);
        if self.notes.is_empty() {
            let all = notes(record.line, record.body(), false).into_iter();
            self.notes.extend(all.filter(|note| note.quantity == Quantity::Length && !note.is_si));
        }
    }

    fn check_width(&self, row: &Row) -> Result<()> {
        let layout = &self.reader.layout;
        let (found, width) = (row.cells.len(), layout.headings.len());
        // A grading's pan and its last bound leave cells empty.
        let lacks_nothing =
            layout.schema.is_grading || layout.columns.iter().all(|column| column.position < found);
        if found == width
            || found < width && layout.separator.keeps_empty_cells() && lacks_nothing
            || found < width && layout.schema.is_grading && is_pan(row.cells)
        {
            return Ok(());
        }
        let remedy = match self.taken {
            0 => String::new(),
            rows => format!("; to read only the rows above, set max_rows to {rows}"),
        };
        let cause =
            format!("this row has {found} values, but {} has {width}{remedy}", layout.origin());
        Err(Error::at_line(row.line, cause))
    }

    /// Whether the cells are a row, perhaps with one damaged.
    fn is_rowlike(&self, cells: &[&str]) -> bool {
        let (found, needed) = self.reader.layout.count_values(cells);
        found + usize::from(needed > 3) >= needed
    }

    /// A footer starts with words, and is not a row whose numbers were lost.
    fn starts_footer(&self, record: &Record, cells: &[&str], is_complete: bool) -> bool {
        let layout = &self.reader.layout;
        let (start, label) = first_filled(cells);
        if record.is_comment
            || (layout.schema.is_value)(label)
            || !label.contains(char::is_alphabetic)
        {
            return false;
        }
        let values = layout.count_values(cells).0;
        let is_caption = label.ends_with(':') || label.contains(": ") || label.contains('=');
        if is_complete || self.starts_another_table(cells) {
            return true;
        } else if self.is_rowlike(cells) {
            return false;
        } else if is_caption || self.has_paused && layout.schema.is_grading {
            return true;
        }
        let is_numeric = |column: &Column| {
            column.position == start && layout.schema.quantity(column) != Quantity::Text
        };
        // Where rows start with a name, a lone name may be a row with no numbers.
        let may_be_name =
            !layout.columns.iter().any(is_numeric) && !record.text.trim().contains(' ');
        let is_filled =
            |column: &Column| cells.get(column.position).is_some_and(|cell| !cell.is_empty());
        let is_row_shaped = layout.columns.iter().all(is_filled)
            && (layout.separator.keeps_empty_cells() || cells.len() == layout.headings.len());
        let is_numbers = |separator: &Separator| {
            let cells = separator.split(&record.text);
            cells.len() >= layout.columns.len()
                && 2 * cells.iter().filter(|cell| is_value(cell)).count() > cells.len()
        };
        if self.has_paused {
            values == 0 || !is_row_shaped && !may_be_name
        } else {
            values == 0 && !is_row_shaped && !may_be_name && !Separator::ALL.iter().any(is_numbers)
        }
    }

    /// A sizer's report goes on with a table of shapes, under a header of its own.
    fn starts_another_table(&self, cells: &[&str]) -> bool {
        let Layout { schema, columns, .. } = &self.reader.layout;
        let mut words: Vec<_> = cells.iter().filter(|cell| !cell.is_empty()).collect();
        words.dedup();
        let names_ours = |position: usize| {
            cells.get(position).is_some_and(|cell| {
                schema.column(position, cell).is_some_and(|column| column.rank < VAGUE)
            })
        };
        schema.is_grading
            && words.len() >= 3
            && !words.iter().any(|cell| (schema.is_value)(cell))
            && !columns.iter().any(|column| names_ours(column.position))
    }

    fn repeats_header(&self, cells: &[&str]) -> bool {
        let Layout { headings, columns, .. } = &self.reader.layout;
        let is_same = |column: &Column| {
            cells
                .get(column.position)
                .is_some_and(|cell| !cell.is_empty() && headings[column.position].contains(cell))
        };
        columns.iter().all(is_same)
    }

    /// Passes over the rest. If it holds a row after all, the line that began it is the `error`.
    fn footer<'t>(
        &mut self,
        records: impl Iterator<Item = Record<'t>>,
        error: Error,
        collector: &mut dyn Collector,
    ) -> Result<()> {
        let (reader, mut is_another_table) = (self.reader, collector.is_complete(self.reader));
        for record in records {
            let cells = self.cells(&record);
            if self.repeats_header(&cells) {
                return Err(Error::at_line(
                    record.line,
                    format!(
                        "a second table starts here: to read only the first, set max_rows to {}",
                        self.taken
                    ),
                ));
            }
            is_another_table |=
                reader.layout.separator != Separator::Space && self.starts_another_table(&cells);
            if is_another_table {
                self.passed.add(record.line, "the rest of the report");
                continue;
            }
            let is_comment = record.is_comment && !is_row(&record, &reader.layout, Some(reader));
            let is_pan = reader.layout.schema.is_grading && is_pan(&cells);
            if is_labelled(&cells, &[TOTALS], &reader.layout) {
                collector.total(&Row { line: record.line, cells: &cells, reader });
            } else if !is_comment
                && (is_pan || self.is_rowlike(&cells))
                && !is_labelled(&cells, &[STATISTICS], &reader.layout)
            {
                return Err(error);
            }
            self.pass_over(&record, "a footer");
        }
        Ok(())
    }
}
