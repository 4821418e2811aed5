//! Files from other projects, read from the folder that `GRAINFALL_DATA` names.

use std::path::PathBuf;

use approx::assert_relative_eq;
use grainfall::clump::ClumpTemplate;
use grainfall::geometry::Solid;
use grainfall::io::{TableOptions, load_clump, load_mesh};

use crate::geometry::common::V;
use crate::geometry::fit::check_fits;

fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("GRAINFALL_DATA").expect("GRAINFALL_DATA is not set")).join(name)
}

#[test]
#[ignore = "needs GRAINFALL_DATA"]
fn the_rattleback_is_fitted() {
    let solid = Solid::new(load_mesh(file("rattleback.stl"), 1.0).unwrap()).unwrap();
    assert_relative_eq!(solid.volume(), 8512.0, epsilon = 0.5);
    check_fits(&solid, 8512.0);
}

#[test]
#[ignore = "needs GRAINFALL_DATA"]
fn other_codes_clumps_have_their_volume_and_inertia() {
    let clump =
        |name| ClumpTemplate::new(&load_clump(file(name), &TableOptions::new()).unwrap()).unwrap();
    let rod = clump("rod-clump.txt");
    assert_relative_eq!(rod.volume(), std::f64::consts::FRAC_PI_2, epsilon = 1e-6);
    assert_relative_eq!(
        rod.principal_inertia(),
        V::new(0.157080, 1.204277, 1.204277),
        epsilon = 1e-6
    );
    assert_relative_eq!(clump("stone.multisphere").volume(), 18_406.0, max_relative = 1e-3);
    assert_relative_eq!(clump("three-clump.csv").volume(), 5.5887, max_relative = 1e-3);
}
