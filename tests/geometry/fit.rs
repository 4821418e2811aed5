use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::UnitQuaternion;
use grainfall::clump::{ClumpFit, ClumpTemplate};
use grainfall::geometry::Solid;

use crate::geometry::common::*;

/// Inscribed spheres stay inside and cover more as they are added; grown ones match the volume.
pub fn check_fits(solid: &Solid, volume: f64) {
    let coverage = [10, 30, 100].map(|count| {
        let fit = ClumpFit::inscribed(solid, count).unwrap();
        assert_eq!(fit.balls().len(), count);
        for ball in fit.balls() {
            assert_relative_eq!(
                solid.signed_distance(ball.center()),
                -ball.radius(),
                max_relative = 1e-9
            );
        }
        fit.coverage()
    });
    assert!(coverage[0] < coverage[1] && coverage[1] < coverage[2] && coverage[2] < 1.0);
    let grown = ClumpFit::volume_matched(solid, 30).unwrap();
    assert_relative_eq!(
        ClumpTemplate::new(grown.balls()).unwrap().volume(),
        volume,
        max_relative = 0.01
    );
    assert!(grown.coverage() > coverage[1]);
}

#[test]
fn a_thin_tilted_ellipsoid_is_fitted() {
    let turn = UnitQuaternion::from_euler_angles(0.4, 0.7, 1.1);
    let semi_axes = V::new(4e-3, 2e-3, 0.5e-3);
    let mesh = soup(cube(6, |p| turn * p.normalize().component_mul(&semi_axes) + V::x()));
    let solid = Solid::new(mesh).unwrap();
    check_fits(&solid, solid.volume());
}

#[test]
fn one_sphere_in_a_cube_has_the_closed_form_errors() {
    let solid = Solid::new(soup(cube(1, |p| p))).unwrap();
    let inscribed = ClumpFit::inscribed(&solid, 1).unwrap();
    assert_relative_eq!(inscribed.coverage(), PI / 6.0, max_relative = 0.01);
    assert_relative_eq!(inscribed.volume_error(), PI / 6.0 - 1.0, max_relative = 0.01);

    let grown = ClumpFit::volume_matched(&solid, 1).unwrap();
    let radius = (6.0 / PI).cbrt();
    let cap = PI * (radius - 1.0).powi(2) * (2.0 * radius + 1.0) / 3.0;
    assert_relative_eq!(grown.coverage(), 1.0 - 6.0 * cap / 8.0, max_relative = 0.01);
    assert_relative_eq!(
        grown.inertia_error(),
        V::repeat(0.6 * radius * radius - 1.0),
        epsilon = 1e-3
    );
}

#[test]
fn each_separate_body_gets_its_sphere() {
    let bodies = [cube(1, |p| p), cube(1, |p| p * 0.5 + V::x() * 3.0)];
    let fit = ClumpFit::inscribed(&Solid::new(soup(bodies.concat())).unwrap(), 2).unwrap();
    assert_relative_eq!(fit.balls()[0].center(), V::zeros(), epsilon = 0.05);
    assert_relative_eq!(fit.balls()[1].center(), V::x() * 3.0, epsilon = 0.05);
}

#[test]
fn counts_out_of_range_are_refused() {
    let solid = Solid::new(soup(cube(1, |p| p))).unwrap();
    assert!(ClumpFit::inscribed(&solid, 0).is_err());
    assert!(ClumpFit::volume_matched(&solid, usize::MAX).is_err());
}
