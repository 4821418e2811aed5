//! Turns a soup of triangles into closed shells of one winding.

use std::collections::{HashMap, HashSet};

use nalgebra::Vector3;

use super::TriMesh;
use crate::{Error, Result};

/// Vertices closer than this share of the mesh's size are one vertex.
const WELD_TOLERANCE: f64 = 2e-7;

/// The mesh with coincident vertices merged, and without collapsed or repeated faces.
pub(super) fn weld(mesh: &TriMesh) -> (Vec<Vector3<f64>>, Vec<[u32; 3]>) {
    let bounds = mesh.bounds();
    let tolerance = bounds.size().max() * WELD_TOLERANCE;
    let cell_of = |point: Vector3<f64>, shift: f64| -> [i64; 3] {
        (point - bounds.min()).map(|x| (x / tolerance + 50.0 + shift) as i64 / 100).into()
    };
    let mut cells: HashMap<[i64; 3], Vec<u32>> = HashMap::new();
    let mut vertices: Vec<Vector3<f64>> = Vec::new();
    let mut index_of = |point: Vector3<f64>| {
        let (low, high) = (cell_of(point, -1.0), cell_of(point, 1.0));
        let twin = (low[0]..=high[0])
            .flat_map(|x| (low[1]..=high[1]).map(move |y| (x, y)))
            .flat_map(|(x, y)| (low[2]..=high[2]).map(move |z| [x, y, z]))
            .filter_map(|cell| cells.get(&cell))
            .flatten()
            .find(|&&index| (vertices[index as usize] - point).amax() <= tolerance)
            .copied();
        twin.unwrap_or_else(|| {
            let index = vertices.len() as u32;
            cells.entry(cell_of(point, 0.0)).or_default().push(index);
            vertices.push(point);
            index
        })
    };
    let mut seen = HashSet::new();
    let faces = mesh
        .triangles()
        .map(|corners| corners.map(&mut index_of))
        .filter(|&(mut face)| {
            face.sort_unstable();
            face[0] != face[1] && face[1] != face[2] && seen.insert(face)
        })
        .collect();
    (vertices, faces)
}

/// For each face, its three neighbours and whether each is wound against it.
fn neighbors(vertices: &[Vector3<f64>], faces: &[[u32; 3]]) -> Result<Vec<[(u32, bool); 3]>> {
    let mut edges = Vec::with_capacity(3 * faces.len());
    for (index, face) in faces.iter().enumerate() {
        for side in 0..3 {
            let (from, to) = (face[side], face[(side + 1) % 3]);
            edges.push(([from.min(to), from.max(to)], index as u32, side as u8, from < to));
        }
    }
    edges.sort_unstable();
    let mut neighbors = vec![[(0, false); 3]; faces.len()];
    let (mut open, mut branching) = (Vec::new(), Vec::new());
    for sharing in edges.chunk_by(|a, b| a.0 == b.0) {
        match sharing {
            [a, b] => {
                neighbors[a.1 as usize][a.2 as usize] = (b.1, a.3 == b.3);
                neighbors[b.1 as usize][b.2 as usize] = (a.1, a.3 == b.3);
            }
            [alone] => open.push(alone.0),
            _ => branching.push(sharing[0].0),
        }
    }
    for (edges, fault, sharing) in [
        (open, "it is open", "only one triangle"),
        (branching, "it branches", "over two triangles"),
    ] {
        if let Some(ends) = edges.first() {
            let [from, to] = ends.map(|end| <[f64; 3]>::from(vertices[end as usize]));
            let cause = format!(
                "{fault}, and a solid needs a simple closed surface (edges with {sharing}: {}, \
                 the first from {from:?} to {to:?})",
                edges.len()
            );
            return Err(Error::invalid_input("mesh", cause));
        }
    }
    Ok(neighbors)
}

/// Winds the faces of each connected shell alike, and returns the faces of each shell.
pub(super) fn orient(vertices: &[Vector3<f64>], faces: &mut [[u32; 3]]) -> Result<Vec<Vec<u32>>> {
    let neighbors = neighbors(vertices, faces)?;
    let mut flipped = vec![None; faces.len()];
    let mut shells = Vec::new();
    for seed in 0..faces.len() {
        if flipped[seed].is_some() {
            continue;
        }
        flipped[seed] = Some(false);
        let (mut shell, mut pending) = (Vec::new(), vec![(seed, false)]);
        while let Some((face, flip)) = pending.pop() {
            shell.push(face as u32);
            if flip {
                faces[face].swap(1, 2);
            }
            for (other, against) in neighbors[face] {
                let wanted = flip != against;
                match flipped[other as usize].replace(wanted) {
                    None => pending.push((other as usize, wanted)),
                    Some(earlier) if earlier == wanted => {}
                    Some(_) => return Err(Error::invalid_input("mesh", "it has only one side")),
                }
            }
        }
        shell.sort_unstable();
        shells.push(shell);
    }
    Ok(shells)
}
