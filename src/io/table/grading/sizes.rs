//! What a cell may say of a size: a length, the name of an ASTM E11 sieve, or a class.

use crate::Result;
use crate::io::table::number::{is_value, split_unit};
use crate::io::table::units::length;

/// The numbered sieves of ASTM E11, with their openings in µm.
#[rustfmt::skip]
const NUMBERED: [(&str, u32); 33] = [
    ("3.5", 5600), ("4", 4750), ("5", 4000), ("6", 3350), ("7", 2800), ("8", 2360), ("10", 2000),
    ("12", 1700), ("14", 1400), ("16", 1180), ("18", 1000), ("20", 850), ("25", 710), ("30", 600),
    ("35", 500), ("40", 425), ("45", 355), ("50", 300), ("60", 250), ("70", 212), ("80", 180),
    ("100", 150), ("120", 125), ("140", 106), ("170", 90), ("200", 75), ("230", 63), ("270", 53),
    ("325", 45), ("400", 38), ("450", 32), ("500", 25), ("635", 20),
];

/// Its sieves that are named in inches, in sixteenths, with their openings in µm.
#[rustfmt::skip]
const IN_INCHES: [(u32, u32); 18] = [
    (80, 125_000), (64, 100_000), (56, 90_000), (48, 75_000), (40, 63_000), (32, 50_000),
    (28, 45_000), (24, 37_500), (20, 31_500), (16, 25_000), (14, 22_400), (12, 19_000),
    (10, 16_000), (8, 12_500), (7, 11_200), (6, 9500), (5, 8000), (4, 6300),
];

const PANS: &str =
    "pan bottom receiver base tray fines fond fondo fundo boden schale auffangschale";

/// The opening, in m, of the sieve with this number.
pub(in crate::io::table) fn sieve_number(number: &str) -> Option<f64> {
    let number = if ["3 1/2", "3-1/2", "3½"].contains(&number) { "3.5" } else { number };
    let (_, opening) =
        NUMBERED.iter().find(|(known, _)| *known == number.trim_end_matches(".0"))?;
    Some(f64::from(*opening) / 1e6)
}

/// Whether the row is that of the pan. A remark that follows two numbers is not its name.
pub(in crate::io::table) fn is_pan(cells: &[&str]) -> bool {
    let mut numbers = 0;
    cells.iter().any(|cell| {
        let name = cell.to_lowercase();
        let mut words = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let is_pan = words.next().is_some_and(|word| PANS.split(' ').any(|pan| pan == word))
            && words.all(|word| ["pan", "mm", "µm", "um", "no"].contains(&word));
        numbers += usize::from(is_value(cell));
        is_pan && numbers < 2
    })
}

/// The opening of `No. 4`, `#4`, `4 mesh`, `3/4 in`, `1½"` or `3/8`.
fn named_sieve(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let text = text.trim_end_matches(" sieve").to_owned();
    let marks = ["#", "no.", "no", "n°", "nº", "nr."];
    let number =
        marks.iter().find_map(|mark| text.strip_prefix(mark)).or(text.strip_suffix("mesh"));
    if let Some(number) = number {
        return sieve_number(number.trim());
    }
    let signs = [('½', " 1/2"), ('¼', " 1/4"), ('¾', " 3/4"), ('⅜', " 3/8"), ('⅝', " 5/8")];
    let text = signs.iter().fold(text, |text, (sign, spelled)| text.replace(*sign, spelled));
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (number, unit) = (text[..end].trim(), text[end..].trim_start_matches('-'));
    let is_inches = length(unit) == Some(0.0254);
    let inches = match number.rsplit_once('/') {
        Some((above, below)) if is_inches || unit.is_empty() => {
            let (whole, above) = above.split_once([' ', '-']).unwrap_or(("0", above));
            let [whole, above, below] =
                [whole, above, below].map(|part| part.trim().parse::<u8>().ok().map(f64::from));
            // 2/4 and 4/8 are classes of aggregate, and no fractions.
            let is_reduced =
                above? % 2.0 == 1.0 && above? < below? && [2.0, 4.0, 8.0, 16.0].contains(&below?);
            is_reduced.then_some(whole? + above? / below?)?
        }
        None if is_inches => f64::from(number.parse::<u8>().ok()?),
        _ => return None,
    };
    let standard = IN_INCHES.iter().find(|(sixteenths, _)| f64::from(*sixteenths) == 16.0 * inches);
    Some(standard.map_or(inches * 0.0254, |(_, opening)| f64::from(*opening) / 1e6))
}

/// Where a row stands on the axis of sizes, in m.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Sieve(f64),
    /// The lower bound and the upper. The pan has neither.
    Class(Option<f64>, Option<f64>),
}

/// The place that a cell names. `measure` reads a length.
pub(super) fn place(cell: &str, measure: &dyn Fn(&str) -> Result<f64>) -> Result<Place> {
    if let Some(opening) = named_sieve(cell) {
        return Ok(Place::Sieve(opening));
    }
    let size = |text: &str| named_sieve(text.trim()).map_or_else(|| measure(text.trim()), Ok);
    if let Some((name, rest)) = cell.strip_suffix(')').and_then(|cell| cell.split_once('(')) {
        // `No. 4 (4.75 mm)`, or the other way round.
        return size(if named_sieve(name.trim()).is_some() && is_value(rest) {
            rest
        } else {
            name
        })
        .map(Place::Sieve);
    }
    if let Some(upper) = cell.strip_prefix(['<', '≤']) {
        return Ok(Place::Class(Some(0.0), Some(size(upper.trim_start_matches('='))?)));
    }
    if let Some(lower) = cell.strip_prefix(['>', '≥']) {
        return Ok(Place::Class(Some(size(lower.trim_start_matches('='))?), None));
    }
    let mut halves =
        [" to ", "...", "…", "–", "-"].into_iter().filter_map(|dash| cell.split_once(dash));
    match halves.find(|(a, b)| is_value(a.trim()) && is_value(b.trim())) {
        Some((first, second)) if !is_value(cell) => {
            let own = split_unit(first.trim()).1;
            let unit = if own.is_empty() { split_unit(second.trim()).1 } else { "" };
            let (a, b) = (size(&format!("{first} {unit}"))?, size(second)?);
            Ok(Place::Class(Some(a.min(b)), Some(a.max(b))))
        }
        _ => measure(cell).map(Place::Sieve),
    }
}

pub(super) fn is_size(cell: &str) -> bool {
    let measure = |text: &str| match is_value(text) {
        true => Ok(1.0),
        false => Err(crate::Error::at_line(0, "")),
    };
    cell.len() < 40 && cell.contains(char::is_numeric) && place(cell, &measure).is_ok()
}
