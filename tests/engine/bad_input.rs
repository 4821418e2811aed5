use grainfall::geometry::Axis;
use grainfall::integrator::Trapezoid;
use grainfall::law::{Contact, NormalModel};
use grainfall::material::MaterialPair;
use grainfall::wall::shape::Plane;
use grainfall::{Dimensions, Error, Material, MaterialId, Property, Sphere, Wall, World};

use crate::engine::scenes::*;

#[track_caller]
fn refuses<T: std::fmt::Debug>(result: grainfall::Result<T>, word: &str) {
    let error = result.unwrap_err();
    assert!(
        matches!(error, Error::InvalidValue { .. }) && error.to_string().contains(word),
        "{error}"
    );
}

#[test]
fn the_builder_names_each_bad_value() {
    let builder = World::<f32>::builder;
    refuses(builder().gravity([0.0, f64::NAN, 0.0]).build(), "gravity");
    refuses(builder().gravity([1e39, 0.0, 0.0]).build(), "precision");
    refuses(builder().time_step(0.0).build(), "time step");
    refuses(builder().time_step(1e-60).build(), "precision");
    refuses(builder().periodic(Axis::Y, 1.0, 1.0).build(), "along y");
    refuses(builder().threads(0).build(), "threads");
    refuses(builder().skin(-1.0).build(), "skin");
    refuses(builder().inertia_scale(0.0).build(), "inertia");
    refuses(builder().dimensions(Dimensions::Discs { thickness: 0.0 }).build(), "thickness");
    refuses(
        builder().dimensions(Dimensions::PlanarSpheres).gravity([0.0, 0.0, -9.8]).build(),
        "two-dimensional",
    );
    refuses(builder().integrator(Trapezoid::new().weight(2.0)).build(), "weight");
}

#[test]
fn refused_edits_leave_the_world_as_it_was() {
    let (mut world, material) = with_rubber(World::<f32>::builder().build());
    let id = world.insert_all(cloud(2, &[material], 6)).unwrap()[0];
    world.run_steps(5).unwrap();
    let mut untouched = world.clone();
    let good = Sphere::new(RADIUS, material).position([1.0; 3]);
    refuses(world.insert(Sphere::new(-1.0, material)), "radius");
    refuses(world.insert(Sphere::new(1e-20, material)), "precision");
    refuses(world.insert(good.density(0.0)), "density");
    refuses(world.insert_all([good, good.velocity([f64::INFINITY; 3])]), "velocity");
    refuses(world.particle_mut(id).unwrap().set_position([f32::NAN; 3]), "position");
    refuses(world.particle_mut(id).unwrap().set_applied_torque([f32::MAX; 3]), "torque");
    refuses(world.add_material(rubber().poisson_ratio(0.6)), "Poisson's ratio of \"rubber\"");
    refuses(world.set_pair(material, material, Property::RESTITUTION, 1.5), "restitution");
    refuses(world.set_pair(material, material, Property::KINETIC_FRICTION, 0.7), "kinetic");
    refuses(world.run_for(f64::NAN), "duration");
    refuses(world.run_for(1e300), "steps");
    refuses(Plane::new([0.0; 3], [0.0; 3]), "normal");
    assert!(matches!(
        world.insert(Sphere::new(RADIUS, MaterialId::RIGID)),
        Err(Error::InvalidInput { .. })
    ));
    world.run_steps(20).unwrap();
    untouched.run_steps(20).unwrap();
    assert_eq!(bits(&world), bits(&untouched));
}

#[test]
fn stale_handles_are_errors() {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    let (grain, wall) = (
        world.insert(Sphere::new(RADIUS, material)).unwrap(),
        world.add_wall(Wall::new(Plane::floor())).unwrap(),
    );
    world.remove(grain).unwrap();
    world.remove_wall(wall).unwrap();
    world.insert(Sphere::new(RADIUS, material)).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    let mut empty = World::<f64>::builder().build().unwrap();
    let results = [
        world.particle(grain).map(drop),
        world.particle_mut(grain).map(drop),
        world.remove(grain),
        world.wall(wall).map(drop),
        world.remove_wall(wall),
        empty.insert(Sphere::new(RADIUS, material)).map(drop),
        empty.add_wall(Wall::new(Plane::floor()).material(material)).map(drop),
    ];
    assert!(
        results.iter().all(|result| matches!(result, Err(Error::StaleHandle { .. }))),
        "{results:?}"
    );
    empty.run_steps(3).unwrap();
}

