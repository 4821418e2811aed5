//! The program that wrote `files`. It is a record of what they hold, and no part of the tests.
//!
//! It was built as an example of release 0.1.0, with the feature `mpi`, and run with the folder as
//! its argument: once alone, and once under `mpirun -n 3`.

mod own_code;
mod readings;
mod setups;

use std::path::Path;

use grainfall::bond::{ParallelBond, PointBond};
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::distributed::Distributed;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::force::Damping;
use grainfall::geometry::{Ball, Solid, TriMesh};
use grainfall::material::Mixing;
use grainfall::measure::FlowMeter;
use grainfall::mpi::traits::Communicator;
use grainfall::packing::SieveCurve;
use grainfall::prelude::*;
use grainfall::thermal::{Bar, ContactRadius, Heat};
use grainfall::wall::shape::{Cone, Disc, MeshShape, Plate, SphereShape};
use grainfall::wall::{Servo, Span};
use grainfall::wear::Archard;
use grainfall::{Checkpoint, Result};
use setups::{Dials, Setup};

const RADIUS: f64 = 0.01;

fn materials<F: Float>(world: &mut World<F>) -> Result<[MaterialId; 2]> {
    let rubber = Material::new("rubber").density(2500.0).young_modulus(1e7).poisson_ratio(0.3);
    let rubber = rubber.friction(0.5).rolling_friction(0.1).restitution(0.6);
    let rubber = rubber.with(Property::SPECIFIC_HEAT, 1.0).with(Property::EMISSIVITY, 0.8);
    let rubber = rubber.with(Property::THERMAL_CONDUCTIVITY, 50.0);
    let wax = rubber.clone().friction(0.3).with(Property::KINETIC_FRICTION, 0.2).density(2000.0);
    let ids = [world.add_material(rubber)?, world.add_material(wax)?];
    world.set_pair(ids[0], ids[1], Property::RESTITUTION, 0.4)?;
    for (property, rule) in [
        (Property::FRICTION, Mixing::Max),
        (Property::KINETIC_FRICTION, Mixing::Min),
        (Property::ROLLING_FRICTION, Mixing::Mean),
        (Property::RESTITUTION, Mixing::GeometricMean),
        (Property::DAMPING_RATIO, Mixing::HarmonicMean),
    ] {
        world.set_mixing(property, rule)?;
    }
    Ok(ids)
}

fn noise(seed: usize) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| ((7 * seed + 3 * axis + 1).pow(2) % 101) as f64 / 50.0 - 1.0)
}

/// Four grains pressed together in the plane `z = 0`, on a mesh whose fold the second lies in.
fn few_grains<F: Float>(world: &mut World<F>) -> Result<()> {
    let kinds = materials(world)?;
    world.set_gravity([0.0, -9.81, 0.0])?;
    let corners = [[0.02, 0.0, -0.1], [0.02, 0.0, 0.1], [-0.1, 0.0, 0.0], [0.1, 0.003, 0.0]];
    let mesh = TriMesh::new(corners.map(Vector3::from).into(), vec![[0, 2, 1], [0, 1, 3]])?;
    world.add_wall(Wall::new(MeshShape::new(mesh)?).material(kinds[1]))?;
    let is_flat = world.dimensions() != Dimensions::Three;
    let places = [[0.0, 0.0099], [0.0199, 0.0099], [0.0398, 0.0106], [0.01, 0.0271]];
    for (k, [x, y]) in places.into_iter().enumerate() {
        let (mut velocity, mut spin) = (noise(k) * 0.01, noise(k + 9) * 3.0);
        if is_flat {
            (velocity.z, spin.x, spin.y) = (0.0, 0.0, 0.0);
        }
        let grain = Sphere::new(RADIUS, kinds[k % 2]).position([x, y, 0.0]);
        world.insert(grain.velocity(velocity).spin(spin))?;
    }
    Ok(())
}

