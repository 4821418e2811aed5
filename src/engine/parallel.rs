//! Work divided into blocks by the scene, so that no result depends on the thread count.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Result;

/// A block's grains, pairs and history fit in a core's second-level cache.
pub(crate) const LARGEST_BLOCK: usize = 2048;

/// About a third of a millisecond.
const MOST_YIELDS: usize = 600;

/// A world of one block starts no threads.
#[inline]
pub(crate) fn is_worth_threads(slots: usize) -> bool {
    slots > LARGEST_BLOCK
}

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

/// Something for each block, which a hook that has only `&self` may change. A block has one thread
/// at a time, so its lock is cheap.
#[derive(Debug)]
pub(crate) struct PerBlock<T>(Vec<Padded<T>>);

/// Threads would otherwise fight over the cache lines of neighbouring blocks.
#[derive(Debug, Default)]
#[repr(align(64))]
struct Padded<T>(Mutex<T>);

impl<T> PerBlock<T> {
    #[inline]
    pub fn resize(&mut self, count: usize)
    where
        T: Default,
    {
        self.0.resize_with(count, Padded::default);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// After a panic the next pass starts afresh, so what that left half done does no harm.
    #[inline]
    pub fn get(&self, block: usize) -> MutexGuard<'_, T> {
        self.0[block].0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub fn get_mut(&mut self, block: usize) -> &mut T {
        self.0[block].0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().map(|item| item.0.get_mut().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T> Default for PerBlock<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone> Clone for PerBlock<T> {
    fn clone(&self) -> Self {
        Self((0..self.len()).map(|block| Padded(Mutex::new(self.get(block).clone()))).collect())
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
        if !is_worth_threads(slots) {
            return work();
        }
        let mut work = Task::Waiting(work);
        self.run_in_pool(&mut || work.run())?;
        work.result()
    }

    fn run_in_pool(&self, work: Erased<'_>) -> Result<()> {
        match self {
            Self::Ambient => rayon::scope(|_| work()),
            Self::Single => work(),
            Self::Own(count, pool) => match pool.get() {
                Some(pool) => pool.install(work),
                None => {
                    let started = ThreadPoolBuilder::new().num_threads(*count).build();
                    let started = started.map_err(std::io::Error::other)?;
                    pool.get_or_init(|| started).install(work)
                }
            },
        }
        Ok(())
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

    /// As [`map_reduce`](Self::map_reduce). With `backwards`, each thread keeps to its own share and
    /// starts at its end, which a forward pass has just left in that thread's cache.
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
        let share = count.div_ceil(self.count());
        let traversal =
            Traversal { threads: self, count, share, backwards, work: &work, merge: &merge };
        traversal.descend(0..count, data)
    }

    fn count(&self) -> usize {
        let threaded = !matches!(self, Self::Single) && rayon::current_thread_index().is_some();
        if threaded { rayon::current_num_threads() } else { 1 }
    }

    pub fn join<R: Send>(
        &self,
        first: impl FnOnce() -> R + Send,
        second: impl FnOnce() -> R + Send,
    ) -> (R, R) {
        if self.count() > 1 { join_with(join_in_pool, first, second) } else { (first(), second()) }
    }
}

struct Traversal<'a, D, R> {
    threads: &'a Threads,
    /// Blocks in all, and for each thread.
    count: usize,
    share: usize,
    backwards: bool,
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
        let left = || self.descend(blocks.start..middle, left);
        let right = || self.descend(middle..blocks.end, right);
        let (left, right) = if self.backwards && blocks.len() <= self.share {
            let right = right();
            (left(), right)
        } else if blocks.len() == self.count && self.share < self.count {
            join_with(join_awake, left, right)
        } else {
            self.threads.join(left, right)
        };
        (self.merge)(left, right)
    }
}

/// A join in which the thread that ends first stays awake for a while: the next pass is due at
/// once, and waking a thread takes as long as a block.
fn join_awake(first: Erased<'_>, second: Erased<'_>) {
    let ended = AtomicUsize::new(0);
    let run_and_wait = |work: Erased<'_>| {
        work();
        ended.fetch_add(1, Ordering::Relaxed);
        for _ in (0..MOST_YIELDS).take_while(|_| ended.load(Ordering::Relaxed) < 2) {
            rayon::yield_now();
            std::thread::yield_now();
        }
    };
    join_in_pool(&mut || run_and_wait(first), &mut || run_and_wait(second));
}

fn join_in_pool(first: Erased<'_>, second: Erased<'_>) {
    rayon::join(first, second);
}

/// Work without its type, so that rayon's machinery is compiled once and not for every caller.
type Erased<'a> = &'a mut (dyn FnMut() + Send);

fn join_with<R: Send>(
    join: fn(Erased<'_>, Erased<'_>),
    first: impl FnOnce() -> R + Send,
    second: impl FnOnce() -> R + Send,
) -> (R, R) {
    let (mut first, mut second) = (Task::Waiting(first), Task::Waiting(second));
    join(&mut || first.run(), &mut || second.run());
    (first.result(), second.result())
}

/// A closure and then its result, on the caller's stack.
enum Task<W, R> {
    Waiting(W),
    Running,
    Done(R),
}

impl<W: FnOnce() -> R, R> Task<W, R> {
    fn run(&mut self) {
        if let Self::Waiting(work) = std::mem::replace(self, Self::Running) {
            *self = Self::Done(work());
        }
    }

    fn result(self) -> R {
        let Self::Done(result) = self else { unreachable!("the pool has run it, or panicked") };
        result
    }
}
