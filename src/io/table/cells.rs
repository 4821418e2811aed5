//! Splits a table's text into records and cells.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::number::is_value;
use super::units::is_unit;
use crate::io::text;

pub(super) type Cells<'a> = SmallVec<[&'a str; 32]>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    /// Two or more spaces, as between aligned columns whose cells have several words.
    Gap,
    Space,
}

impl Separator {
    /// In the order to try them. A comma comes late, since it may be a decimal mark.
    pub const ALL: [Self; 6] = [
        Self::Mark(';'),
        Self::Mark('\t'),
        Self::Mark('|'),
        Self::Mark(','),
        Self::Gap,
        Self::Space,
    ];

    /// Whether a missing value leaves an empty cell, and does not shift the others.
    pub fn keeps_empty_cells(self) -> bool {
        matches!(self, Self::Mark(_))
    }

    /// The cells, without their padding and quotes, and without the empty ones at the end.
    pub fn split(self, record: &str) -> Cells<'_> {
        let mut cells = self.split_all(record);
        while cells.last() == Some(&"") {
            cells.pop();
        }
        cells
    }

    pub fn split_all(self, record: &str) -> Cells<'_> {
        let mut cells = Cells::new();
        let mut rest = record;
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() && self != Self::Mark(c));
            let quoted = self.quoted_length(rest);
            let end = match self {
                Self::Mark(mark) => rest[quoted..].find(mark),
                Self::Gap => rest[quoted..].find("  "),
                // A space that does not break groups digits.
                Self::Space => rest[quoted..].find(|c: char| c.is_whitespace() && c != '\u{202f}'),
            };
            let (cell, after) = rest.split_at(end.map_or(rest.len(), |end| quoted + end));
            cells.push(unquoted(cell.trim()));
            let mut after = after.chars();
            if after.next().is_none() {
                return cells;
            }
            rest = after.as_str();
        }
    }

    /// The cells of a row that should have `width` of them.
    pub fn split_row(self, record: &str, width: usize) -> Cells<'_> {
        let cells = self.split(record);
        if cells.len() == width || self.keeps_empty_cells() && self != Self::Mark('\t') {
            return cells;
        }
        // A typed table mixes tabs and spaces, and puts a space before a unit.
        let fits = |words: &Cells| {
            words.len() == width
                && (!self.keeps_empty_cells() || words.iter().all(|word| is_value(word)))
        };
        Some(phrases(record)).filter(fits).unwrap_or(cells)
    }

    /// The length of the quoted text that `cell` starts with, or zero. `""` inside is a quote.
    fn quoted_length(self, cell: &str) -> usize {
        let mut end = 0;
        while let Some(inside) = cell[end..].strip_prefix('"').and_then(|rest| rest.find('"')) {
            end += inside + 2;
        }
        // A quote that fills its cell is a ditto mark, unless it opens a cell such as `", "`.
        let is_ditto = matches!(self, Self::Mark(mark) if cell.get(1..).is_some_and(|rest| rest.starts_with(mark))
            && (mark == '\t' || end < cell.len() && !cell[end..].starts_with(mark)));
        if is_ditto { 0 } else { end }
    }
}

/// The place and the text of the first cell that is not empty.
pub(super) fn first_filled<'a>(cells: &[&'a str]) -> (usize, &'a str) {
    cells.iter().copied().enumerate().find(|(_, cell)| !cell.is_empty()).unwrap_or_default()
}

/// Whether the cell is like `#N/A`, `#WERT!` or `####`: a mark and capitals, in any language.
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    let is_start = |c: char| c.is_uppercase() || "#¡¿".contains(c);
    cell.strip_prefix('#').is_some_and(|name| {
        name.starts_with(is_start) && !name.contains(|c: char| c.is_lowercase() || c == ' ')
    })
}

/// A quote at the end alone is an inch mark, and stays. A spreadsheet may write `="5"` or `'5`.
fn unquoted(cell: &str) -> &str {
    if !cell.starts_with(['"', '\'', '=']) {
        return cell;
    }
    let inside = |quote: char| {
        let rest = cell.trim_start_matches('=').strip_prefix(quote)?;
        Some(rest.strip_suffix(quote).unwrap_or(rest))
    };
    inside('"').or_else(|| inside('\'')).unwrap_or(cell).trim()
}

