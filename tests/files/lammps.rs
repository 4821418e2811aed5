use grainfall::geometry::Aabb;
use grainfall::io::{BondRecord, LammpsData, ParticleRecord, read_lammps_data, write_lammps_data};
use grainfall::{Result, Vector3};
use proptest::prelude::*;

use crate::files::{assert_refused, encodings, seeded};

pub const FILE: &str = "\
99 atoms in the title do not count

2 atoms # a comment
3 atom types
-1 1 xlo xhi
-2 2 ylo yhi
0 3e0 zlo zhi

Atoms # sphere

9 3 0.5 2500 0.1 0.2 0.3 1 0 -2
4 1 0.25 1.0E+003 -0.1 -0.2 1 0 0 0

Velocities

4 1 2 3 4 5 6
9 0 0 -1 0 0 0
";

fn read(text: &str) -> Result<LammpsData> {
    read_lammps_data(text.as_bytes())
}

pub fn expected() -> LammpsData {
    let mut first = ParticleRecord::new(9, [0.1, 0.2, 0.3], 0.25);
    (first.type_id, first.density, first.image) = (3, Some(2500.0), [1, 0, -2]);
    first.velocity.z = -1.0;
    let mut second = ParticleRecord::new(4, [-0.1, -0.2, 1.0], 0.125);
    second.density = Some(1000.0);
    (second.velocity, second.spin) = ([1.0, 2.0, 3.0].into(), [4.0, 5.0, 6.0].into());
    LammpsData::new(Aabb::new([-1.0, -2.0, 0.0], [1.0, 2.0, 3.0]), vec![first, second])
}

#[test]
fn every_encoding_gives_the_same_atoms() {
    for file in encodings(FILE) {
        assert_eq!(read_lammps_data(file.as_slice()).unwrap(), expected());
    }
}

#[test]
fn optional_parts_of_the_format_change_nothing() {
    for (from, to) in [
        ("types\n", "types\n0 bonds\n2 bond types\n1 extra bond per atom\n0 0 0 xy xz yz\n"),
        ("Atoms #", "Masses\n\n1 1\n2 1\n3 1\n\nPair Coeffs # granular\n\n1\n2\n3\n\nAtoms #"),
        ("# sphere\n\n", "# my grains\nid type d rho x y z\n"),
        (
            "Atoms # sphere\n\n9 3",
            "Atom Type Labels\n\n1 a\n2 b\n3 sand\n\nMasses\n\na 1\nb 1\nsand 1\n\nAtoms\n\n9 sand",
        ),
        (" ", " \t"),
        ("title", "title, units = si,"),
        ("title", "title, units = lj,"),
        ("-1 0 0 0\n", "-1 0 0 0\n\n1 # temperature heatflow\n\n4 300 0\n9 300 0\n"),
        ("Velocities", "Charges\n\n4 1\n9 1\n\nVelocities"),
    ] {
        assert_eq!(read(&FILE.replace(from, to)).unwrap(), expected(), "{to}");
    }
}

#[test]
fn atoms_without_velocities_are_at_rest() {
    let data = read(FILE.split("Velocities").next().unwrap()).unwrap();
    assert_eq!(data.particles.len(), 2);
    assert!(data.particles.iter().all(|atom| atom.velocity == Vector3::zeros()));
}

#[test]
fn faults_are_named_with_their_line() {
    for (from, to, line, words) in [
        ("# sphere", "# full", 9, "atom_style full"),
        ("# sphere", "# bpm/sphere", 11, "bpm/sphere has 8"),
        ("types\n", "types\n5 bonds\n", 10, "bonds"),
        ("types\n", "types\n5 angles\n", 5, "angles"),
        ("title", "title, units = metal,", 1, "metal"),
        ("title", "title (units: mm)", 1, "mm"),
        ("Velocities", "Velocites", 14, "Velocites"),
        ("-1 0 0 0\n", "-1 0 0 0\n\nheat\n\n4 300\n", 21, "after 1 rows"),
        ("types\n", "types\n1 0 0 avec\n", 5, "triclinic"),
        ("Velocities", "Ellipsoids", 14, "Ellipsoids"),
        ("2 atoms #", "999999999999 atoms #", 14, "after 2 rows"),
        ("-1 1 x", "1 -1 x", 5, "lower bound"),
        ("9 3 0.5", "9 4 0.5", 11, "number of atom types"),
        ("9 3 0.5", "9 3 0", 11, "diameter"),
        ("2500", "-1", 11, "density"),
        ("0.2 0.3", "nan 0.3", 11, "finite"),
        ("4 1 0.25", "9 1 0.25", 12, "twice"),
        ("1 0 0 0\n\n", "1\n\n", 12, "image flags"),
        ("9 0 0 -1", "8 0 0 -1", 17, "no atom"),
        ("9 0 0 -1", "4 0 0 -1", 17, "second velocity"),
        ("9 0 0 -1 0 0 0\n", "", 16, "after 1 rows"),
    ] {
        assert_refused(read(&FILE.replace(from, to)), line, words);
    }
}

