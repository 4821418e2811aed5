//! Named columns of numbers, which every format writes in its own way.

use std::io::{self, Write};

use crate::Float;

#[derive(Clone, Debug)]
pub(super) enum Values {
    Whole(Vec<i64>),
    Single(Vec<f32>),
    Double(Vec<f64>),
}

impl Values {
    /// Numbers that keep their precision.
    pub fn real<F: Float>(values: impl Iterator<Item = F>) -> Self {
        if size_of::<F>() == size_of::<f32>() {
            Self::Single(values.map(|value| value.as_f64() as f32).collect())
        } else {
            Self::Double(values.map(Float::as_f64).collect())
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(values) => values.len(),
            Self::Single(values) => values.len(),
            Self::Double(values) => values.len(),
        }
    }

    pub fn emptied(&self) -> Self {
        match self {
            Self::Whole(_) => Self::Whole(Vec::new()),
            Self::Single(_) => Self::Single(Vec::new()),
            Self::Double(_) => Self::Double(Vec::new()),
        }
    }

    /// Writes the shortest text that reads back to the same bits.
    fn write(&self, out: &mut impl Write, at: usize) -> io::Result<()> {
        match self {
            Self::Whole(values) => write!(out, "{}", values[at]),
            Self::Single(values) => write!(out, "{:?}", values[at]),
            Self::Double(values) => write!(out, "{:?}", values[at]),
        }
    }
}

/// One quantity for each row, with its components side by side.
#[derive(Clone, Debug)]
pub(super) struct Column {
    /// Its name in VTK.
    pub name: String,
    /// The name of each component in text.
    pub headings: Vec<String>,
    pub values: Values,
}

impl Column {
    /// Numbers of handles, with -1 for none.
    pub fn numbers(name: &str, numbers: impl Iterator<Item = Option<usize>>) -> Self {
        let numbers = numbers.map(|number| number.map_or(-1, |number| number as i64));
        Self::new(name, &[name], Values::Whole(numbers.collect()))
    }

    pub fn scalar<F: Float>(name: &str, values: impl Iterator<Item = F>) -> Self {
        Self::new(name, &[name], Values::real(values))
    }

    pub fn vector<F: Float, const N: usize>(
        name: &str,
        headings: [&str; N],
        values: impl Iterator<Item = impl Into<[F; N]>>,
    ) -> Self {
        Self::new(name, &headings, Values::real(values.flat_map(Into::into)))
    }

    /// The same column of scalars, under another name in text.
    pub fn headed(self, heading: &str) -> Self {
        Self { headings: vec![heading.into()], ..self }
    }

    fn new(name: &str, headings: &[&str], values: Values) -> Self {
        let headings = headings.iter().map(|&heading| heading.into()).collect();
        Self { name: name.into(), headings, values }
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.headings.len()
    }

    pub fn emptied(&self) -> Self {
        let (name, headings) = (self.name.clone(), self.headings.clone());
        Self { name, headings, values: self.values.emptied() }
    }
}

/// Writes the headings, each as `spell` gives it, and then a line for each row.
pub(super) fn write_text(
    out: &mut impl Write,
    columns: &[Column],
    separator: &str,
    spell: impl Fn(&str) -> String,
) -> io::Result<()> {
    let headings = columns.iter().flat_map(|column| &column.headings);
    let headings: Vec<_> = headings.map(|heading| spell(heading)).collect();
    writeln!(out, "{}", headings.join(separator))?;
    for row in 0..columns.first().map_or(0, Column::rows) {
        let mut before = "";
        for column in columns {
            let width = column.headings.len();
            for at in row * width..(row + 1) * width {
                out.write_all(std::mem::replace(&mut before, separator).as_bytes())?;
                column.values.write(out, at)?;
            }
        }
        writeln!(out)?;
    }
    Ok(())
}
