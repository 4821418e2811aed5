use std::f64::consts::PI;

use grainfall::geometry::TriMesh;
use grainfall::nalgebra::Isometry3;
use grainfall::wall::shape::{MeshShape, Plane};
use grainfall::{Float, Material, MaterialId, Sphere, Vector3, Wall, World};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const RADIUS: f64 = 0.01;
pub const MASS: f64 = 2500.0 * 4.0 / 3.0 * PI * RADIUS * RADIUS * RADIUS;
pub const G: f64 = 10.0;
pub const DOWN: [f64; 3] = [0.0, 0.0, -G];

pub fn v(x: f64, y: f64, z: f64) -> Vector3<f64> {
    Vector3::new(x, y, z)
}

pub fn shifted(by: Vector3<f64>) -> Isometry3<f64> {
    Isometry3::new(by, Vector3::zeros())
}

pub fn rubber() -> Material {
    let elastic = Material::new("rubber").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    elastic.friction(0.5).restitution(0.5)
}

pub fn with_rubber<F: Float>(world: grainfall::Result<World<F>>) -> (World<F>, MaterialId) {
    let mut world = world.unwrap();
    let material = world.add_material(rubber()).unwrap();
    (world, material)
}

/// Hertz's overlap of a rubber grain that `force` presses on a rigid wall.
pub fn sag(force: f64) -> f64 {
    (0.75 * force * (1.0 - 0.3 * 0.3) / (1e7 * RADIUS.sqrt())).powf(2.0 / 3.0)
}

/// A grain at rest on a rigid floor.
pub fn resting(material: MaterialId, x: f64, y: f64) -> Sphere {
    Sphere::new(RADIUS, material).position([x, y, RADIUS - sag(MASS * G)])
}

pub fn plane(point: impl Into<Vector3<f64>>, normal: impl Into<Vector3<f64>>) -> Wall {
    Wall::new(Plane::new(point, normal).unwrap())
}

/// Unequal grains that do not quite touch, in cells of `2 RADIUS` from `corner`.
pub fn block(counts: [usize; 3], corner: Vector3<f64>, material: MaterialId) -> Vec<Sphere> {
    let (mut random, [nx, ny, nz]) = (Pcg64::seed_from_u64(1), counts);
    let grain = |k: usize| {
        let cell = Vector3::new(k % nx, k / nx % ny, k / nx / ny).map(|i| i as f64 + 0.5);
        let jitter = Vector3::from_fn(|_, _| random.random_range(-0.03..0.03));
        Sphere::new(RADIUS * random.random_range(0.9..0.97), material)
            .position(corner + (cell * 2.0 + jitter) * RADIUS)
    };
    (0..nx * ny * nz).map(grain).collect()
}

pub type Triangle = [Vector3<f64>; 3];

/// The square from the origin to `size` in `z = 0`, with random diagonals and windings.
pub fn grid(size: f64, cells: usize, seed: u64) -> Vec<Triangle> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut triangles = Vec::new();
    for (i, j) in (0..cells * cells).map(|k| (k % cells, k / cells)) {
        let mut corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
            .map(|(i, j)| v(i as f64, j as f64, 0.0) / cells as f64 * size);
        corners.rotate_left(random.random_range(0..4));
        let [a, b, c, d] = corners;
        for mut triangle in [[a, b, c], [a, c, d]] {
            triangle.swap(0, random.random_range(0..3));
            triangles.push(triangle);
        }
    }
    triangles
}

pub fn sheet(triangles: &[Triangle]) -> MeshShape {
    let faces = (0..triangles.len() as u32).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    MeshShape::new(TriMesh::new(triangles.concat(), faces).unwrap()).unwrap()
}

pub fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let grains = world.particles().flat_map(|p| [p.position(), p.velocity(), p.spin()]);
    let walls = world.walls().flat_map(|w| [w.pose().translation.vector, w.force(), w.torque()]);
    let vectors = grains.map(|vector| vector.map(F::as_f64)).chain(walls);
    vectors.flat_map(|vector| vector.data.0[0].map(f64::to_bits)).collect()
}

/// The largest difference in velocity, or in spin times the radius.
pub fn speed_gap(a: &World, b: &World) -> f64 {
    assert_eq!(a.particle_count(), b.particle_count());
    (a.particles().zip(b.particles()))
        .map(|(a, b)| (a.velocity() - b.velocity()).norm() + RADIUS * (a.spin() - b.spin()).norm())
        .inspect(|gap| assert!(gap.is_finite()))
        .fold(0.0, f64::max)
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
