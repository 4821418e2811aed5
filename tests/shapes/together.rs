//! Shapes with the other features.

use grainfall::cell::Deformation;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::geometry::Axis::{X, Y, Z};
use grainfall::geometry::Ball;
use grainfall::integrator::Trapezoid;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::thermal::Heat;
use grainfall::wall::Motion;
use grainfall::wall::shape::MeshShape;
use grainfall::{Checkpoint, Result, WorldBuilder};

use super::scenes::*;
use crate::physics::kinds::{RUBBED, add_all};

const SIZE: f64 = 0.01;

/// Every shape, and a clump of spheres.
fn mixture() -> Result<Vec<ClumpTemplate>> {
    let pair = ClumpTemplate::new(&[Ball::new([0.0; 3], 1.0), Ball::new([1.0, 0.0, 0.0], 1.0)]);
    all_shapes(1.0)?.into_iter().map(|(_, shape)| Ok(shape)).chain([pair]).collect()
}

fn warm_wood() -> Material {
    wood().with(Property::SPECIFIC_HEAT, 1.0).with(Property::THERMAL_CONDUCTIVITY, 5.0)
}

/// A periodic bed of shapes, clumps and spheres on a mesh that shakes.
fn bed<F: Float>(builder: WorldBuilder<F>, side: f64) -> Result<(World<F>, MaterialId)> {
    let builder = builder.periodic(X, 0.0, side).periodic(Y, 0.0, side);
    let mut world = builder.gravity([2.0, 0.0, -GRAVITY]).build()?;
    let wood = world.add_material(warm_wood())?;
    let floor = Wall::new(MeshShape::new(tiled_floor(side, 5)?)?);
    let floor = floor.pose(Isometry3::translation(0.5 * side, 0.5 * side, 0.0));
    world.add_wall(floor.motion(Motion::vibration([0.0, 0.0, 1e-3], 20.0, 0.0)))?;
    let layer = |low: f64, high: f64, share| -> Result<Packing> {
        let region = Region::cuboid([0.0, 0.0, low * SIZE], [side, side, high * SIZE])?;
        let sizes = Sizes::uniform(0.8 * SIZE, SIZE)?;
        Ok(Packing::dense(region, sizes, wood, Amount::SolidFraction(share))
            .velocity([0.0, 0.0, -0.3]))
    };
    world.fill(&layer(0.0, 3.0, 0.35)?.clumps(&mixture()?))?;
    world.fill(&layer(3.0, 4.5, 0.2)?)?;
    Ok((world, wood))
}

fn resumed<F: Float>(world: &World<F>, builder: WorldBuilder<F>) -> Result<World<F>> {
    let (mut bytes, mut resumed) = (Vec::new(), builder.build()?);
    world.write_checkpoint(&mut bytes)?;
    add_all(&mut resumed)?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    Ok(resumed)
}

fn check_features<F: Float>(builder: impl Fn() -> WorldBuilder<F>) -> Result<()> {
    let (mut world, _) = bed(builder(), 5.0 * SIZE)?;
    world.set_heat(Heat::new().friction_share(1.0))?;
    add_all(&mut world)?;
    world.start_ledger();
    world.run_for(0.05)?;
    let mut copy = resumed(&world, builder())?;
    world.run_for(0.05)?;
    copy.run_for(0.05)?;
    assert!(bits(&world) == bits(&copy) && world.ledger() == copy.ledger());
    assert!(world.particles().all(|grain| grain.position().z.as_f64() > 0.1 * SIZE));
    let ledger = world.ledger().expect("it was started");
    let (lost, heat) = (ledger.dissipation, world.heat_balance().friction);
    println!("{ledger:?} {heat}");
    assert!(ledger.imbalance().abs() < 0.01 * lost.total() && lost.normal > 0.0);
    assert_close(heat, lost.tangential, 0.03);
    let floor = world.walls().next().expect("it has a floor").id();
    assert_close(world.total(RUBBED)? + world.value(floor, RUBBED)?, heat, 1e-4);
    Ok(())
}

#[test]
fn heat_values_the_ledger_and_a_restart_agree_in_either_precision() -> Result<()> {
    check_features::<f64>(World::builder)?;
    check_features::<f32>(World::builder)
}

#[test]
fn an_implicit_scheme_gives_the_same_bounce() -> Result<()> {
    let spin = |builder: WorldBuilder<f64>| -> Result<Vector3<f64>> {
        let mut world = builder.time_step(5e-6).build()?;
        let wood = world.add_material(wood())?;
        world.add_wall(Wall::new(Plane::floor()))?;
        let stone = Clump::new(&stone(1)?.into(), wood).scale(SIZE).position([0.0, 0.0, SIZE]);
        let id = world.insert_clump(stone.velocity([0.3, 0.0, -1.0]))?;
        world.run_for(0.008)?;
        Ok(world.clump(id)?.spin())
    };
    let (explicit, implicit) =
        (spin(World::builder())?, spin(World::builder().integrator(Trapezoid::new()))?);
    assert!((explicit - implicit).norm() < 0.02 * explicit.norm(), "{explicit} {implicit}");
    Ok(())
}

