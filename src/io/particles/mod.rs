//! Particles in every format that holds them, told apart by their content.

mod dump;
mod frame;
mod points;
mod record;
mod xyz;

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub use frame::ParticleFrame;
pub use record::ParticleRecord;

use super::table::{self, Source, UnitSystem};
use super::{TableOptions, lammps, output, source, text, vtk};
use crate::{Error, Result};

/// Reads spheres from a table, a LAMMPS or LIGGGHTS dump or data file, an XYZ file or a VTK file.
/// A file of several frames is an error: [`read_particle_file`] reads those.
///
/// A table needs `x`, `y` and a radius or a diameter, and may have `z`, `id`, `type`, `density`,
/// `vx`, `vy`, `vz`, `wx`, `wy` and `wz`. Other columns are passed over. The separator, the decimal
/// mark, the encoding and the units are detected; what is ambiguous is an error, which
/// [`TableOptions`] settles. A row in another layout is an error too.
///
/// ```
/// use grainfall::io::{self, TableOptions};
///
/// let table = "Sample 4\nd (mm);X (m);Y (m);Z (m)\n2,5;0;0;0,1\n";
/// let grains = io::read_particles(table.as_bytes(), &TableOptions::new())?;
/// assert_eq!((grains[0].radius, grains[0].position.z), (0.00125, 0.1));
/// # Ok::<(), grainfall::Error>(())
/// ```
pub fn read_particles(reader: impl Read, options: &TableOptions) -> Result<Vec<ParticleRecord>> {
    read_particle_file(reader, options)?.only_frame()
}

/// [`read_particles`] from a path.
pub fn load_particles(
    path: impl AsRef<Path>,
    options: &TableOptions,
) -> Result<Vec<ParticleRecord>> {
    load_particle_file(path, options)?.only_frame()
}

/// Opens any file that [`read_particles`] takes, to read its frames and what else it says.
///
/// ```
/// use grainfall::io::{self, TableOptions};
///
/// let frame = |x| format!("1\nProperties=species:S:1:pos:R:3:radius:R:1\nglass {x} 0 0 0.5\n");
/// let file = io::read_particle_file((frame(1) + &frame(2)).as_bytes(), &TableOptions::new())?;
/// let last = file.frame(file.frame_count() - 1)?;
/// assert_eq!((last.particles[0].position.x, &*last.type_names[&1]), (2.0, "glass"));
/// # Ok::<(), grainfall::Error>(())
/// ```
pub fn read_particle_file(reader: impl Read, options: &TableOptions) -> Result<ParticleFile> {
    ParticleFile::new(source::read_all(reader)?, None, options)
}

/// [`read_particle_file`] from a path. It also opens the `grains.pvd` of a
/// [`VtkSeries`](crate::io::VtkSeries).
pub fn load_particle_file(path: impl AsRef<Path>, options: &TableOptions) -> Result<ParticleFile> {
    let path = path.as_ref();
    source::load(path, |file| ParticleFile::new(source::read_all(file)?, Some(path), options))
}

/// A file of particles, held in memory. Each frame is read when it is asked for, so a last frame
/// that is cut short spoils no other.
#[derive(Clone)]
pub struct ParticleFile {
    content: Content,
    path: Option<PathBuf>,
    options: TableOptions,
}

#[derive(Clone)]
enum Content {
    Table(Source),
    Data(String),
    Dump(String, Vec<Span>, Option<UnitSystem>),
    Xyz(String, Vec<Span>),
    Vtk(Vec<u8>),
    /// The pieces of each frame.
    Series(Vec<Vec<PathBuf>>),
}

/// Where a frame is in the text.
#[derive(Clone)]
struct Span {
    first_line: usize,
    bytes: Range<usize>,
}

impl Span {
    /// Starts a frame at `line`, which is a part of `text`, and ends the one before.
    fn start(spans: &mut Vec<Self>, text: &str, (first_line, line): (usize, &str)) {
        let start = line.as_ptr() as usize - text.as_ptr() as usize;
        spans.last_mut().into_iter().for_each(|last| last.bytes.end = start);
        spans.push(Self { first_line, bytes: start..text.len() });
    }

