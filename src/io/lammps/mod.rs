//! LAMMPS and LIGGGHTS data files of `atom_style sphere` and `bpm/sphere`.

mod header;
mod read;
mod sections;
mod write;

pub(super) use read::{is_data, parse_frame};
pub use read::{load_lammps_data, read_lammps_data};
pub use write::{save_lammps_data, write_lammps_data};

use super::ParticleRecord;
use crate::geometry::Aabb;
use crate::{Error, Result, Vector3};

/// The content of a LAMMPS or LIGGGHTS data file of `atom_style sphere` or `bpm/sphere`.
///
/// The numbers are SI. They are converted if the file's first line states other `units`.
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
    /// The tilts `xy`, `xz` and `yz` of a triclinic box, in m; see [`edges`](Self::edges).
    pub tilt: [f64; 3],
    /// The number of atom types. No particle's type is higher.
    pub type_count: u32,
    /// The particles, in the order of the `Atoms` section.
    pub particles: Vec<ParticleRecord>,
    /// The molecule of each particle in `bpm/sphere`, and otherwise empty.
    pub molecules: Vec<u64>,
    /// The bonds of `bpm/sphere`, in the order of the `Bonds` section.
    pub bonds: Vec<BondRecord>,
}

/// One bond as a data file describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BondRecord {
    /// The type number, from 1.
    pub type_id: u32,
    /// The [ids](ParticleRecord::id) of its two particles.
    pub particles: [u64; 2],
}

impl BondRecord {
    /// A bond of type 1 between the particles with these ids.
    pub fn new(first: u64, second: u64) -> Self {
        Self { type_id: 1, particles: [first, second] }
    }

    /// What both reading and writing ask of a bond.
    fn check(&self, type_count: u32, exists: impl Fn(u64) -> bool) -> Result<()> {
        let [first, second] = self.particles;
        let cause = if !(1..=type_count).contains(&self.type_id) {
            format!("its type is {}, but must be from 1 to {type_count}", self.type_id)
        } else if first == second {
            "it joins a particle to itself".into()
        } else if let Some(id) = self.particles.into_iter().find(|&id| !exists(id)) {
            format!("no atom has the id {id}")
        } else {
            return Ok(());
        };
        Err(Error::invalid_input(format!("the bond of {first} and {second}"), cause))
    }
}

impl LammpsData {
    /// The particles in a box, with as many types as they use. Writing checks the numbers.
    pub fn new(bounds: Aabb, particles: Vec<ParticleRecord>) -> Self {
        let type_count = particles.iter().map(|particle| particle.type_id).fold(1, u32::max);
        let (molecules, bonds) = (Vec::new(), Vec::new());
        Self { bounds, tilt: [0.0; 3], type_count, particles, molecules, bonds }
    }

    /// The edges of the box from `bounds.min()`, as [`World::set_cell`](crate::World::set_cell)
    /// takes them.
    pub fn edges(&self) -> [Vector3<f64>; 3] {
        tilted_edges(self.bounds.size(), self.tilt)
    }
}

/// The edges of LAMMPS's restricted triclinic box.
pub(super) fn tilted_edges(size: Vector3<f64>, [xy, xz, yz]: [f64; 3]) -> [Vector3<f64>; 3] {
    [Vector3::new(size.x, 0.0, 0.0), Vector3::new(xy, size.y, 0.0), Vector3::new(xz, yz, size.z)]
}

/// How far such a box reaches below its corner, and beyond its upright box. A dump states the ends
/// of the box with these added.
pub(super) fn overhang([xy, xz, yz]: [f64; 3]) -> [Vector3<f64>; 2] {
    [f64::min, f64::max].map(|pick| Vector3::new(pick(xy, 0.0) + pick(xz, 0.0), pick(yz, 0.0), 0.0))
}

/// What both reading and writing ask of one atom.
fn check_atom(atom: &ParticleRecord, type_count: u32) -> Result<()> {
    if !(1..=type_count).contains(&atom.type_id) {
        let requirement = format!("from 1 to the number of atom types, {type_count}");
        return Err(Error::invalid_value("the type", atom.type_id.into(), requirement));
    }
    atom.check()
}
