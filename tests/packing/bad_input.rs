use grainfall::flow::{Inlet, Outlet, Rate};
use grainfall::geometry::Region;
use grainfall::packing::{Amount, Lattice, Packing, SieveCurve, Sizes};
use grainfall::{Dimensions, World};

use crate::packing::common::*;

#[test]
fn bad_sizes_and_curves_are_named() {
    assert_refused(Sizes::fixed(0.0), "diameter");
    assert_refused(Sizes::uniform(2.0, 1.0), "largest diameter");
    assert_refused(Sizes::gaussian(1.0, 0.01, 2.0, 3.0), "six deviations");
    assert_refused(fixed(1.0).sample(usize::MAX, 0), "limit");
    assert_refused(SieveCurve::new([(1.0, 0.5)]), "two sieves");
    assert_refused(SieveCurve::new([(1.0, 0.5), (2.0, 0.4)]), "less passes");
    assert_refused(SieveCurve::from_coefficients(1.0, 2.0, 3.0), "Cc");
    assert_refused(SieveCurve::of_sample([]), "no grains");
}

#[test]
fn bad_packings_are_named_and_add_nothing() {
    let (mut world, sand) = build(periodic::<f32>(1));
    let random = |size, amount| Packing::random(cube(), fixed(size), sand, amount);
    let (few, ball) = (Amount::Count(3), |center, radius| Region::sphere(center, radius).unwrap());
    for (packing, words) in [
        (random(0.1, Amount::Mass(f64::NAN)), "mass"),
        (random(0.1, Amount::SolidFraction(1.5)), "solid fraction"),
        (random(1e-4, Amount::SolidFraction(0.3)), "limit"),
        (random(1e-4, Amount::Count(usize::MAX)), "limit"),
        (random(1.1, few), "period"),
        (random(0.1, few).clearance(-1.0), "clearance"),
        (random(0.1, few).velocity([f64::NAN; 3]), "velocity"),
        (Packing::random(ball([0.0; 3], 2.0), fixed(0.1), sand, few), "period"),
        (Packing::random(ball([0.0, 1e9, 0.0], 0.4), fixed(0.1), sand, few), "precision"),
        (Packing::layered(cube(), fixed(0.1), sand, few), "gravity"),
        (Packing::lattice(cube(), fixed(0.1), sand, Lattice::Square), "dimensions"),
        (Packing::lattice(cube(), fixed(1e-4), sand, Lattice::Cubic), "limit"),
    ] {
        assert_refused(world.fill(&packing), words);
        assert_eq!(world.particle_count(), 0);
    }
    let (mut flat, sand) = build(World::<f64>::builder().dimensions(Dimensions::PlanarSpheres));
    assert_refused(
        flat.fill(&Packing::random(ball([2.0; 3], 1.0), fixed(0.1), sand, few)),
        "z = 0",
    );
}

#[test]
fn absurd_amounts_and_sizes_end_quickly() {
    let (mut world, sand) = build(World::<f64>::builder().gravity([0.0, 0.0, -9.81]));
    for method in [Packing::random, Packing::dense, Packing::layered] {
        assert_eq!(reached(world.fill(&method(cube(), fixed(2.0), sand, Amount::Mass(1.0)))), 0.0);
        assert!(world.fill(&method(cube(), fixed(0.1), sand, Amount::Count(0))).is_ok());
    }
    for method in [Packing::random, Packing::dense] {
        let count =
            reached(world.fill(&method(cube(), fixed(0.3), sand, Amount::Count(usize::MAX))));
        assert!((8.0..53.0).contains(&count), "{count}");
    }
    assert_eq!(world.particle_count(), 0);
}

#[test]
fn bad_inlets_and_outlets_are_named_and_not_added() {
    let (mut world, sand) = open();
    let inlet = |size, rate| Inlet::new(cube(), fixed(size), sand, Rate::Count(rate));
    assert_refused(world.add_inlet(inlet(0.1, -1.0)), "rate");
    assert_refused(world.add_inlet(inlet(1.5, 1.0)), "does not fit");
    assert_refused(world.add_inlet(inlet(0.1, 1.0).interval(0)), "interval");
    assert_refused(world.add_inlet(inlet(0.1, 1.0).limit(Amount::Mass(-1.0))), "mass");
    assert_refused(world.add_outlet(Outlet::beyond([0.0; 3], [0.0; 3])), "normal");
    assert_eq!(world.inlets().count() + world.outlets().count(), 0);
}
