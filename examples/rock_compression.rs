//! Crushes a specimen of bonded grains, and plots its stress against its strain and its cracks.

mod support;

use std::f64::consts::PI;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use grainfall::bond::{BreakMode, ParallelBond};
use grainfall::geometry::Region;
use grainfall::law::{normal::Linear, tangential::CundallStrack};
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::render::Picture;
use grainfall::{Dimensions, Locks, Material, ParticleId, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use support::{Checks, Outcome, plot::Plot};

const WIDTH: f64 = 0.05;
const HEIGHT: f64 = 0.1;
const THICKNESS: f64 = 0.05;
const BULK_DENSITY: f64 = 2630.0;
const CEMENT_MODULUS: f64 = 6e10;
/// The mean; each bond's is within 30% of it.
const CEMENT_STRENGTH: f64 = 1.5e8;
/// In 1/s: slow enough that sound crosses the specimen dozens of times before the peak.
const STRAIN_RATE: f64 = 3.0;
const LAST_STRAIN: f64 = 0.008;
const STRAIN_PER_SAMPLE: f64 = 1e-5;

/// An unconfined compression test of rock.
#[derive(Parser)]
struct Options {
    /// Uses larger grains.
    #[arg(long)]
    quick: bool,
    /// Crushes a cylinder of spheres in place of a slab of discs.
    #[arg(long)]
    spheres: bool,
}

struct Specimen {
    world: World,
    /// The lowest and the highest grains, which are moved along y and are free across it.
    grips: [Vec<ParticleId>; 2],
    /// Between the grips.
    length: f64,
    area: f64,
}

struct Sample {
    strain: f64,
    /// At the two grips, in Pa.
    stresses: [f64; 2],
    cracks: usize,
    /// Done by the grips, and found in the specimen, in J.
    work: f64,
    energy: f64,
}

impl Sample {
    fn stress(&self) -> f64 {
        0.5 * (self.stresses[0] + self.stresses[1])
    }
}

fn specimen(options: &Options) -> Outcome<Specimen> {
    let diameter =
        if options.spheres { 4.5e-3 } else { 1.5e-3 } * if options.quick { 1.7 } else { 1.0 };
    let (dimensions, region, fraction, area, cement_width) = if options.spheres {
        let region = Region::cylinder([0.0; 3], [0.0, HEIGHT, 0.0], 0.5 * WIDTH)?;
        (Dimensions::Three, region, 0.54, PI / 4.0 * WIDTH * WIDTH, PI / 4.0 * diameter)
    } else {
        let region = Region::cuboid([0.0, 0.0, -diameter], [WIDTH, HEIGHT, diameter])?;
        (Dimensions::Discs { thickness: THICKNESS }, region, 0.8, WIDTH * THICKNESS, THICKNESS)
    };
    // A crack that closes is about as stiff as the bond was.
    let stiffness = CEMENT_MODULUS * cement_width;
    let mut world: World = World::builder()
        .dimensions(dimensions)
        .normal(Linear::new(stiffness))
        .tangential(CundallStrack::new(0.4 * stiffness))
        .build()?;
    let granite = Material::new("granite").density(BULK_DENSITY).friction(0.5).restitution(0.5);
    let granite = world.add_material(granite)?;
    let sizes = Sizes::uniform(0.75 * diameter, 1.25 * diameter)?;
    let filled =
        world.fill(&Packing::dense(region, sizes, granite, Amount::SolidFraction(fraction)))?;
    world.set_bulk_density(filled.particles(), area * HEIGHT, BULK_DENSITY)?;

    let mut random = Pcg64::seed_from_u64(1);
    world.add_bonds_where(0.15 * diameter, |_, _| {
        let strength = CEMENT_STRENGTH * random.random_range(0.7..1.3);
        Some(ParallelBond::new(CEMENT_MODULUS).strengths(strength, strength).damping_ratio(0.1))
    })?;

    // Every grain starts at the speed of a uniform strain, so that no wave is launched.
    let (mut grips, length) = ([Vec::new(), Vec::new()], HEIGHT - 2.0 * diameter);
    for &id in filled.particles() {
        let height = world.particle(id)?.position().y - diameter;
        let mut grain = world.particle_mut(id)?;
        grain.set_velocity([
            0.0,
            -STRAIN_RATE * (height.clamp(0.0, length) - 0.5 * length),
            0.0,
        ])?;
        if !(0.0..length).contains(&height) {
            grain.set_locks(Locks::Y);
            grips[usize::from(height > 0.0)].push(id);
        }
    }
    world.set_time_step(0.7 * world.critical_time_step()?)?;
    Ok(Specimen { world, grips, length, area })
}

/// Loads the specimen until it carries less than a third of its peak.
fn crush(Specimen { world, grips, length, area }: &mut Specimen) -> Outcome<Vec<Sample>> {
    let count = (LAST_STRAIN / STRAIN_PER_SAMPLE) as u64;
    let (bar, initial) = (support::progress(count)?, world.kinetic_energy());
    let mut samples =
        vec![Sample { strain: 0.0, stresses: [0.0; 2], cracks: 0, work: 0.0, energy: 0.0 }];
    let mut peak = 0.0f64;
    for _ in 0..count {
        world.run_for(STRAIN_PER_SAMPLE / STRAIN_RATE)?;
        let mut stresses = [0.0; 2];
        for (side, sense) in [(0, -1.0), (1, 1.0)] {
            for &id in &grips[side] {
                stresses[side] += sense * world.particle(id)?.force().y / *area;
            }
        }
        let (last, strain) = (&samples[samples.len() - 1], STRAIN_RATE * world.time());
        let stress = 0.5 * (stresses[0] + stresses[1]);
        let work =
            last.work + 0.5 * (stress + last.stress()) * (strain - last.strain) * *area * *length;
        let energy = world.kinetic_energy() - initial
            + world.bonds().map(|bond| bond.energy()).sum::<f64>()
            + world.contacts().iter().map(|contact| contact.energy().total()).sum::<f64>()
            + world.bond_breaks().iter().map(|crack| crack.released_energy).sum::<f64>();
        samples.push(Sample { strain, stresses, cracks: world.bond_breaks().len(), work, energy });
        peak = peak.max(stress);
        bar.inc(1);
        if stress < peak / 3.0 && !world.bond_breaks().is_empty() {
            break;
        }
    }
    bar.finish_and_clear();
    Ok(samples)
}

fn draw(world: &World, samples: &[Sample], folder: &Path) -> Outcome {
    let curve =
        |side: usize| samples.iter().map(move |at| [100.0 * at.strain, 1e-6 * at.stresses[side]]);
    Plot::new("Unconfined compression", "axial strain (%)", "axial stress (MPa)")
        .line("lower grip", curve(0))
        .line("upper grip", curve(1))
        .save(&folder.join("stress-strain.svg"))?;

    let mut table = String::from("time,x,y,z,mode\n");
    let mut broken = vec![0.0; world.particle_count()];
    for crack in world.bond_breaks() {
        let point = crack.point;
        table += &format!(
            "{:e},{:e},{:e},{:e},{:?}\n",
            crack.time, point.x, point.y, point.z, crack.mode
        );
        [crack.first, crack.second].iter().for_each(|id| broken[id.index()] += 1.0);
    }
    std::fs::write(folder.join("cracks.csv"), table)?;
    Picture::of(world)
        .size(420, 520)
        .color_by("broken bonds", |grain| broken[grain.id().index()])
        .caption("cracks after the peak")
        .save_png(folder.join("cracks.png"))?;
    println!("wrote cracks.csv and cracks.png beside it");
    Ok(())
}

fn run(options: &Options) -> Outcome {
    let mut specimen = specimen(options)?;
    let (grains, bonds) = (specimen.world.particle_count(), specimen.world.bond_count());
    let samples = crush(&mut specimen)?;
    let (world, last) = (&specimen.world, &samples[samples.len() - 1]);
    draw(world, &samples, &support::output_folder("rock_compression")?)?;

    let peak = samples.iter().max_by(|a, b| a.stress().total_cmp(&b.stress())).unwrap_or(last);
    let intact = samples.iter().rfind(|sample| sample.cracks == 0).unwrap_or(last);
    let is_opening = |mode| matches!(mode, BreakMode::Tension | BreakMode::Bending);
    let opened = world.bond_breaks().iter().filter(|crack| is_opening(crack.mode)).count();
    println!("{grains} grains, {bonds} bonds, {} steps", world.steps());
    println!(
        "modulus {:.1} GPa; first crack at {:.0} MPa",
        1e-9 * intact.stress() / intact.strain,
        1e-6 * intact.stress()
    );
    println!("peak {:.0} MPa at a strain of {:.2}%", 1e-6 * peak.stress(), 100.0 * peak.strain);
    println!(
        "{} cracks, {opened} of them by tension or bending; {} fragments",
        last.cracks,
        world.fragments().len()
    );

    let mut checks = Checks::default();
    let imbalance = (intact.stresses[0] / intact.stresses[1] - 1.0).abs();
    checks.check(
        imbalance < 0.02,
        format!("the grips' forces differ by {:.2}% at the first crack", 100.0 * imbalance),
    );
    let stored = intact.energy / intact.work;
    checks.check(
        (stored - 1.0).abs() < 0.02,
        format!("the intact specimen stores {stored:.4} of the work"),
    );
    checks.check(
        last.stress() < 0.5 * peak.stress(),
        "the stress peaks, and falls by more than half",
    );
    checks.check(
        peak.cracks > 0 && last.cracks > 2 * peak.cracks,
        "cracks start before the peak, and most come after it",
    );
    let found = last.energy / last.work;
    checks.check(
        found <= 1.0,
        format!(
            "cracking creates no energy: {found:.2} of the work is stored, kinetic or released"
        ),
    );
    support::print_warnings(world);
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