/// The factors are those of LAMMPS's `units` command.
#[test]
fn stated_units_are_converted() {
    for (units, [length, speed, spin, density]) in [
        ("cgs", [1e-2, 1e-2, 1.0, 1e3]),
        ("micro", [1e-6, 1.0, 1e6, 1e3]),
        ("nano", [1e-9, 1.0, 1e9, 1e6]),
    ] {
        let data = read(&format!("timestep = 0, units = {units}, {FILE}")).unwrap();
        let atom = data.particles[1];
        let found = [
            atom.radius,
            atom.position.z,
            data.bounds.max().z,
            atom.velocity.y,
            atom.spin.x,
            atom.density.unwrap(),
        ];
        let wanted =
            [0.125 * length, length, 3.0 * length, 2.0 * speed, 4.0 * spin, 1000.0 * density];
        approx::assert_relative_eq!(found[..], wanted, epsilon = 0.0, max_relative = 1e-15);
    }
}

pub const BONDED: &str = "\
Two bonded spheres

2 atoms
1 atom types
1 bonds
2 bond types

Bond Type Labels

1 weak
2 strong

Atoms # bpm/sphere

7 3 1 0.5 2500 0 0 0
8 3 1 0.5 2500 0.5 0 0

Bonds

1 strong 8 7
";

#[test]
fn bonds_are_read_and_written() {
    let (data, mut bond) = (read(BONDED).unwrap(), BondRecord::new(8, 7));
    bond.type_id = 2;
    assert_eq!((&data.bonds[..], &data.molecules[..]), (&[bond][..], &[3, 3][..]));
    assert_eq!((data.particles[1].radius, data.particles[1].position.x), (0.25, 0.5));
    let mut file = Vec::new();
    write_lammps_data(&mut file, &data).unwrap();
    assert_eq!(read_lammps_data(file.as_slice()).unwrap(), data);
    assert_refused(read(&BONDED.replace("8 7", "8 6")), 20, "no atom has the id 6");
    assert_refused(read(&BONDED.replace("8 7", "8 8")), 20, "itself");
    assert_refused(read(BONDED.split("Bonds").next().unwrap()), 17, "without a Bonds section");
}

#[test]
fn nothing_is_written_of_data_that_would_not_read_back() {
    let faults: [fn(&mut LammpsData); 13] = [
        |data| data.bonds.push(BondRecord::new(4, 5)),
        |data| data.molecules.push(1),
        |data| data.particles[1].id = 1 << 31,
        |data| data.particles[1].image[2] = 512,
        |data| data.particles[1].image[0] = -513,
        |data| data.particles[1].radius = 1e-120,
        |data| data.type_count = 1 << 31,
        |data| data.particles[1].id = 9,
        |data| data.particles[1].id = 0,
        |data| data.particles[1].density = None,
        |data| data.particles[1].spin.x = f64::NAN,
        |data| data.type_count = 2,
        |data| data.bounds = Aabb::EVERYWHERE,
    ];
    for fault in faults {
        let (mut data, mut file) = (expected(), Vec::new());
        fault(&mut data);
        assert!(write_lammps_data(&mut file, &data).is_err() && file.is_empty());
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn numbers_read_back_exactly(
        radius in 1e-9..1e3,
        vectors in any::<[[f64; 3]; 3]>(),
        image in [-512..512, -512..512, -512..512],
        id in 10..1_u64 << 31,
    ) {
        let mut data = expected();
        let atom = &mut data.particles[0];
        (atom.id, atom.radius, atom.image) = (id, radius, image);
        [atom.position, atom.velocity, atom.spin] = vectors.map(Vector3::from);
        let mut file = Vec::new();
        write_lammps_data(&mut file, &data).unwrap();
        prop_assert_eq!(read_lammps_data(file.as_slice()).unwrap(), data);
    }
}
