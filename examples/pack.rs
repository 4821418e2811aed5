//! Times large packings, and has the world's own search confirm that no two grains touch.

mod support;

use std::f64::consts::PI;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use grainfall::geometry::{Axis, Region};
use grainfall::packing::{Amount, Packing, SieveCurve, Sizes};
use grainfall::{Error, Material, MaterialId, World};

/// Packs spheres into a periodic cube.
#[derive(Parser)]
struct Options {
    /// Packs a twentieth as many.
    #[arg(long)]
    quick: bool,
}

type Method = fn(Region, Sizes, MaterialId, Amount) -> Packing;

/// A world with a period that gives about `count` grains the solid `fraction`.
fn cube_for(sizes: &Sizes, count: usize, fraction: f64) -> support::Outcome<(World, Region)> {
    let solid: f64 = sizes.sample(count, 0)?.iter().map(|size| PI / 6.0 * size.powi(3)).sum();
    let side = (solid / fraction).cbrt();
    let builder =
        Axis::ALL.iter().fold(World::builder(), |all, &axis| all.periodic(axis, 0.0, side));
    Ok((builder.build()?, Region::cuboid([0.0; 3], [side; 3])?))
}

fn run(options: &Options) -> support::Outcome {
    let equal = Sizes::fixed(0.001)?;
    let graded = |ratio: f64| Sizes::sieve(SieveCurve::new([(0.001, 0.0), (0.001 * ratio, 1.0)])?);
    let (random, dense): (Method, Method) = (Packing::random, Packing::dense);
    let cases = [
        ("random, equal", random, equal.clone(), 1_000_000, 0.3, true),
        ("random, sizes 1 to 30", random, graded(30.0)?, 1_000_000, 0.5, true),
        ("random, equal", random, equal.clone(), 100_000, 0.5, false),
        ("dense, equal", dense, equal.clone(), 100_000, 0.6, true),
        ("dense, equal", dense, equal.clone(), 10_000, 0.62, true),
        ("dense, sizes 1 to 10", dense, graded(10.0)?, 100_000, 0.7, true),
        ("dense, equal", dense, equal, 10_000, 0.7, false),
    ];
    let mut checks = support::Checks::default();
    for (name, method, sizes, count, fraction, is_possible) in cases {
        let count = if options.quick { count / 20 } else { count };
        let (mut world, cube) = cube_for(&sizes, count, fraction)?;
        let glass = Material::new("glass").density(2500.0).young_modulus(6e10).poisson_ratio(0.2);
        let glass = world.add_material(glass.friction(0.2).restitution(0.9))?;
        let start = Instant::now();
        let outcome = world.fill(&method(cube, sizes, glass, Amount::SolidFraction(fraction)));
        let case = format!("{name}, at {fraction}, in {:.2} s", start.elapsed().as_secs_f64());
        match outcome {
            Ok(filled) => {
                world.refresh()?;
                let (count, contacts) = (filled.particles().len(), world.contacts().iter().count());
                let claim = format!("{case}: {count} spheres with {contacts} contacts");
                checks.check(is_possible && contacts == 0, claim);
            }
            Err(Error::TargetNotReached { reached, .. }) => {
                checks.check(!is_possible, format!("{case}: refused, having reached {reached:.3}"));
            }
            Err(error) => return Err(error.into()),
        }
    }
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
