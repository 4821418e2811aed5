//! Cuts bonded rock with a tool made of discs, which heats up, wears and loses its edge.

mod support;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use grainfall::bond::PointBond;
use grainfall::force::Damping;
use grainfall::geometry::{Aabb, Region};
use grainfall::law::{normal::Linear, tangential::CundallStrack};
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::{Animation, Picture};
use grainfall::thermal::{Bar, Heat};
use grainfall::wall::Motion;
use grainfall::wear::Archard;
use grainfall::{Dimensions, Locks, Material, MaterialId, Property, Sphere, Wall, WallId, World};
use support::{Checks, Outcome, plot::Plot};

const LENGTH: f64 = 0.045;
const HEIGHT: f64 = 0.015;
const THICKNESS: f64 = 0.01;
const DEPTH: f64 = 0.003;
const TRAVEL: f64 = 0.03;
const SPEED: f64 = 4.0;
const TOOL_RADIUS: f64 = 4e-4;
const BULK_DENSITY: f64 = 2300.0;
/// Of bonds and contacts alike, in N/m.
const STIFFNESS: f64 = 6e9 * THICKNESS;
/// A bond's tensile strength over a grain's cross-section, in Pa.
const STRENGTH: f64 = 1.5e7;
const ROOM: f64 = 293.15;
const HEAT_SHARE: f64 = 0.9;
const WEAR_COEFFICIENT: f64 = 300.0;
const SAMPLES: u64 = 1500;
const SAMPLES_PER_FRAME: u64 = 30;

/// Cuts sandstone with a steel tool.
#[derive(Parser)]
struct Options {
    /// Uses larger grains.
    #[arg(long)]
    quick: bool,
    /// Archard's coefficient. The default is far above a real one, so that 30 mm of cutting
    /// blunt the tool.
    #[arg(long, default_value_t = WEAR_COEFFICIENT)]
    wear_coefficient: f64,
}

struct Sample {
    /// In mm.
    travel: f64,
    /// Against the cut, and away from the rock, in N.
    forces: [f64; 2],
    /// The highest in the tool and in the rock, in K.
    hottest: [f64; 2],
    /// In mm³.
    worn: f64,
}

fn material(name: &str, density: f64, specific_heat: f64, conductivity: f64) -> Material {
    Material::new(name)
        .density(density)
        .friction(0.6)
        .restitution(0.4)
        .with(Property::SPECIFIC_HEAT, specific_heat)
        .with(Property::THERMAL_CONDUCTIVITY, conductivity)
}

/// A block of rock, held along its base, its far end, and its near end well below the cut.
fn add_rock(world: &mut World, diameter: f64) -> Outcome {
    let sandstone = world.add_material(material("sandstone", BULK_DENSITY, 920.0, 2.5))?;
    let region = Region::cuboid([0.0, 0.0, -diameter], [LENGTH, HEIGHT, diameter])?;
    let sizes = Sizes::uniform(0.75 * diameter, 1.25 * diameter)?;
    let filled =
        world.fill(&Packing::dense(region, sizes, sandstone, Amount::SolidFraction(0.78)))?;
    world.set_bulk_density(filled.particles(), LENGTH * HEIGHT * THICKNESS, BULK_DENSITY)?;
    let strength = STRENGTH * diameter * THICKNESS;
    let bond = PointBond::new(STIFFNESS, 0.4 * STIFFNESS).strengths(strength, 2.0 * strength);
    world.add_bonds_within(0.2 * diameter, &bond.damping_ratio(0.3))?;
    for &id in filled.particles() {
        let position = world.particle(id)?.position();
        let below_cut = position.x < diameter && position.y < HEIGHT - 2.0 * DEPTH;
        if below_cut || position.y < diameter || position.x > LENGTH - diameter {
            world.particle_mut(id)?.set_locks(Locks::ALL);
        }
    }
    Ok(())
}

/// A wedge whose face leans back from its tip by 15°, and whose flank clears the cut by 10°.
fn tool(steel: MaterialId) -> Wall {
    let [rake, clearance] = [15f64, 10.0].map(f64::to_radians);
    let disc = |(back, up): (u8, u8)| {
        let [back, up] = [back, up].map(|count| 1.8 * TOOL_RADIUS * f64::from(count));
        let x = -TOOL_RADIUS - back * clearance.cos() - up * rake.sin();
        let y = HEIGHT - DEPTH + TOOL_RADIUS + back * clearance.sin() + up * rake.cos();
        Sphere::new(TOOL_RADIUS, steel).position([x, y, 0.0])
    };
    let places = (0..8).flat_map(|back| (0..13).map(move |up| (back, up)));
    Wall::rough(places.map(disc)).motion(Motion::translation([SPEED, 0.0, 0.0]))
}

fn sample(world: &World, tool: WallId, steel: MaterialId) -> Outcome<Sample> {
    let (force, mut hottest) = (world.wall(tool)?.force(), [ROOM; 2]);
    for grain in world.particles() {
        let side = usize::from(grain.material() != steel);
        hottest[side] = hottest[side].max(grain.temperature());
    }
    let (travel, worn) = (1e3 * SPEED * world.time(), 1e9 * world.worn_volume(tool)?);
    Ok(Sample { travel, forces: [-force.x, force.y], hottest, worn })
}

