use std::any::Any;
use std::fmt::Debug;

use nalgebra::Vector3;

use crate::geometry::{Aabb, TriMesh};

/// The point of one part of a surface that is nearest to a grain's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Touch {
    /// The unit vector along which the surface pushes the grain.
    pub normal: Vector3<f64>,
    /// From the surface to the centre along `normal`, in m; negative inside a solid.
    pub distance: f64,
    /// Which part: a mesh's triangle, a box's face.
    pub part: u32,
}

impl Touch {
    /// A touch of part 0.
    pub fn new(normal: Vector3<f64>, distance: f64) -> Self {
        Self { normal, distance, part: 0 }
    }

    /// The same touch, of another part.
    #[must_use]
    pub fn on_part(self, part: u32) -> Self {
        Self { part, ..self }
    }
}

/// The surface of a wall.
///
/// A shape reports the nearest point of each of its parts. The engine then drops every touch that
/// lies on or behind the tangent plane of a nearer one. So a grain feels one contact on a flat or
/// convex surface however it is divided, and two in a crease. Friction history goes to the contact
/// whose normal is closest to the last step's.
///
/// In a crease so shallow that a grain reaches its line, the second contact sets in with a jump,
/// which can make energy. The built-in shapes know how their parts join, and have no such jump: give
/// a faceted surface to a [`MeshShape`](super::MeshShape).
#[diagnostic::on_unimplemented(
    note = "a shape's constructor returns a `Result`, so add `?`; a `TriMesh` goes in a `MeshShape`"
)]
pub trait Shape: Any + Debug + Send + Sync {
    /// Adds to `found` the nearest point of every part whose distance from `center` is below
    /// `range`.
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>);

    /// As [`touches`](Self::touches), knowing that only `parts` can be in range. They come from an
    /// earlier call with a wider range. A shape of many parts overrides this to skip its search.
    fn touches_among(
        &self,
        _parts: &[u32],
        center: Vector3<f64>,
        range: f64,
        found: &mut Vec<Touch>,
    ) {
        self.touches(center, range, found);
    }

    /// The distance from `center` to the nearest part, or `range` if that is less. A shape of many
    /// parts gives it, and the engine then searches less often. The default is `None`.
    fn clearance(&self, _center: Vector3<f64>, _range: f64) -> Option<f64> {
        None
    }

    /// Whether each part lies wholly behind the tangent plane of any touch on it, as a triangle
    /// does. The engine can then rule out most parts without asking. The default is `false`.
    fn has_convex_parts(&self) -> bool {
        false
    }

    /// A box that holds the surface; infinite along the axes where it has no end. The surface
    /// repeats along each periodic axis on which it is finite. The default is all of space.
    fn bounds(&self) -> Aabb {
        Aabb::EVERYWHERE
    }

    /// The name by which a checkpoint recognises the shape. The default is the type's own name,
    /// without its module.
    fn name(&self) -> &str {
        crate::law::short_name(std::any::type_name::<Self>())
    }

    /// Triangles that show the surface in pictures and files, cut to `view` where it has no end.
    /// The default shows nothing.
    fn tessellate(&self, _view: &Aabb) -> Option<TriMesh> {
        None
    }
}
