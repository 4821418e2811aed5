use std::io::{BufWriter, Write};
use std::path::Path;

use super::Snapshot;
use super::columns::{Column, write_text};
use super::content::contact_columns;
use crate::atomic_file::write_atomically;
use crate::precompiled::precompiled;
use crate::{Float, Result, World};

/// Writes a row for each grain, in SI units and the order of the handles, below one row of names.
///
/// Every number reads back to the same bits, and [`read_particles`](crate::io::read_particles)
/// reads the file.
pub fn write_particles_csv<'w, F: Float>(
    writer: impl Write,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    write_csv(writer, &snapshot.into().grain_columns()?)
}

/// [`write_particles_csv`] to a path, atomically.
pub fn save_particles_csv<'w, F: Float>(
    path: impl AsRef<Path>,
    snapshot: impl Into<Snapshot<'w, F>>,
) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_particles_csv(file, snapshot))
}

/// Writes a row for each of the world's [contacts](World::contacts), below one row of names.
pub fn write_contacts_csv<F: Float>(writer: impl Write, world: &World<F>) -> Result<()> {
    let columns = precompiled!(|world: &World<F>| -> Vec<Column> {
        contact_columns(&world.contacts().iter().collect::<Vec<_>>())
    });
    write_csv(writer, &columns(world))
}

/// [`write_contacts_csv`] to a path, atomically.
pub fn save_contacts_csv<F: Float>(path: impl AsRef<Path>, world: &World<F>) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_contacts_csv(file, world))
}

fn write_csv(writer: impl Write, columns: &[Column]) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, writer);
    write_text(&mut out, columns, ",", |name| {
        // Spreadsheets in some languages split at semicolons.
        let is_plain = !name.contains([',', ';', '"']);
        if is_plain { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
    })?;
    Ok(out.flush()?)
}
