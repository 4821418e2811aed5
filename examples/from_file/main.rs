//! Runs a scene that a TOML file describes: materials, laws, meshes and inlets.
//!
//! In `sieve.toml`, gravel and a sticky powder fall on a screen that only the gravel feels.

mod keys;
mod scene;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use grainfall::io::VtkSeries;

const FRAMES: f64 = 20.0;

/// Runs the scene in a TOML file, and writes it for ParaView.
#[derive(Parser)]
struct Options {
    /// The scene. Its meshes are looked for beside it.
    #[arg(default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/from_file/sieve.toml"))]
    file: PathBuf,
    /// Runs for a third of the scene's duration.
    #[arg(long)]
    quick: bool,
}

fn run(Options { file, quick }: &Options) -> support::Outcome {
    let in_file = |error: String| format!("{}: {error}", file.display());
    let text = std::fs::read_to_string(file).map_err(|error| in_file(error.to_string()))?;
    let scene::Scene { mut world, materials, duration } =
        scene::read(&text, file.parent().unwrap_or(file)).map_err(in_file)?;

    let duration = if *quick { duration / 3.0 } else { duration };
    let folder = support::output_folder("from_file")?;
    let mut series = VtkSeries::create(&folder)?;
    support::watch(&mut world, duration, duration / FRAMES, |world| {
        series.add(world)?;
        Ok(false)
    })?;

    println!("simulated  {:.3} s in {} steps", world.time(), world.steps());
    for (name, id) in materials {
        let grains = world.particles().filter(|grain| grain.material() == id);
        let (count, heights) = (grains.clone().count(), grains.map(|grain| grain.position().z));
        if count > 0 {
            let mean = 1e3 * heights.sum::<f64>() / count as f64;
            println!("{name:10} {count} grains, at a mean height of {mean:.1} mm");
        }
    }
    println!("ParaView   {}", folder.join("grains.pvd").display());
    support::print_warnings(&world);
    Ok(())
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
