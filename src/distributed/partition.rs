//! Space cut into one box for each rank, by recursive coordinate bisection.

use std::ops::Range;

use nalgebra::Vector3;

use super::link::Link;
use crate::Result;
use crate::geometry::{Axis, Domain};

const BINS: usize = 64;
const MOST_ROUNDS: usize = 10;
/// How closely a cut is placed, in mean radii.
const PRECISION: f64 = 0.02;
/// What a unit of work on the wrong side costs, over one near the cut.
const IMBALANCE_COST: f64 = 4.0;
/// Favours a cut's present axis, because turning it moves half of the grains.
const LOYALTY: f64 = 0.85;

#[derive(Clone, Copy, Debug)]
struct Cut {
    axis: usize,
    at: f64,
}

/// A range of ranks is halved, and the cut is kept under the first rank of the upper half.
#[derive(Clone, Debug)]
pub(super) struct Partition {
    cuts: Vec<Option<Cut>>,
}

/// A place inside the periodic box, and the work there.
pub(super) type Weighted = (Vector3<f64>, f64);

fn middle(ranks: &Range<usize>) -> usize {
    ranks.start + ranks.len() / 2
}

impl Partition {
    /// Until space is cut, all of it is the first rank's.
    pub fn new(ranks: usize) -> Self {
        Self { cuts: vec![None; ranks] }
    }

    #[inline]
    pub fn owner(&self, point: Vector3<f64>) -> usize {
        let mut ranks = 0..self.cuts.len();
        while ranks.len() > 1 {
            let middle = middle(&ranks);
            let is_above = self.cuts[middle].is_some_and(|cut| point[cut.axis] >= cut.at);
            ranks = if is_above { middle..ranks.end } else { ranks.start..middle };
        }
        ranks.start
    }

    /// The cuts that bound the box of some ranks, and whether the box is above each.
    fn bounds(&self, inner: Range<usize>) -> impl Iterator<Item = (Cut, bool)> {
        let mut ranks = 0..self.cuts.len();
        let descend = move || {
            let middle = Some(middle(&ranks)).filter(|_| ranks.len() > inner.len())?;
            let is_above = inner.start >= middle;
            ranks = if is_above { middle..ranks.end } else { ranks.start..middle };
            Some(self.cuts[middle].map(|cut| (cut, is_above)))
        };
        std::iter::from_fn(descend).flatten()
    }

    /// The middle of a rank's box along the periodic axes, and zero along the others.
    pub fn anchor(&self, rank: usize, domain: &Domain) -> Vector3<f64> {
        Vector3::from_fn(|axis, _| {
            let Some((mut low, mut high)) = domain.period(Axis::ALL[axis]) else { return 0.0 };
            for (cut, is_above) in self.bounds(rank..rank + 1).filter(|(cut, _)| cut.axis == axis) {
                let at = cut.at.max(low).min(high);
                *(if is_above { &mut low } else { &mut high }) = at;
            }
            0.5 * (low + high)
        })
    }

    /// Cuts space afresh, so that the ranks have equal shares of the work of all ranks' `points`.
    pub fn rebalance(
        &mut self,
        link: &Link,
        points: Vec<Weighted>,
        domain: &Domain,
        radius: f64,
    ) -> Result<()> {
        let mut level = vec![Node { ranks: 0..self.cuts.len(), points }];
        loop {
            level.retain(|node| node.ranks.len() > 1);
            if level.is_empty() {
                return Ok(());
            }
            let mut searches = start_searches(link, &level)?;
            narrow(link, &level, &mut searches, PRECISION * radius)?;
            let costs = self.costs(link, &level, &searches, domain, 2.0 * radius)?;
            let mut next = Vec::new();
            for ((node, searches), costs) in level.into_iter().zip(searches).zip(costs.chunks(3)) {
                let (Node { ranks, points }, middle) = (&node, middle(&node.ranks));
                let old = self.cuts[middle].map(|cut| cut.axis);
                let cost = |axis: usize| {
                    let cost = costs[axis] + IMBALANCE_COST * searches[axis].miss;
                    if old == Some(axis) { LOYALTY * cost } else { cost }
                };
                let axis = (0..3).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
                let at = searches[axis].at;
                self.cuts[middle] = at.is_finite().then_some(Cut { axis, at });
                let (above, below) = points.iter().partition(|(point, _)| point[axis] >= at);
                next.push(Node { ranks: ranks.start..middle, points: below });
                next.push(Node { ranks: middle..ranks.end, points: above });
            }
            level = next;
        }
    }

