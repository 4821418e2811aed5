//! Pours a few thousand grains onto a floor, where they form a heap, and films it.

mod support;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use grainfall::flow::{Inlet, Rate};
use grainfall::geometry::Region;
use grainfall::io::VtkSeries;
use grainfall::law::rolling::ConstantTorque;
use grainfall::packing::{Amount, Sizes};
use grainfall::render::{Animation, Picture};
use grainfall::wall::shape::Plane;
use grainfall::{Material, Wall, World};

const GRAVITY: f64 = 9.81;
const GRAINS_PER_SECOND: f64 = 2400.0;
const SETTLING_TIME: f64 = 0.64;
const FRAME_TIME: f64 = 0.04;

/// Pours grains onto a floor.
#[derive(Parser)]
struct Options {
    /// Pours a fifth as many.
    #[arg(long)]
    quick: bool,
}

fn run(options: &Options) -> support::Outcome {
    let count = if options.quick { 600 } else { 3000 };
    let mut world = World::<f64>::builder()
        .rolling(ConstantTorque::new())
        .gravity([0.0, 0.0, -GRAVITY])
        .build()?;
    let sand = world.add_material(
        Material::new("sand")
            .density(2600.0)
            .young_modulus(2e6) // Far softer than quartz, for a longer time step.
            .poisson_ratio(0.3)
            .restitution(0.3)
            .friction(0.7)
            .rolling_friction(0.4),
    )?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let spout = Region::cylinder([0.0, 0.0, 0.055], [0.0, 0.0, 0.075], 0.015)?;
    let inlet =
        Inlet::new(spout, Sizes::uniform(0.003, 0.0045)?, sand, Rate::Count(GRAINS_PER_SECOND));
    world.add_inlet(inlet.velocity([0.0, 0.0, -0.2]).limit(Amount::Count(count)))?;

    let folder = support::output_folder("pour")?;
    let mut series = VtkSeries::create(folder.join("paraview"))?;
    let mut animation = Animation::new().frame_rate(12.5);
    let frames = ((count as f64 / GRAINS_PER_SECOND + SETTLING_TIME) / FRAME_TIME) as u64;
    let (progress, start) = (support::progress(frames)?, Instant::now());
    for _ in 0..frames {
        world.run_for(FRAME_TIME)?;
        series.add(&world)?;
        let picture = Picture::of(&world).size(560, 280);
        animation.add(picture.color_by("speed (m/s)", |grain| grain.velocity().norm()))?;
        progress.set_message(format!("{} grains at {:.2} s", world.particle_count(), world.time()));
        progress.inc(1);
    }
    progress.set_message("drawing");
    animation.save_gif(folder.join("pour.gif"))?;
    Picture::of(&world).force_chains().save_png(folder.join("chains.png"))?;
    progress.finish_and_clear();

    let weight = GRAVITY * world.particles().map(|grain| grain.mass()).sum::<f64>();
    let height =
        world.particles().map(|grain| grain.position().z + grain.radius()).fold(0.0, f64::max);
    let load = -world.wall(floor)?.force().z;
    println!("simulated     {:.2} s in {} steps", world.time(), world.steps());
    println!("took          {:.1} s", start.elapsed().as_secs_f64());
    println!("heap          {:.1} mm high, with {} contacts", 1e3 * height, world.contacts().len());
    let mut checks = support::Checks::default();
    let poured = world.particle_count();
    checks.check(poured == count, format!("{poured} of {count} grains were poured"));
    let claim = format!("the floor carries {load:.4} N of a weight of {weight:.4} N");
    checks.check((load / weight - 1.0).abs() < 0.01, claim);
    println!("animation     {}", folder.join("pour.gif").display());
    println!("force chains  {}", folder.join("chains.png").display());
    println!("ParaView      {}", folder.join("paraview/grains.pvd").display());
    support::print_warnings(&world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
