//! Heat sources, and erosion by impacts.

use std::f64::consts::FRAC_PI_2;

use grainfall::clump::Clump;
use grainfall::prelude::*;
use grainfall::thermal::Heat;
use grainfall::wear::Finnie;
use grainfall::{Checkpoint, Result};

use crate::combinations::scene::{peanut, strip};
use crate::rock::scenes::*;

fn restarted(world: &World) -> Result<World> {
    let (mut bytes, mut resumed) = (Vec::new(), World::builder().build()?);
    world.write_checkpoint(&mut bytes)?;
    resumed.restore(Checkpoint::read(&bytes[..])?).map(|()| resumed)
}

#[test]
fn a_source_warms_a_grain_or_a_clump_by_its_power_over_its_capacity() -> Result<()> {
    let (mut world, stone) = with_stone(World::<f64>::builder().build());
    let [grain, idle] = row(&mut world, stone, 1.0, Locks::empty());
    let clump = world
        .insert_clump(Clump::new(&peanut([0.005, 0.0, 0.0])?, stone).position([0.0, 1.0, 0.0]))?;
    let members = world.clump(clump)?.members().to_vec();
    assert!(world.set_heat_source(grain, f64::NAN).is_err());
    world.set_heat_source(grain, 30.0)?;
    world.set_heat_source(members[1], -20.0)?;
    assert_eq!((world.heat_source(members[0])?, world.heat_source(idle)?), (-20.0, 0.0));
    world.run_for(0.01)?;
    let mut world = restarted(&world)?;
    world.run_for(0.01)?;
    let (time, rise) = (world.time(), |id| temperature(&world, id) - 293.15);
    close(rise(grain), 30.0 * time / (mass(Dimensions::Three) * SPECIFIC_HEAT), 1e-9);
    close(rise(members[0]), -20.0 * time / (world.clump(clump)?.mass() * SPECIFIC_HEAT), 1e-9);
    close(world.heat_balance().sources, 10.0 * time, 1e-12);
    assert_eq!(rise(idle), 0.0);
    Ok(())
}

#[test]
fn a_source_and_convection_balance_even_in_steps_that_must_be_divided() -> Result<()> {
    let (mut world, stone) =
        with_stone(World::<f64>::builder().time_step(100.0).allow_unstable_time_step().build());
    let [grain] = row(&mut world, stone, 1.0, Locks::ALL);
    world.set_heat(Heat::new().convection(500.0, 300.0))?;
    world.set_heat_source(grain, 2.0)?;
    assert!(world.critical_thermal_step()? < 20.0);
    world.run_steps(5)?;
    close(
        temperature(&world, grain) - 300.0,
        2.0 / (500.0 * 4.0 * std::f64::consts::PI * RADIUS * RADIUS),
        1e-9,
    );
    Ok(())
}

#[test]
fn an_impact_erodes_by_finnies_formula_once_though_it_crosses_triangles() -> Result<()> {
    for degrees in [5.0, 16.85, 45.0, 90.0f64] {
        let (mut world, stone) = with_stone(World::<f64>::builder().build());
        let (floor, angle) = (world.add_wall(Wall::new(strip(0.4, 400)?))?, degrees.to_radians());
        let sphere = Sphere::new(RADIUS, stone).position([0.05, 1.01 * RADIUS, 0.0]);
        let grain =
            world.insert(sphere.velocity([10.0 * angle.cos(), -10.0 * angle.sin(), 0.0]))?;
        assert!(world.set_erosion(floor, Finnie::new(-1.0)).is_err());
        world.set_erosion(floor, Finnie::new(1e-9))?;
        world.set_erosion(grain, Finnie::new(3e-9))?;
        let mut world = restarted(&world)?;
        world.run_for(0.004)?;
        assert!(world.contacts().is_empty() && world.particle(grain)?.velocity().y > 0.0);
        let shape = match angle.tan() <= 1.0 / 3.0 {
            true => (2.0 * angle).sin() - 3.0 * angle.sin().powi(2),
            false => angle.cos().powi(2) / 3.0,
        };
        let expected = 1e-9 * mass(Dimensions::Three) * 100.0 * shape;
        if angle < FRAC_PI_2 {
            close(world.worn_volume(floor)?, expected, 1e-9);
            close(world.worn_volume(grain)?, 3.0 * expected, 1e-9);
        } else {
            assert!(world.worn_volume(floor)? < 1e-30);
        }
    }
    Ok(())
}
