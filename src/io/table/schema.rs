//! What one kind of table may hold, and which of a header's columns hold it.

use super::heading::readings;
use super::units::Quantity;

/// Something that a column may hold.
pub(super) struct Field {
    pub name: &'static str,
    pub quantity: Quantity,
}

impl Field {
    pub const fn new(quantity: Quantity, name: &'static str) -> Self {
        Self { name, quantity }
    }
}

/// A column of the file that holds a field.
#[derive(Clone)]
pub(super) struct Column {
    pub position: usize,
    pub field: usize,
    pub unit: Option<String>,
    /// Of several columns for one field, the lowest rank is read. Equals must agree.
    pub rank: u8,
}

/// A field, and the rank of this name for it.
pub(super) type Meaning = (usize, u8);

/// A kind of table.
pub(super) struct Schema {
    pub fields: &'static [Field],
    /// What a [squeezed](super::heading::squeezed) name with this unit means.
    pub recognize: fn(&str, Option<&str>) -> Option<Meaning>,
    /// Keeps the columns to read, given all the headings, or says what is wrong with them.
    pub choose: fn(&mut Vec<Column>, &[String]) -> Result<(), String>,
    /// Whether a cell holds a value.
    pub is_value: fn(&str) -> bool,
    /// The columns of a table with no header.
    pub default_columns: &'static str,
    /// Gradings need a unit, name sieves with `#`, and come in reports with other tables.
    pub is_grading: bool,
}

impl Schema {
    /// The column that a heading names.
    pub fn column(&self, position: usize, heading: &str) -> Option<Column> {
        readings(heading).into_iter().find_map(|reading| {
            let (field, rank) = (self.recognize)(&reading.name, reading.unit.as_deref())?;
            let quantity = self.fields[field].quantity;
            if reading.is_suffix {
                quantity.factor(reading.unit.as_ref()?)?;
            }
            let unit = match quantity {
                Quantity::Count | Quantity::Text => None,
                Quantity::Amount => reading.unit.or_else(|| {
                    let is_percent =
                        ["percent", "pct"].iter().any(|word| reading.name.contains(word));
                    (is_percent || heading.contains('%')).then(|| "%".into())
                }),
                _ => reading.unit.filter(|unit| unit != "-"),
            };
            Some(Column { position, field, unit, rank })
        })
    }

    pub fn columns(&self, headings: &[String]) -> Vec<Column> {
        headings.iter().enumerate().filter_map(|(at, heading)| self.column(at, heading)).collect()
    }

    /// A unit in the heading that suits `field`, whatever the heading names.
    pub fn unit_in(&self, heading: &str, field: usize) -> Option<String> {
        let suits = |unit: &String| self.fields[field].quantity.factor(unit).is_some();
        readings(heading).into_iter().filter_map(|reading| reading.unit).find(suits)
    }

    pub fn quantity(&self, column: &Column) -> Quantity {
        self.fields[column.field].quantity
    }
}

pub(super) fn has(columns: &[Column], field: usize) -> bool {
    columns.iter().any(|column| column.field == field)
}

/// Keeps each field's columns of the lowest rank.
pub(super) fn keep_best(columns: &mut Vec<Column>) {
    let mut best = vec![u8::MAX; columns.iter().map(|column| column.field + 1).max().unwrap_or(0)];
    columns.iter().for_each(|column| best[column.field] = column.rank.min(best[column.field]));
    columns.retain(|column| column.rank == best[column.field]);
}
