//! Where a table's rows start, and what their columns hold: by the caller's list, by the header, or
//! else in the default order.

use super::TableOptions;
use super::cells::{Record, Separator, records};
use super::header::{self, MAX_COLUMNS, width_of};
use super::list::List;
use super::schema::{Column, Schema};
use super::units::Quantity;
use crate::error::at_most;
use crate::io::text::{on_line, quoted};
use crate::{Error, Result};

/// How far down a header or the first row of numbers is looked for.
const MAX_TITLE_ROWS: usize = 1000;
/// A longer line is not a header or a first row.
const MAX_LINE_BYTES: usize = 1 << 16;

pub(super) struct Layout {
    pub schema: &'static Schema,
    /// One for each cell of a full row.
    pub headings: Vec<String>,
    pub columns: Vec<Column>,
    pub separator: Separator,
    /// The header's first line and its last.
    pub header: Option<[usize; 2]>,
    pub first_line: usize,
    /// The list that gave the columns, if the header did not.
    pub list: Option<String>,
}

impl Layout {
    pub fn below_header(
        schema: &'static Schema,
        lines: [usize; 2],
        mut headings: Vec<String>,
        columns: Vec<Column>,
        separator: Separator,
    ) -> Self {
        let width =
            columns.iter().map(|column| column.position + 1).fold(width_of(&headings), usize::max);
        headings.resize(width, String::new());
        let (header, first_line) = (Some(lines), lines[1] + 1);
        Self { schema, headings, columns, separator, header, first_line, list: None }
    }

    /// The layout of a table in any form.
    pub fn find(text: &str, schema: &'static Schema, options: &TableOptions) -> Result<Self> {
        let list = List::new(options.columns.as_deref().unwrap_or(schema.default_columns), schema)?;
        let mut top: Vec<Record> = records(text).take(MAX_TITLE_ROWS).collect();
        if let Some(long) = top.iter().find(|record| record.text.len() > MAX_LINE_BYTES) {
            let cause = format!("a row is longer than {MAX_LINE_BYTES} bytes");
            return Err(Error::at_line(long.line, cause));
        }
        if top.is_empty() {
            return Err(Error::at_line(1, "the file is empty"));
        }
        // Spreadsheets name their separator so. The rows show it too.
        top.retain(|record| !record.text.trim_start_matches('"').starts_with("sep="));
        let Some(layout) = header::find(&top, schema) else {
            return list.without_header(text, &top, schema, options.columns.is_some());
        };
        let mut above = top.iter().take_while(|record| record.line < layout.line());
        if let Some(row) = above.find(|record| !record.is_comment && layout.is_full_row(record)) {
            if top.iter().any(|record| record.line == layout.line() && record.is_comment) {
                return list.without_header(text, &top, schema, options.columns.is_some());
            }
            let cause = format!("a row stands above the header on line {}", layout.line());
            return Err(Error::at_line(row.line, cause));
        }
        Ok(if options.columns.is_some() { list.in_place_of(layout) } else { layout })
    }

    /// The layout of rows that a program wrote below these headings, on `line`.
    pub fn of_headings(
        line: usize,
        headings: Vec<String>,
        schema: &'static Schema,
        options: &TableOptions,
    ) -> Result<Self> {
        on_line(line, at_most("the number of columns", headings.len(), MAX_COLUMNS))?;
        let mut columns = schema.columns(&headings);
        let chosen = (schema.choose)(&mut columns, &headings);
        let layout = Self::below_header(schema, [line; 2], headings, columns, Separator::Space);
        match (&options.columns, chosen) {
            (Some(list), _) => Ok(List::new(list, schema)?.in_place_of(layout)),
            (None, Ok(())) => Ok(layout),
            (None, Err(cause)) => Err(Error::at_line(line, format!("the file {cause}"))),
        }
    }

    /// The line that errors about the columns name.
    pub fn line(&self) -> usize {
        self.header.map_or(self.first_line, |[first, _]| first)
    }

    /// Where the columns' meaning came from, for messages.
    pub fn origin(&self) -> String {
        match &self.list {
            Some(list) => format!("the column list {}", quoted(list)),
            None => format!("the header on line {}", self.line()),
        }
    }

    /// How many of the columns that are read hold a value, and how many should.
    pub fn count_values(&self, cells: &[&str]) -> (usize, usize) {
        let numeric =
            self.columns.iter().filter(|column| self.schema.quantity(column) != Quantity::Text);
        let cells = numeric.clone().filter_map(|column| cells.get(column.position));
        (cells.filter(|cell| (self.schema.is_value)(cell)).count(), numeric.count())
    }

    fn is_full_row(&self, record: &Record) -> bool {
        let cells = self.separator.split_row(&record.text, self.headings.len());
        let (found, needed) = self.count_values(&cells);
        found == needed && cells.len() == self.headings.len()
    }
}
