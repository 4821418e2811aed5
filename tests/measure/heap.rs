use grainfall::geometry::{Axis, Region};
use grainfall::measure::ReposeAngles;
use grainfall::{Dimensions, Sphere, Vector3, World, WorldBuilder};

use crate::measure::scenes::*;

/// Columns of unit grains with y up, whose tops lie on a surface of revolution or on a ridge.
fn heap(
    builder: WorldBuilder<f64>,
    rows: usize,
    is_ridge: bool,
    surface: impl Fn(f64) -> f64,
) -> ReposeAngles {
    let (mut world, rubber) = with_rubber(builder.gravity([0.0, -GRAVITY, 0.0]).build());
    let mut place_at =
        |center: Vector3<f64>| world.insert(Sphere::new(0.5, rubber).position(center)).unwrap();
    for place in places([61, 1, rows]) {
        let (x, z) = (place.x - 30.0, place.z - (rows / 2) as f64);
        let top = surface(if is_ridge { x.abs() } else { x.hypot(z) });
        if top >= 1.0 {
            for y in [0.5, top - 0.5] {
                place_at(Vector3::new(x + 7.0, y + 3.0, z));
            }
        }
    }
    place_at(Vector3::new(45.0, 3.5, 0.0));
    world.angle_of_repose(&Region::sphere([0.0; 3], 100.0).unwrap()).unwrap()
}

#[test]
fn a_cone_and_a_ridge_have_their_slope() {
    let slope = 25f64.to_radians();
    let surface = |distance: f64| (28.0 - distance) * slope.tan();
    let periodic = || World::builder().periodic(Axis::Z, 0.0, 3.0);
    for angles in [
        heap(World::builder(), 61, false, surface),
        heap(
            World::builder().periodic(Axis::X, 0.0, 90.0).periodic(Axis::Z, 0.0, 90.0),
            61,
            false,
            surface,
        ),
        heap(World::builder().dimensions(Dimensions::PlanarSpheres), 1, true, surface),
        heap(periodic(), 3, true, surface),
    ] {
        assert_close(angles.mean_slope, slope, 1e-3);
        assert_close(angles.steepest_slope, slope, 1e-3);
        assert_close(angles.height, surface(0.0), 1e-9);
        // The foot is where the heap is one grain high, to within a grain.
        assert!((angles.radius - (28.0 - 1.0 / slope.tan())).abs() < 1.0, "{angles:?}");
        assert_close(angles.base_angle, angles.height.atan2(angles.radius), 1e-3);
    }
}

#[test]
fn a_flat_top_parts_the_definitions() {
    let angles = heap(World::builder(), 61, false, |distance| (29.0 - distance).min(14.0));
    assert_close(angles.steepest_slope, 45f64.to_radians(), 1e-3);
    assert_close(angles.base_angle, 14f64.atan2(28.5), 0.02);
}
