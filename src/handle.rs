//! Generational handles, and the table that gives them out.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::saved;
use crate::{Error, Result};

/// A place in an [`Arena`], and how often that place had been reused.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Key {
    pub index: u32,
    pub generation: u32,
}

/// The generation tells a removed item from the next one with its index.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.generation {
            0 => write!(f, "{}", self.index),
            generation => write!(f, "{} (generation {generation})", self.index),
        }
    }
}

pub(crate) trait Handle: Copy + fmt::Display {
    fn from_key(key: Key) -> Self;
    fn key(self) -> Key;
}

/// Declares a public handle type that displays as `$noun` and its index.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident, $noun:literal) => {
        $(#[$doc])*
        ///
        /// It means something only to the world that gave it out, and to that world's clones and
        /// checkpoints. Another world may take it for one of its own, with no error.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub(crate) $crate::handle::Key);

        impl $name {
            /// A small number, unique among live handles, for indexing the caller's own arrays.
            /// Numbers count from 0 in the order of insertion; that of a removed item is reused.
            #[inline]
            pub fn index(self) -> usize {
                self.0.index as usize
            }
        }

        impl $crate::handle::Handle for $name {
            #[inline]
            fn from_key(key: $crate::handle::Key) -> Self {
                Self(key)
            }

            #[inline]
            fn key(self) -> $crate::handle::Key {
                self.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, concat!($noun, " {}"), self.0)
            }
        }
    };
}
pub(crate) use handle;

handle!(
    /// The handle of a sphere. It stays valid until the sphere is removed, and never names another.
    ParticleId,
    "particle"
);
handle!(
    /// The handle of a wall. It stays valid until the wall is removed, and never names another.
    WallId,
    "wall"
);
handle!(
    /// The handle of a clump. It stays valid until the clump is removed, and never names another.
    ClumpId,
    "clump"
);

/// Items under stable handles, iterated in the order of their indices.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Arena<H, T> {
    entries: Vec<(u32, Option<T>)>,
    free: Vec<u32>,
    handle: std::marker::PhantomData<H>,
}

impl<H, T> Default for Arena<H, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), free: Vec::new(), handle: std::marker::PhantomData }
    }
}

