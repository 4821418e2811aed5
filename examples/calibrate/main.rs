//! The three gravels of Zarattini and Gabrieli in a lifted cylinder: their angles of repose against
//! the angle of contact friction, and the search for the friction that gives measured angles.

mod stones;
#[path = "../support/mod.rs"]
mod support;

use std::ops::Range;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use grainfall::clump::ClumpTemplate;
use grainfall::lab::{
    Calibration, DoublePendulum, Heap, LiftedCylinder, Measurement, Specimen, Trials, Verdict,
};
use grainfall::packing::{Amount, SieveCurve, Sizes};
use grainfall::render::Picture;
use grainfall::{Material, Property, Result, World};
use support::plot::Plot;
use support::{Checks, Outcome};

const CYLINDER: f64 = 0.144;
/// The angle of contact friction that Zarattini and Gabrieli arrive at.
const PUBLISHED: f64 = 30.0;
/// The one that the search must find. From 20° up, the heaps of M1 hardly depend on it.
const HIDDEN: f64 = 15.0;

/// Measures the angles of repose of three gravels, and calibrates the friction of the first.
#[derive(Parser)]
struct Options {
    /// Makes one heap of each gravel at 30°, from fewer and softer grains, and does not search.
    #[arg(long, conflicts_with_all = ["only", "mass_share", "young", "frictions", "seeds"])]
    quick: bool,
    /// Also pours the angular gravel as convex hulls, which takes far longer than as clumps.
    #[arg(long)]
    hulls: bool,
    /// Runs one of the two parts.
    #[arg(long)]
    only: Option<Part>,
    /// The share of the paper's masses to pour. Much of it spills off the plate.
    #[arg(long, default_value_t = 0.25)]
    mass_share: f64,
    /// Young's modulus in Pa. The default is far below a rock's, for a longer time step.
    #[arg(long, default_value_t = 5e6)]
    young: f64,
    /// The angles of contact friction to try, in degrees.
    #[arg(long, value_delimiter = ',', default_value = "10,20,30,40")]
    frictions: Vec<f64>,
    /// The heaps at each of them.
    #[arg(long, default_value_t = 3)]
    seeds: u64,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Sweep,
    Search,
}

struct Gravel {
    name: &'static str,
    specimen: Specimen,
    test: LiftedCylinder,
}

impl Gravel {
    /// Heaps at an angle of contact `friction`, in degrees.
    fn heaps(&self, friction: f64, seeds: Range<u64>) -> Result<Trials<Heap>> {
        self.test.run(&self.specimen.with(Property::FRICTION, friction.to_radians().tan()), seeds)
    }
}

fn gravels(options: &Options) -> Result<Vec<Gravel>> {
    let rock = Material::new("rock").density(2650.0).young_modulus(options.young);
    let rock = rock.poisson_ratio(0.25).restitution(0.9).friction(PUBLISHED.to_radians().tan());
    let gravel = |name, shapes: &[ClumpTemplate], [d50, cu, cc]: [f64; 3], mass: f64, plate| {
        let sizes = Sizes::sieve(SieveCurve::from_coefficients(d50, cu, cc)?)?;
        // The runs are parallel, so each keeps to one thread.
        let world = World::builder().threads(1).build()?;
        let specimen = Specimen::new(world, rock.clone(), sizes).clumps(shapes);
        let test = LiftedCylinder::new(CYLINDER, plate, Amount::Mass(options.mass_share * mass));
        Result::<_>::Ok(Gravel { name, specimen, test })
    };
    let (rounded, angular) = (stones::rounded()?, stones::angular()?);
    let mut gravels = vec![
        gravel("M1", &rounded, [19.7e-3, 1.015, 0.99], 12.0, 0.264)?,
        gravel("M2", &rounded, [12.4e-3, 1.536, 0.90], 8.0, 0.206)?,
        gravel("M3", &angular, [12.6e-3, 1.478, 0.89], 8.0, 0.206)?,
    ];
    if options.hulls {
        gravels.push(gravel("M3-hulls", &stones::hulls()?, [12.6e-3, 1.478, 0.89], 8.0, 0.206)?);
    }
    Ok(gravels)
}

/// `α₁` and `α₂`, in degrees.
fn angles(heaps: &Trials<Heap>) -> Result<Vec<Measurement>> {
    Ok(vec![
        heaps.measure(|heap| heap.steepest_slope.to_degrees())?,
        heaps.measure(|heap| heap.base_angle.to_degrees())?,
    ])
}

