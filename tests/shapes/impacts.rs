//! Single impacts at the automatic step.

use grainfall::Result;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::wall::shape::{Cone, Cuboid, Cylinder, Disc, MeshShape, Plate, Side, SphereShape};

use super::scenes::*;

const RADIUS: f64 = 0.01;

/// A spinning grain strikes another, and then both strike the floor.
fn glancing_blows(shape: Option<&ClumpTemplate>) -> Result<Vec<Vector3<f64>>> {
    let mut world = World::<f64>::builder().time_step(1e-5).build()?;
    let wood = world.add_material(wood().restitution(0.8))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let grains = [
        ([0.0, 0.0, 0.03], [1.0, 0.1, -0.5], [20.0, -50.0, 30.0]),
        ([0.025, 0.008, 0.033], [0.0, 0.0, -0.6], [0.0, 10.0, 0.0]),
    ];
    for (position, velocity, spin) in grains {
        match shape {
            Some(shape) => drop(world.insert_clump(
                Clump::new(shape, wood).position(position).velocity(velocity).spin(spin),
            )?),
            None => drop(world.insert(
                Sphere::new(RADIUS, wood).position(position).velocity(velocity).spin(spin),
            )?),
        }
    }
    world.run_for(0.06)?;
    assert!(world.particles().all(|grain| grain.velocity().z > 0.0));
    Ok(world.particles().flat_map(|grain| [grain.velocity(), grain.spin() * RADIUS]).collect())
}

#[test]
fn an_ellipsoid_with_equal_axes_is_a_sphere() -> Result<()> {
    let ball = Convex::ellipsoid([RADIUS; 3])?.into();
    for (found, sphere) in glancing_blows(Some(&ball))?.iter().zip(glancing_blows(None)?) {
        assert!((found - sphere).norm() < 1e-4, "{found} and {sphere}");
    }
    Ok(())
}

/// The impulse `m V (1 + e) / (1 + m x² / I)` acts at `x` from the centre.
#[test]
fn a_tilted_cylinder_rebounds_as_the_balance_of_impulse_says() -> Result<()> {
    let (radius, half, restitution) = (0.004, 0.00265, 0.85);
    let shape = Convex::cylinder(radius, 2.0 * half)?.rounded(1e-3 * half)?.into();
    let gyration = radius * radius / 4.0 + half * half / 3.0;
    for degrees in [5.0f64, 30.0, 56.48, 85.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let mut world = World::<f64>::builder().build()?;
        let hard = world
            .add_material(wood().young_modulus(1e11).friction(0.0).restitution(restitution))?;
        world.add_wall(Wall::new(Plane::floor()))?;
        let tilt = UnitQuaternion::from_scaled_axis(Vector3::y() * degrees.to_radians());
        let clump = Clump::new(&shape, hard).position([0.0, 0.0, radius * sin + half * cos + 1e-6]);
        let id = world.insert_clump(clump.orientation(tilt).velocity([0.0, 0.0, -1.0]))?;
        world.run_for(5e-5)?;
        let lever = radius * cos - half * sin;
        let impulse = (1.0 + restitution) / (1.0 + lever * lever / gyration);
        let (clump, largest) = (world.clump(id)?, 0.5 * (1.0 + restitution) / gyration.sqrt());
        assert!((clump.velocity().z - (impulse - 1.0)).abs() < 0.02, "{degrees}: {clump:?}");
        assert!(
            (clump.spin().y + impulse * lever / gyration).abs() < 0.02 * largest,
            "{degrees}: {clump:?}"
        );
    }
    Ok(())
}

/// Each wall's surface passes through the origin, level there.
#[test]
fn every_shape_bounces_off_every_wall_with_its_energy() -> Result<()> {
    let (down, up) = ([0.0, 0.0, -0.1], [0.0, 0.0, 0.1]);
    let walls = [
        ("mesh", Wall::new(MeshShape::new(tiled_floor(0.1, 17)?)?)),
        ("plate", Wall::new(Plate::new([-0.05, -0.05, 0.0], [0.1, 0.0, 0.0], [0.0, 0.1, 0.0])?)),
        ("disc", Wall::new(Disc::new([0.004, 0.0, 0.0], up, 0.05)?)),
        ("block", Wall::new(Cuboid::new([-0.1; 3], [0.0, 0.1, 0.0], Side::Outside)?)),
        ("box", Wall::new(Cuboid::new([-0.1, -0.1, 0.0], [0.1; 3], Side::Inside)?)),
        ("ball", Wall::new(SphereShape::new(down, 0.1, Side::Outside)?)),
        ("bowl", Wall::new(SphereShape::new(up, 0.1, Side::Inside)?)),
        ("post", Wall::new(Cylinder::infinite(down, [1.0, 0.0, 0.0], 0.1, Side::Outside)?)),
        ("drum", Wall::new(Cylinder::infinite(up, [1.0, 0.0, 0.0], 0.1, Side::Inside)?)),
        ("hopper", Wall::new(Cone::infinite([0.02, 0.0, -0.004], up, 1.4, Side::Inside)?)),
        ("spike", Wall::new(Cone::infinite([0.001, 0.0, 0.0], down, 1.0, Side::Outside)?)),
    ];
    let mut failures = Vec::new();
    for ((name, shape), (place, wall)) in
        all_shapes(RADIUS)?.iter().flat_map(|shape| walls.iter().map(move |wall| (shape, wall)))
    {
        let mut world = World::<f64>::builder().build()?;
        let smooth =
            world.add_material(wood().young_modulus(1e8).friction(0.0).restitution(1.0))?;
        world.add_wall(wall.clone())?;
        let turn = UnitQuaternion::from_euler_angles(0.3, 0.5, 0.7);
        let clump = Clump::new(shape, smooth).position([0.0, 0.0, 1.1 * RADIUS]).orientation(turn);
        let id = world.insert_clump(clump.velocity([0.0, 0.0, -1.0]))?;
        let before = world.kinetic_energy();
        world.run_for(0.025)?;
        let (gain, speed) = (
            (world.kinetic_energy() + world.elastic_energy()) / before - 1.0,
            world.clump(id)?.velocity().z,
        );
        if gain.abs() > 0.01 || speed < -0.95 {
            failures.push(format!("{name} on {place}: gains {gain:.4}, leaves at {speed:.3}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
    Ok(())
}

#[test]
fn a_flat_landing_has_three_points_and_the_restitution_of_one() -> Result<()> {
    let mut world = World::<f64>::builder().build()?;
    let wood = world.add_material(wood().restitution(0.7))?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let cube = Clump::new(&Convex::cuboid([0.02; 3])?.into(), wood).position([0.0, 0.0, 0.0101]);
    let id = world.insert_clump(cube.velocity([0.0, 0.0, -0.5]))?;
    world.run_for(4e-4)?;
    let (contacts, member) = (world.contacts(), world.clump(id)?.members()[0]);
    let points = contacts.get(member, floor).expect("it has landed").points();
    assert!(contacts.len() == 1 && points.len() == 3 && (points[0] - points[1]).norm() > 0.01);
    world.run_for(0.01)?;
    assert_close(world.clump(id)?.velocity().z, 0.35, 0.02);
    Ok(())
}
