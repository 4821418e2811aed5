use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::force::{Damping, Grain, Pair, Reach};
use grainfall::geometry::Ball;
use grainfall::{Sphere, Vector3, World};

use crate::measure::scenes::*;

#[test]
fn damping_takes_the_energy_of_spheres_and_clumps() {
    let (mut world, rubber) = with_rubber(World::<f64>::builder().time_step(2e-5).build());
    let dumbbell =
        ClumpTemplate::new(&[0.0, RADIUS].map(|x| Ball::new([x, 0.0, 0.0], RADIUS))).unwrap();
    world.insert(Sphere::new(RADIUS, rubber).position([1.0; 3]).velocity([1.0, 0.0, 0.0])).unwrap();
    world
        .insert_clump(
            Clump::new(&dumbbell, rubber).velocity([0.0, 1.0, 0.0]).spin([50.0, 80.0, 0.0]),
        )
        .unwrap();
    world.set_damping(Damping::new().viscous(10.0, 10.0)).unwrap();
    world.start_ledger();
    world.run_for(0.05).unwrap();
    let ledger = world.ledger().unwrap();
    assert_close(ledger.dissipation.damping, ledger.initial * (1.0 - (-1f64).exp()), 1e-3);
}

#[test]
fn a_field_and_a_pair_force_do_their_work() {
    let (mut world, rubber) = with_rubber(World::<f64>::builder().time_step(1e-4).build());
    let ids = world
        .insert_all([-0.05, 0.05].map(|x| Sphere::new(RADIUS, rubber).position([x, 0.0, 0.0])))
        .unwrap();
    world.add_force(|grain: &Grain| Vector3::y() * (3.0 * grain.mass())).unwrap();
    world
        .add_pair_force(|pair: &Pair<'_>| 1e-3 / pair.distance().powi(2), Reach::AllPairs)
        .unwrap();
    world.start_ledger();
    world.run_for(0.2).unwrap();
    let (work, distance) =
        (world.ledger().unwrap().work, 2.0 * world.particle(ids[1]).unwrap().position().x);
    assert_close(work.fields, MASS * 0.36, 1e-9);
    assert_close(work.pair_forces, 1e-3 * (10.0 - 1.0 / distance), 1e-5);
}
