//! Whole beds: several blocks, materials and clumps, on a mesh.

use std::ops::ControlFlow;

use grainfall::clump::Clump;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::{Checkpoint, Result, WorldBuilder};

use super::kinds::*;
use crate::combinations::scene::{peanut, strip};

const RADIUS: f64 = 0.01;

fn code<F: Float>(builder: WorldBuilder<F>) -> Result<World<F>> {
    let mut world = builder.periodic(Axis::X, 0.0, 2.0 * RADIUS * 13.0).build()?;
    add_all(&mut world).map(|()| world)
}

/// Some 2,200 spheres that are thrown together, with a few clumps above them.
fn bed<F: Float>(builder: WorldBuilder<F>) -> Result<World<F>> {
    let mut world = code(builder)?;
    let materials = [world.add_material(rubber())?, world.add_material(rubber().density(2000.0))?];
    world.add_wall(Wall::new(strip(2.0 * RADIUS * 13.0, 8)?))?;
    for k in 0..13usize.pow(3) {
        let cell = Vector3::new(k % 13, k / 13 % 13, k / 169).map(|i| i as f64 + 0.5);
        let sphere =
            Sphere::new(0.995 * RADIUS, materials[k % 7 % 2]).position(cell * 2.0 * RADIUS);
        let sphere = sphere.velocity(cell.map(|x| 0.5 * (x * k as f64).sin()));
        world.insert_with(sphere, &[DYE.of((k % 5) as f64)])?;
    }
    for z in [0.05, 0.1, 0.15] {
        let clump = Clump::new(&peanut([0.75 * RADIUS, 0.0, 0.0])?, materials[0])
            .velocity([0.0, -1.0, 0.0]);
        let id = world.insert_clump(clump.position([0.1, 27.0 * RADIUS, z]))?;
        world.set_value(world.clump(id)?.members()[1], DYE, 100.0)?;
    }
    Ok(world)
}

fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let walls = world.walls().map(|wall| wall.id().into());
    let bodies =
        world.particles().map(|grain| grainfall::Counterpart::from(grain.id())).chain(walls);
    let numbers = |body| {
        let [dye, lost, age] = [DYE, LOST, AGE].map(|value| world.value(body, value).unwrap());
        [dye, lost, age, world.value(body, IMPULSE).unwrap().y]
    };
    bodies.flat_map(numbers).map(f64::to_bits).collect()
}

fn check_a_bed<F: Float>() -> Result<()> {
    let mut world = bed(World::<F>::builder().threads(1))?;
    let (dye, energy) = (world.total(DYE)?, world.kinetic_energy());
    world.run_steps(150)?;
    let floor = world.walls().next().expect("it has a floor").id();
    assert!(world.value(floor, DYE)? > 0.0);
    assert_close(world.total(DYE)? + world.value(floor, DYE)?, dye, 1e-13);
    let lost = energy - world.kinetic_energy() - world.elastic_energy();
    assert_close(world.total(LOST)? + world.value(floor, LOST)?, lost, 5e-3);
    for grain in world.particles() {
        let density = world.material(grain.material())?.require(Property::DENSITY)?;
        assert_close(grain.value(AGE)?, density * world.time(), 1e-12);
        assert_eq!(grain.value(STEPS)?, 150);
    }
    for clump in world.clumps() {
        let [a, b] = [0, 1].map(|member| world.value(clump.members()[member], DYE).unwrap());
        assert!(a == b && a < 99.0, "its members have {a} and {b}");
    }

    let mut other = bed(World::<F>::builder().threads(3).portable())?;
    other.run_steps(70)?;
    let mut bytes = Vec::new();
    other.write_checkpoint(&mut bytes)?;
    let mut resumed = code(World::<F>::builder().threads(2))?;
    resumed.restore(Checkpoint::read(&bytes[..])?)?;
    let mut calls = 0;
    resumed.run_steered(1.0, 8, |world| {
        calls += 1;
        Ok(if world.steps() == 150 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    assert!(calls == 11 && bits(&resumed) == bits(&world));
    Ok(())
}

#[test]
fn totals_hold_and_threads_instructions_and_a_restart_change_no_bit() -> Result<()> {
    check_a_bed::<f64>().and(check_a_bed::<f32>())
}

#[test]
fn physics_that_is_added_to_pressed_contacts_finds_no_work_there_and_leaves_the_run_alone()
-> Result<()> {
    let mut world = World::<f64>::builder().gravity([0.0, 0.0, -9.81]).build()?;
    let rubber = world.add_material(rubber())?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let sphere = |z| Sphere::new(RADIUS, rubber).position([0.0, 0.0, z]);
    world.insert_all([sphere(RADIUS), sphere(3.0 * RADIUS)])?;
    world.run_for(0.3)?;
    let (mut plain, stored) = (world.clone(), world.elastic_energy());
    let id = world.add_contact_physics(Bookkeeper)?;
    world.run_steps(20)?;
    assert!(world.total(LOST)?.abs() < 1e-6 * stored);
    world.remove_physics(id)?;
    let impulse = world.total(IMPULSE)?;
    world.run_steps(20)?;
    plain.run_steps(40)?;
    assert!(impulse.z > 0.0 && world.total(IMPULSE)? == impulse && world.physics().count() == 0);
    assert_close(world.elastic_energy(), plain.elastic_energy(), 1e-9);
    Ok(())
}

#[test]
fn a_grain_grows_and_changes_its_material_with_its_history_kept() -> Result<()> {
    use grainfall::law::tangential::Mindlin;

    let mut world = World::<f64>::builder().time_step(1e-6).build()?;
    let [soft, dense] =
        [rubber(), rubber().density(3000.0)].map(|it| world.add_material(it).unwrap());
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let sphere = |z| Sphere::new(RADIUS, soft).position([0.0, 0.0, z]).locks(Locks::ALL);
    let id = world.insert(sphere(0.99 * RADIUS).velocity([1e-2, 0.0, 0.0]))?;
    let upper = world.insert(sphere(2.98 * RADIUS))?;
    world.run_steps(100)?;
    let states = |world: &World| {
        let others = [grainfall::Counterpart::from(upper), floor.into()];
        others.map(|other| {
            world.contacts().get(id, other).unwrap().tangential_state::<Mindlin>().unwrap().0
        })
    };
    let (before, mass) = (states(&world), world.particle(id)?.mass());
    let mut grain = world.particle_mut(id)?;
    grain.set_radius(1.01 * RADIUS)?;
    grain.set_material(dense)?;
    assert!(grain.set_radius(-1.0).is_err() && grain.set_material(MaterialId::RIGID).is_err());
    world.refresh()?;
    assert_close(world.particle(id)?.mass(), 3.0 * 1.01f64.powi(3) * mass, 1e-12);
    assert_close(world.contacts().get(id, floor).unwrap().overlap(), 0.02 * RADIUS, 1e-9);
    assert_eq!(world.particle(id)?.locks(), Locks::ALL);
    for (before, after) in before.into_iter().zip(states(&world)) {
        assert!(before.norm() > 0.0 && (after - before).norm() < 1e-6 * before.norm());
    }
    Ok(())
}
