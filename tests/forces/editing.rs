use approx::assert_relative_eq;
use grainfall::force::{
    Buoyancy, Damping, Drag, Electric, Electrostatic, Grain, InversePower, Magnetic, Magnus, Pair,
    Reach,
};
use grainfall::geometry::Axis;
use grainfall::{Dimensions, Error, Sphere, World};

use crate::forces::common::*;

fn pair_of_spheres() -> World {
    let (mut world, id) = one_sphere(stepping(0.01), |sphere| sphere.charge(MASS));
    let material = world.particle(id).unwrap().material();
    world.insert(Sphere::new(R, material).position(V::x() * -10.0)).unwrap();
    world
}

fn speed_after_a_second(world: &mut World) -> f64 {
    world.run_for(1.0).unwrap();
    world.particles().next().unwrap().velocity().x
}

#[test]
fn a_force_acts_from_the_moment_it_is_added_changed_or_removed() {
    let mut world = pair_of_spheres();
    assert_eq!(speed_after_a_second(&mut world), 0.0);
    let id = world.add_force(Electric::new(V::x())).unwrap();
    assert_relative_eq!(speed_after_a_second(&mut world), 1.0, epsilon = 1e-12);
    world.set_force(id, Electric::new(V::x() * 2.0)).unwrap();
    assert_relative_eq!(speed_after_a_second(&mut world), 3.0, epsilon = 1e-12);
    world.remove_force(id).unwrap();
    assert_relative_eq!(speed_after_a_second(&mut world), 3.0, epsilon = 1e-12);
    world.add_force(Buoyancy::new(1.0)).unwrap();
    assert!(matches!(world.remove_force(id), Err(Error::StaleHandle { .. })));
    assert!(world.set_force(id, Buoyancy::new(1.0)).is_err());
}

#[test]
fn so_does_a_pair_force() {
    let mut world = pair_of_spheres();
    let id = world.add_pair_force(|_: &Pair| MASS, Reach::Within(5.0)).unwrap();
    assert_eq!(speed_after_a_second(&mut world), 0.0);
    world.set_pair_force(id, |_: &Pair| 2.0 * MASS, Reach::Within(50.0)).unwrap();
    assert_relative_eq!(speed_after_a_second(&mut world), 2.0, epsilon = 1e-12);
    assert_eq!(world.pair_forces().collect::<Vec<_>>(), [(id, "closure")]);
    world.remove_pair_force(id).unwrap();
    assert_relative_eq!(speed_after_a_second(&mut world), 2.0, epsilon = 1e-12);
    assert!(matches!(world.remove_pair_force(id), Err(Error::StaleHandle { .. })));
}

#[test]
fn bad_parameters_are_refused_and_change_nothing() {
    let (mut world, nan) = (stepping(0.01).periodic(Axis::X, 0.0, 1.0).build().unwrap(), f64::NAN);
    let near = Reach::Within(0.1);
    let outcomes = [
        world.add_force(Electric::new([nan; 3])).map(drop),
        world.add_force(Magnetic::new(V::repeat(f64::INFINITY))).map(drop),
        world.add_force(Drag::reynolds(-1.0, 1.0)).map(drop),
        world.add_force(Drag::stokes(0.0)).map(drop),
        world.add_force(Drag::linear(1.0).flow([nan; 3])).map(drop),
        world.add_force(Buoyancy::new(nan)).map(drop),
        world.add_force(Magnus::new(1.0, nan)).map(drop),
        world.add_pair_force(Electrostatic::new().relative_permittivity(0.0), near).map(drop),
        world.add_pair_force(InversePower::new().attraction(-1.0, 2.0), near).map(drop),
        world.add_pair_force(InversePower::new().repulsion(1.0, nan), near).map(drop),
        world.add_pair_force(InversePower::lennard_jones(1.0, -1.0), near).map(drop),
        world.add_pair_force(Electrostatic::new(), Reach::Within(nan)).map(drop),
        world.add_pair_force(Electrostatic::new(), Reach::Within(0.6)).map(drop),
        world.set_damping(Damping::new().viscous(-1.0, 0.0)),
        world.set_damping(Damping::new().non_viscous(0.5, 1.5)),
    ];
    for (case, outcome) in outcomes.into_iter().enumerate() {
        assert!(matches!(outcome, Err(Error::InvalidValue { .. })), "case {case}");
    }
    let endless = world.add_pair_force(Electrostatic::new(), Reach::AllPairs);
    assert!(matches!(endless, Err(Error::Unsupported { .. })));
    assert_eq!((world.forces().count(), world.pair_forces().count()), (0, 0));
    assert_eq!(world.damping(), Damping::new());
    let mut discs = stepping(0.01).dimensions(Dimensions::Discs { thickness: R }).build().unwrap();
    assert!(matches!(discs.add_force(Drag::stokes(1.0)), Err(Error::Unsupported { .. })));
}

#[test]
fn a_closure_that_returns_nan_is_named_and_can_be_removed() {
    let mut world = pair_of_spheres();
    let id = world.add_force(|grain: &Grain| V::x() * (0.05 - grain.time()).sqrt()).unwrap();
    let error = world.run_for(1.0).unwrap_err();
    assert!(error.to_string().contains("force 0 (closure)"), "{error}");
    world.remove_force(id).unwrap();
    let id = world.add_pair_force(|_: &Pair| f64::NAN, Reach::AllPairs).unwrap();
    let error = world.step().unwrap_err();
    assert!(error.to_string().contains("pair force 0 (closure)"), "{error}");
    world.remove_pair_force(id).unwrap();
    assert!(speed_after_a_second(&mut world).is_finite());
}

#[test]
fn too_many_spheres_for_all_pairs_are_refused() {
    let (mut world, id) = one_sphere(stepping(0.01), |sphere| sphere);
    let sphere = Sphere::new(R, world.particle(id).unwrap().material());
    world.insert_all((1..=1 << 17).map(|k| sphere.position(V::x() * f64::from(k)))).unwrap();
    world.add_pair_force(Electrostatic::new(), Reach::AllPairs).unwrap();
    assert!(matches!(world.step(), Err(Error::TooLarge { .. })));
}
