use grainfall::bond::PointBond;
use grainfall::clump::Clump;
use grainfall::convex::Convex;
use grainfall::geometry::Aabb;
use grainfall::prelude::*;
use grainfall::wall::{Shape, Touch};
use grainfall::{Error, Result};

use super::scenes::*;

#[test]
fn impossible_shapes_are_refused() -> Result<()> {
    let flat =
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|[x, y]| Vector3::new(x, y, x + y));
    let round = |k: f64| {
        let z = (k + 0.5) / 1000.0 - 1.0;
        Vector3::new((2.4 * k).cos(), (2.4 * k).sin(), 0.0) * (1.0 - z * z).sqrt()
            + Vector3::z() * z
    };
    let many: Vec<_> = (0..2000).map(f64::from).map(round).collect();
    let refused = [
        Convex::hull(&[]),
        Convex::hull(&flat),
        Convex::hull(&[Vector3::zeros(); 5]),
        Convex::hull(&[Vector3::repeat(f64::NAN); 5]),
        Convex::hull(&many),
        Convex::simplified_hull(&many, 3),
        Convex::capsule(1.0, 1.0),
        Convex::cylinder(f64::INFINITY, 1.0),
        Convex::tablet(1.0, 1.0, 0.5),
        Convex::cuboid([1.0, 1.0, 0.0]),
        Convex::cuboid([1.0, 1.0, 1e-5]),
        Convex::ellipsoid([1.0, -1.0, 1.0]),
        Convex::superquadric([1.0; 3], [1.0, 2.0]),
        Convex::polygon(&[]),
        Convex::polygon(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
        Convex::from_support(&|_| Vector3::zeros()),
        Convex::from_support(&|_| Vector3::repeat(f64::NAN)),
        Convex::cuboid([1.0; 3])?.rounded(0.6),
        Convex::ellipsoid([1.0; 3])?.rounded(0.1),
    ];
    for (case, shape) in refused.iter().enumerate() {
        assert!(
            matches!(shape, Err(Error::InvalidValue { .. } | Error::InvalidInput { .. })),
            "{case}: {shape:?}"
        );
    }
    Convex::simplified_hull(&many, 40).map(drop)
}

#[derive(Debug)]
struct Mist;

impl Shape for Mist {
    fn touches(&self, _: Vector3<f64>, _: f64, _: &mut Vec<Touch>) {}

    fn bounds(&self) -> Aabb {
        Aabb::EVERYWHERE
    }
}

#[test]
fn what_shapes_cannot_do_is_refused_and_changes_nothing() -> Result<()> {
    let (cube, mut world) = (Convex::cuboid([1.0; 3])?.into(), World::<f64>::builder().build()?);
    let material = world.add_material(wood())?;
    let mut misty = world.clone();
    misty.add_wall(Wall::new(Mist))?;
    assert!(
        misty.insert_clump(Clump::new(&cube, material)).is_err() && misty.particle_count() == 0
    );

    let id = world.insert_clump(Clump::new(&cube, material))?;
    let ball = world.insert(Sphere::new(0.5, material).position([1.0, 0.0, 0.0]))?;
    assert!(world.add_wall(Wall::new(Mist)).is_err() && world.walls().count() == 0);
    assert!(
        world.add_bond(world.clump(id)?.members()[0], ball, &PointBond::new(1.0, 1.0)).is_err()
    );
    let triangle = Convex::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?.into();
    assert!(world.insert_clump(Clump::new(&triangle, material)).is_err());

    let mut plane =
        World::<f64>::builder().dimensions(Dimensions::Discs { thickness: 1.0 }).build()?;
    let material = plane.add_material(wood())?;
    assert!(plane.insert_clump(Clump::new(&cube, material)).is_err());
    let tilt = UnitQuaternion::from_scaled_axis(Vector3::x());
    assert!(plane.insert_clump(Clump::new(&triangle, material).orientation(tilt)).is_err());
    Ok(())
}

#[test]
fn shapes_in_one_place_are_pushed_apart_or_reported() -> Result<()> {
    for (name, shape) in all_shapes(0.01)? {
        let mut world = World::<f64>::builder().build()?;
        let wood = world.add_material(wood())?;
        world.insert_clumps([(); 2].map(|()| Clump::new(&shape, wood)))?;
        if world.run_steps(200).is_ok() {
            assert!(world.kinetic_energy() > 0.0 && world.kinetic_energy().is_finite(), "{name}");
        }
    }
    Ok(())
}
