use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use super::Aabb;
use crate::error::{at_most, finite_vector, positive};
use crate::{Error, Result};

/// A surface made of triangles, in any winding. It need not be closed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct TriMesh {
    vertices: Vec<Vector3<f64>>,
    faces: Vec<[u32; 3]>,
}

#[derive(Deserialize)]
struct Unchecked {
    vertices: Vec<Vector3<f64>>,
    faces: Vec<[u32; 3]>,
}

impl TryFrom<Unchecked> for TriMesh {
    type Error = Error;

    fn try_from(mesh: Unchecked) -> Result<Self> {
        Self::new(mesh.vertices, mesh.faces)
    }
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

    /// The mesh with every coordinate multiplied by `factor`: 0.001 turns mm into m.
    pub fn scaled(&self, factor: f64) -> Result<Self> {
        positive("a mesh's scale factor", factor)?;
        self.mapped(|vertex| vertex * factor)
    }

    /// The mesh moved by `offset`, in m.
    pub fn translated(&self, offset: impl Into<Vector3<f64>>) -> Result<Self> {
        let offset = finite_vector("a mesh's offset", offset.into())?;
        self.mapped(|vertex| vertex + offset)
    }

    /// The mesh turned about the origin.
    pub fn rotated(&self, rotation: UnitQuaternion<f64>) -> Result<Self> {
        positive("the norm of a mesh's rotation", rotation.norm())?;
        self.mapped(|vertex| rotation * vertex)
    }

    fn mapped(&self, map: impl Fn(Vector3<f64>) -> Vector3<f64>) -> Result<Self> {
        Self::new(self.vertices.iter().copied().map(map).collect(), self.faces.clone())
    }

    pub(crate) fn triangle(&self, face: u32) -> [Vector3<f64>; 3] {
        self.faces[face as usize].map(|index| self.vertices[index as usize])
    }
}
