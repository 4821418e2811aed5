//! The margin of the pair lists: when it is used up, and how wide it should be.

use nalgebra::Matrix3;
use smallvec::SmallVec;

use super::lists::Sizes;
use crate::Float;
use crate::engine::parallel::Blocks;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::float::{narrow, widen};
use crate::geometry::{Axis, Ball, Domain};

/// The share of the skin that may be used; the rest keeps the exact checks from crowding.
const USABLE: f64 = 0.95;
/// In skins. Keeps grains that all drift together near the periodic box.
const LONGEST_DRIFT: f64 = 16.0;
/// How many grains may be far ahead of the rest, out in empty space, without forcing a rebuild.
const MAX_STRAYS: usize = 32;
/// The cost of rebuilding for one grain, one live pair and one dormant pair, in tests of a pair.
const REBUILD_COST: [f64; 3] = [30.0, 8.0, 8.0];
/// Beyond this many dormant pairs for each grain, memory matters more than time.
const MOST_DORMANT: f64 = 5.0;
/// Widths in mean radii: the first, the narrowest and the widest.
const WIDTHS: (f64, f64, f64) = (0.4, 0.05, 3.0);

#[derive(Clone, Debug, Default)]
pub(crate) struct Skin<F: Float> {
    pub width: f64,
    /// The width in mean radii.
    pub ratio: f64,
    /// The user's choice of width.
    pub fixed: Option<f64>,
    /// Where the grains were when the lists were built.
    pub reference: Vec<Ball<F>>,
    /// A bound on how much closer any two grains have come since then.
    pub closing: f64,
    pub built_at_step: u64,
    /// The live and the dormant pairs at that time.
    pub census: [usize; 2],
    /// `None` if there has been no mean flow since then.
    pub strained: Option<Strained>,
}

/// What the mean flow of a cell has done since the lists were built. It uses up the skin only by
/// how much it shortens the line between two near grains, however far it carries both.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strained {
    /// It has moved a point `x` by `map (x - centre)`.
    pub map: Matrix3<f64>,
    /// A bound on how much closer that has brought two near grains.
    pub closing: f64,
}

/// The box around some displacements, and the square of the longest.
#[derive(Clone, Copy)]
struct Spread<F: Float> {
    low: Quad<F>,
    high: Quad<F>,
    longest: F,
}

impl<F: Float> Spread<F> {
    const NONE: Self =
        Self { low: Quad::splat(F::INFINITY), high: Quad::splat(F::INFINITY), longest: F::ZERO };

    /// `high` is kept negated, so that both ends merge by taking the smaller.
    #[inline(always)]
    fn of(point: Quad<F>) -> Self {
        Self {
            low: point,
            high: Quad::ZERO.zip(point, |zero, x| zero - x),
            longest: point.xyz().dot(&point.xyz()),
        }
    }

    #[inline(always)]
    fn merge(self, other: Self) -> Self {
        Self {
            low: self.low.zip(other.low, F::at_most),
            high: self.high.zip(other.high, F::at_most),
            longest: self.longest.at_least(other.longest),
        }
    }
}

impl<F: Float> Skin<F> {
    pub fn new(fixed: Option<f64>) -> Self {
        Self { fixed, ratio: WIDTHS.0, ..Self::default() }
    }

    /// Where the mean flow alone would have taken a grain of the reference.
    #[inline(always)]
    pub fn carried(&self, domain: &Domain, then: &Ball<F>) -> Ball<F> {
        let (Some(strained), Some(cell)) = (&self.strained, domain.cell()) else { return *then };
        let center = widen(then.center());
        Ball::new(
            narrow::<F>(center + strained.map * (center - cell.lattice.center)),
            then.radius(),
        )
    }

    /// The part of the closing that is the mean flow's.
    pub fn strain_closing(&self) -> f64 {
        self.strained.map_or(0.0, |strained| strained.closing)
    }

    #[inline]
    pub fn note_closing(&mut self, distance: f64) {
        self.closing += distance;
    }

    /// Whether a pair that is not listed could be within reach.
    #[inline]
    pub fn is_used_up(&mut self, scene: &Scene<F>, blocks: &Blocks) -> bool {
        self.closing >= USABLE * self.width && self.measure(scene, blocks)
    }

    /// Replaces the running bound, which only grows, by one from the true displacements.
    fn measure(&mut self, scene: &Scene<F>, blocks: &Blocks) -> bool {
        let spread_of = |block: usize, ()| {
            let range = blocks.range(block);
            let moves = scene.bodies.balls[range.clone()].iter().zip(&self.reference[range]);
            moves.fold(Spread::NONE, |all, (now, then)| {
                all.merge(Spread::of(now.0.zip(self.carried(&scene.domain, then).0, |a, b| a - b)))
            })
        };
        let spread = scene.threads.map_reduce(blocks.count, (), spread_of, Spread::merge);
        let longest = spread.longest.as_f64().sqrt();
        // Grains that move together do not approach, however fast they go.
        let diagonal = (spread.low.xyz() + spread.high.xyz()).norm().as_f64();
        self.closing = (2.0 * longest).min(diagonal) + self.strain_closing();
        let adrift = scene.domain.is_periodic() && longest > LONGEST_DRIFT * self.width;
        (adrift || self.closing >= 0.9 * self.width) && !self.only_strays_moved(scene)
    }

