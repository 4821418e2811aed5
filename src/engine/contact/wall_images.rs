//! The periodic images of a grain that a wall can touch.

use std::any::Any;

use nalgebra::Vector3;

use crate::geometry::{Aabb, Axis, Domain};
use crate::wall::WallBody;
use crate::wall::shape::{Cuboid, MeshShape, Plate, Revolved};

/// In periods: a wall that is longer, and the same all along, is met in one place only.
const LONG: f64 = 3.0;
/// The most images along each axis on which a wall is long, by the number of those axes. They
/// bound the time that a wall of absurd size can take.
const MOST_IMAGES: [i64; 4] = [0, 4096, 64, 16];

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

/// Whether the wall has one cross-section from end to end, along an axis of the world.
fn is_uniform(wall: &WallBody, axis: usize) -> bool {
    let along = wall.state.pose.rotation.inverse_transform_vector(&Vector3::ith(axis, 1.0));
    let is_along = |edge: Vector3<f64>| edge.cross(&along).amax() < 1e-12;
    let shape = &*wall.shape as &dyn Any;
    if shape.is::<Cuboid>() || shape.downcast_ref().is_some_and(MeshShape::is_rectangle) {
        return (0..3).any(|own| is_along(Vector3::ith(own, 1.0)));
    }
    shape.downcast_ref::<Plate>().is_some_and(|plate| plate.directions().into_iter().any(is_along))
        || Revolved::of(&*wall.shape).and_then(Revolved::cylinder_axis).is_some_and(is_along)
}

/// Visits the shift to each periodic image of `center` that is within `range` of `bounds`, which
/// are those of `wall`.
#[inline]
pub(crate) fn for_each_image(
    domain: &Domain,
    (wall, bounds): (&WallBody, &Aabb),
    center: Vector3<f64>,
    range: f64,
    visit: impl FnMut(Vector3<f64>),
) {
    let images = Images::new(domain, (wall, bounds), range);
    if images.may_reach(&Aabb::new(center, center)) {
        images.for_each(center, range, visit);
    }
}

/// The periodic images of grains that may touch a wall.
pub(super) struct Images {
    bounds: Aabb,
    /// The length of each periodic axis along which the wall is finite, and so repeats.
    periods: [Option<f64>; 3],
    /// Whether the wall is long along each axis, and the same all along.
    is_uniform: [bool; 3],
    most: i64,
    /// Where the centre of a grain within range can be.
    reach: Aabb,
}

impl Images {
    pub fn new(domain: &Domain, (wall, bounds): (&WallBody, &Aabb), widest_range: f64) -> Self {
        let size = bounds.size();
        let periods = Axis::ALL.map(|axis| {
            let (min, max) = domain.period(axis)?;
            size[axis.index()].is_finite().then_some(max - min)
        });
        let is_long = |axis: usize| periods[axis].is_some_and(|period| size[axis] > LONG * period);
        let is_uniform = [0, 1, 2].map(|axis| is_long(axis) && is_uniform(wall, axis));
        let varied = (0..3).filter(|&axis| is_long(axis) && !is_uniform[axis]).count();
        let margins = periods.map(|period| period.map_or(widest_range, |_| f64::INFINITY));
        let margins = Vector3::from(margins);
        let reach = Aabb::new(bounds.min() - margins, bounds.max() + margins);
        Self { bounds: *bounds, periods, is_uniform, most: MOST_IMAGES[varied].max(16), reach }
    }

    /// False if no grain with its centre in `centers` can be within range.
    #[inline]
    pub fn may_reach(&self, centers: &Aabb) -> bool {
        self.reach.meets(centers)
    }

    /// Visits the shift to each image of `center` that may be within `range`.
    #[inline]
    pub fn for_each(&self, center: Vector3<f64>, range: f64, mut visit: impl FnMut(Vector3<f64>)) {
        let mut turns = [(0, 1, 0.0); 3];
        for (index, period) in self.periods.iter().enumerate() {
            let Some(length) = *period else { continue };
            // The images whose centres are at most `margin` beyond the wall's ends.
            let within = |margin: f64| {
                let first = (self.bounds.min()[index] - margin - center[index]) / length;
                let last = (self.bounds.max()[index] + margin - center[index]) / length;
                (first.ceil() as i64, last.floor() as i64)
            };
            let (mut first, mut last) = within(range);
            if self.is_uniform[index] {
                // Beyond the nearest image that is clear of both ends, the rest add nothing.
                let clear = within(-range);
                if clear.0 <= clear.1 {
                    (first, last) = (first.max(clear.1.min(0)), last.min(clear.0.max(0)));
                }
            } else if last.saturating_sub(first) >= self.most {
                first = first.max((-self.most / 2).min(last - (self.most - 1)));
                last = first + (self.most - 1);
            }
            turns[index] = (first, last.saturating_add(1), length);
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
