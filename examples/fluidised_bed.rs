//! Air rises through a bed of beads, with a column solver that is part of this program. The pressure
//! drop follows Ergun's equation until it carries the bed, and then stays at the bed's weight.

mod support;

use std::f64::consts::PI;
use std::process::ExitCode;

use clap::Parser;
use grainfall::fluid::{DragLaw, Fluid};
use grainfall::measure::Grid;
use grainfall::prelude::*;
use grainfall::render::Picture;
use support::{Checks, Outcome, plot::Plot};

const GRAVITY: f64 = 9.81;
const DIAMETER: f64 = 1.2e-3;
const BEAD_DENSITY: f64 = 1000.0;
const AIR_DENSITY: f64 = 1.2;
const VISCOSITY: f64 = 1.8e-5;
const CELL: f64 = 3.0 * DIAMETER;
const CELLS: usize = 40;
const STEPS_PER_EXCHANGE: u64 = 10;

/// Plots the pressure drop of a bed against the air's speed.
#[derive(Parser)]
struct Options {
    /// Uses a narrower column and fewer speeds.
    #[arg(long)]
    quick: bool,
}

/// The air's flow along one axis. Continuity gives its velocity, and its momentum the pressure.
struct Column {
    world: World,
    area: f64,
}

impl Column {
    fn new(width: f64) -> Outcome<Self> {
        let builder = World::builder().gravity([0.0, 0.0, -GRAVITY]);
        let mut world =
            builder.periodic(Axis::X, 0.0, width).periodic(Axis::Y, 0.0, width).build()?;
        let beads =
            Material::new("beads").density(BEAD_DENSITY).young_modulus(2e5).poisson_ratio(0.3);
        let beads = world.add_material(beads.friction(0.1).restitution(0.9))?;
        world.add_wall(Wall::new(Plane::floor()))?;
        let bed = Region::cuboid([0.0; 3], [width, width, 30.0 * DIAMETER])?;
        world.fill(&Packing::dense(
            bed,
            Sizes::fixed(DIAMETER)?,
            beads,
            Amount::SolidFraction(0.59),
        ))?;
        let grid = Grid::new([0.0; 3], [width, width, CELL * CELLS as f64], [1, 1, CELLS]);
        world.set_fluid(Fluid::new(AIR_DENSITY, VISCOSITY, grid).drag(DragLaw::Gidaspow))?;
        Ok(Self { world, area: width * width })
    }

    /// Blows at the `superficial` speed, and returns the mean pressure drop beyond still air's, in Pa.
    fn blow(&mut self, superficial: f64, duration: f64) -> Outcome<f64> {
        let (start, mut integral) = (self.world.time(), 0.0);
        while self.world.time() < start + duration {
            self.world.run_steps(STEPS_PER_EXCHANGE)?;
            let exchange = self.world.take_fluid_exchange()?;
            let (mut velocities, mut gradients) = (Vec::new(), Vec::new());
            for cell in 0..CELLS {
                let (void, beads) =
                    (exchange.void_fractions[cell], exchange.grain_velocities[cell].z);
                // The same volume of air and beads passes every height. The air's inertia is neglected.
                velocities.push(Vector3::z() * ((superficial - (1.0 - void) * beads) / void));
                let drag = exchange.drag_impulses[cell].z / (exchange.duration * self.area * CELL);
                gradients.push(Vector3::z() * (drag / void - AIR_DENSITY * GRAVITY));
                integral -= drag / void * CELL * exchange.duration;
            }
            self.world.set_fluid_flow(&velocities, &gradients)?;
        }
        Ok(integral / (self.world.time() - start))
    }

    fn heights(&self) -> Vec<f64> {
        self.world.particles().map(|bead| bead.position().z).collect()
    }

    /// Ergun's pressure drop for a uniform bed, as tall as twice the beads' mean height.
    fn ergun(&self, superficial: f64) -> f64 {
        let count = self.world.particle_count() as f64;
        let height = 2.0 * self.heights().iter().sum::<f64>() / count;
        let solid = count * PI / 6.0 * DIAMETER.powi(3) / (self.area * height);
        let resistance = 150.0 * VISCOSITY * solid / DIAMETER + 1.75 * AIR_DENSITY * superficial;
        height * resistance * solid * superficial / (DIAMETER * (1.0 - solid).powi(3))
    }
}

fn run(options: &Options) -> Outcome {
    let (width, speeds): (f64, &[f64]) = match options.quick {
        true => (5.0, &[0.1, 0.25, 0.5]),
        false => (12.0, &[0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7]),
    };
    let (mut column, folder) =
        (Column::new(width * DIAMETER)?, support::output_folder("fluidised_bed")?);
    let weight =
        column.world.total_mass() * (1.0 - AIR_DENSITY / BEAD_DENSITY) * GRAVITY / column.area;
    column.blow(0.0, 0.15)?;
    let mut ergun: Vec<_> = speeds.iter().map(|&speed| column.ergun(speed)).collect();
    let (bar, mut drops) = (support::progress(speeds.len() as u64)?, Vec::new());
    let mut is_fluidised = Vec::new();
    for (&speed, fixed) in speeds.iter().zip(&mut ergun) {
        let duration = if *fixed < weight { 0.03 } else { 0.6 };
        column.blow(speed, 0.5 * duration)?;
        let before = column.heights();
        drops.push(column.blow(speed, duration)?);
        // Near the onset, a bed may swell instead of lifting. It is fluidised if its beads change places.
        let moves = column.heights().into_iter().zip(&before).map(|(now, then)| (now - then).abs());
        let has_mixed = moves.sum::<f64>() / before.len() as f64 > 0.5 * DIAMETER;
        is_fluidised.push(has_mixed);
        if !has_mixed {
            // These soft beads swell as the air takes their weight off them.
            *fixed = column.ergun(speed);
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    let picture = Picture::of(&column.world).size(400, 600);
    picture
        .color_by("upward speed (m/s)", |bead| bead.velocity().z)
        .save_png(folder.join("bed.png"))?;
    let points =
        |values: &[f64]| speeds.iter().zip(values).map(|(&x, &y)| [x, y]).collect::<Vec<_>>();
    Plot::new("Pressure drop of a bed", "superficial speed (m/s)", "pressure drop (Pa)")
        .points("ours", points(&drops))
        .line("Ergun", points(&ergun).into_iter().filter(|point| point[1] < 1.3 * weight))
        .line("buoyant weight", points(&vec![weight; speeds.len()]))
        .save(&folder.join("pressure_drop.svg"))?;

    let mut checks = Checks::default();
    let ends = [is_fluidised[0], is_fluidised[speeds.len() - 1]];
    checks.check(ends == [false, true], "the bed rests in slow air, and moves in fast air");
    for (k, (speed, drop)) in speeds.iter().zip(drops).enumerate() {
        let (name, expected, tolerance) = match is_fluidised[k] {
            false => ("Ergun's", ergun[k], 0.1),
            true => ("the bed's weight,", weight, 0.03),
        };
        let claim =
            format!("at {speed} m/s the drop is {drop:.1} Pa, against {name} {expected:.1}");
        checks.check((drop / expected - 1.0).abs() < tolerance, claim);
    }
    support::print_warnings(&column.world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
