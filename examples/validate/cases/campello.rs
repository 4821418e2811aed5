//! The worked examples 4.2 to 4.4 of Campello (2016), with his parameters and his integrator.

use std::f64::consts::TAU;

use grainfall::integrator::Trapezoid;
use grainfall::wall::shape::Plane;
use grainfall::{Material, MaterialId, Result, Sphere, UnitQuaternion, Vector3, Wall, World};

use super::Tolerance::{Absolute, Relative};
use super::{Figure, Report, Standard, Step, density};

/// The step, and the rebound speed by velocity Verlet and by the trapezoid rule. Campello misprints
/// 1.001418 as 1.007418.
const TABLE_1: [(f64, [f64; 2]); 5] = [
    (5e-4, [1.011929, 1.006123]),
    (2.5e-4, [1.001418, 1.001939]),
    (1.25e-4, [1.000154, 1.000024]),
    (2.5e-5, [1.000006, 1.000006]),
    (2.5e-6, [1.0, 1.0]),
];
const RADIUS: f64 = 0.2;
const SCHEMES: [&str; 2] = ["Verlet", "trapezoid"];

/// The speed of an elastic sphere that struck a floor at 1 m/s. `fixed` is a step in s.
fn rebound_speed(scheme: &str, step: Step, fixed: f64) -> Result<f64> {
    let builder = World::<f64>::builder();
    let builder = if step == Step::Fine { builder.time_step(fixed) } else { builder };
    let builder = if scheme == "Verlet" { builder } else { builder.integrator(Trapezoid::new()) };
    let mut world = builder.build()?;
    let solid = Material::new("elastic").density(density(10.0, 0.1)).young_modulus(1e9);
    let material = world.add_material(solid.poisson_ratio(0.0).restitution(1.0).friction(0.0))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let sphere = Sphere::new(0.1, material).position([0.0, 0.0, 0.1]);
    let id = world.insert(sphere.velocity([0.0, 0.0, -1.0]))?;
    let gap = step.delay(world.time_step()?);
    world.particle_mut(id)?.set_position([0.0, 0.0, 0.1 + gap])?;
    world.run_for(5e-3)?;
    Ok(world.particle(id)?.velocity().z)
}

pub fn rebound(step: Step) -> Result<Report> {
    let (mut report, elastic) = (Report::default(), Standard("no loss", Relative(2e-3)));
    for scheme in SCHEMES {
        let speed = rebound_speed(scheme, step, 2.5e-6)?;
        report.rows.push(elastic.row(format!("rebound (m/s), {scheme}"), speed, 1.0));
    }
    for (column, scheme) in SCHEMES.into_iter().enumerate().filter(|_| step == Step::Fine) {
        for (fixed, speeds) in TABLE_1 {
            report.rows.push(Standard("Table 1", Absolute(5e-7)).row(
                format!("rebound (m/s), {scheme}, Δt {fixed:e}"),
                rebound_speed(scheme, step, fixed)?,
                speeds[column],
            ));
        }
    }
    Ok(report)
}

/// The fine step is Campello's, with its integrator. The default step has the default integrator.
fn floor_with_friction(step: Step, friction: f64) -> Result<(World, MaterialId)> {
    let mut builder = World::builder().gravity([0.0, 0.0, -9.81]);
    if step == Step::Fine {
        builder = builder.time_step(1e-4).integrator(Trapezoid::new().adaptive(1e-5, 10));
    }
    let mut world = builder.build()?;
    let solid = Material::new("elastic").density(density(1000.0, RADIUS)).young_modulus(1e10);
    let solid = solid.poisson_ratio(0.25).restitution(1.0).friction(friction);
    let material = world.add_material(solid)?;
    world.add_wall(Wall::new(Plane::floor()))?;
    Ok((world, material))
}

/// Campello's floor is `y = 0` and ours `z = 0`, so its spin about `z` is ours about `-y`.
pub fn skid(step: Step) -> Result<Report> {
    let (mut world, material) = floor_with_friction(step, 0.25)?;
    let sphere = Sphere::new(RADIUS, material).position([0.0, 0.0, RADIUS]);
    let id = world.insert(sphere.velocity([2.355, 0.0, 0.0]).spin([0.0, 127.03, 0.0]))?;
    let (mut history, mut rolling_since) = (Vec::new(), f64::INFINITY);
    while world.time() < 3.5 {
        let sphere = world.particle(id)?;
        let (center, rim) = (sphere.velocity().x, sphere.spin().y * RADIUS);
        // The lever arm is short of the radius by up to 0.1%.
        if rim * (1.0 - 0.5 * (1.0 - sphere.position().z / RADIUS)) <= center {
            rolling_since = rolling_since.min(world.time());
        }
        if world.time() >= 0.02 * history.len() as f64 {
            history.push([world.time(), center, rim]);
        }
        world.step()?;
    }
    let (sphere, exact) = (world.particle(id)?, Standard("closed form", Relative(2e-3)));
    let rows = vec![
        exact.row("start of rolling (s)", rolling_since, 2.685),
        exact.row("final speed (m/s)", sphere.velocity().x, 8.941),
        exact.row("final spin (rad/s)", -sphere.spin().y, -44.70),
    ];

    let mut figure = Figure::new("skid", ["Campello 4.3: skid to roll", "time (s)", "speed (m/s)"]);
    figure.line("center", history.iter().map(|&[time, center, _]| [time, center]));
    figure.line("rim", history.iter().map(|&[time, _, rim]| [time, rim]));
    let closed_form = (0..=14).map(|mark| 0.25 * f64::from(mark)).flat_map(|time| {
        let gain = 0.25 * 9.81 * time.min(2.685);
        [[time, 2.355 + gain], [time, 127.03 * RADIUS - 2.5 * gain]]
    });
    figure.marks("closed form", closed_form);
    Ok(Report { rows, figures: vec![figure] })
}

/// Campello gives the speed of approach only in a figure; 2 m/s follows from its other numbers.
pub fn three_spheres(step: Step) -> Result<Report> {
    let (mut world, material) = floor_with_friction(step, 0.5)?;
    let (speed, distance) = (2.0, RADIUS * 2.0 / 3.0_f64.sqrt() + 2.0 * 0.46);
    let turns = [0.0, 1.0, 2.0].map(|k| UnitQuaternion::new(Vector3::z() * (k * TAU / 3.0)));
    world.insert_all(turns.map(|turn| {
        Sphere::new(RADIUS, material)
            .position(turn * Vector3::new(0.0, distance, RADIUS))
            .velocity(turn * Vector3::new(0.0, -speed, 0.0))
            .spin(turn * Vector3::new(speed / RADIUS, 0.0, 0.0))
    }))?;
    world.run_for(1.0)?;
    let turned_back: Vec<_> = (world.particles().zip(turns))
        .map(|(sphere, turn)| {
            [sphere.velocity(), sphere.spin() * RADIUS].map(|v| turn.inverse() * v)
        })
        .collect();
    let [velocity, rim] = turned_back[0];
    let differences = turned_back.iter().map(|[v, w]| (v - velocity).norm() + (w - rim).norm());
    let published = Standard("Campello's run", Relative(0.03));
    let rows = vec![
        published.row("final speed (m/s)", velocity.y, 0.877),
        published.row("final spin (rad/s)", rim.x / RADIUS, -4.387),
        Standard("symmetry", Absolute(1e-6)).row("asymmetry (m/s)", differences.sum(), 0.0),
    ];
    Ok(Report { rows, figures: Vec::new() })
}
