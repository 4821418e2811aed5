use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::geometry::{Axis, Region};
use grainfall::integrator::{Integrator, Leapfrog, SymplecticEuler, Trapezoid, VelocityVerlet};
use grainfall::law::normal::Hertz;
use grainfall::law::rolling::ConstantTorque;
use grainfall::measure::FlowMeter;
use grainfall::packing::Sizes;
use grainfall::wall::Motion;
use grainfall::{Dimensions, Float, Locks, Sphere, Wall, World};

use crate::measure::scenes::*;

fn collide(integrator: impl Integrator<f64> + Clone, dimensions: Dimensions) {
    let builder = World::builder().integrator(integrator).dimensions(dimensions);
    let (mut world, rubber) =
        with_rubber(builder.periodic(Axis::X, 0.0, 1.0).time_step(2e-6).build());
    let grain = |side: f64| {
        Sphere::new(RADIUS, rubber)
            .position([side * 1.0101 * RADIUS, 0.0, 0.0])
            .velocity([-side, 0.0, 0.0])
    };
    world.insert_all([-1.0, 1.0].map(grain)).unwrap();
    let initial = world.kinetic_energy();
    world.start_ledger();
    assert_eq!(world.ledger().unwrap().initial, initial);
    world.run_for(4e-3).unwrap();
    let ledger = world.ledger().unwrap();
    assert_close(ledger.dissipation.normal, (1.0 - RESTITUTION.powi(2)) * initial, 0.005);
    assert!(ledger.imbalance().abs() < 1e-3 * initial, "{ledger:?}");
}

#[test]
fn a_collision_loses_what_its_restitution_says() {
    collide(VelocityVerlet::new(), Dimensions::Three);
    collide(VelocityVerlet::new(), Dimensions::Discs { thickness: RADIUS });
    collide(Leapfrog::new(), Dimensions::Three);
    collide(SymplecticEuler::new(), Dimensions::Three);
    collide(Trapezoid::new(), Dimensions::Three);
}

#[test]
fn an_elastic_bounce_loses_nothing_at_any_moment() {
    let (mut world, rubber) =
        with_rubber(World::<f64>::builder().normal(Hertz::elastic()).time_step(1e-5).build());
    world.add_wall(floor()).unwrap();
    world
        .insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, RADIUS]).velocity([0.0, 0.0, -1.0]))
        .unwrap();
    world.run_steps(20).unwrap();
    world.start_ledger();
    let mut fullest = 0.0f64;
    for _ in 0..200 {
        world.step().unwrap();
        let ledger = world.ledger().unwrap();
        assert!(ledger.dissipation.total().abs() < 1e-3 * ledger.initial, "{ledger:?}");
        fullest = fullest.max(ledger.elastic);
    }
    assert_close(fullest, 0.5 * MASS, 1e-3);
}

#[test]
fn a_belt_pays_for_sliding_and_for_motion() {
    let (mut world, rubber) =
        with_rubber(World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]).build());
    let belt = world.add_wall(floor()).unwrap();
    world.insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, RADIUS])).unwrap();
    world.run_for(0.1).unwrap();
    world.start_ledger();
    world.wall_mut(belt).unwrap().set_velocity([2.0, 0.0, 0.0]).unwrap();
    world.run_for(0.3).unwrap();
    // The grain ends at 2/7 of the belt's speed U: the belt gives 2/7 m U², and half is lost.
    let ledger = world.ledger().unwrap();
    assert_close(ledger.work.walls, 2.0 / 7.0 * MASS * 4.0, 0.01);
    assert_close(ledger.dissipation.tangential, MASS * 4.0 / 7.0, 0.01);
}

#[test]
fn rolling_resistance_takes_a_rolling_grains_energy() {
    let builder =
        World::<f64>::builder().rolling(ConstantTorque::new()).gravity([0.0, 0.0, -GRAVITY]);
    let (mut world, rubber) = with_rubber(builder.build());
    world.add_wall(floor()).unwrap();
    world
        .insert(
            Sphere::new(RADIUS, rubber)
                .position([0.0, 0.0, RADIUS])
                .velocity([0.3, 0.0, 0.0])
                .spin([0.0, 30.0, 0.0]),
        )
        .unwrap();
    world.start_ledger();
    world.run_for(0.6).unwrap();
    assert_close(world.ledger().unwrap().dissipation.rolling, 0.7 * MASS * 0.09, 0.01);
}

