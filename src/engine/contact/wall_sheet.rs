//! Finding the hollows and the saddles among the triangles that a grain touches.

use super::touches::Found;
use super::wall_patches::{Patches, Saddle};
use crate::geometry::{Aabb, Facet, offset_from_joint};
use crate::wall::shape::MeshShape;

/// In radii: the widest crack of a mesh that can count as closed.
const WIDEST_CRACK: f64 = 1e-3;

/// A touched triangle, as the search for saddles needs it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Drain {
    /// The hollow that it leads down to.
    hollow: usize,
    /// A box around the part of it that is in range, from the grain's centre.
    bounds: Aabb,
}

/// A mesh, and the gap below which its triangles count as joined.
pub(super) struct Sheet<'a> {
    mesh: &'a MeshShape,
    tolerance: f64,
}

impl<'a> Sheet<'a> {
    #[inline]
    pub fn new(mesh: &'a MeshShape, radius: f64) -> Self {
        Self { mesh, tolerance: mesh.crack_width().min(WIDEST_CRACK * radius) }
    }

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
    pub fn keep_only_nearest(&self, found: &mut Vec<Found>) -> bool {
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
    pub fn keep_hollows(&self, found: &mut Vec<Found>, range: f64, patches: &mut Patches) {
        found[1..].sort_unstable_by(Found::order);
        let (mut drains, mut hollows) = (std::mem::take(&mut patches.drains), 0);
        drains.clear();
        for (index, far) in found.iter().enumerate() {
            let outlet = found[..index].iter().rposition(|near| self.holds(near, far));
            let hollow = outlet.map_or(hollows, |outlet| drains[outlet].hollow);
            hollows += usize::from(outlet.is_none());
            drains.push(Drain { hollow, bounds: Aabb::EMPTY });
        }
        if hollows > 1 {
            self.link_hollows(found, &mut drains, range, patches);
        }
        let (mut hollow_of, mut kept) = (drains.iter().map(|drain| drain.hollow), 0);
        found.retain(|_| {
            let is_first = hollow_of.next() == Some(kept);
            kept += usize::from(is_first);
            is_first
        });
        patches.drains = drains;
    }

    fn link_hollows(
        &self,
        found: &[Found],
        drains: &mut [Drain],
        range: f64,
        patches: &mut Patches,
    ) {
        for (index, far) in found.iter().enumerate() {
            let whole = Aabb::around(self.facet(far).corners().map(|corner| corner - far.center));
            // A triangle is convex, so all of it that is in range is this near its touch.
            let (touch, spread) =
                (-far.offset(), (range * range - far.touch.distance.powi(2)).sqrt());
            let (min, max) = (
                whole.min().sup(&touch.add_scalar(-spread)),
                whole.max().inf(&touch.add_scalar(spread)),
            );
            drains[index].bounds = Aabb::new(min, max).grown(self.tolerance);
            let Drain { hollow, bounds } = drains[index];
            for (near, other) in found[..index].iter().zip(&*drains) {
                if other.hollow != hollow
                    && other.bounds.meets(&bounds)
                    && let Some(saddle) = self.saddle(near, far)
                    && saddle.distance < range
                {
                    patches.link([other.hollow, hollow], saddle);
                }
            }
        }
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
        let offset = offset_from_joint(self.facet(a), corners, self.tolerance, a.center)?;
        let distance = offset.norm();
        let is_beyond = distance > far.touch.distance;
        Some(if is_beyond { Saddle { gradient: offset / distance, distance } } else { at_far })
    }
}
