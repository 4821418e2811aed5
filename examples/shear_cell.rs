//! Simple shear of 1,000 equal spheres at fixed volume, in units of their diameter, their density
//! and their stiffness. It prints the stresses over `ρ d² γ̇²`, kinetic part included.

mod support;

use std::f64::consts::PI;
use std::process::ExitCode;

use clap::Parser;
use grainfall::cell::Deformation;
use grainfall::law::tangential::CundallStrack;
use grainfall::law::{Contact, NormalModel, Stiffness};
use grainfall::material::MaterialPair;
use grainfall::nalgebra::Matrix3;
use grainfall::prelude::*;
use support::{Checks, Outcome};

const GRAINS: usize = 1000;
/// The pressure of one cell is uncertain by 3% at the default strain, so several are averaged.
const CELLS: u64 = 6;
const RATE: f64 = 0.003;
/// The effective mass of two grains.
const MASS: f64 = PI / 12.0;
const STEPS_PER_COLLISION: f64 = 40.0;
const STEPS_PER_SAMPLE: u64 = 40;
/// Grains are placed no denser than this, and then squeezed.
const LOOSE: f64 = 0.45;
/// LAMMPS 22Jul2025 on this scene: the solid fraction, friction, restitution and strain, and then
/// the pressure and the ratio of the stresses.
const LAMMPS: [([f64; 4], [f64; 2]); 2] =
    [([0.3, 0.0, 0.9, 30.0], [1.29, 0.277]), ([0.5, 0.5, 0.7, 12.0], [2.61, 0.652])];

/// Shears six periodic cells, and prints their stresses as means after the first sixth of the strain.
#[derive(Parser)]
struct Options {
    /// The share of the cell that is solid, from 0.01 to 0.7.
    #[arg(long, default_value_t = 0.5)]
    solid_fraction: f64,
    #[arg(long, default_value_t = 0.5)]
    friction: f64,
    /// Above 0, and at most 1.
    #[arg(long, default_value_t = 0.7)]
    restitution: f64,
    /// The shear strain at the end, from 0.01 to 10,000.
    #[arg(long, default_value_t = 12.0)]
    strain: f64,
    /// Shears one cell by at most 3, which is too little to compare with LAMMPS.
    #[arg(long)]
    quick: bool,
}

/// A spring of unit stiffness, and a dashpot that may pull, as LAMMPS's `gran/hooke/history` has.
struct Hooke;

impl NormalModel<f64> for Hooke {
    type Params = f64;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> grainfall::Result<f64> {
        let decay = pair.get(Property::RESTITUTION)?.ln();
        Ok(-2.0 * decay / PI.hypot(decay) * MASS.sqrt())
    }

    #[inline(always)]
    fn force(&self, dashpot: &f64, _: &mut (), contact: &Contact<f64>) -> f64 {
        contact.overlap() + dashpot * contact.overlap_rate()
    }

    #[inline(always)]
    fn friction_load(&self, _: &f64, _: &(), _: &Contact<f64>, force: f64) -> f64 {
        force.abs()
    }

    #[inline(always)]
    fn stiffness(&self, &dashpot: &f64, _: &Contact<f64>) -> Stiffness<f64> {
        Stiffness::new(1.0, dashpot)
    }
}

fn cell(options: &Options, seed: u64) -> Outcome<World> {
    let time_step = PI * MASS.sqrt() / STEPS_PER_COLLISION;
    let mut world = World::builder()
        .normal(Hooke)
        .tangential(CundallStrack::new(2.0 / 7.0))
        .time_step(time_step)
        .build()?;
    let grains = Material::new("grains").density(1.0).friction(options.friction);
    let grains = world.add_material(grains.restitution(options.restitution))?;
    let placed = options.solid_fraction.min(LOOSE);
    let side = (GRAINS as f64 * PI / 6.0 / placed).cbrt();
    world.set_cell([0.0; 3], &[0, 1, 2].map(|axis| Vector3::ith(axis, side)))?;
    let cube = Region::cuboid([0.0; 3], [side; 3])?;
    world.fill(
        &Packing::dense(cube, Sizes::fixed(1.0)?, grains, Amount::Count(GRAINS)).seed(seed),
    )?;
    let strain = (placed / options.solid_fraction).ln() / 3.0;
    let steps = (-strain / (RATE * time_step)).ceil().max(1.0);
    world.set_deformation(Deformation::gradient(
        Matrix3::identity() * (strain / (steps * time_step)),
    ))?;
    world.run_steps(steps as u64)?;
    world.set_deformation(Deformation::new().rate(Axis::X, Axis::Y, RATE))?;
    Ok(world)
}

fn run(options: &Options) -> Outcome {
    if !((0.01..=0.7).contains(&options.solid_fraction) && (0.01..=1e4).contains(&options.strain)) {
        return Err(
            "the solid fraction must be from 0.01 to 0.7, and the strain from 0.01 to 10,000"
                .into(),
        );
    }
    let strain = if options.quick { options.strain.min(3.0) } else { options.strain };
    let cells = if options.quick { 1 } else { CELLS };
    let mut worlds = (0..cells).map(|seed| cell(options, seed)).collect::<Outcome<Vec<_>>>()?;
    let samples =
        (strain / (RATE * worlds[0].time_step()? * STEPS_PER_SAMPLE as f64)).ceil() as u64;
    let (bar, mut stress) = (support::progress(samples * cells)?, Matrix3::zeros());
    for world in &mut worlds {
        for sample in 0..samples {
            world.run_steps(STEPS_PER_SAMPLE)?;
            if sample >= samples / 6 {
                stress +=
                    world.cell_stress()? / (RATE * RATE * (cells * (samples - samples / 6)) as f64);
            }
            bar.inc(1);
        }
    }
    bar.finish_and_clear();
    let (pressure, shear, bulk) = (stress.trace() / 3.0, -stress[(0, 1)], worlds[0].cell_bulk()?);
    println!(
        "pressure: {pressure:.5}\nshear_stress: {shear:.5}\nstress_ratio: {:.5}",
        shear / pressure
    );
    println!("temperature: {:.5}", bulk.granular_temperature() / (RATE * RATE));

    // The checks go to the error stream, so that the output is only keys and values.
    let mut checks = Checks::on_stderr();
    let found = bulk.solid_fraction();
    checks.check(
        (found / options.solid_fraction - 1.0).abs() < 1e-9,
        format!("the solid fraction ends at {found:.6}"),
    );
    checks.check(pressure > 0.0 && shear > 0.0, "the grains push, and resist the shear");
    let case = [options.solid_fraction, options.friction, options.restitution, strain];
    if let Some((_, [peer, ratio])) = LAMMPS.iter().find(|row| row.0 == case) {
        checks.check(
            (pressure / peer - 1.0).abs() < 0.07,
            format!("the pressure is within 7% of LAMMPS's {peer}"),
        );
        checks.check(
            (shear / pressure - ratio).abs() < 0.02,
            format!("the stress ratio is within 0.02 of LAMMPS's {ratio}"),
        );
    }
    checks.finish()
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}
