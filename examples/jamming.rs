//! Equal spheres without friction are pressed together in a periodic cell, and then eased off.
//! As the pressure vanishes they approach random close packing, with six contacts a grain.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::cell::Deformation;
use grainfall::convex::Convex;
use grainfall::lab::{ElementTest, Specimen};
use grainfall::prelude::*;
use support::{Checks, Outcome};

const MODULUS: f64 = 1e8;
/// Over the modulus. Soft grains jam in fewer steps, and keep their arrangement as they unload.
const PRESSURES: [f64; 4] = [5e-5, 5e-6, 5e-7, 5e-8];
const MOST_WAITS: usize = 2000;

/// Finds the solid fraction and the contacts at which frictionless spheres jam.
#[derive(Parser)]
struct Options {
    /// Uses 200 grains for 2,000. So few jam at a solid fraction that is too uncertain to check.
    #[arg(long)]
    quick: bool,
    /// Packs 200 ellipsoids of 1.25 : 1 : 0.8 instead.
    #[arg(long, conflicts_with = "quick")]
    ellipsoids: bool,
}

fn ease_to(world: &mut World, pressure: f64) -> Outcome {
    world.set_deformation(Deformation::new().pressure(pressure))?;
    for _ in 0..MOST_WAITS {
        world.run_steps(500)?;
        let error = world.cell_stress()?.trace() / (3.0 * pressure) - 1.0;
        if error.abs() < 0.01 && world.unbalanced_force_ratio() < 1e-3 {
            return Ok(());
        }
    }
    Err(format!("the grains do not come to rest at {pressure} Pa").into())
}

/// Man and others (2005) measured 0.74 in a container that was shaken.
fn pack_ellipsoids(specimen: &Specimen) -> Outcome {
    let specimen = specimen.clone().clumps(&[Convex::ellipsoid([1.25, 1.0, 0.8])?.into()]);
    let trials = ElementTest::new(Amount::Count(200), 1e3).run(&specimen, 0..1)?;
    let (reading, mut checks) = (trials.outcomes()[0].readings()[0], Checks::default());
    println!(
        "solid fraction {:.4}, contacts {:.2}",
        reading.solid_fraction, reading.coordination_number
    );
    checks.check(reading.solid_fraction > 0.70, "the solid fraction is above 0.70");
    checks.finish()
}

fn run(options: &Options) -> Outcome {
    let beads = Material::new("beads").density(1000.0).young_modulus(MODULUS).poisson_ratio(0.25);
    let beads = beads.friction(0.0).restitution(0.2);
    let specimen = Specimen::new(World::<f64>::builder().build()?, beads, Sizes::fixed(0.002)?);
    if options.ellipsoids {
        return pack_ellipsoids(&specimen.with(Property::YOUNG_MODULUS, 0.2 * MODULUS));
    }
    let amount = Amount::Count(if options.quick { 200 } else { 2000 });
    let bar = support::progress(PRESSURES.len() as u64)?;
    let trials = ElementTest::new(amount, PRESSURES[0] * MODULUS).run(&specimen, 0..1)?;
    let mut world = trials.outcomes()[0].world().clone();
    let (mut share, mut contacts) = (0.0, 0.0);
    for pressure in PRESSURES {
        ease_to(&mut world, pressure * MODULUS)?;
        let bulk = world.cell_bulk()?;
        (share, contacts) = (bulk.solid_fraction(), bulk.mechanical_coordination_number());
        bar.suspend(|| {
            println!("p/E {pressure:.0e}: solid fraction {share:.4}, contacts {contacts:.3}")
        });
        bar.inc(1);
    }
    bar.finish_and_clear();

    // Agnolin and Roux (2007) give 0.639, and six contacts.
    let mut checks = Checks::default();
    checks.check((contacts - 6.0).abs() < 0.1, "without rattlers, a grain has 6.0 ± 0.1 contacts");
    if !options.quick {
        checks.check((share - 0.64).abs() < 0.005, "the solid fraction is 0.64 ± 0.005");
    }
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