#[test]
fn outside_work_and_edits_are_booked() {
    let builder = World::<f64>::builder().periodic(Axis::X, 0.0, 0.1).gravity([1.0, 0.0, -2.0]);
    let (mut world, rubber) = with_rubber(builder.time_step(1e-4).build());
    let pushed = world.insert(Sphere::new(RADIUS, rubber)).unwrap();
    let lifted = Sphere::new(RADIUS, rubber).position([0.0, -1.0, 0.0]).velocity([0.0, 0.0, 3.0]);
    world.insert(lifted.locks(Locks::ALL)).unwrap();
    world.particle_mut(pushed).unwrap().set_applied_force([0.0, 4.0 * MASS, 0.0]).unwrap();
    world.start_ledger();
    world.run_for(1.0).unwrap();
    let work = world.ledger().unwrap().work;
    assert_close(work.fields, 0.5 * MASS, 1e-9);
    assert_close(work.applied, 8.0 * MASS, 1e-9);
    assert_close(work.locks, 6.0 * MASS, 1e-9);
    world.remove(pushed).unwrap();
    let added = world.insert(Sphere::new(RADIUS, rubber).position([0.0, 0.0, 5.0])).unwrap();
    world.step().unwrap();
    let energy = world.kinetic_energy();
    world.particle_mut(added).unwrap().set_spin([100.0, 0.0, 0.0]).unwrap();
    let gained = world.kinetic_energy() - energy;
    world.step().unwrap();
    let ledger = world.ledger().unwrap();
    assert_close(ledger.removed, 8.5 * MASS, 1e-9);
    assert_close(ledger.inserted, 10.0 * MASS, 1e-9);
    assert_close(ledger.edited, gained, 1e-9);
    assert!(ledger.imbalance().abs() < 1e-9 * MASS);
}

fn pour<F: Float>() {
    let side = 8.0 * RADIUS;
    let builder =
        World::<F>::builder().rolling(ConstantTorque::new()).gravity([0.5, 0.0, -GRAVITY]);
    let (mut world, rubber) =
        with_rubber(builder.periodic(Axis::X, 0.0, side).periodic(Axis::Y, 0.0, side).build());
    let base = world.add_wall(floor()).unwrap();
    world.wall_mut(base).unwrap().set_velocity([0.0, 0.2, 0.05]).unwrap();
    world.start_ledger();
    for batch in 0..3 {
        let ids = world.insert_all(cloud([4, 4, 2], 0.25, rubber, batch)).unwrap();
        world.run_for(0.25).unwrap();
        world.remove(ids[0]).unwrap();
    }
    let ledger = world.ledger().unwrap();
    let lost = ledger.dissipation;
    assert!(
        [lost.normal, lost.tangential, lost.rolling, ledger.removed, ledger.work.walls]
            .iter()
            .all(|&term| term > 0.0)
    );
    println!("imbalance over dissipation: {:e}", ledger.imbalance() / lost.total());
    assert!(ledger.imbalance().abs() < 0.01 * lost.total(), "{ledger:?}");
}

#[test]
fn a_stream_over_a_shaken_rough_floor_closes() {
    let builder = World::<f64>::builder().gravity([0.0, 0.0, -GRAVITY]);
    let (mut world, rubber) = with_rubber(builder.build());
    let bumps =
        places([6, 6, 1]).map(|place| Sphere::new(RADIUS, rubber).position(place * 1.5 * RADIUS));
    world
        .add_wall(Wall::rough(bumps).motion(Motion::vibration([0.0, 0.002, 0.004], 20.0, 0.0)))
        .unwrap();
    let source = Region::cuboid([0.0, 0.0, 0.05], [0.07, 0.07, 0.1]).unwrap();
    world
        .add_inlet(Inlet::new(
            source,
            Sizes::uniform(0.015, 0.02).unwrap(),
            rubber,
            Rate::Count(100.0),
        ))
        .unwrap();
    let outlet = world.add_outlet(Outlet::beyond([0.0, 0.0, -0.03], [0.0, 0.0, -1.0])).unwrap();
    let meter =
        world.add_flow_meter(FlowMeter::plane([0.0, 0.0, -0.03], [0.0, 0.0, -1.0])).unwrap();
    world.start_ledger();
    world.run_steps(12_001).unwrap();
    let (ledger, left) = (world.ledger().unwrap(), world.outlet(outlet).unwrap());
    assert!(left.count() > 5 && ledger.work.walls > 0.5 * ledger.dissipation.total(), "{ledger:?}");
    assert_close(world.flow_meter(meter).unwrap().net_mass, left.mass(), 1e-12);
    assert!(ledger.imbalance().abs() < 0.01 * ledger.dissipation.total(), "{ledger:?}");
}

#[test]
fn a_pour_closes_within_one_percent() {
    pour::<f64>();
    pour::<f32>();
}
