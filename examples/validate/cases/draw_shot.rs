//! The billiard draw shot of Oquendo and Muñoz (2008): a ball with backspin slides forward, comes
//! back, rolls and stops. The paper gives no numbers, so these are a pool ball's.

use grainfall::law::{rolling::RollingAngle, tangential::Mindlin};
use grainfall::testing::reference;
use grainfall::wall::shape::Plane;
use grainfall::{Material, Result, Sphere, Wall, World};

use super::Tolerance::{Absolute, Relative};
use super::{Figure, Report, Standard, Step, density};

const RADIUS: f64 = 0.028575;
const GRAVITY: f64 = 9.81;
const FRICTION: f64 = 0.2;
const ROLLING_ANGLE: f64 = 0.03;
const VELOCITY: f64 = 0.5;
const SPIN: f64 = -100.0;

/// Friction ends the slip, while rolling resistance slows the center and the rim alike.
struct Theory {
    rolls_at: f64,
    stops_at: f64,
    /// The velocity at which the ball would roll without resistance; it is negative.
    free_rolling: f64,
    slowing: f64,
}

impl Theory {
    fn new() -> Self {
        let (rolls_at, free) = reference::slide_to_roll(RADIUS, FRICTION, GRAVITY, VELOCITY, SPIN);
        let slowing = 5.0 / 7.0 * GRAVITY * ROLLING_ANGLE.tan();
        Self { rolls_at, stops_at: -free.velocity / slowing, free_rolling: free.velocity, slowing }
    }

    /// Of the center and of the rim.
    fn speeds(&self, time: f64) -> [f64; 2] {
        let rolling = self.free_rolling + self.slowing * time.min(self.stops_at);
        let excess = FRICTION * GRAVITY * (self.rolls_at - time).max(0.0);
        [rolling + excess, rolling - 2.5 * excess]
    }

    fn resting_place(&self) -> f64 {
        0.5 * (self.free_rolling * self.stops_at + FRICTION * GRAVITY * self.rolls_at.powi(2))
    }
}

/// Time, position, and the speeds of the center and the rim, at every step.
fn shoot(step: Step, duration: f64) -> Result<Vec<[f64; 4]>> {
    let mut world = World::<f64>::builder()
        .tangential(Mindlin::new().damping_ratio(0.3))
        .rolling(RollingAngle::new(ROLLING_ANGLE))
        .gravity([0.0, 0.0, -GRAVITY])
        .build()?;
    let resin = Material::new("resin").density(density(0.17, RADIUS)).young_modulus(1e8);
    let resin = world.add_material(resin.poisson_ratio(0.3).restitution(0.5).friction(FRICTION))?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let ball = Sphere::new(RADIUS, resin).position([0.0, 0.0, RADIUS]);
    let id = world.insert(ball.velocity([VELOCITY, 0.0, 0.0]).spin([0.0, SPIN, 0.0]))?;
    if step == Step::Fine {
        let fine = 0.25 * world.time_step()?;
        world.set_time_step(fine)?;
    }
    let mut history = Vec::new();
    while world.time() < duration {
        let ball = world.particle(id)?;
        history.push([world.time(), ball.position().x, ball.velocity().x, ball.spin().y * RADIUS]);
        world.step()?;
    }
    Ok(history)
}

pub fn run(step: Step) -> Result<Report> {
    let theory = Theory::new();
    let history = shoot(step, theory.stops_at + 0.4)?;
    let at = |time: f64| history[history.partition_point(|sample| sample[0] < time)];
    let first = |holds: &dyn Fn(&[f64; 4]) -> bool| {
        history.iter().find(|sample| holds(sample)).map_or(f64::INFINITY, |sample| sample[0])
    };
    let rolls_at = first(&|&[.., center, rim]| center <= rim);
    let stops_at = first(&|&[.., rim]| rim >= 0.0);
    let (early, late, end) = (at(1.0), at(2.0), history[history.len() - 1]);
    let resting = history.iter().filter(|sample| sample[0] > theory.stops_at + 0.2);
    let stir = resting.map(|&[.., center, rim]| center.abs() + rim.abs()).fold(0.0, f64::max);
    let exact = Standard("closed form", Relative(2e-3));
    let slowing = (late[2] - early[2]) / (late[0] - early[0]);
    let rows = vec![
        exact.row("start of rolling (s)", rolls_at, theory.rolls_at),
        exact.row("slowing while it rolls (m/s²)", slowing, theory.slowing),
        exact.row("time of the stop (s)", stops_at, theory.stops_at),
        exact.row("resting place (m)", end[1], theory.resting_place()),
        Standard("rest", Absolute(1e-9)).row("speed from 0.2 s after the stop (m/s)", stir, 0.0),
    ];

    let texts = ["Draw shot: slide, roll and rest", "time (s)", "speed (m/s)"];
    let mut figure = Figure::new("draw-shot", texts);
    let thinned = || history.iter().step_by(history.len() / 200);
    figure.line("center", thinned().map(|&[time, _, center, _]| [time, center]));
    figure.line("rim", thinned().map(|&[time, .., rim]| [time, rim]));
    let times = (0..=25).map(|mark| 0.1 * f64::from(mark));
    figure.marks("closed form", times.flat_map(|time| theory.speeds(time).map(|v| [time, v])));
    Ok(Report { rows, figures: vec![figure] })
}
