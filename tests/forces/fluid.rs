use std::f64::consts::PI;

use approx::assert_relative_eq;
use grainfall::force::{Buoyancy, Drag, Magnus};
use grainfall::{Error, Locks, World};

use crate::forces::common::*;

#[test]
fn drag_follows_campellos_five_regimes() {
    let (density, viscosity) = (1.2, 1.8e-5);
    for (reynolds, coefficient) in [
        (0.0, 0.0),
        (0.5, 48.0),
        (1.1, 24.0 * 1.1f64.powf(-0.646)),
        (390.0, 24.0 * 390f64.powf(-0.646)),
        (410.0, 0.5),
        (2.9e5, 0.5),
        (3.1e5, 0.000366 * 3.1e5f64.powf(0.4275)),
        (1.9e6, 0.000366 * 1.9e6f64.powf(0.4275)),
        (2.1e6, 0.18),
    ] {
        let speed = reynolds * viscosity / (2.0 * R * density);
        let (mut world, id) = one_sphere(stepping(1e-6), |s| s.velocity(V::y() * 0.25 * speed));
        world.add_force(Drag::reynolds(density, viscosity).flow(V::y() * 1.25 * speed)).unwrap();
        world.refresh().unwrap();
        let force = V::y() * 0.5 * density * coefficient * PI * R * R * speed * speed;
        assert_relative_eq!(world.particle(id).unwrap().force(), force, max_relative = 1e-12);
    }
}

#[test]
fn a_fall_through_air_follows_the_hyperbolic_tangent() {
    let terminal = (MASS * 9.81 / (0.25 * 1.2 * PI * R * R)).sqrt();
    let (mut world, id) = one_sphere(stepping(1e-3).gravity(GRAVITY), |sphere| sphere);
    world.add_force(Drag::reynolds(1.2, 1.8e-5)).unwrap();
    world.run_for(4.0).unwrap();
    let speed = terminal * (4.0 * 9.81 / terminal).tanh();
    assert_relative_eq!(world.particle(id).unwrap().velocity().z, -speed, max_relative = 2e-4);
}

#[test]
fn spheres_and_clumps_settle_at_stokess_speed_in_a_shear_flow() {
    let run = |world: &mut World| {
        world.add_force(Drag::stokes(5.0).flow(|at: V, _: f64| V::x() * at.y)).unwrap();
        world.add_force(Buoyancy::new(1000.0)).unwrap();
        world.run_for(0.5).unwrap();
    };
    let speed = |radius: f64| 2.0 / 9.0 * (DENSITY - 1000.0) * 9.81 * radius * radius / 5.0;
    let builder = || stepping(1e-3).gravity(GRAVITY);
    let (mut world, id) = one_sphere(builder(), |sphere| sphere.position(V::y() * 0.3));
    run(&mut world);
    let velocity = world.particle(id).unwrap().velocity();
    assert_relative_eq!(velocity, V::new(0.3, 0.0, -speed(R)), epsilon = 1e-9);

    let (mut world, id) = one_clump(builder(), |clump| clump.position(V::y() * 0.3));
    run(&mut world);
    let clump = world.clump(id).unwrap();
    let radius = (clump.volume() * 0.75 / PI).cbrt();
    assert_relative_eq!(clump.velocity(), V::new(0.3, 0.0, -speed(radius)), epsilon = 1e-9);
    assert!(clump.spin().z < 0.0 && clump.spin().z > -1.0, "it turns with the shear");
}

#[test]
fn a_neutrally_buoyant_clump_neither_sinks_nor_turns_when_gravity_changes() {
    let (mut world, id) = one_clump(stepping(1e-3).gravity(GRAVITY), |clump| clump);
    world.add_force(Buoyancy::new(DENSITY)).unwrap();
    world.run_for(0.1).unwrap();
    world.set_gravity([5.0, 0.0, 0.0]).unwrap();
    world.run_for(0.1).unwrap();
    let clump = world.clump(id).unwrap();
    assert!(clump.velocity().norm() < 1e-12 && clump.spin().norm() < 1e-9, "{clump:?}");
}

#[test]
fn magnus_lift_bends_the_path_into_a_circle_that_moves_with_the_flow() {
    let (flow, rate) = (V::x() * 3.0, 0.75 * 1000.0 / DENSITY * 10.0);
    let (mut world, id) =
        one_sphere(stepping(1e-3), |s| s.velocity(flow + V::x()).spin(V::z() * 10.0));
    world.add_force(Magnus::new(1000.0, 0.75).flow(flow)).unwrap();
    world.run_for(10.0).unwrap();
    let relative = world.particle(id).unwrap().velocity() - flow;
    let (sin, cos) = (10.0 * rate).sin_cos();
    assert_relative_eq!(relative, V::new(cos, sin, 0.0), epsilon = 1e-4);
    assert_relative_eq!(relative.norm(), 1.0, epsilon = 2e-6);
}

#[test]
fn strong_drag_limits_the_time_step() {
    let (mut world, id) = one_sphere(World::<f64>::builder(), |sphere| sphere.velocity(V::x()));
    world.add_force(Drag::linear(1e6 * MASS)).unwrap();
    assert_relative_eq!(world.critical_time_step().unwrap(), 2e-6, max_relative = 1e-12);
    world.run_steps(100).unwrap();
    assert!(world.particle(id).unwrap().velocity().norm() < 1e-9);
    world.set_time_step(3e-6).unwrap();
    assert!(matches!(world.step(), Err(Error::TimeStepTooLarge { .. })));
    world.particle_mut(id).unwrap().set_locks(Locks::ALL);
    world.step().unwrap();
}
