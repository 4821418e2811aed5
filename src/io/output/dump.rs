use std::io::{BufWriter, Write};
use std::path::Path;

use super::Snapshot;
use super::grains::grain_bounds;
use super::snapshot::one_word;
use crate::atomic_file::write_atomically;
use crate::geometry::{Aabb, Axis, Domain};
use crate::io::lammps::overhang;
use crate::precompiled::precompiled;
use crate::{Float, Result};

/// Writes one frame of a LAMMPS `dump custom` file, which OVITO opens with no settings. Call it
/// again on the same writer for each further frame.
///
/// Ids count from 1, as LAMMPS asks: each is the handle's index plus one. The box is the period
/// along a periodic axis, and fits the grains along the others. A tilted cell is a triclinic box.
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
    let ends = [0, 1, 2].map(|k| periods[k].unwrap_or((bounds.min()[k], bounds.max()[k])));
    write_box(&mut out, world.domain(), ends, &styles.join(" "))?;
    write!(out, "ITEM: ATOMS ")?;
    table.write_text(&mut out, ' ', one_word)?;
    Ok(out.flush()?)
}

/// In the simplest of LAMMPS's three forms that holds the box.
fn write_box(
    out: &mut impl Write,
    domain: &Domain,
    ends: [(f64, f64); 3],
    styles: &str,
) -> Result<()> {
    let Some(lattice) = domain.tilted() else {
        writeln!(out, "ITEM: BOX BOUNDS {styles}")?;
        return Ok(ends.iter().try_for_each(|(low, high)| writeln!(out, "{low:?} {high:?}"))?);
    };
    let mut edges = lattice.edges;
    let mut corner = lattice.center - edges.column_sum() * 0.5;
    if lattice.axes == 2 {
        (corner.z, edges[(2, 2)]) = (ends[2].0, ends[2].1 - ends[2].0);
    }
    if edges == edges.upper_triangle() {
        let tilt = [edges[(0, 1)], edges[(0, 2)], edges[(1, 2)]];
        let [below, beyond] = overhang(tilt);
        let (low, high) = (corner + below, corner + edges.diagonal() + beyond);
        writeln!(out, "ITEM: BOX BOUNDS xy xz yz {styles}")?;
        (0..3).try_for_each(|k| writeln!(out, "{:?} {:?} {:?}", low[k], high[k], tilt[k]))?;
    } else {
        writeln!(out, "ITEM: BOX BOUNDS abc origin {styles}")?;
        for (edge, origin) in edges.column_iter().zip(&corner) {
            writeln!(out, "{:?} {:?} {:?} {origin:?}", edge.x, edge.y, edge.z)?;
        }
    }
    Ok(())
}

/// [`write_lammps_dump`] of one frame to a path, atomically. OVITO joins numbered files into a
/// series.
pub fn save_lammps_dump<'w, F: Float>(
    path: impl AsRef<Path>,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_lammps_dump(file, snapshot))
}
