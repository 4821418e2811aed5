use std::collections::HashSet;
use std::f64::consts::PI;
use std::io::{BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use super::{LammpsData, check_atom};
use crate::atomic_file::write_atomically;
use crate::error::{finite_vector, positive, within};
use crate::{Error, Result};

/// The largest id or type in the usual build of LAMMPS, and in LIGGGHTS.
const LARGEST_NUMBER: u64 = i32::MAX as u64;
/// They keep each image flag in ten bits.
const IMAGE_FLAGS: RangeInclusive<i32> = -512..=511;

/// Writes a data file that LAMMPS and LIGGGHTS read, with `Atoms` and `Velocities`. With bonds or
/// molecules it is of `atom_style bpm/sphere`, which only LAMMPS has.
///
/// Every number reads back to the same bits. Image flags are written if any is not zero. Nothing is
/// written unless the box is finite and each particle has a density and its own id above zero.
/// What LAMMPS cannot hold is refused too: an id or a type from 2³¹ on, an image flag outside -512
/// to 511, and a mass that is not a positive `f64`.
pub fn write_lammps_data(writer: impl Write, data: &LammpsData) -> Result<()> {
    check(data)?;
    let mut out = BufWriter::with_capacity(1 << 16, writer);
    writeln!(out, "LAMMPS data file written by grainfall\n")?;
    writeln!(out, "{} atoms\n{} atom types", data.particles.len(), data.type_count)?;
    if let Some(types) = data.bonds.iter().map(|bond| bond.type_id).max() {
        writeln!(out, "{} bonds\n{types} bond types", data.bonds.len())?;
    }
    writeln!(out)?;
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let (low, high) = (data.bounds.min()[axis], data.bounds.max()[axis]);
        writeln!(out, "{low:?} {high:?} {name}lo {name}hi")?;
    }
    if let [xy, xz, yz] = data.tilt
        && data.tilt != [0.0; 3]
    {
        writeln!(out, "{xy:?} {xz:?} {yz:?} xy xz yz")?;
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
    let has_molecules = !data.molecules.is_empty() || !data.bonds.is_empty();
    writeln!(out, "\nAtoms # {}\n", if has_molecules { "bpm/sphere" } else { "sphere" })?;
    for (index, atom) in data.particles.iter().enumerate() {
        write!(out, "{}", atom.id)?;
        if has_molecules {
            write!(out, " {}", data.molecules.get(index).unwrap_or(&0))?;
        }
        write!(out, " {} {:?}", atom.type_id, 2.0 * atom.radius)?;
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
    if !data.bonds.is_empty() {
        writeln!(out, "\nBonds\n")?;
    }
    for (id, bond) in (1_u64..).zip(&data.bonds) {
        writeln!(out, "{id} {} {} {}", bond.type_id, bond.particles[0], bond.particles[1])?;
    }
    Ok(())
}

fn check(data: &LammpsData) -> Result<()> {
    positive(
        "the box's shortest edge",
        finite_vector("the box's size", data.bounds.size())?.min(),
    )?;
    finite_vector("the box's tilt", data.tilt.into())?;
    within("the number of atom types", data.type_count.into(), 0.0, LARGEST_NUMBER as f64)?;
    let mut ids = HashSet::with_capacity(data.particles.len());
    for atom in &data.particles {
        let refuse = |cause: &str| Error::invalid_input(format!("particle {}", atom.id), cause);
        check_atom(atom, data.type_count).map_err(|error| refuse(&error.to_string()))?;
        let density = atom.density.ok_or_else(|| refuse("a LAMMPS data file needs its density"))?;
        if !(4.0 / 3.0 * PI * atom.radius.powi(3) * density).is_normal() {
            return Err(refuse("its mass is too large or too small for LAMMPS"));
        }
        if !(1..=LARGEST_NUMBER).contains(&atom.id) {
            return Err(refuse("LAMMPS ids count from 1 to 2147483647"));
        }
        if let Some(flag) = atom.image.iter().find(|flag| !IMAGE_FLAGS.contains(flag)) {
            return Err(refuse(&format!("LAMMPS holds image flags from -512 to 511, not {flag}")));
        }
        if !ids.insert(atom.id) {
            return Err(refuse("its id is used twice"));
        }
    }
    if ![0, data.particles.len()].contains(&data.molecules.len()) {
        return Err(Error::invalid_input(
            "the molecules",
            "there must be one for each particle, or none",
        ));
    }
    let largest = data.molecules.iter().max().map_or(0.0, |&molecule| molecule as f64);
    within("the largest molecule id", largest, 0.0, LARGEST_NUMBER as f64)?;
    data.bonds.iter().try_for_each(|bond| bond.check(LARGEST_NUMBER as u32, |id| ids.contains(&id)))
}
