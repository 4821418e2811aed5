//! Runs a LAMMPS or LIGGGHTS data file (`atom_style sphere`) under the law that both offer: damped
//! Hertz with Mindlin's total-displacement spring.

#[cfg(feature = "mpi")]
#[path = "support/replay_ranks.rs"]
mod ranks;
mod support;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use grainfall::geometry::Axis;
use grainfall::io::{
    LammpsData, Snapshot, VtkSeries, load_lammps_data, load_mesh, save_lammps_data,
};
use grainfall::law::{normal::Hertz, tangential::TotalMindlin};
use grainfall::wall::shape::{MeshShape, Plane};
use grainfall::{Checkpoint, Float, Material, Sphere, Wall, World};

/// Runs a LAMMPS or LIGGGHTS sphere data file, in SI units.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// The data file.
    file: PathBuf,
    /// Young's modulus, in Pa.
    #[arg(long)]
    young: f64,
    /// Poisson's ratio.
    #[arg(long)]
    poisson: f64,
    /// The normal dashpot, as a fraction of critical damping.
    #[arg(long)]
    damping_ratio: f64,
    /// The coefficient of friction.
    #[arg(long)]
    friction: f64,
    /// The acceleration of gravity, in m/s².
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, default_value = "0,0,0", allow_hyphen_values = true)]
    gravity: [f64; 3],
    /// The axes that wrap at the file's box, such as `xy`. The others are open.
    #[arg(long, value_parser = axes, default_value = "")]
    periodic: Axes,
    /// Adds the plane z = 0, of the grains' material.
    #[arg(long)]
    floor: bool,
    /// Adds a triangle mesh (STL or OBJ, in m) as a wall of the grains' material. May be repeated.
    #[arg(long, value_name = "MESH")]
    wall: Vec<PathBuf>,
    /// The time step, in s.
    #[arg(long)]
    dt: f64,
    /// The number of steps.
    #[arg(long)]
    steps: u64,
    /// The number of threads; all cores by default, and one for each rank under `mpirun`.
    #[arg(long)]
    threads: Option<usize>,
    /// Runs in single precision.
    #[arg(long)]
    f32: bool,
    /// Where to write the final state, as a data file.
    #[arg(long)]
    out: Option<PathBuf>,
    /// Where to write a checkpoint of the final state.
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Continues from a checkpoint, for `--steps` more steps. The other arguments must be the same.
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    /// A folder for the final state as VTK files, for ParaView.
    #[arg(long, value_name = "DIR")]
    vtk: Option<PathBuf>,
}

#[derive(Clone)]
struct Axes(Vec<Axis>);

fn axes(text: &str) -> Result<Axes, String> {
    let axis = |letter: char| {
        let named = Axis::ALL.into_iter().find(|axis| axis.to_string() == letter.to_string());
        named.ok_or(format!("'{letter}' is not x, y or z"))
    };
    text.chars().map(axis).collect::<Result<_, _>>().map(Axes)
}

fn vector(text: &str) -> Result<[f64; 3], String> {
    let number = |word: &str| word.trim().parse().map_err(|_| format!("'{word}' is not a number"));
    let numbers: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|_| "three numbers are needed".into())
}

fn build<F: Float>(options: &Options, data: &LammpsData) -> grainfall::Result<World<F>> {
    if !data.bonds.is_empty() {
        return Err(grainfall::Error::invalid_input(
            "the data file",
            "its bonds cannot be replayed",
        ));
    }
    let mut builder = World::builder()
        .normal(Hertz::with_damping_ratio(options.damping_ratio))
        .tangential(TotalMindlin::new())
        .gravity(options.gravity)
        .time_step(options.dt);
    for &axis in &options.periodic.0 {
        let ends = [data.bounds.min(), data.bounds.max()].map(|corner| corner[axis.index()]);
        builder = builder.periodic(axis, ends[0], ends[1]);
    }
    if let Some(count) = options.threads {
        builder = builder.threads(count);
    }
    let mut world = builder.build()?;
    if data.tilt != [0.0; 3] && !options.periodic.0.is_empty() {
        if options.periodic.0.len() < 3 {
            let cause = "its box is tilted, so either all three axes are periodic or none is";
            return Err(grainfall::Error::invalid_input("the data file", cause));
        }
        world.set_cell(data.bounds.min(), &data.edges())?;
    }
    let grains = Material::new("grains")
        .young_modulus(options.young)
        .poisson_ratio(options.poisson)
        .friction(options.friction);
    let material = world.add_material(grains)?;
    if options.floor {
        world.add_wall(Wall::new(Plane::floor()).material(material))?;
    }
    for path in &options.wall {
        world.add_wall(Wall::new(MeshShape::new(load_mesh(path, 1.0)?)?).material(material))?;
    }
    for record in &data.particles {
        let sphere = Sphere::new(record.radius, material)
            .position(record.position)
            .velocity(record.velocity)
            .spin(record.spin);
        world.insert(record.density.map_or(sphere, |density| sphere.density(density)))?;
    }
    Ok(world)
}

