//! Convection and radiation.

use std::f64::consts::PI;

use grainfall::thermal::Heat;
use grainfall::{Dimensions, Locks};

use crate::rock::conduction::frozen;
use crate::rock::scenes::*;

const SIGMA: f64 = 5.670_374_419e-8;

fn area(dimensions: Dimensions) -> f64 {
    2.0 * PI * RADIUS * if dimensions == DISCS { THICKNESS } else { 2.0 * RADIUS }
}

#[test]
fn a_grain_cools_by_newtons_law() {
    for dimensions in SPACES {
        let time = mass(dimensions) * SPECIFIC_HEAT / (50.0 * area(dimensions));
        let (mut world, stone) = frozen::<f64>(dimensions, time / 2000.0);
        let [grain] = row(&mut world, stone, 0.0, Locks::ALL);
        world.set_temperature(grain, 500.0).unwrap();
        world.set_heat(Heat::new().convection(50.0, 300.0).interval(2)).unwrap();
        let before = world.thermal_energy().unwrap();
        world.run_steps(2000).unwrap();
        close(temperature(&world, grain) - 300.0, 200.0 * (-1.0f64).exp(), 6e-4);
        close(world.thermal_energy().unwrap() - before, world.heat_balance().convection, 1e-12);
    }
}

#[test]
fn single_precision_keeps_steps_below_its_resolution() {
    // 1e-6 K a step, where neighbouring numbers are 3e-5 K apart.
    let time = mass(DISCS) * SPECIFIC_HEAT / (50.0 * area(DISCS));
    let (mut world, stone) = frozen::<f32>(DISCS, 1e-8 * time);
    let [grain] = row(&mut world, stone, 0.0, Locks::ALL);
    world.set_temperature(grain, 300.0).unwrap();
    world.set_heat(Heat::new().convection(50.0, 400.0)).unwrap();
    world.run_steps(3000).unwrap();
    close(temperature(&world, grain) - 300.0, 3e-3, 1e-2);
}

#[test]
fn a_grain_radiates_to_cold_space_by_the_closed_form() {
    for dimensions in SPACES {
        // `T⁻³` grows at a steady rate; in this time it grows eightfold.
        let rate = 3.0 * SIGMA * EMISSIVITY * area(dimensions) / (mass(dimensions) * SPECIFIC_HEAT);
        let (mut world, stone) = frozen::<f64>(dimensions, 7e-9 / rate / 2000.0);
        let [grain] = row(&mut world, stone, 0.0, Locks::ALL);
        world.set_temperature(grain, 1000.0).unwrap();
        world.set_heat(Heat::new().radiation_to(1.0)).unwrap();
        world.run_steps(2000).unwrap();
        close(temperature(&world, grain), 500.0, 5e-4);
        close(world.heat_balance().radiation, -500.0 * mass(dimensions) * SPECIFIC_HEAT, 5e-4);
    }
}

#[test]
fn neighbours_exchange_by_their_view_factor() {
    // Hottel's crossed strings for cylinders; for spheres, the limit at a distance.
    let strings = |x: f64| ((x * x - 1.0).sqrt() + (1.0 / x).asin() - x) / PI;
    let cases = [
        (DISCS, 2.0, strings(1.0), 0.05),
        (DISCS, 6.0, strings(3.0), 1e-3),
        (Dimensions::Three, 20.0, 1.0 / 1600.0, 2e-3),
    ];
    for (dimensions, spacing, view, tolerance) in cases {
        let (mut world, stone) = frozen::<f64>(dimensions, 1e-2);
        let [hot, cold] = row(&mut world, stone, spacing * RADIUS, Locks::ALL);
        world.set_temperature(hot, 1000.0).unwrap();
        world.set_temperature(cold, 500.0).unwrap();
        world.set_heat(Heat::new().radiation_within(20.0 * RADIUS).radiation_to(500.0)).unwrap();
        world.step().unwrap();
        let emitted = 1e-2 * SIGMA * EMISSIVITY * area(dimensions) * (1e12 - 500f64.powi(4));
        let gained = (temperature(&world, cold) - 500.0) * mass(dimensions) * SPECIFIC_HEAT;
        close(gained, emitted * EMISSIVITY * view, tolerance);
        close(-world.heat_balance().radiation, emitted * (1.0 - view), tolerance * view * 2.0);
    }
}
