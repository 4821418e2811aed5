//! A steady step allocates nothing.

use grainfall::bond::ParallelBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::force::{Damping, Drag};
use grainfall::geometry::Ball;
use grainfall::integrator::Trapezoid;
use grainfall::prelude::*;
use grainfall::thermal::{Bar, Heat};
use grainfall::{Result, WorldBuilder};

use super::scenes::*;

/// A pressed, trembling crystal on a floor, in which no contact begins or ends. Allocations are
/// counted for each thread, so it has one.
fn crystal<F: Float>(builder: WorldBuilder<F>, side: usize) -> Result<(World<F>, MaterialId)> {
    let (spacing, mut builder) = (1.99 * RADIUS, builder.threads(1).time_step(1e-6));
    for axis in [Axis::X, Axis::Y] {
        builder = builder.periodic(axis, 0.0, side as f64 * spacing);
    }
    let mut world = builder.gravity([0.0, 0.0, -9.81]).build()?;
    let solid = rubber().with(Property::SPECIFIC_HEAT, 800.0);
    let material = world.add_material(solid.with(Property::THERMAL_CONDUCTIVITY, 3.0))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    world.insert_all((0..side.pow(3)).map(|k| {
        let cell = Vector3::new(k % side, k / side % side, k / side / side).map(|i| i as f64 + 0.5);
        let tremble = cell.map(|x| 1e-3 * (x * k as f64).sin());
        Sphere::new(RADIUS, material).position(cell * spacing).velocity(tremble).spin(tremble)
    }))?;
    Ok((world, material))
}

#[track_caller]
fn assert_steady<F: Float>(world: &mut World<F>) {
    world.run_steps(4).unwrap();
    let counts = allocation_counter::measure(|| {
        world.run_steps(30).unwrap();
        world.step().unwrap();
    });
    assert_eq!(counts.count_total, 0);
}

#[test]
fn plain_steps_allocate_nothing() -> Result<()> {
    for side in [4, 13] {
        assert_steady(&mut crystal::<f64>(World::builder(), side)?.0);
        assert_steady(&mut crystal::<f32>(World::builder().track_orientation(), side)?.0);
    }
    assert_steady(&mut crystal::<f64>(World::builder().integrator(Trapezoid::new()), 4)?.0);
    Ok(())
}

#[test]
fn steps_with_more_physics_allocate_nothing() -> Result<()> {
    let (mut world, material) = crystal::<f64>(World::builder(), 4)?;
    let ids: Vec<_> = world.particles().map(|grain| grain.id()).collect();
    world.add_force(Drag::linear(0.01))?;
    world.set_damping(Damping::new().non_viscous(0.1, 0.1))?;
    assert_steady(&mut world);
    world.start_ledger();
    world.start_contact_events();
    assert_steady(&mut world);
    let pair = ClumpTemplate::new(&[0.0, RADIUS].map(|x| Ball::new([x, 0.0, 0.0], RADIUS)))?;
    world.insert_clump(Clump::new(&pair, material).position([0.0, 0.0, 1.0]))?;
    assert_steady(&mut world);
    world.add_bond(ids[0], ids[1], &ParallelBond::new(1e7))?;
    assert_steady(&mut world);
    world.set_heat(Heat::new().friction_share(1.0).conduction(Bar::new()))?;
    assert_steady(&mut world);
    crate::physics::kinds::add_all(&mut world)?;
    assert_steady(&mut world);
    Ok(())
}

#[test]
fn measured_steps_of_several_blocks_allocate_nothing() -> Result<()> {
    let (mut world, _) = crystal::<f64>(World::builder(), 13)?;
    world.add_force(Drag::linear(0.01))?;
    world.start_ledger();
    world.start_contact_events();
    assert_steady(&mut world);
    Ok(())
}

#[test]
fn steering_bodies_at_every_step_allocates_nothing() -> Result<()> {
    let (mut world, _) = crystal::<f64>(World::builder(), 4)?;
    let id = world.particles().next().unwrap().id();
    let mut steer = |steps: u32| {
        for step in 0..steps {
            let mut grain = world.particle_mut(id).unwrap();
            grain.set_velocity([1e-5 * f64::from(step), 0.0, 0.0]).unwrap();
            grain.set_applied_force([0.0, 0.0, 1e-3]).unwrap();
            world.step().unwrap();
        }
    };
    steer(4);
    assert_eq!(allocation_counter::measure(|| steer(30)).count_total, 0);
    Ok(())
}
