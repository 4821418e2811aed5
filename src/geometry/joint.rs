//! Where two triangles meet. It is found from their corners alone, so a mesh need not be welded,
//! and may have T-junctions, overlaps and triangles that cross.

use nalgebra::Vector3;

use super::Facet;
use super::polygon::{Polygon, clip, sides};

/// In tolerances: a joint that stays this near a common corner is that corner.
const SPECK: f64 = 64.0;

/// The vector to `point` from the outline of the part of the triangle `corners` that is within
/// `tolerance` of `facet`, if there is such a part.
pub(crate) fn offset_from_joint(
    facet: &Facet,
    corners: [Vector3<f64>; 3],
    tolerance: f64,
    point: Vector3<f64>,
) -> Option<Vector3<f64>> {
    let is_common = |corner: &Vector3<f64>| {
        facet.corners().iter().any(|own| (own - corner).norm_squared() <= tolerance * tolerance)
    };
    let [a, b, c] = corners;
    let (common, free) = match [is_common(&a), is_common(&b), is_common(&c)] {
        [true, true, _] => return Some(offset_from_side(a, b, point)),
        [_, true, true] => return Some(offset_from_side(b, c, point)),
        [true, _, true] => return Some(offset_from_side(c, a, point)),
        [true, ..] => (Some(a), [b, c, c]),
        [_, true, _] => (Some(b), [a, c, c]),
        [.., true] => (Some(c), [a, b, b]),
        _ => (None, corners),
    };
    let planes = facet.bounding_planes();
    let depth = |(through, outward): &(Vector3<f64>, Vector3<f64>), corner: &Vector3<f64>| {
        tolerance - (corner - through).dot(outward)
    };
    // A plane through the common corner, with the other corners beyond it, leaves only that one.
    let parts_them = |plane| {
        free.iter().all(|corner| depth(plane, corner) < 0.0)
            && common.is_none_or(|corner| depth(plane, &corner) <= 2.0 * tolerance)
    };
    if planes.iter().any(parts_them) {
        return common.map(|corner| point - corner);
    }
    let mut joint = Polygon::from_slice(&corners);
    for plane in &planes {
        joint = clip(&joint, |corner| depth(plane, &corner));
    }
    let is_speck = |corner: &Vector3<f64>| {
        joint.iter().all(|each| (each - corner).amax() <= SPECK * tolerance)
    };
    if let Some(corner) = common.filter(is_speck) {
        return Some(point - corner);
    }
    let offsets = sides(&joint).map(|(from, to)| offset_from_side(from, to, point));
    offsets.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))
}

fn offset_from_side(from: Vector3<f64>, to: Vector3<f64>, point: Vector3<f64>) -> Vector3<f64> {
    let (side, offset) = (to - from, point - from);
    let along = offset.dot(&side) / side.norm_squared().max(f64::MIN_POSITIVE);
    offset - side * along.clamp(0.0, 1.0)
}

/// For each facet, whether the surface goes on past all its edges: another facet has the same
/// edge, to the bit, and lies on its other side.
pub(crate) fn find_surrounded(facets: &[Option<Facet>]) -> Vec<bool> {
    let facet = |face: u32| facets[face as usize].as_ref().expect("only facets have edges");
    let ends = |face: u32, side: u8| {
        let corners = facet(face).corners();
        // Adding zero makes the two zeros one.
        let [a, b] = [side, (side + 1) % 3]
            .map(|corner| corners[usize::from(corner)].data.0[0].map(|x| (x + 0.0).to_bits()));
        if a < b { [a, b] } else { [b, a] }
    };
    let mix =
        |hash: u64, bits: &u64| (hash.rotate_left(23) ^ bits).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let faces = (0..).zip(facets).filter(|(_, facet)| facet.is_some());
    let sides = faces.flat_map(|(face, _)| (0..3).map(move |side| (face, side)));
    let mut edges: Vec<(u64, u32, u8)> = sides
        .map(|(face, side)| (ends(face, side).as_flattened().iter().fold(0, mix), face, side))
        .collect();
    edges.sort_unstable();
    let mut continued = vec![0_u8; facets.len()];
    for sharing in edges.chunk_by(|a, b| a.0 == b.0) {
        for &(_, face, side) in sharing {
            let is_across = |&(_, other, its_side): &(u64, u32, u8)| {
                facet(face).outward(side).dot(&facet(other).outward(its_side)) < 0.0
                    && ends(face, side) == ends(other, its_side)
            };
            // An edge that is missed only costs time, and a pile of copies must not cost its square.
            continued[face as usize] += u8::from(sharing.iter().take(8).any(is_across));
        }
    }
    continued.into_iter().map(|count| count == 3).collect()
}
