//! A table of handles that can be divided among ranks, each of which then stores only its own.

use std::collections::{HashMap, VecDeque};
use std::hash::{BuildHasherDefault, Hasher};

use serde::{Deserialize, Serialize};

use crate::error::{at_most, saved};
use crate::handle::{Arena, Handle, Key};
use crate::{Error, Result};

/// Every rank remembers the handles that are free. Beyond this many, the oldest are never reused.
const MOST_FREE: usize = 1 << 18;

/// An [`Arena`] until it is divided.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct HandleTable<H, T> {
    /// Empty once divided.
    whole: Arena<H, T>,
    #[serde(skip, default = "Option::default")]
    share: Option<Box<Share<T>>>,
}

#[derive(Clone, Debug)]
struct Share<T> {
    items: HashMap<Key, T, BuildHasherDefault<KeyHasher>>,
    issuer: Issuer,
}

/// Gives out handles as an [`Arena`] would. Between edits it is the same on every rank.
#[derive(Clone, Debug, Default)]
pub(crate) struct Issuer {
    /// The lowest index that has never been used.
    pub next: u64,
    pub free: VecDeque<Key>,
    /// While each rank adds items of its own: the number of ranks, which take indices in turn.
    stride: Option<u64>,
    /// The value of `next` when the turns began.
    base: u64,
    /// What this rank has added and removed since the ranks last compared.
    added: Vec<Key>,
    pub removed: Vec<Key>,
}

impl Issuer {
    fn issue(&mut self) -> Key {
        let reused = if self.stride.is_none() { self.free.pop_back() } else { None };
        let key = reused.unwrap_or_else(|| {
            let index = self.next as u32;
            self.next += self.stride.unwrap_or(1);
            Key { index, generation: 0 }
        });
        self.added.push(key);
        key
    }

    /// From now on, gives out indices that no other rank will.
    pub fn take_turns(&mut self, rank: usize, ranks: usize) {
        (self.base, self.stride) = (self.next, Some(ranks as u64));
        self.next += rank as u64;
    }

    /// Ends an edit, and returns what it added. After turns, the ranks must agree on `next` again.
    pub fn end_turns(&mut self) -> Vec<Key> {
        if self.stride.take().is_some() {
            self.next = self.added.last().map_or(self.base, |key| u64::from(key.index) + 1);
        }
        std::mem::take(&mut self.added)
    }

    /// Makes the index of a removed item available again.
    pub fn recycle(&mut self, Key { index, generation }: Key) {
        if self.free.len() == MOST_FREE {
            self.free.pop_front();
        }
        self.free.push_back(Key { index, generation: generation.wrapping_add(1) });
    }
}

impl<H, T> Default for HandleTable<H, T> {
    fn default() -> Self {
        Self { whole: Arena::default(), share: None }
    }
}

impl<H: Handle, T> HandleTable<H, T> {
    /// Refuses to add more items than there are indices left.
    pub fn check_room(&self, count: usize) -> Result<()> {
        let Some(Share { issuer, .. }) = self.share.as_deref() else { return Ok(()) };
        let end = issuer.next + count as u64 * issuer.stride.unwrap_or(1);
        at_most("the number of handles in use", end as usize, u32::MAX as usize - 1).map(drop)
    }

    pub fn insert(&mut self, item: T) -> H {
        let Some(share) = &mut self.share else { return self.whole.insert(item) };
        let key = share.issuer.issue();
        share.items.insert(key, item);
        H::from_key(key)
    }

    pub fn remove(&mut self, handle: H) -> Result<T> {
        let Some(share) = &mut self.share else { return self.whole.remove(handle) };
        let item = share.items.remove(&handle.key()).ok_or_else(|| Error::stale(handle))?;
        share.issuer.removed.push(handle.key());
        Ok(item)
    }

    #[inline]
    pub fn find(&self, handle: H) -> Option<&T> {
        self.whole.find(handle).or_else(|| self.share.as_ref()?.find(handle.key()))
    }

    #[inline]
    pub fn get(&self, handle: H) -> Result<&T> {
        self.find(handle).ok_or_else(|| Error::stale(handle))
    }

