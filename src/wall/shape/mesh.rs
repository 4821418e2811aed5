use std::fmt;
use std::sync::{Arc, OnceLock};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::neighbors::{Neighbors, find_neighbors};
use super::{Shape, Touch};
use crate::geometry::{Aabb, Bvh, Facet, Solid, TriMesh, find_surrounded};
use crate::{Error, Result};

/// As a share of the largest coordinate: the cracks that rounding leaves in a file of single
/// precision, or of six digits.
const CRACK: f64 = 4e-6;

/// A sheet of triangles in any winding, which grains touch from either side.
///
/// A touch's part is its triangle's index in the mesh. Triangles without area are never touched.
/// Clones share their data.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "TriMesh", into = "TriMesh")]
pub struct MeshShape {
    mesh: Arc<TriMesh>,
    facets: Arc<[Option<Facet>]>,
    tree: Arc<Bvh>,
    surrounded: Arc<[bool]>,
    crack_width: f64,
    is_rectangle: bool,
    solid: Arc<OnceLock<Option<Solid>>>,
    neighbors: Arc<OnceLock<Vec<Neighbors>>>,
}

impl MeshShape {
    /// The surface of `mesh`, which must have a triangle with some area.
    pub fn new(mesh: TriMesh) -> Result<Self> {
        let facets: Arc<[_]> = mesh.triangles().map(Facet::new).collect();
        if facets.iter().all(Option::is_none) {
            return Err(Error::invalid_input("mesh", "none of its triangles has any area"));
        }
        let boxes = (0..).zip(mesh.triangles().map(Aabb::around));
        let tree = Bvh::new(boxes.filter(|&(face, _)| facets[face as usize].is_some()));
        let (bounds, size) = (tree.bounds(), tree.bounds().size());
        let area: f64 =
            mesh.triangles().map(|[a, b, c]| 0.5 * (b - a).cross(&(c - a)).norm()).sum();
        let filled = area / (size.x * size.y + size.y * size.z + size.z * size.x);
        Ok(Self {
            surrounded: find_surrounded(&facets).into(),
            crack_width: CRACK * bounds.min().amax().max(bounds.max().amax()),
            is_rectangle: size.min() == 0.0 && (filled - 1.0).abs() < 1e-9,
            solid: Arc::default(),
            neighbors: Arc::default(),
            mesh: Arc::new(mesh),
            facets,
            tree: Arc::new(tree),
        })
    }

    /// The triangles, as they were given.
    pub fn mesh(&self) -> &TriMesh {
        &self.mesh
    }

    pub(crate) fn tree(&self) -> &Bvh {
        &self.tree
    }

    /// The facet of a part that has been touched.
    #[inline]
    pub(crate) fn facet(&self, part: u32) -> Option<&Facet> {
        self.facets.get(part as usize)?.as_ref()
    }

    /// Whether the surface is known to go on past every edge of a part that has been touched.
    #[inline]
    pub(crate) fn is_surrounded(&self, part: u32) -> bool {
        self.surrounded[part as usize]
    }

    /// For each edge of a part that has been touched: the part beyond it, and that one's far corner.
    pub(crate) fn across(&self, part: u32) -> [Option<(u32, Vector3<f64>)>; 3] {
        let all = self.neighbors.get_or_init(|| find_neighbors(&self.facets, self.crack_width));
        let far = |(other, corner): (u32, u8)| {
            Some((other, self.facet(other)?.corners()[usize::from(corner)]))
        };
        all[part as usize].map(|neighbor| far(neighbor?))
    }

    /// The gap between triangles that rounding can explain, in m.
    #[inline]
    pub(crate) fn crack_width(&self) -> f64 {
        self.crack_width
    }

    /// What the mesh encloses, if it is closed.
    pub(crate) fn solid(&self) -> Option<&Solid> {
        let is_flat = self.bounds().size().min() == 0.0;
        self.solid
            .get_or_init(|| (!is_flat).then(|| Solid::new(self.mesh().clone()).ok())?)
            .as_ref()
    }

    /// Whether the mesh is flat and fills its bounds.
    pub(crate) fn is_rectangle(&self) -> bool {
        self.is_rectangle
    }

    #[inline]
    fn touch(&self, face: u32, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        if let Some(facet) = self.facet(face)
            && let Some((normal, distance)) = facet.nearest(center, range)
        {
            found.push(Touch::new(normal, distance).on_part(face));
        }
    }
}

impl Shape for MeshShape {
    fn touches(&self, center: Vector3<f64>, range: f64, found: &mut Vec<Touch>) {
        let mut faces = smallvec::SmallVec::<[u32; 128]>::new();
        self.tree.search(
            |bounds| bounds.distance_squared(center) <= range * range,
            |face| faces.push(face),
        );
        self.touches_among(&faces, center, range, found);
    }

    fn touches_among(
        &self,
        parts: &[u32],
        center: Vector3<f64>,
        range: f64,
        found: &mut Vec<Touch>,
    ) {
        // A large mesh is not in cache. Loads that no test waits for overlap each other.
        let facets = parts.iter().filter_map(|&face| self.facet(face));
        std::hint::black_box(facets.fold(0, |bits, facet| bits ^ facet.sample()));
        for &face in parts {
            self.touch(face, center, range, found);
        }
    }

    fn clearance(&self, center: Vector3<f64>, range: f64) -> Option<f64> {
        let distance = |face: u32, best: f64| {
            let facet = self.facets[face as usize].as_ref();
            facet.and_then(|facet| facet.nearest(center, best)).map_or(best, |found| found.1)
        };
        Some(self.tree.nearest_within(center, range, distance).map_or(range, |found| found.1))
    }

    fn has_convex_parts(&self) -> bool {
        true
    }

    fn bounds(&self) -> Aabb {
        self.tree.bounds()
    }

    fn tessellate(&self, _view: &Aabb) -> Option<TriMesh> {
        Some(self.mesh().clone())
    }
}

impl TryFrom<TriMesh> for MeshShape {
    type Error = Error;

    fn try_from(mesh: TriMesh) -> Result<Self> {
        Self::new(mesh)
    }
}

impl From<MeshShape> for TriMesh {
    fn from(shape: MeshShape) -> Self {
        Arc::unwrap_or_clone(shape.mesh)
    }
}

impl PartialEq for MeshShape {
    fn eq(&self, other: &Self) -> bool {
        self.mesh == other.mesh
    }
}

impl fmt::Debug for MeshShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MeshShape").field("triangles", &self.facets.len()).finish_non_exhaustive()
    }
}
