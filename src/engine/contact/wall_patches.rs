//! How the contacts of one grain on one wall share a patch of its surface.
//!
//! Let a ball grow about the grain's centre. A piece of the surface first enters it at a *hollow*,
//! where the distance has a local minimum, and two pieces become one at a *saddle*. The grain's
//! energy is that of a contact at each hollow, less that of a contact at each saddle. A hollow
//! and a saddle always come and go together and in one place, so the energy never jumps.
//!
//! A saddle cannot have friction or damping, since subtracting those would make energy. Instead
//! each hollow has a weight from 0 to 1, which is the share of a whole contact that is left of it.

use nalgebra::Vector3;

use super::wall_sheet::Drain;

/// In radii: saddles whose distances differ by less are equally near.
const TIE: f64 = 1e-10;
/// How much the depth within a law's reach counts in the weights, beside the overlap.
const REACH_SHARE: f64 = 1e-3;

/// A grain's normal dashpots on one mesh add up to no more than this many. A ring of facets can be
/// hundreds of contacts, and the time step cannot foresee it: so damped, the grain would be shot out.
pub(super) const MOST_DASHPOTS: usize = 4;

/// The nearest point of the border between two hollows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Saddle {
    /// Of the distance, as the grain moves. At a point of the surface, it is the unit normal.
    pub gradient: Vector3<f64>,
    pub distance: f64,
}

#[derive(Clone, Copy, Debug)]
struct Joint {
    hollows: [usize; 2],
    saddle: Saddle,
}

/// A saddle whose contact is subtracted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Deduction {
    pub saddle: Saddle,
    /// The hollow that vanishes with it.
    pub hollow: usize,
    /// Below 1 where equal saddles close a ring, so that none is singled out.
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Hollow {
    /// The nearest hollow of its patch.
    pub patch: usize,
    /// The load of a whole contact here, in arbitrary units, and the part of it that is carried.
    whole: f64,
    pub carried: f64,
    /// For the nearest hollow of a patch, the load that is still to be shared out.
    unshared: f64,
    pub is_shared: bool,
}

impl Hollow {
    pub fn weight(&self) -> f64 {
        if self.is_shared && self.whole > 0.0 { (self.carried / self.whole).min(1.0) } else { 1.0 }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Patches {
    links: Vec<Joint>,
    /// Nearest first; empty where every contact is whole.
    pub hollows: Vec<Hollow>,
    pub deductions: Vec<Deduction>,
    /// The share of each normal dashpot that acts.
    pub damping: f64,
    /// Room for the search of a mesh.
    pub drains: Vec<Drain>,
}

impl Patches {
    #[inline]
    pub fn has_links(&self) -> bool {
        !self.links.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.hollows.clear();
        self.deductions.clear();
    }

    /// Notes a way from one hollow to another.
    pub fn link(&mut self, [a, b]: [usize; 2], saddle: Saddle) {
        self.links.push(Joint { hollows: [a.min(b), a.max(b)], saddle });
    }

    /// Joins the hollows at `distances` by the nearest links that close no ring.
    #[cold]
    pub fn join(&mut self, distances: impl Iterator<Item = f64>, radius: f64, range: f64) {
        // With Hertz's exponent, the weighted forces of his law add up to the true one.
        let power = |depth: f64| depth.max(0.0) * depth.max(0.0).sqrt();
        let load = |distance: f64| power(radius - distance) + REACH_SHARE * power(range - distance);
        self.hollows.clear();
        self.hollows.extend(distances.map(load).enumerate().map(|(patch, whole)| Hollow {
            patch,
            whole,
            carried: 0.0,
            unshared: whole,
            is_shared: false,
        }));
        let mut links = std::mem::take(&mut self.links);
        let by_distance = |a: &Joint, b: &Joint| a.saddle.distance.total_cmp(&b.saddle.distance);
        links.sort_unstable_by(|a, b| a.hollows.cmp(&b.hollows).then(by_distance(a, b)));
        links.dedup_by_key(|link| link.hollows);
        links.sort_unstable_by(|a, b| by_distance(a, b).then(a.hollows.cmp(&b.hollows)));
        for tied in links.chunk_by(|a, b| b.saddle.distance - a.saddle.distance <= TIE * radius) {
            let first = self.deductions.len();
            for &Joint { hollows, saddle } in tied {
                let [a, b] = hollows.map(|hollow| self.hollows[hollow].patch);
                self.deductions.extend((a != b).then_some(Deduction {
                    saddle,
                    hollow: a.max(b),
                    share: 1.0,
                }));
            }
            let level = load(tied[0].saddle.distance);
            let merged = tied.iter().filter(|link| self.merge(link.hollows, level)).count();
            let added = &mut self.deductions[first..];
            let share = merged as f64 / added.len() as f64;
            added.iter_mut().for_each(|deduction| deduction.share = share);
        }
        for patch in 0..self.hollows.len() {
            if self.hollows[patch].patch == patch {
                self.share_out(patch, 0.0);
            }
        }
        links.clear();
        self.links = links;
        // A dashpot grows quickly from first touch, but from nothing, so the count never jumps.
        let deepest = self.hollows[0].whole.max(f64::MIN_POSITIVE);
        let dashpot =
            |hollow: &Hollow| hollow.weight() * (hollow.whole / deepest).sqrt().sqrt().sqrt();
        let is_crowded = self.hollows.len() > MOST_DASHPOTS;
        let count: f64 = if is_crowded { self.hollows.iter().map(dashpot).sum() } else { 1.0 };
        self.damping = (MOST_DASHPOTS as f64 / count).min(1.0);
    }

    /// Makes one patch of two, at a saddle whose load is `level`. False if they were one already.
    fn merge(&mut self, hollows: [usize; 2], level: f64) -> bool {
        let [a, b] = hollows.map(|hollow| self.hollows[hollow].patch);
        if a != b {
            self.share_out(a, level);
            self.share_out(b, level);
            for hollow in self.hollows.iter_mut().filter(|each| [a, b].contains(&each.patch)) {
                (hollow.patch, hollow.is_shared) = (a.min(b), true);
            }
        }
        a != b
    }

    /// Gives a patch's load down to `level` to its hollows, in proportion to what they have. So a
    /// new hollow starts from nothing, and equal hollows get equal shares.
    fn share_out(&mut self, patch: usize, level: f64) {
        let added = (self.hollows[patch].unshared - level).max(0.0);
        self.hollows[patch].unshared -= added;
        let total = self.carried_by(patch);
        if total > 0.0 {
            let members = self.hollows[patch..].iter_mut().filter(|each| each.patch == patch);
            members.for_each(|hollow| hollow.carried += added * (hollow.carried / total));
        } else {
            self.hollows[patch].carried = added;
        }
    }

    pub fn carried_by(&self, patch: usize) -> f64 {
        let members = self.hollows[patch..].iter().filter(|each| each.patch == patch);
        members.map(|hollow| hollow.carried).sum()
    }
}