fn block<F: Float>(
    world: &mut World<F>,
    length: usize,
    kinds: [MaterialId; 2],
) -> Result<Vec<ParticleId>> {
    world.insert_all((0..4 * length).map(|k| {
        let place =
            Vector3::new(k % length, k / length % 2, k / length / 2).map(|i| i as f64 + 0.5);
        Sphere::new(RADIUS * (1.003 + 0.002 * noise(k).x), kinds[k / 7 % 2])
            .position(place * 2.0 * RADIUS)
            .velocity(noise(k + 1) * 0.3)
            .spin(noise(k + 2) * 30.0)
            .charge(1e-9 * (1 + k) as f64)
    }))
}

fn clumps<F: Float>(world: &mut World<F>, material: MaterialId) -> Result<ClumpTemplate> {
    let balls = [Ball::new([0.0; 3], RADIUS), Ball::new([RADIUS, 0.0, 0.0], 0.9 * RADIUS)];
    let template = ClumpTemplate::new(&balls)?;
    let clump =
        |x| Clump::new(&template, material).position([x, 0.0495, 0.0099]).spin([9.0, 3.0, 1.0]);
    let ids = world.insert_clumps([0.01, 0.03, 0.05].map(clump))?;
    world.remove_clump(ids[1])?;
    world.clump_mut(ids[2])?.set_applied_torque([F::of(1e-3), F::ZERO, F::ZERO])?;
    Ok(template)
}

/// A mesh that the grains touch, and a rough wall that wears out.
fn worn_walls<F: Float>(world: &mut World<F>, material: MaterialId) -> Result<()> {
    let corners = [[0.0, 0.0, -0.1], [0.08, 0.0, -0.1], [0.08, 0.0, 0.1], [0.0, 0.0, 0.1]];
    let mesh = TriMesh::new(corners.map(Vector3::from).into(), vec![[0, 1, 2], [0, 2, 3]])?;
    let side = Wall::new(MeshShape::new(mesh)?).material(material);
    let side = world.add_wall(side.motion(Motion::translation([0.0, 0.05, 0.2])))?;
    world.hold_temperature(side, 250.0)?;
    world.set_wear(side, Archard::with_hardness_curve(1e-3, [(200.0, 2e6), (400.0, 1e6)]))?;
    let tooth = |x| Sphere::new(0.8 * RADIUS, material).position([x, 0.01, 0.0]).density(1e4);
    let rake = Wall::rough([0.07, 0.03].map(tooth)).pose(Isometry3::translation(0.0, 0.02, 0.0479));
    let rake = world.add_wall(rake.motion(Motion::translation([0.1, 0.0, -0.1])))?;
    world.set_wear(rake, Archard::new(1.0, 1e3).worn_through_at(1e-6))
}

/// Every shape and every motion, mostly out of the grains' way.
fn idle_walls<F: Float>(world: &mut World<F>) -> Result<()> {
    let (far, up) = (Vector3::new(0.02, 5.0, 0.1), Vector3::new(0.02, 5.0, 0.11));
    let gone = world.add_wall(Wall::new(Plane::floor()))?;
    let shaken = Motion::vibration([0.0, 0.001, 0.002], 40.0, 0.5).and(Motion::rotation(far, up));
    let mut ids = Vec::new();
    for wall in [
        Wall::new(Plane::new([0.0, -1.0, 0.0], [0.0, 1.0, 0.0])?),
        Wall::new(Plane::new([0.0, 9.0, 0.0], [0.0, -1.0, 0.0])?),
        Wall::new(Cuboid::new([-1.0, -2.0, -3.0], [1.0, 2.0, 3.0], Side::Inside)?),
        Wall::new(Plate::new(far, [0.01, 0.0, 0.0], [0.0, 0.02, 0.0])?)
            .motion(Motion::conveyor([1.0, 0.0, 0.0])),
        Wall::new(Disc::with_hole(far, up, 0.01, 0.004)?).motion(shaken),
        Wall::new(Cylinder::open(far, up, 0.01)?),
        Wall::new(Cylinder::capped(far, up, 0.02, Side::Outside)?),
        Wall::new(Cylinder::infinite(far, [0.0, 0.0, 1.0], 0.01, Side::Outside)?),
        Wall::new(Cone::capped(far, 0.005, up, 0.01, Side::Outside)?),
        Wall::new(Cone::infinite(far, [0.0, 1.0, 0.0], 0.3, Side::Outside)?),
        Wall::new(SphereShape::new(far, 0.01, Side::Outside)?),
    ] {
        ids.push(world.add_wall(wall)?);
    }
    world
        .wall_mut(ids[5])?
        .move_to(Isometry3::new(Vector3::z() * 0.1, Vector3::x() * 0.01), 2.0)?;
    let spans = [Span::Fixed(0.08), Span::Between(ids[0], ids[1])];
    let servo = Servo::stress_over([0.0, 0.0, -1.0], 5.0, spans).max_speed(0.3);
    let lid = Plane::new([0.0, 0.0, 0.04], [0.0, 0.0, -1.0])?;
    world.add_wall(Wall::new(lid).motion(Motion::servo(servo)))?;
    world.remove_wall(gone)
}

