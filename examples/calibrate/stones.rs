//! Generated stones, which stand in for scanned ones, and the clumps fitted to them.

use std::f64::consts::TAU;

use grainfall::clump::{ClumpFit, ClumpTemplate};
use grainfall::convex::Convex;
use grainfall::geometry::{Solid, TriMesh};
use grainfall::{Result, Vector3};

/// The half axes of three stones.
const AXES: [[f64; 3]; 3] = [[1.0, 0.9, 1.3], [1.0, 0.75, 1.2], [1.0, 0.8, 1.5]];

/// Ellipsoids, of three spheres each.
pub fn rounded() -> Result<Vec<ClumpTemplate>> {
    AXES.into_iter().map(|axes| clump(stone(axes, 12, 16)?, 3)).collect()
}

/// Double pyramids with six faces and the same axes, of five spheres each.
pub fn angular() -> Result<Vec<ClumpTemplate>> {
    AXES.into_iter().map(|axes| clump(stone(axes, 2, 3)?, 5)).collect()
}

/// Those pyramids as hulls. Their corners are knocked off, which leaves them as long as the clumps.
pub fn hulls() -> Result<Vec<ClumpTemplate>> {
    let blunted = |axes| {
        let stone = stone(axes, 2, 3)?;
        let edges = stone.triangles().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
        let corners: Vec<_> = edges.map(|[from, to]| from.lerp(&to, 1.0 / 3.0)).collect();
        Ok(Convex::hull(&corners)?.into())
    };
    AXES.into_iter().map(blunted).collect()
}

fn clump(stone: TriMesh, spheres: usize) -> Result<ClumpTemplate> {
    Ok(ClumpFit::volume_matched(&Solid::new(stone)?, spheres)?.template().clone())
}

/// The polyhedron whose corners lie on an ellipsoid, on a grid of `bands` from pole to pole and
/// `sectors` around.
fn stone(axes: [f64; 3], bands: u32, sectors: u32) -> Result<TriMesh> {
    let corner = |band: u32, sector: u32| {
        let polar = 0.5 * TAU * f64::from(band) / f64::from(bands);
        let azimuth = TAU * f64::from(sector) / f64::from(sectors);
        let ring = if band.is_multiple_of(bands) { 0.0 } else { polar.sin() };
        let unit = Vector3::new(ring * azimuth.cos(), ring * azimuth.sin(), polar.cos());
        unit.component_mul(&Vector3::from(axes))
    };
    let index = |band: u32, sector: u32| {
        band * sectors + if band.is_multiple_of(bands) { 0 } else { sector % sectors }
    };
    let grid = |bands| (0..bands).flat_map(move |band| (0..sectors).map(move |k| (band, k)));
    let vertices = grid(bands + 1).map(|(band, sector)| corner(band, sector)).collect();
    let faces = grid(bands).flat_map(|(band, k)| {
        let [a, b] = [k, k + 1].map(|k| index(band, k));
        let [c, d] = [k, k + 1].map(|k| index(band + 1, k));
        [[a, c, d], [a, d, b]]
    });
    let faces = faces.filter(|[a, b, c]| a != b && b != c && c != a).collect();
    TriMesh::new(vertices, faces)
}
