//! Columns by a list, the caller's or the default one, where the header does not give them.

use super::cells::{Record, Separator, first_filled, is_spreadsheet_error, records};
use super::grading::VAGUE;
use super::header::{headings, width_of};
use super::layout::Layout;
use super::number::is_value;
use super::schema::{Column, Schema, has};
use super::sphere_names::is_vector;
use super::units::Quantity;
use crate::io::text::quoted;
use crate::{Error, Result};

/// How far above the first row a header that cannot be used is looked for, in lines.
const NEAR: usize = 100;
/// How many words of a title are searched for the names of columns.
const MAX_NAMES: usize = 48;

/// Columns that a caller lists, or the default ones.
pub(super) struct List<'a> {
    text: &'a str,
    headings: Vec<String>,
    columns: Vec<Column>,
}

impl<'a> List<'a> {
    pub fn new(text: &'a str, schema: &Schema) -> Result<Self> {
        let refuse = |cause| Error::invalid_input(format!("the columns {}", quoted(text)), cause);
        let headings = headings(&text.replace([',', ';'], " "), Separator::Space);
        let is_unknown = |name: &&String| *name != "_" && schema.column(0, name).is_none();
        if let Some(name) = headings.iter().find(is_unknown) {
            return Err(refuse(format!(
                "{} is not a known name; _ passes a column over",
                quoted(name)
            )));
        }
        let mut columns = schema.columns(&headings);
        columns.retain(|column| headings[column.position] != "_");
        // No heading but the listed ones must be mistaken for a column that was forgotten.
        (schema.choose)(&mut columns, &headings).map_err(|cause| refuse(format!("it {cause}")))?;
        Ok(Self { text, headings, columns })
    }

    /// The list decides what the columns are. The header still gives the units that it leaves out.
    pub fn in_place_of(mut self, mut layout: Layout) -> Layout {
        let picks_by_name = self.headings.len() != layout.headings.len()
            && self.columns.len() == self.headings.len()
            && self.columns.iter().all(|column| has(&layout.columns, column.field));
        if picks_by_name {
            for column in &mut layout.columns {
                let listed = self.columns.iter().find(|listed| listed.field == column.field);
                column.unit = listed.and_then(|listed| listed.unit.clone()).or(column.unit.take());
            }
            return layout;
        }
        for column in self.columns.iter_mut().filter(|column| column.unit.is_none()) {
            let named = layout.columns.iter().find(|named| named.position == column.position);
            let named = named
                .filter(|named| layout.schema.quantity(named) == layout.schema.quantity(column));
            column.unit = named.and_then(|named| named.unit.clone()).or_else(|| {
                layout.schema.unit_in(layout.headings.get(column.position)?, column.field)
            });
        }
        layout.headings.extend(self.headings.into_iter().skip(layout.headings.len()));
        Layout { columns: self.columns, list: Some(self.text.into()), ..layout }
    }

    pub fn without_header(
        mut self,
        text: &str,
        top: &[Record],
        schema: &'static Schema,
        is_callers: bool,
    ) -> Result<Layout> {
        let row_at = |(at, record)| Some((at, self.separator_of(record, schema, is_callers)?));
        let first_row = top.iter().enumerate().find_map(row_at);
        let mut above = &top[..first_row.map_or(top.len(), |(at, _)| at)];
        let Some((at, separator)) = first_row else {
            above.iter().take(NEAR).try_for_each(|record| refuse_header(record, None, schema))?;
            let line = top.iter().find(|record| !record.is_comment).map_or(1, |record| record.line);
            let cause =
                format!("no header and no row of numbers for the columns {}", quoted(self.text));
            return Err(Error::at_line(line, cause));
        };
        let row = separator.split_row(&top[at].text, self.headings.len());
        let margin = self.margin(&row);
        self.columns.iter_mut().for_each(|column| column.position += margin);
        self.headings.splice(..0, vec![String::new(); margin]);
        let mut layout = Layout {
            schema,
            headings: self.headings.clone(),
            columns: self.columns.clone(),
            separator,
            header: None,
            first_line: top[at].line,
            list: Some(self.text.into()),
        };
        if is_callers {
            // A header in other words may follow any preamble, and its units count.
            let is_header = |record: &&Record| {
                let names = headings(record.body(), separator);
                width_of(&names) == row.len() && !names.iter().any(|name| is_value(name))
            };
            let lines: Vec<_> = above.iter().rev().take(2).take_while(is_header).collect();
            if let Some((last, first)) = lines.first().zip(lines.last()) {
                let names = lines.iter().rev().map(|record| headings(record.body(), separator));
                layout.headings = names.reduce(stacked).unwrap_or_default();
                layout.headings.truncate(row.len());
                (layout.header, layout.columns) = (Some([first.line, last.line]), Vec::new());
                (layout, above) = (self.in_place_of(layout), &[]);
            }
        }
        for record in above {
            // Some programs start with the number of rows.
            let rows = || {
                records(text).filter(|row| row.line >= layout.first_line && !row.is_comment).count()
            };
            if record.line == top[0].line
                && record.text.trim().parse().is_ok_and(|count: usize| count == rows())
            {
                continue;
            }
            refuse_broken_row(record, separator, schema)?;
            if !is_callers && record.line + NEAR >= layout.first_line {
                refuse_header(record, Some((separator, row.len())), schema)?;
            }
        }
        Ok(layout)
    }

