use std::collections::BTreeSet;
use std::fmt;

use super::columns::{Column, Label, Table};
use super::grains::grain_columns;
use crate::{Error, Float, Particle, Result, World};

const MAX_NAME_LETTERS: usize = 100;

/// A world to write, with values of your own for each grain. Where none are needed, every writer
/// takes a plain `&World`.
///
/// ```
/// use grainfall::io::{Snapshot, write_particles_csv};
///
/// # let world = grainfall::World::<f64>::builder().build()?;
/// let snapshot = Snapshot::of(&world).with("speed", |grain| grain.velocity().norm());
/// write_particles_csv(std::io::stdout(), snapshot)?;
/// # Ok::<(), grainfall::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a snapshot does nothing until it is given to a writer"]
pub struct Snapshot<'w, F: Float = f64> {
    pub(super) world: &'w World<F>,
    fields: Vec<(String, Vec<f64>)>,
}

impl<'w, F: Float> Snapshot<'w, F> {
    /// The world as it stands.
    pub fn of(world: &'w World<F>) -> Self {
        Self { world, fields: Vec::new() }
    }

    /// Adds a finite value for each grain. Its name starts with a letter, has at most 100
    /// characters, and is not that of another column.
    pub fn with(
        mut self,
        name: impl Into<String>,
        value: impl FnMut(Particle<'w, F>) -> f64,
    ) -> Self {
        self.fields.push((name.into(), self.world.particles().map(value).collect()));
        self
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn is_of(&self, world: &World<F>) -> bool {
        std::ptr::eq(self.world, world)
    }

    /// The world's columns and then the snapshot's, once those are checked. Ids count from
    /// `first_id`.
    pub(super) fn grain_table(&self, first_id: usize) -> Result<Table<'_>> {
        let mut columns = grain_columns(self.world, first_id);
        let own = self.fields.iter().map(|(name, values)| Column::listed(name, values));
        columns.extend(own.map(Column::named_by_user));
        let table =
            Table::new(columns, self.world.particles().count(), self.world.particles().map(Ok));
        check_names(&table.labels)?;
        for (name, values) in &self.fields {
            let mut pairs = self.world.particles().zip(values);
            if let Some((grain, &value)) = pairs.find(|(_, value)| !value.is_finite()) {
                return Err(Error::invalid_value(
                    format!("{name} of {}", grain.id()),
                    value,
                    "finite",
                ));
            }
        }
        Ok(table)
    }
}

fn check_names(labels: &[Label]) -> Result<()> {
    let names = |label: &Label| -> BTreeSet<String> {
        label.headings.iter().chain([&label.name]).cloned().collect()
    };
    let mut taken = labels.iter().filter(|label| !label.is_users).flat_map(names).collect();
    let mut chosen = labels.iter().filter(|label| label.is_users).flat_map(names);
    chosen.try_for_each(|name| check_name(&name, &mut taken))
}

fn check_name(name: &str, taken: &mut BTreeSet<String>) -> Result<()> {
    let is_unprintable =
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    // A spreadsheet would run a heading that starts with `=`, `+`, `-` or `@`.
    let cause = if !name.starts_with(char::is_alphabetic) {
        "it must start with a letter"
    } else if name.chars().count() > MAX_NAME_LETTERS {
        "it has more than 100 characters"
    } else if name.contains(is_unprintable) {
        "it has a control character"
    } else if !taken.insert(one_word(name).to_lowercase()) {
        "another column has that name, apart from case and punctuation"
    } else {
        return Ok(());
    };
    let start: String = name.chars().take(MAX_NAME_LETTERS).collect();
    Err(Error::invalid_input(format!("the column name {start:?}"), cause))
}

/// A name with `_` for all but its letters and digits.
pub(super) fn one_word(name: &str) -> String {
    name.replace(|letter: char| !letter.is_alphanumeric(), "_")
}

impl<'w, F: Float> From<&'w World<F>> for Snapshot<'w, F> {
    fn from(world: &'w World<F>) -> Self {
        Self::of(world)
    }
}

impl<F: Float> fmt::Debug for Snapshot<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.fields.iter().map(|(name, _)| name).collect();
        f.debug_struct("Snapshot").field("world", self.world).field("fields", &names).finish()
    }
}
