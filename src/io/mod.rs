//! Reading and writing files.
//!
//! `read_*` takes any [`Read`](std::io::Read) and `write_*` any [`Write`](std::io::Write).
//! `load_*` and `save_*` take a path and name it in their errors. `save_*` is atomic: if it fails,
//! the previous file is still whole. An error in a file's content gives the line or the byte.

mod base64;
mod lammps;
mod mesh;
mod output;
mod particle_record;
mod source;
mod table;
mod text;

pub use lammps::{
    LammpsData, load_lammps_data, read_lammps_data, save_lammps_data, write_lammps_data,
};
pub use mesh::{load_mesh, read_mesh, save_stl, write_stl};
#[cfg(feature = "mpi")]
pub(crate) use output::Writers;
pub use output::{
    Snapshot, VtkSeries, save_contacts_csv, save_lammps_dump, save_particles_csv,
    write_contacts_csv, write_lammps_dump, write_particles_csv,
};
pub use particle_record::ParticleRecord;
pub use source::MAX_FILE_BYTES;
pub use table::{
    TableOptions, load_clump, load_particles, load_sieve_curve, read_clump, read_particles,
    read_sieve_curve,
};
