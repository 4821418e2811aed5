//! Small worlds whose forces are known.

use grainfall::geometry::Axis;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Material, MaterialId, Sphere, Wall, World};

pub const RADIUS: f64 = 0.01;
pub const OVERLAP: f64 = 1e-4;
const YOUNG: f64 = 1e7;

pub fn material() -> Material {
    let elastic = Material::new("beads").young_modulus(YOUNG).poisson_ratio(0.0);
    elastic.density(1000.0).restitution(0.5).friction(0.5)
}

pub fn empty(dimensions: Dimensions) -> (World, MaterialId) {
    let mut world = World::builder().dimensions(dimensions).build().unwrap();
    let beads = world.add_material(material()).unwrap();
    (world, beads)
}

pub fn beads_at(dimensions: Dimensions, radius: f64, centers: &[[f64; 3]]) -> World {
    let (mut world, beads) = empty(dimensions);
    world.insert_all(centers.iter().map(|&at| Sphere::new(radius, beads).position(at))).unwrap();
    world
}

/// Two beads that press on each other through the seam of a periodic x, and on a rigid floor.
pub fn pressed_pair() -> World {
    let mut world = World::builder().periodic(Axis::X, 0.0, 0.1).build().unwrap();
    let beads = world.add_material(material()).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    for x in [RADIUS - OVERLAP / 2.0, 0.1 - RADIUS + OVERLAP / 2.0] {
        world.insert(Sphere::new(RADIUS, beads).position([x, 0.0, RADIUS - OVERLAP])).unwrap();
    }
    world.refresh().unwrap();
    world
}

/// Hertz's forces in [`pressed_pair`], in the order of its contacts.
pub fn pressed_forces() -> [f64; 3] {
    let hertz = |young: f64, radius: f64| 4.0 / 3.0 * young * radius.sqrt() * OVERLAP.powf(1.5);
    [hertz(YOUNG / 2.0, RADIUS / 2.0), hertz(YOUNG, RADIUS), hertz(YOUNG, RADIUS)]
}