/// Says which atoms of the file an error's particles are.
fn name_atoms(error: grainfall::Error, data: &LammpsData) -> Box<dyn Error> {
    let atom =
        |id: grainfall::ParticleId| format!("{id} is atom {}", data.particles[id.index()].id);
    match error {
        grainfall::Error::Unstable { particle, .. } => {
            format!("{error} ({})", atom(particle)).into()
        }
        grainfall::Error::CoincidentCenters { first, second, .. } => {
            format!("{error} ({}, {})", atom(first), atom(second)).into()
        }
        error => error.into(),
    }
}

/// A checkpoint brings its own settings, so arguments that differ would be ignored in silence.
fn resume<F: Float>(world: &mut World<F>, options: &Options) -> support::Outcome {
    let Some(path) = &options.resume else { return Ok(()) };
    let settings = |world: &World<F>| -> grainfall::Result<_> {
        let material =
            world.particles().next().map(|grain| world.material(grain.material())).transpose()?;
        let radii: Vec<_> = world.particles().map(|grain| grain.radius()).collect();
        let walls: Vec<_> = world.walls().map(|wall| wall.shape().bounds()).collect();
        Ok([
            ("data file", format!("{radii:?}")),
            ("--young, --poisson or --friction", format!("{material:?}")),
            ("--gravity", format!("{:?}", world.gravity())),
            ("--periodic", format!("{:?}", world.domain())),
            ("--floor or --wall", format!("{walls:?}")),
            ("--dt", format!("{:?}", world.time_step()?)),
        ])
    };
    let asked = settings(world)?;
    world.restore(Checkpoint::load(path)?)?;
    match asked.into_iter().zip(settings(world)?).find(|(asked, saved)| asked != saved) {
        Some(((name, _), _)) => {
            Err(format!("{} was written with another {name}", path.display()).into())
        }
        None => Ok(()),
    }
}

fn save_final_state<F: Float>(
    options: &Options,
    data: &mut LammpsData,
    world: &World<F>,
) -> support::Outcome {
    for (record, particle) in data.particles.iter_mut().zip(world.particles()) {
        record.position = particle.precise_position();
        record.velocity = particle.velocity().map(F::as_f64);
        record.spin = particle.spin().map(F::as_f64);
        // Crossings of the periodic box are not counted, so the input's flags no longer hold.
        record.image = [0; 3];
    }
    if let Some(path) = &options.out {
        save_lammps_data(path, data)?;
    }
    Ok(())
}

fn run<F: Float>(options: &Options) -> support::Outcome {
    let mut data = load_lammps_data(&options.file)?;
    let mut world = build::<F>(options, &data)?;
    resume(&mut world, options)?;
    let series = options.vtk.as_ref().map(VtkSeries::create).transpose()?;
    world.run_steps(options.steps).map_err(|error| name_atoms(error, &data))?;
    if let Some(path) = &options.checkpoint {
        world.save_checkpoint(path)?;
    }
    save_final_state(options, &mut data, &world)?;
    if let Some(mut series) = series {
        let atom = |grain: grainfall::Particle<F>| data.particles[grain.id().index()].id as f64;
        series.add(Snapshot::of(&world).with("atom", atom))?;
    }
    support::print_warnings(&world);
    let (count, energy) = (world.particle_count(), world.kinetic_energy());
    println!("{count} spheres after {} steps: kinetic energy {energy:.6e} J", world.steps());
    Ok(())
}

fn main() -> ExitCode {
    #[cfg(feature = "mpi")]
    if support::is_under_mpi() {
        let options = Options::parse();
        return if options.f32 { ranks::main::<f32>(options) } else { ranks::main::<f64>(options) };
    }
    let options = Options::parse();
    support::exit(if options.f32 { run::<f32>(&options) } else { run::<f64>(&options) })
}
