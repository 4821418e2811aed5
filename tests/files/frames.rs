//! Dumps, XYZ and VTK files of particles.

use grainfall::Result;
use grainfall::geometry::Aabb;
use grainfall::io::{
    ParticleFrame, ParticleRecord, TableOptions, read_particle_file, read_particles,
};

use crate::files::{assert_refused, encodings, lammps};

pub const DUMP: &str = "\
ITEM: TIMESTEP
0
ITEM: NUMBER OF ATOMS
0
ITEM: BOX BOUNDS pp pp ff
0 4
0 4
-4 4
ITEM: ATOMS id type x y z radius
ITEM: TIME
0.5
ITEM: TIMESTEP
50
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS pp pp ff
0 4
0 4
-4 4
ITEM: ATOMS id type type x y z radius vx vy vz c_x
7 1 1 1 2 3 0.25 1 2 3 9
3 2 2 2 1 -2 0.5 0 0 -1 9
";

pub const XYZ: &str = "\
2
Lattice=\"4 0 0 0 4 0 0 0 8\" Origin=\"0 0 -4\" Properties=id:I:1:species:S:1:pos:R:3:radius:R:1:velo:R:3 Time=0.5 pbc=\"T T F\"
7 glass 1 2 3 0.25 1 2 3
3 steel 2 1 -2 0.5 0 0 -1
";

pub const VTK: &str = "\
# vtk DataFile Version 3.0

ASCII
DATASET POLYDATA
POINTS 2 float
1 2 3 2 1 -2
VERTICES 2 4
1 0 1 1
POINT_DATA 2
SCALARS radius double
LOOKUP_TABLE default
0.25 0.5
FIELD FieldData 3
id 1 2 int
7 3
type 1 2 int
1 2
v 3 2 double
1 2 3 0 0 -1
";

fn grains() -> Vec<ParticleRecord> {
    let mut first = ParticleRecord::new(7, [1.0, 2.0, 3.0], 0.25);
    first.velocity = [1.0, 2.0, 3.0].into();
    let mut second = ParticleRecord::new(3, [2.0, 1.0, -2.0], 0.5);
    (second.type_id, second.velocity.z) = (2, -1.0);
    vec![first, second]
}

fn last_with(file: impl AsRef<[u8]>, options: TableOptions) -> Result<ParticleFrame> {
    let file = read_particle_file(file.as_ref(), &options)?;
    file.frame(file.frame_count() - 1)
}

fn last(file: impl AsRef<[u8]>) -> Result<ParticleFrame> {
    last_with(file, TableOptions::new())
}

/// [`DUMP`] with other columns and one row.
fn dump_of(names: &str, row: &str) -> String {
    let top = DUMP.split("id type type").next().unwrap().replace("ATOMS\n2", "ATOMS\n1");
    format!("{top}{names}\n{row}\n")
}

#[test]
fn every_format_gives_the_same_grains() {
    for file in [DUMP, XYZ, VTK].into_iter().flat_map(encodings) {
        assert_eq!(last(file).unwrap().particles, grains());
    }
    for frame in [last(DUMP).unwrap(), last(XYZ).unwrap()] {
        assert_eq!(frame.bounds, Some(Aabb::new([0.0, 0.0, -4.0], [4.0; 3])));
        assert_eq!((frame.time, frame.periodic), (Some(0.5), Some([true, true, false])));
    }
    assert_eq!(last(lammps::FILE).unwrap().particles, lammps::expected().particles);
}

#[test]
fn a_frame_must_be_chosen_and_a_damaged_one_spoils_no_other() {
    assert_refused(read_particles(DUMP.as_bytes(), &TableOptions::new()), 10, "2 frames");
    let text = DUMP.repeat(2);
    let file =
        read_particle_file(&text.as_bytes()[..text.len() - 30], &TableOptions::new()).unwrap();
    let steps: Vec<_> = file.frames().map(|frame| frame.ok()?.step).collect();
    assert_eq!(steps, [Some(0), Some(50), Some(0), None]);
    assert!(file.frame(4).is_err());
    assert_eq!(
        read_particle_file(XYZ.repeat(3).as_bytes(), &TableOptions::new()).unwrap().frame_count(),
        3
    );
}