#[test]
fn threads_and_instructions_change_no_bit() -> Result<()> {
    let (world, _) = bed::<f64>(World::builder().threads(1), 32.0 * SIZE)?;
    assert!(world.particle_count() > 2048);
    let run = |builder| -> Result<Vec<u64>> {
        let mut world = resumed(&world, builder)?;
        world.run_for(0.012)?;
        assert!(world.contacts().len() > 500);
        Ok(bits(&world))
    };
    assert!(run(World::builder().threads(1))? == run(World::builder().threads(2).portable())?);
    Ok(())
}

#[test]
fn an_inlet_feeds_shapes_across_a_restart_and_an_outlet_takes_them() -> Result<()> {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]).build()?;
    let wood = world.add_material(wood())?;
    let region = Region::cuboid([0.0; 3], [4.0 * SIZE; 3])?;
    let inlet =
        Inlet::new(region, Sizes::fixed(SIZE)?, wood, Rate::Count(100.0)).clumps(&mixture()?[..7]);
    world.add_inlet(inlet.limit(Amount::Count(20)))?;
    let outlet = world.add_outlet(Outlet::beyond([0.0, 0.0, -0.05], [0.0, 0.0, -1.0]))?;
    world.run_for(0.05)?;
    let mut copy = resumed(&world, World::builder())?;
    world.run_for(0.15)?;
    copy.run_for(0.15)?;
    assert!(bits(&world) == bits(&copy) && copy.clumps().all(|clump| clump.shape().is_some()));
    world.run_for(0.3)?;
    assert_eq!((world.outlet(outlet)?.count(), world.particle_count()), (20, 0));
    Ok(())
}

#[test]
fn a_sheared_cell_holds_its_pressure_and_closes_its_ledger() -> Result<()> {
    let (mut world, side) = (World::<f64>::builder().build()?, 4.5 * SIZE);
    let wood = world.add_material(wood().young_modulus(1e6))?;
    world.set_cell([0.0; 3], &[0, 1, 2].map(|axis| Vector3::ith(axis, side)))?;
    let (cube, sizes) = (Region::cuboid([0.0; 3], [side; 3])?, Sizes::fixed(SIZE)?);
    world
        .fill(&Packing::dense(cube, sizes, wood, Amount::SolidFraction(0.5)).clumps(&mixture()?))?;
    world.refresh()?;
    assert!(world.contacts().is_empty());
    let confined = Deformation::new().stress(Z, Z, 500.0).max_rate(3.0);
    world.set_deformation(confined.rate(X, Y, 5.0))?;
    world.start_ledger();
    world.run_for(0.15)?;
    let mut stress = 0.0;
    for _ in 0..50 {
        world.run_for(0.002)?;
        stress += world.cell_stress()?[(2, 2)] / 50.0;
    }
    assert_close(stress, 500.0, 0.05);
    assert_close(world.cell_bulk()?.pressure(), world.cell_stress()?.trace() / 3.0, 1e-3);
    let ledger = world.ledger().expect("it was started");
    assert!(ledger.imbalance().abs() < 0.01 * ledger.work.cell, "{ledger:?}");
    Ok(())
}

#[test]
fn a_conveyor_and_a_turntable_carry_a_box() -> Result<()> {
    let motions = [Motion::conveyor([0.0, 0.1, 0.0]), Motion::rotation([0.0; 3], [0.0, 0.0, 1.0])];
    for motion in motions {
        let mut world = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]).build()?;
        let wood = world.add_material(wood())?;
        world.add_wall(Wall::new(MeshShape::new(tiled_floor(0.4, 9)?)?).motion(motion))?;
        let slab = Clump::new(&Convex::cuboid([0.03, 0.02, 0.01])?.into(), wood);
        let id = world.insert_clump(slab.position([0.1, 0.0, 0.005]))?;
        world.run_for(0.3)?;
        assert_close(world.clump(id)?.velocity().norm(), 0.1, 0.02);
    }
    Ok(())
}

#[cfg(feature = "io")]
#[test]
fn a_series_has_the_triangles_of_each_shape() -> Result<()> {
    let (mut world, shape) = (World::<f64>::builder().build()?, Convex::cuboid([3.0, 2.0, 1.0])?);
    let wood = world.add_material(wood())?;
    let turn = UnitQuaternion::from_scaled_axis(Vector3::z() * std::f64::consts::FRAC_PI_2);
    let block = Clump::new(&shape.clone().into(), wood).scale(2.0).orientation(turn);
    world.insert_clumps([block.clone(), block.position([0.0, 0.0, 10.0])])?;
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("shapes");
    grainfall::io::VtkSeries::create(&folder)?.add(&world)?;
    let files = std::fs::read_dir(&folder)?.flatten().map(|file| file.path());
    let is_it = |path: &std::path::PathBuf| {
        path.extension().is_some_and(|it| it == "vtu")
            && path.file_name().is_some_and(|it| it.to_string_lossy().starts_with("shapes"))
    };
    let text = std::fs::read_to_string(files.into_iter().find(is_it).expect("it was written"))?;
    assert!(text.contains(&format!("NumberOfCells=\"{}\"", 2 * shape.mesh().faces().len())));
    Ok(())
}
