//! States that need a shorter step than one shallow contact does.

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::law::rolling::ViscousRolling;
use grainfall::law::tangential::Mindlin;
use grainfall::prelude::*;

pub const R: f64 = 1e-3;

pub fn soft() -> Material {
    let elastic = Material::new("soft").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    elastic.friction(0.5).restitution(0.5)
}

/// A flat clump of `side` by `side` spheres, a radius apart.
pub fn raft(side: u32) -> ClumpTemplate {
    let ball = |k: u32| Ball::new([f64::from(k % side) * R, f64::from(k / side) * R, 0.0], R);
    ClumpTemplate::new(&(0..side * side).map(ball).collect::<Vec<_>>()).unwrap()
}

/// A raft that trembles between two plates, which press it by `strain` radii each.
pub fn clamped_raft<F: Float>(side: u32, strain: f64) -> World<F> {
    let mut world = World::builder().build().unwrap();
    let soft = world.add_material(soft()).unwrap();
    for sign in [-1.0, 1.0] {
        let plate = Plane::new([0.0, 0.0, sign * (1.0 - strain) * R], [0.0, 0.0, -sign]).unwrap();
        world.add_wall(Wall::new(plate)).unwrap();
    }
    let clump = Clump::new(&raft(side), soft).velocity([1e-4, 0.0, 3e-4]).spin([0.05; 3]);
    world.insert_clump(clump).unwrap();
    world
}

/// A periodic face-centred crystal of `4 cells³` spheres, pressed by `strain` radii at each contact.
pub fn crystal(cells: u32, strain: f64, damping: f64, threads: usize) -> World {
    let pitch = (2.0 - strain) * R / 2f64.sqrt();
    let mut builder = World::builder().tangential(Mindlin::new().damping_ratio(damping));
    for axis in Axis::ALL {
        builder = builder.periodic(axis, 0.0, f64::from(2 * cells) * pitch);
    }
    let mut world = builder.threads(threads).build().unwrap();
    let (soft, side) = (world.add_material(soft()).unwrap(), 2 * cells);
    let sites = (0..side.pow(3)).map(|k| Vector3::new(k % side, k / side % side, k / side / side));
    let sphere = |site: Vector3<u32>| {
        let spin = [0.01 * f64::from(site.x % 3), 0.0, 0.1];
        Sphere::new(R, soft).position(site.map(|k| (f64::from(k) + 0.3) * pitch)).spin(spin)
    };
    world.insert_all(sites.filter(|site| site.sum() % 2 == 0).map(sphere)).unwrap();
    world
}

pub const SPIN: f64 = 20.0;

/// A spinning ball above a floor, under a rolling dashpot that grows with the load.
pub fn viscous_ball(height: f64) -> (World, ParticleId, WallId) {
    let mut world = World::builder().rolling(ViscousRolling::new(10.0)).build().unwrap();
    let soft = world.add_material(soft().restitution(0.9)).unwrap();
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    let ball = Sphere::new(R, soft).position([0.0, 0.0, R + height]).spin([0.0, SPIN, 0.0]);
    let ball = world.insert(ball).unwrap();
    (world, ball, floor)
}

/// The highest kinetic energy in `steps` steps, over that at the start.
pub fn growth<F: Float>(world: &mut World<F>, steps: u64) -> grainfall::Result<f64> {
    let (start, mut highest) = (world.kinetic_energy(), 0.0f64);
    for _ in 0..steps {
        world.step()?;
        highest = highest.max(world.kinetic_energy());
    }
    Ok(highest / start)
}

pub fn bits<F: Float>(world: &World<F>) -> Vec<u64> {
    let motion = world.particles().flat_map(|each| [each.position(), each.velocity(), each.spin()]);
    let numbers = motion.flat_map(<[F; 3]>::from).map(F::as_f64);
    numbers.chain([world.time()]).map(f64::to_bits).collect()
}