/// The words, with `4.75 mm` and `No. 4` each as one.
fn phrases(record: &str) -> Cells<'_> {
    let (mut phrases, mut start) = (Cells::new(), 0);
    let mut previous = "";
    for word in record.split_whitespace() {
        let at = word.as_ptr() as usize - record.as_ptr() as usize;
        let is_unit = word != "-" && !is_value(word) && is_unit(word);
        let is_joined = is_unit && previous.ends_with(|c: char| c.is_ascii_digit())
            || previous.eq_ignore_ascii_case("no.");
        if is_joined {
            phrases.pop();
        } else {
            start = at;
        }
        phrases.push(&record[start..at + word.len()]);
        previous = word;
    }
    phrases
}

/// A line of the table, or several if a quoted cell spans them.
pub(super) struct Record<'a> {
    pub line: usize,
    /// Whether it starts with a comment mark. `#4` and `#N/A` do too, and may still be rows.
    pub is_comment: bool,
    /// Whether a blank line or a rule comes before it.
    pub follows_blank: bool,
    /// Without any comment after its numbers.
    pub text: Cow<'a, str>,
}

impl Record<'_> {
    /// What follows the comment mark.
    pub fn body(&self) -> &str {
        if self.is_comment {
            self.text.trim_start().trim_start_matches(['#', '/'])
        } else {
            &self.text
        }
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '|')
}

/// The records that hold anything but separators and rules.
pub(super) fn records(text: &str) -> impl Iterator<Item = Record<'_>> + Clone {
    let mut lines = text::lines(text);
    std::iter::from_fn(move || {
        let mut follows_blank = false;
        loop {
            let (line, content) = lines.next()?;
            let start = content.trim_start();
            let is_comment = start.starts_with('#') || start.starts_with("//");
            let mut record = Record { line, is_comment, follows_blank, text: content.into() };
            if !is_comment {
                record.text = without_comment(content).into();
                let more = lines_of_a_cell(&record.text, lines.clone().map(|(_, line)| line));
                for (_, continuation) in lines.by_ref().take(more) {
                    record.text.to_mut().extend(["\n", continuation]);
                }
            }
            let body = record.body();
            if !body.starts_with("```")
                && !body.chars().all(|c| is_separator(c) || "\"-=+:_".contains(c))
            {
                return Some(record);
            }
            follows_blank = true;
        }
    })
}

/// How many of the lines `ahead` go on with a quoted cell that `line` leaves open.
fn lines_of_a_cell<'a>(line: &str, ahead: impl Iterator<Item = &'a str>) -> usize {
    const MAX_LINES_IN_A_CELL: usize = 20;
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    if !has_odd_quotes(line) {
        return 0;
    }
    // A quote inside a cell is an inch mark.
    let opens_a_cell = |line: &str, at: usize| at == 0 || line[..at].ends_with(is_separator);
    let Some((open, _)) = line.rmatch_indices('"').find(|&(at, _)| opens_a_cell(line, at)) else {
        return 0;
    };
    let numbers = |text: &str| text.split(is_separator).filter(|word| is_value(word)).count();
    let in_a_row = numbers(&line[..open]).max(2);
    let is_ditto = line[open + 1..].chars().next().is_none_or(is_separator);
    for (count, next) in (1..=MAX_LINES_IN_A_CELL).zip(ahead) {
        let quote = next.find('"');
        // A stray quote must not swallow rows.
        if numbers(&next[..quote.unwrap_or(next.len())]) >= in_a_row
            || is_ditto && quote.is_some_and(|at| opens_a_cell(next, at))
        {
            return 0;
        }
        if has_odd_quotes(next) {
            return count;
        }
    }
    0
}

/// Cuts at a `#` between spaces. `#4` is a sieve and `#N/A` a spreadsheet's error.
fn without_comment(line: &str) -> &str {
    if !line.contains('#') {
        return line;
    }
    match line.split_once(" # ").or_else(|| line.split_once("\t# ")) {
        Some((content, _))
            if content.split(is_separator).all(|word| word.is_empty() || is_value(word)) =>
        {
            content
        }
        _ => line,
    }
}