/// The mean overlap of a heap's contacts, in percent of the first sphere's diameter.
fn overlap(heap: &Heap) -> f64 {
    let contacts = heap.world.contacts();
    let shares = contacts.iter().filter_map(|contact| {
        Some(50.0 * contact.overlap() / heap.world.particle(contact.first()).ok()?.radius())
    });
    shares.sum::<f64>() / contacts.len().max(1) as f64
}

fn sweep(gravels: &[Gravel], options: &Options, checks: &mut Checks) -> Outcome {
    let (folder, frictions) = (support::output_folder("calibrate")?, &options.frictions);
    let progress = support::progress((gravels.len() * frictions.len()) as u64)?;
    let mut plot = Plot::new("Lifted cylinder", "angle of contact friction (°)", "angle (°)");
    let mut at_published = Vec::new();
    println!("gravel    friction  α₁ (°)        α₂ (°)        grains left  overlap (%)");
    for gravel @ Gravel { name, .. } in gravels {
        let mut curves = [Vec::new(), Vec::new()];
        for &friction in frictions {
            progress.set_message(format!("{name} at {friction}°"));
            let heaps = gravel.heaps(friction, 0..options.seeds)?;
            let (angles, overlap) = (angles(&heaps)?, heaps.measure(overlap)?.mean());
            let left = heaps.measure(|heap| heap.world.clumps().count() as f64)?.mean();
            let [first, second] = [0, 1].map(|k| format!("{:.1}", angles[k]));
            progress.suspend(|| {
                println!(
                    "{name:8}  {friction:7}°  {first:12}  {second:12}  {left:11.0}  {overlap:.2}"
                );
            });
            progress.inc(1);
            for (curve, angle) in curves.iter_mut().zip(&angles) {
                curve.push([friction, angle.mean()]);
            }
            if friction == PUBLISHED {
                let picture = Picture::of(&heaps.outcomes()[0].world).size(400, 220);
                let picture = picture.look_from([0.0, -1.0, 0.2]).caption(format!("{name} at 30°"));
                picture.save_png(folder.join(format!("{name}.png")))?;
                at_published.push(angles);
            }
        }
        let [steepest, base] = curves;
        plot = plot.line(&format!("{name}, α₁"), steepest).line(&format!("{name}, α₂"), base);
    }
    progress.finish_and_clear();
    if let [_, rounded, angular, ..] = &at_published[..] {
        for (name, (rounded, angular)) in ["α₁", "α₂"].iter().zip(rounded.iter().zip(angular))
        {
            let claim = format!("{name} at 30°: angular M3 {angular:.1} > rounded M2 {rounded:.1}");
            checks.check(angular.mean() > rounded.mean(), claim);
        }
    }
    plot.save(&folder.join("repose.svg"))
}

/// The paper's measured angles are only drawn, so heaps with a hidden friction stand in for them.
fn search(gravel: &Gravel, checks: &mut Checks) -> Outcome {
    let measured = angles(&gravel.heaps(HIDDEN, 1000..1004)?)?;
    let calibration = Calibration::new()
        .parameter("angle of contact friction", 10.0, 30.0)
        .target("α₁", measured[0].mean(), 3.0)
        .target("α₂", measured[1].mean(), 1.0)
        .rounds(3);
    let progress = support::progress(1)?;
    let found = calibration.run_observed(
        |parameters, seeds| angles(&gravel.heaps(parameters[0], seeds)?),
        |at| {
            progress.set_length(at.total);
            progress.set_position(at.done);
            progress.set_message(format!("misfit {:.1} at {:.1}°", at.misfit, at.parameters[0]));
        },
    )?;
    progress.finish_and_clear();
    println!("calibration of {}: {found}", gravel.name);
    let is_near = (found.parameters()[0] - HIDDEN).abs() < 2.0;
    let claim = format!("the search finds the hidden {HIDDEN}° within 2°");
    checks.check(is_near && found.verdict() == Verdict::Reached, claim);
    Ok(())
}

fn run(mut options: Options) -> Outcome {
    if options.quick {
        options = Options {
            only: Some(Part::Sweep),
            mass_share: 0.2,
            young: 5e5,
            frictions: vec![PUBLISHED],
            seeds: 1,
            ..options
        };
    }
    let (gravels, mut checks) = (gravels(&options)?, Checks::default());
    for Gravel { name, specimen, .. } in &gravels {
        let impacts = DoublePendulum::new(0.5).run(specimen, 0..90)?;
        let restitution = impacts.measure(|impact| impact.restitution)?;
        println!("{name}: a pendulum measures e = {restitution:.2}; the contacts have 0.9");
    }
    if options.only != Some(Part::Search) {
        sweep(&gravels, &options, &mut checks)?;
    }
    if options.only != Some(Part::Sweep) {
        search(&gravels[0], &mut checks)?;
    }
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(Options::parse()))
}
