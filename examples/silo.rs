//! A flat-bottomed silo drains through a round hole, against Beverloo's law
//! `W = C ρ √g (D - k d)^2.5`.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::flow::Outlet;
use grainfall::geometry::Region;
use grainfall::measure::FlowMeter;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::wall::shape::{Cylinder, Disc, Plane, Side};
use grainfall::{Material, Wall, World};
use support::{Outcome, fit_line, plot::Plot};

const GRAVITY: f64 = 9.81;
const DIAMETER: f64 = 0.005;
const BEVERLOO_C: f64 = 0.58;
const BEVERLOO_K: f64 = 1.4;
/// The time that the flow is given to become steady, in s.
const START_UP: f64 = 0.16;
const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

/// Measures a silo's discharge against the size of its orifice, and against its fill.
#[derive(Parser)]
struct Options {
    /// Drains a small silo through two orifices.
    #[arg(long)]
    quick: bool,
}

/// A settled bed in a barrel, with the floor taken away.
fn filled_silo(radius: f64, height: f64) -> Outcome<World> {
    let mut world = World::builder().gravity([0.0, 0.0, -GRAVITY]).time_step(8e-5).build()?;
    let bead = Material::new("bead").density(2500.0).young_modulus(5e6).poisson_ratio(0.3);
    let bead = world.add_material(bead.friction(0.5).restitution(0.5))?;
    world.add_wall(Wall::new(Cylinder::infinite([0.0; 3], DOWN, radius, Side::Inside)?))?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let barrel = Region::cylinder([0.0; 3], [0.0, 0.0, height], radius)?;
    let sizes = Sizes::uniform(0.9 * DIAMETER, 1.1 * DIAMETER)?;
    world.fill(&Packing::dense(barrel, sizes, bead, Amount::SolidFraction(0.55)))?;
    world.run_for(0.2)?;
    world.remove_wall(floor)?;
    Ok(world)
}

/// The time and the mass that has left, from the end of the start-up until a quarter remains.
fn drain(mut world: World, radius: f64, orifice: f64, duration: f64) -> Outcome<Vec<[f64; 2]>> {
    let (mass, start, mut curve) = (world.total_mass(), world.time(), Vec::new());
    world.add_wall(Wall::new(Disc::with_hole([0.0; 3], DOWN, 2.0 * radius, 0.5 * orifice)?))?;
    world.add_outlet(Outlet::beyond([0.0, 0.0, -3.0 * DIAMETER], DOWN))?;
    let meter = world.add_flow_meter(FlowMeter::plane([0.0; 3], DOWN))?;
    world.run_for(START_UP)?;
    support::watch(&mut world, duration, 0.01, |world| {
        let gone = world.flow_meter(meter)?.net_mass;
        curve.push([world.time() - start, gone]);
        Ok(gone > 0.75 * mass)
    })?;
    support::print_warnings(&world);
    Ok(curve)
}

fn run(options: &Options) -> Outcome {
    // In grain diameters.
    let (width, height, orifices): (f64, f64, &[f64]) = if options.quick {
        (13.0, 18.0, &[6.0, 7.0])
    } else {
        (25.0, 42.0, &[6.0, 8.0, 10.0, 12.0])
    };
    let (radius, height) = (0.5 * width * DIAMETER, height * DIAMETER);
    let silo = filled_silo(radius, height)?;
    let core = Region::cylinder([0.0, 0.0, 0.15 * height], [0.0, 0.0, 0.7 * height], 0.7 * radius)?;
    let (density, mass) = (silo.bulk(&core)?.density(), silo.total_mass());
    println!("{} grains, {mass:.2} kg, bulk density {density:.0} kg/m³", silo.particle_count());
    let scale = density * GRAVITY.sqrt() * DIAMETER.powf(2.5);
    let beverloo = |orifice: f64| BEVERLOO_C * scale * (orifice - BEVERLOO_K).powf(2.5);

    let (mut checks, mut rates) = (support::Checks::default(), Vec::new());
    let mut history = Plot::new("Discharge", "time (s)", "mass (kg)");
    for &orifice in orifices {
        // One run goes on until the silo is nearly empty.
        let is_long = orifice == 10.0;
        let duration = if options.quick { 0.3 } else { 0.7 };
        let curve =
            drain(silo.clone(), radius, orifice * DIAMETER, if is_long { 4.0 } else { duration })?;
        let (rate, expected) = (fit_line(&curve).0, beverloo(orifice));
        let claim =
            format!("D = {orifice} d: {rate:.4} kg/s, within 25% of Beverloo's {expected:.4}");
        checks.check((rate / expected - 1.0).abs() < 0.25, claim);
        if is_long {
            for part in curve.chunks(curve.len().div_ceil(4)) {
                let [from, to] = [0, part.len() - 1].map(|i| 100.0 * (1.0 - part[i][1] / mass));
                let now = fit_line(part).0;
                let claim =
                    format!("  {from:.0}% to {to:.0}% full: {now:.4} kg/s, within 5% of that");
                checks.check((now / rate - 1.0).abs() < 0.05, claim);
            }
        }
        rates.push([orifice, rate]);
        history = history.line(&format!("D = {orifice} d"), curve);
    }

    if !options.quick {
        let logs: Vec<_> = rates.iter().map(|[d, w]| [(d - BEVERLOO_K).ln(), w.ln()]).collect();
        let exponent = fit_line(&logs).0;
        let claim =
            format!("with k = {BEVERLOO_K}, the exponent {exponent:.2} is within 0.15 of 2.5");
        checks.check((exponent - 2.5).abs() <= 0.15, claim);
        let roots: Vec<_> = rates.iter().map(|&[d, w]| [d, (w / scale).powf(0.4)]).collect();
        let (slope, offset) = fit_line(&roots);
        println!(
            "with the exponent 2.5, C = {:.2} and k = {:.2}",
            slope.powf(2.5),
            -offset / slope
        );
    }
    let folder = support::output_folder("silo")?;
    history.save(&folder.join("discharge.svg"))?;
    Plot::new("Rate of discharge", "orifice (grain diameters)", "kg/s")
        .line("Beverloo", (20..=50).map(|i| f64::from(i) / 4.0).map(|d| [d, beverloo(d)]))
        .points("ours", rates)
        .save(&folder.join("rate.svg"))?;
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
