//! A dense and a loose specimen in a drained triaxial test, without walls. The dense one peaks and
//! dilates, the loose one does neither, and both forget how they began.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::lab::{ElementCurve, ElementReading, ElementTest, Specimen};
use grainfall::prelude::*;
use support::{Checks, Outcome, plot::Plot};

const PRESSURE: f64 = 1e5;

/// Shears a dense and a loose specimen toward their critical state.
#[derive(Parser)]
struct Options {
    /// Uses fewer grains, and shears them sooner.
    #[arg(long)]
    quick: bool,
}

fn ratio(reading: &ElementReading) -> f64 {
    reading.deviator() / reading.pressure()
}

fn run(options: &Options) -> Outcome {
    let (grains, number) = if options.quick { (500, 4e-3) } else { (3000, 1e-3) };
    let sand = Material::new("sand").density(2650.0).young_modulus(1e9).poisson_ratio(0.3);
    let sizes = Sizes::uniform(0.0015, 0.0025)?;
    let specimen =
        Specimen::new(World::<f64>::builder().build()?, sand.friction(0.5).restitution(0.5), sizes);
    let test =
        ElementTest::new(Amount::Count(grains), PRESSURE).inertial_number(number).drained(0.6);
    let bar = support::progress(2)?;
    let shear = |test: ElementTest| {
        test.run(&specimen, 0..1).map(|trials| trials.outcomes()[0].clone()).inspect(|_| bar.inc(1))
    };
    let (dense, loose) = (shear(test.compaction_friction(0.0))?, shear(test)?);
    bar.finish_and_clear();

    let folder = support::output_folder("triaxial")?;
    let plot = |title, label, quantity: fn(&ElementReading) -> f64| {
        let line = |curve: &ElementCurve| {
            curve.readings().iter().map(|it| [-it.strain[(2, 2)], quantity(it)]).collect::<Vec<_>>()
        };
        Plot::new(title, "axial strain", label)
            .line("dense", line(&dense))
            .line("loose", line(&loose))
    };
    plot("Strength in a drained triaxial test", "q / p", ratio)
        .save(&folder.join("strength.svg"))?;
    plot("Volume in a drained triaxial test", "void ratio", ElementReading::void_ratio)
        .save(&folder.join("voids.svg"))?;
    println!("wrote {}", folder.display());

    let (both, mut checks) = ([&dense, &loose], Checks::default());
    let sides = both
        .iter()
        .flat_map(|curve| curve.readings())
        .flat_map(|it| [it.stress[(0, 0)], it.stress[(1, 1)]]);
    let errors = sides.map(|stress| stress / PRESSURE - 1.0);
    let (bias, scatter) = support::mean_and_deviation(errors.clone());
    let typical = 100.0 * bias.hypot(scatter);
    checks.check(typical < 1.0, format!("the sides' stress is typically off by {typical:.2}%"));
    // The quick test sets off four times as fast, and its servo lags in the first reading.
    if !options.quick {
        let worst = 100.0 * errors.map(f64::abs).fold(0.0, f64::max);
        checks.check(worst < 2.0, format!("it is never off by more than {worst:.2}%"));
    }
    let ([strong, weak], peak) = (both.map(|curve| curve.steady(ratio)), dense.peak(ratio));
    checks.check(
        peak > 1.3 * strong,
        format!("the dense specimen peaks at q / p = {peak:.2}, and softens"),
    );
    checks.check(
        (strong / weak - 1.0).abs() < 0.1,
        format!("q / p ends at {strong:.2} and {weak:.2}"),
    );
    let [first, last] = [
        |it: &ElementCurve| it.readings()[0].void_ratio(),
        |it: &ElementCurve| it.steady(ElementReading::void_ratio),
    ]
    .map(|voids| both.map(voids));
    let claim = format!(
        "the void ratios go from {:.3} and {:.3} to {:.3} and {:.3}",
        first[0], first[1], last[0], last[1]
    );
    checks.check((last[1] - last[0]).abs() < 0.15 * (first[1] - first[0]), claim);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
