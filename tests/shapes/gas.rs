//! Elastic gases at the automatic step.

use grainfall::Result;
use grainfall::clump::ClumpTemplate;
use grainfall::convex::Convex;
use grainfall::geometry::Axis;
use grainfall::measure::ContactEventKind;
use grainfall::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::scenes::*;

const SIZE: f64 = 0.01;
const GRAINS: usize = 24;

fn gas(mut world: World, shapes: &[ClumpTemplate], side: f64, material: Material) -> Result<World> {
    let (material, mut random) = (world.add_material(material)?, Pcg64::seed_from_u64(5));
    let is_planar = world.dimensions() != Dimensions::Three;
    let region = Region::cuboid([0.0, 0.0, if is_planar { -side } else { 0.0 }], [side; 3])?;
    let packing = Packing::dense(region, Sizes::fixed(SIZE)?, material, Amount::Count(GRAINS));
    for id in world.fill(&packing.clumps(shapes))?.clumps().to_vec() {
        let along = |axis, _| random.random_range(-1.0..1.0) * f64::from(axis < 2 || !is_planar);
        world.clump_mut(id)?.set_velocity(Vector3::from_fn(along))?;
    }
    Ok(world)
}

/// The greatest change of the energy over 100 collisions a grain, as a share.
fn drift(dimensions: Dimensions, shape: &ClumpTemplate, side: f64) -> Result<f64> {
    let axes = Axis::ALL.into_iter().take(if dimensions == Dimensions::Three { 3 } else { 2 });
    let builder = axes
        .fold(World::builder().dimensions(dimensions), |all, axis| all.periodic(axis, 0.0, side));
    let smooth = wood().young_modulus(1e8).friction(0.0).restitution(1.0);
    let mut world = gas(builder.build()?, std::slice::from_ref(shape), side, smooth)?;
    world.start_contact_events();
    let (before, mut collisions, mut worst) = (world.kinetic_energy(), 0, 0.0f64);
    while 2 * collisions < 100 * GRAINS {
        world.run_steps(500)?;
        collisions += world
            .take_contact_events()
            .iter()
            .filter(|it| it.kind == ContactEventKind::Began)
            .count();
        worst = worst.max(((world.kinetic_energy() + world.elastic_energy()) / before - 1.0).abs());
    }
    Ok(worst)
}

#[test]
fn a_gas_of_each_shape_keeps_its_energy() -> Result<()> {
    let pentagon = [0.0, 1.0, 2.0, 3.0, 4.0].map(|k: f64| [(1.257 * k).cos(), (1.257 * k).sin()]);
    let discs = Dimensions::Discs { thickness: SIZE };
    let mut found =
        vec![("polygon", drift(discs, &Convex::polygon(&pentagon)?.into(), 6.0 * SIZE)?)];
    for (name, shape) in all_shapes(1.0)? {
        found.push((name, drift(Dimensions::Three, &shape, 3.4 * SIZE)?));
    }
    println!("{found:.4?}");
    assert!(found.iter().all(|(_, drift)| *drift < 0.05));
    Ok(())
}

#[test]
fn a_cloud_that_collapses_keeps_its_angular_momentum_with_friction_too() -> Result<()> {
    let shapes: Vec<_> = all_shapes(1.0)?.into_iter().map(|(_, shape)| shape).collect();
    let mut world = gas(World::builder().build()?, &shapes, 5.0 * SIZE, wood())?;
    for (id, position) in world.clumps().map(|it| (it.id(), it.position())).collect::<Vec<_>>() {
        let arm = position.add_scalar(-2.5 * SIZE);
        world.clump_mut(id)?.set_velocity(Vector3::z().cross(&arm) * 10.0 - arm * 40.0)?;
    }
    let (before, energy) = (world.angular_momentum(), world.kinetic_energy());
    world.run_for(0.05)?;
    assert!(world.kinetic_energy() < 0.5 * energy);
    assert!((world.angular_momentum() - before).norm() < 1e-12 * before.norm());
    Ok(())
}
