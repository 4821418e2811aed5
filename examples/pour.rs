//! Pours a few thousand grains onto a floor, where they form a heap.

mod support;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use grainfall::law::rolling::ConstantTorque;
use grainfall::wall::shape::Plane;
use grainfall::{Material, MaterialId, Sphere, Wall, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const GRAVITY: f64 = 9.81;
const RADIUS: f64 = 0.002;
const SPOUT_HEIGHT: f64 = 0.07;
const SPOUT_SPEED: f64 = 0.25;
/// Grains leave the spout in layers, this far apart in every direction.
const SPACING: f64 = 2.6 * RADIUS;

/// Pours grains onto a floor.
#[derive(Parser)]
struct Options {
    /// Pours a quarter as many.
    #[arg(long)]
    quick: bool,
}

/// One round layer of grains of mixed sizes, each a little off its place.
fn layer(sand: MaterialId, random: &mut Pcg64) -> Vec<Sphere> {
    let places = (-4..=4).flat_map(|i| (-4..=4).map(move |j| (f64::from(i), f64::from(j))));
    let grain =
        |(i, j): (f64, f64)| {
            let mut near = |cell: f64| (cell + random.random_range(-0.05..0.05)) * SPACING;
            let position = [near(i), near(j), SPOUT_HEIGHT];
            Sphere::new(RADIUS * random.random_range(0.8..1.15), sand)
                .position(position)
                .velocity([0.0, 0.0, -SPOUT_SPEED])
        };
    places.filter(|(i, j)| i.hypot(*j) < 4.2).map(grain).collect()
}

fn run(options: &Options) -> support::Outcome {
    let mut world = World::<f64>::builder()
        .rolling(ConstantTorque::new())
        .gravity([0.0, 0.0, -GRAVITY])
        .build()?;
    let sand = world.add_material(
        Material::new("sand")
            .density(2600.0)
            .young_modulus(5e6)
            .poisson_ratio(0.3)
            .restitution(0.4)
            .friction(0.6)
            .rolling_friction(0.3),
    )?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;

    let (pouring, settling) = (if options.quick { 18 } else { 72 }, 40);
    let progress = support::progress(pouring + settling)?;
    let (mut random, start) = (Pcg64::seed_from_u64(1), Instant::now());
    for frame in 0..pouring + settling {
        if frame < pouring {
            world.insert_all(layer(sand, &mut random))?;
        }
        world.run_for(SPACING / SPOUT_SPEED)?;
        progress.set_message(format!("{} grains at {:.2} s", world.particle_count(), world.time()));
        progress.inc(1);
    }
    progress.finish_and_clear();

    let weight = GRAVITY * world.particles().map(|grain| grain.mass()).sum::<f64>();
    let height =
        world.particles().map(|grain| grain.position().z + grain.radius()).fold(0.0, f64::max);
    let load = -world.wall(floor)?.force().z;
    println!("grains          {}", world.particle_count());
    println!("contacts        {}", world.contacts().len());
    println!("simulated       {:.2} s in {} steps", world.time(), world.steps());
    println!("took            {:.1} s", start.elapsed().as_secs_f64());
    println!("heap height     {:.1} mm", 1e3 * height);
    println!("kinetic energy  {:.1e} J", world.kinetic_energy());
    println!("floor load      {load:.4} N, for a weight of {weight:.4} N");
    if (load / weight - 1.0).abs() > 0.01 {
        return Err("the floor does not carry the heap's weight".into());
    }
    Ok(())
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
