use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::clump::ClumpTemplate;
use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::geometry::{Ball, Region};
use grainfall::packing::{Amount, Lattice, Packing, Sizes};
use grainfall::wall::shape::{Cuboid, Side};
use grainfall::{Dimensions, Float, Vector3, Wall, World};

use crate::packing::common::*;

/// A pair and a lopsided corner, both in the plane and off their principal axes.
fn templates() -> [ClumpTemplate; 2] {
    let ball = |x, y, radius| Ball::new([x, y, 0.0], radius);
    let pair = [ball(0.0, 0.0, 1.0), ball(0.6, 0.8, 1.0)];
    let corner = [ball(5.0, 0.0, 2.0), ball(7.5, 0.0, 1.5), ball(5.0, 2.0, 1.0)];
    [ClumpTemplate::new(&pair).unwrap(), ClumpTemplate::new(&corner).unwrap()]
}

#[track_caller]
fn assert_apart<F: Float>(world: &World<F>) {
    let owners: Vec<_> = world.particles().map(|each| each.clump().unwrap()).collect();
    let pairs = (0..owners.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    for ((a, b), gap) in pairs.zip(gaps(world)) {
        assert!(owners[a] == owners[b] || gap >= 0.0, "{gap}");
    }
}

fn fill_a_periodic_box<F: Float>() {
    let discs = Dimensions::Discs { thickness: 1.0 };
    for (dimensions, axes, loose, dense) in
        [(Dimensions::Three, 3, 0.25, 0.6), (discs, 2, 0.4, 0.75)]
    {
        let sizes = Sizes::uniform(0.1, 0.15).unwrap();
        for (is_dense, fraction) in [(false, loose), (true, dense)] {
            let (mut world, sand) = build(periodic::<F>(axes).dimensions(dimensions));
            let method = if is_dense { Packing::dense } else { Packing::random };
            let packing = method(cube(), sizes.clone(), sand, Amount::SolidFraction(fraction));
            let filled = world.fill(&packing.clumps(&templates())).unwrap();
            let solid: f64 = world.clumps().map(|clump| clump.volume().as_f64()).sum();
            assert_relative_eq!(solid, fraction, epsilon = if axes == 3 { 0.001 } else { 0.009 });
            assert_relative_eq!(filled.mass(), DENSITY * solid, max_relative = 1e-5);
            assert_eq!(filled.clumps().len(), world.clumps().count());
            assert_eq!(filled.particles().len(), world.particle_count());
            assert_apart(&world);
        }
    }
}

#[test]
fn clumps_fill_a_periodic_box_loosely_and_densely() {
    fill_a_periodic_box::<f64>();
    fill_a_periodic_box::<f32>();
}

#[test]
fn clumps_point_every_way_and_stay_in_their_region() {
    let region = Region::sphere([0.0; 3], 1.0).unwrap();
    let loose = Packing::random(region.clone(), fixed(0.1), open().1, Amount::Count(1000));
    for packing in [loose, Packing::lattice(region.clone(), fixed(0.12), open().1, Lattice::Cubic)]
    {
        let mut world = open().0;
        let count = world.fill(&packing.clumps(&templates()[..1])).unwrap().clumps().len() as f64;
        assert_inside(&world, &region);
        assert_apart(&world);
        let axes = world.clumps().map(|clump| clump.orientation() * Vector3::new(0.6, 0.8, 0.0));
        let squares = axes.map(|axis| axis.component_mul(&axis)).sum::<Vector3<f64>>() / count;
        // A squared direction cosine has mean 1/3 and variance 4/45.
        assert_relative_eq!(
            squares,
            Vector3::repeat(1.0 / 3.0),
            epsilon = 4.0 * (4.0 / 45.0 / count).sqrt()
        );
    }
}

#[test]
fn planar_clumps_count_the_area_of_their_outline_and_must_be_flat() {
    let (mut world, sand) = build(World::<f64>::builder().dimensions(Dimensions::PlanarSpheres));
    let packing = Packing::random(cube(), fixed(0.1), sand, Amount::Count(10));
    let filled = world.fill(&packing.clone().clumps(&templates()[..1])).unwrap();
    let radius = world.particles().next().unwrap().radius();
    assert_relative_eq!(2.25 * PI * radius.powi(3), PI / 6.0 * 1e-3, max_relative = 1e-3);
    let outline = (4.0 * PI / 3.0 + 0.75f64.sqrt()) * radius * radius;
    assert_relative_eq!(filled.solid_fraction(), 10.0 * outline, max_relative = 1e-3);
    let upright =
        ClumpTemplate::new(&[Ball::new([0.0; 3], 1.0), Ball::new([1.0; 3], 1.0)]).unwrap();
    assert_refused(world.fill(&packing.clone().clumps(&[upright])), "two-dimensional");
    assert_refused(world.fill(&packing.clumps(&[])), "empty");
}

#[test]
fn clumps_are_deposited_in_layers() {
    let (mut world, sand) = build(World::<f64>::builder().gravity([0.0, 9.81, 0.0]));
    let (min, max) = ([0.0; 3], [0.4, 2.0, 0.4]);
    world.add_wall(Wall::new(Cuboid::new(min, max, Side::Inside).unwrap())).unwrap();
    let packing =
        Packing::layered(Region::cuboid(min, max).unwrap(), fixed(0.1), sand, Amount::Count(60));
    assert_eq!(world.fill(&packing.clumps(&templates())).unwrap().clumps().len(), 60);
    // At a solid fraction of one half the bed would be 0.39 deep.
    assert!(world.clumps().all(|clump| clump.position().y > 1.5));
}

#[test]
fn clumps_flow_in_and_out_whole() {
    let (mut world, sand) = open();
    let inlet = Inlet::new(cube(), fixed(0.1), sand, Rate::Count(500.0)).clumps(&templates());
    let inlet =
        world.add_inlet(inlet.velocity([10.0, 0.0, 0.0]).limit(Amount::Count(100))).unwrap();
    let outlet = world.add_outlet(Outlet::beyond([2.0, 0.0, 0.0], Vector3::x())).unwrap();
    world.run_for(0.15).unwrap();
    assert!(world.clumps().count() > 30);
    assert_apart(&world);
    world.run_for(0.35).unwrap();
    let (inlet, outlet) = (world.inlet(inlet).unwrap(), world.outlet(outlet).unwrap());
    assert_eq!((inlet.count(), outlet.count(), world.particle_count()), (100, 100, 0));
    assert_relative_eq!(outlet.mass(), 100.0 * DENSITY * PI / 6.0 * 1e-3, max_relative = 1e-9);
}
