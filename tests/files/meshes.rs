use grainfall::geometry::TriMesh;
use grainfall::io::{read_mesh, write_stl};
use grainfall::{Location, Result};

use crate::files::{assert_refused, assert_refused_at, encodings};

pub const STL: &str = "\
solid a plate
facet normal 0 0 1
outer loop
vertex 0 0 0
vertex 2 0 0
vertex 2 1 0
endloop
endfacet
facet normal nan nan nan
outer loop
vertex -0 0 0
vertex 2 1 0
vertex 0 1 0
endloop
endfacet
endsolid a plate
";
pub const OBJ: &str =
    "o plate\nv 0 0 0\nv 2 0 0 1\nv 2 1 0\nv 0 1 0\nvn 0 0 1\nf 1//1 2/1/1 \\\n-2 -1\n";
pub const TABLE: &str = "0 0 0 2 0 0 2 1 0\n0 0 0 2 1 0 0 1 0\n";

pub fn plate() -> TriMesh {
    let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    TriMesh::new(corners.map(Into::into).to_vec(), vec![[0, 1, 2], [0, 2, 3]]).unwrap()
}

pub fn binary() -> Vec<u8> {
    let mut file = Vec::new();
    write_stl(&mut file, &plate()).unwrap();
    file
}

fn read(file: impl AsRef<[u8]>) -> Result<TriMesh> {
    read_mesh(file.as_ref(), 1.0)
}

#[test]
fn every_format_gives_the_same_plate_at_any_scale() {
    let two_solids = STL.replacen("endfacet\n", "endfacet\nendsolid\nsolid\n", 1);
    let texts = [STL, OBJ, TABLE, &STL.to_uppercase(), &two_solids];
    for file in texts.into_iter().flat_map(encodings).chain([binary()]) {
        assert_eq!(read(&file).unwrap(), plate());
        assert_eq!(read_mesh(file.as_slice(), 0.001).unwrap(), plate().scaled(0.001).unwrap());
        assert!(read_mesh(file.as_slice(), 0.0).is_err());
    }
}

#[test]
fn the_written_stl_has_the_standard_layout() {
    let file = binary();
    let first = [0.0_f32, 0.0, 1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0, 1.0, 0.0];
    assert_eq!((file.len(), &file[80..84]), (184, &[2, 0, 0, 0][..]));
    assert_eq!(file[84..132], first.map(f32::to_le_bytes).concat());
    assert!(write_stl(Vec::new(), &plate().scaled(1e60).unwrap()).is_err());
}

#[test]
fn a_binary_stl_may_start_with_solid_but_not_be_cut_short() {
    let mut file = binary();
    file[..6].copy_from_slice(b"solid ");
    assert_eq!(read(&file).unwrap(), plate());
    assert_refused_at(read(&file[..150]), Location::Offset(150), "counts 2 triangles");
    assert!((0..file.len()).all(|length| read(&file[..length]).is_err()));
}

#[test]
fn a_false_count_or_coordinate_is_refused() {
    for (at, bytes, offset, words) in [
        (80, u32::MAX.to_le_bytes(), 184, "holds 2"),
        (80, 1_u32.to_le_bytes(), 134, "holds 2"),
        (100, f32::NAN.to_le_bytes(), 100, "finite"),
    ] {
        let mut file = binary();
        file[at..at + 4].copy_from_slice(&bytes);
        assert_refused_at(read(file), Location::Offset(offset), words);
    }
}

#[test]
fn an_ascii_stl_cut_anywhere_is_refused() {
    let end = STL.find("endsolid").unwrap() + "endsolid".len();
    assert!((0..end).all(|length| read(&STL[..length]).is_err()));
}

#[test]
fn faults_in_text_are_named_with_their_line() {
    assert_refused(read(STL.replace("2 0 0", "2 0 x")), 5, "\"x\"");
    assert_refused(read(STL.replace("vertex 2 0 0\n", "")), 6, "vertex");
    assert_refused(read(OBJ.replace("-2", "5")), 8, "vertex 5");
    assert_refused(read(OBJ.replace("-2", "0")), 8, "vertex 0");
    assert_refused(read(OBJ.replace("v 2 1 0", "v 2 1")), 4, "missing");
    assert_refused(read(OBJ.replace("vn", "surf")), 6, "surf");
    assert_refused(read(format!("{TABLE}1 2 3")), 3, "3 values");
}

#[test]
fn a_concave_face_keeps_its_area_from_any_first_corner() {
    let ell = "v 0 0 0\nv 2 0 0\nv 2 0 1\nv 1 0 1\nv 1 0 2\nv 0 0 2\nv 0 0 1\nf";
    for first in 0..7 {
        for step in [1, 6] {
            let corners: Vec<_> =
                (0..7).map(|k| (1 + (first + step * k) % 7).to_string()).collect();
            let mesh = read(format!("{ell} {}", corners.join(" "))).unwrap();
            let area: f64 =
                mesh.triangles().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
            assert_eq!(area, 3.0);
        }
    }
}
