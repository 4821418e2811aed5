use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Aabb;
use crate::error::{at_most, finite_vector};
use crate::{Error, Result};

/// A surface made of triangles, in any winding. It need not be closed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TriMesh {
    vertices: Vec<Vector3<f64>>,
    faces: Vec<[u32; 3]>,
}

impl TriMesh {
    /// The most triangles a mesh may have.
    pub const MAX_TRIANGLES: usize = 50_000_000;

    /// A mesh from vertices, in m, and faces that index them from 0.
    pub fn new(vertices: Vec<Vector3<f64>>, faces: Vec<[u32; 3]>) -> Result<Self> {
        at_most("the number of triangles", faces.len(), Self::MAX_TRIANGLES)?;
        if faces.is_empty() {
            return Err(Error::invalid_input("mesh", "it has no triangles"));
        }
        for &vertex in &vertices {
            finite_vector("a mesh vertex", vertex)?;
        }
        if let Some(index) = faces.iter().flatten().find(|&&index| index as usize >= vertices.len())
        {
            let cause = format!("a face uses vertex {index}, but there are {}", vertices.len());
            return Err(Error::invalid_input("mesh", cause));
        }
        Ok(Self { vertices, faces })
    }

    /// The vertices.
    pub fn vertices(&self) -> &[Vector3<f64>] {
        &self.vertices
    }

    /// The vertex indices of each triangle.
    pub fn faces(&self) -> &[[u32; 3]] {
        &self.faces
    }

    /// The corners of each triangle.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [Vector3<f64>; 3]> + '_ {
        self.faces.iter().map(|face| face.map(|index| self.vertices[index as usize]))
    }

    /// The smallest box that holds the triangles.
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.triangles().flatten())
    }
}
