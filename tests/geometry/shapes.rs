use std::f64::consts::{FRAC_PI_6, PI};

use approx::assert_relative_eq;
use grainfall::UnitQuaternion;
use grainfall::geometry::{Aabb, Solid};
use grainfall::wall::Shape;
use grainfall::wall::shape::Side::{Inside, Outside};
use grainfall::wall::shape::{Cone, Cuboid, Cylinder, Disc, Plane, Plate, SphereShape};
use proptest::prelude::*;
use serde::{Serialize, de::DeserializeOwned};

use crate::geometry::common::*;

/// Every shape also has to come back from a save unchanged.
fn saved<S>(shape: grainfall::Result<S>) -> Box<dyn Shape>
where
    S: Shape + PartialEq + Serialize + DeserializeOwned,
{
    let shape = shape.unwrap();
    assert_eq!(reload::<S>(&shape).unwrap(), shape);
    Box::new(shape)
}

/// Finite shapes about the origin, no wider than 2.
fn finite_shapes(turn: UnitQuaternion<f64>) -> Vec<Box<dyn Shape>> {
    let (up, origin) = (turn * V::z(), V::zeros());
    let mut shapes = vec![
        saved(Plate::new(origin, turn * V::x(), turn * V::y() * 0.5)),
        saved(Disc::new(origin, up, 1.0)),
        saved(Disc::with_hole(origin, up, 1.0, 0.5)),
        saved(Cylinder::open(origin, up, 1.0)),
        saved(Cone::open(origin, 0.0, up, 1.0)),
        saved(Cone::open(-up, 1.0, up, 0.25)),
    ];
    for side in [Inside, Outside] {
        shapes.extend([
            saved(SphereShape::new(origin, 1.0, side)),
            saved(Cuboid::new([-1.0, -0.5, 0.0], [1.0; 3], side)),
            saved(Cylinder::capped(-up, up, 1.0, side)),
            saved(Cone::capped(-up, 1.0, up, 0.0, side)),
            saved(Cone::capped(-up, 0.5, origin, 1.0, side)),
        ]);
    }
    shapes
}

proptest! {
    #![proptest_config(config(96))]

    #[test]
    fn a_shape_is_where_its_triangles_are(turn in rotation(), center in point(1.3)) {
        // Chords of 7.5° lie within 0.0022 of a unit circle, and a sphere has them both ways.
        let sag = 0.0044;
        for shape in finite_shapes(turn) {
            let mesh = shape.tessellate(&Aabb::EMPTY).unwrap();
            let to_mesh = |p| mesh.triangles().map(|t| triangle_distance(t, p)).fold(9.0, f64::min);
            let nearest = touches(&*shape, center, 9.0)[0];
            if nearest.distance >= 0.0 {
                prop_assert!((nearest.distance - to_mesh(center)).abs() < sag, "{shape:?}");
                prop_assert!(to_mesh(center - nearest.normal * nearest.distance) < sag, "{shape:?}");
            }
            prop_assert!(touches(&*shape, center, nearest.distance).is_empty());
            assert_relative_eq!(shape.bounds().min(), mesh.bounds().min(), epsilon = sag);
            assert_relative_eq!(shape.bounds().max(), mesh.bounds().max(), epsilon = sag);
        }
    }

    #[test]
    fn axes_apexes_rims_and_faces_give_unit_normals(turn in rotation(), upright: bool) {
        let turn = if upright { UnitQuaternion::identity() } else { turn };
        for shape in finite_shapes(turn) {
            for k in 0..25 {
                let center = turn * V::new((k / 5 - 2) as f64, 0.0, (k % 5 - 2) as f64) * 0.5;
                let found = touches(&*shape, center, 9.0);
                prop_assert!(!found.is_empty());
                prop_assert!(found.iter().all(|t| (t.normal.norm() - 1.0).abs() < 1e-12), "{shape:?}");
            }
        }
    }

    #[test]
    fn signed_distances_and_their_gradients_are_the_closed_forms(turn in rotation(), center in point(2.0)) {
        let (up, half) = (turn * V::z(), V::new(1.5, 1.0, 0.5));
        let radial = |p: V| p.cross(&up).norm();
        let cone = |p: V| match p.angle(&up) - FRAC_PI_6 {
            angle if angle < PI / 2.0 => p.norm() * angle.sin(),
            _ => p.norm(),
        };
        let can = |p: V| box_distance(V::new(1.0, 9.0, 1.0), V::new(radial(p), 0.0, p.dot(&up)));
        for (side, sign) in [(Outside, 1.0), (Inside, -1.0)] {
            let cases: [(_, &dyn Fn(V) -> f64); 5] = [
                (saved(SphereShape::new(up, 1.5, side)), &|p| (p - up).norm() - 1.5),
                (saved(Cuboid::new(-half, half, side)), &|p| box_distance(half, p)),
                (saved(Cylinder::infinite(up, up * 3.0, 1.0, side)), &|p| radial(p) - 1.0),
                (saved(Cylinder::capped(-up, up, 1.0, side)), &can),
                (saved(Cone::infinite(V::zeros(), up, FRAC_PI_6, side)), &cone),
            ];
            for (shape, exact) in cases {
                let nearest = touches(&*shape, center, 9.0)[0];
                if side == Inside && exact(center) > 0.0 {
                    // Each face that an escaped grain has passed pushes it back separately.
                    prop_assert!(nearest.distance < 0.0);
                    continue;
                }
                let slope = |k| (exact(center + V::ith(k, 1e-6)) - exact(center - V::ith(k, 1e-6))) / 2e-6;
                assert_relative_eq!(nearest.distance, sign * exact(center), epsilon = 1e-12);
                assert_relative_eq!(nearest.normal, V::from_fn(|k, _| sign * slope(k)), epsilon = 1e-6);
            }
        }
    }
}

