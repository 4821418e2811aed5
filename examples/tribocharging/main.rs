//! Beads of two plastics charge each other in a turning steel drum. `physics.rs` is all the physics.
//!
//! With `--features mpi`, run it under `mpirun -n 2` to repeat the run on ranks.

mod physics;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::prelude::*;
use grainfall::render::Picture;
use grainfall::testing::Rig;
use grainfall::{Checkpoint, Result};
use physics::{CHARGE, Charging, WORK_FUNCTION};
use support::{Checks, Outcome, plot::Plot};

const RADIUS: f64 = 0.0015;
const CHARGING: Charging = Charging { gap: 2.5e-7 };
/// Of nylon, steel and PTFE, in V.
const WORK_FUNCTIONS: [f64; 3] = [4.1, 4.4, 5.75];

/// Charges beads in a drum, and checks that charge is conserved.
#[derive(Parser)]
struct Options {
    /// Turns a smaller drum for a shorter time.
    #[arg(long)]
    quick: bool,
}

fn material(name: &str, work_function: f64) -> Material {
    let solid = Material::new(name).density(1500.0).young_modulus(5e6).poisson_ratio(0.3);
    solid.friction(0.5).restitution(0.6).with(WORK_FUNCTION, work_function)
}

/// All that a restart needs.
fn code() -> Result<World> {
    let mut world =
        World::builder().gravity([0.0, 0.0, -9.81]).periodic(Axis::Y, 0.0, 0.015).build()?;
    world.add_contact_physics(CHARGING)?;
    Ok(world)
}

fn drum(radius: f64) -> Result<World> {
    let mut world = code()?;
    let nylon = world.add_material(material("nylon", WORK_FUNCTIONS[0]))?;
    let steel = world.add_material(material("steel", WORK_FUNCTIONS[1]))?;
    let ptfe = world.add_material(material("PTFE", WORK_FUNCTIONS[2]))?;
    let barrel = Cylinder::infinite([0.0; 3], [0.0, 1.0, 0.0], radius, Side::Inside)?;
    let turning = Motion::rotation([0.0; 3], [0.0, 0.6 * (9.81 / radius).sqrt(), 0.0]);
    world.add_wall(Wall::new(barrel).material(steel).motion(turning))?;
    let inside = Region::cylinder([0.0; 3], [0.0, 0.015, 0.0], radius)?;
    let beads =
        Packing::random(inside, Sizes::fixed(2.0 * RADIUS)?, nylon, Amount::SolidFraction(0.2));
    for &id in world.fill(&beads)?.particles().iter().step_by(2) {
        world.particle_mut(id)?.set_material(ptfe)?;
    }
    Ok(world)
}

/// The charge on this process's nylon, and on its PTFE.
fn on_grains(world: &World) -> Result<[f64; 2]> {
    let mut sums = [0.0; 2];
    for grain in world.particles() {
        let is_ptfe = world.material(grain.material())?.name() == "PTFE";
        sums[usize::from(is_ptfe)] += grain.value(CHARGE)?;
    }
    Ok(sums)
}

fn on_wall(world: &World) -> Result<f64> {
    world.walls().map(|wall| world.value(wall.id(), CHARGE)).sum()
}

fn check_balance(checks: &mut Checks, [nylon, ptfe, wall]: [f64; 3], place: &str) {
    let share = (nylon + ptfe + wall).abs() / (nylon.abs() + ptfe.abs());
    checks.check(share < 1e-12, format!("{place}, the net charge is {share:.1e} of that moved"));
}

