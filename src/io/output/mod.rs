//! A world's state as files for other programs: VTK, LAMMPS dump and CSV.

mod columns;
mod csv;
mod dump;
mod grains;
mod lines;
mod pvd;
mod series;
mod shapes;
mod snapshot;
mod values;
mod vtu;
mod walls;

pub use csv::{save_contacts_csv, save_particles_csv, write_contacts_csv, write_particles_csv};
pub use dump::{save_lammps_dump, write_lammps_dump};
pub(super) use pvd::series_files;
pub use series::VtkSeries;
#[cfg(feature = "mpi")]
pub(crate) use series::Writers;
pub use snapshot::Snapshot;
