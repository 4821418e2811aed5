//! Biconvex tablets tumble in a baffled drum under a spray. The longer it turns, the more evenly
//! they are coated.

mod support;

use std::f64::consts::{PI, TAU};
use std::process::ExitCode;

use clap::Parser;
use grainfall::convex::Convex;
use grainfall::geometry::TriMesh;
use grainfall::prelude::*;
use grainfall::render::Picture;
use grainfall::wall::Motion;
use grainfall::wall::shape::{Cylinder, MeshShape, Side};
use grainfall::{Particle, ParticleId, Value};
use support::{Checks, Outcome, plot::Plot};

const GRAVITY: f64 = 9.81;
const BAFFLES: u32 = 4;
/// Of the sphere with a tablet's volume, in m.
const SIZE: f64 = 0.008;
/// The time for which a tablet has been sprayed, in s.
const COAT: Value<f64> = Value::new("coat", 0.0);
const LOOKS_PER_TURN: f64 = 60.0;

/// Follows the spread of the coat among tablets in a turning drum.
#[derive(Parser)]
struct Options {
    /// Uses a small drum, and fewer turns.
    #[arg(long)]
    quick: bool,
}

/// Blades along y that stand in from the drum's side, slanted one way and the other.
fn baffles(radius: f64, length: f64) -> grainfall::Result<MeshShape> {
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    for blade in 0..BAFFLES {
        let (middle, slant) =
            (TAU * f64::from(blade) / f64::from(BAFFLES), [0.2, -0.2][blade as usize % 2]);
        let ends = [(middle - slant, 0.0), (middle + slant, length)];
        let [front, back] =
            ends.map(|(angle, y)| Vector3::new(radius * angle.cos(), y, radius * angle.sin()));
        let outward = Vector3::new(middle.cos(), 0.0, middle.sin()) * radius;
        vertices.extend([
            front + outward * 0.03,
            back + outward * 0.03,
            back - outward * 0.22,
            front - outward * 0.22,
        ]);
        faces.extend([[0, 1, 2], [0, 2, 3]].map(|face| face.map(|corner| 4 * blade + corner)));
    }
    MeshShape::new(TriMesh::new(vertices, faces)?)
}

/// The tablets that lie uppermost in a strip under the nozzles.
fn sprayed(world: &World, length: f64) -> Vec<ParticleId> {
    let uppermost = |y: f64| {
        let is_under = |it: &Particle<f64>| {
            (it.position().xy() - Vector3::new(0.0, y, 0.0).xy()).amax() < SIZE
        };
        let under = world.particles().filter(is_under);
        Some(under.max_by(|a, b| a.position().z.total_cmp(&b.position().z))?.id())
    };
    let nozzles = (length / SIZE) as u32;
    (0..nozzles)
        .filter_map(|k| uppermost((f64::from(k) + 0.5) * length / f64::from(nozzles)))
        .collect()
}

fn run(options: &Options) -> Outcome {
    let (radius, length, count, turns) =
        if options.quick { (0.035, 0.025, 40, 3) } else { (0.06, 0.04, 250, 6) };
    // A Froude number of 0.1, at which the bed cascades.
    let period = 2.0 * PI / (0.1 * GRAVITY / radius).sqrt();
    let mut world = World::builder().gravity([0.0, 0.0, -GRAVITY]).build()?;
    let core = Material::new("tablet").density(1245.0).young_modulus(5e5);
    let core = world.add_material(core.poisson_ratio(0.3).friction(0.45).restitution(0.5))?;
    let side = Cylinder::capped([0.0; 3], [0.0, length, 0.0], radius, Side::Inside)?;
    let walls =
        [world.add_wall(Wall::new(side))?, world.add_wall(Wall::new(baffles(radius, length)?))?];
    let inside = Region::cylinder([0.0; 3], [0.0, length, 0.0], radius)?;
    let packing = Packing::random(inside.clone(), Sizes::fixed(SIZE)?, core, Amount::Count(count));
    world.fill(&packing.clumps(&[Convex::tablet(5.0, 2.0, 4.6)?.into()]))?;
    world.run_for(0.3)?;

    for wall in walls {
        world.wall_mut(wall)?.set_motion(Motion::rotation([0.0; 3], [0.0, TAU / period, 0.0]))?;
    }
    world.start_ledger();
    let (folder, bar) = (support::output_folder("tablet_coater")?, support::progress(turns)?);
    let mut spreads = Vec::new();
    for turn in 1..=turns {
        for _ in 0..LOOKS_PER_TURN as u32 {
            world.run_for(period / LOOKS_PER_TURN)?;
            for id in sprayed(&world, length) {
                world.set_value(id, COAT, world.value(id, COAT)? + period / LOOKS_PER_TURN)?;
            }
        }
        let coats = world.particles().map(|it| it.value(COAT)).collect::<Result<Vec<_>, _>>()?;
        let (mean, deviation) = support::mean_and_deviation(coats.into_iter());
        spreads.push([turn as f64, deviation / mean]);
        bar.inc(1);
    }
    bar.finish_and_clear();
    let picture = Picture::of(&world).look_from([0.35, -1.0, 0.3]).color_by_value(COAT);
    picture.save_png(folder.join("drum.png"))?;
    let plot = Plot::new("Evenness of the coat", "turns", "deviation over mean");
    plot.line("ours", spreads.iter().copied()).save(&folder.join("spread.svg"))?;

    let (mut checks, [first, last]) =
        (Checks::default(), [spreads[0][1], spreads[spreads.len() - 1][1]]);
    // Visits to the spray that were independent would make it fall as the root of the time.
    let power = (last / first).ln() / (turns as f64).ln();
    checks.check(
        power < -0.25,
        format!(
            "the spread falls from {first:.2} to {last:.2}, as the turns to the power {power:.2}"
        ),
    );
    let kept = world.clumps().filter(|tablet| inside.contains(tablet.position())).count();
    checks.check(kept == count, format!("{kept} of {count} tablets are in the drum"));
    let ledger = world.ledger().ok_or("the ledger was started")?;
    let error = (ledger.imbalance() / ledger.work.walls).abs();
    checks.check(
        error < 0.01,
        format!("the drum's work is accounted for within {:.2}%", 100.0 * error),
    );
    support::print_warnings(&world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
