//! Edits between steps take full effect at once, and change nothing else.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use approx::assert_relative_eq;
use grainfall::bond::ParallelBond;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::force::{Damping, Drag, Grain};
use grainfall::geometry::Ball;
use grainfall::law::{Contact, NormalModel};
use grainfall::material::{MaterialPair, Mixing};
use grainfall::prelude::*;
use grainfall::thermal::{Bar, Heat};
use grainfall::{ClumpId, Error, Result};

use super::scenes::*;

/// A grain and a clump, each pressed into a floor, with every kind of load that follows velocity.
fn pressed() -> Result<(World, ParticleId, ClumpId, WallId)> {
    let (mut world, material) = with_rubber(World::builder().build());
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let (height, down) = (0.99 * RADIUS, [0.1, 0.0, -0.01]);
    let grain = Sphere::new(RADIUS, material).position([0.0, 0.0, height]);
    let grain = world.insert(grain.velocity(down))?;
    let pair = ClumpTemplate::new(&[0.0, RADIUS].map(|x| Ball::new([x, 0.0, 0.0], RADIUS)))?;
    let clump = Clump::new(&pair, material).position([1.0, 0.0, height]);
    let clump = world.insert_clump(clump.velocity(down))?;
    world.add_force(Drag::linear(0.5))?;
    world.set_damping(Damping::new().viscous(1.0, 1.0).non_viscous(0.3, 0.3))?;
    Ok((world, grain, clump, floor))
}

#[test]
fn every_setter_gives_the_forces_of_a_world_that_was_built_so() -> Result<()> {
    let (_, grain, clump, floor) = pressed()?;
    let (up, about) = ([0.0, 0.02, 0.03], [3.0, 2.0, 1.0]);
    let raised = Isometry3::translation(0.0, 0.0, 1e-5);
    type Edit<'a> = &'a dyn Fn(&mut World) -> Result<()>;
    let edits: [Edit<'_>; 16] = [
        &|world| world.particle_mut(grain)?.set_velocity(up),
        &|world| world.particle_mut(grain)?.set_spin(about),
        &|world| world.particle_mut(grain)?.set_position([0.0, 0.0, 0.98 * RADIUS]),
        &|world| world.particle_mut(grain)?.set_applied_force(up),
        &|world| world.particle_mut(grain).map(|mut it| it.set_locks(Locks::X)),
        &|world| world.clump_mut(clump)?.set_velocity(up),
        &|world| world.clump_mut(clump)?.set_spin(about),
        &|world| world.clump_mut(clump)?.set_position([1.0, 0.0, 0.98 * RADIUS]),
        &|world| {
            world.clump_mut(clump)?.set_orientation(UnitQuaternion::new([0.0, 0.01, 0.0].into()))
        },
        &|world| world.clump_mut(clump)?.set_applied_force(up),
        &|world| world.clump_mut(clump).map(|mut it| it.set_locks(Locks::X)),
        &|world| world.wall_mut(floor)?.set_velocity(up),
        &|world| world.wall_mut(floor)?.set_motion(Motion::rotation([0.0; 3], [0.0, 0.1, 0.0])),
        &|world| world.wall_mut(floor)?.set_pose(raised),
        &|world| world.wall_mut(floor)?.move_to(raised, 1e-3),
        &|world| world.set_gravity([0.0, 0.0, -9.81]),
    ];
    let loads = |world: &mut World| -> Result<Vec<Vector3<f64>>> {
        world.refresh()?;
        Ok(world.particles().flat_map(|sphere| [sphere.force(), sphere.torque()]).collect())
    };
    for (number, edit) in edits.into_iter().enumerate() {
        let (mut built_so, mut edited) = (pressed()?.0, pressed()?.0);
        let before = loads(&mut edited)?;
        edit(&mut built_so).and(edit(&mut edited))?;
        let expected = loads(&mut built_so)?;
        assert_ne!(expected, before, "edit {number} has no effect");
        assert_eq!(loads(&mut edited)?, expected, "edit {number}");
    }
    Ok(())
}

#[test]
fn a_grain_stopped_in_still_fluid_stays_stopped() -> Result<()> {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    let grain = world.insert(Sphere::new(RADIUS, material).velocity([1.0, 0.0, 0.0]))?;
    world.add_force(Drag::linear(0.5))?;
    world.step()?;
    world.particle_mut(grain)?.set_velocity([0.0; 3])?;
    world.step()?;
    assert_eq!(world.particle(grain)?.velocity(), Vector3::zeros());
    Ok(())
}

