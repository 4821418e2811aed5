//! Excel workbooks. A sheet is spelled out as text, so that it is read by the rules of any table.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::layout::Layout;
use super::schema::Schema;
use super::{Source, TableOptions};
use crate::io::source::{check_unpacked, unpacked_limit};
use crate::io::text::{narrowed, quoted};
use crate::{Error, Result};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(error: impl Display) -> Error {
    Error::at_offset(0, format!("this is not a whole .xlsx workbook: {error}"))
}

/// The sheet that the caller names, or else the only visible one that holds a table of this kind.
pub(super) fn table(
    bytes: &[u8],
    schema: &'static Schema,
    options: &TableOptions,
) -> Result<Source> {
    check_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| match &options.sheet {
        Some(name) => sheet.name == *name,
        None => sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet,
    });
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let (mut room, mut tables, mut others) = (unpacked_limit(bytes.len()), Vec::new(), Vec::new());
    for name in names {
        let text = sheet_text(&mut book, &name, &mut room, bytes.len())?;
        let layout = Layout::find(&text, schema, options);
        let source = Source { text, sheet: Some(name) };
        match layout {
            Ok(layout) => tables.push((layout.header.is_some(), source)),
            Err(_) if source.text.is_empty() => {}
            Err(_) => others.push(source),
        }
    }
    if tables.iter().any(|(has_header, _)| *has_header) {
        tables.retain(|(has_header, _)| *has_header);
    }
    let mut found = if tables.is_empty() {
        others
    } else {
        tables.into_iter().map(|(_, source)| source).collect()
    };
    if found.len() == 1 {
        return Ok(found.remove(0));
    }
    let names: Vec<_> = book.sheet_names().iter().take(20).map(|name| quoted(name)).collect();
    let cause = match &options.sheet {
        Some(name) => format!("the workbook has no table on a sheet {}", quoted(name)),
        None => "the table is not on just one of the workbook's sheets".into(),
    };
    Err(Error::at_offset(0, format!("{cause}: set sheet to one of {}", names.join(", "))))
}

/// Unpacks every part to nowhere, since the sizes that an archive states may be false.
fn check_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut size = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        check_unpacked(part.size().saturating_add(size), bytes.len())?;
        size += io::copy(&mut part.take(unpacked_limit(bytes.len()) + 1 - size), &mut io::sink())
            .map_err(damaged)?;
        check_unpacked(size, bytes.len())?;
    }
    Ok(())
}

/// A line for each row, with tabs between the cells. `room` is how much text may still be made.
fn sheet_text(book: &mut Workbook, name: &str, room: &mut u64, packed: usize) -> Result<String> {
    const LAST_CELL: (u32, u32) = (1 << 20, 1 << 14);
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut text, mut next) = (String::new(), (0, 0));
    let mut tabs = 0;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if (row, column) < next || row >= LAST_CELL.0 || column >= LAST_CELL.1 {
            return Err(damaged("its cells are out of order"));
        }
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        if row > next.0 {
            text.extend((next.0..row).map(|_| '\n'));
            tabs = 0;
        }
        text.extend((tabs..column).map(|_| '\t'));
        (tabs, next) = (column, (row, column + 1));
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let is_percent = format.is_some_and(|format| {
            matches!(format.format_id, Some(9 | 10))
                || format
                    .format_code
                    .replace("\\%", "")
                    .split('"')
                    .step_by(2)
                    .any(|code| code.contains('%'))
        });
        let words = |words: &str| {
            let plain = |letter: char| match letter {
                '"' => '″',
                _ if letter.is_control() => ' ',
                _ => narrowed(letter),
            };
            words.chars().map(plain).collect::<String>()
        };
        // Writing to a string cannot fail.
        let _ = match cell.get_value() {
            DataRef::Float(value) if is_percent => write!(text, "{value}e2%"),
            // With an exponent, 1.125 cannot be taken for thousands.
            DataRef::Float(value)
                if value
                    .to_string()
                    .split_once('.')
                    .is_some_and(|(_, digits)| digits.len() == 3) =>
            {
                write!(text, "{value}e0")
            }
            DataRef::Float(value) => write!(text, "{value}"),
            DataRef::Int(value) => write!(text, "{value}"),
            DataRef::String(value) => text.write_str(&words(value)),
            DataRef::SharedString(value) => text.write_str(&words(value)),
            DataRef::Bool(value) => write!(text, "{value}"),
            DataRef::Error(error) => write!(text, "{error}"),
            _ => text.write_str("a date"),
        };
        if text.len() as u64 > *room {
            check_unpacked(unpacked_limit(packed) + 1, packed)?;
        }
    }
    *room -= text.len() as u64;
    Ok(text)
}
