//! Finds a table's header, its separator and its first row of numbers.

use super::TableOptions;
use super::cells::{Record, Separator, is_number, records};
use super::columns::{Column, Schema, names};
use super::units::Quantity;
use crate::io::text::quoted;
use crate::{Error, Result};

/// How far down a header or the first row of numbers is looked for.
const MAX_TITLE_ROWS: usize = 1000;
/// A longer line is not a header or a first row.
const MAX_LINE_BYTES: usize = 1 << 16;

pub(super) struct Layout {
    pub columns: Vec<Column>,
    /// The number of cells in a full row.
    pub width: usize,
    pub separator: Separator,
    /// The header's line, or that of the first row if there is no header.
    pub header_line: usize,
    pub first_line: usize,
    /// Where the columns' meaning came from, for messages.
    pub origin: String,
}

pub(super) fn find(text: &str, schema: &Schema, options: &TableOptions) -> Result<Layout> {
    let list = options.columns.as_deref().unwrap_or(schema.default_columns);
    let listed = schema
        .listed_columns(list)
        .map_err(|cause| Error::invalid_input(format!("the columns {}", quoted(list)), cause))?;
    let mut top: Vec<Record> = records(text).take(MAX_TITLE_ROWS).collect();
    if let Some(long) = top.iter().find(|record| record.text.len() > MAX_LINE_BYTES) {
        return Err(Error::at_line(
            long.line,
            format!("a row is longer than {MAX_LINE_BYTES} bytes"),
        ));
    }
    if top.is_empty() {
        return Err(Error::at_line(1, "the file is empty"));
    }
    // Spreadsheets name their separator so. The rows show it too.
    top.retain(|record| !record.text.starts_with("sep="));
    let first_row = top.iter().enumerate().find_map(|(index, record)| {
        Some((index, numbers_separator(record, schema.required.len())?))
    });
    let above = &top[..first_row.map_or(top.len(), |(index, _)| index)];
    // A plain header wins over a commented one, and the nearest to the numbers over a title.
    for comment in [false, true] {
        for (index, record) in
            above.iter().enumerate().rev().filter(|(_, record)| record.is_comment == comment)
        {
            if let Some(layout) = as_header(record, schema) {
                return below_header(layout, &top[index + 1..], schema);
            }
        }
    }
    for record in above {
        refuse_unknown_header(
            record,
            first_row.map(|(index, separator)| (&top[index], separator)),
            schema,
            options,
        )?;
    }
    let Some((index, separator)) = first_row else {
        let line = top.iter().find(|record| !record.is_comment).map_or(1, |record| record.line);
        return Err(Error::at_line(
            line,
            format!("no header and no row of numbers for the columns {}", quoted(list)),
        ));
    };
    let (mut columns, width) = listed;
    let margin =
        separator.split(&top[index].text).iter().take_while(|cell| cell.is_empty()).count();
    columns.iter_mut().for_each(|column| column.position += margin);
    let (line, origin) = (top[index].line, format!("the column list {}", quoted(list)));
    Ok(Layout {
        columns,
        width: margin + width,
        separator,
        header_line: line,
        first_line: line,
        origin,
    })
}

/// The separator that makes the record a row of at least `count` numbers, and of few words.
fn numbers_separator(record: &Record, count: usize) -> Option<Separator> {
    let gives_numbers = |separator: &Separator| {
        let cells = separator.split(&record.text);
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        let words = cells.iter().filter(|cell| !cell.is_empty()).count() - numbers;
        // "5 0" comes of splitting "0,5 0,3" at its commas.
        let is_two_numbers = |cell: &&str| {
            cell.contains(char::is_whitespace) && cell.split_whitespace().all(is_number)
        };
        numbers >= count && 2 * words <= numbers && !cells.iter().any(is_two_numbers)
    };
    let separator = Separator::ALL
        .into_iter()
        .filter(|&separator| separator != Separator::Gap)
        .find(gives_numbers);
    separator.filter(|_| !record.is_comment)
}

