//! Tables of particles, and of the spheres of a clump.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use nalgebra::Vector3;

use super::TableOptions;
use super::columns::{Field, Schema};
use super::rows::{self, Row};
use super::units::Quantity::{Count, Density, Length, Speed, Spin};
use crate::error::positive;
use crate::geometry::Ball;
use crate::io::text::{self, on_line};
use crate::io::{ParticleRecord, source};
use crate::{Error, Result};

const POSITION: usize = 0;
const RADIUS: usize = 3;
const DIAMETER: usize = 4;
const ID: usize = 5;
const TYPE: usize = 6;
const DENSITY: usize = 7;
const VELOCITY: usize = 8;
const SPIN: usize = 11;

const FIELDS: &[Field] = &[
    Field::new(
        Length,
        "x posx positionx xpos xposition centerx centrex coordx xcoord xcoordinate cx px points0",
    ),
    Field::new(
        Length,
        "y posy positiony ypos yposition centery centrey coordy ycoord ycoordinate cy py points1",
    ),
    Field::new(
        Length,
        "z posz positionz zpos zposition centerz centrez coordz zcoord zcoordinate cz pz points2",
    ),
    Field::new(Length, "radius r rad radii"),
    Field::new(Length, "diameter d dia diam"),
    Field::new(Count, "id identifier"),
    Field::new(Count, "type typeid"),
    Field::new(Density, "density rho ρ"),
    Field::new(Speed, "vx velx velocityx xvelocity velocity0"),
    Field::new(Speed, "vy vely velocityy yvelocity velocity1"),
    Field::new(Speed, "vz velz velocityz zvelocity velocity2"),
    Field::new(Spin, "wx omegax spinx angularvelocityx ωx spin0"),
    Field::new(Spin, "wy omegay spiny angularvelocityy ωy spin1"),
    Field::new(Spin, "wz omegaz spinz angularvelocityz ωz spin2"),
];

const PARTICLES: Schema = Schema {
    fields: FIELDS,
    required: &[&[POSITION], &[POSITION + 1], &[POSITION + 2], &[RADIUS, DIAMETER]],
    default_columns: "x y z r",
    needs_length_unit: false,
    other_rows: &[],
};

const CLUMP: Schema = Schema { fields: FIELDS.split_at(ID).0, ..PARTICLES };

/// Reads a table of spheres, one to a row.
///
/// It needs `x`, `y`, `z` and a radius or a diameter, and may have `id`, `type`, `density`, `vx`,
/// `vy`, `vz`, `wx`, `wy` and `wz`. Other columns are passed over. The separator, the decimal mark,
/// the encoding and the units in the header are detected; what is ambiguous is an error, which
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
    let mut ids = HashSet::new();
    let mut row_number = 0;
    rows::parse(&text::decode(&source::read_all(reader)?)?, &PARTICLES, options, |row| {
        row_number += 1;
        let particle = on_line(row.line, particle(&row, row_number))?;
        if row.values[ID].is_some() && !ids.insert(particle.id) {
            return Err(Error::at_line(row.line, format!("the id {} is used twice", particle.id)));
        }
        Ok(particle)
    })
}

/// [`read_particles`] from a path.
pub fn load_particles(
    path: impl AsRef<Path>,
    options: &TableOptions,
) -> Result<Vec<ParticleRecord>> {
    source::load(path.as_ref(), |file| read_particles(file, options))
}

/// Reads the spheres of a clump from an `x y z r` table, in any form that [`read_particles`] takes.
pub fn read_clump(reader: impl Read, options: &TableOptions) -> Result<Vec<Ball>> {
    let bytes = source::read_all(reader)?;
    rows::parse(&text::decode(&bytes)?, &CLUMP, options, |row| on_line(row.line, ball(&row)))
}

/// [`read_clump`] from a path.
pub fn load_clump(path: impl AsRef<Path>, options: &TableOptions) -> Result<Vec<Ball>> {
    source::load(path.as_ref(), |file| read_clump(file, options))
}

fn vector(row: &Row, first: usize) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| row.value(first + axis))
}

fn ball(row: &Row) -> Result<Ball> {
    let halved =
        row.values[DIAMETER].map(|diameter| positive("the diameter", diameter)).transpose()?;
    let halved = halved.map(|diameter| diameter / 2.0);
    let radius = positive("the radius", row.values[RADIUS].or(halved).unwrap_or(0.0))?;
    // A table with both may have rounded each.
    if halved.is_some_and(|halved| (halved - radius).abs() > 0.01 * radius) {
        return Err(Error::invalid_value("the radius", radius, "half the row's diameter"));
    }
    Ok(Ball::new(vector(row, POSITION), radius))
}

fn particle(row: &Row, row_number: u64) -> Result<ParticleRecord> {
    // From 2^53 on, two ids could round to one.
    const LARGEST_ID: u64 = (1 << 53) - 1;
    let ball = ball(row)?;
    let id = row.values[ID].map_or(Ok(row_number), |id| whole("the id", id, LARGEST_ID))?;
    let type_id =
        row.values[TYPE].map_or(Ok(1), |type_id| whole("the type", type_id, u32::MAX.into()))?;
    let particle = ParticleRecord {
        type_id: type_id as u32,
        density: row.values[DENSITY],
        velocity: vector(row, VELOCITY),
        spin: vector(row, SPIN),
        ..ParticleRecord::new(id, ball.center(), ball.radius())
    };
    particle.check().map(|()| particle)
}

fn whole(name: &str, value: f64, largest: u64) -> Result<u64> {
    if value.fract() == 0.0 && (0.0..=largest as f64).contains(&value) {
        Ok(value as u64)
    } else {
        Err(Error::invalid_value(name, value, format!("a whole number from 0 to {largest}")))
    }
}
