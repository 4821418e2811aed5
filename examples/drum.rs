//! Two colours of grain mix in a rotating drum that is a mesh of triangles.

mod support;

use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::process::ExitCode;

use clap::Parser;
use grainfall::geometry::{Region, TriMesh};
use grainfall::measure::Grid;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::wall::Motion;
use grainfall::wall::shape::MeshShape;
use grainfall::{Material, Particle, Vector3, Wall, World};
use support::{Outcome, plot::Plot};

const GRAVITY: f64 = 9.81;
const RADIUS: f64 = 0.1;
const LENGTH: f64 = 0.05;
const FACETS: u32 = 24;
/// The time of one turn, in s.
const PERIOD: f64 = 2.0;
const TURNS: u32 = 8;

/// Follows Lacey's mixing index in a rotating drum.
#[derive(Parser)]
struct Options {
    /// Uses grains of twice the size.
    #[arg(long)]
    quick: bool,
}

/// A closed prism about the y axis. `grainfall::io::load_mesh` would read one from a drawing.
fn drum_mesh() -> grainfall::Result<TriMesh> {
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    let [front_hub, back_hub] = [2 * FACETS, 2 * FACETS + 1];
    for facet in 0..FACETS {
        let (sin, cos) = (TAU * f64::from(facet) / f64::from(FACETS)).sin_cos();
        vertices.extend([0.0, LENGTH].map(|y| Vector3::new(RADIUS * cos, y, RADIUS * sin)));
        let [a, b] = [2 * facet, 2 * ((facet + 1) % FACETS)];
        faces.extend([
            [a, b, a + 1],
            [b, b + 1, a + 1],
            [a, b, front_hub],
            [a + 1, b + 1, back_hub],
        ]);
    }
    vertices.extend([Vector3::zeros(), Vector3::y() * LENGTH]);
    TriMesh::new(vertices, faces)
}

fn run(options: &Options) -> Outcome {
    let (diameter, count, cells) = if options.quick { (0.012, 300, 6) } else { (0.006, 2400, 10) };
    let mut world = World::builder().gravity([0.0, 0.0, -GRAVITY]).build()?;
    let bead = Material::new("bead").density(2500.0).young_modulus(5e6).poisson_ratio(0.3);
    let bead = world.add_material(bead.friction(0.5).restitution(0.5))?;
    let drum = world.add_wall(Wall::new(MeshShape::new(drum_mesh()?)?))?;
    let inside = Region::cylinder([0.0; 3], [0.0, LENGTH, 0.0], RADIUS)?;
    let sizes = Sizes::uniform(0.9 * diameter, 1.1 * diameter)?;
    world.fill(&Packing::random(inside.clone(), sizes, bead, Amount::Count(count)))?;
    world.set_time_step(0.3 * world.critical_time_step()?)?;
    world.run_for(0.6)?;

    let left = world.particles().filter(|grain| grain.position().x < 0.0);
    let left: BTreeSet<_> = left.map(|grain| grain.id()).collect();
    let is_marked = |grain: Particle<f64>| left.contains(&grain.id());
    let grid = Grid::new([-RADIUS, 0.0, -RADIUS], [RADIUS, LENGTH, RADIUS], [cells, 1, cells]);
    let mut indices = vec![[0.0, world.mixing_index(&grid, is_marked)?]];

    world.wall_mut(drum)?.set_motion(Motion::rotation([0.0; 3], [0.0, TAU / PERIOD, 0.0]))?;
    let folder = support::output_folder("drum")?;
    let (start, mut torque, mut moment) = (world.time(), 0.0, 0.0);
    for turn in 1..=TURNS {
        support::watch(&mut world, PERIOD, PERIOD / 100.0, |world| {
            indices.push([(world.time() - start) / PERIOD, world.mixing_index(&grid, is_marked)?]);
            // Once the flow is steady, the drum carries the moment of the grains' weight.
            if turn > 1 {
                let lever = |grain: Particle<f64>| grain.mass() * grain.position().x;
                moment += GRAVITY * world.particles().map(lever).sum::<f64>();
                torque += world.wall(drum)?.torque().y;
            }
            Ok(false)
        })?;
        println!("turn {turn}: index {:.2}", indices[indices.len() - 1][1]);
        Picture::of(&world)
            .size(400, 400)
            .look_from([0.0, -1.0, 0.0])
            .color_by("began on the left", |grain| f64::from(is_marked(grain)))
            .caption(format!("turn {turn}"))
            .save_png(folder.join(format!("turn-{turn}.png")))?;
    }

    let mut checks = support::Checks::default();
    let (first, last) = (indices[0][1], indices[indices.len() - 1][1]);
    checks.check(first < 0.25, format!("the index starts at {first:.2}; 0 is segregated"));
    checks.check(last > 0.9, format!("it ends at {last:.2}; 1 is a random mixture"));
    let ratio = torque / moment;
    let claim = format!("the mean torque on the drum is {ratio:.3} of the moment of the weight");
    checks.check((ratio - 1.0).abs() < 0.03, claim);
    let kept = world.particles().filter(|grain| inside.contains(grain.position())).count();
    checks.check(kept == count, format!("{kept} of {count} grains are in the drum"));
    Plot::new("Mixing in a drum", "turns", "Lacey's index")
        .line("ours", indices.into_iter().step_by(5))
        .line("random mixture", [[0.0, 1.0], [f64::from(TURNS), 1.0]])
        .save(&folder.join("index.svg"))?;
    support::print_warnings(&world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
