//! Steady shear of frictional spheres at a fixed pressure gives the laws `μ(I)` and `φ(I)`.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::lab::{ElementReading, ElementTest, Specimen};
use grainfall::prelude::*;
use support::{Checks, Outcome, fit_line, plot::Plot};

const PRESSURE: f64 = 2e3;

/// Measures the stress ratio and the solid fraction against the inertial number.
#[derive(Parser)]
struct Options {
    /// Shears fewer grains, less far, at three rates.
    #[arg(long)]
    quick: bool,
}

/// The fit of Chialvo, Sun and Sundaresan (2012) for hard spheres with a friction of 0.5.
fn published_ratio(inertial_number: f64) -> f64 {
    0.382 + 0.37 / (1.0 + (0.32 / inertial_number).powf(1.5))
}

fn run(options: &Options) -> Outcome {
    let (numbers, grains, strain): (&[f64], _, _) = match options.quick {
        true => (&[0.02, 0.1, 0.3], 300, 3.0),
        false => (&[0.003, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3], 1000, 4.0),
    };
    let glass = Material::new("beads").density(2500.0).young_modulus(1e8).poisson_ratio(0.3);
    let sizes = Sizes::uniform(0.0018, 0.0022)?;
    let specimen = Specimen::new(
        World::<f64>::builder().build()?,
        glass.friction(0.5).restitution(0.7),
        sizes,
    );
    let (bar, mut rows) = (support::progress(numbers.len() as u64)?, Vec::new());
    for &number in numbers {
        let test = ElementTest::new(Amount::Count(grains), PRESSURE)
            .inertial_number(number)
            .sheared(strain);
        let trials = test.run(&specimen, 0..2)?;
        let mean = |quantity: fn(&ElementReading) -> f64| {
            trials.measure(|curve| curve.steady(quantity)).map(|it| it.mean())
        };
        let pressure = mean(ElementReading::pressure)?;
        rows.push([
            number,
            mean(ElementReading::shear_stress)? / pressure,
            mean(|it| it.solid_fraction)?,
            pressure,
        ]);
        bar.inc(1);
    }
    bar.finish_and_clear();
    println!("     I      μ   published      φ   pressure over its target");
    for &[number, ratio, share, pressure] in &rows {
        println!(
            "{number:6.3} {ratio:6.3} {:11.3} {share:6.3} {:10.3}",
            published_ratio(number),
            pressure / PRESSURE
        );
    }
    let folder = support::output_folder("rheology")?;
    let column = |k: usize| rows.iter().map(|row| [row[0], row[k]]).collect::<Vec<_>>();
    let fit =
        (1..=60).map(|k| 0.005 * f64::from(k)).map(|number| [number, published_ratio(number)]);
    let plot = Plot::new("Friction in steady shear", "inertial number I", "μ = τ / p")
        .line("Chialvo and others", fit);
    plot.points("grainfall", column(1)).save(&folder.join("friction.svg"))?;
    let plot = Plot::new("Dilation in steady shear", "inertial number I", "solid fraction φ");
    plot.points("grainfall", column(2)).save(&folder.join("solid-fraction.svg"))?;
    println!("wrote {}", folder.display());

    let mut checks = Checks::default();
    let worst =
        |gap: &dyn Fn(&[f64; 4]) -> f64| rows.iter().map(gap).map(f64::abs).fold(0.0, f64::max);
    let gap = worst(&|row| row[3] / PRESSURE - 1.0);
    checks.check(gap < 0.03, format!("the pressure is held within {:.1}%", 100.0 * gap));
    let gap = worst(&|row| row[1] - published_ratio(row[0]));
    checks.check(gap < 0.05, format!("μ is within {gap:.3} of the published fit"));
    let (slope, at_rest) = fit_line(&column(2));
    checks.check(
        slope < 0.0 && (at_rest - 0.587).abs() < 0.01,
        format!("φ falls from {at_rest:.3}; the published value is 0.587"),
    );
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
