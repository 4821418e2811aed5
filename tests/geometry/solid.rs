use approx::assert_relative_eq;
use grainfall::geometry::{Solid, TriMesh};
use proptest::prelude::*;

use crate::geometry::common::*;

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn a_box_in_any_pose_has_its_closed_forms(
        turn in rotation(), shift in point(50.0), probes in prop::collection::vec(point(3.5), 40),
    ) {
        let half = V::new(3.0, 2.0, 1.0);
        let mesh = soup(cube(3, |p| p.component_mul(&half) * 1e3));
        let mesh = mesh.scaled(1e-3)?.rotated(turn)?.translated(shift)?;
        let solid = Solid::new(mesh)?;
        let principal = V::new(5.0, 10.0, 13.0) * 16.0;
        assert_relative_eq!(solid.volume(), 48.0, epsilon = 1e-10);
        assert_relative_eq!(solid.center_of_mass(), shift, epsilon = 1e-10);
        assert_relative_eq!(solid.principal_inertia(), principal, epsilon = 1e-9);
        assert_relative_eq!(solid.inertia(), tensor(principal, turn), epsilon = 1e-9);
        for probe in probes {
            let distance = solid.signed_distance(shift + turn * probe);
            assert_relative_eq!(distance, box_distance(half, probe), epsilon = 1e-10);
        }
    }
}

#[test]
fn points_in_line_with_edges_and_vertices_are_placed_right() {
    let solid = Solid::new(soup(cube(4, |p| p / p.abs().sum()))).unwrap();
    for k in 0..17 * 17 * 17 {
        let point = V::new((k % 17) as f64, (k / 17 % 17) as f64, (k / 289) as f64) / 6.0;
        let point = point.add_scalar(-4.0 / 3.0);
        let level = point.abs().sum();
        assert!((level - 1.0).abs() < 1e-9 || solid.contains(point) == (level < 1.0), "{point}");
    }
}

#[test]
fn an_inner_shell_is_a_cavity_and_a_separate_one_adds() {
    let shells = [cube(1, |p| p * 2.0), cube(1, |p| p), cube(1, |p| p + V::z() * 9.0)];
    let solid = Solid::new(soup(shells.concat())).unwrap();
    assert_relative_eq!(solid.volume(), 64.0, epsilon = 1e-12);
    assert_relative_eq!(solid.signed_distance([0.0; 3]), 1.0);
    assert_relative_eq!(solid.signed_distance([1.25, 0.0, 0.0]), -0.25);
    let loaded: Solid = reload(&solid).unwrap();
    assert_eq!((&loaded, loaded.inertia()), (&solid, solid.inertia()));
}

#[test]
fn rounded_vertices_and_repeated_or_collapsed_triangles_are_mended() {
    let mut triangles = cube(2, |p| p);
    triangles[5][1].x += 6e-8;
    triangles.extend([triangles[0], [V::x(), V::x(), V::y()]]);
    assert_relative_eq!(Solid::new(soup(triangles)).unwrap().volume(), 8.0, epsilon = 1e-6);
}

#[test]
fn meshes_that_bound_nothing_are_refused() {
    let refusal =
        |triangles: &[[V; 3]]| Solid::new(soup(triangles.to_vec())).unwrap_err().to_string();
    assert!(refusal(&cube(1, |p| p)[1..]).contains("it is open"));
    let hinged = [cube(1, |p| p), cube(1, |p| p + V::new(2.0, 2.0, 0.0))].concat();
    assert!(refusal(&hinged).contains("branches"));
    assert!(refusal(&[[V::x(), V::x(), V::y()]]).contains("no volume"));
    assert!(refusal(&[[V::x(); 3]]).contains("size"));
    assert!(reload::<TriMesh>(&(vec![V::x(); 3], vec![[0_u32, 1, 2]])).is_ok());
    assert!(reload::<TriMesh>(&(vec![V::x(); 3], vec![[0_u32, 1, 3]])).is_err());
}
