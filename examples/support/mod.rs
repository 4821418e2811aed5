//! What the examples share: a progress bar, a place for output, checks, and plots.

// Each example uses a part of this.
#![allow(dead_code)]

pub mod plot;

use std::path::PathBuf;
use std::process::ExitCode;

use grainfall::{Float, World};
use indicatif::{ProgressBar, ProgressStyle};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Prints an error as one line, and turns it into exit status 1.
pub fn exit(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Open MPI, MPICH and Slurm each set one of these. Starting MPI takes time, so a plain run skips it.
pub fn is_under_mpi() -> bool {
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"]
        .iter()
        .any(|name| std::env::var_os(name).is_some())
}

/// Creates `target/output/NAME`.
pub fn output_folder(name: &str) -> Outcome<PathBuf> {
    let folder = PathBuf::from("target/output").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

pub fn progress(length: u64) -> Outcome<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {msg}")?;
    Ok(ProgressBar::new(length).with_style(style))
}

/// Runs for `duration` under a progress bar, and calls `look` after each `interval`. The run ends
/// early if that returns true.
pub fn watch(
    world: &mut World,
    duration: f64,
    interval: f64,
    mut look: impl FnMut(&World) -> Outcome<bool>,
) -> Outcome {
    let (start, looks) = (world.time(), (duration / interval).round() as u64);
    let bar = progress(looks)?;
    for count in 1..=looks {
        world.run_for((start + count as f64 * interval - world.time()).max(0.0))?;
        bar.set_message(format!("{} spheres at {:.3} s", world.particle_count(), world.time()));
        bar.inc(1);
        if look(world)? {
            break;
        }
    }
    bar.finish_and_clear();
    Ok(())
}

/// Prints what is legal in a world and probably a mistake.
pub fn print_warnings<F: Float>(world: &World<F>) {
    for warning in world.warnings() {
        eprintln!("warning: {warning}");
    }
}

/// The mean and the standard deviation.
pub fn mean_and_deviation(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt())
}

/// The slope of the least-squares line, and its value at zero.
pub fn fit_line(points: &[[f64; 2]]) -> (f64, f64) {
    let (x, deviation) = mean_and_deviation(points.iter().map(|point| point[0]));
    let (y, _) = mean_and_deviation(points.iter().map(|point| point[1]));
    let (covariance, _) = mean_and_deviation(points.iter().map(|[a, b]| (a - x) * (b - y)));
    let slope = covariance / deviation.powi(2);
    (slope, y - slope * x)
}

/// Prints each check as it is made, so that one failure does not hide the rest.
#[derive(Default)]
pub struct Checks {
    failed: usize,
    uses_stderr: bool,
}

impl Checks {
    pub fn on_stderr() -> Self {
        Self { failed: 0, uses_stderr: true }
    }

    pub fn check(&mut self, holds: bool, claim: impl std::fmt::Display) {
        let line = format!("{}  {claim}", if holds { "ok    " } else { "FAILED" });
        if self.uses_stderr {
            eprintln!("{line}")
        } else {
            println!("{line}")
        }
        self.failed += usize::from(!holds);
    }

    pub fn finish(self) -> Outcome {
        match self.failed {
            0 => Ok(()),
            failed => Err(format!("{failed} of the checks failed").into()),
        }
    }
}
