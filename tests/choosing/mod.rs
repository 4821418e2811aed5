//! Laws chosen at run time: from a description, for a pair of materials, and in mid-run.

mod changes;
mod common;
mod described;
mod films;
mod pairs;
#[cfg(feature = "io")]
mod scene_file;
