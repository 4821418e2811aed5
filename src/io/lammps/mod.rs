//! LAMMPS and LIGGGHTS data files of `atom_style sphere`.

mod header;
mod read;
mod write;

pub use read::{load_lammps_data, read_lammps_data};
pub use write::{save_lammps_data, write_lammps_data};

use super::ParticleRecord;
use crate::geometry::Aabb;
use crate::{Error, Result};

/// The content of a LAMMPS or LIGGGHTS data file of `atom_style sphere`.
///
/// The format does not record units: the numbers are kept as they are, and taken to be SI.
///
/// ```
/// use grainfall::geometry::Aabb;
/// use grainfall::io::{self, LammpsData, ParticleRecord};
///
/// let mut grain = ParticleRecord::new(7, [0.5, 0.5, 0.5], 0.01);
/// grain.density = Some(2500.0);
/// let data = LammpsData::new(Aabb::new([0.0; 3], [1.0; 3]), vec![grain]);
///
/// let mut file = Vec::new();
/// io::write_lammps_data(&mut file, &data)?;
/// assert_eq!(io::read_lammps_data(file.as_slice())?, data);
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LammpsData {
    /// The simulation box. Particles may lie outside it.
    pub bounds: Aabb,
    /// The number of atom types. No particle's type is higher.
    pub type_count: u32,
    /// The particles, in the order of the `Atoms` section.
    pub particles: Vec<ParticleRecord>,
}

impl LammpsData {
    /// The particles in a box, with as many types as they use. Writing checks the numbers.
    pub fn new(bounds: Aabb, particles: Vec<ParticleRecord>) -> Self {
        let type_count = particles.iter().map(|particle| particle.type_id).fold(1, u32::max);
        Self { bounds, type_count, particles }
    }
}

/// What both reading and writing ask of one atom.
fn check_atom(atom: &ParticleRecord, type_count: u32) -> Result<()> {
    if !(1..=type_count).contains(&atom.type_id) {
        let requirement = format!("from 1 to the number of atom types, {type_count}");
        return Err(Error::invalid_value("the type", atom.type_id.into(), requirement));
    }
    atom.check()
}
