//! A block of grains loses its walls and slumps to a heap: example 4.6 of Campello (2016).

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::geometry::{Aabb, Region};
use grainfall::law::normal::Hertz;
use grainfall::law::rolling::ConstantTorque;
use grainfall::law::tangential::Mindlin;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::wall::shape::{Cuboid, Plane, Side};
use grainfall::{Material, MaterialId, Property, Wall, World};
use support::Outcome;

const DIAMETER: f64 = 0.04;

/// Friction, rolling friction, and the angles in degrees of Campello and of LIGGGHTS 3.8.
const CASES: [(f64, f64, f64, Option<f64>); 5] = [
    (0.0, 0.0, 0.0, None),
    (0.15, 0.05, 8.5, Some(6.8)),
    (0.25, 0.1, 14.5, Some(11.0)),
    (0.5, 0.45, 27.0, Some(25.0)),
    (1.0, 0.9, 41.7, Some(31.0)),
];

/// Measures the angle of repose of a collapsed pile at five frictions.
#[derive(Parser)]
struct Options {
    /// Runs cases 2 and 5 with 800 grains, at twice the time step.
    #[arg(long)]
    quick: bool,
    /// Runs only this case, from 1 to 5.
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=5), conflicts_with = "quick")]
    case: Option<u8>,
    /// Chooses another packing.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// In s. The default is Campello's.
    #[arg(long, default_value_t = 1e-4, conflicts_with = "quick")]
    time_step: f64,
}

fn collapse(friction: f64, rolling_friction: f64, options: &Options) -> Outcome<World> {
    let (count, scale, duration) =
        if options.quick { (800, 0.41, 1.5) } else { (12_360, 1.0, 3.0) };
    let mut world = World::builder()
        .normal(Hertz::with_damping_ratio(0.1))
        .tangential(Mindlin::new().damping_ratio(0.1))
        .rolling(ConstantTorque::new())
        .gravity([0.0, 0.0, -9.81])
        .time_step(if options.quick { 2e-4 } else { options.time_step })
        .build()?;
    let grain = Material::new("grain").density(2500.0).young_modulus(2e7).poisson_ratio(0.25);
    let grain = world.add_material(grain.friction(friction).rolling_friction(rolling_friction))?;
    world.set_pair(grain, MaterialId::RIGID, Property::FRICTION, 0.65)?;

    world.add_wall(Wall::new(Plane::floor()))?;
    let half = 0.5 * scale;
    let sides = Cuboid::new([-half, -half, -1.0], [half, half, 2.0], Side::Inside)?;
    let sides = world.add_wall(Wall::new(sides))?;
    // At full size, this height gives Campello's solid fraction of 0.57.
    let block = Region::cuboid([-half, -half, 0.0], [half, half, 0.75 * scale])?;
    let sizes = Sizes::gaussian(DIAMETER, 0.004, 0.028, 0.052)?;
    world.fill(&Packing::dense(block, sizes, grain, Amount::Count(count)).seed(options.seed))?;
    world.run_for(0.4)?;

    world.remove_wall(sides)?;
    let is_at_rest = |world: &World| Ok(world.kinetic_energy() < 1e-6 * world.total_mass());
    support::watch(&mut world, duration, 0.1, is_at_rest)?;
    support::print_warnings(&world);
    Ok(world)
}

fn run(options: &Options) -> Outcome {
    let folder = support::output_folder("pile_collapse")?;
    let (mut checks, mut angles) = (support::Checks::default(), Vec::new());
    for (case, (friction, rolling_friction, published, peer)) in (1..).zip(CASES) {
        if options.case.is_some_and(|only| only != case) || options.quick && case % 3 != 2 {
            continue;
        }
        let world = collapse(friction, rolling_friction, options)?;
        let height = world.particles().map(|grain| grain.position().z).fold(0.0, f64::max);
        // Grains that all lie on the floor form no heap to measure.
        let angle = if height < DIAMETER {
            0.0
        } else {
            world.angle_of_repose(&Region::sphere([0.0; 3], 5.0)?)?.mean_slope.to_degrees()
        };
        let speed = (2.0 * world.kinetic_energy() / world.total_mass()).sqrt();
        let peer_text = peer.map_or("not run".into(), |angle| format!("{angle:.1}°"));
        println!(
            "case {case}, μ {friction}, μ_r {rolling_friction}: {angle:.1}° (Campello {published:.1}°, \
             LIGGGHTS {peer_text}); {height:.2} m high and moving at {speed:.3} m/s at {:.1} s",
            world.time()
        );
        if !options.quick {
            let (low, high) = (peer.unwrap_or(published) - 3.0, published + 3.0);
            checks.check((low..=high).contains(&angle), format!("within {low:.1}° to {high:.1}°"));
        }
        support::print_warnings(&world);
        angles.push(angle);
        Picture::of(&world)
            .size(720, 240)
            .look_from([0.0, -1.0, 0.0])
            .region(Aabb::new([-1.6, -1.6, 0.0], [1.6, 1.6, 0.7]))
            .caption(format!("friction {friction}: {angle:.1} degrees"))
            .save_png(folder.join(format!("case-{case}.png")))?;
    }
    if angles.len() > 1 {
        checks.check(angles.is_sorted_by(|a, b| a < b), "more friction gives a steeper heap");
    }
    println!("pictures are in {}", folder.display());
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
