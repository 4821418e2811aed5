//! The chute as the guest of another program.

use std::hint::black_box;
use std::time::Instant;

use grainfall::fluid::Fluid;
use grainfall::measure::Grid;
use grainfall::query::Ray;
use grainfall::wall::shape::{Cuboid, Side};
use grainfall::wall::{FreeBody, Motion};
use grainfall::{Result, Sphere, Vector3, Wall, World};

use crate::Outcome;
use crate::rows::{TURN, TURNS, cost_of, print_cost};
use crate::scenes::{self, Scene};
use crate::timing::{runner, time_ratio};

fn top(world: &World) -> f64 {
    world.particles().map(|grain| grain.position().z + grain.radius()).fold(0.0, f64::max)
}

/// Prints how many steps' time `work` adds to the step that follows it.
fn print_steps(
    what: &str,
    mut world: World,
    mut work: impl FnMut(&mut World) -> Result<()>,
) -> Outcome {
    const ROUNDS: u32 = 20;
    world.run_steps(TURN)?;
    let plain = runner(world.clone(), 3 * u64::from(ROUNDS))?;
    let with_work = move || {
        let start = Instant::now();
        (0..ROUNDS).try_for_each(|_| work(&mut world).and_then(|()| world.run_steps(3)))?;
        Ok(start.elapsed().as_secs_f64() / f64::from(ROUNDS))
    };
    println!("  {what}: {:.1} steps", time_ratio(TURNS, Box::new(with_work), plain)? - 3.0);
    Ok(())
}

pub fn free_body() -> Outcome {
    let with_box = |scene: &Scene| {
        let mut world = scene.world()?;
        let corner = Vector3::z() * top(&world);
        let block = Cuboid::new(corner, corner + Vector3::repeat(0.02), Side::Outside)?;
        let body = FreeBody::solid(2000.0).velocity([0.0, 0.0, -0.1]);
        world.add_wall(Wall::new(block).motion(Motion::free(body))).and(Ok(world))
    };
    print_cost("a free box on the flow", cost_of(with_box)?)
}

pub fn fluid() -> Outcome {
    let scene = scenes::load("chute")?;
    let size = Vector3::new(scene.size[0], scene.size[1], 1.5 * top(&scene.world()?));
    // Three diameters wide.
    let cells: [usize; 3] =
        size.map(|length| (length / (6.0 * scene.grains[0].radius)) as usize).into();
    let in_air = |scene: &Scene| {
        let mut world = scene.world()?;
        world.set_fluid(Fluid::new(1.2, 1.8e-5, Grid::new([0.0; 3], size, cells))).and(Ok(world))
    };
    print_cost("a fluid with Beetstra's drag", cost_of(in_air)?)?;
    print_steps(&format!("an exchange on {cells:?} cells"), in_air(&scene)?, |world| {
        let flow = world.take_fluid_exchange()?.grain_velocities;
        world.set_fluid_flow(&flow, &flow)
    })
}

pub fn edits() -> Outcome {
    let world = scenes::load("chute")?.world::<f64>()?;
    let mut next = 0;
    let mut victim = move |world: &World| {
        next = (next + 7919) % world.particle_count();
        world.balls().1[next]
    };
    print_steps("removing five grains", world.clone(), move |world| {
        (0..5).try_for_each(|_| world.remove(victim(world)))
    })?;
    let (grain, height) = (world.particle(victim(&world))?, 2.0 * top(&world));
    let (new, mut count) = (Sphere::new(0.9 * grain.radius(), grain.material()), 0.0);
    print_steps("adding five grains", world.clone(), move |world| {
        (0..5).try_for_each(|k| {
            count += 1.0;
            world.insert(new.position([0.005 * f64::from(k), 0.0, height + 1e-3 * count])).map(drop)
        })
    })
}

pub fn queries() -> Outcome {
    let world = scenes::load("chute")?.world::<f64>()?;
    let (query, height, start) = (world.query(), top(&world), Instant::now());
    for k in 0..100_000 {
        black_box(query.cast(Ray::new([1e-6 * f64::from(k), 0.01, height], [0.3, 0.2, -1.0]))?);
    }
    println!("  a ray: {:.1} µs", 10.0 * start.elapsed().as_secs_f64());
    print_steps("sorting the grains for queries", world.clone(), |world| {
        black_box(world.query());
        Ok(())
    })
}
