//! Tilted cells in LAMMPS's files.

use grainfall::Result;
use grainfall::cell::Deformation;
use grainfall::geometry::Aabb;
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::io::{self, LammpsData, ParticleRecord, TableOptions};
use grainfall::nalgebra::Matrix3;
use grainfall::prelude::*;

use super::scenes::{assert_alike, plain};

#[test]
fn a_tilted_data_file_reads_back_and_makes_a_cell() -> Result<()> {
    let mut grain = ParticleRecord::new(1, [0.5, 0.5, 0.5], 0.01);
    grain.density = Some(2500.0);
    let mut data = LammpsData::new(Aabb::new([0.0; 3], [2.0, 3.0, 4.0]), vec![grain]);
    data.tilt = [0.5, -0.25, 1.0];
    let mut file = Vec::new();
    io::write_lammps_data(&mut file, &data)?;
    assert_eq!(io::read_lammps_data(&file[..])?, data);

    let mut world = World::<f64>::builder().build()?;
    world.set_cell(data.bounds.min(), &data.edges())?;
    assert_eq!(world.domain().edges(), Matrix3::new(2.0, 0.5, -0.25, 0.0, 3.0, 1.0, 0.0, 0.0, 4.0));
    data.tilt[1] = f64::NAN;
    assert!(io::write_lammps_data(Vec::new(), &data).is_err());
    Ok(())
}

/// LAMMPS wrote these numbers for that box, and for an atom at (1, 2, 3).
#[test]
fn scaled_positions_follow_the_tilt() -> Result<()> {
    let dump = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS xy xz yz pp pp pp\n\
        -0.25 2.5 0.5\n0 4 -0.25\n0 4 1\nITEM: ATOMS id type xs ys zs\n1 1 0.489583 0.416667 0.75\n";
    let frame =
        io::read_particle_file(dump.as_bytes(), &TableOptions::new().radius(0.1))?.frame(0)?;
    assert!((frame.particles[0].position - Vector3::new(1.0, 2.0, 3.0)).norm() < 1e-5);
    assert_eq!((frame.bounds, frame.periodic), (None, Some([true; 3])));
    Ok(())
}

#[test]
fn a_dump_holds_a_cell_that_is_sheared_in_any_plane() -> Result<()> {
    for (of, along) in [(X, Y), (Y, Z), (Z, X)] {
        let mut world = plain(World::<f64>::builder(), 5)?;
        world.set_deformation(Deformation::new().rate(of, along, 5.0))?;
        world.run_for(0.05)?;
        let mut file = Vec::new();
        io::write_lammps_dump(&mut file, &world)?;
        let frame = io::read_particle_file(&file[..], &TableOptions::new())?.frame(0)?;
        let (_, edges) = frame.cell.expect("the box is tilted");
        assert_alike(Matrix3::from_columns(&edges), world.domain().edges(), 1e-14);
    }
    Ok(())
}
