//! Every reader gives sound values or a located error for any damage to any sample.

use grainfall::io::{self, TableOptions};
use grainfall::{Error, Result};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::files::{frames, lammps, meshes, packed, seeded, sieves, surfaces, tables};

const SPLICES: &[&str] = &[
    "",
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "#",
    "(",
    "[",
    "/",
    "\\",
    "%",
    "-",
    "0",
    "\0",
    "nan",
    "1e308",
    "1e-324",
    "99999999999999999999",
    "µ",
    "İ",
    "\u{a0}",
    "\u{feff}",
    "\nAtoms\n",
    "<",
    ">",
    ":",
    "=",
    " mm",
    "\nTotal,1\n",
    "4294967295",
    "\nf 1 1 1 1\n",
];

fn damaged() -> impl Strategy<Value = Vec<u8>> {
    let texts = [lammps::FILE, lammps::BONDED, meshes::STL, meshes::OBJ, meshes::TABLE];
    let texts = texts.iter().chain(tables::FORMS).chain(sieves::FORMS);
    let texts: Vec<_> = texts.map(|text| text.as_bytes().to_vec()).collect();
    let programs = [frames::DUMP, frames::XYZ, frames::VTK].map(|text| text.as_bytes().to_vec());
    let others = [meshes::binary(), packed::gzip(frames::DUMP.as_bytes())];
    let others: Vec<_> = programs.into_iter().chain(others).chain(surfaces::plates()).collect();
    let samples = prop_oneof![select(texts), select(others)];
    let splice = prop_oneof![
        3 => select(SPLICES).prop_map(|text| text.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..4),
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..4_usize, splice), 1..4);
    (samples, edits, prop::option::weighted(0.2, any::<Index>())).prop_map(
        |(mut file, edits, cut)| {
            for (at, removed, inserted) in edits {
                let at = at.index(file.len());
                file.splice(at..file.len().min(at + removed), inserted);
            }
            file.truncate(cut.map_or(usize::MAX, |cut| cut.index(file.len())));
            file
        },
    )
}

#[track_caller]
fn located<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert!(matches!(error, Error::Parse { .. }), "{error}")).ok()
}

proptest! {
    #![proptest_config(seeded(8000))]

    #[test]
    fn damage_never_panics_or_gives_unsound_values(file in damaged()) {
        let (file, options) = (file.as_slice(), TableOptions::new());
        if let Some(data) = located(io::read_lammps_data(file)) {
            prop_assert!(io::write_lammps_data(std::io::sink(), &data).is_ok());
        }
        if let Some(mesh) = located(io::read_mesh(file, 1.0)) {
            prop_assert!(mesh.faces().len() < file.len());
        }
        for grain in located(io::read_particles(file, &options)).unwrap_or_default() {
            prop_assert!(grain.radius > 0.0 && grain.position.iter().all(|x| x.is_finite()));
        }
        if let Some(opened) = located(io::read_particle_file(file, &options)) {
            let mut grains = opened.frames().filter_map(located).flat_map(|frame| frame.particles);
            prop_assert!(grains.all(|grain| grain.radius > 0.0 && grain.velocity.iter().all(|x| x.is_finite())));
        }
        for ball in located(io::read_clump(file, &options)).unwrap_or_default() {
            prop_assert!(ball.radius() > 0.0 && ball.center().iter().all(|x| x.is_finite()));
        }
        if let Ok(curve) = io::read_sieve_curve(file, &options) {
            prop_assert!(curve.points().is_sorted());
        }
    }
}
