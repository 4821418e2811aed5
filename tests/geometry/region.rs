use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::geometry::{Aabb, Region, Solid};
use grainfall::wall::Shape;
use grainfall::wall::shape::{Cuboid, Side};

#[test]
fn a_box_and_its_mesh_agree_with_the_closed_forms() {
    for low in [-1.0, 0.0] {
        let (min, max) = ([1.0, 1.0, low], [3.0, 4.0, low + 4.0]);
        let mesh = Cuboid::new(min, max, Side::Inside).unwrap().tessellate(&Aabb::EMPTY).unwrap();
        for region in [Region::cuboid(min, max).unwrap(), Region::mesh(Solid::new(mesh).unwrap())] {
            assert_relative_eq!(region.volume(), 24.0, epsilon = 1e-12);
            assert_relative_eq!(region.section_area().unwrap(), 6.0, epsilon = 1e-12);
            assert_relative_eq!(region.signed_distance([1.5, 2.0, 1.0]), -0.5, epsilon = 1e-12);
            assert_relative_eq!(region.signed_distance([6.0, 8.0, 1.0]), 5.0, epsilon = 1e-12);
            assert_eq!(region.bounds(), Aabb::new(min, max));
            assert!(region.contains([2.0, 2.0, 1.0]) && !region.contains([f64::NAN, 2.0, 1.0]));
        }
    }
}

#[test]
fn round_regions_agree_with_the_closed_forms() {
    let cylinder = Region::cylinder([0.0; 3], [3.0, 4.0, 0.0], 1.0).unwrap();
    assert_relative_eq!(cylinder.volume(), 5.0 * PI);
    assert_relative_eq!(cylinder.section_area().unwrap(), 10.0);
    assert_relative_eq!(cylinder.bounds().min(), [-0.8, -0.6, -1.0].into(), epsilon = 1e-12);
    assert_relative_eq!(cylinder.signed_distance([1.5, 2.0, 0.25]), -0.75, epsilon = 1e-12);
    assert!(!cylinder.contains([3.1, 4.1, 0.0]));
    let sphere = Region::sphere([0.0, 0.0, 3.0], 5.0).unwrap();
    assert_relative_eq!(sphere.section_area().unwrap(), 16.0 * PI);
    assert!(sphere.contains([4.0, 0.0, 0.0]) && !sphere.contains([4.1, 0.0, 0.0]));
}

#[test]
fn regions_without_volume_are_refused() {
    assert!(Region::cuboid([0.0; 3], [1.0, 1.0, 0.0]).is_err());
    assert!(Region::cylinder([1.0; 3], [1.0; 3], 1.0).is_err());
    assert!(Region::sphere([f64::NAN; 3], 1.0).is_err());
}
