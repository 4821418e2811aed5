//! The file readers and writers.

#![cfg(feature = "io")]

mod damage;
mod frames;
mod lammps;
mod meshes;
mod packed;
mod real_files;
mod saving;
mod sieves;
mod surfaces;
mod tables;

use std::fmt::Debug;

use grainfall::{Error, Location, Result};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_refused_at<T: Debug>(result: Result<T>, expected: Location, words: &str) {
    match result {
        Err(Error::Parse { location, cause, .. }) => {
            assert!(location == expected && cause.contains(words), "{location}: {cause}");
        }
        other => panic!("expected an error with {words:?}, got {other:?}"),
    }
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, line: usize, words: &str) {
    assert_refused_at(result, Location::Line(line), words);
}

/// The text with each kind of line ending, in UTF-8 and UTF-16, with and without a byte-order mark.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", text.replace('\n', ending));
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    files
}
