//! A jet of sticky grains sweeps up a wall, through air: example 4.8 of Campello (2016).
//!
//! The printed adhesion, `1000 ε^1.5` N, exceeds Hertz's `57 ε^1.5` N at every strain `ε`, so the
//! grains would fall into each other. The two constants below replace it.

mod support;

use std::collections::BTreeSet;
use std::process::ExitCode;

use clap::Parser;
use grainfall::force::Drag;
use grainfall::geometry::Region;
use grainfall::law::adhesion::StrainAdhesion;
use grainfall::law::normal::Hertz;
use grainfall::law::rolling::ConstantTorque;
use grainfall::law::tangential::Mindlin;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::wall::shape::Plane;
use grainfall::{Counterpart, Material, MaterialId, ParticleId, Property, Wall, World};
use support::Outcome;

/// In N. A pull of this times `ε` balances Hertz's force at a strain of 10%.
const ADHESION: f64 = 18.0;
/// Between the strains of one grain that hits the wall at 1 m/s and at 5 m/s, about 2% and 8%.
const CRITICAL_STRAIN: f64 = 0.03;
const RADIUS: f64 = 0.002;

/// The speed toward the wall in m/s, and Table 6: thickness, its deviation, and length, in cm.
const CASES: [(f64, Option<[f64; 3]>); 4] = [
    (1.0, None),
    (5.0, Some([0.9, 0.42, 34.0])),
    (10.0, Some([1.4, 0.61, 18.0])),
    (20.0, Some([1.6, 0.72, 13.0])),
];

/// Sprays a wall at four speeds, and measures the coat.
#[derive(Parser)]
struct Options {
    /// Sprays a jet a fifth as long.
    #[arg(long)]
    quick: bool,
}

fn spray(speed: f64, quick: bool) -> Outcome<World> {
    let (count, length, settling) = if quick { (300, 0.03, 0.03) } else { (1500, 0.15, 0.2) };
    let mut world = World::builder()
        .normal(Hertz::with_damping_ratio(0.8))
        .tangential(Mindlin::new().damping_ratio(0.1))
        .rolling(ConstantTorque::new())
        .adhesion(StrainAdhesion::new(ADHESION, 1.0).critical_strain(CRITICAL_STRAIN))
        .gravity([0.0, -9.81, 0.0])
        .time_step(1e-5)
        .build()?;
    let paint = Material::new("paint").density(1000.0).young_modulus(1e7).poisson_ratio(0.25);
    let paint = world.add_material(paint.friction(0.05).rolling_friction(0.1))?;
    world.set_pair(paint, MaterialId::RIGID, Property::FRICTION, 0.4)?;
    world.set_pair(paint, MaterialId::RIGID, Property::ROLLING_FRICTION, 0.25)?;
    world.add_wall(Wall::new(Plane::new([0.0; 3], [-1.0, 0.0, 0.0])?))?;
    world.add_force(Drag::reynolds(1.2, 1.8e-5))?;

    // Campello's prism, 2.5 cm wide, holds the centres.
    let (half, tail) = (0.0125 + RADIUS, length + 3.0 * RADIUS);
    let prism = Region::cuboid([-tail, -half, -half], [-RADIUS, half, half])?;
    let sizes = Sizes::gaussian(2.0 * RADIUS, 0.0004, 0.0028, 0.0052)?;
    let jet = Packing::dense(prism, sizes, paint, Amount::Count(count));
    world.fill(&jet.velocity([speed, 5.0, 0.0]))?;
    support::watch(&mut world, tail / speed + settling, 0.002, |_| Ok(false))?;
    support::print_warnings(&world);
    Ok(world)
}

/// The grains that a chain of contacts joins to the wall.
fn coat(world: &World) -> BTreeSet<ParticleId> {
    let links: Vec<_> = world.contacts().iter().map(|it| (it.first(), it.second())).collect();
    let mut coat = BTreeSet::new();
    loop {
        let before = coat.len();
        for &(grain, other) in &links {
            match other {
                Counterpart::Particle(other) => {
                    if coat.contains(&grain) || coat.contains(&other) {
                        coat.extend([grain, other]);
                    }
                }
                _ => coat.extend([grain]),
            }
        }
        if coat.len() == before {
            return coat;
        }
    }
}

fn run(options: &Options) -> Outcome {
    let folder = support::output_folder("spray")?;
    let (mut checks, mut lengths) = (support::Checks::default(), Vec::new());
    let describe = |[thickness, deviation, length]: [f64; 3]| {
        format!("{thickness:.2} ({deviation:.2}) cm thick, {length:.0} cm long")
    };
    for (speed, published) in CASES {
        let world = spray(speed, options.quick)?;
        let coat = coat(&world);
        let centres = world.particles().filter(|grain| coat.contains(&grain.id()));
        let centres = centres.map(|grain| 100.0 * grain.position());
        let (thickness, deviation) = support::mean_and_deviation(centres.clone().map(|at| -at.x));
        let top = centres.clone().map(|at| at.y).fold(f64::MIN, f64::max);
        let length = top - centres.map(|at| at.y).fold(f64::MAX, f64::min);
        let share = 100.0 * coat.len() as f64 / world.particle_count() as f64;
        let ours = (!coat.is_empty()).then_some([thickness, deviation, length]);
        println!(
            "{speed:2} m/s  ours: {}, {share:.0}% stick",
            ours.map_or("none".into(), describe)
        );
        println!("    Campello: {}", published.map_or("none".into(), describe));
        checks.check(
            (share > 50.0) == published.is_some(),
            "most grains stick or leave, as Campello's do",
        );
        if published.is_some() && !coat.is_empty() {
            lengths.push(length);
            Picture::of(&world)
                .only(|grain| coat.contains(&grain.id()))
                .size(320, 480)
                .look_from([-1.0, 0.0, 1.0])
                .caption(format!("{speed} m/s"))
                .save_png(folder.join(format!("coat-{speed}.png")))?;
        }
    }
    if !options.quick {
        checks.check(lengths.is_sorted_by(|a, b| a > b), "a faster jet leaves a shorter coat");
    }
    println!("pictures are in {}", folder.display());
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
