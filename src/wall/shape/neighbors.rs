//! Which triangles of a mesh share an edge.

use std::collections::HashMap;

use nalgebra::Vector3;

use crate::geometry::Facet;

/// For the edge that starts at each corner of a triangle: the one other triangle that has it, and
/// that one's corner which is not on it.
pub(super) type Neighbors = [Option<(u32, u8)>; 3];

/// Corners within about `crack` of each other are one.
pub(super) fn find_neighbors(facets: &[Option<Facet>], crack: f64) -> Vec<Neighbors> {
    let (mut cells, mut edges) = (HashMap::<[i64; 3], u32>::new(), Vec::new());
    let mut number = |corner: &Vector3<f64>| {
        let place = corner / (2.0 * crack);
        // A corner near the border of a cell may be known in the next one.
        let near = (0..8).map(|side| {
            [0, 1, 2].map(|axis| (place[axis] + f64::from(side >> axis & 1) - 0.5).floor() as i64)
        });
        let (known, next) =
            (near.filter_map(|cell| cells.get(&cell).copied()).min(), cells.len() as u32);
        known
            .unwrap_or_else(|| *cells.entry(place.map(|x| x.floor() as i64).into()).or_insert(next))
    };
    for (part, facet) in
        (0u32..).zip(facets).filter_map(|(part, facet)| Some((part, facet.as_ref()?)))
    {
        let corners = facet.corners().each_ref().map(&mut number);
        for k in 0..3u8 {
            let [a, b] = [k, (k + 1) % 3].map(|end| corners[usize::from(end)]);
            edges.push(([a.min(b), a.max(b)], part, k));
        }
    }
    edges.sort_unstable();
    let mut neighbors = vec![[None; 3]; facets.len()];
    for sharing in edges.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, first, j), (_, second, k)] = sharing
            && first != second
        {
            neighbors[first as usize][usize::from(j)] = Some((second, (k + 2) % 3));
            neighbors[second as usize][usize::from(k)] = Some((first, (j + 2) % 3));
        }
    }
    neighbors
}
