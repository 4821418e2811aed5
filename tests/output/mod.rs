//! Pictures, and the writers of VTK, LAMMPS dump and CSV files.

#![cfg(all(feature = "io", feature = "render"))]

mod animations;
mod pictures;
mod samples;
mod scenes;
mod series;
mod text;
mod walls;

use std::fmt::Debug;
use std::io::{self, Write};
use std::path::PathBuf;

/// An empty folder of this name.
fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("output").join(name);
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

#[track_caller]
fn assert_refused<T: Debug>(result: grainfall::Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

struct FullDisk;

impl Write for FullDisk {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::Error::other("the disk is full"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
