//! What is known of a wall's shape around a point of its own frame.
//!
//! These are facts about the shape and not about a grain. No motion, edit or re-sorting makes them
//! wrong, and whether they are kept changes no result.

use std::any::Any;

use nalgebra::Vector3;
use smallvec::SmallVec;

use crate::wall::shape::MeshShape;
use crate::wall::{Shape, Touch};

/// Testing this many parts at each step costs too little to search more often for fewer.
const FEW: usize = 3;
/// The fewest evaluations that a search should last, and the most that a long list may.
const LIFETIME: (f64, u32) = (16.0, 256);
/// The narrowest and the widest margin, as shares of the range.
const MARGINS: (f64, f64) = (1.0 / 256.0, 0.5);
/// The share of a margin that is used. The rest covers round-off.
const USABLE: f64 = 0.99;

/// In ranges: how level triangles must be, and how far inside one a grain, for that one to be the
/// nearest and to hide the rest beyond doubt.
const LEVEL: f64 = 1e-8;
const INSIDE: f64 = 1e-3;

/// A ball that holds no part of the shape but those listed.
#[derive(Clone, Debug, Default)]
pub(super) struct Vicinity {
    ball: Clearing,
    parts: SmallVec<[Part; 2]>,
    /// The evaluations since the search.
    age: u32,
    /// If the parts are triangles in one plane, the one that was last under the grain.
    floor: Option<u32>,
}

/// A part, and a plane that it lies behind: from the ball's centre, and in its radii.
#[derive(Clone, Copy, Debug)]
struct Part {
    index: u32,
    normal: [f32; 3],
    distance: f32,
}

impl Part {
    fn new(touch: &Touch, radius: f64, is_convex: bool) -> Self {
        let distance = if is_convex { (touch.distance / radius) as f32 } else { f32::NEG_INFINITY };
        Self { index: touch.part, normal: touch.normal.cast().into(), distance }
    }

    /// A bound on the distance of a point at `offset`, good to single precision.
    #[inline(always)]
    fn least_distance(&self, offset: Vector3<f32>) -> f32 {
        let [x, y, z] = self.normal;
        self.distance + x * offset.x + y * offset.y + z * offset.z
    }
}

impl Vicinity {
    /// Whether some part is known to be about as near as `range`.
    pub fn has_parts_near(&self, center: Vector3<f64>, range: f64) -> bool {
        !self.parts.is_empty() && (center - self.ball.center).norm_squared() < 0.25 * range * range
    }

    /// Replaces `touches` by those within `range` of `center`, and perhaps some beyond. With
    /// `is_only_image`, it may leave out those that cannot be contacts.
    #[inline]
    pub fn find(
        &mut self,
        shape: &dyn Shape,
        center: Vector3<f64>,
        range: f64,
        is_only_image: bool,
        touches: &mut Vec<Touch>,
    ) {
        touches.clear();
        self.age = self.age.saturating_add(1);
        if !self.ball.holds(center, range) || self.age > LIFETIME.1 && self.parts.len() > FEW {
            self.search(shape, center, range, touches);
        }
        match self.parts.as_slice() {
            [] => {}
            [part] => shape.touches_among(&[part.index], center, range, touches),
            _ if !is_only_image => self.sift(shape, center, range, touches),
            _ => match self.find_floor(shape, center, range) {
                Some(part) => shape.touches_among(&[part], center, range, touches),
                None => self.sift(shape, center, range, touches),
            },
        }
    }

    /// The one triangle that matters, where the mesh is flat.
    #[inline]
    fn find_floor(&mut self, shape: &dyn Shape, center: Vector3<f64>, range: f64) -> Option<u32> {
        let (last, mesh) = (self.floor?, (shape as &dyn Any).downcast_ref::<MeshShape>()?);
        let is_under =
            |part| mesh.facet(part).is_some_and(|facet| facet.is_under(center, INSIDE * range));
        if !is_under(last) {
            let under = self.parts.iter().map(|part| part.index).find(|&part| is_under(part))?;
            self.floor = self.hides_the_rest(mesh, under, range).then_some(under);
        }
        self.floor
    }

    /// Spares the shape the parts whose planes are out of range. On a fine mesh that is most.
    fn sift(&self, shape: &dyn Shape, center: Vector3<f64>, range: f64, touches: &mut Vec<Touch>) {
        let scale = 1.0 / self.ball.radius;
        let offset = ((center - self.ball.center) * scale).map(|x| x as f32);
        let limit = (range * scale) as f32 + 64.0 * f32::EPSILON;
        let (mut near, mut count) = (SmallVec::<[u32; 64]>::from_elem(0, self.parts.len()), 0);
        let near = near.as_mut_slice();
        for part in &self.parts {
            near[count] = part.index;
            count += usize::from(part.least_distance(offset) < limit);
        }
        if count > 0 {
            shape.touches_among(&near[..count], center, range, touches);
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
        let growth = if self.parts.len() < FEW { 4.0 } else { 1.0 };
        let mut radius = needed.max(limited(growth * last_margin));
        shape.touches(center, radius, scratch);
        if scratch.len() > FEW {
            let by_distance = |a: &Touch, b: &Touch| a.distance.total_cmp(&b.distance);
            radius = needed.max(scratch.select_nth_unstable_by(FEW, by_distance).1.distance);
        }
        self.parts.clear();
        let (within, is_convex) =
            (scratch.drain(..).filter(|t| t.distance < radius), shape.has_convex_parts());
        self.parts.extend(within.map(|touch| Part::new(&touch, radius, is_convex)));
        self.floor = self.level_part(shape, range);
        (self.ball, self.age) = (Clearing { center, radius }, 0);
    }

    /// The nearest of the parts, if it can serve as the floor.
    fn level_part(&self, shape: &dyn Shape, range: f64) -> Option<u32> {
        let mesh = (shape as &dyn Any).downcast_ref::<MeshShape>()?;
        let nearest = self.parts.iter().min_by(|a, b| a.distance.total_cmp(&b.distance))?.index;
        self.hides_the_rest(mesh, nearest, range).then_some(nearest)
    }

    /// Whether the other parts are in the plane of `floor` with no gap among them, and none
    /// overlaps it.
    fn hides_the_rest(&self, mesh: &MeshShape, floor: u32, range: f64) -> bool {
        let (Some(own), tolerance) = (mesh.facet(floor), LEVEL * range) else { return false };
        let others = self.parts.iter().filter(|part| part.index != floor);
        others.filter_map(|part| Some((part.index, mesh.facet(part.index)?))).all(
            |(part, other)| {
                own.is_level_with(other, tolerance)
                    && mesh.is_surrounded(part)
                    && (own.shuts_out(other, tolerance) || other.shuts_out(own, tolerance))
            },
        )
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
