//! A break on a pool table without pockets: the balls slide, roll, spin down and come to rest.

mod support;

use std::ops::ControlFlow;
use std::process::ExitCode;

use grainfall::law::{rolling::RollingAngle, tangential::Mindlin, twisting::SpringSlider};
use grainfall::wall::shape::Plane;
use grainfall::{Material, Property, Result, Sphere, Wall, World};
use support::plot::Plot;
use support::{Checks, Outcome};

const RADIUS: f64 = 0.028575;
/// Half the length and half the width of the table.
const TABLE: [f64; 2] = [1.12, 0.56];
const LONGEST_SHOT: f64 = 60.0;

fn set_up() -> Result<World> {
    let mut world = World::builder()
        .tangential(Mindlin::new().damping_ratio(0.3))
        .rolling(RollingAngle::new(0.0))
        .twisting(SpringSlider::new())
        .gravity([0.0, 0.0, -9.81])
        .build()?;
    // Far softer than real resin, for a longer time step.
    let resin = Material::new("resin").density(1740.0).young_modulus(2e8).poisson_ratio(0.35);
    let resin = world.add_material(resin.restitution(0.95).friction(0.06))?;
    let cloth = Material::new("cloth").young_modulus(1e6).poisson_ratio(0.3);
    let cloth = world.add_material(cloth.restitution(0.5).friction(0.2))?;
    world.set_pair(resin, cloth, Property::FRICTION, 0.2)?;
    world.set_pair(resin, cloth, Property::ROLLING_ANGLE, 0.015)?;
    let rubber = world.add_material(Material::rigid("cushion").restitution(0.8))?;
    world.set_pair(resin, rubber, Property::FRICTION, 0.15)?;

    world.add_wall(Wall::new(Plane::floor()).material(cloth))?;
    for [x, y] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
        let cushion = Plane::new([x * TABLE[0], y * TABLE[1], 0.0], [-x, -y, 0.0])?;
        world.add_wall(Wall::new(cushion).material(rubber))?;
    }
    let ball = |x: f64, y: f64| Sphere::new(RADIUS, resin).position([x, y, RADIUS]);
    world.insert(ball(-0.56, 0.1).velocity([6.0, -0.53, 0.0]).spin([0.0, 60.0, 15.0]))?;
    let spacing = 2.002 * RADIUS;
    for row in 0..5 {
        let x = 0.56 + f64::from(row) * spacing * 0.75_f64.sqrt();
        let across = |place: i32| (f64::from(place) - 0.5 * f64::from(row)) * spacing;
        world.insert_all((0..=row).map(|place| ball(x, across(place))))?;
    }
    Ok(world)
}

fn places(world: &World) -> Vec<[f64; 2]> {
    world.particles().map(|ball| [ball.position().x, ball.position().y]).collect()
}

fn main() -> ExitCode {
    support::exit(run())
}

fn run() -> Outcome {
    let mut world = set_up()?;
    let (rack, struck) = (places(&world), world.kinetic_energy());
    let (mut cue_path, mut most_energy) = (Vec::new(), 0.0_f64);
    let stopped = world.run_observed(LONGEST_SHOT, 500, |world| {
        cue_path.push(places(world)[0]);
        most_energy = most_energy.max(world.kinetic_energy());
        let still = world.kinetic_energy() < 1e-14 * struck;
        if still { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let (time, rest) = (world.time(), places(&world));
    world.run_for(0.5)?;

    let [x, y] = TABLE;
    Plot::new("A break", "x (m)", "y (m)")
        .line("cushions", [[-x, -y], [x, -y], [x, y], [-x, y], [-x, -y]])
        .line("cue ball", cue_path)
        .points("start", rack.clone())
        .points("rest", rest.clone())
        .save(&support::output_folder("billiards")?.join("break.svg"))?;

    let moves = |from: &[[f64; 2]], to: &[[f64; 2]]| -> Vec<f64> {
        from.iter().zip(to).map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).collect()
    };
    let scattered = moves(&rack, &rest).into_iter().filter(|&move_| move_ > 2.0 * RADIUS).count();
    let creep = moves(&rest, &places(&world)).into_iter().fold(0.0, f64::max);
    let mut checks = Checks::default();
    checks.check(scattered > 8, format_args!("{scattered} of 16 balls moved over a diameter"));
    checks.check(most_energy <= struck, format_args!("no energy beyond the cue's {struck:.2} J"));
    checks.check(stopped.is_some(), format_args!("all are at rest after {time:.1} s"));
    checks.check(creep < 1e-7, format_args!("in another 0.5 s they move {creep:.0e} m"));
    let inside = rest.iter().all(|place| place[0].abs() < x && place[1].abs() < y);
    checks.check(inside, "all are on the table");
    support::print_warnings(&world);
    checks.finish()
}
