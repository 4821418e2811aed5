//! Matches the names in a header to the fields of one kind of table.

use super::cells::{Cells, Separator};
use super::units::Quantity;
use crate::io::text::quoted;

/// A column that a kind of table may have.
pub(super) struct Field {
    /// In lower case, without punctuation, and apart by spaces. The first is used in messages.
    pub names: &'static str,
    pub quantity: Quantity,
}

impl Field {
    pub const fn new(quantity: Quantity, names: &'static str) -> Self {
        Self { names, quantity }
    }

    pub fn name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or(self.names)
    }
}

/// A kind of table.
pub(super) struct Schema {
    pub fields: &'static [Field],
    /// A header has at least one field of each group.
    pub required: &'static [&'static [usize]],
    /// The columns of a table with no header.
    pub default_columns: &'static str,
    /// Whether lengths with no unit are refused, because they are rarely in m.
    pub needs_length_unit: bool,
    /// Rows with one of these cells are passed over.
    pub other_rows: &'static [&'static str],
}

/// A column of the file that holds a field.
pub(super) struct Column {
    pub position: usize,
    pub field: usize,
    pub unit: Option<String>,
}

/// The names in a header. Apart by spaces, a unit in brackets belongs to the name before it.
pub(super) fn names(cells: &Cells, separator: Separator) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in cells {
        match names.last_mut() {
            Some(name) if !separator.keeps_empty_cells() && cell.starts_with(['(', '[']) => {
                name.push_str(cell)
            }
            _ => names.push((*cell).to_owned()),
        }
    }
    names
}

impl Schema {
    pub fn columns(&self, names: &[String]) -> Vec<Column> {
        let column = |(position, name): (usize, &String)| {
            self.recognize(name).map(|(field, unit)| Column { position, field, unit })
        };
        let mut columns: Vec<Column> = names.iter().enumerate().filter_map(column).collect();
        // Beside "Opening (mm)", a bare "Sieve" is a label.
        let mut has_unit = vec![false; self.fields.len()];
        columns.iter().for_each(|column| has_unit[column.field] |= column.unit.is_some());
        columns.retain(|column| column.unit.is_some() || !has_unit[column.field]);
        columns
    }

    /// The name of a required field that the columns lack.
    pub fn missing(&self, columns: &[Column]) -> Option<String> {
        let is_absent =
            |group: &&&[usize]| !columns.iter().any(|column| group.contains(&column.field));
        let group = self.required.iter().find(is_absent)?;
        Some(group.iter().map(|&field| self.fields[field].name()).collect::<Vec<_>>().join(" or "))
    }

    /// The columns that a caller lists, and how many there are with those passed over.
    pub fn listed_columns(&self, list: &str) -> Result<(Vec<Column>, usize), String> {
        let names =
            names(&Separator::Space.split(&list.replace([',', ';'], " ")), Separator::Space);
        if let Some(name) = names.iter().find(|name| *name != "_" && self.recognize(name).is_none())
        {
            return Err(format!("{} is not a known name; _ passes a column over", quoted(name)));
        }
        let columns = self.columns(&names);
        match self.missing(&columns) {
            Some(missing) => Err(format!("{missing} is missing")),
            None => Ok((columns, names.len())),
        }
    }

    /// The field and the unit in `Radius[m]`, `d (mm)`, `x_mm`, `r / mm`, `d in mm` or `% finer`.
    fn recognize(&self, name: &str) -> Option<(usize, Option<String>)> {
        const LONGEST_NAME: usize = 80;
        if name.len() > LONGEST_NAME {
            return None;
        }
        let name = name.to_lowercase();
        if let Some((base, rest)) = name.split_once(['(', '[']) {
            let unit = rest.trim_end_matches([')', ']']).trim();
            return Some((self.field(base)?, (!unit.is_empty()).then(|| unit.to_owned())));
        }
        if let Some(field) = self.field(&name) {
            let is_percent = ["%", "percent", "pct"].iter().any(|mark| name.contains(mark));
            return Some((field, is_percent.then(|| "%".to_owned())));
        }
        name.match_indices(['_', '/', ' ', ',', '-', '.', '\n']).find_map(|(at, _)| {
            let (field, unit) = (self.field(&name[..at])?, name[at + 1..].trim());
            let unit = unit.strip_prefix("in ").unwrap_or(unit);
            self.fields[field].quantity.factor(unit).map(|_| (field, Some(unit.to_owned())))
        })
    }

    fn field(&self, name: &str) -> Option<usize> {
        let name: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
        let name = ["particle", "grain", "sphere"]
            .iter()
            .find_map(|word| name.strip_prefix(word))
            .unwrap_or(&name);
        self.fields.iter().position(|field| field.names.split(' ').any(|known| known == name))
    }
}
