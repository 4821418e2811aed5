//! The columns that users and extensions add to the grains. They follow the slots unasked.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::at_most;
use crate::value::{Data, Kind, Spec, Stored, Words};
use crate::{Result, WallId};

const MAX_COLUMNS: usize = 64;

/// Runs `$body` with `$values` bound to the vector of whichever type `$data` has.
macro_rules! with_data {
    ($data:expr, $values:ident => $body:expr) => {
        match $data {
            $crate::value::Data::Numbers($values) => $body,
            $crate::value::Data::Vectors($values) => $body,
            $crate::value::Data::Tags($values) => $body,
        }
    };
}
pub(crate) use with_data;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Column {
    pub spec: Spec,
    /// Each member of a clump holds the clump's value.
    pub data: Data,
    /// The walls that differ from the initial value. They are the same on all ranks.
    #[serde(skip)]
    pub walls: BTreeMap<WallId, Words>,
}

impl Column {
    fn new(spec: Spec, slots: usize) -> Self {
        let data = match spec.kind {
            Kind::Number => Data::Numbers(Vec::new()),
            Kind::Vector => Data::Vectors(Vec::new()),
            Kind::Tag => Data::Tags(Vec::new()),
        };
        let mut column = Self { spec, data, walls: BTreeMap::new() };
        column.resize(slots);
        column
    }

    fn resize(&mut self, slots: usize) {
        with_data!(&mut self.data, values => values.resize(slots, Stored::from_words(self.spec.initial)));
    }

    pub fn len(&self) -> usize {
        with_data!(&self.data, values => values.len())
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Words {
        with_data!(&self.data, values => values[slot].to_words())
    }

    #[inline]
    pub fn set(&mut self, slot: usize, words: Words) {
        with_data!(&mut self.data, values => values[slot] = Stored::from_words(words));
    }

    pub fn of_wall(&self, wall: WallId) -> Words {
        self.walls.get(&wall).copied().unwrap_or(self.spec.initial)
    }

    /// An extension's own column has a name that no user's can have.
    pub fn is_users(&self) -> bool {
        !self.spec.name.starts_with('\0')
    }
}

/// In the order of their names, so that all ranks agree on it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Values {
    pub columns: Vec<Column>,
}

impl<F: crate::Float> super::Bodies<F> {
    /// Stores some of a user's values from now on, or none if one is refused.
    pub fn store_values<'a>(
        &mut self,
        specs: impl Iterator<Item = &'a Spec> + Clone,
    ) -> Result<()> {
        self.values.check(specs.clone())?;
        specs.for_each(|spec| _ = self.values.enable(spec, self.balls.len()));
        Ok(())
    }
}

impl Values {
    #[inline]
    pub fn find(&self, key: u32) -> Option<&Column> {
        self.columns.iter().find(|column| column.spec.key == key)
    }

    #[inline]
    pub fn find_mut(&mut self, key: u32) -> Option<&mut Column> {
        self.columns.iter_mut().find(|column| column.spec.key == key)
    }

    /// The column of a user's value, or `None` until it is stored.
    #[inline]
    pub fn of_user(&self, spec: &Spec) -> Result<Option<&Column>> {
        let column = self.find(spec.key).filter(|column| column.is_users());
        column
            .map_or_else(|| spec.validate(), |column| column.spec.check_same(spec))
            .and(Ok(column))
    }

    /// A column of numbers, which is empty until it is stored.
    #[inline]
    pub fn numbers(&self, key: u32) -> &[f64] {
        self.find(key).and_then(|column| f64::slice(&column.data)).unwrap_or_default()
    }

    pub fn users(&self) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(|column| column.is_users())
    }

    /// Refuses some of a user's values, unless there are columns or room for them all.
    pub fn check<'a>(&self, specs: impl Iterator<Item = &'a Spec>) -> Result<()> {
        let mut new: Vec<&Spec> = Vec::new();
        for spec in specs {
            let stored = self.find(spec.key).map(|column| &column.spec);
            match stored.or_else(|| new.iter().copied().find(|other| other.key == spec.key)) {
                Some(known) => known.check_same(spec)?,
                None => {
                    spec.validate()?;
                    new.push(spec);
                    let count = self.users().count() + new.len();
                    at_most("the number of values on grains", count, MAX_COLUMNS)?;
                }
            }
        }
        Ok(())
    }

    /// The column of a value that has been [checked](Self::check), which from now on is stored.
    pub fn enable(&mut self, spec: &Spec, slots: usize) -> &mut Column {
        let known = self.columns.iter().position(|column| column.spec.key == spec.key);
        let place = known.unwrap_or_else(|| {
            let place = self.columns.partition_point(|column| column.spec.name < spec.name);
            self.columns.insert(place, Column::new(spec.clone(), slots));
            place
        });
        &mut self.columns[place]
    }

    /// As [`enable`](Self::enable), for numbers.
    pub fn enable_numbers(&mut self, spec: &Spec, slots: usize) -> &mut Vec<f64> {
        match &mut self.enable(spec, slots).data {
            Data::Numbers(numbers) => numbers,
            _ => unreachable!("only an extension has this name, and it is for numbers"),
        }
    }

    pub(super) fn resize(&mut self, slots: usize) {
        self.columns.iter_mut().for_each(|column| column.resize(slots));
    }

    pub(super) fn select(&self, slots: &[u32]) -> Self {
        let select = |column: &Column| {
            let mut rows = Column::new(column.spec.clone(), slots.len());
            slots
                .iter()
                .enumerate()
                .for_each(|(row, &slot)| rows.set(row, column.get(slot as usize)));
            rows
        };
        Self { columns: self.columns.iter().map(select).collect() }
    }

    /// `lengths` are the numbers of slots before and after.
    pub(super) fn append(&mut self, rows: &Self, [before, after]: [usize; 2]) {
        self.resize(after);
        for new in &rows.columns {
            let column = self.enable(&new.spec, after);
            (0..new.len()).for_each(|row| column.set(before + row, new.get(row)));
        }
    }
}
