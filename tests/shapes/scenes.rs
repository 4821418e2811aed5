use grainfall::Result;
use grainfall::clump::ClumpTemplate;
use grainfall::convex::Convex;
use grainfall::geometry::TriMesh;
use grainfall::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const GRAVITY: f64 = 9.81;

pub fn wood() -> Material {
    let wood = Material::new("wood").density(1000.0).young_modulus(1e7).poisson_ratio(0.3);
    wood.friction(0.5).restitution(0.4)
}

pub fn stone(seed: u64) -> Result<Convex> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut point = || Vector3::from_fn(|_, _| random.random_range(-1.0..1.0)).normalize();
    Convex::hull(&[(); 14].map(|()| point().component_mul(&Vector3::new(1.0, 0.8, 0.7))))
}

/// One of each kind, with this bounding radius.
pub fn all_shapes(radius: f64) -> Result<Vec<(&'static str, ClumpTemplate)>> {
    let shapes = [
        ("capsule", Convex::capsule(1.0, 4.0)?),
        ("cylinder", Convex::cylinder(1.0, 1.5)?),
        ("tablet", Convex::tablet(1.0, 0.5, 1.0)?),
        ("cuboid", Convex::cuboid([2.0, 1.5, 1.2])?),
        ("ellipsoid", Convex::ellipsoid([1.25, 1.0, 0.8])?),
        ("superquadric", Convex::superquadric([1.0, 0.8, 0.7], [5.0, 4.0])?),
        ("hull", stone(1)?),
    ];
    let sized = |(name, shape): (_, Convex)| {
        let template = ClumpTemplate::from(shape);
        Ok((name, template.scaled(radius / template.bounding_radius())?))
    };
    shapes.into_iter().map(sized).collect()
}

/// A square of the plane `z = 0` about the origin, cut into many triangles.
pub fn tiled_floor(side: f64, cells: u32) -> Result<TriMesh> {
    let row = cells + 1;
    let at = |k: u32| Vector3::new(k % row, k / row, 0).cast::<f64>() * (side / f64::from(cells));
    let vertices = (0..row * row).map(|k| at(k) - Vector3::new(0.5, 0.5, 0.0) * side);
    let corners = (0..cells * cells).map(|k| k / cells * row + k % cells);
    let faces = corners.flat_map(|a| [[a, a + 1, a + row], [a + 1, a + row + 1, a + row]]);
    TriMesh::new(vertices.collect(), faces.collect())
}

pub fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let vectors =
        world.particles().flat_map(|it| [it.position(), it.velocity(), it.spin(), it.force()]);
    vectors.flat_map(|vector| <[F; 3]>::from(vector).map(|x| x.as_f64().to_bits())).collect()
}
