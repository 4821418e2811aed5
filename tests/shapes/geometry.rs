//! Volumes and inertias against closed forms.

use std::f64::consts::PI;

use grainfall::Result;
use grainfall::clump::ClumpTemplate;
use grainfall::convex::{Convex, Support};
use grainfall::prelude::*;
use grainfall::testing::assert_close;

use super::scenes::*;

fn sharp(shape: Result<Convex>, half_width: f64) -> Result<ClumpTemplate> {
    Ok(shape?.rounded(1e-3 * half_width)?.into())
}

#[test]
fn volumes_and_inertias_are_those_of_the_shapes() -> Result<()> {
    let cuboid = sharp(Convex::cuboid([3.0, 1.0, 2.0]), 0.5)?;
    assert_close(cuboid.volume(), 6.0, 1e-5);
    assert!((cuboid.principal_inertia() - Vector3::new(2.5, 5.0, 6.5)).amax() < 1e-4);
    let cylinder = sharp(Convex::cylinder(1.0, 4.0), 1.0)?;
    assert_close(cylinder.volume(), 4.0 * PI, 1e-5);
    assert_close(cylinder.principal_inertia().x, 2.0 * PI, 1e-5);
    assert_close(cylinder.principal_inertia().z, 4.0 * PI * 19.0 / 12.0, 1e-5);
    let capsule = ClumpTemplate::from(Convex::capsule(1.0, 5.0)?);
    assert_close(capsule.volume(), PI * (3.0 + 4.0 / 3.0), 1e-5);
    assert_close(capsule.principal_inertia().x, PI * (1.5 + 8.0 / 15.0), 1e-5);
    let cap = PI * 0.25 * (3.0 + 0.0625) / 6.0;
    assert_close(sharp(Convex::tablet(1.0, 0.5, 1.0), 0.5)?.volume(), 0.5 * PI + 2.0 * cap, 1e-4);
    // With exponents of 4 the volume is 8 Γ(5/4)³ / Γ(7/4).
    let blunt = ClumpTemplate::from(Convex::superquadric([1.0; 3], [4.0; 2])?);
    assert_close(blunt.volume(), 8.0 * 0.906_402_477f64.powi(3) / 0.919_062_527, 1e-4);
    Ok(())
}

#[test]
fn a_hull_keeps_the_frame_of_its_points() -> Result<()> {
    let corner = Vector3::new(5.0, -2.0, 1.0);
    let mut points = vec![corner, corner.add_scalar(0.1)];
    points.extend([0, 1, 2].map(|axis| corner + Vector3::ith(axis, 1.0)));
    let template = sharp(Convex::hull(&points), 0.4)?;
    assert_close(template.volume(), 1.0 / 6.0, 5e-3);
    assert!((template.center_of_mass() - corner.add_scalar(0.25)).norm() < 1e-3);
    let shape = template.shape().expect("it is convex");
    assert!((shape.farthest(Vector3::x()) - points[2]).norm() < 5e-3);
    Ok(())
}

#[test]
fn a_support_function_gives_its_shape() -> Result<()> {
    // A cone of unit radius and height.
    let cone = |toward: Vector3<f64>| {
        let rim = toward.xy().try_normalize(0.0).unwrap_or_default().push(0.0);
        if toward.z > toward.dot(&rim) { Vector3::z() } else { rim }
    };
    let template = sharp(Convex::from_support(&cone), 0.5)?;
    assert_close(template.volume(), PI / 3.0, 5e-3);
    assert_close(template.center_of_mass().z, 0.25, 5e-3);
    Ok(())
}

#[test]
fn every_mesh_encloses_nearly_its_shapes_volume() -> Result<()> {
    for (name, template) in all_shapes(0.01)? {
        let mesh = template.shape().expect("it is convex").mesh();
        let volume: f64 = mesh.triangles().map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum();
        assert!((volume / template.volume() - 1.0).abs() < 0.05, "{name}: {volume}");
    }
    Ok(())
}
