//! Files from MercuryDPM, LIGGGHTS and Chrono DEM-Engine, in the folder that `GRAINFALL_DATA` names.

use std::path::PathBuf;

use approx::assert_relative_eq;
use grainfall::Vector3;
use grainfall::clump::ClumpTemplate;
use grainfall::io::{self, TableOptions};

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("GRAINFALL_DATA").expect("GRAINFALL_DATA names the data folder"))
        .join(name)
}

#[test]
#[ignore = "needs GRAINFALL_DATA"]
fn meshes_have_their_triangles() {
    for (name, triangles) in [
        ("casing.stl", 268),
        ("rattleback.stl", 310),
        ("chute.stl", 1616),
        ("funnel.obj", 532),
        ("impact-walls.txt", 56),
    ] {
        assert_eq!(io::load_mesh(path(name), 1.0).unwrap().faces().len(), triangles, "{name}");
    }
}

#[test]
#[ignore = "needs GRAINFALL_DATA"]
fn clumps_have_their_volume_and_inertia() {
    let clump = |name| {
        ClumpTemplate::new(&io::load_clump(path(name), &TableOptions::new()).unwrap()).unwrap()
    };
    for (name, spheres, volume) in [
        ("rod-clump.txt", 3, std::f64::consts::FRAC_PI_2),
        ("stone.multisphere", 50, 18_406.0),
        ("three-clump.csv", 3, 5.5887),
    ] {
        let clump = clump(name);
        assert_eq!(clump.members().len(), spheres);
        assert_relative_eq!(clump.volume(), volume, max_relative = 1e-3);
    }
    let inertia = Vector3::new(0.157080, 1.204277, 1.204277);
    assert_relative_eq!(clump("rod-clump.txt").principal_inertia(), inertia, max_relative = 1e-3);
}

#[test]
#[ignore = "needs GRAINFALL_DATA"]
fn the_hydrogel_has_its_spheres_and_types() {
    let data = io::load_lammps_data(path("hydrogel.data")).unwrap();
    assert_eq!((data.particles.len(), data.type_count), (514, 2));
    assert_eq!(data.particles[0].radius, 0.0192777 / 2.0);
}

#[test]
#[ignore = "needs GRAINFALL_DATA"]
fn the_impact_ball_is_not_taken_for_a_grain() {
    let path = path("impact-particles.txt");
    let message = io::load_particles(&path, &TableOptions::new()).unwrap_err().to_string();
    assert!(message.contains("impact-particles.txt: line 25002"), "{message}");
    let grains = io::load_particles(&path, &TableOptions::new().max_rows(25_000)).unwrap();
    assert_eq!(grains.len(), 25_000);
    assert!(grains.iter().all(|grain| grain.radius == 0.001));
}
