//! PLY and VTK meshes, and faces of many corners.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use grainfall::Vector3;
use grainfall::geometry::TriMesh;
use grainfall::io::{TableOptions, read_mesh, read_particles};
use proptest::prelude::*;

use crate::files::meshes::plate;
use crate::files::{assert_refused, seeded};

const POINTS: [f32; 12] = [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0, 1.0, 0.0, 0.0, 1.0, 0.0];
const POINTS_TEXT: &str = "0 0 0\n2 0 0\n2 1 0\n0 1 0\n";

fn ply(format: &str, body: &[u8]) -> Vec<u8> {
    let vertex = "element vertex 4\nproperty float x\nproperty float y\nproperty float z";
    let face = "element face 1\nproperty list uchar int vertex_indices\nproperty uchar red";
    [
        format!("ply\nformat {format} 1.0\ncomment a plate\n{vertex}\n{face}\nend_header\n")
            .as_bytes(),
        body,
    ]
    .concat()
}

fn vtp(packed: bool) -> Vec<u8> {
    let arrays = [
        POINTS.map(f32::to_le_bytes).concat(),
        [0, 1, 2, 3].map(i32::to_le_bytes).concat(),
        4_i32.to_le_bytes().into(),
    ];
    let stored = arrays.map(|bytes| {
        let length = bytes.len() as u32;
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&bytes).unwrap();
        let block = encoder.finish().unwrap();
        let header = [1, length, length, block.len() as u32].map(u32::to_le_bytes).concat();
        if packed {
            [header, block].concat()
        } else {
            [length.to_le_bytes().into(), bytes].concat()
        }
    });
    let array = |kind, name, index: usize| {
        let offset = stored[..index].concat().len();
        format!("<DataArray type='{kind}' Name='{name}' format='appended' offset='{offset}'/>")
    };
    let markup = format!(
        "<VTKFile type='PolyData' compressor='{}'><PolyData><Piece NumberOfPoints='4'>\n\
         <Points>{}</Points><Polys>{}{}</Polys></Piece></PolyData><AppendedData encoding='raw'>\n_",
        if packed { "vtkZLibDataCompressor" } else { "" },
        array("Float32", "Points", 0),
        array("Int32", "connectivity", 1),
        array("Int32", "offsets", 2),
    );
    [markup.into_bytes(), stored.concat(), b"\n</AppendedData></VTKFile>".into()].concat()
}

/// The same plate in each form.
pub fn plates() -> Vec<Vec<u8>> {
    let vtk = |form: &str, kind: &str| {
        format!("# vtk DataFile Version 3.0\nplate\n{form}\nDATASET {kind}\nPOINTS 4 float\n")
    };
    let text = |kind, cells: &str| (vtk("ASCII", kind) + POINTS_TEXT + cells).into_bytes();
    let (big, little) =
        (POINTS.map(f32::to_be_bytes).concat(), POINTS.map(f32::to_le_bytes).concat());
    let face =
        |bytes: fn(i32) -> [u8; 4]| [&[4], &[0, 1, 2, 3].map(bytes).concat()[..], &[255]].concat();
    vec![
        ply("ascii", format!("{POINTS_TEXT}4 0 1 2 3 255\n").as_bytes()),
        ply("binary_little_endian", &[little, face(i32::to_le_bytes)].concat()),
        ply("binary_big_endian", &[big.clone(), face(i32::to_be_bytes)].concat()),
        text("POLYDATA", "POLYGONS 1 5\n4 0 1 2 3\n"),
        text(
            "POLYDATA",
            "METADATA\nINFORMATION 0\n\nPOLYGONS 3 6\nOFFSETS vtktypeint64\n0 3 6\nCONNECTIVITY vtktypeint64\n0 1 2 0 2 3\n",
        ),
        text(
            "UNSTRUCTURED_GRID",
            "CELLS 2 8\n2 0 1\n4 0 1 2 3\nCELL_TYPES 2\n3 9\nCELL_DATA 2\nSCALARS part int 1\nLOOKUP_TABLE default\n1 2\n",
        ),
        [
            vtk("BINARY", "POLYDATA").as_bytes(),
            &big,
            b"\nPOLYGONS 1 5\n",
            &[4, 0, 1, 2, 3].map(i32::to_be_bytes).concat(),
        ]
        .concat(),
        vtp(false),
        vtp(true),
    ]
}