/// Every region, law of sizes, rate, limit and zone.
fn flows<F: Float>(
    world: &mut World<F>,
    material: MaterialId,
    template: ClumpTemplate,
) -> Result<()> {
    let source = Region::cuboid([0.0, 0.1, 0.005], [0.03, 0.13, 0.035])?;
    let inlet = Inlet::new(source, Sizes::uniform(0.016, 0.02)?, material, Rate::Count(2000.0));
    world
        .add_inlet(inlet.velocity([0.0, 5.0, 0.0]).limit(Amount::Count(50)).interval(30).seed(7))?;
    let pipe = Region::cylinder([0.04, -0.3, 0.02], [0.04, -0.2, 0.02], 0.015)?;
    let inlet = Inlet::new(
        pipe.clone(),
        Sizes::gaussian(0.018, 0.001, 0.016, 0.02)?,
        material,
        Rate::Mass(1.0),
    );
    world.add_inlet(inlet.limit(Amount::Mass(0.5)).clumps(&[template]).interval(40))?;
    let ball = Region::sphere([0.04, -0.4, 0.02], 0.018)?;
    let sizes = Sizes::log_normal(0.018, 0.1, 0.016, 0.02)?;
    world.add_inlet(Inlet::new(ball.clone(), sizes, material, Rate::Count(10.0)))?;
    let corners = [[0.0, -0.6, 0.0], [0.08, -0.6, 0.0], [0.0, -0.5, 0.0], [0.0, -0.6, 0.1]];
    let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
    let solid = Region::mesh(Solid::new(TriMesh::new(corners.map(Vector3::from).into(), faces)?)?);
    let sizes = Sizes::sieve(SieveCurve::new([(0.016, 0.0), (0.018, 0.4), (0.02, 1.0)])?)?;
    world.add_inlet(Inlet::new(solid, sizes, material, Rate::Count(10.0)))?;
    let gone = world.add_outlet(Outlet::inside(pipe))?;
    world.add_outlet(Outlet::beyond([0.0, 0.13, 0.0], [0.0, 1.0, 0.0]).interval(30))?;
    world.add_outlet(Outlet::inside(Region::sphere([0.04, -0.8, 0.0], 0.01)?))?;
    world.add_outlet(Outlet::outside(Region::cuboid([-3.0; 3], [4.0; 3])?))?;
    world.remove_outlet(gone)?;
    world.add_flow_meter(FlowMeter::plane([0.0, 0.125, 0.0], [0.0, 1.0, 0.0]))?;
    world
        .add_flow_meter(FlowMeter::plane([0.04, -0.4, 0.02], [1.0, 0.0, 0.0]).within(ball))
        .map(drop)
}

fn bonds<F: Float>(world: &mut World<F>, ids: &[ParticleId]) -> Result<()> {
    world.add_bond(ids[0], ids[1], &ParallelBond::new(1e6).damping_ratio(0.1))?;
    world.add_bond(ids[2], ids[3], &PointBond::new(1e4, 2e4))?;
    world.add_bond(ids[13], ids[14], &ParallelBond::new(1e6).strengths(100.0, 100.0))?;
    for (a, b) in [(4, 5), (6, 7), (8, 9), (10, 11), (1, 2)] {
        world.add_bond(ids[a], ids[b], &PointBond::new(1e4, 1e4).strengths(0.05, 0.3))?;
    }
    Ok(())
}

