//! What the examples share: a progress bar, a place for output, checks, and plots.

// Each example uses a part of this.
#![allow(dead_code)]

pub mod plot;

use std::path::PathBuf;
use std::process::ExitCode;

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

/// Prints each check as it is made, so that one failure does not hide the rest.
#[derive(Default)]
pub struct Checks {
    failed: usize,
}

impl Checks {
    pub fn check(&mut self, holds: bool, claim: impl std::fmt::Display) {
        println!("{}  {claim}", if holds { "ok    " } else { "FAILED" });
        self.failed += usize::from(!holds);
    }

    pub fn finish(self) -> Outcome {
        match self.failed {
            0 => Ok(()),
            failed => Err(format!("{failed} of the checks failed").into()),
        }
    }
}
