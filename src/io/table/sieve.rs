//! Tables of sieve sizes and the mass that passes each.

use std::io::Read;
use std::path::Path;

use super::columns::{Field, Schema};
use super::units::Quantity::{Fraction, Length};
use super::{TableOptions, rows};
use crate::error::{positive, within};
use crate::io::source;
use crate::io::text::{self, on_line};
use crate::packing::SieveCurve;
use crate::sorting::Arrange;
use crate::{Error, Result};

const SIZE: usize = 0;
const PASSING: usize = 1;

const SIEVES: Schema = Schema {
    fields: &[
        Field::new(
            Length,
            "size d dia diam diameter sievesize opening sieveopening aperture sieveaperture meshsize sieve",
        ),
        Field::new(
            Fraction,
            "passing finer percentpassing percentfiner percentagepassing passingpercent pctpassing passingpct \
             cumulativepassing cumpassing cumulativepercentpassing fractionpassing fractionfiner undersize q3",
        ),
    ],
    required: &[&[SIZE], &[PASSING]],
    default_columns: "size passing",
    needs_length_unit: true,
    other_rows: &["pan", "total"],
};

/// Reads a grading curve: sieve sizes, in any order, and the share of the mass that passes each.
///
/// The sizes need a unit, from the header or from [`TableOptions::length_unit`]. The shares are
/// percentages if they are marked so or if any is above 1. Rows named `Pan` or `Total` are passed
/// over. The table may have any form that [`read_particles`](super::read_particles) takes.
pub fn read_sieve_curve(reader: impl Read, options: &TableOptions) -> Result<SieveCurve> {
    let mut rows = rows::parse(&text::decode(&source::read_all(reader)?)?, &SIEVES, options, Ok)?;
    let is_percent = rows.iter().any(|row| !row.fraction_has_unit && row.value(PASSING) > 1.0);
    // Some tables give the pan as a sieve of size zero.
    rows.retain(|row| row.value(SIZE) != 0.0 || row.value(PASSING) != 0.0);
    rows.arrange_by(|a, b| a.value(SIZE).total_cmp(&b.value(SIZE)));
    let mut points: Vec<(f64, f64)> = Vec::new();
    for row in &rows {
        let whole = if is_percent && !row.fraction_has_unit { 100.0 } else { 1.0 };
        let size = on_line(row.line, positive("the size", row.value(SIZE)))?;
        let passing = on_line(
            row.line,
            within("the fraction passing", row.value(PASSING) / whole, 0.0, 1.0),
        )?;
        if let Some(&(finer_size, finer_passing)) = points.last() {
            if size == finer_size {
                return Err(Error::at_line(
                    row.line,
                    format!("the size {size:?} m is there twice"),
                ));
            }
            if passing < finer_passing {
                let cause = format!(
                    "less passes {size:?} m than {finer_size:?} m: is this column the mass retained?"
                );
                return Err(Error::at_line(row.line, cause));
            }
        }
        points.push((size, passing));
    }
    SieveCurve::new(points)
}

/// [`read_sieve_curve`] from a path.
pub fn load_sieve_curve(path: impl AsRef<Path>, options: &TableOptions) -> Result<SieveCurve> {
    source::load(path.as_ref(), |file| read_sieve_curve(file, options))
}
