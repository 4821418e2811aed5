//! What is known of a wall's shape around a point of its own frame.
//!
//! These are facts about the shape and not about a grain. No motion, edit or re-sorting makes them
//! wrong, and whether they are kept changes no result.

use nalgebra::Vector3;
use smallvec::SmallVec;

use crate::wall::{Shape, Touch};

/// Testing this many parts at each step costs too little to search more often for fewer.
const FEW: usize = 3;
/// The fewest evaluations that a search should last, and the most that a long list may.
const LIFETIME: (f64, u32) = (12.0, 256);
/// The narrowest and the widest margin, as shares of the range.
const MARGINS: (f64, f64) = (1.0 / 256.0, 0.5);
/// The share of a margin that is used. The rest covers round-off.
const USABLE: f64 = 0.99;

/// A ball that holds no part of the shape but those listed.
#[derive(Clone, Debug, Default)]
pub(super) struct Vicinity {
    ball: Clearing,
    parts: SmallVec<[u32; 8]>,
    /// The evaluations since the search.
    age: u32,
}

impl Vicinity {
    /// Whether some part is known to be about as near as `range`.
    pub fn has_parts_near(&self, center: Vector3<f64>, range: f64) -> bool {
        !self.parts.is_empty() && (center - self.ball.center).norm_squared() < 0.25 * range * range
    }

    /// Replaces `touches` by those within `range` of `center`, and perhaps some beyond.
    #[inline]
    pub fn find(
        &mut self,
        shape: &dyn Shape,
        center: Vector3<f64>,
        range: f64,
        touches: &mut Vec<Touch>,
    ) {
        touches.clear();
        self.age = self.age.saturating_add(1);
        if !self.ball.holds(center, range) || self.age > LIFETIME.1 && self.parts.len() > FEW {
            self.search(shape, center, range, touches);
        }
        if !self.parts.is_empty() {
            shape.touches_among(&self.parts, center, range, touches);
        }
    }

    /// A fast grain needs a wide margin. A slow one on a fine mesh is better off with few parts.
    #[inline(never)]
    fn search(
        &mut self,
        shape: &dyn Shape,
        center: Vector3<f64>,
        range: f64,
        scratch: &mut Vec<Touch>,
    ) {
        let moved = (center - self.ball.center).norm();
        let pace = if moved < self.ball.radius { moved / f64::from(self.age) } else { 0.0 };
        let limited = |margin: f64| range + margin.max(MARGINS.0 * range).min(MARGINS.1 * range);
        let needed = limited(LIFETIME.0 * pace);
        let last_margin =
            if self.ball.radius > 0.0 { self.ball.radius - range } else { range / 64.0 };
        let growth = if self.parts.len() < FEW { 4.0 } else { 1.5 };
        let mut radius = needed.max(limited(growth * last_margin));
        shape.touches(center, radius, scratch);
        if scratch.len() > FEW {
            let by_distance = |a: &Touch, b: &Touch| a.distance.total_cmp(&b.distance);
            radius = needed.max(scratch.select_nth_unstable_by(FEW, by_distance).1.distance);
        }
        self.parts.clear();
        self.parts.extend(scratch.drain(..).filter(|t| t.distance < radius).map(|t| t.part));
        (self.ball, self.age) = (Clearing { center, radius }, 0);
    }
}

/// A ball that has been searched.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clearing {
    pub center: Vector3<f64>,
    pub radius: f64,
}

impl Clearing {
    /// Whether the ball of radius `range` about `center` is inside.
    #[inline]
    pub fn holds(&self, center: Vector3<f64>, range: f64) -> bool {
        let room = USABLE * (self.radius - range);
        room > 0.0 && (center - self.center).norm_squared() < room * room
    }
}
