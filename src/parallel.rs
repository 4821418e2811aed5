//! Work divided into blocks by the scene, so that no result depends on the thread count.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Result;

/// A block's grains, pairs and history fit in a core's second-level cache.
pub(crate) const LARGEST_BLOCK: usize = 2048;

/// How the grains' slots are cut into blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blocks {
    pub count: usize,
    pub size: usize,
    pub slots: usize,
}

impl Blocks {
    pub fn new(slots: usize) -> Self {
        let needed = slots.div_ceil(LARGEST_BLOCK);
        let count = if needed <= 1 { 1 } else { needed.next_multiple_of(2) };
        Self { count, size: slots.div_ceil(count).max(1), slots }
    }

    #[inline]
    pub fn range(&self, block: usize) -> Range<usize> {
        (block * self.size).min(self.slots)..((block + 1) * self.size).min(self.slots)
    }

    /// A column with one item for each slot, or an empty one.
    #[inline]
    pub fn per_slot<'a, T>(&self, items: &'a mut [T]) -> Chunks<'a, T> {
        Chunks { items, per_block: self.size }
    }
}

/// Mutable data that can be handed out block by block.
pub(crate) trait Divisible: Send + Sized {
    fn divide(self, blocks: usize) -> (Self, Self);
}

pub(crate) struct Chunks<'a, T> {
    pub items: &'a mut [T],
    per_block: usize,
}

#[inline]
pub(crate) fn per_block<T>(items: &mut [T]) -> Chunks<'_, T> {
    Chunks { items, per_block: 1 }
}

impl<T: Send> Divisible for Chunks<'_, T> {
    #[inline]
    fn divide(self, blocks: usize) -> (Self, Self) {
        let Self { items, per_block } = self;
        let (left, right) = items.split_at_mut((blocks * per_block).min(items.len()));
        (Self { items: left, per_block }, Self { items: right, per_block })
    }
}

impl Divisible for () {
    fn divide(self, _: usize) -> (Self, Self) {
        ((), ())
    }
}

impl<A: Divisible, B: Divisible> Divisible for (A, B) {
    #[inline]
    fn divide(self, blocks: usize) -> (Self, Self) {
        let (a, b) = (self.0.divide(blocks), self.1.divide(blocks));
        ((a.0, b.0), (a.1, b.1))
    }
}

/// Where a world's blocks run.
#[derive(Clone, Debug, Default)]
pub(crate) enum Threads {
    /// In the rayon pool of the caller.
    #[default]
    Ambient,
    Single,
    /// In a pool of its own, started when first needed and shared by clones.
    Own(usize, Arc<OnceLock<ThreadPool>>),
}

impl Threads {
    pub fn exactly(count: usize) -> Self {
        if count == 1 { Self::Single } else { Self::Own(count, Arc::default()) }
    }

    /// Runs `work` inside the pool, so that its phases do not each have to wake it.
    pub fn enter<R: Send>(
        &self,
        slots: usize,
        work: impl FnOnce() -> Result<R> + Send,
    ) -> Result<R> {
        match self {
            Self::Ambient if slots > LARGEST_BLOCK => rayon::scope(|_| work()),
            Self::Own(count, pool) if slots > LARGEST_BLOCK => match pool.get() {
                Some(pool) => pool.install(work),
                None => {
                    let started = ThreadPoolBuilder::new().num_threads(*count).build();
                    let started = started.map_err(std::io::Error::other)?;
                    pool.get_or_init(|| started).install(work)
                }
            },
            _ => work(),
        }
    }

    /// Runs `work` on each of `count` blocks, and merges the results in a fixed tree. Outside a
    /// pool it stays on the calling thread.
    #[inline]
    pub fn map_reduce<D: Divisible, R: Send>(
        &self,
        count: usize,
        data: D,
        work: impl Fn(usize, D) -> R + Sync,
        merge: impl Fn(R, R) -> R + Sync,
    ) -> R {
        self.traverse(false, count, data, work, merge)
    }

    /// As [`map_reduce`](Self::map_reduce). With `backwards`, each thread starts at the end of its
    /// share, which a forward pass has just left in the cache.
    #[inline]
    pub fn traverse<D: Divisible, R: Send>(
        &self,
        backwards: bool,
        count: usize,
        data: D,
        work: impl Fn(usize, D) -> R + Sync,
        merge: impl Fn(R, R) -> R + Sync,
    ) -> R {
        if count == 1 {
            return work(0, data);
        }
        let threaded = !matches!(self, Self::Single) && rayon::current_thread_index().is_some();
        let threads = if threaded { rayon::current_num_threads() } else { 1 };
        let reverse_within = if backwards { count.div_ceil(threads) } else { 0 };
        Traversal { threaded, reverse_within, work: &work, merge: &merge }.descend(0..count, data)
    }
}

struct Traversal<'a, D, R> {
    threaded: bool,
    reverse_within: usize,
    work: &'a (dyn Fn(usize, D) -> R + Sync),
    merge: &'a (dyn Fn(R, R) -> R + Sync),
}

impl<D: Divisible, R: Send> Traversal<'_, D, R> {
    fn descend(&self, blocks: Range<usize>, data: D) -> R {
        if blocks.len() <= 1 {
            return (self.work)(blocks.start, data);
        }
        let middle = blocks.start + blocks.len() / 2;
        let (left, right) = data.divide(middle - blocks.start);
        let (left, right) = ((blocks.start..middle, left), (middle..blocks.end, right));
        let reverse = blocks.len() <= self.reverse_within;
        let (first, second) = if reverse { (right, left) } else { (left, right) };
        let (first, second) =
            (|| self.descend(first.0, first.1), || self.descend(second.0, second.1));
        let (first, second) =
            if self.threaded { rayon::join(first, second) } else { (first(), second()) };
        if reverse { (self.merge)(second, first) } else { (self.merge)(first, second) }
    }
}
