//! A tilted cylinder strikes a wall without friction. It prints the spin and the upward speed after
//! the first contact, and holds them to the balance of impulse.

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::clump::Clump;
use grainfall::convex::Convex;
use grainfall::prelude::*;
use support::{Checks, Outcome};

const SPEED: f64 = 1.0;
/// The balance is that of rigid bodies, so the tablet is far stiffer than a real one.
const MODULUS: f64 = 1e12;
const MOST_STEPS: usize = 1_000_000;

/// Drops a flat tablet on its rim at 1 m/s.
#[derive(Parser)]
struct Options {
    /// In m.
    #[arg(long, default_value_t = 0.008)]
    diameter: f64,
    /// In m.
    #[arg(long, default_value_t = 0.0053)]
    length: f64,
    /// Between the flat face and the wall, from 1 to 89 degrees.
    #[arg(long, default_value_t = 30.0)]
    angle: f64,
    /// Of the contact point: above 0, and at most 1.
    #[arg(long, default_value_t = 0.85)]
    restitution: f64,
}

fn run(options: &Options) -> Outcome {
    if !(1.0..=89.0).contains(&options.angle) {
        return Err("the angle must be from 1 to 89 degrees".into());
    }
    let (radius, half, angle) =
        (0.5 * options.diameter, 0.5 * options.length, options.angle.to_radians());
    let shape = Convex::cylinder(radius, options.length)?.rounded(1e-3 * radius.min(half))?;
    let mut world = World::<f64>::builder().build()?;
    let material =
        Material::new("tablet").density(1245.0).young_modulus(MODULUS).poisson_ratio(0.3);
    let material = world.add_material(material.friction(0.0).restitution(options.restitution))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let tablet = Clump::new(&shape.into(), material)
        .orientation(UnitQuaternion::from_scaled_axis(Vector3::y() * angle))
        .position([0.0, 0.0, radius * angle.sin() + half * angle.cos()])
        .velocity([0.0, 0.0, -SPEED]);
    let tablet = world.insert_clump(tablet)?;
    for touching in [true, false] {
        let mut steps = 0;
        while world.contacts().is_empty() == touching {
            world.step()?;
            steps += 1;
            if steps == MOST_STEPS {
                return Err("the tablet does not leave the wall".into());
            }
        }
    }
    let (spin, rebound) = (world.clump(tablet)?.spin().norm(), world.clump(tablet)?.velocity().z);
    println!("spin: {spin:.4}\nrebound: {rebound:.5}");

    // The impulse acts at `lever` from the centre. `gyration` is I / m.
    let (lever, gyration) =
        (radius * angle.cos() - half * angle.sin(), radius * radius / 4.0 + half * half / 3.0);
    let impulse =
        |lever: f64| (1.0 + options.restitution) * SPEED / (1.0 + lever * lever / gyration);
    let spin_at = |lever: f64| impulse(lever) * lever.abs() / gyration;
    let (expected, largest) = (spin_at(lever), spin_at(gyration.sqrt()));
    let mut checks = Checks::on_stderr();
    let claim = format!("the spin is {expected:.2} rad/s, within 2% of the largest");
    checks.check((spin - expected).abs() < 0.02 * largest, claim);
    let expected = impulse(lever) - SPEED;
    let claim = format!("the rebound is {expected:.4} m/s, within 2% of the impact's speed");
    checks.check((rebound - expected).abs() < 0.02 * SPEED, claim);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
