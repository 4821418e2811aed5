//! The measurements of Kharaz, Gorham and Salman (2001) on the alumina spheres of Chung and Ooi's
//! fourth test, as digitised by the Lethe project. Angles are in degrees from the normal.

use grainfall::law::tangential::MindlinDeresiewicz;
use grainfall::{Result, World};

use super::Tolerance::Relative;
use super::chung_ooi::{sliding_at, strike_at, strike_with};
use super::collision::ALUMINA;
use super::{Figure, Report, Row, Standard, Step};

const RESTITUTIONS: &[[f64; 2]] = &[
    [1.84, 0.793],
    [3.7, 0.745],
    [9.5, 0.673],
    [20.0, 0.597],
    [30.1, 0.688],
    [39.4, 0.771],
    [49.7, 0.848],
    [60.0, 0.901],
];
const SPINS: &[[f64; 2]] = &[
    [6.1, 136.0],
    [11.0, 266.0],
    [21.3, 578.0],
    [31.2, 613.0],
    [39.1, 595.0],
    [50.3, 453.0],
    [60.3, 382.0],
];
/// The measured spins are up to 8% off the closed form where that is exact.
const MEASURED: Standard = Standard("experiment", Relative(0.1));

/// The angle, the column of [`strike_at`] and its value, in an exact model of partial slip.
const EXACT: [(f64, usize, f64); 4] =
    [(1.84, 0, 0.781), (3.7, 0, 0.759), (6.1, 1, 114.0), (11.0, 1, 279.0)];
const QUANTITIES: [&str; 2] = ["e_t", "spin (rad/s)"];

fn with_partial_slip(step: Step, degrees: f64) -> Result<[f64; 2]> {
    strike_with(ALUMINA, degrees, |collision, down, along| {
        let world = World::builder().tangential(MindlinDeresiewicz::new()).build()?;
        collision.run_in(world, step, [down, along, 0.0])
    })
}

/// The impacts that stick for part of the time, under `MindlinDeresiewicz`.
pub fn partial_slip(step: Step) -> Result<Report> {
    let mut report = Report::default();
    let mut add = |standard: Standard, angle, column: usize, reference, known_miss| {
        let (label, value) =
            (format!("{angle}°: {}", QUANTITIES[column]), with_partial_slip(step, angle)?);
        report.rows.push(Row { known_miss, ..standard.row(label, value[column], reference) });
        Result::<()>::Ok(())
    };
    for (angle, column, exact) in EXACT {
        add(Standard("exact partial slip", Relative(0.05)), angle, column, exact, false)?;
    }
    for (column, measured) in [RESTITUTIONS, SPINS].into_iter().enumerate() {
        for &[angle, reference] in measured.iter().filter(|point| point[0] < 30.0) {
            add(MEASURED, angle, column, reference, angle == 6.1)?;
        }
    }
    // A miss at the default step is known by its name, so these need their own.
    for row in report.rows.iter_mut().take(EXACT.len()) {
        row.quantity.push_str(", exact");
    }
    Ok(report)
}

pub fn run(step: Step) -> Result<Report> {
    let angles = || [1.25].into_iter().chain((1..=34).map(|count| 2.5 * f64::from(count)));
    let sweep =
        angles().map(|angle| strike_at(step, ALUMINA, angle)).collect::<Result<Vec<_>>>()?;
    let partial = angles().take(14).map(|angle| with_partial_slip(step, angle));
    let partial = partial.collect::<Result<Vec<_>>>()?;
    let quantities = [
        ("kharaz-restitution", "Kharaz: tangential restitution", "e_t", RESTITUTIONS),
        ("kharaz-spin", "Kharaz: spin after the impact", "spin (rad/s)", SPINS),
    ];
    let mut report = Report::default();
    for (column, (file, title, quantity, measured)) in quantities.into_iter().enumerate() {
        for &[angle, reference] in measured {
            let value = strike_at(step, ALUMINA, angle)?[column];
            let row = MEASURED.row(format!("{angle}°: {quantity}"), value, reference);
            let known_miss = if measured == SPINS { angle < 12.0 } else { angle == 3.7 };
            report.rows.push(Row { known_miss, ..row });
        }
        let mut figure = Figure::new(file, [title, "angle from the normal (°)", quantity]);
        figure.line("Hertz–Mindlin", angles().zip(&sweep).map(|(angle, row)| [angle, row[column]]));
        figure.line(
            "Mindlin–Deresiewicz",
            angles().zip(&partial).map(|(angle, row)| [angle, row[column]]),
        );
        let sliding = angles().filter(|&angle| angle >= 32.5);
        figure.line("rigid-body sliding", sliding.map(|angle| [angle, sliding_at(angle)[column]]));
        figure.marks("measured", measured.iter().copied());
        report.figures.push(figure);
    }
    Ok(report)
}
