use grainfall::clump::ClumpTemplate;
use grainfall::geometry::Ball;
use grainfall::lab::{LiftedCylinder, Specimen};
use grainfall::law::rolling::ConstantTorque;
use grainfall::packing::{Amount, Sizes};
use grainfall::{Material, World};

pub const DIAMETER: f64 = 0.01;
pub const YOUNG: f64 = 1e8;

pub fn material() -> Material {
    let elastic = Material::new("grit").density(2500.0).young_modulus(YOUNG).poisson_ratio(0.25);
    elastic.friction(0.5).restitution(0.5)
}

pub fn sizes() -> Sizes {
    Sizes::uniform(0.85 * DIAMETER, 1.15 * DIAMETER).unwrap()
}

pub fn spheres() -> Specimen {
    Specimen::new(World::builder().build().unwrap(), material(), sizes())
}

/// Soft spheres that hardly roll, so that sliding friction decides their heap.
pub fn sand() -> Specimen {
    let world = World::builder().rolling(ConstantTorque::new()).build().unwrap();
    let soft = material().young_modulus(5e5).restitution(0.3).rolling_friction(0.8);
    Specimen::new(world, soft, sizes())
}

pub fn peanut() -> ClumpTemplate {
    ClumpTemplate::new(&[Ball::new([0.0; 3], 1.0), Ball::new([1.0, 0.0, 0.0], 1.0)]).unwrap()
}

pub fn small_cylinder() -> LiftedCylinder {
    LiftedCylinder::new(7.0 * DIAMETER, 11.0 * DIAMETER, Amount::Count(250))
}
