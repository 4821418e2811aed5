//! Tells decimal commas from decimal points. A table uses one of them throughout.

use crate::io::text::{not_a_number, parse_float, quoted};
use crate::{Error, Result};

pub(super) struct DecimalMark {
    /// The mark that was given, or that the first number with one used.
    mark: Option<char>,
    /// Whether the mark is known not to be a thousands separator.
    is_certain: bool,
    /// The line and the text of the first number with a mark.
    first: Option<(usize, String)>,
}

impl DecimalMark {
    pub fn new(comma: Option<bool>) -> Self {
        let mark = comma.map(|comma| if comma { ',' } else { '.' });
        Self { mark, is_certain: mark.is_some(), first: None }
    }

    pub fn parse(&mut self, line: usize, name: &str, cell: &str) -> Result<f64> {
        let mark = cell.chars().find(|c| matches!(c, ',' | '.'));
        let value = if mark == Some(',') {
            parse_float(&cell.replace(',', "."))
        } else {
            parse_float(cell)
        };
        let value = value
            .filter(|value| value.is_finite())
            .ok_or_else(|| not_a_number(line, name, cell))?;
        if let Some(mark) = mark {
            let expected = *self.mark.get_or_insert(mark);
            if mark != expected {
                let since = self
                    .first
                    .as_ref()
                    .map(|(line, cell)| format!(", as in {cell} on line {line}"));
                let cause = format!(
                    "{name} is {}, but the decimal mark is \"{expected}\"{}; thousands separators are not read",
                    quoted(cell),
                    since.unwrap_or_default()
                );
                return Err(Error::at_line(line, cause));
            }
            self.first.get_or_insert_with(|| (line, quoted(cell)));
            self.is_certain = self.is_certain || !may_be_thousands(cell, mark);
        }
        Ok(value)
    }

    /// Refuses a table whose marks could all be thousands separators. A point is doubted only
    /// between semicolons, which the locales that group digits with it use.
    pub fn finish(self, has_semicolons: bool) -> Result<()> {
        match self.first {
            Some((line, cell))
                if !self.is_certain && (has_semicolons || self.mark == Some(',')) =>
            {
                let cause = format!(
                    "{cell} may have a decimal mark or a thousands separator: set decimal_comma"
                );
                Err(Error::at_line(line, cause))
            }
            _ => Ok(()),
        }
    }
}

fn may_be_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+', '\u{2212}']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|byte| byte.is_ascii_digit())
    })
}
