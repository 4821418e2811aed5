//! Forces under handles, with their data apart from their code.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::handle::{Arena, Handle, Key, Table};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record<S> {
    pub name: String,
    pub settings: S,
}

pub(crate) struct Registry<H, S, C: ?Sized> {
    pub records: Arena<H, Record<S>>,
    /// By the index of the handle.
    code: Vec<Option<Arc<C>>>,
}

impl<H, S, C: ?Sized> Default for Registry<H, S, C> {
    fn default() -> Self {
        Self { records: Arena::default(), code: Vec::new() }
    }
}

impl<H: Clone, S: Clone, C: ?Sized> Clone for Registry<H, S, C> {
    fn clone(&self) -> Self {
        Self { records: self.records.clone(), code: self.code.clone() }
    }
}

impl<H: Handle, S, C: ?Sized> Registry<H, S, C> {
    pub fn insert(&mut self, name: String, settings: S, code: Arc<C>) -> H {
        let id = self.records.insert(Record { name, settings });
        let index = id.key().index as usize;
        self.code.resize(self.code.len().max(index + 1), None);
        self.code[index] = Some(code);
        id
    }

    pub fn replace(&mut self, id: H, name: String, settings: S, code: Arc<C>) -> Result<()> {
        *self.records.get_mut(id)? = Record { name, settings };
        self.code[id.key().index as usize] = Some(code);
        Ok(())
    }

    /// The code of each force, for a checkpoint that is being restored.
    pub fn code(&self) -> impl Iterator<Item = (Key, Arc<C>)> {
        self.records
            .iter()
            .filter_map(|(id, _)| Some((id.key(), self.code[id.key().index as usize].clone()?)))
    }

    pub fn to_table<R>(&self, record: impl Fn(&S, &C) -> R) -> Table<R> {
        self.records.to_table(|id, each| {
            let code = self.code[id.key().index as usize].as_deref();
            record(&each.settings, code.expect("every force has its code"))
        })
    }

    /// Fills an empty registry. `find` gives each saved force its name, settings and code.
    pub fn load<R>(
        &mut self,
        table: Table<R>,
        mut find: impl FnMut(H, R) -> Result<(String, S, Arc<C>)>,
    ) -> Result<()> {
        self.records = table.into_arena(|id: H, saved| {
            let ((name, settings, code), index) = (find(id, saved)?, id.key().index as usize);
            self.code.resize(self.code.len().max(index + 1), None);
            self.code[index] = Some(code);
            Ok(Record { name, settings })
        })?;
        Ok(())
    }

    pub fn remove(&mut self, id: H) -> Result<()> {
        self.records.remove(id)?;
        self.code[id.key().index as usize] = None;
        Ok(())
    }

    /// In the order of the handles.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (H, &Record<S>, &C)> + Clone {
        self.records.iter().filter_map(|(id, record)| {
            Some((id, record, self.code.get(id.key().index as usize)?.as_deref()?))
        })
    }
}
