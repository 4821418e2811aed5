use std::f64::consts::PI;

use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::{Axis, Ball, Region};
use grainfall::measure::FlowMeter;
use grainfall::{Dimensions, UnitQuaternion, Vector3, World};

use crate::measure::scenes::*;

/// Two spheres one radius apart along x.
fn dumbbell() -> ClumpTemplate {
    ClumpTemplate::new(&[0.0, RADIUS].map(|x| Ball::new([x, 0.0, 0.0], RADIUS))).unwrap()
}

#[test]
fn a_periodic_chain_of_dumbbells() {
    let (overlap, area) = (1e-4, 4.0 / 3.0 * PI + 0.75f64.sqrt());
    let spacing = 3.0 * RADIUS - overlap;
    for (dimensions, volume) in [
        (Dimensions::Three, 2.25 * PI * RADIUS.powi(3)),
        (Dimensions::PlanarSpheres, area * RADIUS.powi(2)),
        (Dimensions::Discs { thickness: 0.1 }, 0.1 * area * RADIUS.powi(2)),
    ] {
        let builder =
            World::<f64>::builder().dimensions(dimensions).periodic(Axis::X, 0.0, 3.0 * spacing);
        let (mut world, rubber) = with_rubber(builder.build());
        let clump = |k: f64| {
            Clump::new(&dumbbell(), rubber)
                .position([(k + 0.1) * spacing, 0.0, 0.0])
                .velocity([1.0, 0.0, 0.0])
        };
        world.insert_clumps([0.0, 1.0, 2.0].map(clump)).unwrap();
        let meter = world.add_flow_meter(FlowMeter::plane([0.0; 3], [1.0, 0.0, 0.0])).unwrap();
        world.refresh().unwrap();
        let slab = |from: f64, to: f64| {
            world
                .bulk(
                    &Region::cuboid([from * spacing, -1.0, -1.0], [to * spacing, 1.0, 1.0])
                        .unwrap(),
                )
                .unwrap()
        };
        let bulk = slab(0.0, 3.0);
        assert_close(bulk.solid_fraction() * bulk.volume(), 3.0 * volume, 0.003);
        assert_close(bulk.stress()[(0, 0)] * bulk.volume(), 3.0 * spacing * hertz(overlap), 1e-9);
        assert_close(slab(0.1, 0.6).grain_count(), 0.5, 0.01);
        assert_eq!(world.coordination_number(), 2.0);
        assert!(world.unbalanced_force_ratio() < 1e-9);
        world.run_for(3.0 * spacing).unwrap();
        assert_eq!(world.flow_meter(meter).unwrap().forward, 3);
    }
}

#[test]
fn the_ledger_closes_on_tumbling_clumps() {
    let builder = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]);
    let (mut world, rubber) =
        with_rubber(builder.periodic(Axis::X, 0.0, 0.07).periodic(Axis::Y, 0.0, 0.07).build());
    world.add_wall(floor()).unwrap();
    let clump = |place: Vector3<f64>| {
        let turn = UnitQuaternion::from_scaled_axis(place + Vector3::new(0.1, 0.5, 0.2));
        Clump::new(&dumbbell(), rubber)
            .position(place.add_scalar(1.0) * 0.035)
            .orientation(turn)
            .spin(place * 5.0)
    };
    let ids = world.insert_clumps(places([2, 2, 4]).map(clump)).unwrap();
    world.clump_mut(ids[0]).unwrap().set_applied_force([0.2, 0.0, 0.0]).unwrap();
    world.clump_mut(ids[1]).unwrap().set_applied_torque([0.0, 0.0, 0.003]).unwrap();
    world.start_ledger();
    world.run_for(0.2).unwrap();
    world.remove_clump(ids[2]).unwrap();
    world.run_for(0.2).unwrap();
    let ledger = world.ledger().unwrap();
    assert!(
        ledger.work.applied > 0.05 * ledger.dissipation.total() && ledger.removed > 0.0,
        "{ledger:?}"
    );
    assert!(ledger.imbalance().abs() < 0.01 * ledger.dissipation.total(), "{ledger:?}");
}
