//! Named columns of numbers, which every format writes in its own way, one row at a time.

use std::io::Write;

use crate::{Float, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Whole,
    Single,
    Double,
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Whole(i64),
    Single(f32),
    Double(f64),
}

/// What a column is to VTK.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// One quantity of the row.
    Data,
    /// A scalar at each end of a line.
    Ends,
    /// The coordinates of the row's points.
    Points,
    /// The numbers of a cell's points, where cells share them.
    Corners,
}

/// What is known of a column before its rows are read.
#[derive(Clone)]
pub(super) struct Label {
    /// Its name in VTK.
    pub name: String,
    /// The name of each of a row's numbers in text.
    pub headings: Vec<String>,
    pub kind: Kind,
    pub role: Role,
    /// Whether a user chose the name, which must then be checked.
    pub is_users: bool,
}

/// Appends the numbers of a row, given with its place in the table.
type Reader<'a, R> = Box<dyn Fn(&R, usize, &mut Vec<Number>) + 'a>;

/// One quantity of each row `R`.
pub(super) struct Column<'a, R> {
    pub label: Label,
    read: Reader<'a, R>,
}

impl<'a, R> Column<'a, R> {
    /// `N` reals a row, which keep their precision. Three are headed `name_x`, `name_y`, `name_z`.
    pub fn reals<F: Float, const N: usize>(name: &str, read: impl Fn(&R) -> [F; N] + 'a) -> Self {
        let is_single = size_of::<F>() == size_of::<f32>();
        let number = move |value: F| match value.as_f64() {
            value if is_single => Number::Single(value as f32),
            value => Number::Double(value),
        };
        let kind = if is_single { Kind::Single } else { Kind::Double };
        Self::new(name, N, kind, Box::new(move |row, _, out| out.extend(read(row).map(number))))
    }

    /// `N` integers a row, headed as [`reals`](Self::reals) are.
    pub fn wholes<const N: usize>(name: &str, read: impl Fn(&R) -> [i64; N] + 'a) -> Self {
        let read = move |row: &R, _, out: &mut Vec<_>| out.extend(read(row).map(Number::Whole));
        Self::new(name, N, Kind::Whole, Box::new(read))
    }

    pub fn scalar<F: Float>(name: &str, read: impl Fn(&R) -> F + 'a) -> Self {
        Self::reals(name, move |row| [read(row)])
    }

    pub fn vector<F: Float, V: Into<[F; 3]>>(
        name: &str,
        headings: [&str; 3],
        read: impl Fn(&R) -> V + 'a,
    ) -> Self {
        Self::reals(name, move |row| read(row).into()).headed(&headings)
    }

    /// The number of a handle, with -1 for none.
    pub fn handle(name: &str, read: impl Fn(&R) -> Option<usize> + 'a) -> Self {
        Self::wholes(name, move |row| [read(row).map_or(-1, |number| number as i64)])
    }

    /// Values that were worked out beforehand, one for each row.
    pub fn listed(name: &str, values: &'a [f64]) -> Self {
        let read = |_: &R, place, out: &mut Vec<_>| out.push(Number::Double(values[place]));
        Self::new(name, 1, Kind::Double, Box::new(read))
    }

    /// The same column under other names in text.
    pub fn headed(mut self, headings: &[&str]) -> Self {
        self.label.headings = headings.iter().map(|&heading| heading.into()).collect();
        self
    }

    pub fn serving_as(mut self, role: Role) -> Self {
        self.label.role = role;
        self
    }

    /// Has its name checked against what the formats can hold, and against the other columns.
    pub fn named_by_user(mut self) -> Self {
        self.label.is_users = true;
        self
    }

    fn new(name: &str, width: usize, kind: Kind, read: Reader<'a, R>) -> Self {
        Self { label: Label::new(name, width, kind), read }
    }
}

impl Label {
    pub fn new(name: &str, width: usize, kind: Kind) -> Self {
        let heading = |component: usize| match width {
            1 => name.to_owned(),
            3 => format!("{name}_{}", ["x", "y", "z"][component]),
            _ => format!("{name}_{component}"),
        };
        let headings = (0..width).map(heading).collect();
        Self { name: name.into(), headings, kind, role: Role::Data, is_users: false }
    }
}

/// Appends the next row's numbers, or returns false at the end.
type NextRow<'a> = Box<dyn FnMut(&mut Vec<Number>) -> Result<bool> + 'a>;

/// Columns with their rows, of which only one is ever in memory.
pub(super) struct Table<'a> {
    pub labels: Vec<Label>,
    pub len: usize,
    next_row: NextRow<'a>,
}

impl<'a> Table<'a> {
    /// A table of the `len` rows that `rows` gives.
    pub fn new<R: 'a>(
        columns: Vec<Column<'a, R>>,
        len: usize,
        rows: impl Iterator<Item = Result<R>> + 'a,
    ) -> Self {
        let labels = columns.iter().map(|column| column.label.clone()).collect();
        let mut rows = rows.enumerate();
        let next_row = move |out: &mut Vec<Number>| {
            let Some((place, row)) = rows.next() else { return Ok(false) };
            let row = row?;
            columns.iter().for_each(|column| (column.read)(&row, place, out));
            Ok(true)
        };
        Self { labels, len, next_row: Box::new(next_row) }
    }

    /// The same columns with no rows.
    pub fn emptied(&self) -> Table<'static> {
        Table { labels: self.labels.clone(), len: 0, next_row: Box::new(|_| Ok(false)) }
    }

    pub fn for_each_row(mut self, visit: &mut dyn FnMut(&[Number]) -> Result<()>) -> Result<()> {
        let mut numbers = Vec::new();
        while (self.next_row)(&mut numbers)? {
            visit(&numbers)?;
            numbers.clear();
        }
        Ok(())
    }

    /// Writes the headings, each as `spell` gives it, and then a line for each row. A number is
    /// the shortest text that reads back to the same bits.
    pub fn write_text(
        self,
        out: &mut dyn Write,
        separator: char,
        spell: fn(&str) -> String,
    ) -> Result<()> {
        use std::fmt::Write;

        let headings = self.labels.iter().flat_map(|label| &label.headings);
        let headings: Vec<_> = headings.map(|heading| spell(heading)).collect();
        writeln!(out, "{}", headings.join(&separator.to_string()))?;
        let mut line = String::new();
        self.for_each_row(&mut |numbers| {
            line.clear();
            for number in numbers {
                // Writing to a string cannot fail.
                let _ = match number {
                    Number::Whole(value) => write!(line, "{value}"),
                    Number::Single(value) => write!(line, "{value:?}"),
                    Number::Double(value) => write!(line, "{value:?}"),
                };
                line.push(separator);
            }
            line.pop();
            line.push('\n');
            Ok(out.write_all(line.as_bytes())?)
        })
    }
}
