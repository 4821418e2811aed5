//! A steel ball falls into a bed of 25,000 grains: the benchmark of Dosta et al. (2024).

mod support;

use std::f64::consts::PI;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use grainfall::geometry::{Aabb, Region};
use grainfall::io::{self, TableOptions};
use grainfall::law::normal::Hertz;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::wall::shape::{Cuboid, MeshShape, Side};
use grainfall::{Material, MaterialId, Property, Sphere, Wall, World};
use support::{Outcome, plot::Plot};

const GRAVITY: f64 = 9.81;
const GRAINS: usize = 25_000;
const START_HEIGHT: f64 = 0.06;
const START_SPEED: f64 = 5.0;
/// The inside of the benchmark's box.
const LOW: [f64; 3] = [-0.049, -0.03, -0.0902431];
const HIGH: [f64; 3] = [0.049, 0.03, 0.107757];
/// The time in s, and the ball's displacement in m in LIGGGHTS and in MUSEN.
const PEERS: [[f64; 3]; 3] =
    [[0.01, -0.0507, -0.0505], [0.02, -0.1022, -0.1020], [0.03, -0.1384, -0.1380]];

/// Drops a ball into the benchmark's bed, or without files into a generated one.
#[derive(Parser)]
struct Options {
    /// The benchmark's table of particles. Its first 25,000 rows are the bed.
    #[arg(requires = "walls")]
    particles: Option<PathBuf>,
    /// The benchmark's table of triangles, or another mesh in m.
    walls: Option<PathBuf>,
    /// Generates a bed of grains three times the size.
    #[arg(long, conflicts_with = "particles")]
    quick: bool,
}

/// An empty world, and the materials of the grains and of the ball and the box.
fn empty_world(time_step: f64) -> Outcome<(World, MaterialId, MaterialId)> {
    let mut world = World::builder()
        .normal(Hertz::with_damping_ratio(0.0))
        .gravity([0.0, 0.0, -GRAVITY])
        .time_step(time_step)
        .build()?;
    let solid = |name, density, modulus| {
        Material::new(name).density(density).young_modulus(modulus).poisson_ratio(0.2)
    };
    let grain = world.add_material(solid("grain", 2500.0, 1e9))?;
    let steel = world.add_material(solid("steel", 7200.0, 210e9))?;
    for (a, b, restitution, friction) in
        [(grain, grain, 0.5, 0.3), (grain, steel, 0.4, 0.2), (steel, steel, 0.6, 0.5)]
    {
        // What the other codes mean by a restitution.
        let log = f64::ln(restitution);
        let ratio = -f64::sqrt(5.0 / 6.0) * log / log.hypot(PI);
        world.set_pair(a, b, Property::DAMPING_RATIO, ratio)?;
        world.set_pair(a, b, Property::TANGENTIAL_DAMPING_RATIO, ratio)?;
        world.set_pair(a, b, Property::FRICTION, friction)?;
    }
    Ok((world, grain, steel))
}

fn run(options: &Options) -> Outcome {
    let (mut world, grain, steel) = empty_world(if options.quick { 1.5e-6 } else { 5e-7 })?;
    if let (Some(particles), Some(walls)) = (&options.particles, &options.walls) {
        // The row after the bed is the ball, in another layout.
        let bed = io::load_particles(particles, &TableOptions::new().max_rows(GRAINS))?;
        world
            .insert_all(bed.iter().map(|it| Sphere::new(it.radius, grain).position(it.position)))?;
        world.add_wall(Wall::new(MeshShape::new(io::load_mesh(walls, 1.0)?)?).material(steel))?;
    } else {
        // This bed is loose, and sinks together while the ball falls.
        let (diameter, count, top) =
            if options.quick { (0.006, GRAINS / 27, -0.055) } else { (0.002, GRAINS, -0.059) };
        world.add_wall(Wall::new(Cuboid::new(LOW, HIGH, Side::Inside)?).material(steel))?;
        let bed = Region::cuboid(LOW, [HIGH[0], HIGH[1], top])?;
        world.fill(&Packing::dense(bed, Sizes::fixed(diameter)?, grain, Amount::Count(count)))?;
    }
    let ball = Sphere::new(0.01, steel).position([0.0, 0.0, START_HEIGHT]);
    let ball = world.insert(ball.velocity([0.0, 0.0, -START_SPEED]))?;

    let (mut checks, mut path) = (support::Checks::default(), vec![[0.0, 0.0]]);
    let free_fall = |time: f64| -START_SPEED * time - 0.5 * GRAVITY * time * time;
    for [time, liggghts, musen] in PEERS {
        support::watch(&mut world, 0.01, 0.0002, |world| {
            path.push([world.time(), world.particle(ball)?.position().z - START_HEIGHT]);
            Ok(false)
        })?;
        let ours = path[path.len() - 1][1];
        println!(
            "{time} s: {ours:.4} m (LIGGGHTS {liggghts:.4}, MUSEN {musen:.4}, free fall {:.4})",
            free_fall(time)
        );
        if options.particles.is_some() {
            let error = (ours / liggghts - 1.0).abs().max((ours / musen - 1.0).abs());
            checks.check(error < 0.03, format!("{:.2}% from the farther code", 100.0 * error));
        }
    }
    let [time, liggghts, musen] = PEERS[2];
    let [ours, liggghts, musen] =
        [path[path.len() - 1][1], liggghts, musen].map(|fall| 1e3 * (fall - free_fall(time)));
    println!("the bed held it back by {ours:.1} mm (LIGGGHTS {liggghts:.1}, MUSEN {musen:.1})");
    let speed = world.particle(ball)?.velocity().norm();
    checks.check(speed < 0.5 * START_SPEED, format!("the bed slows the ball to {speed:.2} m/s"));
    let inside = Aabb::new(LOW, HIGH);
    let lost = world.particles().filter(|grain| !inside.contains(grain.position())).count();
    checks.check(lost == 0, format!("{lost} grains left the box"));

    let folder = support::output_folder("ball_impact")?;
    Picture::of(&world)
        .only(|it| it.position().y > 0.0 || it.id() == ball)
        .size(600, 400)
        .look_from([0.0, -1.0, 0.0])
        .region(Aabb::new(LOW, [HIGH[0], HIGH[1], -0.03]))
        .color_by("speed (m/s)", |grain| grain.velocity().norm())
        .save_png(folder.join("crater.png"))?;
    Plot::new("The ball", "time (s)", "displacement (m)")
        .line("ours", path)
        .points("LIGGGHTS", PEERS.map(|[time, liggghts, _]| [time, liggghts]))
        .points("MUSEN", PEERS.map(|[time, _, musen]| [time, musen]))
        .save(&folder.join("displacement.svg"))?;
    support::print_warnings(&world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
