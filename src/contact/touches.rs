//! From a shape's nearest points to the contacts that a grain feels.

use nalgebra::Vector3;

use crate::geometry::{Aabb, Axis, Domain};
use crate::wall::{Touch, WallBody};

/// In radii: how far above a tangent plane a point may be and still count as in it. It merges the
/// facets of a flat mesh whose vertices were rounded to single precision.
const FLATNESS: f64 = 1e-6;

/// A touch in the world's frame, and the periodic shift of the grain that made it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub touch: Touch,
    pub shift: Vector3<f64>,
}

/// Keeps one touch for each surface: those that no nearer touch hides behind its tangent plane.
pub(super) fn keep_distinct(found: &mut Vec<Found>, radius: f64) {
    found.sort_unstable_by(|a, b| {
        a.touch.distance.total_cmp(&b.touch.distance).then(a.touch.part.cmp(&b.touch.part))
    });
    // From the far end, because a hidden touch still hides those beyond it.
    for index in (1..found.len()).rev() {
        let far = found[index].touch;
        let hides = |near: &Found| {
            let cosine = near.touch.normal.dot(&far.normal);
            cosine > 0.0 && near.touch.distance - far.distance * cosine <= FLATNESS * radius
        };
        if found[..index].iter().any(hides) {
            found.remove(index);
        }
    }
}

/// A box around the wall as it is now placed.
pub(crate) fn world_bounds(wall: &WallBody) -> Aabb {
    let (local, rotation) = (wall.shape.bounds(), wall.state.pose.rotation.to_rotation_matrix());
    let (mut min, mut max) = (wall.state.origin(), wall.state.origin());
    for row in 0..3 {
        for column in (0..3).filter(|&column| rotation[(row, column)].abs() > 1e-12) {
            let ends =
                [local.min()[column], local.max()[column]].map(|x| x * rotation[(row, column)]);
            min[row] += ends[0].min(ends[1]);
            max[row] += ends[0].max(ends[1]);
        }
    }
    Aabb::new(min, max)
}

/// Visits the shift to each periodic image of `center` that is within `range` of `bounds`.
#[inline]
pub(crate) fn for_each_image(
    domain: &Domain,
    bounds: &Aabb,
    center: Vector3<f64>,
    range: f64,
    visit: impl FnMut(Vector3<f64>),
) {
    let images = Images::new(domain, bounds, range);
    if images.may_reach(&Aabb::new(center, center)) {
        images.for_each(center, range, visit);
    }
}

/// The periodic images of grains that may touch a wall.
pub(super) struct Images {
    bounds: Aabb,
    /// The ends of each periodic axis along which the wall is finite, and so repeats.
    periods: [Option<(f64, f64)>; 3],
    /// Where the centre of a grain within range can be.
    reach: Aabb,
}

impl Images {
    pub fn new(domain: &Domain, bounds: &Aabb, widest_range: f64) -> Self {
        let periods = (Axis::ALL)
            .map(|axis| domain.period(axis).filter(|_| bounds.size()[axis.index()].is_finite()));
        let margins = periods.map(|period| period.map_or(widest_range, |_| f64::INFINITY));
        let margins = Vector3::from(margins);
        let reach = Aabb::new(bounds.min() - margins, bounds.max() + margins);
        Self { bounds: *bounds, periods, reach }
    }

    /// False if no grain with its centre in `centers` can be within range.
    #[inline]
    pub fn may_reach(&self, centers: &Aabb) -> bool {
        let (a, b) = (&self.reach, centers);
        (0..3).fold(true, |all, k| all & (a.min()[k] <= b.max()[k]) & (b.min()[k] <= a.max()[k]))
    }

    /// Visits the shift to each image of `center` that may be within `range`.
    #[inline]
    pub fn for_each(&self, center: Vector3<f64>, range: f64, mut visit: impl FnMut(Vector3<f64>)) {
        let mut turns = [(0, 1, 0.0); 3];
        for (index, period) in self.periods.iter().enumerate() {
            let Some((min, max)) = *period else { continue };
            let (mut low, mut high) =
                (self.bounds.min()[index] - range, self.bounds.max()[index] + range);
            let length = max - min;
            if high - low > 3.0 * length {
                // Far longer than the period: only the part around the box counts.
                (low, high) = (low.max(min - range), high.min(max + range));
            }
            let first = ((low - center[index]) / length).ceil() as i64;
            let last = ((high - center[index]) / length).floor() as i64;
            turns[index] = (first, last.min(first.saturating_add(3)).saturating_add(1), length);
        }
        let shifts = |(first, end, length): (i64, i64, f64)| {
            (first..end).map(move |turn| turn as f64 * length)
        };
        for z in shifts(turns[2]) {
            for y in shifts(turns[1]) {
                for x in shifts(turns[0]) {
                    visit(Vector3::new(x, y, z));
                }
            }
        }
    }
}
