//! Finding the pairs of spheres that are near each other.
//!
//! A world lists every pair within a skin of touching, and asks its [`Broadphase`] again only when
//! grains have moved far enough to use that skin up.

mod brute_force;
mod finder;
mod grid;
mod level;
mod straight;

use std::ops::Range;

pub use brute_force::BruteForce;
pub use grid::CellGrid;
pub(crate) use straight::Straightened;

use crate::engine::simd::Simd;
use crate::error::{at_most, finite_vector, non_negative};
use crate::float::widen;
use crate::geometry::{Ball, Domain};
use crate::{Float, Result};

/// The question put to a [`Broadphase`]: which of these balls have a gap below the margin?
#[derive(Clone, Copy, Debug)]
pub struct Search<'a, F: Float> {
    pub(crate) balls: &'a [Ball<F>],
    pub(crate) margin: F,
    pub(crate) domain: &'a Domain,
    pub(crate) simd: Simd,
}

impl<'a, F: Float> Search<'a, F> {
    /// A search outside a world, among at most 2³⁰ balls. The domain must not be a tilted cell: a
    /// world maps that to a box before it asks a broadphase.
    pub fn new(balls: &'a [Ball<F>], margin: F, domain: &'a Domain) -> Result<Self> {
        if domain.tilted().is_some() {
            return Err(crate::Error::unsupported("a search of your own in a tilted cell"));
        }
        Self::in_any(balls, margin, domain)
    }

    /// It must be [straightened](Straightened) for a broadphase.
    pub(crate) fn in_any(balls: &'a [Ball<F>], margin: F, domain: &'a Domain) -> Result<Self> {
        at_most("the number of balls", balls.len(), 1 << 30)?;
        non_negative("the search margin", margin.as_f64())?;
        for ball in balls {
            finite_vector("a ball's centre", widen(ball.center()))?;
            non_negative("a ball's radius", ball.radius().as_f64())?;
        }
        Ok(Self { balls, margin, domain, simd: Simd::new(false) })
    }

    /// The balls. On a periodic axis a centre may lie outside the box.
    pub fn balls(&self) -> &'a [Ball<F>] {
        self.balls
    }

    /// The widest gap that counts as near, in m.
    pub fn margin(&self) -> F {
        self.margin
    }

    /// Which axes are periodic.
    pub fn domain(&self) -> &'a Domain {
        self.domain
    }

    /// Whether the gap between the nearest images of two balls is below the margin.
    #[inline]
    pub fn is_near(&self, a: &Ball<F>, b: &Ball<F>) -> bool {
        let offset = self.domain.separation(a.center(), b.center());
        let range = a.radius() + b.radius() + self.margin;
        offset.dot(&offset) < range * range
    }
}

/// A method of finding near pairs.
pub trait Broadphase<F: Float>: Send + Sync + 'static {
    /// Builds whatever [`find`](Self::find) needs.
    fn prepare(&mut self, search: &Search<'_, F>);

    /// Adds to `pairs` the near pairs that belong to the balls in `owners`, as `[owner, other]`.
    ///
    /// It is called on several threads, with the search that was prepared and with ranges that
    /// cover the balls. Each near pair must belong to exactly one of its two balls; which one is
    /// the method's choice. Pairs that are not near may be included.
    fn find(&self, search: &Search<'_, F>, owners: Range<usize>, pairs: &mut Vec<[u32; 2]>);

    /// Every near pair, as `[lower, higher]`, sorted.
    fn pairs(&mut self, search: &Search<'_, F>) -> Vec<[u32; 2]> {
        let mut pairs = Vec::new();
        self.prepare(search);
        self.find(search, 0..search.balls.len(), &mut pairs);
        for pair in &mut pairs {
            pair.sort_unstable();
        }
        pairs.sort_unstable();
        pairs
    }
}

/// A broadphase that a world can clone.
pub(crate) trait StoredBroadphase<F: Float>: Broadphase<F> {
    fn boxed_clone(&self) -> Box<dyn StoredBroadphase<F>>;
}

impl<F: Float, B: Broadphase<F> + Clone> StoredBroadphase<F> for B {
    fn boxed_clone(&self) -> Box<dyn StoredBroadphase<F>> {
        Box::new(self.clone())
    }
}

impl<F: Float> Clone for Box<dyn StoredBroadphase<F>> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}
