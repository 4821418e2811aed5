//! Tells what the library reads from a file, as `key: value` lines.
//!
//! `cargo run --example inspect -- hopper.stl`

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use grainfall::clump::ClumpTemplate;
use grainfall::geometry::Aabb;
use grainfall::io::{self, ParticleRecord, TableOptions};
use grainfall::{Error, Location, Result, Vector3};

/// Tells what grainfall reads from a mesh, a LAMMPS data file or a table. Results are in SI units.
#[derive(Parser)]
struct Arguments {
    /// An STL or OBJ mesh, a LAMMPS or LIGGGHTS data file, or a table.
    file: PathBuf,
    /// Read a table of a clump's spheres; the inertia is at unit density.
    #[arg(long, conflicts_with = "sieve")]
    clump: bool,
    /// Read a sieve curve.
    #[arg(long)]
    sieve: bool,
    /// The columns of a table with no header, such as "r x y z".
    #[arg(long)]
    columns: Option<String>,
    /// The unit in m of a mesh, or of a table that states none: 0.001 for mm.
    #[arg(long, value_name = "METERS")]
    length_unit: Option<f64>,
    /// Whether a table's decimal mark is a comma, where its numbers leave that open.
    #[arg(long)]
    decimal_comma: Option<bool>,
    /// Read only this many rows of a table.
    #[arg(long, value_name = "COUNT")]
    max_rows: Option<usize>,
}

type Report = Vec<(&'static str, String)>;

fn main() -> ExitCode {
    let print = |report: Report| -> Result<()> {
        let mut out = std::io::stdout().lock();
        Ok(report.iter().try_for_each(|(key, value)| writeln!(out, "{key}: {value}"))?)
    };
    match Arguments::parse().inspect().and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

impl Arguments {
    fn inspect(&self) -> Result<Report> {
        let extension = self.file.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            _ if self.clump => self.clump(),
            _ if self.sieve => self.sieve_curve(),
            _ if self.columns.is_some() => self.particle_table(),
            Some("stl" | "obj") => self.mesh(),
            _ if counts_atoms(&self.file) => self.data_file(),
            // If both readers fail, the one that got further knows best what is wrong.
            _ => self.particle_table().or_else(|first| {
                self.mesh().map_err(|second| {
                    if progress(&second) > progress(&first) { second } else { first }
                })
            }),
        }
    }

    fn options(&self) -> TableOptions {
        let mut options = TableOptions::new();
        options = self.columns.iter().fold(options, TableOptions::columns);
        options = self.length_unit.into_iter().fold(options, TableOptions::length_unit);
        options = self.decimal_comma.into_iter().fold(options, TableOptions::decimal_comma);
        self.max_rows.into_iter().fold(options, TableOptions::max_rows)
    }

    fn mesh(&self) -> Result<Report> {
        let mesh = io::load_mesh(&self.file, self.length_unit.unwrap_or(1.0))?;
        let area = mesh.triangles().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
        Ok(vec![
            ("triangles", mesh.faces().len().to_string()),
            ("vertices", mesh.vertices().len().to_string()),
            ("bounds", corners(mesh.bounds())),
            ("area", numbers(&[area])),
        ])
    }

    fn data_file(&self) -> Result<Report> {
        let data = io::load_lammps_data(&self.file)?;
        let mut report = describe(&data.particles);
        report.extend([("types", data.type_count.to_string()), ("box", corners(data.bounds))]);
        Ok(report)
    }

    fn particle_table(&self) -> Result<Report> {
        Ok(describe(&io::load_particles(&self.file, &self.options())?))
    }

    fn clump(&self) -> Result<Report> {
        let balls = io::load_clump(&self.file, &self.options())?;
        let clump = ClumpTemplate::new(&balls)?;
        Ok(vec![
            ("spheres", balls.len().to_string()),
            ("volume", numbers(&[clump.volume()])),
            ("inertia", numbers(clump.principal_inertia().as_slice())),
        ])
    }

    fn sieve_curve(&self) -> Result<Report> {
        let curve = io::load_sieve_curve(&self.file, &self.options())?;
        let (sizes, passing): (Vec<f64>, Vec<f64>) = curve.points().iter().copied().unzip();
        Ok(vec![
            ("sieves", sizes.len().to_string()),
            ("sizes", numbers(&sizes)),
            ("passing", numbers(&passing)),
        ])
    }
}

/// Whether the file has the `N atoms` line of a data file near its top.
fn counts_atoms(path: &Path) -> bool {
    let mut top = Vec::new();
    // The reader that follows reports a file that cannot be read.
    let _ = File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut top));
    // This leaves ASCII of UTF-16.
    top.retain(|&byte| byte != 0);
    String::from_utf8_lossy(&top).split(['\n', '\r']).skip(1).any(|line| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(|count| count.parse::<f64>().is_ok())
            && words.next() == Some("atoms")
    })
}

/// The line that a reader reached.
fn progress(error: &Error) -> usize {
    match error {
        Error::File { error, .. } => progress(error),
        Error::Parse { location: Location::Line(line), .. } => *line,
        _ => 0,
    }
}

fn describe(particles: &[ParticleRecord]) -> Report {
    let mut report = vec![("particles", particles.len().to_string())];
    if !particles.is_empty() {
        let radii = || particles.iter().map(|particle| particle.radius);
        let centers = || particles.iter().map(|particle| particle.position);
        let mean_center = centers().sum::<Vector3<f64>>() / particles.len() as f64;
        let top_speed =
            particles.iter().map(|particle| particle.velocity.norm()).fold(0.0, f64::max);
        report.extend([
            (
                "radius range",
                numbers(&[radii().fold(f64::MAX, f64::min), radii().fold(0.0, f64::max)]),
            ),
            ("bounds", corners(Aabb::around(centers()))),
            ("mean position", numbers(mean_center.as_slice())),
            ("top speed", numbers(&[top_speed])),
        ]);
    }
    report
}

fn corners(bounds: Aabb) -> String {
    format!("{} to {}", numbers(bounds.min().as_slice()), numbers(bounds.max().as_slice()))
}

/// The values to nine digits, without trailing zeros.
fn numbers(values: &[f64]) -> String {
    let rounded = |&value: &f64| format!("{:?}", format!("{value:.8e}").parse().unwrap_or(value));
    values.iter().map(rounded).collect::<Vec<_>>().join(" ")
}
