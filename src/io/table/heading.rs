//! Splits a column's heading into a name and a unit.

use super::units::is_unit;

/// A longer heading is not one of ours.
const LONGEST: usize = 120;

/// One way to read a heading.
pub(super) struct Reading {
    /// In lower case, with only letters, digits and the signs `<`, `>`, `+` and `#`.
    pub name: String,
    pub unit: Option<String>,
    /// Whether the unit was cut off the end of the name, and so counts only if it suits the name.
    pub is_suffix: bool,
}

pub(super) fn squeezed(text: &str) -> String {
    let kept = text.chars().filter(|&c| c.is_alphanumeric() || "<>+#".contains(c));
    kept.flat_map(char::to_lowercase).collect()
}

/// The ways to read `Radius[m]`, `d (mm)`, `x_mm`, `r / mm`, `d in mm` or `% finer`, likeliest first.
pub(super) fn readings(heading: &str) -> Vec<Reading> {
    let mut readings = Vec::new();
    if heading.len() > LONGEST {
        return readings;
    }
    let mut add = |name: &str, unit: Option<&str>, is_suffix| {
        readings.push(Reading { name: squeezed(name), unit: unit.map(Into::into), is_suffix });
    };
    // The pieces at odd places are in brackets.
    let pieces: Vec<&str> = heading.split(['(', ')', '[', ']', '{', '}']).map(str::trim).collect();
    let bracketed = || pieces.iter().copied().skip(1).step_by(2).filter(|piece| !piece.is_empty());
    let without = |left_out: &dyn Fn(&str) -> bool| -> String {
        let kept = pieces.iter().enumerate().filter(|(at, piece)| at % 2 == 0 || !left_out(piece));
        kept.map(|(_, piece)| *piece).collect()
    };
    let is_stated = |piece: &str| is_unit(bare(piece));
    let mut units: Vec<&str> = bracketed().filter(|piece| is_stated(piece)).map(bare).collect();
    units.dedup();
    if units.len() > 1 {
        units.retain(|&unit| unit != "-");
    }
    if !units.is_empty() {
        // `v[1]` is a component, and `passing [1]` a fraction.
        if units == ["1"] {
            add(heading, None, false);
        }
        // Two units make one that is unknown, and that an error then names.
        add(&without(&is_stated), Some(&units.join(", ")), false);
        return readings;
    }
    add(heading, None, false);
    if let Some(unknown) = bracketed().next_back() {
        add(&without(&|piece| piece == unknown), Some(unknown), false);
    }
    for (at, sign) in heading.char_indices() {
        let rest = &heading[at..];
        if at == 0 && is_unit(rest) || ["mm", "cm", "um", "µm"].contains(&&*rest.to_lowercase()) {
            add(&heading[..at], Some(rest), true);
        } else if sign.is_whitespace() || "_/,-.:".contains(sign) {
            let unit = bare(&rest[sign.len_utf8()..]);
            if is_unit(unit) {
                add(&heading[..at], Some(unit), true);
            }
        }
    }
    readings
}

fn bare(unit: &str) -> &str {
    let unit = unit.trim();
    unit.strip_prefix("in ").unwrap_or(unit)
}
