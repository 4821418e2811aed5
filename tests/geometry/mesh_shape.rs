use approx::assert_relative_eq;
use grainfall::wall::Shape;
use grainfall::wall::shape::MeshShape;
use proptest::prelude::*;

use crate::geometry::common::*;

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn the_search_finds_what_brute_force_finds(
        triangles in prop::collection::vec(prop::array::uniform3(point(1.0)), 1..80),
        center in point(1.2), range in 0.0..1.0,
    ) {
        let shape = MeshShape::new(soup(triangles.clone()))?;
        let mut found = touches(&shape, center, range);
        found.sort_by_key(|touch| touch.part);
        let near = (0..).zip(&triangles).filter(|(_, t)| triangle_distance(**t, center) < range);
        prop_assert!(found.iter().map(|touch| touch.part).eq(near.map(|(part, _)| part)));
        for touch in &found {
            let triangle = triangles[touch.part as usize];
            assert_relative_eq!(touch.distance, triangle_distance(triangle, center), epsilon = 1e-11);
            prop_assert!(triangle_distance(triangle, center - touch.normal * touch.distance) < 1e-11);
        }
        let mut listed: Vec<u32> = touches(&shape, center, range + 0.1).iter().map(|t| t.part).collect();
        listed.sort_unstable();
        listed.push(u32::MAX);
        let mut among = Vec::new();
        shape.touches_among(&listed, center, range, &mut among);
        prop_assert_eq!(among, found);
    }

    #[test]
    fn a_flat_mesh_is_a_plane_on_and_beside_its_seams(
        turn in rotation(), shift in point(5.0), aside in point(1.0), height in 0.01..0.2,
    ) {
        let shape = MeshShape::new(soup(sheet(8, |x, y| shift + turn * V::new(x, y, 0.0))))?;
        let seams = [V::zeros(), V::x() * 0.1, V::new(0.1, 0.1, 0.0)];
        for (seam, decade, sign) in (0..108).map(|k| (seams[k % 3], k / 6 + 1, [1.0, -1.0][k % 2])) {
            let foot = seam + aside.xy().push(0.0) * 0.1_f64.powi(decade as i32);
            let center = shift + turn * (foot + V::z() * height * sign);
            let nearest = touches(&shape, center, 0.25)[0];
            assert_relative_eq!(nearest.normal, turn * V::z() * sign, epsilon = 1e-13);
            assert_relative_eq!(nearest.distance, height, epsilon = 1e-13);
        }
    }
}

#[test]
fn a_center_on_the_surface_is_pushed_one_way_whatever_the_winding() {
    let shape = MeshShape::new(soup(sheet(2, |x, y| V::new(x, y, 0.0)))).unwrap();
    let found = touches(&shape, V::zeros(), 0.1);
    assert_eq!(found.len(), 6);
    assert!(found.iter().all(|touch| touch.normal == V::z() && touch.distance == 0.0));
}

#[test]
fn triangles_without_area_keep_their_index_and_are_never_touched() {
    let degenerate = [[V::x(); 3], [V::x(), V::x(), V::z()], [V::zeros(), V::z(), V::z() * 2.0]];
    assert!(MeshShape::new(soup(degenerate)).is_err());
    let mesh = soup(degenerate.into_iter().chain([[V::zeros(), V::x(), V::y()]; 2]));
    let shape = MeshShape::new(mesh.clone()).unwrap();
    let found = touches(&shape, V::new(0.25, 0.25, 0.5), 9.0);
    let summary: Vec<_> = found.iter().map(|t| (t.part, t.normal, t.distance)).collect();
    assert_eq!(summary, [(3, V::z(), 0.5), (4, V::z(), 0.5)]);
    assert_eq!(reload::<MeshShape>(&shape).unwrap().mesh(), &mesh);
}
