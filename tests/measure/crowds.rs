//! The ledger and the map of contacts in worlds of several blocks.

use grainfall::force::{Damping, Drag};
use grainfall::integrator::{Integrator, System, VelocityVerlet};
use grainfall::law::adhesion::SimplifiedJkr;
use grainfall::law::rolling::ElasticPlastic;
use grainfall::law::twisting::SpringSlider;
use grainfall::measure::Ledger;
use grainfall::{Checkpoint, Sphere, Vector3, World};

use crate::measure::scenes::*;

/// It evaluates in mid-step, and tries that first.
#[derive(Clone)]
struct PositionVerlet;

impl Integrator<f64> for PositionVerlet {
    fn step(&mut self, system: &mut System<'_, f64>, time_step: f64) -> grainfall::Result<()> {
        system.drift(0.5 * time_step)?;
        system.try_forces()?;
        system.kick(time_step)?;
        system.drift(0.5 * time_step)
    }
}

/// Copies of one oblique collision under every kind of law. Until the slots are sorted, the grains
/// of a pair are in different blocks.
fn collisions(integrator: impl Integrator<f64> + Clone, threads: usize, count: usize) -> World {
    let builder = World::builder().integrator(integrator).threads(threads).time_step(2e-5);
    let builder = builder.rolling(ElasticPlastic::new()).twisting(SpringSlider::new());
    let (mut world, rubber) = with_rubber(builder.adhesion(SimplifiedJkr::new(1e5)).build());
    let grain = |k: usize| {
        let (side, pair) = (if k < count { -1.0 } else { 1.0 }, k % count);
        let place = Vector3::new(0, pair % 35, pair / 35).map(|i| i as f64 * 2.2 * RADIUS);
        Sphere::new(RADIUS, rubber)
            .position(place + Vector3::x() * side * 1.001 * RADIUS)
            .velocity(Vector3::new(-0.5, 0.2, 0.0) * side + Vector3::y() * 20.0)
            .spin(Vector3::new(30.0, 40.0, 10.0) * side)
    };
    world.insert_all((0..2 * count).map(grain)).unwrap();
    world.add_force(Drag::linear(1e-4)).unwrap();
    world.set_damping(Damping::new().viscous(0.01, 1.0)).unwrap();
    world.start_ledger();
    world
}

fn terms(ledger: Ledger) -> [f64; 8] {
    let lost = ledger.dissipation;
    let others = [lost.damping, ledger.work.fields, ledger.elastic];
    let laws = [lost.normal, lost.adhesion, lost.tangential, lost.rolling, lost.twisting];
    std::array::from_fn(|k| if k < 5 { laws[k] } else { others[k - 5] })
}

fn scales_with_the_count(integrator: impl Integrator<f64> + Clone) -> Ledger {
    let [one, many] = [1, 1050].map(|count| {
        let mut world = collisions(integrator.clone(), 2, count);
        world.run_steps(40).unwrap();
        world.ledger().unwrap()
    });
    for (one, many) in terms(one).into_iter().zip(terms(many)) {
        assert_close(many, 1050.0 * one, 1e-5);
    }
    many
}

#[test]
fn many_collisions_cost_as_many_times_one() {
    let ledger = scales_with_the_count(VelocityVerlet::new());
    assert!(ledger.imbalance().abs() < 0.01 * ledger.dissipation.total(), "{ledger:?}");
    scales_with_the_count(PositionVerlet);
}

#[test]
fn threads_pauses_and_checkpoints_change_no_bit_of_the_ledger() {
    let start = |threads| collisions(VelocityVerlet::new(), threads, 1050);
    let (mut whole, mut divided) = (start(1), start(3));
    let edit = |world: &mut World| {
        let ids: Vec<_> = world.particles().map(|grain| grain.id()).step_by(300).collect();
        let material = world.particle(ids[0]).unwrap().material();
        ids[1..].iter().for_each(|&id| world.remove(id).unwrap());
        world.particle_mut(ids[0]).unwrap().set_spin([9.0; 3]).unwrap();
        world
            .insert(
                Sphere::new(RADIUS, material).position([world.steps() as f64; 3]).spin([9.0; 3]),
            )
            .unwrap();
    };
    let resumed = |world: World| {
        let (mut bytes, mut fresh) = (Vec::new(), start(2));
        world.write_checkpoint(&mut bytes).unwrap();
        fresh.restore(Checkpoint::read(&bytes[..]).unwrap()).unwrap();
        fresh
    };
    for _ in 0..2 {
        whole.run_steps(12).unwrap();
        edit(&mut whole);
        [1, 1, 4].into_iter().for_each(|steps| divided.run_steps(steps).unwrap());
        divided = resumed(divided);
        divided.run_steps(6).unwrap();
        edit(&mut divided);
        divided = resumed(divided);
    }
    whole.step().unwrap();
    divided.step().unwrap();
    let ledger = whole.ledger().unwrap();
    assert!(ledger.removed > 0.0 && ledger.inserted > 0.0 && ledger.edited != 0.0);
    assert_eq!(Some(ledger), divided.ledger());
}

#[test]
fn the_map_is_in_order_and_its_forces_are_the_laws() {
    let (mut world, rubber) = with_rubber(World::<f64>::builder().threads(2).build());
    world.add_wall(floor()).unwrap();
    let grain = |(k, place): (usize, Vector3<f64>)| {
        Sphere::new(RADIUS, rubber)
            .position((place * 1.99 + Vector3::z() * 0.99) * RADIUS)
            .spin(place.map(|x| (x * k as f64).sin()))
    };
    let ids = world.insert_all(places([15, 14, 11]).enumerate().map(grain)).unwrap();
    world.run_steps(3).unwrap();
    let in_lattice = 14 * 14 * 11 + 15 * 13 * 11 + 15 * 14 * 10 + 15 * 14;
    // A removal leaves the history outside the blocks until the next step.
    for count in [in_lattice, in_lattice - 4] {
        let map = world.contacts();
        assert!(map.len() == count && map.iter().count() == count);
        assert!(map.iter().is_sorted_by_key(|contact| (contact.first(), contact.second())));
        for contact in map.iter() {
            assert!(contact.response().tangential.norm() > 0.0);
            assert_eq!(contact.force(), contact.response().force(contact.kinematics()));
            assert_eq!(
                map.get(contact.first(), contact.second()).unwrap().force(),
                contact.force()
            );
        }
        assert!(map.get(ids[1], ids[3]).is_none());
        drop(map);
        let _ = world.remove(ids[0]);
    }
}
