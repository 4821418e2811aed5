use grainfall::law::{Contact, NormalModel, tangential::Mindlin};
use grainfall::material::MaterialPair;
use grainfall::wall::shape::Plane;
use grainfall::{Counterpart, Locks, ParticleId, Sphere, Wall, World};

use crate::engine::scenes::*;

/// No force; its state is the contact's age. It reaches across a gap of `self.0`.
#[derive(Clone)]
pub struct Age(pub f64);

impl NormalModel<f64> for Age {
    type Params = ();
    type State = f64;

    fn params(&self, _: &MaterialPair) -> grainfall::Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), age: &mut f64, contact: &Contact<f64>) -> f64 {
        *age += contact.elapsed();
        -1e-30
    }

    fn reach(&self, _: &(), _: &Contact<f64>) -> f64 {
        self.0
    }
}

pub fn age(world: &World, a: ParticleId, b: impl Into<Counterpart>) -> Option<f64> {
    world.contacts().get(a, b).map(|contact| contact.normal_state::<Age>().unwrap())
}

#[test]
fn history_survives_rebuilds_sorting_and_removals() {
    let builder = World::builder().normal(Age(0.0)).tangential(()).time_step(1e-3).skin(1e-3);
    let (mut world, material) = with_rubber(builder.build());
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    // Rows of touching pairs on the floor, which shear past each other and so change order.
    let spheres = (0..4400).map(|k| {
        let (pair, side) = (k / 2, f64::from(k % 2));
        let position =
            [0.05 * f64::from(pair % 50) + 0.019 * side, 0.03 * f64::from(pair / 50), 0.009];
        Sphere::new(RADIUS, material).position(position).velocity([
            f64::from(pair / 50 % 5) - 2.0,
            0.0,
            0.0,
        ])
    });
    let ids = world.insert_all(spheres).unwrap();
    let first_order = world.balls().1.to_vec();
    world.run_steps(25).unwrap();
    for &id in ids.iter().step_by(14) {
        world.remove(id).unwrap();
    }
    assert!(age(&world, ids[0], ids[1]).is_none());
    approx::assert_relative_eq!(age(&world, ids[3], ids[2]).unwrap(), 0.025, max_relative = 1e-12);
    world.run_steps(25).unwrap();
    assert_ne!(world.balls().1[..1000], first_order[..1000]);
    let contacts = world.contacts();
    let removed = 4400usize.div_ceil(14);
    assert_eq!(contacts.len(), 2200 - removed + 4400 - removed);
    for contact in contacts.iter() {
        approx::assert_relative_eq!(
            contact.normal_state::<Age>().unwrap(),
            0.05,
            max_relative = 1e-12
        );
    }
    assert!(contacts.get(ids[1], floor).is_some());
}

#[test]
fn history_ends_with_the_contact() {
    let (mut world, material) =
        with_rubber(World::builder().normal(Age(0.0)).tangential(()).time_step(1e-3).build());
    let a = world.insert(Sphere::new(RADIUS, material).position([0.0, 0.0, 0.009])).unwrap();
    let b = world.insert(Sphere::new(RADIUS, material).position([0.019, 0.0, 0.009])).unwrap();
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    world.run_steps(10).unwrap();
    world.particle_mut(b).unwrap().set_position([0.0201, 0.0, 0.0101]).unwrap();
    world.step().unwrap();
    assert_eq!((age(&world, a, b), age(&world, b, floor)), (None, None));
    world.particle_mut(b).unwrap().set_position([0.019, 0.0, 0.009]).unwrap();
    world.step().unwrap();
    assert_eq!((age(&world, a, b), age(&world, b, floor)), (Some(1e-3), Some(1e-3)));

    // A new grain takes the old one's index and place, but not its history.
    world.remove(b).unwrap();
    let c = world.insert(Sphere::new(RADIUS, material).position([0.019, 0.0, 0.009])).unwrap();
    world.step().unwrap();
    assert_eq!(
        (c.index(), age(&world, a, c), age(&world, c, floor)),
        (b.index(), Some(1e-3), Some(1e-3))
    );
    world.remove_wall(floor).unwrap();
    assert_eq!(world.contacts().len(), 1);
}

#[test]
fn a_law_acts_across_its_reach_at_any_skin() {
    for skin in [1e-5, 1e-3, 0.1] {
        let builder =
            World::builder().normal(Age(0.0105)).tangential(()).time_step(1e-3).skin(skin);
        let (mut world, material) = with_rubber(builder.build());
        let a = world.insert(Sphere::new(RADIUS, material)).unwrap();
        let wall = world
            .add_wall(Wall::new(Plane::new([0.02, 0.0, 0.0], [1.0, 0.0, 0.0]).unwrap()))
            .unwrap();
        let b = Sphere::new(RADIUS, material).position([0.02, 0.0, 0.0]).velocity([1.0, 0.0, 0.0]);
        let b = world.insert(b).unwrap();
        world.run_steps(10).unwrap();
        approx::assert_relative_eq!(age(&world, a, b).unwrap(), 0.01, max_relative = 1e-12);
        world.step().unwrap();
        assert!(age(&world, a, b).is_none());
        world.run_steps(9).unwrap();
        approx::assert_relative_eq!(age(&world, b, wall).unwrap(), 0.02, max_relative = 1e-12);
        world.step().unwrap();
        assert!(age(&world, b, wall).is_none());
    }
}

#[test]
fn the_map_gives_hertz_and_mindlin_forces() {
    let (mut world, material) = with_rubber(World::<f64>::builder().time_step(1e-5).build());
    let (overlap, slip) = (1e-4, 1e-6);
    let held = Sphere::new(RADIUS, material).locks(Locks::ALL);
    let a = world
        .insert(held.position([0.0, 0.0, 2.0 * RADIUS - overlap]).velocity([slip / 1e-3, 0.0, 0.0]))
        .unwrap();
    let b = world.insert(held).unwrap();
    world.run_steps(100).unwrap();
    let contacts = world.contacts();
    let contact = contacts.get(b, a).unwrap();
    assert_eq!((contact.first(), contact.second()), (a, b.into()));
    let (young, shear) = (1e7 / (2.0 * (1.0 - 0.09)), 1e7 / (4.0 * 1.7 * 1.3));
    let contact_radius = (0.5 * RADIUS * overlap).sqrt();
    approx::assert_relative_eq!(contact.overlap(), overlap, max_relative = 1e-5);
    approx::assert_relative_eq!(
        contact.response().normal_force(),
        4.0 / 3.0 * young * contact_radius * overlap,
        max_relative = 1e-5
    );
    approx::assert_relative_eq!(
        contact.response().tangential.x,
        -8.0 * shear * contact_radius * slip,
        max_relative = 1e-5
    );
    approx::assert_relative_eq!(
        contact.force(),
        world.particle(a).unwrap().force(),
        max_relative = 1e-9
    );
    assert!(
        contact.tangential_state::<Mindlin>().is_some() && contact.normal_state::<Age>().is_none()
    );
}