    /// How many empty cells stand before a table that does not start in a sheet's first column.
    fn margin(&self, row: &[&str]) -> usize {
        let empty = row.iter().take_while(|cell| cell.is_empty()).count();
        if self.headings[0] == "_" {
            empty.min(row.len().saturating_sub(self.headings.len()))
        } else {
            empty
        }
    }

    /// The separator that makes the record a row: enough numbers, and few words.
    fn separator_of(
        &self,
        record: &Record,
        schema: &Schema,
        is_callers: bool,
    ) -> Option<Separator> {
        let gives_a_row = |&separator: &Separator| {
            if matches!(separator, Separator::Mark(mark) if !record.text.contains(mark)) {
                return false;
            }
            let cells = separator.split_row(&record.text, self.headings.len());
            let values = cells.iter().filter(|cell| (schema.is_value)(cell)).count();
            let words = cells.iter().filter(|cell| !cell.is_empty()).count() - values;
            // "5 0" comes of splitting "0,5 0,3" at its commas.
            let is_two_numbers =
                |cell: &&str| cell.contains(' ') && cell.split_whitespace().all(is_value);
            if separator == Separator::Mark(',') && cells.iter().any(is_two_numbers) {
                return false;
            }
            let numeric =
                self.columns.iter().filter(|column| schema.quantity(column) != Quantity::Text);
            let is_filled = |column: &Column| {
                cells
                    .get(self.margin(&cells) + column.position)
                    .is_some_and(|cell| (schema.is_value)(cell))
            };
            let is_listed = numeric.clone().all(is_filled);
            if record.is_comment {
                let name = first_filled(&cells).1;
                is_listed && schema.is_grading && (schema.is_value)(name) && !name.contains(' ')
            } else if is_callers {
                is_listed
            } else {
                values >= numeric.count() && 2 * words <= values
            }
        };
        Separator::ALL
            .into_iter()
            .filter(|&separator| separator != Separator::Gap)
            .find(gives_a_row)
    }
}

fn stacked(upper: Vec<String>, lower: Vec<String>) -> Vec<String> {
    upper.into_iter().zip(lower).map(|(upper, lower)| format!("{upper} {lower}")).collect()
}

fn refusal(record: &Record, cause: &str) -> Result<()> {
    Err(Error::at_line(record.line, format!("{} {cause}", quoted(record.body().trim()))))
}

/// Text above numbers with no header is a title, unless it may be a damaged row.
fn refuse_broken_row(record: &Record, separator: Separator, schema: &Schema) -> Result<()> {
    let cells = separator.split(&record.text);
    let values = cells.iter().filter(|cell| (schema.is_value)(cell)).count();
    let is_error = is_spreadsheet_error(first_filled(&cells).1);
    let is_broken =
        values > 0 && 2 * values >= cells.iter().filter(|cell| !cell.is_empty()).count();
    if is_broken && (!record.is_comment || is_error) {
        return refusal(
            record,
            "is not a full row of numbers; if it is a title, start it with \"# \"",
        );
    }
    Ok(())
}

/// Whether the words of a line such as `1:r 2:x 3:y 4:z` name the columns out of the default order.
fn lists_another_order(text: &str, schema: &Schema) -> bool {
    let fields = |text: &str| -> Vec<usize> {
        let words = text.split(|c: char| !c.is_alphabetic()).take(MAX_NAMES);
        words.filter_map(|word| Some((schema.recognize)(&word.to_lowercase(), None)?.0)).collect()
    };
    let named = fields(text);
    !schema.is_grading
        && (0..3).all(|axis| named.contains(&axis))
        && !fields(schema.default_columns).starts_with(&named)
}

/// Refuses a header that could not be used, which would make the default order a guess. `row` is
/// the separator and the width of the first row.
fn refuse_header(record: &Record, row: Option<(Separator, usize)>, schema: &Schema) -> Result<()> {
    let known = |separator| {
        let headings = headings(record.body(), separator);
        let mut columns = schema.columns(&headings[..headings.len().min(MAX_NAMES)]);
        if separator == Separator::Space && schema.is_grading {
            columns.retain(|column| column.rank < VAGUE);
        }
        let names = || headings.iter().take(MAX_NAMES).filter(|name| !name.is_empty());
        let with_vectors =
            columns.len() + names().filter(|name| !schema.is_grading && is_vector(name)).count();
        (
            if with_vectors == names().count() { with_vectors } else { columns.len() },
            columns,
            headings,
        )
    };
    let Some((count, mut columns, mut names)) =
        Separator::ALL.into_iter().rev().map(known).max_by_key(|known| known.0)
    else {
        return Ok(());
    };
    if let Some((separator, _)) = row.filter(|(separator, _)| {
        separator.keeps_empty_cells() && separator.split(record.body()).len() > 1
    }) {
        (_, columns, names) = known(separator);
    }
    let is_as_wide = row.filter(|_| !record.is_comment).is_some_and(|(separator, width)| {
        let names = headings(&record.text, separator);
        width_of(&names) == width
            || count > 0 && separator.keeps_empty_cells() && names.len() == width
    });
    if !is_as_wide && count < 2 && !lists_another_order(record.body(), schema) {
        return Ok(());
    }
    match ((schema.choose)(&mut columns, &names), row) {
        (Err(cause), _) => refusal(
            record,
            &format!("looks like a header, but {cause}: rename the column, or give the columns"),
        ),
        (Ok(()), None) => refusal(record, "is a header, but no row of numbers follows it"),
        (Ok(()), Some((_, width))) => refusal(
            record,
            &format!(
                "looks like a header of {} columns, but does not fit the first row, which has {width} values: give the columns",
                width_of(&names)
            ),
        ),
    }
}
