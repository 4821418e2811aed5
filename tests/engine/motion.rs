use approx::assert_relative_eq;
use grainfall::law::normal::{Hertz, Linear};
use grainfall::law::tangential::Mindlin;
use grainfall::material::Mixing;
use grainfall::wall::shape::Plane;
use grainfall::{
    Dimensions, Float, Locks, Material, Property, Sphere, UnitQuaternion, Vector3, Wall, World,
    rotation,
};

use crate::engine::scenes::*;

crate::in_both_precisions!(a_sliding_sphere_rolls_at_five_sevenths);

#[test]
fn gravity_applied_loads_and_locks() {
    let (mut world, material) =
        with_rubber(World::<f64>::builder().gravity([0.0, 0.0, -10.0]).time_step(1e-4).build());
    let free = world.insert(Sphere::new(RADIUS, material)).unwrap();
    let guided = Sphere::new(RADIUS, material).position([0.0, 1.0, 0.0]).velocity([0.0, 0.0, 2.0]);
    let guided = world.insert(guided.locks(Locks::Z | Locks::SPIN_X)).unwrap();
    let inertia = 0.4 * MASS * RADIUS * RADIUS;
    for id in [free, guided] {
        let mut grain = world.particle_mut(id).unwrap();
        grain.set_applied_force([4.0 * MASS, 0.0, 0.0]).unwrap();
        grain.set_applied_torque([inertia, 3.0 * inertia, 0.0]).unwrap();
    }
    world.run_for(0.5).unwrap();
    assert_eq!(world.steps(), 5000);
    let expected = [
        [[0.5, 0.0, -1.25], [2.0, 0.0, -5.0], [0.5, 1.5, 0.0]],
        [[0.5, 1.0, 1.0], [2.0, 0.0, 2.0], [0.0, 1.5, 0.0]],
    ];
    for (found, expected) in motion(&world).iter().flatten().zip(expected.as_flattened()) {
        assert_relative_eq!(*found, Vector3::from(*expected), epsilon = 1e-10);
    }
}

#[test]
fn a_run_stops_when_its_condition_holds() {
    let (mut world, material) =
        with_rubber(World::<f64>::builder().gravity([0.0, 0.0, -10.0]).build());
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    let ball =
        world.insert(Sphere::new(RADIUS, material).position([0.0, 0.0, 0.05 + RADIUS])).unwrap();
    let landed = |world: &World| world.contacts().get(ball, floor).is_some();
    assert!(!world.run_until(0.05, landed).unwrap());
    assert!(world.run_until(1.0, landed).unwrap());
    assert_relative_eq!(world.time(), 0.1, epsilon = world.time_step().unwrap());
    world.run_for(1.0).unwrap();
    assert_relative_eq!(world.wall(floor).unwrap().force().z, -10.0 * MASS, max_relative = 1e-6);
}

fn launched<F: Float>(dimensions: Dimensions) -> (f64, f64) {
    // The dashpot stills the tangential spring, which would otherwise ring on.
    let builder = World::<F>::builder()
        .tangential(Mindlin::new().damping_ratio(0.5))
        .normal(Linear::new(1e6))
        .dimensions(dimensions);
    let (mut world, material) =
        with_rubber(builder.gravity([0.0, -10.0, 0.0]).time_step(1e-5).build());
    world.add_wall(Wall::new(Plane::new([0.0; 3], [0.0, 1.0, 0.0]).unwrap())).unwrap();
    let ball = Sphere::new(RADIUS, material).position([0.0, RADIUS, 0.0]).velocity([0.2, 0.0, 0.0]);
    let ball = world.insert(ball).unwrap();
    world.run_for(0.1).unwrap();
    let ball = world.particle(ball).unwrap();
    (ball.velocity().x.as_f64() / 0.2, -ball.spin().z.as_f64() * RADIUS / 0.2)
}

fn a_sliding_sphere_rolls_at_five_sevenths<F: Float>() {
    let disc = Dimensions::Discs { thickness: 0.02 };
    for (dimensions, ratio) in
        [(Dimensions::Three, 5.0 / 7.0), (Dimensions::PlanarSpheres, 5.0 / 7.0), (disc, 2.0 / 3.0)]
    {
        let (speed, surface_speed) = launched::<F>(dimensions);
        assert_relative_eq!(speed, ratio, max_relative = 2e-3);
        assert_relative_eq!(surface_speed, ratio, max_relative = 2e-3);
    }
}

#[test]
fn discs_have_a_cylinders_mass_and_stay_in_the_plane() {
    let (mut world, material) = with_rubber(
        World::<f64>::builder().dimensions(Dimensions::Discs { thickness: 0.5 }).build(),
    );
    world.add_wall(Wall::new(Plane::new([0.005, 0.0, 0.0], [-1.0, 0.0, 1.0]).unwrap())).unwrap();
    let disc = world
        .insert(Sphere::new(RADIUS, material).position([-0.01, 0.0, 0.0]).velocity([0.3, 0.1, 0.0]))
        .unwrap();
    world.particle_mut(disc).unwrap().set_locks(Locks::empty());
    world.run_for(0.1).unwrap();
    let disc = world.particle(disc).unwrap();
    assert_relative_eq!(
        disc.mass(),
        DENSITY * std::f64::consts::PI * RADIUS * RADIUS * 0.5,
        max_relative = 1e-14
    );
    assert!(disc.velocity().x < 0.0);
    assert_eq!([disc.position().z, disc.spin().x, disc.spin().y], [0.0; 3]);
}

