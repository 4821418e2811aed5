//! Which walls are inside which. An inner one is drawn solid, or the outer would hide it.

use nalgebra::Vector3;

use super::walls::{Facet, Walls};
use crate::geometry::Aabb;

/// A tube is met in four directions, and a trough or a tube that is cut open in three.
const SIDES: u32 = 3;

/// For each wall: whether it is inside another, and whether it holds one.
pub(super) fn nesting(walls: &Walls) -> Vec<[bool; 2]> {
    let holds = |outer: usize, inner: usize| {
        let (around, own) = (walls.bounds[outer], walls.bounds[inner]);
        // A rotor's shaft or a screw's ends may reach a little beyond their housing.
        let fits = outer != inner && is_within(&own, &around.grown(0.15 * around.size().min()));
        let faces = walls.faces.iter().filter(|face| face.wall == outer);
        fits && sides_met(faces, own.center()) >= SIDES
    };
    // Planes make a container together, though none does alone.
    let whole = walls.bounds.iter().fold(Aabb::EMPTY, |all, one| all.union(one));
    let (inset, all) = (whole.grown(-1e-3 * whole.size().min()), 0..walls.bounds.len());
    let of = |own: usize| {
        let is_inside =
            is_within(&walls.bounds[own], &inset) || all.clone().any(|other| holds(other, own));
        [is_inside, all.clone().any(|other| holds(own, other))]
    };
    all.clone().map(of).collect()
}

fn is_within(inner: &Aabb, outer: &Aabb) -> bool {
    outer.contains(inner.min()) && outer.contains(inner.max())
}

/// In how many of the six directions along the axes a ray from `point` meets one of the faces.
fn sides_met<'a>(faces: impl Iterator<Item = &'a Facet>, point: Vector3<f64>) -> u32 {
    let mut met = 0u8;
    for [a, b, c] in faces.map(|face| face.corners.map(|corner| corner - point)) {
        let (edges, volume) = ([a.cross(&b), b.cross(&c), c.cross(&a)], a.dot(&b.cross(&c)));
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let is_met =
                volume != 0.0 && edges.iter().all(|edge| sign * edge[axis] * volume >= 0.0);
            met |= u8::from(is_met) << (2 * axis + usize::from(sign < 0.0));
        }
    }
    met.count_ones()
}
