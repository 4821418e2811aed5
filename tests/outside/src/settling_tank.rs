//! A host with a free body and a fluid: a lid sinks onto a bed, through which water rises.

use grainfall::Result;
use grainfall::fluid::Fluid;
use grainfall::measure::Grid;
use grainfall::prelude::*;
use grainfall::query::Ray;
use grainfall::testing::assert_close;
use grainfall::wall::FreeBody;
use grainfall::wall::Freedom::{Free, Locked};

const GRAVITY: f64 = 9.81;
const WIDTH: f64 = 0.04;
const CELLS: usize = 3;
const UPFLOW: f64 = 0.02;

#[test]
fn the_floor_and_the_water_carry_the_bed_and_its_lid() -> Result<()> {
    let builder = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]);
    let mut world = builder.periodic(Axis::X, 0.0, WIDTH).periodic(Axis::Y, 0.0, WIDTH).build()?;
    let beads = Material::new("beads").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    let beads = world.add_material(beads.friction(0.4).restitution(0.3))?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let bed = Region::cuboid([0.0; 3], [WIDTH; 3])?;
    world.fill(&Packing::dense(bed, Sizes::fixed(0.008)?, beads, Amount::SolidFraction(0.5)))?;
    let plate = Cuboid::new([0.005, 0.005, WIDTH], [0.035, 0.035, WIDTH + 0.005], Side::Outside)?;
    let body = FreeBody::solid(7800.0).slides([Locked, Locked, Free]).turns([Locked; 3]);
    let lid = world.add_wall(Wall::new(plate).motion(Motion::free(body)))?;
    let grid = Grid::new([0.0; 3], [WIDTH, WIDTH, 0.06], [1, 1, CELLS]);
    world.set_fluid(Fluid::new(1000.0, 1e-3, grid))?;

    let (mut on_water, mut on_floor) = (0.0, 0.0);
    for frame in 1..=36 {
        world.run_for(f64::from(frame) / 60.0 - world.time())?;
        let exchange = world.take_fluid_exchange()?;
        let flow: Vec<_> =
            exchange.void_fractions.iter().map(|void| Vector3::z() * UPFLOW / *void).collect();
        world.set_fluid_flow(&flow, &[Vector3::z() * -1000.0 * GRAVITY; CELLS])?;
        let impulses = exchange.drag_impulses.iter().chain(&exchange.pressure_impulses);
        on_water = -impulses.map(|impulse| impulse.z).sum::<f64>() / exchange.duration;
        on_floor = -world.wall_mut(floor)?.take_impulse()?.linear.z / exchange.duration;
    }

    let state = world.wall(lid)?.free_state().expect("it is free");
    assert_close(on_floor + on_water, (world.total_mass() + state.mass) * GRAVITY, 0.01);
    assert!(on_water > 0.4 * world.total_mass() * GRAVITY, "drag adds to buoyancy");
    let hit = world.query().cast(Ray::new([0.02, 0.02, 1.0], [0.0, 0.0, -1.0]))?.expect("a hit");
    assert_eq!(hit.body, lid.into());
    assert_close(hit.point.z, state.center_of_mass.z + 0.0025, 1e-6);
    Ok(())
}
