//! Fits clumps of spheres to a closed STL or OBJ mesh, and writes each as an `x,y,z,r` table.
//!
//! `cargo run --release --example fit_clump -- grain.stl --spheres 10,30,100 --length-unit 0.001`

use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use clap::builder::RangedU64ValueParser;
use grainfall::clump::{ClumpFit, ClumpTemplate};
use grainfall::geometry::Solid;
use grainfall::io::load_mesh;

/// Fits clumps of spheres to a closed mesh, both inscribed and grown to match its volume.
#[derive(Parser)]
struct Options {
    /// A closed STL or OBJ mesh.
    mesh: PathBuf,
    /// The numbers of spheres to try.
    #[arg(long, value_delimiter = ',', default_value = "10,30,100", value_parser = sphere_count())]
    spheres: Vec<usize>,
    /// The mesh's unit of length, in m.
    #[arg(long, default_value_t = 1.0)]
    length_unit: f64,
    /// The folder for the tables, which are in m and in the mesh's frame.
    #[arg(long, default_value = "target/fit_clump")]
    output: PathBuf,
}

fn sphere_count() -> RangedU64ValueParser<usize> {
    (1..=ClumpTemplate::MAX_MEMBERS as u64).into()
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<(), Box<dyn Error>> {
    let solid = Solid::new(load_mesh(&options.mesh, options.length_unit)?)
        .map_err(|error| format!("{}: {error}", options.mesh.display()))?;
    fs::create_dir_all(&options.output)
        .map_err(|error| format!("{}: {error}", options.output.display()))?;
    let name = options.mesh.file_stem().unwrap_or_default().to_string_lossy();

    let mut out = io::stdout().lock();
    let triangles = solid.mesh().faces().len();
    writeln!(out, "{name}: {triangles} triangles, volume {:.5e} m³\n", solid.volume())?;
    writeln!(out, "fit             spheres  coverage  volume error  errors in principal inertia")?;
    for &count in &options.spheres {
        for (kind, fit) in [
            ("inscribed", ClumpFit::inscribed(&solid, count)?),
            ("volume-matched", ClumpFit::volume_matched(&solid, count)?),
        ] {
            let [least, middle, greatest] = <[f64; 3]>::from(fit.inertia_error() * 100.0);
            writeln!(
                out,
                "{kind:15} {:7} {:8.1}% {:+12.2}% {least:+8.1}% {middle:+8.1}% {greatest:+8.1}%",
                fit.balls().len(),
                fit.coverage() * 100.0,
                fit.volume_error() * 100.0,
            )?;
            save(&options.output.join(format!("{name}-{kind}-{count}.csv")), &fit)?;
        }
    }
    writeln!(out, "\nThe spheres are in {}", options.output.display())?;
    Ok(())
}

fn save(path: &Path, fit: &ClumpFit) -> Result<(), String> {
    let mut table = String::from("x,y,z,r\n");
    for ball in fit.balls() {
        let center = ball.center();
        table += &format!("{:e},{:e},{:e},{:e}\n", center.x, center.y, center.z, ball.radius());
    }
    fs::write(path, table).map_err(|error| format!("{}: {error}", path.display()))
}
