//! Closed containers about the origin, each with room for a ball of radius [`ROOM`].

use std::f64::consts::{PI, TAU};

use grainfall::geometry::TriMesh;
use grainfall::prelude::*;
use grainfall::wall::shape::{Cone, MeshShape, SphereShape};

use crate::stability::scenes::R;

pub const ROOM: f64 = 7.5 * R;

#[derive(Clone, Copy, Debug)]
pub enum Container {
    Box,
    Sphere,
    Can,
    Frustum,
    /// A closed drum with this many facets around.
    MeshDrum(u32),
    /// A globe with this many facets around.
    MeshGlobe(u32),
    /// Two funnels, mouth to mouth.
    MeshSpindle(u32),
}

pub const CONTAINERS: [Container; 10] = [
    Container::Box,
    Container::Sphere,
    Container::Can,
    Container::Frustum,
    Container::MeshDrum(6),
    Container::MeshDrum(90),
    Container::MeshGlobe(10),
    Container::MeshGlobe(80),
    Container::MeshSpindle(5),
    Container::MeshSpindle(64),
];

impl Container {
    pub fn wall(self) -> grainfall::Result<Wall> {
        let ends = ([0.0, 0.0, -ROOM], [0.0, 0.0, ROOM]);
        Ok(match self {
            Self::Box => Wall::new(Cuboid::new([-ROOM; 3], [ROOM; 3], Side::Inside)?),
            Self::Sphere => Wall::new(SphereShape::new([0.0; 3], ROOM, Side::Inside)?),
            Self::Can => Wall::new(Cylinder::capped(ends.0, ends.1, ROOM, Side::Inside)?),
            Self::Frustum => {
                Wall::new(Cone::capped(ends.0, 0.6 * ROOM, ends.1, 1.7 * ROOM, Side::Inside)?)
            }
            Self::MeshDrum(facets) => {
                turned(&[[0.0, -1.0], [1.16, -1.0], [1.16, 1.0], [0.0, 1.0]], facets)?
            }
            Self::MeshGlobe(facets) => {
                let angles = (0..=facets / 2).map(|k| PI * f64::from(k) / f64::from(facets / 2));
                let outline: Vec<_> = angles.map(|a| [1.11 * a.sin(), -1.11 * a.cos()]).collect();
                turned(&outline, facets)?
            }
            Self::MeshSpindle(facets) => turned(&[[0.0, -1.5], [1.7, 0.0], [0.0, 1.5]], facets)?,
        })
    }
}

/// An outline from pole to pole, in units of [`ROOM`], turned about z. As in an STL file, each
/// triangle has corners of its own, in single precision.
fn turned(outline: &[[f64; 2]], facets: u32) -> grainfall::Result<Wall> {
    let point = |ring: usize, k: u32| {
        let (sin, cos) = (TAU * f64::from(k % facets) / f64::from(facets)).sin_cos();
        let is_pole = ring == 0 || ring + 1 == outline.len();
        let radius = if is_pole { 0.0 } else { outline[ring][0] };
        Vector3::new(radius * cos, radius * sin, outline[ring][1])
            .map(|x| f64::from((x * ROOM) as f32))
    };
    let mut corners = Vec::new();
    for (ring, k) in (1..outline.len()).flat_map(|ring| (0..facets).map(move |k| (ring, k))) {
        if ring > 1 {
            corners.extend([point(ring - 1, k), point(ring - 1, k + 1), point(ring, k)]);
        }
        if ring + 1 < outline.len() {
            corners.extend([point(ring - 1, k + 1), point(ring, k + 1), point(ring, k)]);
        }
    }
    let faces = (0..corners.len() as u32 / 3).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    Ok(Wall::new(MeshShape::new(TriMesh::new(corners, faces)?)?))
}