#[test]
fn each_form_of_position_is_read() {
    for (names, row, position, image) in [
        ("xs ys zs ix iy iz diameter", "0.25 0.5 0.875 1 -2 0 1", [1.0, 2.0, 3.0], [1, -2, 0]),
        ("xu yu zu ix iy iz diameter", "5 -6 3 1 -2 0 1", [5.0, -6.0, 3.0], [0; 3]),
        ("xsu ysu zsu radius", "1.25 -1.5 0.875 0.5", [5.0, -6.0, 3.0], [0; 3]),
        ("xu yu zu x y z radius", "5 -6 3 1 2 3 0.5", [1.0, 2.0, 3.0], [0; 3]),
        ("x y radius", "1 2 0.5", [1.0, 2.0, 0.0], [0; 3]),
    ] {
        let mut grain = ParticleRecord::new(1, position, 0.5);
        grain.image = image;
        assert_eq!(last(dump_of(names, row)).unwrap().particles, [grain], "{names}");
    }
}

#[test]
fn the_first_frames_units_hold_for_all_unless_the_caller_says() {
    let dump = format!("ITEM: UNITS\ncgs\n{DUMP}");
    let frame = last(&dump).unwrap();
    let found =
        [frame.particles[0].radius, frame.particles[0].velocity.y, frame.bounds.unwrap().max().x];
    assert_eq!(found, [0.0025, 0.02, 0.04]);
    assert_eq!(last_with(&dump, TableOptions::new().length_unit(1.0)).unwrap().particles, grains());
}

#[test]
fn labels_name_the_types() {
    let frame = last(dump_of("type typelabel x y z radius", "3 sand 0 0 0 1")).unwrap();
    assert_eq!((frame.particles[0].type_id, &*frame.type_names[&3]), (3, "sand"));
}

#[test]
fn plain_xyz_needs_what_it_does_not_say() {
    let (named, numbered) = ("1\nbeads\nC 1 2 3\n", "1\n\n2 1 2 3\n");
    assert_refused(last(named), 2, "set radius");
    assert_refused(last(numbered), 2, "give the columns");
    let grain = ParticleRecord::new(1, [1.0, 2.0, 3.0], 0.5);
    assert_eq!(last_with(named, TableOptions::new().radius(0.5)).unwrap().particles, [grain]);
    assert_eq!(
        last_with(numbered, TableOptions::new().columns("_ x y z").radius(0.5)).unwrap().particles,
        [grain]
    );
}

#[test]
fn faults_are_named_with_their_line() {
    for (file, from, to, line, words) in [
        (DUMP, "ATOMS\n2", "ATOMS\n3", 22, "after 2 rows"),
        (DUMP, "-1 9\n", "-1\n", 22, "10 values"),
        (DUMP, "3 2 2", "7 2 2", 22, "twice"),
        (DUMP, "3 2 2", "3 2 1", 20, "differ"),
        (DUMP, "radius vx", "mass vx", 20, "no radius"),
        (DUMP, "OF ATOMS\n2", "OF ENTRIES\n2", 14, "ENTRIES"),
        (DUMP, "ITEM: TIME\n", "ITEM: UNITS\nmetal\nITEM: TIME\n", 11, "metal"),
        (XYZ, "2\nL", "3\nL", 4, "after 2 rows"),
        (XYZ, "2\nL", "1\nL", 4, "after 2 rows"),
        (XYZ, "pos:R:3", "pos:R:99999999", 2, "columns"),
        (VTK, "0.25 0.5", "0.25", 13, "FIELD"),
        (VTK, "POLYDATA", "STRUCTURED_POINTS", 4, "STRUCTURED_POINTS"),
    ] {
        assert_refused(last(file.replace(from, to)), line, words);
    }
}
