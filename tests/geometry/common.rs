use grainfall::geometry::TriMesh;
use grainfall::nalgebra::Matrix3;
use grainfall::wall::{Shape, Touch};
use grainfall::{UnitQuaternion, Vector3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::{Serialize, de::DeserializeOwned};

pub type V = Vector3<f64>;

pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(7);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

pub fn point(reach: f64) -> impl Strategy<Value = V> {
    prop::array::uniform3(-reach..reach).prop_map(V::from)
}

pub fn rotation() -> impl Strategy<Value = UnitQuaternion<f64>> {
    point(3.0).prop_map(UnitQuaternion::from_scaled_axis)
}

/// Saves one value and loads the bytes as another.
pub fn reload<T: DeserializeOwned>(value: &impl Serialize) -> postcard::Result<T> {
    postcard::from_bytes(&postcard::to_stdvec(value).unwrap())
}

pub fn tensor(principal: V, axes: UnitQuaternion<f64>) -> Matrix3<f64> {
    let axes = axes.to_rotation_matrix().into_inner();
    axes * Matrix3::from_diagonal(&principal) * axes.transpose()
}

/// A mesh in which no triangles share a vertex.
pub fn soup(triangles: impl IntoIterator<Item = [V; 3]>) -> TriMesh {
    let vertices: Vec<V> = triangles.into_iter().flatten().collect();
    let faces = (0..vertices.len() as u32 / 3).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    TriMesh::new(vertices, faces).unwrap()
}

/// `n` by `n` cells over `[-1, 1]²`, in mixed winding.
pub fn sheet(n: u32, place: impl Fn(f64, f64) -> V) -> Vec<[V; 3]> {
    let along = |k: u32| f64::from(2 * k) / f64::from(n) - 1.0;
    let at = |i, j| place(along(i), along(j));
    let cell = |(i, j)| [at(i + 1, j), at(i, j + 1)].map(|tip| [at(i, j), tip, at(i + 1, j + 1)]);
    (0..n * n).map(|k| (k / n, k % n)).flat_map(cell).collect()
}

/// The surface of the cube `[-1, 1]³`, passed through `place`.
pub fn cube(n: u32, place: impl Fn(V) -> V) -> Vec<[V; 3]> {
    let side = |k: usize| {
        let level = if k < 3 { -1.0 } else { 1.0 };
        sheet(n, |u, v| place(V::from_fn(|axis, _| [u, v, level][(axis + k) % 3])))
    };
    (0..6).flat_map(side).collect()
}

/// The signed distance from a box about the origin.
pub fn box_distance(half: V, point: V) -> f64 {
    let beyond = point.abs() - half;
    beyond.sup(&V::zeros()).norm() + beyond.max().min(0.0)
}

/// The touches in range, nearest first.
pub fn touches(shape: &dyn Shape, center: V, range: f64) -> Vec<Touch> {
    let mut found = Vec::new();
    shape.touches(center, range, &mut found);
    found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    found
}

/// The distance to a triangle: to its plane if the foot is inside, or else to the nearest edge.
pub fn triangle_distance([a, b, c]: [V; 3], point: V) -> f64 {
    let frame = Matrix3::from_columns(&[b - a, c - a, (b - a).cross(&(c - a)).normalize()]);
    let local = frame.lu().solve(&(point - a)).unwrap();
    if local.x >= 0.0 && local.y >= 0.0 && local.x + local.y <= 1.0 {
        return local.z.abs();
    }
    let to_edge = |(from, to): (V, V)| {
        let share = (point - from).dot(&(to - from)) / (to - from).norm_squared();
        (point - from.lerp(&to, share.clamp(0.0, 1.0))).norm()
    };
    [(a, b), (b, c), (c, a)].map(to_edge).into_iter().fold(f64::INFINITY, f64::min)
}
