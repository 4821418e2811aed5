//! Rows of particles, and of the spheres of a clump.

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::Path;

use nalgebra::Vector3;

use super::cells::{Separator, records};
use super::header::headings;
use super::layout::Layout;
use super::listing::Listing;
use super::rows::{self, Collector};
use super::schema::Schema;
use super::sphere_names::{
    CLUMP, DENSITY, DIAMETER, FIELDS, ID, IMAGE, PARTICLES, POINTS, POSITION, RADIUS, SCALED,
    SCALED_UNWRAPPED, SPIN, TYPE, TYPE_NAME, UNWRAPPED, VELOCITY, is_own,
};
use super::values::Row;
use super::{Source, TableOptions};
use crate::error::positive;
use crate::geometry::Ball;
use crate::io::text::{on_line, quoted};
use crate::io::{ParticleFrame, ParticleRecord, ReadReport, source};
use crate::{Error, Result};

/// Reads the spheres of a clump from an `x y z r` table, in any form that
/// [`read_particles`](crate::io::read_particles) takes.
pub fn read_clump(reader: impl Read, options: &TableOptions) -> Result<Vec<Ball>> {
    explain_clump(reader, options).map(|(balls, _)| balls)
}

/// [`read_clump`] from a path.
pub fn load_clump(path: impl AsRef<Path>, options: &TableOptions) -> Result<Vec<Ball>> {
    source::load(path.as_ref(), |file| read_clump(file, options))
}

/// [`read_clump`], with what was understood of the table.
pub fn explain_clump(reader: impl Read, options: &TableOptions) -> Result<(Vec<Ball>, ReadReport)> {
    parse_clump(source::read_all(reader)?, options)
}

fn parse_clump(bytes: Vec<u8>, options: &TableOptions) -> Result<(Vec<Ball>, ReadReport)> {
    let mut spheres = Spheres::new(options)?;
    let (_, report) =
        rows::read(&Source::of(bytes, &CLUMP, options)?, &CLUMP, options, &mut spheres)?;
    let balls = spheres.frame.particles.iter().map(|ball| Ball::new(ball.position, ball.radius));
    Ok((balls.collect(), report))
}

fn schema(options: &TableOptions) -> &'static Schema {
    if options.radius.is_some() { &POINTS } else { &PARTICLES }
}

/// The text of a file of particles, or of the workbook's sheet that holds them.
pub(in crate::io) fn particle_text(bytes: Vec<u8>, options: &TableOptions) -> Result<Source> {
    Source::of(bytes, schema(options), options)
}

/// Whether a line names the columns of a table of particles.
pub(in crate::io) fn is_particle_header(line: &str) -> bool {
    Separator::ALL.into_iter().any(|separator| {
        let headings = headings(line, separator);
        headings.len() < 1000 && (POINTS.choose)(&mut POINTS.columns(&headings), &headings).is_ok()
    })
}

pub(in crate::io) fn parse_particles(
    source: &Source,
    options: &TableOptions,
) -> Result<ParticleFrame> {
    let mut spheres = Spheres::new(options)?;
    let mut lines = records(&source.text);
    // Our own table of a world with no grains is a header alone.
    if let (Some(header), None) = (lines.next(), lines.next()) {
        let headings = headings(&header.text, Separator::Mark(','));
        if is_own(&headings).is_some() {
            return Listing::new("table", header.line, headings)
                .read_lines(std::iter::empty(), options);
        }
    }
    let (_, report) = rows::read(source, schema(options), options, &mut spheres)?;
    Ok(spheres.finish(report))
}

type Values = [Option<f64>; FIELDS.len()];

/// Gathers a frame.
pub(super) struct Spheres<'o> {
    options: &'o TableOptions,
    pub frame: ParticleFrame,
    ids: HashSet<u64>,
    types: HashMap<String, u32>,
    has_numbered_types: bool,
    /// The places of the columns that the caller wants kept, once the layout is known.
    pub kept: Option<Vec<usize>>,
}

impl<'o> Spheres<'o> {
    pub fn new(options: &'o TableOptions) -> Result<Self> {
        options.radius.map(|radius| positive("the radius", radius)).transpose()?;
        let mut frame = ParticleFrame::empty();
        frame.kept = options.kept.iter().map(|name| (name.clone(), Vec::new())).collect();
        frame.type_names = (1..).zip(options.type_names.iter().cloned()).collect();
        let types = options.type_names.iter().cloned().zip(1..).collect();
        Ok(Self {
            options,
            frame,
            ids: HashSet::new(),
            types,
            has_numbered_types: false,
            kept: None,
        })
    }

    pub fn find_kept(&mut self, layout: &Layout) -> Result<()> {
        let find = |name: &String| {
            let position = layout.headings.iter().position(|heading| heading == name);
            position.ok_or_else(|| {
                Error::at_line(
                    layout.line(),
                    format!("there is no column {} to keep", quoted(name)),
                )
            })
        };
        self.kept = Some(self.options.kept.iter().map(find).collect::<Result<_>>()?);
        Ok(())
    }

