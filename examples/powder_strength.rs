//! The flow function of a powder: its unconfined strength against the stress that consolidated it.
//! Under EEPA the dents stick, so it rises. The same grains without adhesion have no strength.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::lab::{Specimen, Uniaxial};
use grainfall::law::normal::Eepa;
use grainfall::law::rolling::ElasticPlastic;
use grainfall::packing::{Amount, Sizes};
use grainfall::render::Picture;
use grainfall::testing::{Quantity, Rig, TracePlot};
use grainfall::{Material, Property, World};
use support::plot::Plot;

/// Each sphere stands for an agglomerate of fine powder, which is why it is large and soft.
const DIAMETER: f64 = 2e-3;
/// `Δγ`, in J/m².
const ADHESION: f64 = 50.0;

/// Consolidates, releases and crushes columns of powder.
#[derive(Parser)]
struct Options {
    /// Uses 150 grains, two stresses and one seed.
    #[arg(long)]
    quick: bool,
}

fn run(options: &Options) -> support::Outcome {
    let (count, width, seeds) = if options.quick { (150, 5.0, 1) } else { (600, 8.0, 2) };
    let kilopascals: &[f64] =
        if options.quick { &[20.0, 100.0] } else { &[10.0, 25.0, 50.0, 100.0] };
    let law = Eepa::new(0.8, ADHESION);
    let laws: World =
        World::builder().normal(law).rolling(ElasticPlastic::new()).threads(1).build()?;
    let powder = Material::new("powder").density(2000.0).young_modulus(2e7).poisson_ratio(0.25);
    let powder = powder.friction(0.5).rolling_friction(0.1).restitution(0.5);
    let sizes = Sizes::uniform(0.85 * DIAMETER, 1.15 * DIAMETER)?;
    let sticky = Specimen::new(laws, powder.clone(), sizes);
    let free_flowing = sticky.with(Property::PLASTIC_ADHESION, 0.0);

    let folder = support::output_folder("powder_strength")?;
    let rig =
        Rig::new(powder.clone()).radius(0.5 * DIAMETER).against_sphere(0.5 * DIAMETER, powder);
    let cycle = rig.load_cycle::<f64>(&(law, (), (), (), ()), &[4e-5, 1.5e-5, 8e-5, 0.0])?;
    TracePlot::new(Quantity::Overlap, Quantity::NormalForce)
        .line("EEPA: load, unload, reload further, part", &cycle.trace)
        .save_svg(folder.join("contact.svg"))?;

    let mut curves = Plot::new("Crushing, first seed", "axial strain (%)", "axial stress (kPa)");
    let (mut strengths, progress) = (Vec::new(), support::progress(kilopascals.len() as u64)?);
    println!(
        "consolidation (kPa), void ratio, strength (kPa), and strength without adhesion (kPa)"
    );
    for &stress in kilopascals {
        let test = Uniaxial::new(width * DIAMETER, Amount::Count(count), 1e3 * stress).strain(0.06);
        let trials = test.run(&sticky, 0..seeds)?;
        let strength = trials.measure(|it| it.strength / 1e3)?;
        let without = test.run(&free_flowing, 0..1)?.outcomes()[0].strength / 1e3;
        let voids = trials.measure(|it| it.consolidated.void_ratio)?;
        progress.suspend(|| println!("  {stress:>3}   {voids:.3}   {strength:.2}   {without:.3}"));
        strengths.push([stress, strength.mean(), without]);

        let first = &trials.outcomes()[0];
        let curve =
            first.readings.iter().map(|it| [100.0 * it.axial_strain, it.axial_stress / 1e3]);
        curves = curves.line(&format!("after {stress} kPa"), curve);
        let picture = Picture::of(&first.world).caption(format!("crushed after {stress} kPa"));
        picture.save_png(folder.join(format!("crushed-{stress}.png")))?;
        progress.inc(1);
    }
    progress.finish_and_clear();
    curves.save(&folder.join("crushing.svg"))?;
    let column = |k: usize| strengths.iter().map(move |row| [row[0], row[k]]);
    Plot::new("Flow function", "consolidating stress (kPa)", "unconfined strength (kPa)")
        .points("EEPA", column(1))
        .points("without adhesion", column(2))
        .save(&folder.join("powder-strength.svg"))?;

    let mut checks = support::Checks::default();
    let rises = strengths.windows(2).all(|pair| pair[1][1] > pair[0][1]);
    checks.check(rises, "the strength rises with each stress");

    let most = strengths.iter().map(|row| 100.0 * row[2] / row[0]).fold(0.0, f64::max);
    checks.check(
        most < 1.0,
        format!("without adhesion it is at most {most:.2}% of the stress (allowed: 1%)"),
    );
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
