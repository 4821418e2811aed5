//! The points of a VTK file as particles.

use std::path::PathBuf;

use super::ParticleFrame;
use crate::Result;
use crate::io::table::Listing;
use crate::io::{TableOptions, source, vtk};

/// The components of wider arrays are not listed.
const WIDEST: usize = 16;

pub(super) fn parse(bytes: &[u8], options: &TableOptions) -> Result<ParticleFrame> {
    let dataset = vtk::parse(bytes)?;
    // For each column, its array, the array's number of components, and its own among them.
    let mut columns: Vec<_> = (0..3).map(|axis| (&dataset.points, 3, axis)).collect();
    let mut headings: Vec<String> = ["x", "y", "z"].map(Into::into).into();
    for array in &dataset.point_data {
        for part in 0..array.components.min(WIDEST) {
            columns.push((&array.values, array.components, part));
            headings.push(if array.components == 1 {
                array.name.clone()
            } else {
                format!("{}:{part}", array.name)
            });
        }
    }
    let number = |row: usize, column: usize| {
        let (values, components, part) = columns[column];
        values[row * components + part]
    };
    let frame = Listing::new("VTK", 1, headings).read_numbers(
        dataset.points.len() / 3,
        &number,
        options,
    )?;
    Ok(ParticleFrame { time: dataset.time, ..frame })
}

/// A frame that several processes wrote, a piece each.
pub(super) fn load_pieces(pieces: &[PathBuf], options: &TableOptions) -> Result<ParticleFrame> {
    let mut whole: Option<ParticleFrame> = None;
    for path in pieces {
        let piece = source::load(path, |file| parse(&source::read_all(file)?, options))?;
        let Some(whole) = &mut whole else {
            whole = Some(piece);
            continue;
        };
        whole.particles.extend(piece.particles);
        whole.kept.iter_mut().zip(piece.kept).for_each(|((_, all), (_, more))| all.extend(more));
    }
    Ok(whole.unwrap_or_else(ParticleFrame::empty))
}
