//! Grainfall beside LAMMPS and LIGGGHTS, and beside itself, as ratios measured in one run.
//!
//! `cargo bench --bench side_by_side` runs every row; `-- chute f32` runs the rows so named.

mod bonds;
mod cell;
mod choices;
mod clumps;
mod drum;
mod host;
mod laws;
mod meters;
mod own_law;
mod peers;
mod physics;
mod rows;
#[path = "../scenes/mod.rs"]
mod scenes;
mod shapes;
mod timing;

use std::process::ExitCode;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn run(wanted: &[String]) -> Outcome {
    if let Some(unknown) = wanted.iter().find(|name| rows::ALL.iter().all(|row| row.0 != *name)) {
        let names: Vec<_> = rows::ALL.iter().map(|row| row.0).collect();
        return Err(format!("there is no row {unknown}; there are {}", names.join(", ")).into());
    }
    for &(name, row) in rows::ALL {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("{name}");
            row()?;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let Err(error) = run(&wanted) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
