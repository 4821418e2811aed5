use grainfall::geometry::Axis;
use grainfall::{
    Float, Material, MaterialId, Property, Result, Sphere, Vector3, World, WorldBuilder,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub const RADIUS: f64 = 0.01;
pub const SPACING: f64 = 2.0 * RADIUS;
/// Carries the grains over borders and seams within a few hundred steps.
pub const WIND: Vector3<f64> = Vector3::new(1.5, 1.1, 0.0);

pub fn rubber() -> Material {
    Material::new("rubber")
        .density(2500.0)
        .young_modulus(1e7)
        .poisson_ratio(0.3)
        .friction(0.5)
        .rolling_friction(0.1)
        .restitution(0.6)
        .with(Property::SPECIFIC_HEAT, 1.0)
        .with(Property::THERMAL_CONDUCTIVITY, 200.0)
        .with(Property::EMISSIVITY, 0.8)
}

/// Periodic over `cells` spacings where that is not zero, with a thin skin so that the lists are
/// rebuilt often.
pub fn space<F: Float>(cells: [usize; 3]) -> WorldBuilder<F> {
    let periodic = Axis::ALL.into_iter().zip(cells).filter(|&(_, cells)| cells > 0);
    periodic.fold(World::builder().skin(0.1 * RADIUS).threads(1), |builder, (axis, cells)| {
        builder.periodic(axis, 0.0, cells as f64 * SPACING)
    })
}

pub fn with_rubber<F: Float>(world: Result<World<F>>) -> Result<(World<F>, MaterialId)> {
    let mut world = world?;
    let material = world.add_material(rubber())?;
    Ok((world, material))
}

pub struct Site {
    pub cell: [usize; 3],
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub spin: Vector3<f64>,
    pub radius: f64,
}

impl Site {
    pub fn sphere(&self, material: MaterialId) -> Sphere {
        Sphere::new(self.radius, material)
            .position(self.position)
            .velocity(self.velocity)
            .spin(self.spin)
    }
}

/// A lattice of unequal, moving, spinning grains from the origin, most of them touching.
pub fn sites([nx, ny, nz]: [usize; 3], wind: Vector3<f64>) -> Vec<Site> {
    let mut random = Pcg64::seed_from_u64(8);
    let site = |k: usize| {
        let mut jitter = |size: f64| Vector3::from_fn(|_, _| random.random_range(-size..size));
        let cell = [k % nx, k / nx % ny, k / nx / ny];
        let position =
            Vector3::from(cell).map(|i| (i as f64 + 0.5) * SPACING) + jitter(0.005 * RADIUS);
        let (velocity, spin) = (wind + jitter(0.1), jitter(10.0));
        Site { cell, position, velocity, spin, radius: RADIUS * random.random_range(0.995..1.015) }
    };
    (0..nx * ny * nz).map(site).collect()
}

/// Such a lattice in a box that is periodic on every axis.
pub fn packed<F: Float>(world: Result<World<F>>, cells: [usize; 3]) -> Result<World<F>> {
    let (mut world, material) = with_rubber(world)?;
    world.insert_all(sites(cells, WIND).iter().map(|site| site.sphere(material)))?;
    Ok(world)
}
