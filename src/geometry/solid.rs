use std::fmt;
use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize, Serializer};

use super::{Aabb, Bvh, Facet, Moments, TriMesh, principal_axes, shell};
use crate::error::within;
use crate::{Error, Result};

/// The body that a closed mesh encloses. Clones share their data.
#[derive(Clone, Deserialize)]
#[serde(try_from = "TriMesh")]
pub struct Solid(Arc<Data>);

struct Data {
    mesh: TriMesh,
    facets: Vec<Option<Facet>>,
    tree: Bvh,
    /// About the middle of the bounds.
    moments: Moments,
}

impl Solid {
    /// The inside of `mesh`, which may have any winding and repeated vertices or triangles.
    ///
    /// A shell inside another is a cavity. Shells must not cross each other or themselves, which
    /// is not checked. A mesh that is open, branches along an edge or has no volume is an error.
    pub fn new(mesh: TriMesh) -> Result<Self> {
        let size = within("the size of a solid", mesh.bounds().size().max(), 1e-30, 1e30)?;
        let no_volume = || Error::invalid_input("mesh", "it encloses no volume");
        let (vertices, mut faces) = shell::weld(&mesh);
        if faces.is_empty() {
            return Err(no_volume());
        }
        let shells = shell::orient(&vertices, &mut faces)?;
        let mesh = TriMesh::new(vertices, faces.clone())?;
        let tree = Bvh::new((0..).zip(mesh.triangles().map(Aabb::around)));
        let origin = tree.bounds().center();
        for shell in &shells {
            let inward =
                moments(shell.iter().map(|&face| mesh.triangle(face)), origin).measure < 0.0;
            let sample = mesh.triangle(shell[0]).iter().sum::<Vector3<f64>>() / 3.0;
            let is_cavity =
                encloses(&mesh, &tree, sample, |face| shell.binary_search(&face).is_err());
            if is_cavity != inward {
                shell.iter().for_each(|&face| faces[face as usize].swap(1, 2));
            }
        }
        // Numbered and summed in the final winding, a saved solid loads with the same bits.
        let (vertices, faces) = shell::weld(&TriMesh::new(mesh.vertices().to_vec(), faces)?);
        let mesh = TriMesh::new(vertices, faces)?;
        let moments = moments(mesh.triangles(), origin);
        if moments.measure <= 1e-14 * size.powi(3) {
            return Err(no_volume());
        }
        let facets = mesh.triangles().map(Facet::new).collect();
        Ok(Self(Arc::new(Data { mesh, facets, tree, moments })))
    }

    /// The surface, welded and wound counterclockwise as seen from outside.
    pub fn mesh(&self) -> &TriMesh {
        &self.0.mesh
    }

    /// The volume, in m³.
    pub fn volume(&self) -> f64 {
        self.0.moments.measure
    }

    /// The centre of mass at uniform density.
    pub fn center_of_mass(&self) -> Vector3<f64> {
        self.bounds().center() + self.0.moments.center()
    }

    /// The inertia tensor about the centre of mass at unit density, in m⁵.
    pub fn inertia(&self) -> Matrix3<f64> {
        self.0.moments.inertia()
    }

    /// The eigenvalues of [`inertia`](Self::inertia), ascending.
    pub fn principal_inertia(&self) -> Vector3<f64> {
        principal_axes(self.inertia()).0
    }

    /// The smallest box that holds the solid.
    pub fn bounds(&self) -> Aabb {
        self.0.tree.bounds()
    }

    /// Whether the point is inside. A point on the surface may count either way.
    pub fn contains(&self, point: impl Into<Vector3<f64>>) -> bool {
        let point = point.into();
        self.bounds().contains(point) && encloses(&self.0.mesh, &self.0.tree, point, |_| true)
    }

