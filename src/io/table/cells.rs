//! Splits a table's text into records and cells.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::io::text;

pub(super) type Cells<'a> = SmallVec<[&'a str; 16]>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    /// Two or more spaces, as between aligned columns whose names have several words.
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
        let mut cells = Cells::new();
        let mut rest = record;
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() && self != Self::Mark(c));
            let quoted = quoted_length(rest);
            let end = match self {
                Self::Mark(mark) => rest[quoted..].find(mark),
                Self::Gap => rest[quoted..].find("  "),
                Self::Space => rest[quoted..].find(char::is_whitespace),
            };
            let (cell, after) = rest.split_at(end.map_or(rest.len(), |end| quoted + end));
            cells.push(cell.trim().trim_matches(['"', '\'']).trim());
            let mut after = after.chars();
            if after.next().is_none() {
                break;
            }
            rest = after.as_str();
        }
        while cells.last() == Some(&"") {
            cells.pop();
        }
        cells
    }
}

/// The length of the quoted text that `cell` starts with, or zero. `""` inside is a quote.
fn quoted_length(cell: &str) -> usize {
    let mut end = 0;
    while let Some(inside) = cell[end..].strip_prefix('"').and_then(|rest| rest.find('"')) {
        end += inside + 2;
    }
    end
}

/// A line of the table, or several if a quoted cell spans them.
pub(super) struct Record<'a> {
    pub line: usize,
    pub is_comment: bool,
    /// Without any comment mark before it, or comment after it.
    pub text: Cow<'a, str>,
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '|')
}

/// The records that hold anything but separators and rules.
pub(super) fn records(text: &str) -> impl Iterator<Item = Record<'_>> + Clone {
    const MAX_LINES_IN_A_CELL: usize = 20;
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    let mut lines = text::lines(text);
    let records = std::iter::from_fn(move || {
        let (line, content) = lines.next()?;
        let start = content.trim_start();
        if let Some(comment) = ["#", "//"].iter().find_map(|mark| start.strip_prefix(mark)) {
            return Some(Record { line, is_comment: true, text: comment.into() });
        }
        let mut text = Cow::from(without_comment(content));
        // A quote inside a cell is an inch mark.
        let opens_a_cell = |(at, _)| at == 0 || text[..at].ends_with(is_separator);
        if has_odd_quotes(&text) && text.match_indices('"').any(opens_a_cell) {
            let mut ahead = lines.clone().take(MAX_LINES_IN_A_CELL);
            let more = ahead.position(|(_, line)| has_odd_quotes(line)).map_or(0, |last| last + 1);
            for (_, continuation) in lines.by_ref().take(more) {
                text.to_mut().extend(["\n", continuation]);
            }
        }
        Some(Record { line, is_comment: false, text })
    });
    let is_rule = |text: &str| {
        text.starts_with("```") || text.chars().all(|c| is_separator(c) || "\"-=+".contains(c))
    };
    records.filter(move |record| !is_rule(&record.text))
}

/// Cuts at a `#` between spaces. `#4` is a sieve and `#N/A` a spreadsheet's error.
fn without_comment(line: &str) -> &str {
    match line.split_once(" # ").or_else(|| line.split_once("\t# ")) {
        Some((content, _))
            if content.split(is_separator).all(|word| word.is_empty() || is_number(word)) =>
        {
            content
        }
        _ => line,
    }
}

/// Whether the cell is a number, with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    text::parse_float(&cell.trim_end_matches(['%', ' ']).replace(',', ".")).is_some()
}
