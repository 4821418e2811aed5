//! Balls, meshes and regions.

use std::sync::Arc;

use nalgebra::Vector3;

use super::Vector;
use crate::Float;
use crate::checkpoint::record::{Record, saved_as, variants};
use crate::geometry::{Aabb, Ball, Combination, Form, Region, Solid, TriMesh};

impl<F: Float> Record for Ball<F> {
    fn write(&self, out: &mut Vec<u8>) {
        (self.center(), self.radius()).write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        <(Vector3<F>, F)>::read(bytes).map(|(center, radius)| Self::new(center, radius))
    }
}

saved_as!(Aabb => [Vector; 2], |bounds| [bounds.min(), bounds.max()], |[min, max]| Some(Self::new(min, max)));
saved_as!(
    TriMesh => (Vec<Vector>, Vec<[u32; 3]>),
    |mesh| (mesh.vertices().to_vec(), mesh.faces().to_vec()),
    |(vertices, faces)| Self::new(vertices, faces).ok()
);
saved_as!(Solid => TriMesh, |solid| solid.mesh(), |mesh| Self::new(mesh).ok());

variants!(Form {
    0 => Cuboid(bounds: Aabb),
    1 => Cylinder { start: Vector, end: Vector, radius: f64 },
    2 => Sphere { center: Vector, radius: f64 },
    3 => Mesh(solid: Solid),
    4 => Combined(both: Arc<Combination>),
});
saved_as!(Region => Form, |region| region.0, |form| form.try_into().ok());

impl Record for Arc<Combination> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_union.write(out);
        self.parts.write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        read_combination(bytes, Combination::MAX_PARTS)
    }
}

/// A damaged file must not nest them until the stack overflows, so the depth is counted here.
fn read_combination(bytes: &mut &[u8], depth_left: usize) -> Option<Arc<Combination>> {
    let (is_union, depth_left) = (bool::read(bytes)?, depth_left.checked_sub(1)?);
    let mut part = || {
        let mut rest = *bytes;
        if u32::read(&mut rest)? != 4 {
            return Region::read(bytes);
        }
        *bytes = rest;
        Form::Combined(read_combination(bytes, depth_left)?).try_into().ok()
    };
    Some(Arc::new(Combination::new([part()?, part()?], is_union)))
}