    #[inline]
    pub fn get_mut(&mut self, handle: H) -> Result<&mut T> {
        match &mut self.share {
            None => self.whole.get_mut(handle),
            Some(share) => share.items.get_mut(&handle.key()).ok_or_else(|| Error::stale(handle)),
        }
    }

    /// In the order of the handles, which a divided table has to sort.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (H, &T)> + Clone {
        self.iter_where(|_| true)
    }

    /// As [`iter`](Self::iter), but a divided table leaves out what is not its `own`.
    #[inline]
    pub fn iter_where(&self, own: impl Fn(&T) -> bool) -> impl Iterator<Item = (H, &T)> + Clone {
        let mut sorted = Vec::new();
        if let Some(share) = &self.share {
            let items = share.items.iter().filter(|(_, item)| own(item));
            sorted.extend(items.map(|(&key, item)| (H::from_key(key), item)));
            sorted.sort_unstable_by_key(|(handle, _)| handle.key());
        }
        self.whole.iter().chain(sorted)
    }

    #[inline]
    pub fn is_divided(&self) -> bool {
        self.share.is_some()
    }

    /// As [`Arena::about_to_issue`]. A `divided` table needs no room for the handles in between.
    pub fn about_to_issue(first: &[Key], free: &[Key], divided: bool) -> Result<Self> {
        if !divided {
            return Ok(Self { whole: Arena::about_to_issue(first, free)?, share: None });
        }
        let mut indices: Vec<_> = free.iter().chain(first).map(|key| key.index).collect();
        indices.sort_unstable();
        saved(indices.is_sorted_by(|a, b| a < b), "a handle is there twice")?;
        let (mut handle_table, kept) =
            (Self::default(), &free[free.len().saturating_sub(MOST_FREE)..]);
        let issuer = handle_table.divide();
        issuer.next = indices.last().map_or(0, |&last| u64::from(last) + 1);
        issuer.free.extend(kept.iter().chain(first.iter().rev()));
        handle_table.check_room(0).and(Ok(handle_table))
    }

    /// The handles to give out next, last first.
    pub fn free_keys(&self) -> Vec<Key> {
        self.share.as_ref().map_or_else(
            || self.whole.free_keys(),
            |share| share.issuer.free.iter().copied().collect(),
        )
    }

    /// Divides the table, unless it is divided. All that it holds then counts as just added.
    pub fn divide(&mut self) -> &mut Issuer {
        let share = self.share.get_or_insert_with(|| {
            let (next, free, items) = std::mem::take(&mut self.whole).dissolve();
            let added = items.iter().map(|item| item.0).collect();
            let free = free[free.len().saturating_sub(MOST_FREE)..].iter().copied().collect();
            let issuer = Issuer { next, free, added, ..Issuer::default() };
            Box::new(Share { items: items.into_iter().collect(), issuer })
        });
        &mut share.issuer
    }

    /// Makes it whole again, once it holds the items of all ranks.
    pub fn unite(&mut self) {
        if let Some(Share { items, issuer }) = self.share.take().map(|share| *share) {
            self.whole = Arena::assemble(issuer.next as usize, issuer.free.into(), items);
        }
    }

    /// Stores an item that has its handle from another rank.
    pub fn adopt(&mut self, handle: H, item: T) {
        self.divide();
        if let Some(share) = &mut self.share {
            share.items.insert(handle.key(), item);
        }
    }

    /// Gives up an item that lives on, at another rank.
    pub fn surrender(&mut self, handle: H) -> Option<T> {
        self.share.as_mut()?.items.remove(&handle.key())
    }

    /// Returns the memory of items that have left, if that is most of it.
    pub fn trim(&mut self) {
        if let Some(share) = &mut self.share {
            share.items.shrink_to(2 * share.items.len());
        }
    }
}

impl<T> Share<T> {
    /// Kept out of line, so that a whole table's look-ups stay small.
    #[inline(never)]
    fn find(&self, key: Key) -> Option<&T> {
        self.items.get(&key)
    }
}

/// Handles are not chosen by an adversary, so one multiplication mixes them enough.
#[derive(Clone, Copy, Debug, Default)]
struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.0 = self.0.rotate_left(32) ^ u64::from(word);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.rotate_left(32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
    }
}
