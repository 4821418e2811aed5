//! Tables of nine numbers a triangle.

use nalgebra::Vector3;

use super::number::is_value;
use super::rows::{self, Collector};
use super::schema::{Field, Meaning, Schema, has};
use super::units::Quantity::Length;
use super::values::Row;
use super::{Source, TableOptions};
use crate::Result;

#[rustfmt::skip]
const FIELDS: [Field; 9] = [
    Field::new(Length, "x1"), Field::new(Length, "y1"), Field::new(Length, "z1"),
    Field::new(Length, "x2"), Field::new(Length, "y2"), Field::new(Length, "z2"),
    Field::new(Length, "x3"), Field::new(Length, "y3"), Field::new(Length, "z3"),
];

const TRIANGLES: Schema = Schema {
    fields: &FIELDS,
    recognize,
    choose: |columns, _| match (0..FIELDS.len()).find(|&field| !has(columns, field)) {
        Some(field) => Err(format!("names no {}", FIELDS[field].name)),
        None => Ok(()),
    },
    is_value,
    default_columns: "x1 y1 z1 x2 y2 z2 x3 y3 z3",
    is_grading: false,
};

/// `x1`, `vertex1_x`, `v1x`, `p1x` or `ax`.
fn recognize(name: &str, _: Option<&str>) -> Option<Meaning> {
    let name = name.trim_start_matches('#');
    let name = ["vertex", "v", "p"].iter().find_map(|word| name.strip_prefix(word)).unwrap_or(name);
    let (corner, axis) = match *name.as_bytes() {
        [axis @ b'x'..=b'z', corner @ b'1'..=b'3'] | [corner @ b'1'..=b'3', axis @ b'x'..=b'z'] => {
            (corner - b'1', axis)
        }
        [corner @ b'a'..=b'c', axis @ b'x'..=b'z'] => (corner - b'a', axis),
        _ => return None,
    };
    Some((usize::from(3 * corner + axis - b'x'), 0))
}

type Triangles = Vec<[Vector3<f64>; 3]>;

impl Collector for Triangles {
    fn take(&mut self, row: &Row) -> Result<Option<&'static str>> {
        let mut corners = [Vector3::zeros(); 3];
        for field in 0..FIELDS.len() {
            corners[field / 3][field % 3] = row.value(field)?.unwrap_or_default();
        }
        self.push(corners);
        Ok(None)
    }
}

pub(in crate::io) fn parse_triangles(text: String, length_unit: f64) -> Result<Triangles> {
    let (mut triangles, options) = (Vec::new(), TableOptions::new().length_unit(length_unit));
    rows::read(&Source { text, sheet: None }, &TRIANGLES, &options, &mut triangles)?;
    Ok(triangles)
}
