//! What pictures and files share: the box that holds a scene, and its walls and contacts as
//! triangles and lines.

use nalgebra::{Isometry3, Vector3};

use crate::float::widen;
use crate::geometry::{Aabb, Axis, Domain, TriMesh};
use crate::wall::Shape;
use crate::{ContactView, Counterpart, Float, Result, World};

/// A wall's shape and where it is.
pub(crate) type Placed<'a> = (&'a dyn Shape, Isometry3<f64>);

/// How far a wall can be from the grains and still count, in diagonals of their box.
const WALL_REACH: f64 = 8.0;

/// The box around `grains`, the periods and the walls near them. Endless walls are cut to it.
pub(crate) fn scene_box(grains: Aabb, domain: &Domain, walls: &[Placed<'_>]) -> Aabb {
    let finite = walls.iter().filter_map(|&wall| finite_bounds(wall));
    let finite = finite.fold(Aabb::EMPTY, |all, one| all.union(&one));
    let seed = [grains, finite].into_iter().find(Aabb::is_bounded);
    let seed = seed.unwrap_or(Aabb::new([-0.5; 3], [0.5; 3]));
    let range = WALL_REACH * seed.size().norm();
    let mut all = seed.union(&finite);
    for &wall in walls.iter().filter(|&&wall| finite_bounds(wall).is_none()) {
        all = all.union(&nearest_part(wall, seed.center(), range));
    }
    let near = seed.grown(range);
    let all = Aabb::new(all.min().sup(&near.min()), all.max().inf(&near.max()));
    let all = all.grown(0.04 * all.size().max());

    let (mut min, mut max) = (all.min(), all.max());
    for axis in Axis::ALL {
        if let Some(period) = domain.period(axis) {
            (min[axis.index()], max[axis.index()]) = period;
        }
    }
    // Planes that make a box end where they meet.
    for (shape, pose) in walls.iter().filter(|(_, pose)| pose.rotation.angle() == 0.0) {
        let (low, high) = (shape.bounds().min(), shape.bounds().max());
        for axis in 0..3 {
            let [low, high] = [low, high].map(|end| end[axis] + pose.translation.vector[axis]);
            if low == f64::NEG_INFINITY && high < max[axis] {
                min[axis] = min[axis].max(high);
            } else if high == f64::INFINITY && low > min[axis] {
                max[axis] = max[axis].min(low);
            }
        }
    }
    Aabb::new(min, max)
}

fn finite_bounds((shape, pose): Placed<'_>) -> Option<Aabb> {
    let bounds = shape.bounds();
    if bounds.is_bounded() && pose.rotation.angle() != 0.0 {
        // The corners of a turned box would make a turning drum swell and shrink.
        if let Some(mesh) = shape.tessellate(&bounds) {
            return Some(Aabb::around(mesh.vertices().iter().map(|&point| place(&pose, point))));
        }
    }
    bounds.is_bounded().then(|| Aabb::around(bounds.corners().map(|point| place(&pose, point))))
}

/// The points of an endless wall that are nearest to `center`, and a tube's whole girth there.
fn nearest_part((shape, pose): Placed<'_>, center: Vector3<f64>, range: f64) -> Aabb {
    let center = pose.inverse_transform_point(&center.into()).coords;
    let mut touches = Vec::new();
    shape.touches(center, range, &mut touches);
    let mut points: Vec<_> =
        touches.iter().map(|touch| center - touch.normal * touch.distance).collect();
    let bounds = shape.bounds();
    for axis in (0..3).filter(|&axis| bounds.size()[axis].is_finite()) {
        let to = |end: Vector3<f64>| center + Vector3::ith(axis, end[axis] - center[axis]);
        points.extend([to(bounds.min()), to(bounds.max())]);
    }
    Aabb::around(points.into_iter().map(|point| place(&pose, point)))
}

pub(crate) fn place(pose: &Isometry3<f64>, point: Vector3<f64>) -> Vector3<f64> {
    pose.transform_point(&point.into()).coords
}

/// A wall's triangles in its own frame, cut to about `view` where it has no end.
pub(crate) fn wall_mesh((shape, pose): Placed<'_>, view: &Aabb) -> Option<TriMesh> {
    let inverse = pose.inverse();
    shape.tessellate(&Aabb::around(view.corners().map(|corner| place(&inverse, corner))))
}

/// From `start` to the image of `end` that is nearest, so that no line spans a periodic box.
pub(crate) fn line<F: Float>(
    world: &World<F>,
    start: Vector3<F>,
    end: Vector3<F>,
) -> [Vector3<f64>; 2] {
    let (start, end) = (widen(start), widen(end));
    let separation = world.domain().separation(start, end);
    [start, if separation == end - start { end } else { start + separation }]
}

/// From the first grain's centre to the second's, or to the point of contact with a wall.
pub(crate) fn contact_line<F: Float>(
    world: &World<F>,
    contact: &ContactView<'_, F>,
) -> Result<[Vector3<f64>; 2]> {
    let end = match contact.second() {
        Counterpart::Particle(second) => world.center_of(second)?,
        Counterpart::Wall(_) => contact.point(),
    };
    Ok(line(world, world.particle(contact.first())?.position(), end))
}

/// A convex grain's triangles.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    shape: crate::convex::Convex,
    /// From the frame in which the shape was given to the world's, with the scale.
    pub map: nalgebra::Matrix3<f64>,
}

impl Surface {
    pub fn of<F: Float>(grain: crate::Particle<'_, F>) -> Option<Self> {
        let bodies = &grain.scene.bodies;
        let posed = bodies.posed(grain.slot)?;
        let shape = bodies.library.get(posed.key).clone();
        let map = posed.given_frame(&shape);
        Some(Self { shape, map })
    }

    pub fn mesh(&self) -> &TriMesh {
        self.shape.mesh()
    }

    /// From the grain's centre to one of the mesh's vertices.
    pub fn offset(&self, vertex: u32) -> Vector3<f64> {
        self.map * (self.mesh().vertices()[vertex as usize] - self.shape.0.center)
    }
}
