//! A large grain rises through a shaken bed of small ones: example 4.5 of Campello (2016).

mod support;

use std::f64::consts::TAU;
use std::process::ExitCode;

use clap::Parser;
use grainfall::force::Damping;
use grainfall::geometry::{Aabb, Region};
use grainfall::law::normal::Hertz;
use grainfall::law::tangential::Mindlin;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::wall::Motion;
use grainfall::wall::shape::{Cuboid, Side};
use grainfall::{Dimensions, Locks, Material, ParticleId, Sphere, Wall, WallId, World};
use support::{Outcome, plot::Plot};

const RADIUS: f64 = 0.01;
const AMPLITUDE: f64 = 0.02;
const PERIOD: f64 = TAU / 30.0;

/// Shakes a planar bed with one large grain, with the grains free to turn and then locked.
#[derive(Parser)]
struct Options {
    /// Shakes 200 softer grains for 8 s.
    #[arg(long)]
    quick: bool,
    /// Chooses another packing.
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

/// The bed at rest, its container, and the large grain on the bottom.
fn settled_bed(options: &Options) -> Outcome<(World, WallId, ParticleId)> {
    let (count, width, depth, nut_radius) =
        if options.quick { (200, 0.24, 0.4, 0.04) } else { (1000, 0.4, 1.12, 0.06) };
    let (modulus, time_step) = if options.quick { (1e8, 8e-5) } else { (1e9, 2.5e-5) };
    let mut world = World::builder()
        .dimensions(Dimensions::PlanarSpheres)
        .normal(Hertz::with_damping_ratio(0.0002))
        .tangential(Mindlin::new().damping_ratio(0.02))
        .gravity([0.0, -9.81, 0.0])
        .time_step(time_step)
        .build()?;
    let grain = Material::new("grain").density(8000.0).young_modulus(modulus).poisson_ratio(0.0);
    let grain = world.add_material(grain.friction(0.5))?;

    // The container is lined with touching spheres. The box behind them keeps in what flies higher.
    let bump = |x, y| Sphere::new(RADIUS, grain).position([x, y, 0.0]);
    let row = |length: f64| {
        (0..(length / (2.0 * RADIUS)).round() as u32).map(|i| f64::from(2 * i + 1) * RADIUS)
    };
    let bottom = row(width).map(|x| bump(x, -RADIUS));
    let sides = row(1.2 * depth).flat_map(|y| [bump(-RADIUS, y), bump(width + RADIUS, y)]);
    let outer = Cuboid::new([-RADIUS, -RADIUS, -1.0], [width + RADIUS, 3.0, 1.0], Side::Inside)?;
    let container = world.add_wall(Wall::new(outer).lined_with(bottom.chain(sides)))?;

    let nut = Sphere::new(nut_radius, grain).position([0.5 * width, nut_radius, 0.0]);
    let nut = world.insert(nut)?;
    let inside = Region::cuboid([0.0, 0.0, -1.0], [width, depth, 1.0])?;
    let sizes = Sizes::gaussian(2.0 * RADIUS, 0.002, 0.016, 0.024)?;
    world.fill(&Packing::dense(inside, sizes, grain, Amount::Count(count)).seed(options.seed))?;
    // The contacts are nearly elastic, so the bed needs help to come to rest.
    world.set_damping(Damping::new().viscous(10.0, 10.0))?;
    world.run_for(0.6)?;
    world.set_damping(Damping::new())?;
    Ok((world, container, nut))
}

fn run(options: &Options) -> Outcome {
    let folder = support::output_folder("brazil_nut")?;
    let (bed, container, nut) = settled_bed(options)?;
    let is_free = |grain: &grainfall::Particle<f64>| !grain.locks().contains(Locks::Y);
    let grains: Vec<_> = bed.particles().filter(is_free).map(|grain| grain.id()).collect();
    let view = Aabb::around(bed.particles().filter(is_free).map(|grain| grain.position()));
    let mut plot = Plot::new("The large grain, once a cycle", "time (s)", "height of centre (m)");
    let mut checks = support::Checks::default();

    for (name, locks) in [("free", Locks::empty()), ("locked", Locks::ROTATION)] {
        let mut world = bed.clone();
        for &id in &grains {
            let mut grain = world.particle_mut(id)?;
            grain.set_spin([0.0; 3])?;
            grain.set_locks(locks);
        }
        let shaking = Motion::vibration([0.0, AMPLITUDE, 0.0], 1.0 / PERIOD, 0.0);
        world.wall_mut(container)?.set_motion(shaking)?;
        let mut heights = vec![[0.0, world.particle(nut)?.position().y]];
        support::watch(&mut world, if options.quick { 8.0 } else { 25.0 }, PERIOD, |world| {
            heights.push([world.time() - bed.time(), world.particle(nut)?.position().y]);
            Ok(false)
        })?;
        support::print_warnings(&world);

        let large = world.particle(nut)?;
        let (start, end) = (heights[0][1], large.position().y);
        let below = world.particles().filter(is_free).filter(|grain| grain.position().y < end);
        let share = 100.0 * below.count() as f64 / grains.len() as f64;
        let published =
            if locks.is_empty() { "on top, at 0.73 m, after 20 s" } else { "on the bottom" };
        println!("rotation {name}: from {start:.2} to {end:.2} m, above {share:.0}% of the grains");
        println!("    Campello's ends {published}");
        if locks.is_empty() {
            checks.check(end - start > 2.0 * large.radius(), "it rises by more than its diameter");
        }
        plot = plot.line(&format!("rotation {name}"), heights);
        Picture::of(&world)
            .size(300, 600)
            .region(view.grown(0.1))
            .save_png(folder.join(format!("{name}.png")))?;
    }
    plot.save(&folder.join("height.svg"))?;
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
