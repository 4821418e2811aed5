//! Runs the published test cases at a fine step and at the default one, prints each value and its
//! error as a Markdown table, and plots them. `tests/validation` runs the same cases.

mod cases;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::process::ExitCode;

use cases::{Figure, Row, Tolerance};
use support::plot::Plot;
use support::{Checks, Outcome};

fn main() -> ExitCode {
    support::exit(run())
}

fn run() -> Outcome {
    let (mut fine, mut default, mut figures) = (Vec::new(), Vec::new(), Vec::new());
    println!(
        "| Case | Quantity | Reference | Source | Allowed | Fine step | Error | Default step | Error |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for case in cases::ALL {
        let (report, coarse) = (case.at_fine_step()?, case.at_default_step()?);
        for (place, row) in report.rows.iter().enumerate() {
            print_row(case.name, row, coarse.get(place));
        }
        fine.extend(report.rows);
        default.extend(coarse);
        figures.extend(report.figures);
    }
    println!();
    let folder = support::output_folder("validate")?;
    figures.into_iter().try_for_each(|figure| save(figure, &folder))?;
    let mut checks = Checks::default();
    for (step, rows) in [("fine", fine), ("default", default)] {
        let (count, held) = (rows.len(), rows.iter().filter(|row| row.holds()).count());
        let known = rows.iter().filter(|row| row.known_miss).count();
        checks.check(
            rows.iter().all(Row::is_as_documented),
            format_args!(
                "{step} step: {held} of {count} values are as allowed, with {known} known misses"
            ),
        );
    }
    checks.finish()
}

fn print_row(case: &str, fine: &Row, default: Option<&Row>) {
    let Row { quantity, source, reference, .. } = fine;
    let allowed = match fine.tolerance {
        Tolerance::Relative(share) => format!("{}%", 100.0 * share),
        Tolerance::Absolute(size) => format!("{size:e}"),
    };
    let default = default.map_or("|".into(), |row| outcome(row, *reference));
    let (fine, reference) = (outcome(fine, *reference), rounded(fine, *reference));
    println!("| {case} | {quantity} | {reference} | {source} | {allowed} | {fine} | {default} |");
}

/// The cells of the value and its error. A sweep's worst point may not be the one that is `shown`.
fn outcome(row: &Row, shown: f64) -> String {
    let mut value = rounded(row, row.value);
    if row.reference != shown {
        value += &format!(" for {}", rounded(row, row.reference));
    }
    let error = match row.tolerance {
        Tolerance::Relative(_) => format!("{:.3}%", 100.0 * row.error()),
        Tolerance::Absolute(_) => significant(row.error(), 1),
    };
    let verdict = match (row.is_as_documented(), row.known_miss) {
        (false, _) => " **FAILED**",
        (true, true) => " **missed**",
        (true, false) => "",
    };
    format!("{value} | {error}{verdict}")
}

fn rounded(row: &Row, value: f64) -> String {
    significant(value, if matches!(row.tolerance, Tolerance::Relative(_)) { 5 } else { 7 })
}

fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-3..1e6).contains(&value.abs()) {
        return format!("{value:.0e}");
    }
    let decimals = (digits - 1 - value.abs().log10().floor() as i32).max(0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').into() }
}

fn save(figure: Figure, folder: &Path) -> Outcome {
    let [title, x_label, y_label] = figure.texts;
    let mut plot = Plot::new(title, x_label, y_label);
    for (label, points) in figure.lines {
        plot = plot.line(&label, points);
    }
    for (label, points) in figure.marks {
        plot = plot.points(&label, points);
    }
    plot.save(&folder.join(format!("{}.svg", figure.file)))
}
