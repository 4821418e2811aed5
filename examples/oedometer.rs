//! Compresses 600 equal spheres in a cylinder, and fits Bauer's law to their void ratio, as
//! Oquendo and Muñoz (2008) propose.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::lab::{Loading, Oedometer, Specimen};
use grainfall::packing::{Amount, Sizes};
use grainfall::render::Picture;
use grainfall::{Material, World};
use support::plot::Plot;

const DIAMETER: f64 = 1e-3;
/// Quartz, unsoftened: weightless grains need no more steps for being stiff, if the stress is high.
const YOUNG: f64 = 70e9;
/// In MPa.
const STRESSES: [f64; 8] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0];

/// Measures the void-ratio curves of a loose and a dense specimen.
#[derive(Parser)]
struct Options {
    /// Uses 150 grains and one seed.
    #[arg(long)]
    quick: bool,
}

fn run(options: &Options) -> support::Outcome {
    let (count, width, seeds) = if options.quick { (150, 5.6, 1) } else { (600, 9.0, 3) };
    let quartz = Material::new("quartz").density(2650.0).young_modulus(YOUNG).poisson_ratio(0.2);
    let quartz = quartz.friction(0.5).restitution(0.5);
    let specimen: Specimen =
        Specimen::new(World::builder().build()?, quartz, Sizes::fixed(DIAMETER)?);
    let loose =
        Oedometer::new(width * DIAMETER, Amount::Count(count), &STRESSES.map(|it| 1e6 * it));
    let dense = loose.clone().compaction_friction(0.0);

    let (folder, mut checks) = (support::output_folder("oedometer")?, support::Checks::default());
    let mut plot = Plot::new("Oedometer, first seed", "log₁₀ of mean stress in Pa", "void ratio");
    let progress = support::progress(2)?;
    for (name, oedometer) in [("loose", loose), ("dense", dense)] {
        progress.set_message(name);
        let trials = oedometer.run(&specimen, 0..seeds)?;
        progress.inc(1);
        let fits = trials.map(Loading::bauer)?;
        let exponent = fits.measure(|fit| fit.exponent)?;
        let last = trials.map(|loading| Ok(loading.readings[STRESSES.len() - 1]))?;
        let fall = trials.measure(|loading| {
            (loading.readings[0].void_ratio / loading.readings[STRESSES.len() - 1].void_ratio).ln()
        })?;
        let error = fits.measure(|fit| 100.0 * fit.residual / fall.mean())?;
        println!("{name}: {count} grains, {seeds} seeds");
        println!("  e₀                {:.3}", fits.measure(|fit| fit.initial_void_ratio)?);
        println!("  h_s (GPa)         {:.1}", fits.measure(|fit| fit.hardness / 1e9)?);
        println!("  n                 {exponent:.3}");
        println!(
            "  K₀ at the end     {:.2}",
            last.measure(|it| it.lateral_stress / it.axial_stress)?
        );
        println!("  last overlap (%)  {:.2}", last.measure(|it| 100.0 * it.overlap)?);
        let claim = format!("Bauer's law fits to {error:.1}% of the fall in ln e (allowed: 5%)");
        checks.check(error.mean() < 5.0, claim);
        if name == "dense" {
            let claim = "n is within 0.1 of 2/3, as for Hertzian grains that do not rearrange";
            checks.check((exponent.mean() - 2.0 / 3.0).abs() < 0.1, claim);
        }

        let (first, fit) = (&trials.outcomes()[0], fits.outcomes()[0]);
        let measured = first.readings.iter().map(|it| [it.pressure().log10(), it.void_ratio]);
        let decades = (0..=48).map(|step| 5.6 + 0.05 * f64::from(step));
        let fitted = decades.map(|decade| [decade, fit.void_ratio(10f64.powf(decade))]);
        plot = plot.points(name, measured).line(&format!("Bauer, n = {:.2}", fit.exponent), fitted);
        let chains = Picture::of(&first.world).force_chains().caption(format!("{name}, 128 MPa"));
        chains.save_png(folder.join(format!("{name}.png")))?;
    }
    progress.finish_and_clear();
    plot.save(&folder.join("void-ratio.svg"))?;
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
