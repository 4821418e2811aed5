//! A droplet of charged grains hits a wall, and an electric field holds it there: example 4.7 of
//! Campello (2016).

mod support;

use std::process::ExitCode;

use clap::Parser;
use grainfall::force::{Electric, InversePower, Reach};
use grainfall::geometry::{Aabb, Region};
use grainfall::law::normal::Hertz;
use grainfall::law::rolling::ConstantTorque;
use grainfall::law::tangential::Mindlin;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::wall::shape::Plane;
use grainfall::{Locks, Material, Vector3, Wall, World};
use support::{Outcome, mean_and_deviation, plot::Plot};

const DIAMETER: f64 = 0.1;
const WALL: f64 = 2.0;
const TARGET_RADIUS: f64 = 2.0;
/// In N/C.
const FIELDS: [f64; 5] = [0.0, 10.0, 100.0, 1000.0, 10_000.0];

/// Tables 3 to 5 at each field: the distance from the axis and its deviation in m, the percentage
/// on target, and the distance from the wall and its deviation in m.
const FREE: [[f64; 5]; 5] = [
    [6.12, 5.15, 8.0, 1.724, 3.222],
    [5.63, 5.12, 34.0, 0.128, 0.356],
    [2.85, 3.12, 56.0, 0.055, 0.018],
    [1.30, 1.72, 87.0, 0.068, 0.038],
    [0.98, 0.90, 94.0, 0.085, 0.052],
];
const LOCKED: [[f64; 5]; 5] = [
    [5.92, 5.18, 9.0, 1.662, 3.754],
    [5.26, 6.96, 34.0, 0.589, 4.281],
    [2.42, 2.57, 61.0, 0.057, 0.021],
    [1.10, 0.78, 91.0, 0.075, 0.046],
    [0.98, 0.92, 93.0, 0.059, 0.027],
];

/// Throws a charged droplet at a wall in five fields, with rotation free and locked.
#[derive(Parser)]
struct Options {
    /// Throws 125 grains, free to turn, and follows them for 0.4 s.
    #[arg(long)]
    quick: bool,
}

fn throw(field: f64, locks: Locks, quick: bool) -> Outcome<World> {
    let (count, radius, duration) = if quick { (125, 0.5, 0.4) } else { (1000, 1.0, 1.0) };
    let mut world = World::builder()
        .normal(Hertz::with_damping_ratio(0.3))
        .tangential(Mindlin::new().damping_ratio(0.3))
        .rolling(ConstantTorque::new())
        .time_step(2e-5)
        .build()?;
    let paint = Material::new("paint").density(2000.0).young_modulus(2e9).poisson_ratio(0.25);
    let paint = world.add_material(paint.friction(0.2).rolling_friction(0.3))?;
    world.add_wall(Wall::new(Plane::new([WALL, 0.0, 0.0], [-1.0, 0.0, 0.0])?))?;

    let ball = Region::sphere([0.0; 3], radius)?;
    let droplet = Packing::random(ball, Sizes::fixed(DIAMETER)?, paint, Amount::Count(count));
    for &id in world.fill(&droplet.velocity([50.0, 0.0, 0.0]))?.particles() {
        let mut grain = world.particle_mut(id)?;
        grain.set_charge(1.0)?;
        grain.set_locks(locks);
    }
    let near_wall = move |at: Vector3<f64>, _time: f64| {
        Vector3::x() * if at.x > WALL - 1.0 { field } else { 0.0 }
    };
    world.add_force(Electric::new(near_wall))?;
    let cohesion = InversePower::new().attraction(0.5, 1.0).repulsion(0.25, 2.0);
    world.add_pair_force(cohesion, Reach::Within(1.0))?;

    // Campello's step is for the impact. The collisions that follow are slower, and last longer.
    world.run_for(0.1)?;
    world.set_time_step(5e-5)?;
    let is_at_rest = |world: &World| Ok(world.particles().all(|it| it.velocity().norm() < 0.01));
    support::watch(&mut world, duration - 0.1, 0.02, is_at_rest)?;
    support::print_warnings(&world);
    Ok(world)
}

/// The same five figures as in the tables.
fn measure(world: &World) -> [f64; 5] {
    let from_axis = world.particles().map(|grain| grain.position().yz().norm());
    let on_target = from_axis.clone().filter(|&distance| distance <= TARGET_RADIUS).count();
    let (distance, scatter) = mean_and_deviation(from_axis);
    let (thickness, roughness) =
        mean_and_deviation(world.particles().map(|grain| WALL - grain.position().x));
    let percent = 100.0 * on_target as f64 / world.particle_count() as f64;
    [distance, scatter, percent, thickness, roughness]
}

/// The percentage on target, if only grains within a diameter of the wall count.
fn landed(world: &World) -> f64 {
    let has_landed = |at: &Vector3<f64>| at.yz().norm() <= TARGET_RADIUS && at.x > WALL - DIAMETER;
    let count = world.particles().map(|grain| grain.position()).filter(has_landed).count();
    100.0 * count as f64 / world.particle_count() as f64
}

fn row([distance, scatter, percent, thickness, roughness]: [f64; 5]) -> String {
    format!("{distance:6.2} ({scatter:5.2}) {percent:8.0}% {thickness:8.3} ({roughness:.3})")
}

fn run(options: &Options) -> Outcome {
    let folder = support::output_folder("charged_droplet")?;
    let mut checks = support::Checks::default();
    let mut plot = Plot::new("Grains within 2 m of the axis", "log₁₀ of the field in N/C", "%");
    let variants = [("free", Locks::empty(), FREE), ("locked", Locks::ROTATION, LOCKED)];
    for (name, locks, published) in variants.into_iter().take(if options.quick { 1 } else { 2 }) {
        println!("rotation {name}\n  N/C        distance (m)  on target    thickness (m)");
        let mut ours = Vec::new();
        for (field, published) in FIELDS.into_iter().zip(published) {
            let world = throw(field, locks, options.quick)?;
            let figures = measure(&world);
            println!("{field:5} ours {}\n  Campello {}", row(figures), row(published));
            if field == 0.0 {
                println!("      of ours, {:.0}% are on target and at the wall", landed(&world));
            }
            ours.push(figures);
            Picture::of(&world)
                .size(400, 400)
                .look_from([-1.0, 0.0, 0.0])
                .region(Aabb::new([1.0, -5.0, -5.0], [WALL, 5.0, 5.0]))
                .caption(format!("{field} N/C"))
                .save_png(folder.join(format!("{name}-{field}.png")))?;
        }
        checks.check(ours[0][3] > 10.0 * DIAMETER, "without a field, the grains rebound");
        checks.check(ours[3][3].max(ours[4][3]) < DIAMETER, "from 1000 N/C, they lie on the wall");
        let tightens = ours[1..].is_sorted_by(|weak, strong| weak[0] > strong[0]);
        checks.check(tightens, "a stronger field gives a tighter deposit");
        let on_target = |rows: &[[f64; 5]]| [1, 2, 3, 4].map(|i| [FIELDS[i].log10(), rows[i][2]]);
        plot = plot.line(&format!("ours, {name}"), on_target(&ours));
        plot = plot.points(&format!("Campello, {name}"), on_target(&published));
    }
    plot.save(&folder.join("on-target.svg"))?;
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
