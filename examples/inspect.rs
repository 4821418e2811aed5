//! Tells what the library reads from a file, as `key: value` lines.
//!
//! `cargo run --example inspect -- hopper.stl`

use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use grainfall::clump::ClumpTemplate;
use grainfall::geometry::Aabb;
use grainfall::io::{self, ParticleRecord, ReadReport, TableOptions};
use grainfall::{Error, Location, Result, Vector3};

/// Tells what grainfall reads from a mesh, a file of particles or a table. Results are in SI units.
#[derive(Parser)]
struct Arguments {
    /// A mesh, a LAMMPS or LIGGGHTS data file or dump, an XYZ or VTK file, or a table.
    file: PathBuf,
    /// Read a table of a clump's spheres; the inertia is at unit density.
    #[arg(long, conflicts_with = "sieve")]
    clump: bool,
    /// Read a sieve curve.
    #[arg(long)]
    sieve: bool,
    /// The columns, in place of any header, such as "r x y z".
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
    /// The frame to read, from 0; by default the last.
    #[arg(long)]
    frame: Option<usize>,
    /// The radius in m of particles whose file has none.
    #[arg(long, value_name = "METERS")]
    radius: Option<f64>,
    /// The sheet of a workbook.
    #[arg(long)]
    sheet: Option<String>,
    /// Leave out how the header, the columns and the other lines were understood.
    #[arg(long)]
    brief: bool,
}

type Report = Vec<(&'static str, String)>;
type Findings = (Report, Option<ReadReport>);

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let print = |(report, understood): Findings| -> Result<()> {
        let mut out = std::io::stdout().lock();
        report.iter().try_for_each(|(key, value)| writeln!(out, "{key}: {value}"))?;
        Ok(understood
            .filter(|_| !arguments.brief)
            .map_or(Ok(()), |understood| writeln!(out, "{understood}"))?)
    };
    match arguments.inspect().and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            match error {
                Error::File { .. } => eprintln!("error: {error}"),
                _ => eprintln!("error: {}: {error}", arguments.file.display()),
            }
            ExitCode::FAILURE
        }
    }
}

impl Arguments {
    fn inspect(&self) -> Result<Findings> {
        let name = self.file.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit('.').next() {
            _ if self.clump => self.clump(),
            _ if self.sieve => self.sieve_curve(),
            _ if self.columns.is_some() => self.particles(),
            Some("stl" | "obj" | "ply") => self.mesh(),
            // If both readers fail, the one that got further knows best what is wrong.
            _ => self.particles().or_else(|first| {
                self.mesh().map_err(|second| {
                    if is_table_of_others(&first) && progress(&second) > progress(&first) {
                        second
                    } else {
                        first
                    }
                })
            }),
        }
    }

    fn open(&self) -> Result<impl Read> {
        Ok(File::open(&self.file)?)
    }

    fn options(&self) -> TableOptions {
        let mut options = TableOptions::new();
        options = self.columns.iter().fold(options, TableOptions::columns);
        options = self.length_unit.into_iter().fold(options, TableOptions::length_unit);
        options = self.decimal_comma.into_iter().fold(options, TableOptions::decimal_comma);
        options = self.radius.into_iter().fold(options, TableOptions::radius);
        options = self.sheet.iter().fold(options, TableOptions::sheet);
        self.max_rows.into_iter().fold(options, TableOptions::max_rows)
    }

    fn mesh(&self) -> Result<Findings> {
        let mesh = io::load_mesh(&self.file, self.length_unit.unwrap_or(1.0))?;
        let area = mesh.triangles().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
        let report = vec![
            ("triangles", mesh.faces().len().to_string()),
            ("vertices", mesh.vertices().len().to_string()),
            ("bounds", corners(mesh.bounds())),
            ("area", numbers(&[area])),
        ];
        Ok((report, None))
    }

    fn particles(&self) -> Result<Findings> {
        let file = io::load_particle_file(&self.file, &self.options())?;
        let number = self.frame.unwrap_or(file.frame_count() - 1);
        let frame = file.frame(number)?;
        let mut report = describe(&frame.particles);
        if frame.report.format() == "LAMMPS data" {
            let data = io::load_lammps_data(&self.file)?;
            report.push(("types", data.type_count.to_string()));
            report
                .extend((!data.bonds.is_empty()).then(|| ("bonds", data.bonds.len().to_string())));
        }
        report.extend(frame.bounds.map(|bounds| ("box", corners(bounds))));
        if file.frame_count() > 1 {
            report.extend([
                ("frames", file.frame_count().to_string()),
                ("frame", number.to_string()),
            ]);
        }
        report.extend(frame.step.map(|step| ("step", step.to_string())));
        report.extend(frame.time.map(|time| ("time", numbers(&[time]))));
        report.extend(
            frame.type_names.iter().map(|(number, name)| ("type", format!("{number} is {name}"))),
        );
        Ok((report, Some(frame.report)))
    }

    fn clump(&self) -> Result<Findings> {
        let (balls, understood) = io::explain_clump(self.open()?, &self.options())?;
        let clump = ClumpTemplate::new(&balls)?;
        let report = vec![
            ("spheres", balls.len().to_string()),
            ("volume", numbers(&[clump.volume()])),
            ("inertia", numbers(clump.principal_inertia().as_slice())),
        ];
        Ok((report, Some(understood)))
    }

    fn sieve_curve(&self) -> Result<Findings> {
        let (curve, understood) = io::explain_sieve_curve(self.open()?, &self.options())?;
        let (sizes, passing): (Vec<f64>, Vec<f64>) = curve.points().iter().copied().unzip();
        let mut report = vec![
            ("sieves", sizes.len().to_string()),
            ("sizes", numbers(&sizes)),
            ("passing", numbers(&passing)),
        ];
        report.extend(curve.d50().ok().map(|d50| ("d50", numbers(&[d50]))));
        Ok((report, Some(understood)))
    }
}

/// Whether the reader of particles failed for want of its columns.
fn is_table_of_others(error: &Error) -> bool {
    ["x y z r", "names no x"].iter().any(|words| error.to_string().contains(words))
}

/// The line that a reader reached.
fn progress(error: &Error) -> usize {
    match error {
        Error::File { error, .. } => progress(error),
        Error::Parse { cause, .. } if cause.starts_with("no header") => 0,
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
