//! From a shape's nearest points to the contacts that a grain feels.

use std::any::Any;
use std::cmp::Ordering;

use nalgebra::Vector3;

use super::wall_patches::{Patches, Saddle};
use crate::geometry::{Facet, Joint};
use crate::wall::shape::{MeshShape, Revolved};
use crate::wall::{Shape, Touch};

/// In radii: how far above a tangent plane a point may be and still count as in it.
const FLATNESS: f64 = 1e-6;
/// In radii: the widest crack of a mesh that can count as closed.
const WIDEST_CRACK: f64 = 1e-3;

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
    fn offset(&self) -> Vector3<f64> {
        self.touch.normal * self.touch.distance
    }

    /// The nearest first. The order does not depend on the order of finding.
    fn order(&self, other: &Self) -> Ordering {
        let (a, b) = (self, other);
        (a.touch.distance.total_cmp(&b.touch.distance))
            .then_with(|| a.shift.norm_squared().total_cmp(&b.shift.norm_squared()))
            .then_with(|| a.place().partial_cmp(&b.place()).unwrap_or(Ordering::Equal))
    }

    fn place(&self) -> (u32, [f64; 3]) {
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
            let sheet = Sheet { mesh, tolerance: mesh.crack_width().min(WIDEST_CRACK * radius) };
            if !sheet.keep_only_nearest(found) {
                sheet.keep_hollows(found, range, patches);
            }
        } else {
            self.keep_unhidden(found, radius, range, patches);
        }
        if patches.has_links() {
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

/// A mesh, and the gap below which its triangles count as joined.
struct Sheet<'a> {
    mesh: &'a MeshShape,
    tolerance: f64,
}

impl Sheet<'_> {
    #[inline]
    fn facet(&self, found: &Found) -> &Facet {
        self.mesh.facet(found.touch.part).expect("only facets are touched")
    }

    /// Whether the point that `far` touches is on the triangle of `near` too.
    #[inline]
    fn holds(&self, near: &Found, far: &Found) -> bool {
        self.facet(near).holds(near.center - far.offset(), self.tolerance)
    }

    /// The usual case, in which the other triangles are touched on the nearest one's edges.
    #[inline]
    fn keep_only_nearest(&self, found: &mut Vec<Found>) -> bool {
        for index in 1..found.len() {
            if found[index].order(&found[0]).is_lt() {
                found.swap(0, index);
            }
        }
        let is_alone = found[1..].iter().all(|far| self.holds(&found[0], far));
        if is_alone {
            found.truncate(1);
        }
        is_alone
    }

    /// Keeps the touches from which no path along the mesh leads nearer. Every other triangle
    /// drains to one of these hollows, and hollows are linked where their triangles meet.
    fn keep_hollows(&self, found: &mut Vec<Found>, range: f64, patches: &mut Patches) {
        found[1..].sort_unstable_by(Found::order);
        let (mut drains, mut hollows) = (std::mem::take(&mut patches.drains), 0);
        drains.clear();
        for (index, far) in found.iter().enumerate() {
            let outlet = found[..index].iter().position(|near| self.holds(near, far));
            let hollow = outlet.map_or(hollows, |outlet| drains[outlet].0);
            hollows += usize::from(outlet.is_none());
            // A triangle is convex, so all of it that is in range is this near its touch.
            let spread = (range * range - far.touch.distance.powi(2)).sqrt() + self.tolerance;
            drains.push((hollow, spread));
        }
        for (index, (far, &(second, spread))) in found.iter().zip(&drains).enumerate() {
            let earlier = if hollows > 1 { index } else { 0 };
            for (near, &(first, other_spread)) in found[..earlier].iter().zip(&drains) {
                if first != second
                    && (near.offset() - far.offset()).norm_squared()
                        < (spread + other_spread).powi(2)
                    && let Some(saddle) = self.saddle(near, far)
                    && saddle.distance < range
                {
                    patches.link([first, second], saddle);
                }
            }
        }
        let (mut hollow_of, mut kept) = (drains.iter().map(|drain| drain.0), 0);
        found.retain(|_| {
            let is_first = hollow_of.next() == Some(kept);
            kept += usize::from(is_first);
            is_first
        });
        patches.drains = drains;
    }

    /// The nearest point that two triangles have in common.
    fn saddle(&self, near: &Found, far: &Found) -> Option<Saddle> {
        let at_far = Saddle { gradient: far.touch.normal, distance: far.touch.distance };
        if self.holds(near, far) {
            return Some(at_far);
        }
        // The joint must not depend on which triangle is nearer.
        let (a, b) = if near.place() < far.place() { (near, far) } else { (far, near) };
        let corners = self.facet(b).corners().map(|corner| corner + (a.center - b.center));
        let offset = Joint::new(self.facet(a), corners, self.tolerance).offset_to(a.center)?;
        let distance = offset.norm();
        let is_beyond = distance > far.touch.distance;
        Some(if is_beyond { Saddle { gradient: offset / distance, distance } } else { at_far })
    }
}