fn as_header(record: &Record, schema: &Schema) -> Option<Layout> {
    Separator::ALL.into_iter().find_map(|separator| {
        let names = names(&separator.split(&record.text), separator);
        let columns = schema.columns(&names);
        let (line, origin) = (record.line, format!("the header on line {}", record.line));
        let is_header = schema.missing(&columns).is_none();
        is_header.then_some(Layout {
            columns,
            width: names.len(),
            separator,
            header_line: line,
            first_line: line + 1,
            origin,
        })
    })
}

/// Takes in a row of units, and the rows' separator if it is not the header's.
fn below_header(mut layout: Layout, below: &[Record], schema: &Schema) -> Result<Layout> {
    let mut rows = below.iter().filter(|record| !record.is_comment).peekable();
    // The units of a commented header are commented too.
    if let Some(record) = below.first() {
        let cells = layout.separator.split(&record.text);
        let unit = |column: &Column| {
            let unit =
                cells.get(column.position)?.trim_matches(['(', ')', '[', ']']).to_lowercase();
            let is_fraction = schema.fields[column.field].quantity == Quantity::Fraction;
            (!unit.is_empty() && (unit != "-" || is_fraction)).then_some(unit)
        };
        let is_known = |column: &Column| {
            unit(column)
                .is_some_and(|unit| schema.fields[column.field].quantity.factor(&unit).is_some())
        };
        if layout.columns.iter().any(is_known) && !cells.iter().any(|cell| is_number(cell)) {
            for column in &mut layout.columns {
                column.unit = column.unit.take().or_else(|| unit(column));
            }
            layout.first_line = record.line + 1;
            rows.next_if(|row| row.line == record.line);
        }
    }
    let Some(row) = rows.next() else {
        return Err(Error::at_line(layout.header_line, "no row of numbers follows the header"));
    };
    let fits = |separator: &Separator| {
        let cells = separator.split(&row.text);
        layout
            .columns
            .iter()
            .all(|column| cells.get(column.position).is_some_and(|cell| is_number(cell)))
    };
    if layout.separator == Separator::Gap || !fits(&layout.separator) {
        let spaces = Some(Separator::Space)
            .filter(|space| space.split(&row.text).len() == layout.width && fits(space));
        layout.separator =
            spaces.or_else(|| Separator::ALL.into_iter().find(fits)).unwrap_or(layout.separator);
    }
    Ok(layout)
}

/// Text above headerless numbers is a title, unless it may be a damaged row or a header in other
/// words, which would make the assumed order of the columns a guess.
fn refuse_unknown_header(
    record: &Record,
    first_row: Option<(&Record, Separator)>,
    schema: &Schema,
    options: &TableOptions,
) -> Result<()> {
    let refuse = |cause: String| {
        Err(Error::at_line(record.line, format!("{} {cause}", quoted(record.text.trim()))))
    };
    let mut is_as_wide = false;
    if let Some((row, separator)) = first_row.filter(|_| !record.is_comment) {
        let cells = separator.split(&record.text);
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        if numbers > 0 && 2 * numbers >= cells.iter().filter(|cell| !cell.is_empty()).count() {
            return refuse(
                "is not a full row of numbers; if it is a title, start it with #".into(),
            );
        }
        is_as_wide = names(&cells, separator).len() == separator.split(&row.text).len();
    }
    if options.columns.is_some() {
        return Ok(());
    }
    let known = Separator::ALL
        .map(|separator| schema.columns(&names(&separator.split(&record.text), separator)));
    let known = known.into_iter().max_by_key(Vec::len).unwrap_or_default();
    match schema.missing(&known) {
        Some(missing) if is_as_wide || known.len() >= 2 => refuse(format!(
            "looks like a header, but names no {missing}: rename the column, or give the columns"
        )),
        _ => Ok(()),
    }
}
