//! A driven wheel with grousers rolls over sand. It sinks under its own weight, and pulls harder the
//! more it slips.

mod support;

use std::f64::consts::TAU;
use std::process::ExitCode;

use clap::Parser;
use grainfall::geometry::TriMesh;
use grainfall::law::rolling::ConstantTorque;
use grainfall::prelude::*;
use grainfall::render::{Picture, WallStyle};
use grainfall::wall::FreeBody;
use grainfall::wall::Freedom::{Driven, Free, Locked};
use grainfall::wall::shape::MeshShape;
use support::{Checks, Outcome, plot::Plot};

const GRAVITY: f64 = 9.81;
/// To the tips of the grousers, in m.
const RADIUS: f64 = 0.06;
const GROUSERS: u32 = 12;
/// Of the tips, in m/s.
const RIM_SPEED: f64 = 0.2;
const LENGTH: f64 = 0.36;
const DEPTH: f64 = 0.06;

/// Plots a wheel's pull against its slip.
#[derive(Parser)]
struct Options {
    /// Uses coarser sand, a narrower lane and fewer slips.
    #[arg(long)]
    quick: bool,
}

/// A closed, toothed prism along y.
fn tyre(width: f64) -> grainfall::Result<MeshShape> {
    let count = 4 * GROUSERS;
    let outline = (0..count).map(|k| {
        let (along, radius) = [(0.0, 0.87), (0.05, 1.0), (0.25, 1.0), (0.3, 0.87)][k as usize % 4];
        let angle = TAU * (f64::from(k / 4) + along) / f64::from(GROUSERS);
        Vector3::new(angle.cos(), 0.0, angle.sin()) * (radius * RADIUS)
    });
    let both_sides =
        |point: Vector3<f64>| [-0.5, 0.5].map(|side| point + Vector3::y() * (side * width));
    let vertices = outline.chain([Vector3::zeros()]).flat_map(both_sides).collect();
    let faces = (0..count).flat_map(|k| {
        let (a, b, hub) = (2 * k, 2 * ((k + 1) % count), 2 * count);
        [[a, b, b + 1], [a, b + 1, a + 1], [a, hub, b], [a + 1, b + 1, hub + 1]]
    });
    MeshShape::new(TriMesh::new(vertices, faces.collect())?)
}

/// A lane of sand with the wheel standing on it.
fn lane(options: &Options) -> Outcome<(World, WallId)> {
    let (size, width) = if options.quick { (0.009, 0.045) } else { (0.005, 0.05) };
    let builder = World::builder().rolling(ConstantTorque::new()).gravity([0.0, 0.0, -GRAVITY]);
    let mut world = builder.periodic(Axis::X, 0.0, LENGTH).periodic(Axis::Y, 0.0, width).build()?;
    let sand = Material::new("sand").density(2650.0).young_modulus(5e6).poisson_ratio(0.3);
    let sand = world.add_material(sand.friction(0.6).rolling_friction(0.2).restitution(0.3))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let (bed, sizes) = (
        Region::cuboid([0.0; 3], [LENGTH, width, DEPTH])?,
        Sizes::uniform(0.8 * size, 1.2 * size)?,
    );
    world.fill(&Packing::dense(bed, sizes, sand, Amount::SolidFraction(0.57)))?;
    let standing = FreeBody::solid(800.0).slides([Locked, Locked, Free]).turns([Locked; 3]);
    let pose = Isometry3::translation(0.08, 0.5 * width, DEPTH + RADIUS);
    let wheel =
        world.add_wall(Wall::new(tyre(0.95 * width)?).pose(pose).motion(Motion::free(standing)))?;
    world.run_for(0.25)?;
    Ok((world, wheel))
}

/// The means over a drive, with forces in weights of the wheel.
struct Drive {
    pull: f64,
    lift: f64,
    /// The work of the pull over that of the torque.
    efficiency: f64,
}

fn drive(world: &mut World, wheel: WallId, slip: f64, grousers: f64) -> Outcome<Drive> {
    let (speed, spin) = (RIM_SPEED * (1.0 - slip), RIM_SPEED / RADIUS);
    world
        .wall_mut(wheel)?
        .set_freedoms([Driven(speed), Locked, Free], [Locked, Driven(spin), Locked])?;
    let pitch = TAU / (f64::from(GROUSERS) * spin);
    world.run_for(2.0 * pitch)?;
    world.wall_mut(wheel)?.take_impulse()?;
    let (start, mut force, mut torque) = (world.time(), Vector3::zeros(), 0.0);
    // The angular impulse is about where the axle is when it is taken, so take it often.
    while world.time() < start + grousers * pitch {
        world.run_steps(10)?;
        let impulse = world.wall_mut(wheel)?.take_impulse()?;
        (force, torque) = (force + impulse.linear, torque - impulse.angular.y);
    }
    let mass = world.wall(wheel)?.free_state().ok_or("the wheel is free")?.mass;
    let weight = mass * GRAVITY * (world.time() - start);
    Ok(Drive {
        pull: force.x / weight,
        lift: force.z / weight,
        efficiency: force.x * speed / (torque * spin),
    })
}

fn run(options: &Options) -> Outcome {
    let slips: &[f64] = if options.quick { &[0.0, 0.5] } else { &[0.0, 0.1, 0.2, 0.35, 0.5, 0.7] };
    let ((lane, wheel), folder) = (lane(options)?, support::output_folder("wheel")?);
    let (bar, mut drives) = (support::progress(slips.len() as u64)?, Vec::new());
    for &slip in slips {
        let mut world = lane.clone();
        drives.push(drive(&mut world, wheel, slip, if options.quick { 2.0 } else { 5.0 })?);
        if slip == 0.5 {
            let picture =
                Picture::of(&world).wall(wheel, WallStyle::new().color([70, 80, 100]).opacity(1.0));
            picture
                .color_by("speed (m/s)", |grain| grain.velocity().norm())
                .save_png(folder.join("wheel.png"))?;
            support::print_warnings(&world);
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    let curve = |of: fn(&Drive) -> f64| {
        slips.iter().zip(&drives).map(move |(&slip, drive)| [slip, of(drive)])
    };
    let plot = Plot::new("A driven wheel on sand", "slip", "ratio")
        .line("pull over weight", curve(|it| it.pull));
    plot.line("efficiency", curve(|it| it.efficiency.max(0.0))).save(&folder.join("pull.svg"))?;

    let mut checks = Checks::default();
    for (slip, Drive { pull, lift, efficiency }) in slips.iter().zip(&drives) {
        let claim = format!(
            "slip {slip}: it pulls {pull:.3} of its weight, and the sand carries {lift:.3}"
        );
        // No wheel gets more work from its pull than its slip leaves.
        checks.check((lift - 1.0).abs() < 0.05 && *efficiency < 1.0 - slip, claim);
    }
    let [first, last] = [drives[0].pull, drives[drives.len() - 1].pull];
    checks
        .check(last > first.max(0.0), format!("slip raises the pull from {first:.3} to {last:.3}"));
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
