//! An integrator of fourth order, written against the public trait, and a measurement of its order.

mod support;

use std::f64::consts::PI;
use std::process::ExitCode;

use grainfall::integrator::{Integrator, System, VelocityVerlet};
use grainfall::law::normal::Linear;
use grainfall::wall::shape::Plane;
use grainfall::{Float, Material, Result, Sphere, Wall, World};
use support::{Checks, Outcome};

/// Yoshida's scheme: three steps of velocity Verlet, the second backwards in time. It suits smooth,
/// conservative forces; a contact that opens, slides or is damped takes its advantage away.
#[derive(Clone)]
struct Yoshida;

impl<F: Float> Integrator<F> for Yoshida {
    fn step(&mut self, system: &mut System<F>, time_step: f64) -> Result<()> {
        let outer = time_step / (2.0 - 2.0_f64.cbrt());
        for (duration, last) in [(outer, false), (time_step - 2.0 * outer, false), (outer, true)] {
            system.kick(0.5 * duration)?;
            system.drift(duration)?;
            // Contact history must advance only to the end of the step.
            if last {
                system.commit_forces()?
            } else {
                system.try_forces()?
            }
            system.kick(0.5 * duration)?;
        }
        Ok(())
    }
}

/// The error in height, over the amplitude, of a ball that bobs on a linear spring for 1¼ periods.
fn error(integrator: impl Integrator<f64> + Clone, steps: u64) -> Result<f64> {
    let (radius, density, stiffness, gravity) = (0.01, 2500.0, 1e3, 9.81);
    let mass = density * 4.0 / 3.0 * PI * f64::powi(radius, 3);
    let (sag, period) = (mass * gravity / stiffness, 2.0 * PI * (mass / stiffness).sqrt());
    let mut world = World::builder()
        .normal(Linear::elastic(stiffness))
        .tangential(())
        .gravity([0.0, 0.0, -gravity])
        .integrator(integrator)
        .time_step(1.25 * period / steps as f64)
        .build()?;
    let material = world.add_material(Material::new("glass").density(density))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let id =
        world.insert(Sphere::new(radius, material).position([0.0, 0.0, radius - 1.5 * sag]))?;
    world.run_steps(steps)?;
    support::print_warnings(&world);
    Ok((world.particle(id)?.position().z - (radius - sag)).abs() / (0.5 * sag))
}

fn main() -> ExitCode {
    support::exit(run())
}

fn run() -> Outcome {
    println!("steps    Verlet   Yoshida");
    let mut rows = Vec::new();
    for steps in [25, 50, 100, 200] {
        let row = [error(VelocityVerlet::new(), steps)?, error(Yoshida, steps)?];
        println!("{steps:5} {:9.2e} {:9.2e}", row[0], row[1]);
        rows.push(row);
    }
    let mut checks = Checks::default();
    for (column, name, expected) in [(0, "velocity Verlet", 2.0), (1, "Yoshida's scheme", 4.0)] {
        let order = (rows[2][column] / rows[3][column]).log2();
        checks.check((order - expected).abs() < 0.05, format_args!("{name} has order {order:.2}"));
    }
    checks.finish()
}
