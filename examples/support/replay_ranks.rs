//! `replay` under `mpirun`.

use std::process::ExitCode;
use std::time::Instant;

use grainfall::distributed::{Distributed, Traffic};
use grainfall::io::{LammpsData, Snapshot, VtkSeries, load_lammps_data};
use grainfall::mpi::collective::SystemOperation;
use grainfall::mpi::topology::SimpleCommunicator;
use grainfall::mpi::traits::{Communicator, CommunicatorCollectives};
use grainfall::mpi::{self, Threading};
use grainfall::{Float, Particle, World};

use crate::support::{Outcome, exit};
use crate::{Options, build, name_atoms, resume, save_final_state};

pub fn main<F: Float>(mut options: Options) -> ExitCode {
    let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
        return exit(Err("MPI could not be started".into()));
    };
    let ranks = universe.world();
    options.threads.get_or_insert(1);
    let finished = agree(&ranks, set_up::<F>(&options))
        .and_then(|input| agree(&ranks, run(&options, input, &ranks)));
    finished.err().unwrap_or(ExitCode::SUCCESS)
}

/// Goes on only if every rank has succeeded. The lowest that has not says why.
fn agree<T>(ranks: &SimpleCommunicator, outcome: Outcome<T>) -> Result<T, ExitCode> {
    let (own, mut lowest) = (if outcome.is_ok() { i32::MAX } else { ranks.rank() }, 0);
    ranks.all_reduce_into(&own, &mut lowest, SystemOperation::min());
    match outcome {
        Ok(value) if lowest == i32::MAX => Ok(value),
        Err(error) if lowest == own => Err(exit(Err(error))),
        _ => Err(ExitCode::FAILURE),
    }
}

type Input<F> = (LammpsData, World<F>, Option<VtkSeries>);

fn set_up<F: Float>(options: &Options) -> Outcome<Input<F>> {
    let data = load_lammps_data(&options.file)?;
    let mut world = build(options, &data)?;
    resume(&mut world, options)?;
    Ok((data, world, options.vtk.as_ref().map(VtkSeries::create).transpose()?))
}

fn run<F: Float>(
    options: &Options,
    (mut data, world, series): Input<F>,
    ranks: &SimpleCommunicator,
) -> Outcome {
    let mut world = Distributed::new(world, ranks)?;
    world.refresh().map_err(|error| name_atoms(error, &data))?;
    let (before, start) = (world.traffic(), Instant::now());
    world.run_steps(options.steps).map_err(|error| name_atoms(error, &data))?;
    let seconds = start.elapsed().as_secs_f64();
    let traffic = describe_traffic(&world, before, options.steps)?;
    if let Some(mut series) = series {
        let atom = |grain: Particle<F>| data.particles[grain.id().index()].id as f64;
        world.add_frame(&mut series, Snapshot::of(world.local()).with("atom", atom))?;
    }
    let (count, steps, energy) =
        (world.particle_count(), world.local().steps(), world.kinetic_energy()?);
    if let Some(path) = &options.checkpoint {
        world.save_checkpoint(path)?;
    }
    if options.out.is_some()
        && let Some(whole) = world.gather()?
    {
        save_final_state(options, &mut data, &whole)?;
    }
    let warnings = world.warnings()?;
    if world.rank() == 0 {
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        println!("{count} spheres after {steps} steps: kinetic energy {energy:.6e} J");
        println!("{} ranks stepped for {seconds:.3} s; {traffic}", world.ranks());
    }
    Ok(())
}

fn describe_traffic<F: Float>(
    world: &Distributed<F>,
    before: Traffic,
    steps: u64,
) -> Outcome<String> {
    let (now, part) = (world.traffic(), world.local());
    let per_step = |count: u64| count as f64 / steps.max(1) as f64;
    let sums = world.sum([
        (part.balls().0.len() - part.particle_count()) as f64,
        per_step(now.messages - before.messages),
        per_step(now.collectives - before.collectives),
        per_step(now.bytes - before.bytes),
        per_step(now.migrations - before.migrations),
    ])?;
    let [ghosts, messages, collectives, bytes, migrations] =
        sums.map(|sum| sum / world.ranks() as f64);
    Ok(format!(
        "{} rebuilds; the mean rank has {ghosts:.0} ghosts, and in a step {messages:.2} messages, \
         {collectives:.2} collectives, {bytes:.0} bytes and {migrations:.2} migrations",
        now.rebuilds - before.rebuilds
    ))
}
