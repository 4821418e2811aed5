use std::io::{BufWriter, Write};
use std::path::Path;

use super::Snapshot;
use super::columns::Table;
use super::lines::contact_table;
use crate::atomic_file::write_atomically;
use crate::precompiled::precompiled;
use crate::{Float, Result, World};

/// Writes a row for each grain, in SI units and the order of the handles, below one row of names.
///
/// Every number reads back to the same bits, and [`read_particles`](crate::io::read_particles)
/// reads the file.
pub fn write_particles_csv<'w, F: Float>(
    mut writer: impl Write,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    precompiled!(|writer: &mut dyn Write, snapshot: &Snapshot<'_, F>| -> Result<()> {
        write_csv(writer, snapshot.grain_table(0)?)
    })(&mut writer, &snapshot.into())
}

/// [`write_particles_csv`] to a path, atomically.
pub fn save_particles_csv<'w, F: Float>(
    path: impl AsRef<Path>,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_particles_csv(file, snapshot))
}

/// Writes a row for each of the world's [contacts](World::contacts), below one row of names.
pub fn write_contacts_csv<F: Float>(mut writer: impl Write, world: &World<F>) -> Result<()> {
    precompiled!(|writer: &mut dyn Write, world: &World<F>| -> Result<()> {
        write_csv(writer, contact_table(world, &world.contacts()))
    })(&mut writer, world)
}

/// [`write_contacts_csv`] to a path, atomically.
pub fn save_contacts_csv<F: Float>(path: impl AsRef<Path>, world: &World<F>) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_contacts_csv(file, world))
}

fn write_csv(writer: &mut dyn Write, table: Table<'_>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, writer);
    table.write_text(&mut out, ',', |name| {
        // Spreadsheets in some languages split at semicolons.
        let is_plain = !name.contains([',', ';', '"']);
        if is_plain { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
    })?;
    Ok(out.flush()?)
}
