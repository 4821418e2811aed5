//! A screw turns in a level tube that is a quarter full. Each turn moves the grains by a pitch, and
//! the flight wears most at its rim.

mod support;

use std::f64::consts::TAU;
use std::process::ExitCode;

use clap::Parser;
use grainfall::geometry::TriMesh;
use grainfall::prelude::*;
use grainfall::render::Picture;
use grainfall::wall::shape::MeshShape;
use grainfall::wear::Archard;
use support::{Checks, Outcome};

/// The radii of the shaft, the flight and the tube, in m.
const SHAFT: f64 = 0.008;
const FLIGHT: f64 = 0.029;
const TUBE: f64 = 0.03;
const PITCH: f64 = 0.05;
const TURNS_PER_SECOND: f64 = 2.0;
/// The flight's cells across it, and around a turn.
const RINGS: u32 = 4;
const SECTORS: u32 = 32;

/// Measures the throughput and the wear of a screw conveyor.
#[derive(Parser)]
struct Options {
    /// Uses coarser grains, and fewer turns.
    #[arg(long)]
    quick: bool,
}

/// A right-handed helicoid along x. Its triangles go ring by ring within each sector.
fn flight(pitches: u32) -> grainfall::Result<MeshShape> {
    let (row, sectors) = (RINGS + 1, pitches * SECTORS);
    let vertex = |k: u32| {
        let radius = SHAFT + (FLIGHT - SHAFT) * f64::from(k % row) / f64::from(RINGS);
        let turns = f64::from(k / row) / f64::from(SECTORS);
        Vector3::new(PITCH * turns, radius * (TAU * turns).cos(), radius * (TAU * turns).sin())
    };
    let corners = (0..row * sectors).filter(|k| k % row < RINGS);
    let faces = corners.flat_map(|k| [[k, k + 1, k + row], [k + 1, k + row + 1, k + row]]);
    MeshShape::new(TriMesh::new((0..row * (sectors + 1)).map(vertex).collect(), faces.collect())?)
}

fn run(options: &Options) -> Outcome {
    let (size, pitches, turns) = if options.quick { (0.006, 2, 2.0) } else { (0.003, 3, 6.0) };
    let end = Vector3::x() * (PITCH * f64::from(pitches));
    let mut world =
        World::builder().gravity([0.0, 0.0, -9.81]).periodic(Axis::X, 0.0, end.x).build()?;
    let grit = Material::new("grit").density(2500.0).young_modulus(2e6).poisson_ratio(0.3);
    let grit = world.add_material(grit.friction(0.3).restitution(0.3))?;
    world.add_wall(Wall::new(Cylinder::infinite([0.0; 3], end, TUBE, Side::Inside)?))?;
    let shaft =
        world.add_wall(Wall::new(Cylinder::infinite([0.0; 3], end, SHAFT, Side::Outside)?))?;
    let screw = world.add_wall(Wall::new(flight(pitches)?))?;
    let (tube, sizes) =
        (Region::cylinder([0.0; 3], end, TUBE)?, Sizes::uniform(0.9 * size, 1.1 * size)?);
    let mass = world.fill(&Packing::random(tube, sizes, grit, Amount::SolidFraction(0.14)))?.mass();
    for wall in [shaft, screw] {
        let turning = Motion::rotation([0.0; 3], [-TAU * TURNS_PER_SECOND, 0.0, 0.0]);
        world.wall_mut(wall)?.set_motion(turning)?;
    }
    world.run_for(1.0 / TURNS_PER_SECOND)?;
    world.set_wear(screw, Archard::new(1e-3, 1e9))?;
    let mut rates = Vec::new();
    support::watch(&mut world, turns / TURNS_PER_SECOND, 0.002, |world| {
        rates.push(world.momentum().x / end.x);
        Ok(false)
    })?;

    let folder = support::output_folder("screw_conveyor")?;
    let picture = || Picture::of(&world).size(900, 500);
    picture().save_png(folder.join("conveyor.png"))?;
    picture().only(|_| false).color_wall_by_wear(screw).save_png(folder.join("wear.png"))?;
    let half = picture().cut_away([0.0; 3], [0.0, -1.0, 0.0]);
    half.color_wall_by_pressure(screw).save_png(folder.join("pressure.png"))?;
    println!("wrote {}", folder.display());

    let (mut checks, (rate, _)) =
        (Checks::default(), support::mean_and_deviation(rates.into_iter()));
    // A bed that lies below the shaft is pushed along as a plug. What spills over it falls behind.
    let plug = mass / end.x * PITCH * TURNS_PER_SECOND;
    let claim = format!("it conveys {rate:.4} kg/s, against {plug:.4} for a pitch in each turn");
    checks.check((rate / plug - 1.0).abs() < 0.05, claim);
    let depths = world.wear_depths(screw)?;
    let of_ring = |ring: usize| {
        let cells = depths.chunks(2).skip(ring).step_by(RINGS as usize);
        support::mean_and_deviation(cells.flatten().copied()).0
    };
    let [root, rim] = [0, RINGS as usize - 1].map(of_ring);
    checks.check(
        rim > 2.0 * root,
        format!("the flight wears {rim:.2e} m at its rim, and {root:.2e} m at its root"),
    );
    support::print_warnings(&world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
