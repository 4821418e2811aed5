use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::Path;

use super::{LammpsData, check_atom};
use crate::atomic_file::write_atomically;
use crate::error::{finite_vector, positive};
use crate::{Error, Result};

/// Writes a data file that LAMMPS and LIGGGHTS read, with `Atoms` and `Velocities`.
///
/// Every number reads back to the same bits. Image flags are written if any is not zero. Nothing is
/// written unless the box is finite and each particle has a density and its own id above zero.
pub fn write_lammps_data(writer: impl Write, data: &LammpsData) -> Result<()> {
    check(data)?;
    let mut out = BufWriter::with_capacity(1 << 16, writer);
    writeln!(out, "LAMMPS data file written by grainfall\n")?;
    writeln!(out, "{} atoms\n{} atom types\n", data.particles.len(), data.type_count)?;
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let (low, high) = (data.bounds.min()[axis], data.bounds.max()[axis]);
        writeln!(out, "{low:?} {high:?} {name}lo {name}hi")?;
    }
    if !data.particles.is_empty() {
        write_sections(&mut out, data)?;
    }
    Ok(out.flush()?)
}

/// [`write_lammps_data`] to a path, atomically.
pub fn save_lammps_data(path: impl AsRef<Path>, data: &LammpsData) -> Result<()> {
    write_atomically(path.as_ref(), |file| write_lammps_data(file, data))
}

fn write_sections(out: &mut impl Write, data: &LammpsData) -> Result<()> {
    let has_images = data.particles.iter().any(|atom| atom.image != [0; 3]);
    writeln!(out, "\nAtoms # sphere\n")?;
    for atom in &data.particles {
        write!(out, "{} {} {:?}", atom.id, atom.type_id, 2.0 * atom.radius)?;
        for value in atom.density.iter().chain(&atom.position) {
            write!(out, " {value:?}")?;
        }
        if has_images {
            write!(out, " {} {} {}", atom.image[0], atom.image[1], atom.image[2])?;
        }
        writeln!(out)?;
    }
    writeln!(out, "\nVelocities\n")?;
    for atom in &data.particles {
        write!(out, "{}", atom.id)?;
        for value in atom.velocity.iter().chain(&atom.spin) {
            write!(out, " {value:?}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn check(data: &LammpsData) -> Result<()> {
    positive(
        "the box's shortest edge",
        finite_vector("the box's size", data.bounds.size())?.min(),
    )?;
    let mut ids = HashSet::with_capacity(data.particles.len());
    for atom in &data.particles {
        let refuse = |cause: &str| Error::invalid_input(format!("particle {}", atom.id), cause);
        check_atom(atom, data.type_count).map_err(|error| refuse(&error.to_string()))?;
        if atom.density.is_none() {
            return Err(refuse("a LAMMPS data file needs its density"));
        }
        if atom.id == 0 {
            return Err(refuse("LAMMPS ids count from 1"));
        }
        if !ids.insert(atom.id) {
            return Err(refuse("its id is used twice"));
        }
    }
    Ok(())
}
