//! What the start of a line says it is: a total, a statistic, a comment, or a row after all.

use super::cells::{Record, first_filled, is_spreadsheet_error};
use super::grading::sieve_number;
use super::layout::Layout;
use super::number::is_value;
use super::scale::Scale;
use super::schema::Column;
use super::units::{Quantity, length};
use super::values::{Reader, Row};
use crate::io::text::quoted;
use crate::{Error, Result};

pub(super) const TOTALS: &str =
    "total totals sum summe gesamt somme suma totale totaal 合計 合计 итого";
pub(super) const STATISTICS: &str =
    "mean average avg median min max minimum maximum count std stdev mittelwert";
pub(super) const GRADING_RESULTS: &str = "cu cc fineness modulus loss span mode";
const QUALIFIERS: &str = "grand mass weight sample retained dry value of g kg mm µm um";

/// Whether the row's label is one of `lists`' words, such as `Total` or `Total mass (g):`.
pub(super) fn is_labelled(cells: &[&str], lists: &[&str], layout: &Layout) -> bool {
    let is_grading = layout.schema.is_grading;
    let is_label = |cell: &&&str| !(cell.is_empty() || is_grading && is_value(cell));
    let Some(label) = cells
        .iter()
        .find(is_label)
        .filter(|label| label.len() < 40 && label.starts_with(char::is_alphabetic))
    else {
        return false;
    };
    let is_first = cells.iter().find(|cell| !cell.is_empty()) == Some(label);
    let label = label.to_lowercase();
    let words = || label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let is_percentile = |word: &str| {
        lists.contains(&GRADING_RESULTS)
            && word
                .strip_prefix(['d', 'x'])
                .is_some_and(|rest| rest.trim_start_matches('v').parse::<u8>().is_ok())
    };
    let is_key = |word: &str| lists.iter().any(|list| is_in(list, word)) || is_percentile(word);
    (is_first || lists == [TOTALS])
        && words().any(is_key)
        && words().all(|word| is_key(word) || is_in(QUALIFIERS, word))
}

/// Whether a line that starts with `#` is a row all the same: that of a sieve such as `#4`, one
/// with a label such as `#1`, or one with a spreadsheet's error, in any language.
pub(super) fn is_row(record: &Record, layout: &Layout, reader: Option<&Reader>) -> bool {
    let cells = layout.separator.split_row(&record.text, layout.headings.len());
    let (start, cell) = first_filled(&cells);
    let Some(name) = cell.strip_prefix('#') else { return false };
    let others = layout.columns.iter().filter(|column| column.position > start);
    let mut others = others.filter_map(|column| cells.get(column.position));
    let has_row_shape = (layout.separator.keeps_empty_cells()
        || cells.len() == layout.headings.len())
        && others.any(|cell| (layout.schema.is_value)(cell) || cell.starts_with('#'));
    let first = layout.columns.iter().find(|column| column.position == start);
    let may_be_sieve = first.is_none_or(|column| {
        layout.schema.quantity(column) != Quantity::Amount
            && (column.unit.is_none() || !name.starts_with(' '))
    });
    if layout.schema.is_grading && may_be_sieve && sieve_number(name.trim()).is_some() {
        return has_row_shape || cells.len() == start + 1 && record.text.trim() != cell;
    }
    let is_commented_out = first.is_some_and(|column| {
        let has_unit = reader
            .is_none_or(|reader| matches!(reader.scale(column.field), Some(Scale::Stated(..))));
        is_value(name)
            && (!layout.schema.is_grading
                || has_unit
                || !may_be_sieve
                || name.parse::<u32>().is_err())
    });
    let is_label = name.starts_with(|c: char| c.is_ascii_digit());
    let is_error = is_spreadsheet_error(cell)
        && (first.is_some() || name.contains(['/', '!', '?', '#']) || name == "NV");
    is_error && name.contains(['/', '!', '?'])
        || has_row_shape && !is_commented_out && (is_label || is_error)
}

/// `# 4` may be a sieve or a row made into a comment, and so may `#4` among sizes in mm.
pub(super) fn refuse_doubtful_sieve(row: &Row) -> Result<()> {
    let layout = &row.reader.layout;
    let (start, cell) = first_filled(row.cells);
    let is_size = |column: &Column| {
        column.position == start
            && column.unit.as_deref().and_then(length).is_some_and(|unit| unit != 0.0254)
    };
    let name = cell.trim_start_matches('#');
    if layout.schema.is_grading
        && sieve_number(name.trim()).is_some()
        && (name.starts_with(' ') || layout.columns.iter().any(is_size))
    {
        let cause = format!(
            "{} may be a sieve or a comment: write \"No. {}\", or start a comment with //",
            quoted(cell),
            name.trim()
        );
        return Err(Error::at_line(row.line, cause));
    }
    Ok(())
}
