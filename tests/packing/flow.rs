use std::ops::ControlFlow;

use approx::assert_relative_eq;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::geometry::Region;
use grainfall::packing::{Amount, Packing, Sizes};
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Float, Sphere, Vector3, Wall, World};

use crate::packing::common::*;

fn mixed() -> Sizes {
    Sizes::uniform(0.06, 0.12).unwrap()
}

/// Grains rain on a slope and slide off into an outlet.
fn chute<F: Float>() -> World<F> {
    let (mut world, sand) = build(periodic::<F>(1).gravity([0.0, 0.0, -9.81]));
    world.add_wall(Wall::new(Plane::new([0.0; 3], [0.0, 1.0, 1.0]).unwrap())).unwrap();
    let inlet = Inlet::new(cube(), mixed(), sand, Rate::Mass(300.0)).velocity([0.0, 0.0, -2.0]);
    world.add_inlet(inlet).unwrap();
    world.add_outlet(Outlet::beyond([0.0, 0.0, -0.8], -Vector3::z())).unwrap();
    world
}

#[test]
fn the_rate_is_kept_and_every_grain_is_accounted_for() {
    let mut world = chute::<f64>();
    let heaviest = DENSITY * std::f64::consts::PI / 6.0 * 0.12f64.powi(3);
    for _ in 0..12 {
        world.run_steps(500 - world.steps() % 100).unwrap();
        let owed = 300.0 * world.time();
        world.step().unwrap();
        let (inlet, outlet) = (world.inlets().next().unwrap(), world.outlets().next().unwrap());
        assert!((owed..=owed + heaviest).contains(&inlet.mass()) && inlet.backlog() == 0.0);
        assert_eq!(inlet.count() - outlet.count(), world.particle_count() as u64);
        assert_relative_eq!(inlet.mass() - outlet.mass(), DENSITY * volume(&world), epsilon = 1e-9);
    }
    assert!(world.outlets().next().unwrap().count() > 50);
}

fn divide_the_run<F: Float>() {
    let (mut whole, mut parts, mut watched) = (chute::<F>(), chute::<F>(), chute::<F>());
    whole.run_for(1.0).unwrap();
    for count in [1, 0, 99, 100, 7, 1234] {
        parts.run_steps(count).unwrap();
        parts = parts.clone();
    }
    parts.run_steps(whole.steps() - parts.steps()).unwrap();
    watched.run_observed(1.0, 1, |_| ControlFlow::<()>::Continue(())).unwrap();
    assert!(whole.outlets().next().unwrap().count() > 0);
    assert_eq!(balls(&parts), balls(&whole));
    assert_eq!(balls(&watched), balls(&whole));
}

#[test]
fn dividing_watching_or_cloning_a_run_does_not_change_it() {
    divide_the_run::<f64>();
    divide_the_run::<f32>();
}

#[test]
fn a_crowded_inlet_overlaps_nothing_and_catches_up_later() {
    let (mut world, sand) = build(periodic::<f64>(3));
    world.add_wall(Wall::new(Plane::new([0.0, 0.0, 0.2], Vector3::z()).unwrap())).unwrap();
    world.fill(&Packing::random(cube(), fixed(0.2), sand, Amount::Count(20))).unwrap();
    let inlet = Inlet::new(cube(), fixed(0.12), sand, Rate::Count(1e5)).limit(Amount::Count(600));
    let inlet = world.add_inlet(inlet).unwrap();
    world.run_steps(500).unwrap();
    let crowded = world.inlet(inlet).unwrap();
    assert!(crowded.count() > 100 && crowded.backlog() > 100.0 && !crowded.is_finished());
    assert!(smallest_gap(&world) >= 0.0);
    assert_eq!(world.kinetic_energy(), 0.0, "an overlap would have set grains moving");
    let outlet = world.add_outlet(Outlet::inside(cube())).unwrap();
    world.run_steps(1000).unwrap();
    assert!(world.inlet(inlet).unwrap().is_finished());
    assert_eq!(world.outlet(outlet).unwrap().count(), 620);
}

#[test]
fn a_fast_stream_of_discs_is_not_throttled_by_the_interval() {
    let (mut world, sand) =
        build(World::<f64>::builder().dimensions(Dimensions::Discs { thickness: 0.1 }));
    let slot = Region::cuboid([0.0; 3], [0.2, 1.0, 1.0]).unwrap();
    let inlet = Inlet::new(slot, fixed(0.05), sand, Rate::Count(1000.0)).velocity([20.0, 0.0, 0.0]);
    let inlet = world.add_inlet(inlet.interval(1_000_000)).unwrap();
    world.run_for(0.3).unwrap();
    // A tenth of the slot is ten discs.
    assert!((289..=301).contains(&world.inlet(inlet).unwrap().count()));
    world.remove_inlet(inlet).unwrap();
    let count = world.particle_count();
    world.run_for(0.05).unwrap();
    assert!(world.particle_count() == count && world.inlet(inlet).is_err());
}

#[test]
fn a_rough_wall_is_avoided_by_inlets_and_left_alone_by_outlets() {
    let (mut world, sand) = open();
    world.add_wall(Wall::rough([Sphere::new(0.4, sand).position([0.5; 3])])).unwrap();
    let inlet = Inlet::new(cube(), fixed(0.1), sand, Rate::Count(1e6)).limit(Amount::Count(100));
    world.add_inlet(inlet).unwrap();
    world.run_steps(200).unwrap();
    assert!(world.particle_count() == 101 && smallest_gap(&world) >= 0.0);
    world.add_outlet(Outlet::inside(cube()).interval(1)).unwrap();
    world.step().unwrap();
    assert_eq!(world.particle_count(), 1);
}

#[test]
fn outlets_go_by_the_centre_and_reach_across_seams() {
    let (mut world, sand) = build(periodic::<f64>(1));
    let at = |x: f64, z: f64| Sphere::new(0.02, sand).position([x, 0.5, z]);
    let ids =
        world.insert_all([at(0.05, 0.5), at(0.11, 0.5), at(0.5, 1.01), at(0.7, 0.99)]).unwrap();
    let hole =
        world.add_outlet(Outlet::inside(Region::sphere([1.0, 0.5, 0.5], 0.1).unwrap())).unwrap();
    let fence = world.add_outlet(Outlet::outside(cube())).unwrap();
    world.step().unwrap();
    assert_eq!(world.particles().map(|each| each.id()).collect::<Vec<_>>(), [ids[1], ids[3]]);
    assert_eq!([hole, fence].map(|id| world.outlet(id).unwrap().count()), [1, 1]);
}