fn full<F: Float>(world: &mut World<F>) -> Result<()> {
    let kinds = materials(world)?;
    world.set_gravity([0.0, 0.0, -9.81])?;
    let ids = block(world, 4, kinds)?;
    world.remove(ids[15])?;
    bonds(world, &ids)?;
    world.particle_mut(ids[2])?.set_applied_force([F::of(0.1), F::ZERO, F::ZERO])?;
    world.particle_mut(ids[3])?.set_locks(Locks::Y | Locks::SPIN_Z);
    let template = clumps(world, kinds[1])?;
    idle_walls(world)?;
    worn_walls(world, kinds[1])?;
    flows(world, kinds[1], template)?;
    world.set_damping(Damping::new().viscous(1.0, 2.0).non_viscous(0.01, 0.02))?;
    let heat = Heat::new().friction_share(0.5).conduction(Bar::new().area_ratio(0.3));
    world.set_heat(
        heat.convection(20.0, 280.0).radiation_within(0.004).radiation_to(270.0).interval(7),
    )?;
    world.set_temperature(ids[1], 400.0)?;
    world.hold_temperature(ids[5], 350.0)?;
    world.set_wear(ids[0], Archard::new(1e-4, 1e7))?;
    world.start_ledger();
    world.start_contact_events();
    world.run_steps(59)?;
    let tooth = world.walls().flat_map(|wall| wall.particles()).count();
    assert!(tooth > 0 && world.contacts().len() > 5);
    Ok(())
}

fn write<F: Float>(folder: &Path, name: &str, setup: Setup<F>) -> Result<()> {
    let (mut world, path) =
        (setup(&Dials::default())?, folder.join(name).with_extension("checkpoint"));
    match name {
        "ranks" if !path.exists() => return Ok(()),
        "ranks" => world.restore(Checkpoint::load(&path)?)?,
        "full-f32" | "full-f64" => full(&mut world)?,
        _ => {
            few_grains(&mut world)?;
            if let Some(world) = (&mut world as &mut dyn std::any::Any).downcast_mut::<World>() {
                if name == "own-laws" {
                    let ids: Vec<_> = world.particles().map(|each| each.id()).collect();
                    world.add_bond(ids[0], ids[2], &own_code::Fading)?;
                }
            }
            world.run_steps(3)?;
        }
    }
    if name != "ranks" {
        world.save_checkpoint(&path)?;
    }
    Ok(std::fs::write(path.with_extension("txt"), readings::readings(&world))?)
}

fn main() -> Result<()> {
    let folder = std::env::args().nth(1).expect("a folder");
    let (folder, universe) =
        (Path::new(&folder), grainfall::mpi::initialize().expect("MPI starts"));
    if universe.world().size() == 1 {
        setups::IN_F64.iter().try_for_each(|&(name, setup)| write(folder, name, setup))?;
        return setups::IN_F32.iter().try_for_each(|&(name, setup)| write(folder, name, setup));
    }
    let mut world = setups::IN_F64[6].1(&Dials::default())?;
    let kinds = materials(&mut world)?;
    world.set_gravity([0.0, 0.0, -9.81])?;
    world.add_wall(Wall::new(Plane::floor()))?;
    let ids = block(&mut world, 6, kinds)?;
    world.add_bond(ids[0], ids[3], &PointBond::new(100.0, 100.0))?;
    world.add_bond(ids[1], ids[2], &ParallelBond::new(1e6))?;
    clumps(&mut world, kinds[1])?;
    worn_walls(&mut world, kinds[1])?;
    world.set_heat(
        Heat::new().friction_share(1.0).conduction(ContactRadius::new().bond_radius_ratio(0.7)),
    )?;
    let mut world = Distributed::new(world, &universe.world())?;
    world.run_steps(8)?;
    world.save_checkpoint(folder.join("ranks.checkpoint"))
}