    pub fn add(&mut self, values: &Values, name: Option<&str>, kept: &[f64]) -> Result<()> {
        // From 2^53 on, two ids could round to one.
        const LARGEST_ID: f64 = ((1_u64 << 53) - 1) as f64;
        let vector = |first: usize| Vector3::from_fn(|axis, _| values[first + axis].unwrap_or(0.0));
        let id = values[ID].map(|id| whole("the id", id, 0.0, LARGEST_ID)).transpose()?;
        let id = id.map_or(self.frame.particles.len() as u64 + 1, |id| id as u64);
        let mut particle = ParticleRecord {
            type_id: self.type_id(values[TYPE], name)?,
            density: values[DENSITY],
            velocity: vector(VELOCITY),
            spin: vector(SPIN),
            ..ParticleRecord::new(id, vector(POSITION), self.radius(values)?)
        };
        let scaled = [SCALED, SCALED_UNWRAPPED].into_iter().find(|&form| values[form].is_some());
        if let Some((form, bounds)) = scaled.zip(self.frame.bounds) {
            let along = |axis: usize, _| {
                values[form + axis]
                    .map_or(0.0, |share| bounds.min()[axis] + share * bounds.size()[axis])
            };
            particle.position = Vector3::from_fn(along);
        } else if let Some((form, (corner, edges))) = scaled.zip(self.frame.cell) {
            particle.position =
                corner + nalgebra::Matrix3::from_columns(&edges) * Vector3::from(vector(form));
        } else if values[UNWRAPPED].is_some() {
            particle.position = vector(UNWRAPPED);
        }
        // An unwrapped position has its image in it already.
        if values[POSITION].or(values[SCALED]).is_some() {
            for (flag, &value) in particle.image.iter_mut().zip(&vector(IMAGE)) {
                *flag = whole("an image flag", value, i32::MIN.into(), i32::MAX.into())? as i32;
            }
        }
        particle.check()?;
        if values[ID].is_some() && !self.ids.insert(id) {
            return Err(Error::invalid_input(format!("the id {id}"), "it is used twice"));
        }
        match name {
            Some(name) if !self.types.contains_key(name) => {
                self.types.insert(name.into(), particle.type_id);
                self.frame.type_names.insert(particle.type_id, name.into());
            }
            Some(_) => {}
            None => self.has_numbered_types = true,
        }
        self.frame.particles.push(particle);
        self.frame.kept.iter_mut().zip(kept).for_each(|((_, column), &value)| column.push(value));
        Ok(())
    }

    fn radius(&self, values: &Values) -> Result<f64> {
        let halved =
            values[DIAMETER].map(|diameter| positive("the diameter", diameter)).transpose()?;
        let halved = halved.map(|diameter| diameter / 2.0);
        let radius = self.options.radius.or(values[RADIUS]).or(halved);
        let radius = positive("the radius", radius.unwrap_or(0.0))?;
        // A table with both may have rounded each.
        if self.options.radius.is_none()
            && halved.is_some_and(|halved| (halved - radius).abs() > 0.01 * radius)
        {
            return Err(Error::invalid_value("the radius", radius, "half the row's diameter"));
        }
        Ok(radius)
    }

    /// Names count from 1 as they first appear, unless the caller has listed them.
    fn type_id(&self, number: Option<f64>, name: Option<&str>) -> Result<u32> {
        let is_listed = !self.options.type_names.is_empty();
        let refuse =
            |name, cause| Err(Error::invalid_input(format!("the type {}", quoted(name)), cause));
        match (number, name) {
            (_, Some(name)) if is_listed && !self.types.contains_key(name) => {
                refuse(name, "it is not among the type_names")
            }
            (Some(number), None) if !is_listed && !self.types.is_empty() => {
                refuse(&number.to_string(), "it is a number among names")
            }
            (None, Some(name)) if !is_listed && self.has_numbered_types => {
                refuse(name, "it is a name among numbers")
            }
            (Some(number), _) if !is_listed || name.is_none() => {
                Ok(whole("the type", number, 0.0, u32::MAX.into())? as u32)
            }
            (_, Some(name)) => {
                Ok(self.types.get(name).copied().unwrap_or(self.types.len() as u32 + 1))
            }
            _ => Ok(1),
        }
    }

    pub fn finish(self, report: ReadReport) -> ParticleFrame {
        ParticleFrame { report, ..self.frame }
    }
}

impl Collector for Spheres<'_> {
    fn take(&mut self, row: &Row) -> Result<Option<&'static str>> {
        if self.kept.is_none() {
            self.find_kept(&row.reader.layout)?;
        }
        let is_name = |cell: &&str| {
            cell.contains(char::is_alphabetic)
                && !cell.starts_with('#')
                && cell.parse::<f64>().is_err()
        };
        let name = row.text(TYPE).filter(is_name).or(row.text(TYPE_NAME).filter(is_name));
        let mut values = [None; FIELDS.len()];
        for field in row.reader.layout.columns.iter().map(|column| column.field) {
            if !matches!(field, TYPE | TYPE_NAME) || !row.text(field).as_ref().is_some_and(is_name)
            {
                values[field] = row.value(field)?;
            }
        }
        values[TYPE] = values[TYPE].or(values[TYPE_NAME]);
        let kept = self.kept.iter().flatten().map(|&position| row.plain(position));
        let kept: Vec<f64> = kept.collect::<Result<_>>()?;
        on_line(row.line, self.add(&values, name, &kept)).and(Ok(None))
    }
}

fn whole(name: &str, value: f64, least: f64, most: f64) -> Result<f64> {
    if value.fract() == 0.0 && (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(Error::invalid_value(name, value, format!("a whole number from {least} to {most}")))
    }
}