/// One elastic impact on a wall covers the area `π R δ`, with Hertz's greatest overlap.
fn check_impact(checks: &mut Checks) -> Result<()> {
    let bead = material("nylon", WORK_FUNCTIONS[0]).restitution(1.0);
    let rig = Rig::new(bead).radius(RADIUS).time_step(2e-7);
    let rig =
        rig.against_wall(material("steel", WORK_FUNCTIONS[1]).restitution(1.0)).in_world(code()?)?;
    let (mass, modulus) =
        (1500.0 * 4.0 / 3.0 * std::f64::consts::PI * RADIUS.powi(3), 5e6 / (2.0 * 0.91));
    let overlap = (15.0 * mass / (16.0 * modulus * RADIUS.sqrt())).powf(0.4);
    let saturation = CHARGING.saturation(RADIUS, WORK_FUNCTIONS[1] - WORK_FUNCTIONS[0]);
    let expected = saturation * (1.0 - (-overlap / (4.0 * RADIUS)).exp());
    let [found, _] = rig.impact(1.0, 0.0)?.values(CHARGE)?;
    let claim =
        format!("an impact at 1 m/s leaves {found:.4e} C; the closed form gives {expected:.4e} C");
    checks.check((found / expected - 1.0).abs() < 5e-3, claim);
    Ok(())
}

fn run(options: &Options) -> Outcome {
    let (radius, duration) = if options.quick { (0.02, 0.6) } else { (0.04, 6.0) };
    let (mut world, mut checks) = (drum(radius)?, Checks::default());
    #[cfg(feature = "mpi")]
    if support::is_under_mpi() {
        return on_ranks(world, duration);
    }
    let folder = support::output_folder("tribocharging")?;
    check_impact(&mut checks)?;
    let mut history = vec![[0.0; 4]];
    let mut note = |world: &World| {
        let ([nylon, ptfe], wall) = (on_grains(world)?, on_wall(world)?);
        history.push([world.time(), nylon, ptfe, wall]);
        Ok(false)
    };
    support::watch(&mut world, 0.5 * duration, duration / 60.0, &mut note)?;
    world.save_checkpoint(folder.join("halfway.checkpoint"))?;
    support::watch(&mut world, 0.5 * duration, duration / 60.0, &mut note)?;
    let [_, nylon, ptfe, wall] = history[history.len() - 1];
    checks.check(
        nylon > 0.0 && ptfe < 0.0,
        format!("nylon has {nylon:.3e} C, and PTFE {ptfe:.3e} C"),
    );
    check_balance(&mut checks, [nylon, ptfe, wall], "in one process");

    let mut resumed = code()?;
    resumed.restore(Checkpoint::load(folder.join("halfway.checkpoint"))?)?;
    resumed.run_steps(world.steps() - resumed.steps())?;
    let is_same = resumed.values(CHARGE)? == world.values(CHARGE)? && on_wall(&resumed)? == wall;
    checks.check(is_same, "a restart from halfway ends with the same charges, bit for bit");

    let curve = |column: usize| history.iter().map(move |row| [row[0], 1e9 * row[column]]);
    let plot = Plot::new("Charging in a drum", "time (s)", "charge (nC)").line("nylon", curve(1));
    plot.line("PTFE", curve(2)).line("drum", curve(3)).save(&folder.join("charge.svg"))?;
    let picture = Picture::of(&world).look_from([0.25, -1.0, 0.2]).color_by_value(CHARGE);
    picture.save_png(folder.join("charge.png"))?;
    println!("wrote {}", folder.display());
    checks.finish()
}

#[cfg(feature = "mpi")]
fn on_ranks(world: World, duration: f64) -> Outcome {
    use grainfall::distributed::Distributed;

    let universe = grainfall::mpi::initialize().ok_or("MPI could not be started")?;
    let path = support::output_folder("tribocharging")?.join("ranks.checkpoint");
    let (mut world, mut checks) = (Distributed::new(world, &universe.world())?, Checks::default());
    for place in ["before a checkpoint", "after a restart"] {
        world.run_for(0.5 * duration)?;
        let [nylon, ptfe] = world.sum(on_grains(world.local())?)?;
        if world.rank() == 0 {
            let place = format!("on {} ranks {place}", world.ranks());
            check_balance(&mut checks, [nylon, ptfe, on_wall(world.local())?], &place);
        }
        world.save_checkpoint(&path)?;
        world = Distributed::new(code()?, &universe.world())?;
        world.restore(world.load_checkpoint(&path)?)?;
    }
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