    /// Whether the few grains that have outrun the skin are out of everything's way.
    fn only_strays_moved(&self, scene: &Scene<F>) -> bool {
        if self.strained.is_some() {
            return false;
        }
        let allowed = F::of(0.5 * USABLE * self.width);
        let mut strays = SmallVec::<[Ball<F>; MAX_STRAYS]>::new();
        let mut bulk = Spread::NONE;
        for (now, then) in scene.bodies.balls.iter().zip(&self.reference) {
            let moved = now.center() - then.center();
            if moved.dot(&moved) < allowed * allowed {
                bulk = bulk.merge(Spread::of(now.0));
            } else if strays.len() == MAX_STRAYS {
                return false;
            } else {
                strays.push(*now);
            }
        }
        let clearance = F::of(scene.longest_reach + self.width);
        let outside_bulk = |stray: &Ball<F>| {
            let range = stray.radius() - bulk.high.w() + clearance;
            Axis::ALL.into_iter().filter(|&axis| scene.domain.period(axis).is_none()).any(|axis| {
                let (x, lane) = (stray.0.lanes[axis.index()], axis.index());
                x < bulk.low.lanes[lane] - range || x > range - bulk.high.lanes[lane]
            })
        };
        let apart = |a: &Ball<F>, b: &Ball<F>| {
            scene.domain.separation(a.center(), b.center()).norm()
                > a.radius() + b.radius() + clearance
        };
        // With no bulk there is nothing to save by putting off the rebuild.
        !strays.is_empty()
            && strays.len() * MAX_STRAYS < self.reference.len()
            && strays
                .iter()
                .enumerate()
                .all(|(k, a)| outside_bulk(a) && strays[..k].iter().all(|b| apart(a, b)))
    }

    /// Moves the width toward where rebuilding costs as much as testing the pairs that it lists in
    /// vain. It reads counts and no clock, so runs stay reproducible.
    pub fn adapt(&mut self, scene: &Scene<F>) {
        let (grains, [live, dormant]) =
            (scene.bodies.len() as f64, self.census.map(|count| count as f64));
        let steps = scene.steps.saturating_sub(self.built_at_step).max(1) as f64;
        let saved = REBUILD_COST[0] * grains + REBUILD_COST[1] * live;
        // With pruning, a dormant pair is tested about twice the root of `steps` times.
        let spent = (0.5 * REBUILD_COST[2] + 2.0 * steps.sqrt()) * dormant + 1.0;
        let largest_factor = (MOST_DORMANT * grains / (dormant + 1.0)).sqrt().clamp(0.7, 1.5);
        self.ratio *= (saved / spent).sqrt().clamp(0.7, largest_factor);
        self.set_ratio(self.ratio);
    }

    /// Whether saved values make sense, for lists that are current with this many `slots`.
    pub fn is_valid(&self, slots: Option<usize>) -> bool {
        let usable = |width: f64| width.is_finite() && width > 0.0;
        let current = |slots| {
            let finite =
                self.reference.iter().all(|ball| ball.0.is_finite() && ball.radius() > F::ZERO);
            finite && usable(self.width) && self.closing >= 0.0 && self.reference.len() == slots
        };
        (WIDTHS.1..=WIDTHS.2).contains(&self.ratio)
            && self.fixed.is_none_or(usable)
            && slots.is_none_or(current)
    }

    pub fn set_ratio(&mut self, ratio: f64) {
        self.ratio = ratio.clamp(WIDTHS.1, WIDTHS.2);
    }

    /// Drops the running bound, when another has shown that the skin is not used up.
    pub fn vouch(&mut self) {
        self.closing = 0.0;
    }

    pub fn next_width(&self, scene: &Scene<F>, sizes: &Sizes<F>) -> f64 {
        let shortest_period = scene.domain.lengths().into_iter().fold(f64::INFINITY, f64::min);
        let width =
            self.fixed.unwrap_or(self.ratio * sizes.mean_radius).min(0.25 * shortest_period);
        // In a tilted cell, distances are right only up to half a period.
        let room = 0.5 * shortest_period - sizes.widest_pair - scene.longest_reach;
        if scene.domain.cell().is_some() {
            width.min((0.5 * room).max(0.01 * width))
        } else {
            width
        }
    }

    /// Starts afresh from the present positions.
    pub fn reset(&mut self, scene: &Scene<F>, sizes: &Sizes<F>) {
        (self.width, self.strained) = (self.next_width(scene, sizes), None);
        self.reference.clone_from(&scene.bodies.balls);
        self.closing = 0.0;
        self.built_at_step = scene.steps;
    }
}