    fn lines<'t>(&self, text: &'t str) -> impl Iterator<Item = (usize, &'t str)> + Clone + use<'t> {
        let before = self.first_line - 1;
        text::lines(&text[self.bytes.clone()]).map(move |(line, content)| (before + line, content))
    }
}

/// The rows of a frame, if there are `count` of them. `line` is that of its header.
fn counted<'t>(
    line: usize,
    count: usize,
    lines: impl Iterator<Item = (usize, &'t str)> + Clone,
) -> Result<impl Iterator<Item = (usize, &'t str)>> {
    let rows = lines.filter(|(_, row)| !row.trim().is_empty());
    match rows.clone().fold((0, line), |(found, _), (line, _)| (found + 1, line)) {
        (found, _) if found == count => Ok(rows),
        (found, last) => Err(Error::at_line(
            last,
            format!("the frame ends after {found} rows, but says that it has {count}"),
        )),
    }
}

impl ParticleFile {
    fn new(bytes: Vec<u8>, path: Option<&Path>, options: &TableOptions) -> Result<Self> {
        let content = if vtk::is_collection(&bytes) {
            let cause =
                "this lists the files of a series: load it from its path, or read one of those";
            let path = path.ok_or_else(|| Error::at_line(1, cause))?;
            Content::Series(output::series_files(path, &String::from_utf8_lossy(&bytes))?)
        } else if vtk::is_vtk(&bytes) {
            Content::Vtk(bytes)
        } else {
            super::mesh::refuse_meshes(&bytes)?;
            let source = table::particle_text(bytes, options)?;
            if source.sheet.is_some() {
                Content::Table(source)
            } else if vtk::is_vtk(source.text.as_bytes()) {
                Content::Vtk(source.text.into_bytes())
            } else if let Some((spans, units)) = dump::frames(&source.text)? {
                Content::Dump(source.text, spans, units)
            } else if let Some(spans) = xyz::frames(&source.text) {
                Content::Xyz(source.text, spans)
            } else if lammps::is_data(&source.text) {
                Content::Data(source.text)
            } else {
                Content::Table(source)
            }
        };
        Ok(Self { content, path: path.map(Into::into), options: options.clone() })
    }

    /// The number of frames, which is at least 1.
    pub fn frame_count(&self) -> usize {
        match &self.content {
            Content::Dump(_, spans, _) | Content::Xyz(_, spans) => spans.len(),
            Content::Series(frames) => frames.len(),
            Content::Table(_) | Content::Data(_) | Content::Vtk(_) => 1,
        }
    }

    /// Reads a frame, counted from 0.
    pub fn frame(&self, number: usize) -> Result<ParticleFrame> {
        let options = &self.options;
        self.named(match &self.content {
            _ if number >= self.frame_count() => {
                let requirement = format!("below the number of frames, {}", self.frame_count());
                Err(Error::invalid_value("the frame", number as f64, requirement))
            }
            Content::Table(source) => table::parse_particles(source, options),
            Content::Data(text) => lammps::parse_frame(text, options),
            Content::Dump(text, spans, units) => dump::parse(text, &spans[number], *units, options),
            Content::Xyz(text, spans) => xyz::parse(text, &spans[number], options),
            Content::Vtk(bytes) => points::parse(bytes, options),
            Content::Series(frames) => points::load_pieces(&frames[number], options),
        })
    }

    /// Reads each frame in turn.
    pub fn frames(&self) -> impl Iterator<Item = Result<ParticleFrame>> {
        (0..self.frame_count()).map(|number| self.frame(number))
    }

    fn only_frame(&self) -> Result<Vec<ParticleRecord>> {
        let count = self.frame_count();
        let line = match &self.content {
            _ if count == 1 => return Ok(self.frame(0)?.particles),
            Content::Dump(_, spans, _) | Content::Xyz(_, spans) => spans[1].first_line,
            _ => 1,
        };
        let cause = format!("the file has {count} frames: choose one with read_particle_file");
        self.named(Err(Error::at_line(line, cause)))
    }

    fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.path.iter().fold(error, |error, path| error.in_file(path)))
    }
}

impl fmt::Debug for ParticleFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParticleFile")
            .field("path", &self.path)
            .field("frames", &self.frame_count())
            .finish_non_exhaustive()
    }
}