#[test]
fn a_material_that_lacks_a_property_is_named() {
    let (mut world, material) = with_rubber(World::<f64>::builder().build());
    world.insert(Sphere::new(RADIUS, material)).unwrap();
    let bare =
        Material::new("bare").density(1e3).young_modulus(1e7).poisson_ratio(0.3).restitution(0.5);
    let bare = world.add_material(bare).unwrap();
    for error in [
        world.insert(Sphere::new(RADIUS, bare)).unwrap_err(),
        world.add_wall(Wall::new(Plane::floor()).material(bare)).unwrap_err(),
    ] {
        assert!(
            matches!(&error, Error::MissingProperty { material, property, .. } if material == "bare" && property == "friction"),
            "{error}"
        );
    }
    world.set_pair(material, bare, Property::FRICTION, 0.3).unwrap();
    world
        .add_wall(Wall::new(Plane::new([0.0, 0.0, -1.0], [0.0, 0.0, 1.0]).unwrap()).material(bare))
        .unwrap();
    world.step().unwrap();
}

#[test]
fn coincident_centres_are_refused_until_mended() {
    for image in [0.0, 1.0] {
        let (mut world, material) =
            with_rubber(World::<f64>::builder().periodic(Axis::X, 0.0, 1.0).build());
        let [a, b] = [0.25, 0.25 + image]
            .map(|x| world.insert(Sphere::new(RADIUS, material).position([x, 0.0, 0.0])).unwrap());
        for _ in 0..2 {
            assert!(
                matches!(world.step(), Err(Error::CoincidentCenters { first, second, .. }) if (first, second) == (a, b))
            );
        }
        assert_eq!((world.time(), world.contacts().len()), (0.0, 0));
        world.particle_mut(b).unwrap().set_position([0.2699, 0.0, 0.0]).unwrap();
        world.step().unwrap();
        assert_eq!(world.contacts().len(), 1);
    }
}

#[test]
fn a_short_period_is_refused() {
    let (mut world, material) =
        with_rubber(World::<f64>::builder().periodic(Axis::Y, 0.0, 0.039).build());
    world.insert(Sphere::new(RADIUS, material)).unwrap();
    world.step().unwrap();
    world.insert(Sphere::new(RADIUS, material).position([1.0, 0.0, 0.0])).unwrap();
    assert!(matches!(world.step(), Err(Error::PeriodTooSmall { axis: Axis::Y, needed: 0.04, .. })));
}

#[test]
fn a_blow_up_names_the_particle_the_step_and_the_cause() {
    let (mut world, material) =
        with_rubber(World::<f64>::builder().time_step(2e-3).allow_unstable_time_step().build());
    world.insert_all(cloud(3, &[material], 7)).unwrap();
    let Err(Error::Unstable { particle, step, cause, .. }) = world.run_steps(1000) else {
        panic!("it must blow up")
    };
    assert_eq!(step, world.steps() + 1);
    assert!(cause.contains("time step"));
    assert!(world.particle(particle).unwrap().velocity().norm() > RADIUS / 2e-3);
    assert!(
        world.kinetic_energy().is_finite()
            && world.contacts().iter().all(|contact| contact.overlap() > 0.0)
    );
}

struct RootOfApproach;

impl NormalModel<f64> for RootOfApproach {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair) -> grainfall::Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        1e3 * contact.overlap() + contact.overlap_rate().sqrt()
    }
}

#[test]
fn a_law_that_gives_nan_is_caught_before_it_spreads() {
    for on_wall in [false, true] {
        let (mut world, material) =
            with_rubber(World::builder().normal(RootOfApproach).time_step(1e-5).build());
        let ball = world
            .insert(
                Sphere::new(RADIUS, material)
                    .position([0.0, 0.0, RADIUS])
                    .velocity([0.0, 0.0, -0.1]),
            )
            .unwrap();
        if on_wall {
            world.add_wall(Wall::new(Plane::floor())).unwrap();
        } else {
            world.insert(Sphere::new(RADIUS, material).position([0.0, 0.0, -RADIUS])).unwrap();
        }
        for _ in 0..2 {
            let error = world.run_for(1.0).unwrap_err();
            assert!(
                matches!(error, Error::Unstable { particle, .. } if particle == ball),
                "{error}"
            );
            assert!(world.kinetic_energy().is_finite());
        }
    }
}