/// Only its tangential spring holds a grain that cannot roll on a slope.
#[test]
fn setting_velocities_at_every_step_keeps_history_and_costs_one_evaluation() -> Result<()> {
    let mut world = World::builder().gravity([2.0, 0.0, -9.81]).build()?;
    let material = world.add_material(rubber().with(Property::TANGENTIAL_DAMPING_RATIO, 0.5))?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let grain = Sphere::new(RADIUS, material).position([0.0, 0.0, RADIUS]);
    let held = world.insert(grain.locks(Locks::ROTATION))?;
    let driven = world.insert(grain.position([0.0, 0.0, 1.0]).locks(Locks::ALL))?;
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    world.add_force(move |grain: &Grain| {
        counter.fetch_add(usize::from(grain.position().z > 0.5), Relaxed);
        Vector3::zeros()
    })?;
    world.run_for(0.5)?;
    let start: Vector3<f64> = world.particle(held)?.position();
    for (changes, evaluations) in [(false, 1), (true, 2)] {
        calls.store(0, Relaxed);
        for step in 1..=500 {
            let rate = if changes { 1e-4 * f64::from(step) } else { 0.0 };
            world.particle_mut(driven)?.set_velocity([rate, 0.0, 0.0])?;
            world.particle_mut(driven)?.set_spin([rate, 0.0, 0.0])?;
            world.particle_mut(driven)?.set_applied_force([rate, 0.0, 1.0])?;
            world.wall_mut(floor)?.set_velocity([0.0; 3])?;
            world.step()?;
        }
        assert_eq!(calls.load(Relaxed), 500 * evaluations);
        assert!((world.particle(held)?.position() - start).norm() < 1e-9 * RADIUS);
    }
    Ok(())
}

/// Pushes with the second body's temperature, and counts the pairs that it is set up for.
#[derive(Default)]
struct Thermometer(Arc<AtomicUsize>);

impl NormalModel<f64> for Thermometer {
    type Params = f64;
    type State = ();

    fn params(&self, pair: &MaterialPair<'_>) -> Result<f64> {
        self.0.fetch_add(1, Relaxed);
        match pair.get(Property::FRICTION)? {
            scale if scale > 10.0 => Err(Error::invalid_value("the scale", scale, "at most 10")),
            scale => Ok(scale),
        }
    }

    fn force(&self, scale: &f64, _: &mut (), contact: &Contact<f64>) -> f64 {
        scale * contact.temperatures()[1]
    }
}

fn fixed(material: MaterialId, position: [f64; 3]) -> Sphere {
    Sphere::new(RADIUS, material).position(position).locks(Locks::ALL)
}

#[test]
fn a_hot_wall_is_not_felt_between_distant_grains() -> Result<()> {
    let builder = World::builder().normal(Thermometer::default()).tangential(());
    let (mut world, material) = with_rubber(builder.build());
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    let places = [[0.0, 0.0, 0.009], [1.0, 0.0, 1.0], [1.019, 0.0, 1.0]];
    let ids = world.insert_all(places.map(|place| fixed(material, place)))?;
    world.hold_temperature(floor, 900.0)?;
    world.run_steps(3)?;
    assert_eq!(world.particle(ids[0])?.force().z, 0.5 * 900.0);
    assert_eq!(world.particle(ids[2])?.force().x, 0.5 * 293.15);
    Ok(())
}

#[test]
fn set_pair_sets_up_that_pair_alone() -> Result<()> {
    let law = Thermometer::default();
    let setups = law.0.clone();
    let mut world = World::builder().normal(law).tangential(()).build()?;
    let materials: Vec<_> = (0..12).map(|_| world.add_material(rubber()).unwrap()).collect();
    let row = materials.iter().zip(0..).map(|(&id, k)| fixed(id, [0.019 * f64::from(k), 0.0, 0.0]));
    let first = world.insert_all(row)?[0];
    let mut clone = world.clone();
    setups.store(0, Relaxed);
    for &a in &materials {
        materials.iter().try_for_each(|&b| world.set_pair(a, b, Property::FRICTION, 2.0))?;
    }
    assert_eq!(setups.load(Relaxed), 12 * 12);
    assert!(world.set_pair(materials[0], materials[1], Property::FRICTION, 11.0).is_err());
    assert_eq!(world.material_pair(materials[0], materials[1])?.get(Property::FRICTION)?, 2.0);
    for (world, scale) in [(&mut world, 2.0), (&mut clone, 0.5)] {
        world.refresh()?;
        assert_eq!(world.particle(first)?.force().x, -scale * 293.15);
    }
    Ok(())
}

