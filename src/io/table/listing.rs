//! Particles as a program lists them, in a dump, an XYZ file or a VTK file.

use super::TableOptions;
use super::cells::Separator;
use super::layout::Layout;
use super::notes::notes;
use super::rows::Collector;
use super::scale::Scale;
use super::sphere_names::{DIAMETER, FIELDS, LISTED, RADIUS, SCALED, SCALED_UNWRAPPED};
use super::spheres::Spheres;
use super::units::{UnitSystem, convert};
use super::values::{Reader, Row};
use crate::geometry::Aabb;
use crate::io::ParticleFrame;
use crate::{Error, Result};

/// Named columns, and rows with nothing between them.
pub(in crate::io) struct Listing {
    format: &'static str,
    line: usize,
    headings: Vec<String>,
    /// The places of columns that are none of ours, whatever they are called.
    pub foreign: Vec<usize>,
    pub units: Option<UnitSystem>,
    /// Text on the header's line that may state a unit.
    pub comment: String,
    /// The box, in m, if positions may be given as shares of it.
    pub bounds: Option<Aabb>,
    /// Likewise, the corner and the edges of one that is tilted.
    pub cell: Option<(crate::Vector3<f64>, [crate::Vector3<f64>; 3])>,
}

impl Listing {
    pub fn new(format: &'static str, line: usize, headings: Vec<String>) -> Self {
        Self {
            format,
            line,
            headings,
            foreign: Vec::new(),
            units: None,
            comment: String::new(),
            bounds: None,
            cell: None,
        }
    }

    /// Reads rows of words, each with its line.
    pub fn read_lines<'t>(
        self,
        lines: impl Iterator<Item = (usize, &'t str)>,
        options: &TableOptions,
    ) -> Result<ParticleFrame> {
        let (reader, mut spheres) = self.start(options)?;
        let width = reader.layout.headings.len();
        for (line, text) in lines.take(options.max_rows.unwrap_or(usize::MAX)) {
            let cells = Separator::Space.split(text);
            if cells.len() != width {
                let cause = format!(
                    "this row has {} values, but {} has {width}",
                    cells.len(),
                    reader.layout.origin()
                );
                return Err(Error::at_line(line, cause));
            }
            let row = Row { line, cells: &cells, reader: &reader };
            spheres.take(&row)?;
            row.check_twins()?;
        }
        Ok(spheres.finish(reader.report(self.format.into())))
    }

    /// Reads `count` rows whose numbers `number` gives, by row and column.
    pub fn read_numbers(
        self,
        count: usize,
        number: &dyn Fn(usize, usize) -> f64,
        options: &TableOptions,
    ) -> Result<ParticleFrame> {
        let (reader, mut spheres) = self.start(options)?;
        for row in 0..count.min(options.max_rows.unwrap_or(usize::MAX)) {
            let refuse = |cause: String| Error::at_line(self.line, format!("point {row}: {cause}"));
            let mut values = [None; FIELDS.len()];
            for (column, scale) in reader.layout.columns.iter().zip(&reader.scales) {
                let value = match scale {
                    Scale::Stated(factor, _) => convert(number(row, column.position), *factor),
                    Scale::Assumed => number(row, column.position),
                    Scale::Unknown(line, cause) => return Err(Error::at_line(*line, cause)),
                };
                // An array may repeat the points, in a higher precision.
                if values[column.field].replace(value).is_some_and(|other| other != value)
                    && column.field >= RADIUS
                {
                    return Err(refuse(format!(
                        "the {} is there twice",
                        FIELDS[column.field].name
                    )));
                }
            }
            let kept: Vec<_> =
                spheres.kept.iter().flatten().map(|&position| number(row, position)).collect();
            spheres.add(&values, None, &kept).map_err(|error| refuse(error.to_string()))?;
        }
        Ok(spheres.finish(reader.report(self.format.into())))
    }

    fn start<'o>(&self, options: &'o TableOptions) -> Result<(Reader, Spheres<'o>)> {
        let mut names = self.headings.clone();
        self.foreign.iter().for_each(|&position| names[position] = "_".into());
        let mut layout = Layout::of_headings(self.line, names, &LISTED, options)?;
        layout.headings.iter_mut().zip(&self.headings).for_each(|(name, own)| name.clone_from(own));
        if layout.headings.len() > self.headings.len() && !self.headings.is_empty() {
            let cause = format!(
                "there are {} columns, but {} has more",
                self.headings.len(),
                layout.origin()
            );
            return Err(Error::at_line(self.line, cause));
        }
        let reader =
            Reader::new(layout, &notes(self.line, &self.comment, false), self.units, options)?;
        if !reader.has(RADIUS) && !reader.has(DIAMETER) && options.radius.is_none() {
            return Err(Error::at_line(
                self.line,
                "the file names no radius or diameter: set radius",
            ));
        }
        let has_box = self.bounds.is_some() || self.cell.is_some();
        if !has_box && (reader.has(SCALED) || reader.has(SCALED_UNWRAPPED)) {
            return Err(Error::at_line(
                self.line,
                "the positions are scaled, and the file gives no box",
            ));
        }
        let mut spheres = Spheres::new(options)?;
        (spheres.frame.bounds, spheres.frame.cell) = (self.bounds, self.cell);
        spheres.find_kept(&reader.layout)?;
        Ok((reader, spheres))
    }
}