/// In `f64` only: beside the large sphere, `f32` rounds such short moves by several percent.
#[test]
fn restitution_is_the_input_for_any_size() {
    for (ratio, speed) in
        [1.0, 10.0, f64::INFINITY].into_iter().flat_map(|ratio| [(ratio, 0.1), (ratio, 10.0)])
    {
        let (mut world, material) = with_rubber(World::<f64>::builder().build());
        let ball = world
            .insert(
                Sphere::new(RADIUS, material)
                    .position([0.0, 0.0, RADIUS])
                    .velocity([0.0, 0.0, -speed]),
            )
            .unwrap();
        if ratio.is_finite() {
            world
                .insert(Sphere::new(ratio * RADIUS, material).position([0.0, 0.0, -ratio * RADIUS]))
                .unwrap();
        } else {
            world.add_wall(Wall::new(Plane::floor())).unwrap();
        }
        let duration = world.hertz_duration(speed).unwrap();
        world.set_time_step(duration / 1000.0).unwrap();
        world.run_for(3.0 * duration).unwrap();
        let others: f64 = world.particles().skip(1).map(|other| other.velocity().z).sum();
        let rebound = world.particle(ball).unwrap().velocity().z - others;
        assert_relative_eq!(rebound / speed, 0.6, max_relative = 2e-3);
    }
}

#[test]
fn walls_mix_materials_as_grains_do() {
    let solid = |young| Material::new("solid").density(1.0).young_modulus(young).poisson_ratio(0.2);
    let force_on = |wall: Option<bool>| {
        let mut world =
            World::<f64>::builder().normal(Hertz::elastic()).tangential(()).build().unwrap();
        let (soft, hard) =
            (world.add_material(solid(400.0)).unwrap(), world.add_material(solid(600.0)).unwrap());
        let ball = world.insert(Sphere::new(1.0, soft).position([0.0, 0.0, 0.99])).unwrap();
        match wall {
            Some(true) => drop(world.add_wall(Wall::new(Plane::floor()).material(hard)).unwrap()),
            Some(false) => drop(world.add_wall(Wall::new(Plane::floor())).unwrap()),
            None => drop(
                world
                    .insert(Sphere::new(1e6, hard).position([0.0, 0.0, -1e6]).locks(Locks::ALL))
                    .unwrap(),
            ),
        }
        world.refresh().unwrap();
        world.particle(ball).unwrap().force().z / (4.0 / 3.0 * 1e-3)
    };
    assert_relative_eq!(force_on(Some(true)), 250.0, max_relative = 1e-12);
    assert_relative_eq!(force_on(None), 250.0, max_relative = 1e-5);
    assert_relative_eq!(force_on(Some(false)), 400.0 / 0.96, max_relative = 1e-12);
}

#[test]
fn mixing_rules_and_overrides_reach_the_contact() {
    let (mut world, rough) = with_rubber(World::<f64>::builder().time_step(1e-5).build());
    let smooth = world.add_material(rubber().friction(0.125)).unwrap();
    let floor = world.add_wall(Wall::new(Plane::floor()).material(smooth)).unwrap();
    let slider = Sphere::new(RADIUS, rough).position([0.0, 0.0, 0.0099]).velocity([1.0, 0.0, 0.0]);
    world.insert(slider.locks(Locks::ALL)).unwrap();
    let friction = |world: &mut World| {
        world.run_steps(100).unwrap();
        let force = world.wall(floor).unwrap().force();
        -force.x / force.z
    };
    assert_relative_eq!(friction(&mut world), 0.125, max_relative = 1e-12);
    world.set_mixing(Property::FRICTION, Mixing::GeometricMean).unwrap();
    assert_relative_eq!(friction(&mut world), 0.25, max_relative = 1e-12);
    world.set_pair(smooth, rough, Property::FRICTION, 0.9).unwrap();
    assert_relative_eq!(friction(&mut world), 0.9, max_relative = 1e-12);
}

#[test]
fn orientation_follows_the_spin() {
    for spin in [Vector3::new(3.0, -4.0, 12.0), Vector3::new(300.0, 0.0, -400.0)] {
        let (mut world, material) = with_rubber(World::<f64>::builder().time_step(1e-4).build());
        let plain = world.insert(Sphere::new(RADIUS, material).position([1.0; 3])).unwrap();
        assert_eq!(world.particle(plain).unwrap().orientation(), None);
        let start = UnitQuaternion::from_euler_angles(0.4, 0.2, 1.0);
        let top =
            world.insert(Sphere::new(RADIUS, material).spin(spin).orientation(start)).unwrap();
        world.run_for(0.2).unwrap();
        let expected = UnitQuaternion::from_scaled_axis(spin * 0.2) * start;
        assert_relative_eq!(
            world.particle(top).unwrap().orientation().unwrap(),
            expected,
            epsilon = 1e-11
        );
    }
}

#[test]
fn rodrigues_vectors_compose_as_quaternions_do() {
    let quarter = UnitQuaternion::from_scaled_axis(Vector3::z() * std::f64::consts::FRAC_PI_2);
    let other = UnitQuaternion::from_euler_angles(0.7, -0.3, 0.2);
    let [a, b] = [quarter, other].map(|q| rotation::to_rodrigues(q).unwrap());
    assert_relative_eq!(a, Vector3::z() * 2.0, epsilon = 1e-14);
    assert_relative_eq!(
        rotation::from_rodrigues(rotation::compose_rodrigues(a, b).unwrap()),
        other * quarter,
        epsilon = 1e-14
    );
    assert_eq!(rotation::compose_rodrigues(Vector3::z() * 2.0, Vector3::z() * 2.0), None);
    assert_eq!(
        rotation::to_rodrigues(UnitQuaternion::from_scaled_axis(
            Vector3::x() * std::f64::consts::PI
        )),
        None
    );
}