/// The heat that flows in one step is proportional to the conductivity, or to the square of the
/// emissivity.
#[test]
fn a_pairs_conductivity_and_emissivity_take_effect() -> Result<()> {
    let (conductivity, emissivity) = (Property::THERMAL_CONDUCTIVITY, Property::EMISSIVITY);
    type Edit<'a> = &'a dyn Fn(&mut World, [MaterialId; 2]) -> Result<()>;
    let warming = |heat: Heat, by_wall: bool, edit: Edit<'_>| -> Result<f64> {
        let mut world = World::builder().build()?;
        let solid = rubber().with(Property::SPECIFIC_HEAT, 1.0).with(emissivity, 0.8);
        let hot = world.add_material(solid.clone().with(conductivity, 2.0))?;
        let cold = world.add_material(solid.with(conductivity, 6.0))?;
        let grain = world.insert(fixed(cold, [0.0, 0.0, 0.0099]))?;
        if by_wall {
            let floor = world.add_wall(Wall::new(Plane::floor()).material(hot))?;
            world.hold_temperature(floor, 900.0)?;
        } else {
            world.insert(fixed(hot, [0.0, 0.0, -0.01]).temperature(900.0))?;
        }
        world.set_heat(heat).and(edit(&mut world, [hot, cold]))?;
        world.step()?;
        Ok(world.particle(grain)?.temperature() - 293.15)
    };
    let (bar, glow) = (Heat::new().conduction(Bar::new()), Heat::new().radiation_within(0.01));
    let cases: [(&Heat, bool, Edit<'_>, f64); 4] = [
        (&bar, false, &|world, [a, b]| world.set_pair(a, b, conductivity, 0.3), 0.3 / 3.0),
        (&bar, false, &|world, _| world.set_mixing(conductivity, Mixing::Max), 6.0 / 3.0),
        (&bar, true, &|world, [a, b]| world.set_pair(a, b, conductivity, 0.3), 0.3 / 6.0),
        (&glow, false, &|world, [a, b]| world.set_pair(a, b, emissivity, 0.4), 0.25),
    ];
    for (heat, by_wall, edit, ratio) in cases {
        let plain = warming(heat.clone(), by_wall, &|_, _| Ok(()))?;
        assert_relative_eq!(
            warming(heat.clone(), by_wall, edit)? / plain,
            ratio,
            max_relative = 1e-6
        );
    }
    Ok(())
}

#[test]
fn each_rough_wall_is_a_fragment_until_a_bond_joins_them() -> Result<()> {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    let at = |x: f64, z: f64| Sphere::new(RADIUS, material).position([x * RADIUS, 0.0, z * RADIUS]);
    let lower = world.add_wall(Wall::rough([at(0.0, 0.0), at(9.0, 0.0), at(18.0, 0.0)]))?;
    let upper = world.add_wall(Wall::rough([at(0.0, 4.0), at(9.0, 4.0)]))?;
    let grain = world.insert(at(0.0, 2.0))?;
    let sizes = |world: &World| world.fragments().iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(sizes(&world), [3, 2, 1]);
    for (wall, expected) in [(lower, &[4, 2][..]), (upper, &[6])] {
        let anchor = world.wall(wall)?.particles().next().unwrap();
        world.add_bond(anchor, grain, &ParallelBond::new(1e7))?;
        assert_eq!(sizes(&world), expected);
    }
    Ok(())
}

#[test]
fn removing_a_grain_ends_its_broken_pairs_and_no_others() -> Result<()> {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    let ids =
        world.insert_all((0..9).map(|k| fixed(material, [0.019 * f64::from(k), 0.0, 0.0])))?;
    for pair in ids.windows(2) {
        world.add_bond(pair[0], pair[1], &ParallelBond::new(1e7))?;
    }
    // Bonds end between the removals too, and the newcomer takes the index of a grain that has gone.
    for gone in [2, 6] {
        ids[gone - 2..=gone + 2]
            .windows(2)
            .try_for_each(|pair| world.remove_bond(pair[0], pair[1]))?;
        world.remove(ids[gone])?;
    }
    let newcomer = world.insert(fixed(material, [0.019 * 6.0, 0.0, 0.0]))?;
    world.step()?;
    // A broken pair hides the overlap that it was bonded with, and a new pair does not.
    for grain in world.particles() {
        let is_pushed = [ids[5], ids[7]].contains(&grain.id());
        assert!(grain.id() == newcomer || (grain.force().x != 0.0) == is_pushed, "{grain:?}");
    }
    Ok(())
}
