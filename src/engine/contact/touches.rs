//! From a shape's nearest points to the contacts that a grain feels.

use std::any::Any;
use std::cmp::Ordering;

use nalgebra::Vector3;

use super::wall_patches::{MOST_DASHPOTS, Patches, Saddle};
use super::wall_sheet::Sheet;
use crate::wall::shape::{MeshShape, Revolved};
use crate::wall::{Shape, Touch};

/// In radii: how far above a tangent plane a point may be and still count as in it.
const FLATNESS: f64 = 1e-6;

/// A touch, the periodic shift of the grain that made it, and that image's centre in the wall's
/// frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub touch: Touch,
    pub shift: Vector3<f64>,
    pub center: Vector3<f64>,
}

impl Found {
    /// From the touched point to the grain's centre.
    #[inline]
    pub fn offset(&self) -> Vector3<f64> {
        self.touch.normal * self.touch.distance
    }

    /// The nearest first. The order does not depend on the order of finding.
    pub fn order(&self, other: &Self) -> Ordering {
        let (a, b) = (self, other);
        (a.touch.distance.total_cmp(&b.touch.distance))
            .then_with(|| a.shift.norm_squared().total_cmp(&b.shift.norm_squared()))
            .then_with(|| a.place().partial_cmp(&b.place()).unwrap_or(Ordering::Equal))
    }

    pub fn place(&self) -> (u32, [f64; 3]) {
        (self.touch.part, self.shift.into())
    }

    /// Whether two images of the grain have the same touch, to round-off.
    fn is_twin_of(&self, other: &Self, radius: f64) -> bool {
        self.shift != other.shift && (self.offset() - other.offset()).amax() <= 1e-10 * radius
    }

    /// Whether `far` lies on or behind this touch's tangent plane.
    fn hides(&self, far: &Self, radius: f64) -> bool {
        let cosine = self.touch.normal.dot(&far.touch.normal);
        cosine > 0.0 && self.touch.distance - far.touch.distance * cosine <= FLATNESS * radius
    }
}

/// What is known of how a shape's parts join.
#[derive(Clone, Copy)]
pub(super) enum Surface<'a> {
    Mesh(&'a MeshShape),
    Revolved(&'a Revolved),
    Other,
}

impl<'a> Surface<'a> {
    pub fn of(shape: &'a dyn Shape) -> Self {
        match (shape as &dyn Any).downcast_ref() {
            Some(mesh) => Self::Mesh(mesh),
            None => Revolved::of(shape).map_or(Self::Other, Self::Revolved),
        }
    }

    /// Keeps the touches that are contacts, nearest first, and tells `patches` how they join. All
    /// is in the wall's frame.
    #[inline]
    pub fn reduce(self, found: &mut Vec<Found>, radius: f64, range: f64, patches: &mut Patches) {
        if let Self::Mesh(mesh) = self {
            let sheet = Sheet::new(mesh, radius);
            if !sheet.keep_only_nearest(found) {
                sheet.keep_hollows(found, range, patches);
            }
        } else {
            self.keep_unhidden(found, radius, range, patches);
        }
        if patches.has_links() || found.len() > MOST_DASHPOTS && matches!(self, Self::Mesh(_)) {
            patches.join(found.iter().map(|each| each.touch.distance), radius, range);
        }
    }

    fn keep_unhidden(self, found: &mut Vec<Found>, radius: f64, range: f64, patches: &mut Patches) {
        drop_twins(found, radius);
        found.sort_unstable_by(Found::order);
        let crease = |near: &Found, far: &Found| match self {
            Self::Revolved(shape) if near.shift == far.shift => {
                Some(shape.crease(near.center, &near.touch, &far.touch))
            }
            _ => None,
        };
        // From the far end, because a hidden touch still hides those beyond it.
        for index in (1..found.len()).rev() {
            let far = found[index];
            let hides = |near: &Found| match crease(near, &far) {
                Some(crease) => crease
                    .is_some_and(|(_, distance)| distance - far.touch.distance < 1e-13 * radius),
                None => near.hides(&far, radius),
            };
            if found[..index].iter().any(hides) {
                found.remove(index);
            }
        }
        for (second, far) in found.iter().enumerate() {
            for (first, near) in found[..second].iter().enumerate() {
                if let Some((gradient, distance)) = crease(near, far).flatten()
                    && distance < range
                {
                    patches.link([first, second], Saddle { gradient, distance });
                }
            }
        }
    }
}

/// Where a wall overlaps its own repeats, keeps the touch of the least shifted image. Left to
/// round-off, the choice would flicker, and with it the velocity of a wall that turns.
fn drop_twins(found: &mut Vec<Found>, radius: f64) {
    if found.iter().all(|each| each.shift == found[0].shift) {
        return;
    }
    found.sort_unstable_by(|a, b| {
        a.shift.norm_squared().total_cmp(&b.shift.norm_squared()).then_with(|| a.order(b))
    });
    let mut kept = 0;
    for index in 0..found.len() {
        if !found[..kept].iter().any(|earlier| earlier.is_twin_of(&found[index], radius)) {
            found[kept] = found[index];
            kept += 1;
        }
    }
    found.truncate(kept);
}
