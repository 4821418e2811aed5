//! Reading and writing files.
//!
//! `read_*` takes any [`Read`](std::io::Read) and `write_*` any [`Write`](std::io::Write).
//! `load_*` and `save_*` take a path and name it in their errors. `save_*` is atomic: if it fails,
//! the previous file is still whole. An error in a file's content gives the line or the byte.
//! Every reader unpacks gzip.

mod base64;
mod binary;
mod lammps;
mod mesh;
mod output;
mod particles;
mod report;
mod source;
mod table;
mod text;
mod vtk;

pub use lammps::{
    BondRecord, LammpsData, load_lammps_data, read_lammps_data, save_lammps_data, write_lammps_data,
};
pub use mesh::{load_mesh, read_mesh, save_stl, write_stl};
#[cfg(feature = "mpi")]
pub(crate) use output::Writers;
pub use output::{
    Snapshot, VtkSeries, save_contacts_csv, save_lammps_dump, save_particles_csv,
    write_contacts_csv, write_lammps_dump, write_particles_csv,
};
pub use particles::{
    ParticleFile, ParticleFrame, ParticleRecord, load_particle_file, load_particles,
    read_particle_file, read_particles,
};
pub use report::{ColumnReport, ReadReport};
pub use source::{MAX_FILE_BYTES, MAX_UNPACKED_BYTES};
pub use table::{
    TableOptions, explain_clump, explain_sieve_curve, load_clump, load_sieve_curve, read_clump,
    read_sieve_curve,
};
