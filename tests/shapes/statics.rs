//! Blocks at rest, and on the point of moving.

use grainfall::Result;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::law::{normal::Linear, tangential::CundallStrack};
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::wall::shape::MeshShape;

use super::scenes::*;

const WIDTH: f64 = 0.02;

#[derive(Debug, PartialEq)]
enum Fate {
    Holds,
    Slides,
    Topples,
}

/// Settles a block, tilts gravity slowly to `degrees`, and waits.
fn on_slope(
    mut world: World,
    block: &ClumpTemplate,
    (height, friction): (f64, f64),
    floor: &Wall,
    degrees: f64,
) -> Result<Fate> {
    let wood = world.add_material(wood().young_modulus(1e8).friction(friction))?;
    world.add_wall(floor.clone())?;
    let id = world.insert_clump(Clump::new(block, wood).position([0.0, 0.5 * height, 0.0]))?;
    for stage in 0..=100 {
        let (sin, cos) = (degrees.to_radians() * (f64::from(stage) / 100.0).sqrt()).sin_cos();
        world.set_gravity([GRAVITY * sin, -GRAVITY * cos, 0.0])?;
        world.run_for(0.003)?;
    }
    world.run_for(0.2)?;
    let block = world.clump(id)?;
    Ok(match () {
        () if block.orientation().angle() > 0.03 => Fate::Topples,
        () if block.position().x > 1e-3 => Fate::Slides,
        () => Fate::Holds,
    })
}

/// It slides at `tan θ = μ`, and topples at `tan θ = width / height`.
fn check_slopes(world: &World, block: impl Fn(f64) -> Result<Convex>, floor: &Wall) -> Result<()> {
    let cases =
        [(0.5 * WIDTH, 0.5, 0.5f64, Fate::Slides), (3.0 * WIDTH, 0.8, 1.0 / 3.0, Fate::Topples)];
    for (height, friction, slope, fate) in cases {
        let (block, angle) = (block(height)?.into(), slope.atan().to_degrees());
        let at = |degrees| on_slope(world.clone(), &block, (height, friction), floor, degrees);
        assert_eq!([at(angle - 0.7)?, at(angle + 0.7)?], [Fate::Holds, fate]);
    }
    Ok(())
}

fn upright(floor: Wall) -> Wall {
    floor.pose(Isometry3::rotation(Vector3::x() * -std::f64::consts::FRAC_PI_2))
}

#[test]
fn a_box_holds_slides_and_topples_on_a_plane_and_on_a_mesh() -> Result<()> {
    let block = |height| Convex::cuboid([WIDTH, height, WIDTH]);
    for floor in [Wall::new(Plane::floor()), Wall::new(MeshShape::new(tiled_floor(0.4, 37)?)?)] {
        check_slopes(&World::builder().build()?, block, &upright(floor))?;
    }
    Ok(())
}

#[test]
fn so_does_a_rectangle_among_discs() -> Result<()> {
    let builder = World::builder().dimensions(Dimensions::Discs { thickness: WIDTH });
    let world = builder
        .normal(Linear::new(2e4))
        .tangential(CundallStrack::new(2e4).damping_ratio(0.3))
        .build()?;
    let block =
        |height| Convex::polygon(&[[0.0, 0.0], [WIDTH, 0.0], [WIDTH, height], [0.0, height]]);
    check_slopes(&world, block, &upright(Wall::new(Plane::floor())))
}

#[test]
fn a_stack_of_ten_stands_still() -> Result<()> {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]).build()?;
    let wood = world.add_material(wood().young_modulus(1e8))?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let cube = Convex::cuboid([WIDTH; 3])?.into();
    let place =
        |k: f64| Vector3::new(0.05 * (2.0 * k).sin(), 0.05 * (3.0 * k).sin(), k + 0.5) * WIDTH;
    for k in (0..10).map(f64::from) {
        let turn = UnitQuaternion::from_scaled_axis(Vector3::z() * 0.2 * k);
        world.insert_clump(Clump::new(&cube, wood).position(place(k)).orientation(turn))?;
    }
    world.run_for(2.0)?;
    for (k, cube) in (0..).zip(world.clumps()) {
        let moved = (cube.position() - place(f64::from(k))).norm();
        assert!(
            moved < 0.03 * WIDTH && cube.velocity().norm() < 1e-3,
            "{cube:?} has moved {moved}"
        );
    }
    assert_close(-world.wall(floor)?.force().z, world.total_mass() * GRAVITY, 1e-3);
    assert_eq!(world.contacts().len(), 10);
    Ok(())
}

/// Under an even pressure a disc brakes with the torque `2 μ N R / 3`. Three points with its second
/// moment lie at `R / √2`, which is 6% more.
#[test]
fn a_disc_that_spins_on_its_face_is_braked() -> Result<()> {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]).build()?;
    let wood = world.add_material(wood())?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let disc = Clump::new(&Convex::cylinder(WIDTH, 0.01)?.into(), wood).position([0.0, 0.0, 0.005]);
    let id = world.insert_clump(disc.spin([0.0, 0.0, 50.0]))?;
    world.run_for(0.1)?;
    assert_close(50.0 - world.clump(id)?.spin().z, 0.1 * 4.0 / 3.0 * 0.5 * GRAVITY / WIDTH, 0.07);
    Ok(())
}
