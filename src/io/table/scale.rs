//! The unit of each column: its own, else the caller's, else one that the file states nearby.

use super::TableOptions;
use super::layout::Layout;
use super::notes::Note;
use super::schema::Column;
use super::units::{Quantity, UnitSystem};
use crate::io::text::quoted;
use crate::{Error, Result};

/// What a number with no unit of its own is in.
pub(super) enum Scale {
    /// One unit in SI, and its name.
    Stated(f64, String),
    /// Nothing says, so it is SI.
    Assumed,
    /// The line and the cause of the error, should a cell lack a unit.
    Unknown(usize, String),
}

pub(super) fn of(
    column: &Column,
    layout: &Layout,
    notes: &[Note],
    system: Option<UnitSystem>,
    options: &TableOptions,
) -> Result<Scale> {
    let (quantity, name) =
        (layout.schema.quantity(column), layout.schema.fields[column.field].name);
    if let Some(unit) = &column.unit {
        let cause = format!("the column {name} has the unknown unit {}", quoted(unit));
        let factor = quantity.factor(unit).ok_or_else(|| Error::at_line(layout.line(), cause))?;
        return Ok(Scale::Stated(factor, unit.clone()));
    }
    let follows_lengths = matches!(quantity, Quantity::Length | Quantity::Speed);
    if let Some(unit) = options.length_unit.filter(|_| follows_lengths) {
        let per = if quantity == Quantity::Speed { "/s" } else { "" };
        return Ok(Scale::Stated(unit, format!("{unit:?} m{per}")));
    }
    if let Some(system) = system {
        let factor = match quantity {
            Quantity::Length => system.length,
            Quantity::Speed => system.speed,
            Quantity::Spin => system.spin,
            Quantity::Density => system.density,
            _ => return Ok(Scale::Assumed),
        };
        return Ok(Scale::Stated(factor, format!("{} units", system.name)));
    }
    let remedy = if follows_lengths { "or set length_unit" } else { "or in the columns" };
    let unknown = |line, doubt: &str| {
        Scale::Unknown(
            line,
            format!("the column {name} has no unit{doubt}: name one in the header, {remedy}"),
        )
    };
    let about = |quantity| notes.iter().filter(move |note: &&Note| note.quantity == quantity);
    let doubt = |note: &Note| {
        unknown(note.line, &format!(", while this line states {}", quoted(&note.unit)))
    };
    if let Some(first) = about(quantity).next()
        && let Some(factor) = first.factor
        && about(quantity).all(|note| note.factor == first.factor || note.unit == first.unit)
    {
        return Ok(Scale::Stated(factor, format!("{}, as line {} says", first.unit, first.line)));
    }
    let lengths = about(Quantity::Length).filter(|_| follows_lengths);
    if let Some(note) = about(quantity).chain(lengths).find(|note| !note.is_si) {
        return Ok(doubt(note));
    }
    let mut stated =
        layout.columns.iter().filter_map(|other| Quantity::Length.factor(other.unit.as_ref()?));
    Ok(if !follows_lengths {
        Scale::Assumed
    } else if layout.schema.is_grading {
        unknown(layout.line(), "")
    } else if stated.any(|factor| factor != 1.0) {
        unknown(layout.line(), ", while another is not in m")
    } else {
        Scale::Assumed
    })
}