fn picture(world: &World) -> Picture<'_> {
    let view = Aabb::new([-0.008, 0.0, 0.0], [LENGTH, HEIGHT + 0.012, 0.0]);
    Picture::of(world).size(560, 280).region(view).color_by("T (K)", |grain| grain.temperature())
}

fn plot(samples: &[Sample], folder: &Path) -> Outcome {
    let along = "travel (mm)";
    let mean_force = |side: usize| {
        samples.chunks(5).map(move |run| {
            let sum: f64 = run.iter().map(|sample| sample.forces[side]).sum();
            [run[run.len() / 2].travel, sum / run.len() as f64]
        })
    };
    Plot::new("Force on the tool", along, "force (N)")
        .line("cutting", mean_force(0))
        .line("normal", mean_force(1))
        .save(&folder.join("force.svg"))?;
    let hottest =
        |side: usize| samples.iter().step_by(5).map(move |at| [at.travel, at.hottest[side]]);
    Plot::new("Highest temperature", along, "temperature (K)")
        .line("tool", hottest(0))
        .line("rock", hottest(1))
        .save(&folder.join("temperature.svg"))?;
    Plot::new("Wear of the tool", along, "volume (mm³)")
        .line("worn", samples.iter().step_by(5).map(|at| [at.travel, at.worn]))
        .save(&folder.join("wear.svg"))
}

fn run(options: &Options) -> Outcome {
    let mut world: World = World::builder()
        .dimensions(Dimensions::Discs { thickness: THICKNESS })
        .normal(Linear::new(STIFFNESS))
        .tangential(CundallStrack::new(0.4 * STIFFNESS))
        .build()?;
    add_rock(&mut world, if options.quick { 1.4e-3 } else { 8e-4 })?;
    let steel = world.add_material(material("steel", 7800.0, 460.0, 45.0))?;
    let tool = world.add_wall(tool(steel))?;
    let hardness = [(ROOM, 6e9), (500.0, 5e9), (900.0, 1.5e9)];
    let law = Archard::with_hardness_curve(options.wear_coefficient, hardness);
    world.set_wear(tool, law.worn_through_at(0.5))?;
    let heat = Heat::new().friction_share(HEAT_SHARE).conduction(Bar::new());
    world.set_heat(heat.convection(100.0, ROOM).interval(100))?;
    // Takes up the waves that a larger block would carry away.
    world.set_damping(Damping::new().non_viscous(0.3, 0.3))?;
    world.set_time_step(0.6 * world.critical_time_step()?)?;
    let (grains, discs) = (world.particle_count(), world.wall(tool)?.particles().count());

    let (bar, mut film, mut samples) = (support::progress(SAMPLES)?, Animation::new(), Vec::new());
    for count in 1..=SAMPLES {
        world.run_for((TRAVEL / SPEED * count as f64 / SAMPLES as f64 - world.time()).max(0.0))?;
        samples.push(sample(&world, tool, steel)?);
        if count % SAMPLES_PER_FRAME == 0 {
            film.add(picture(&world))?;
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    let folder = support::output_folder("rock_cutting")?;
    plot(&samples, &folder)?;
    picture(&world).save_png(folder.join("cut.png"))?;
    film.frame_rate(10.0).save_gif(folder.join("cut.gif"))?;
    println!("wrote cut.png and cut.gif beside them");

    let force = samples.iter().map(|sample| sample.forces[0]).sum::<f64>() / SAMPLES as f64;
    let hottest = samples.iter().map(|sample| sample.hottest[0]).fold(0.0, f64::max);
    let (work, heat, lost) = (force * TRAVEL, world.heat_balance().friction, world.worn_out());
    println!(
        "{} grains of rock, {} steps, {} cracks",
        grains - discs,
        world.steps(),
        world.bond_breaks().len()
    );
    println!("mean cutting force {force:.0} N; the tool reaches {hottest:.1} K");
    println!(
        "worn {:.1} mm³; {} of {discs} discs lost",
        1e9 * world.worn_volume(tool)?,
        lost.len()
    );

    let mut checks = Checks::default();
    checks.check(
        force > 0.0 && !world.bond_breaks().is_empty(),
        "the rock resists the tool, and cracks",
    );
    checks.check(
        heat > 0.0 && heat < HEAT_SHARE * work,
        format!("friction makes {heat:.2} J of heat from {work:.2} J of work"),
    );
    let spheres = world.wall(tool)?.particles().filter_map(|id| world.particle(id).ok());
    let is_cool =
        |disc: grainfall::Particle<'_, f64>| disc.temperature() - ROOM < 0.1 * (hottest - ROOM);
    checks.check(spheres.last().is_some_and(is_cool), "the tool's edge is hotter than its back");
    if !lost.is_empty() || options.wear_coefficient >= WEAR_COEFFICIENT {
        // Chips rub the face above the cut too, and which disc goes first changes with round-off.
        let in_cut = lost.iter().filter(|disc| disc.position.y < HEIGHT).count();
        checks.check(
            2 * in_cut > lost.len(),
            "the tool loses discs, most within the depth of the cut",
        );
    }
    support::print_warnings(&world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
