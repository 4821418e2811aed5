use grainfall::bond::PointBond;
use grainfall::geometry::Region;
use grainfall::{Dimensions, Sphere, World};

use crate::measure::scenes::*;

const STIFFNESS: f64 = 1e4;

#[test]
fn a_stretched_bond_is_a_neighbor_in_tension() {
    let spacing = 2.2 * RADIUS;
    let mut world = lattice(Dimensions::Three, spacing, |_| [0.0; 3]);
    world.add_bonds_within(0.3 * RADIUS, &PointBond::new(STIFFNESS, STIFFNESS)).unwrap();
    world.refresh().unwrap();
    assert_eq!(world.coordination_number(), 6.0);

    let (mut world, rubber) = with_rubber(World::<f64>::builder().build());
    let ids = world
        .insert_all([0.0, spacing].map(|x| Sphere::new(RADIUS, rubber).position([x, 0.0, 0.0])))
        .unwrap();
    world.add_bond(ids[0], ids[1], &PointBond::new(STIFFNESS, STIFFNESS)).unwrap();
    world.particle_mut(ids[1]).unwrap().set_position([spacing + 1e-4, 0.0, 0.0]).unwrap();
    world.refresh().unwrap();
    let bulk = world.bulk(&Region::sphere([0.0; 3], 1.0).unwrap()).unwrap();
    assert_close(bulk.stress()[(0, 0)] * bulk.volume(), -STIFFNESS * 1e-4 * (spacing + 1e-4), 1e-9);
    assert_close(world.elastic_energy(), 0.5 * STIFFNESS * 1e-8, 1e-9);
}

#[test]
fn a_break_loses_what_the_bond_stored() {
    let (mut world, rubber) = with_rubber(World::<f64>::builder().time_step(1e-6).build());
    let grain = |side: f64| {
        Sphere::new(RADIUS, rubber).position([side * RADIUS, 0.0, 0.0]).velocity([
            0.3 * side,
            0.0,
            0.0,
        ])
    };
    let ids = world.insert_all([-1.0, 1.0].map(grain)).unwrap();
    world
        .add_bond(ids[0], ids[1], &PointBond::new(STIFFNESS, STIFFNESS).strengths(3.0, 3.0))
        .unwrap();
    world.start_ledger();
    world.run_for(2e-3).unwrap();
    let ledger = world.ledger().unwrap();
    assert_close(ledger.dissipation.bonds, 0.5 * 9.0 / STIFFNESS, 0.005);
    assert!(ledger.imbalance().abs() < 1e-4 * ledger.initial, "{ledger:?}");
}
