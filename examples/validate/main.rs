//! Runs the published test cases, prints value, reference, source and error for each as a Markdown
//! table, and plots them. `tests/validation` runs the same cases.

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
    let (mut rows, mut figures) = (Vec::new(), Vec::new());
    println!("| Case | Quantity | Value | Reference | Source | Error | Allowed |");
    println!("|---|---|---|---|---|---|---|");
    for (name, case) in cases::ALL {
        let report = case()?;
        report.rows.iter().for_each(|row| print_row(name, row));
        rows.extend(report.rows);
        figures.extend(report.figures);
    }
    println!();
    let folder = support::output_folder("validate")?;
    figures.into_iter().try_for_each(|figure| save(figure, &folder))?;
    let mut checks = Checks::default();
    let held = rows.iter().filter(|row| row.holds()).count();
    let known = rows.iter().filter(|row| row.known_miss).count();
    checks.check(
        rows.iter().all(Row::is_as_documented),
        format_args!("{held} of {} values are as allowed, with {known} known misses", rows.len()),
    );
    checks.finish()
}

fn print_row(case: &str, row: &Row) {
    let Row { quantity, source, .. } = row;
    let (error, allowed, digits) = match row.tolerance {
        Tolerance::Relative(share) => {
            (format!("{:.3}%", 100.0 * row.error()), format!("{}%", 100.0 * share), 5)
        }
        Tolerance::Absolute(size) => (significant(row.error(), 1), format!("{size:e}"), 7),
    };
    let [value, reference] = [row.value, row.reference].map(|x| significant(x, digits));
    let verdict = match (row.is_as_documented(), row.known_miss) {
        (false, _) => " **FAILED**",
        (true, true) => " **missed**",
        (true, false) => "",
    };
    println!(
        "| {case} | {quantity} | {value} | {reference} | {source} | {error} | {allowed}{verdict} |"
    );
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
