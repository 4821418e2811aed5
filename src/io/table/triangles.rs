//! Tables of nine numbers a triangle.

use nalgebra::Vector3;

use super::columns::{Field, Schema};
use super::units::Quantity::Length;
use super::{TableOptions, rows};
use crate::Result;

const TRIANGLES: Schema = Schema {
    fields: &[
        Field::new(Length, "x1 vertex1x v1x p1x ax"),
        Field::new(Length, "y1 vertex1y v1y p1y ay"),
        Field::new(Length, "z1 vertex1z v1z p1z az"),
        Field::new(Length, "x2 vertex2x v2x p2x bx"),
        Field::new(Length, "y2 vertex2y v2y p2y by"),
        Field::new(Length, "z2 vertex2z v2z p2z bz"),
        Field::new(Length, "x3 vertex3x v3x p3x cx"),
        Field::new(Length, "y3 vertex3y v3y p3y cy"),
        Field::new(Length, "z3 vertex3z v3z p3z cz"),
    ],
    required: &[&[0], &[1], &[2], &[3], &[4], &[5], &[6], &[7], &[8]],
    default_columns: "x1 y1 z1 x2 y2 z2 x3 y3 z3",
    needs_length_unit: false,
    other_rows: &[],
};

pub(in crate::io) fn parse_triangles(
    text: &str,
    length_unit: f64,
) -> Result<Vec<[Vector3<f64>; 3]>> {
    rows::parse(text, &TRIANGLES, &TableOptions::new().length_unit(length_unit), |row| {
        Ok([0, 3, 6].map(|first| Vector3::from_fn(|axis, _| row.value(first + axis))))
    })
}
