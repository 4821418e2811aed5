use std::io::{BufWriter, Write};
use std::path::Path;

use super::Snapshot;
use super::grains::grain_bounds;
use super::snapshot::one_word;
use crate::atomic_file::write_atomically;
use crate::geometry::{Aabb, Axis};
use crate::precompiled::precompiled;
use crate::{Float, Result};

/// Writes one frame of a LAMMPS `dump custom` file, which OVITO opens with no settings. Call it
/// again on the same writer for each further frame.
///
/// Ids count from 1, as LAMMPS asks: each is the handle's index plus one. The box is the period
/// along a periodic axis, and fits the grains along the others.
pub fn write_lammps_dump<'w, F: Float>(
    mut writer: impl Write,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    precompiled!(|writer: &mut dyn Write, snapshot: &Snapshot<'_, F>| -> Result<()> {
        write_frame(writer, snapshot)
    })(&mut writer, &snapshot.into())
}

fn write_frame<F: Float>(writer: &mut dyn Write, snapshot: &Snapshot<'_, F>) -> Result<()> {
    let (world, table) = (snapshot.world, snapshot.grain_table(1)?);
    let bounds = Some(grain_bounds(world)).filter(Aabb::is_bounded);
    let bounds = bounds.unwrap_or(Aabb::new([-0.5; 3], [0.5; 3]));
    let periods = Axis::ALL.map(|axis| world.domain().period(axis));
    let styles = periods.map(|period| if period.is_some() { "pp" } else { "ss" });

    let mut out = BufWriter::with_capacity(1 << 16, writer);
    writeln!(out, "ITEM: TIME\n{:?}\nITEM: TIMESTEP\n{}", world.time(), world.steps())?;
    writeln!(out, "ITEM: NUMBER OF ATOMS\n{}", world.particle_count())?;
    writeln!(out, "ITEM: BOX BOUNDS {}", styles.join(" "))?;
    for (axis, period) in periods.into_iter().enumerate() {
        let (low, high) = period.unwrap_or((bounds.min()[axis], bounds.max()[axis]));
        writeln!(out, "{low:?} {high:?}")?;
    }
    write!(out, "ITEM: ATOMS ")?;
    table.write_text(&mut out, ' ', one_word)?;
    Ok(out.flush()?)
}

/// [`write_lammps_dump`] of one frame to a path, atomically. OVITO joins numbered files into a
/// series.
pub fn save_lammps_dump<'w, F: Float>(
    path: impl AsRef<Path>,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_lammps_dump(file, snapshot))
}