#[test]
fn a_corner_of_a_container_gives_a_contact_on_each_face() {
    let bin = Cuboid::new([0.0; 3], [1.0; 3], Inside).unwrap();
    let found = touches(&bin, V::new(0.01, 0.98, 0.03), 0.1);
    let summary: Vec<_> = found.iter().map(|touch| (touch.part, touch.normal)).collect();
    assert_eq!(summary, [(0, V::x()), (3, -V::y()), (4, V::z())]);
    let can = Cylinder::capped([0.0; 3], V::z(), 1.0, Inside).unwrap();
    let found = touches(&can, V::new(0.99, 0.0, 0.02), 0.1);
    assert_eq!(found.iter().map(|touch| touch.normal).collect::<Vec<_>>(), [-V::x(), V::z()]);
}

#[test]
fn a_grain_in_a_throat_is_pushed_along_the_axis() {
    let cone = saved(Cone::infinite([0.0; 3], V::z(), FRAC_PI_6, Inside));
    let hole = saved(Disc::with_hole([0.0; 3], V::z(), 9.0, 0.75));
    for (shape, distance, lift) in [(cone, 0.5, 0.5), (hole, 1.25, 0.8)] {
        let [a, b] = touches(&*shape, V::z(), 2.0)[..] else { panic!("not two contacts") };
        assert_relative_eq!(a.normal + b.normal, V::z() * 2.0 * lift, epsilon = 1e-14);
        assert_relative_eq!(b.distance, distance, epsilon = 1e-14);
    }
}

#[test]
fn a_grain_passes_a_plates_edge_at_just_over_its_radius() {
    let plate = Plate::new([0.0; 3], V::x(), V::y()).unwrap();
    assert!((-9..9).all(|z| touches(&plate, V::new(1.101, 0.5, z as f64 * 0.01), 0.1).is_empty()));
    assert_eq!(touches(&plate, V::new(1.099, 0.5, 0.0), 0.1)[0].normal, V::x());
}

#[test]
fn closed_shapes_are_drawn_closed() {
    let polygon = 48.0 / 2.0 * (PI / 24.0).sin();
    for (shape, volume) in [
        (saved(Cuboid::new([0.0; 3], [1.0, 2.0, 3.0], Inside)), 6.0),
        (saved(Cylinder::capped([0.0; 3], [0.0, 3.0, 4.0], 1.0, Inside)), 5.0 * polygon),
        (saved(Cone::capped([0.0; 3], 1.0, [0.0, 3.0, 0.0], 0.0, Outside)), polygon),
    ] {
        let solid = Solid::new(shape.tessellate(&Aabb::EMPTY).unwrap()).unwrap();
        assert_relative_eq!(solid.volume(), volume, epsilon = 1e-12);
    }
}

#[test]
fn endless_shapes_are_cut_to_the_view() {
    let view = Aabb::new([0.0; 3], [1.0; 3]);
    let chords = 96.0 * (PI / 48.0).sin();
    let slant = (1.0 + (0.5 * (PI / 48.0).cos()).powi(2)).sqrt();
    for (shape, area) in [
        (saved(Ok(Plane::floor())), 1.0),
        (saved(Plane::new([0.5; 3], [1.0; 3])), 0.75 * 3.0_f64.sqrt()),
        (saved(Cylinder::infinite([0.5; 3], V::y(), 0.5, Inside)), 0.5 * chords),
        (saved(Cone::infinite([0.0; 3], V::z(), 0.5_f64.atan(), Inside)), 0.25 * chords * slant),
    ] {
        let mesh = shape.tessellate(&view).unwrap();
        let drawn: f64 = mesh.triangles().map(|[a, b, c]| (b - a).cross(&(c - a)).norm()).sum();
        assert_relative_eq!(drawn / 2.0, area, epsilon = 1e-7);
        assert!(mesh.vertices().iter().all(|&v| shape.bounds().grown(1e-12).contains(v)));
        assert_eq!(shape.tessellate(&Aabb::EVERYWHERE), None);
    }
    assert_eq!(Plane::new([9.0; 3], V::z()).unwrap().tessellate(&view), None);
}

#[test]
fn bad_shapes_are_refused_when_built_or_loaded() {
    let (origin, up) = (V::zeros(), V::z());
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(SphereShape::new(origin, bad, Inside).is_err());
        assert!(Cuboid::new(origin, [1.0, bad, 1.0], Inside).is_err());
        assert!(Cylinder::open(origin, up, bad).is_err());
        assert!(Cylinder::infinite(origin, up, bad, Inside).is_err());
        assert!(Cone::open(origin, 0.0, up, bad).is_err());
        assert!(Cone::infinite(origin, up, bad, Inside).is_err());
        assert!(Disc::new(origin, up, bad).is_err());
        assert!(Plate::new(origin, up, up * bad).is_err());
        assert!(reload::<SphereShape>(&(origin, bad, Inside)).is_err());
        assert!(reload::<Cuboid>(&(origin, V::repeat(bad), Inside)).is_err());
        assert!(reload::<Cylinder>(&(0_u8, origin, up, bad, Inside)).is_err());
        assert!(reload::<Plane>(&(origin, up * bad * 2.0)).is_err());
    }
    assert!(reload::<Cylinder>(&(0_u8, origin, up, 1.0, Inside)).is_ok());
    assert!(Cylinder::open(up, up, 1.0).is_err());
    assert!(Cone::infinite(origin, up, 30.0, Inside).is_err());
    assert!(Disc::with_hole(origin, up, 1.0, 1.0).is_err());
}
