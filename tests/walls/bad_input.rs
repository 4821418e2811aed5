use grainfall::nalgebra::{Isometry3, Quaternion};
use grainfall::wall::shape::Plane;
use grainfall::wall::{Motion, Servo, Span};
use grainfall::{Dimensions, Sphere, UnitQuaternion, Wall, World};

use crate::walls::common::*;

const X: [f64; 3] = [1.0, 0.0, 0.0];
const Z: [f64; 3] = [0.0, 0.0, 1.0];
const NAN: [f64; 3] = [0.0, f64::NAN, 0.0];

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: grainfall::Result<T>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_refused_motion_names_its_fault_and_changes_nothing() {
    let builder = World::builder().dimensions(Dimensions::PlanarSpheres).time_step(1e-3);
    let mut world: World = builder.build().unwrap();
    let wall = world.add_wall(plane([0.0; 3], X).motion(Motion::translation(X))).unwrap();
    let mesh = world.add_wall(Wall::new(sheet(&grid(1.0, 1, 1)))).unwrap();
    let servo = |servo| Motion::servo(servo);
    let between = |a, b| servo(Servo::stress_over(X, 1.0, [Span::Between(a, b), Span::Fixed(1.0)]));
    let unnormalised = UnitQuaternion::new_unchecked(Quaternion::new(2.0, 0.0, 0.0, 0.0));
    let cases = [
        (Motion::translation(NAN), "velocity is NaN"),
        (Motion::translation(Z), "two-dimensional"),
        (Motion::conveyor(NAN), "conveyor"),
        (Motion::rotation(NAN, Z), "axis"),
        (Motion::rotation([0.0; 3], X), "two-dimensional"),
        (Motion::vibration(X, 0.0, 0.0), "frequency"),
        (Motion::vibration(X, 1.0, f64::INFINITY), "phase"),
        (Motion::vibration([1e300, 0.0, 0.0], 1e300, 0.0), "finite"),
        (Motion::path(|_| shifted(NAN.into())), "path"),
        (Motion::path(move |_| Isometry3::from_parts(X.into(), unnormalised)), "norm"),
        (servo(Servo::force([0.0; 3], 1.0)), "direction"),
        (servo(Servo::force(X, f64::NAN)), "target"),
        (servo(Servo::force(X, 1.0).max_speed(0.0)), "speed"),
        (servo(Servo::stress(X, 1.0, -1.0)), "area"),
        (
            servo(Servo::force(X, 1.0)).and(servo(Servo::force([1.0, 1.0, 0.0], 1.0))),
            "right angles",
        ),
        (between(wall, mesh), "must end on a plane"),
        (between(wall, wall), "face each other"),
    ];
    for (motion, words) in cases {
        assert_says(world.add_wall(Wall::new(Plane::floor()).motion(motion.clone())), words);
        assert_says(world.wall_mut(wall).unwrap().set_motion(motion), words);
    }
    assert_says(world.wall_mut(wall).unwrap().move_to(shifted(X.into()), -1.0), "duration");
    assert_says(world.wall_mut(wall).unwrap().move_to(shifted(NAN.into()), 1.0), "position");
    assert_says(world.wall_mut(wall).unwrap().set_pose(shifted(NAN.into())), "position");
    world.step().unwrap();
    assert_eq!(world.walls().count(), 2);
    assert_eq!(world.wall(wall).unwrap().pose(), shifted(v(1e-3, 0.0, 0.0)));
}

#[test]
fn a_path_that_goes_wrong_stops_the_run_and_can_be_replaced() {
    for (bad, words) in [(NAN, "path"), (Z, "two-dimensional")] {
        let builder = World::builder().dimensions(Dimensions::PlanarSpheres);
        let (mut world, rubber) = with_rubber::<f64>(builder.build());
        world.insert(Sphere::new(RADIUS, rubber).position(X)).unwrap();
        let path =
            Motion::path(move |t| shifted(if t > 0.01 { bad } else { [t, 0.0, 0.0] }.into()));
        let wall = world.add_wall(plane([0.0; 3], X).motion(path)).unwrap();
        assert_says(world.run_for(0.02), words);
        assert!((0.009..=0.01).contains(&world.wall(wall).unwrap().pose().translation.x));
        world.wall_mut(wall).unwrap().set_motion(Motion::rest()).unwrap();
        world.run_for(0.01).unwrap();
    }
}

#[test]
fn a_refused_rough_wall_leaves_no_sphere_behind() {
    let builder = World::builder().dimensions(Dimensions::PlanarSpheres);
    let (mut world, rubber) = with_rubber::<f32>(builder.build());
    let good = Sphere::new(RADIUS, rubber);
    let cases = [
        (Wall::rough([]), "no spheres"),
        (Wall::rough([good, Sphere::new(-1.0, rubber)]), "radius"),
        (Wall::rough([good, good.velocity(X)]), "velocity"),
        (Wall::rough([good]).material(rubber), "material"),
        (Wall::rough([good]).motion(Motion::conveyor(X)), "conveyor"),
        (Wall::rough([good]).pose(shifted(Z.into())), "two-dimensional"),
        (Wall::rough([good]).pose(Isometry3::rotation(X.into())), "two-dimensional"),
        (Wall::rough([good]).pose(shifted(v(1e30, 0.0, 0.0))), "precision"),
    ];
    for (wall, words) in cases {
        assert_says(world.add_wall(wall), words);
    }
    assert_eq!((world.particle_count(), world.walls().count()), (0, 0));
}