fn areas(mesh: &TriMesh) -> impl Iterator<Item = f64> {
    mesh.triangles().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0)
}

#[test]
fn every_form_gives_the_same_plate() {
    for (form, file) in plates().into_iter().enumerate() {
        let mesh = read_mesh(file.as_slice(), 0.001).map_err(|error| error.to_string());
        assert_eq!(mesh, Ok(plate().scaled(0.001).unwrap()), "{form}");
    }
}

#[test]
fn a_ply_file_cut_anywhere_is_refused() {
    let file = &plates()[1];
    assert!((0..file.len()).all(|length| read_mesh(&file[..length], 1.0).is_err()));
}

#[test]
fn what_is_no_surface_is_named() {
    let changed = |form: usize, from, to| {
        read_mesh(String::from_utf8_lossy(&plates()[form]).replace(from, to).as_bytes(), 1.0)
    };
    assert_refused(changed(0, "2 3 255", "2 4 255"), 16, "vertex 4");
    assert_refused(changed(0, "vertex 4", "vertex 4000000000"), 4, "too short");
    assert_refused(changed(5, "3 9", "3 10"), 1, "cell type 10");
    let step = b"ISO-10303-21;\nHEADER;\nENDSEC;\n";
    assert_refused(read_mesh(&step[..], 1.0), 1, "export it as STL");
    assert_refused(read_particles(&step[..], &TableOptions::new()), 1, "export it as STL");
}

proptest! {
    #![proptest_config(seeded(200))]

    /// A square of side 4 with a hole of side 2, joined by a cut, with corners along every edge.
    #[test]
    fn a_face_with_a_hole_keeps_its_area_and_its_edges(
        angles in [-3.0..3.0, -3.0..3.0, -3.0..3.0],
        first in 0..26_usize,
        is_reversed: bool,
    ) {
        let ring = |half: f64, steps: usize, sense: f64| (0..=4 * steps).map(move |k| {
            let along = half * (2.0 * (k % steps) as f64 / steps as f64 - 1.0);
            let [x, y] = [[along, -half], [half, along], [-along, half], [-half, -along]][k / steps % 4];
            if sense > 0.0 { Vector3::new(x, y, 0.0) } else { Vector3::new(y, x, 0.0) }
        });
        let turn = grainfall::nalgebra::Rotation3::from_euler_angles(angles[0], angles[1], angles[2]);
        let points = ring(2.0, 4, 1.0).chain(ring(1.0, 2, -1.0)).map(|point| turn * point);
        let mut obj: String = points.map(|point| format!("v {:.6} {:.6} {:.6}\n", point.x, point.y, point.z)).collect();
        obj += "f";
        obj.extend((0..26).map(|k| format!(" {}", 1 + (first + if is_reversed { 26 - k } else { k }) % 26)));
        let mesh = read_mesh(obj.as_bytes(), 1.0).unwrap();
        prop_assert!((areas(&mesh).sum::<f64>() - 12.0).abs() < 1e-4);
        // A sliver would be dropped, and leave the surface open along an edge.
        prop_assert!(areas(&mesh).all(|area| area > 0.4));
    }
}

#[test]
fn a_cube_with_a_corner_on_an_edge_is_closed() {
    let corners =
        "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nv 0 0 0.25\n";
    let faces = "f 4 3 2 1\nf 5 6 7 8\nf 5 9 1 2 6\nf 2 3 7 6\nf 3 4 8 7\nf 1 9 5 8 4\n";
    let mesh = read_mesh([corners, faces].concat().as_bytes(), 1.0).unwrap();
    approx::assert_relative_eq!(
        grainfall::geometry::Solid::new(mesh).unwrap().volume(),
        1.0,
        max_relative = 1e-12
    );
}