    /// The distance to the surface, in m: negative inside, infinite if the point is not finite.
    pub fn signed_distance(&self, point: impl Into<Vector3<f64>>) -> f64 {
        let point = point.into();
        let distance = self.nearest(point).map_or(f64::INFINITY, |(_, distance)| distance);
        if self.contains(point) { -distance } else { distance }
    }

    /// Visits each triangle within `range` of `point`, with the unit vector and the distance from it.
    pub(crate) fn for_each_near(
        &self,
        point: Vector3<f64>,
        range: f64,
        mut visit: impl FnMut([Vector3<f64>; 3], Vector3<f64>, f64),
    ) {
        let is_near = |bounds: &Aabb| bounds.distance_squared(point) <= range * range;
        self.0.tree.search(is_near, |face| {
            if let Some(facet) = &self.0.facets[face as usize]
                && let Some((normal, distance)) = facet.nearest(point, range)
            {
                visit(self.0.mesh.triangle(face), normal, distance);
            }
        });
    }

    /// The unit vector from the nearest point of the surface to `point`, and their distance.
    pub(crate) fn nearest(&self, point: Vector3<f64>) -> Option<(Vector3<f64>, f64)> {
        let on = |face: u32| self.0.facets[face as usize].as_ref()?.nearest(point, f64::INFINITY);
        let distance = |face| on(face).map_or(f64::INFINITY, |(_, distance)| distance);
        on(self.0.tree.nearest(point, distance)?.0)
    }
}

/// The signed moments about `origin` of what the triangles enclose.
fn moments(triangles: impl Iterator<Item = [Vector3<f64>; 3]>, origin: Vector3<f64>) -> Moments {
    let mut total = Moments::default();
    for [a, b, c] in triangles.map(|corners| corners.map(|corner| corner - origin)) {
        total += Moments::simplex([a, b, c], a.dot(&b.cross(&c)) / 6.0);
    }
    total
}

/// Whether a ray up from `point` crosses an odd number of the faces that `counts` accepts.
fn encloses(mesh: &TriMesh, tree: &Bvh, point: Vector3<f64>, counts: impl Fn(u32) -> bool) -> bool {
    let mut inside = false;
    tree.search(
        |bounds| {
            let (min, max) = (bounds.min(), bounds.max());
            point.z <= max.z && (0..2).all(|k| min[k] <= point[k] && point[k] <= max[k])
        },
        |face| inside ^= counts(face) && is_above(mesh.triangle(face), point),
    );
    inside
}

/// Whether the triangle lies straight above the point. Two triangles do the same arithmetic on the
/// edge they share, so a ray through an edge or a vertex is counted once.
fn is_above(mut corners: [Vector3<f64>; 3], point: Vector3<f64>) -> bool {
    corners.sort_unstable_by(|a, b| a.y.total_cmp(&b.y));
    let [low, middle, high] = corners;
    if point.y < low.y || point.y >= high.y {
        return false;
    }
    let cut = |from: Vector3<f64>, to: Vector3<f64>| {
        let on_edge = from + (to - from) * ((point.y - from.y) / (to.y - from.y));
        (on_edge.x.clamp(from.x.min(to.x), from.x.max(to.x)), on_edge.z)
    };
    let a = cut(low, high);
    let b = if point.y < middle.y { cut(low, middle) } else { cut(middle, high) };
    (a.0 <= point.x) != (b.0 <= point.x)
        && a.1 + (b.1 - a.1) * ((point.x - a.0) / (b.0 - a.0)) > point.z
}

impl TryFrom<TriMesh> for Solid {
    type Error = Error;

    fn try_from(mesh: TriMesh) -> Result<Self> {
        Self::new(mesh)
    }
}

impl Serialize for Solid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.mesh().serialize(serializer)
    }
}

impl PartialEq for Solid {
    fn eq(&self, other: &Self) -> bool {
        self.mesh() == other.mesh()
    }
}

impl fmt::Debug for Solid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solid")
            .field("triangles", &self.mesh().faces().len())
            .field("volume", &self.volume())
            .finish_non_exhaustive()
    }
}
