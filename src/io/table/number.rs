//! Numbers as people write them: with either decimal mark, groups of digits and a unit.

use super::units::is_unit;
use crate::io::text::parse_float;

/// What groups digits whatever the decimal mark is.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// The number at the start of a cell, and what follows it.
pub(super) fn split_unit(cell: &str) -> (&str, &str) {
    let is_digit = |c: char| c.is_ascii_digit();
    let belongs = |at: usize, c: char| match c {
        '.' | ',' => true,
        '+' | '-' | '\u{2212}' => at == 0 || cell[..at].ends_with(['e', 'E', 'd', 'D']),
        'e' | 'E' | 'd' | 'D' => {
            cell[at + 1..].trim_start_matches(['+', '-', '\u{2212}']).starts_with(is_digit)
        }
        _ if SPACERS.contains(&c) => cell[at + c.len_utf8()..].starts_with(is_digit),
        _ => is_digit(c),
    };
    let end = cell.char_indices().find(|&(at, c)| !belongs(at, c));
    let (number, unit) = cell.split_at(end.map_or(cell.len(), |(at, _)| at));
    (number, unit.trim())
}

/// The number, if `mark` is its decimal mark. Digits before that may stand in groups of three.
pub(super) fn parse(number: &str, mark: char) -> Option<f64> {
    let other = if mark == '.' { ',' } else { '.' };
    let is_spacer = |c: char| c == other || SPACERS.contains(&c);
    let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
    if !whole.contains(is_spacer) {
        return if mark == '.' {
            parse_float(number)
        } else {
            parse_float(&number.replace(',', "."))
        };
    }
    let mut groups = whole.trim_start_matches(['+', '-', '\u{2212}']).split(is_spacer);
    let is_group = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && is_group(first)
        && groups.all(|group| group.len() == 3 && is_group(group));
    is_grouped.then(|| parse_float(&format!("{}.{fraction}", whole.replace(is_spacer, ""))))?
}

/// Whether the cell is a number, with or without a unit.
pub(super) fn is_value(cell: &str) -> bool {
    if cell.parse::<f64>().is_ok() {
        return true;
    }
    let (number, unit) = split_unit(cell);
    !number.is_empty()
        && parse(number, '.').or_else(|| parse(number, ',')).is_some()
        && (unit.is_empty() || is_unit(unit))
}

/// What a number shows about the table's decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    Nothing,
    Proves(char),
    /// It has this mark, which may as well be a thousands separator: `1,250`.
    Doubtful(char),
}

pub(super) fn evidence(number: &str) -> Evidence {
    let Some(mark) = number.chars().find(|c| matches!(c, '.' | ',')) else {
        return Evidence::Nothing;
    };
    match (parse(number, '.'), parse(number, ',')) {
        (Some(_), Some(_)) => Evidence::Doubtful(mark),
        (Some(_), None) => Evidence::Proves('.'),
        (None, Some(_)) => Evidence::Proves(','),
        (None, None) => Evidence::Nothing,
    }
}