    /// For each node and axis, the work within `width` of the borders that the cut would make. The
    /// first cut across a periodic axis makes a second border, at the seam.
    fn costs(
        &self,
        link: &Link,
        level: &[Node],
        searches: &[[Search; 3]],
        domain: &Domain,
        width: f64,
    ) -> Result<Vec<f64>> {
        let mut costs = Vec::new();
        for (node, searches) in level.iter().zip(searches) {
            for (axis, search) in searches.iter().enumerate() {
                let is_cut = self.bounds(node.ranks.clone()).any(|(cut, _)| cut.axis == axis);
                let seam = domain.period(Axis::ALL[axis]).filter(|_| !is_cut);
                let is_near = |x: f64| {
                    (x - search.at).abs() < width
                        || seam.is_some_and(|(low, high)| x < low + width || x > high - width)
                };
                let near = node.points.iter().filter(|(point, _)| is_near(point[axis]));
                costs.push(near.map(|(_, work)| work).sum());
            }
        }
        link.sum(&mut costs).and(Ok(costs))
    }
}

/// Some ranks, and those of this rank's points that are in their box.
struct Node {
    ranks: Range<usize>,
    points: Vec<Weighted>,
}

/// The search for a cut along one axis.
#[derive(Clone, Copy)]
struct Search {
    low: f64,
    high: f64,
    /// The best place so far, and how much work it leaves on the wrong side.
    at: f64,
    miss: f64,
}

fn start_searches(link: &Link, level: &[Node]) -> Result<Vec<[Search; 3]>> {
    let mut ends = vec![f64::NEG_INFINITY; 6 * level.len()];
    for (node, ends) in level.iter().zip(ends.chunks_mut(6)) {
        for (point, _) in &node.points {
            for axis in 0..3 {
                ends[axis] = ends[axis].max(-point[axis]);
                ends[3 + axis] = ends[3 + axis].max(point[axis]);
            }
        }
    }
    link.greatest(&mut ends)?;
    let search = |low: f64, high| Search { low: -low, high, at: f64::INFINITY, miss: 0.0 };
    Ok(ends.chunks(6).map(|ends| [0, 1, 2].map(|k| search(ends[k], ends[3 + k]))).collect())
}

/// Narrows every search to the bin of a histogram that holds its median, again and again.
fn narrow(link: &Link, level: &[Node], searches: &mut [[Search; 3]], precision: f64) -> Result<()> {
    for _ in 0..MOST_ROUNDS {
        // The first and the last bin hold what is outside the range.
        let mut histograms = vec![[0.0; BINS + 2]; 3 * level.len()];
        for (index, histogram) in histograms.iter_mut().enumerate() {
            let (axis, Search { low, high, .. }) = (index % 3, searches[index / 3][index % 3]);
            let scale = BINS as f64 / (high - low);
            for (point, work) in &level[index / 3].points {
                let bin = ((point[axis] - low) * scale + 1.0) as usize;
                histogram[bin.min(BINS + 1)] += work;
            }
        }
        link.sum(histograms.as_flattened_mut())?;
        for (index, histogram) in histograms.iter().enumerate() {
            let ranks = &level[index / 3].ranks;
            let share = (ranks.len() / 2) as f64 / ranks.len() as f64;
            searches[index / 3][index % 3].zoom(histogram, share);
        }
        if !searches.as_flattened().iter().any(|search| search.high - search.low > precision) {
            break;
        }
    }
    Ok(())
}

impl Search {
    fn zoom(&mut self, histogram: &[f64; BINS + 2], share: f64) {
        let wanted = share * histogram.iter().sum::<f64>();
        if self.high <= self.low {
            // No plane across this axis parts the points.
            self.miss = wanted;
            return;
        }
        let (mut bin, mut below) = (1, histogram[0]);
        while bin < BINS && below + histogram[bin] < wanted {
            below += histogram[bin];
            bin += 1;
        }
        let width = (self.high - self.low) / BINS as f64;
        self.low += (bin - 1) as f64 * width;
        self.high = self.low + width;
        let misses = [below, below + histogram[bin]].map(|work| (work - wanted).abs());
        (self.at, self.miss) =
            if misses[0] < misses[1] { (self.low, misses[0]) } else { (self.high, misses[1]) };
    }
}