impl<H: Handle, T> Arena<H, T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn insert(&mut self, item: T) -> H {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push((0, None));
            self.entries.len() as u32 - 1
        });
        let entry = &mut self.entries[index as usize];
        entry.1 = Some(item);
        H::from_key(Key { index, generation: entry.0 })
    }

    pub fn remove(&mut self, handle: H) -> Result<T> {
        self.get(handle)?;
        let index = handle.key().index;
        let entry = &mut self.entries[index as usize];
        entry.0 = entry.0.wrapping_add(1);
        self.free.push(index);
        entry.1.take().ok_or_else(|| Error::stale(handle))
    }

    /// The first index never used, the handles to give out next (last first), and the items.
    pub fn dissolve(self) -> (u64, Vec<Key>, Vec<(Key, T)>) {
        let key = |&index: &u32| Key { index, generation: self.entries[index as usize].0 };
        let (next, free) = (self.entries.len() as u64, self.free.iter().map(key).collect());
        let items = self
            .entries
            .into_iter()
            .zip(0..)
            .filter_map(|((generation, item), index)| Some((Key { index, generation }, item?)));
        (next, free, items.collect())
    }

    /// The reverse of [`dissolve`](Self::dissolve). Any other index below `next` is free too, with
    /// a generation that no old handle has reached.
    pub fn assemble(
        next: usize,
        free: Vec<Key>,
        items: impl IntoIterator<Item = (Key, T)>,
    ) -> Self {
        const UNKNOWN: u32 = 1 << 31;
        let mut entries: Vec<_> = (0..next).map(|_| (UNKNOWN, None)).collect();
        let mut is_known = vec![false; next];
        let known = items.into_iter().map(|(key, item)| (key, Some(item)));
        for (key, item) in known.chain(free.iter().map(|&key| (key, None))) {
            entries[key.index as usize] = (key.generation, item);
            is_known[key.index as usize] = true;
        }
        let unknown = (0..next as u32).filter(|&index| !is_known[index as usize]);
        let free = unknown.chain(free.iter().map(|key| key.index)).collect();
        Self { entries, free, handle: std::marker::PhantomData }
    }

    #[inline]
    pub fn find(&self, handle: H) -> Option<&T> {
        let Key { index, generation } = handle.key();
        self.entries.get(index as usize).filter(|entry| entry.0 == generation)?.1.as_ref()
    }

    #[inline]
    pub fn get(&self, handle: H) -> Result<&T> {
        self.find(handle).ok_or_else(|| Error::stale(handle))
    }

    #[inline]
    pub fn get_mut(&mut self, handle: H) -> Result<&mut T> {
        let Key { index, generation } = handle.key();
        let entry = self.entries.get_mut(index as usize).filter(|entry| entry.0 == generation);
        entry.and_then(|entry| entry.1.as_mut()).ok_or_else(|| Error::stale(handle))
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (H, &T)> + Clone {
        self.entries.iter().enumerate().filter_map(|(index, (generation, item))| {
            Some((
                H::from_key(Key { index: index as u32, generation: *generation }),
                item.as_ref()?,
            ))
        })
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (H, &mut T)> {
        self.entries.iter_mut().enumerate().filter_map(|(index, (generation, item))| {
            Some((
                H::from_key(Key { index: index as u32, generation: *generation }),
                item.as_mut()?,
            ))
        })
    }
}

/// An [`Arena`] as a checkpoint holds it.
pub(crate) struct Table<T> {
    pub items: Vec<(Key, T)>,
    /// The handles to give out next, last first.
    pub free: Vec<Key>,
}

impl<T> Table<T> {
    pub fn into_arena<H: Handle, U>(
        self,
        mut convert: impl FnMut(H, T) -> Result<U>,
    ) -> Result<Arena<H, U>> {
        let keys: Vec<_> = self.items.iter().map(|item| item.0).collect();
        let mut arena = Arena::about_to_issue(&keys, &self.free)?;
        for (key, item) in self.items {
            arena.insert(convert(H::from_key(key), item)?);
        }
        Ok(arena)
    }
}

impl<H: Handle, T> Arena<H, T> {
    pub fn free_keys(&self) -> Vec<Key> {
        self.free
            .iter()
            .map(|&index| Key { index, generation: self.entries[index as usize].0 })
            .collect()
    }

    pub fn to_table<'a, R>(&'a self, mut record: impl FnMut(H, &'a T) -> R) -> Table<R> {
        let items =
            self.iter().map(|(handle, item)| (handle.key(), record(handle, item))).collect();
        Table { items, free: self.free_keys() }
    }

    /// An empty arena that will give out `first` in order, and then `free` from its end.
    pub fn about_to_issue(first: &[Key], free: &[Key]) -> Result<Self> {
        let keys = free.iter().chain(first.iter().rev());
        // Ranks that take indices in turn leave gaps, but a wrong index must not claim gigabytes.
        let limit = 16 * (first.len() + free.len()) as u64 + (1 << 16);
        let count = keys.clone().map(|key| u64::from(key.index) + 1).max().unwrap_or(0);
        saved(count <= limit.min(u32::MAX.into()), "a handle is far beyond the others")?;
        let mut generations = vec![None; count as usize];
        for key in keys.clone() {
            saved(
                generations[key.index as usize].replace(key.generation).is_none(),
                "a handle is there twice",
            )?;
        }
        let gaps = (0..count as u32).filter(|&index| generations[index as usize].is_none());
        Ok(Self {
            free: gaps.chain(keys.map(|key| key.index)).collect(),
            // What a gap's index once named is unknown, so its generation is one that none had.
            entries: generations.iter().map(|known| (known.unwrap_or(1 << 31), None)).collect(),
            handle: std::marker::PhantomData,
        })
    }
}
