use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use grainfall::Error;
use grainfall::io::{self, TableOptions};

use crate::files::{lammps, meshes, sieves};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_reader_unpacks_gzip() {
    // A program that appends to a packed file leaves several members.
    let (start, end) = lammps::FILE.as_bytes().split_at(100);
    let (data, options) = ([gzip(start), gzip(end)].concat(), TableOptions::new());
    assert_eq!(io::read_lammps_data(&data[..]).unwrap(), lammps::expected());
    assert_eq!(io::read_particles(&data[..], &options).unwrap(), lammps::expected().particles);
    assert_eq!(io::read_mesh(&gzip(&meshes::binary())[..], 1.0).unwrap(), meshes::plate());
    let curve = io::read_sieve_curve(&gzip(sieves::FORMS[0].as_bytes())[..], &options).unwrap();
    assert_eq!(curve.points()[1], (0.001, 0.375));
}

#[test]
fn a_packed_file_cut_anywhere_is_refused() {
    let file = gzip(b"1 2 3 4\n5 6 7 8\n");
    assert!(
        (0..file.len())
            .all(|length| io::read_particles(&file[..length], &TableOptions::new()).is_err())
    );
}

#[test]
fn a_small_file_that_unpacks_to_400_mib_is_refused_after_64_mib() {
    let file = gzip(&vec![b' '; 1 << 22]).repeat(100);
    let result = io::read_particles(&file[..], &TableOptions::new());
    assert!(
        matches!(result, Err(Error::TooLarge { size, limit, .. }) if size == limit + 1 && limit == 1 << 26)
    );
}
