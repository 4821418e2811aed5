use std::f64::consts::{PI, TAU};

use grainfall::Result;
use grainfall::integrator::Trapezoid;
use grainfall::nalgebra::Matrix3;
use grainfall::prelude::*;
use grainfall::testing::assert_close;
use grainfall::wall::Freedom::{Driven, Free, Locked, Sprung};
use grainfall::wall::shape::{Cone, Plate, SphereShape};
use grainfall::wall::{FreeBody, Shape};

use super::scenes::*;

#[test]
fn closed_shapes_have_their_own_mass_and_inertia() -> Result<()> {
    fn measure(shape: impl Shape) -> Result<[f64; 3]> {
        let mut world = World::<f64>::builder().build()?;
        let wall = world.add_wall(free(shape, FreeBody::solid(2.0).spin([1.0, 0.0, 0.0])))?;
        let state = state(&world, wall);
        Ok([state.mass, state.center_of_mass.z, 2.0 * state.kinetic_energy / state.mass])
    }
    let (block, top) = (brick([0.0; 3], [1.0, 2.0, 3.0])?, [0.0, 0.0, 2.0]);
    let cases = [
        (measure(meshed(&block)?)?, [12.0, 1.5, 13.0 / 12.0]),
        (measure(block)?, [12.0, 1.5, 13.0 / 12.0]),
        (measure(SphereShape::new(top, 1.0, Side::Outside)?)?, [8.0 * PI / 3.0, 2.0, 0.4]),
        (
            measure(Cylinder::capped([0.0; 3], top, 1.0, Side::Outside)?)?,
            [4.0 * PI, 1.0, 7.0 / 12.0],
        ),
        (
            measure(Cone::capped([0.0; 3], 1.0, top, 0.0, Side::Outside)?)?,
            [4.0 * PI / 3.0, 0.5, 0.3],
        ),
    ];
    for (found, expected) in cases {
        (0..3).for_each(|k| assert_close(found[k], expected[k], 1e-12));
    }
    Ok(())
}

#[test]
fn a_hinged_flap_swings_as_a_pendulum() -> Result<()> {
    let mut world = falling::<f64>().time_step(1e-4).build()?;
    let body = FreeBody::solid(1000.0).hinged([0.0; 3], [0.0, 1.0, 0.0], Free);
    let level = brick([0.0, -0.1, -1e-4], [0.3, 0.1, 1e-4])?;
    let flap = world.add_wall(free(level, body))?;
    world.run_until(1.0, |world| state(world, flap).center_of_mass.x < 0.0)?;
    // A quarter of the period of a rod let go from level is `K(1/√2) √(2 L / 3 g)`.
    assert_close(world.time(), 1.854_074_7 * (0.2 / G).sqrt(), 1e-3);
    assert_close(state(&world, flap).kinetic_energy, state(&world, flap).mass * G * 0.15, 1e-5);
    assert_near(world.wall(flap)?.pose().translation.vector, Vector3::zeros(), 1e-12);
    Ok(())
}

#[test]
fn springs_ring_at_their_own_periods() -> Result<()> {
    let mut world = World::<f64>::builder().time_step(1e-3).build()?;
    let spring = |stiffness, damping| Sprung { stiffness, damping };
    let body = FreeBody::new(2.0, [0.0; 3], Matrix3::identity() * 0.5)
        .slides([spring(8.0, 0.8), Driven(0.25), Locked])
        .turns([Locked, Locked, spring(2.0, 0.0)]);
    // It winds up by more than a whole turn.
    let body = body.velocity([1.0, 0.0, 5.0]).spin([0.0, 0.0, 16.0]);
    let wall = world.add_wall(free(Plane::floor(), body))?;
    world.run_for(1.0)?;
    let rate = 3.96f64.sqrt();
    let place = Vector3::new((-0.2f64).exp() * rate.sin() / rate, 0.25, 0.0);
    assert_near(state(&world, wall).center_of_mass, place, 2e-4);
    assert_close(world.wall(wall)?.spin().z, 16.0 * 2f64.cos(), 1e-5);
    Ok(())
}

#[test]
fn no_mounting_makes_energy() -> Result<()> {
    let spring = |stiffness| Sprung { stiffness, damping: 0.0 };
    let solid = FreeBody::solid(1000.0).velocity([0.3, 0.2, 0.1]).spin([3.0, 5.0, 4.0]);
    let tilted = UnitQuaternion::from_euler_angles(0.3, 0.5, 0.7);
    let mounts = [
        solid,
        solid.pivot([0.0; 3]).slides([Locked; 3]),
        solid
            .pivot([0.1, 0.0, 0.3])
            .slides([Free, Locked, spring(900.0)])
            .turns([Free, Locked, Free]),
        solid.axes(tilted).pivot([0.0; 3]).turns([spring(9.0), spring(20.0), spring(14.0)]),
    ];
    for (body, is_implicit) in mounts.into_iter().flat_map(|body| [(body, false), (body, true)]) {
        let builder = falling::<f64>().time_step(5e-4);
        let mut world =
            if is_implicit { builder.integrator(Trapezoid::new()) } else { builder }.build()?;
        let wall = world.add_wall(free(brick([0.0; 3], [0.1, 0.2, 0.3])?, body))?;
        let energy = |world: &World| {
            let state = state(world, wall);
            state.kinetic_energy + state.spring_energy + state.mass * G * state.center_of_mass.z
        };
        let (start, scale) = (energy(&world), 6.0 * G * 0.3);
        world.run_for(2.0)?;
        assert!(
            (energy(&world) - start).abs() < 1e-3 * scale,
            "{body:?}: {start} to {}",
            energy(&world)
        );
    }
    Ok(())
}

#[test]
fn a_body_and_grains_keep_their_momenta() -> Result<()> {
    let block = brick([-0.04, 0.01, 0.01], [-0.01, 0.03, 0.04])?;
    let body = FreeBody::solid(3000.0).velocity([1.0, 0.1, 0.0]).spin([5.0, 10.0, 0.0]);
    let bump = |sand| Sphere::new(RADIUS, sand).position([-0.01, 0.02, 0.02]);
    for kind in 0..3 {
        let (mut world, sand) = with_sand(World::<f64>::builder())?;
        world.fill(&cloud([0.0; 3], [0.05; 3], sand, 120)?)?;
        let wall = world.add_wall(match kind {
            0 => free(block, body),
            1 => free(meshed(&block)?, body.pivot([0.0; 3])),
            _ => free(block, body).lined_with([bump(sand)]),
        })?;
        let totals = |world: &World| {
            let own = state(world, wall);
            [world.momentum() + own.momentum, world.angular_momentum() + own.angular_momentum]
        };
        let (before, own) = (totals(&world), state(&world, wall).momentum);
        world.run_for(0.05)?;
        let ([linear, angular], now) = (totals(&world), state(&world, wall).momentum);
        assert!(now.norm() < 0.8 * own.norm());
        assert_near(linear, before[0], 1e-13 * own.norm());
        assert_near(angular, before[1], 1e-13 * own.norm());
        assert_near(world.wall_mut(wall)?.take_impulse()?.linear, now - own, 1e-13 * own.norm());
        assert_eq!(world.wall_mut(wall)?.take_impulse()?.linear, Vector3::zeros());
    }
    Ok(())
}

#[test]
fn a_light_ball_meets_a_grain_with_the_materials_restitution() -> Result<()> {
    for density in [25.0, 2500.0, 250_000.0] {
        let (mut world, sand) = with_sand(World::<f64>::builder())?;
        let grain = world.insert(Sphere::new(RADIUS, sand).position([2.1 * RADIUS, 0.0, 0.0]))?;
        let ball = SphereShape::new([0.0; 3], RADIUS, Side::Outside)?;
        let ball =
            world.add_wall(free(ball, FreeBody::solid(density).velocity([0.5, 0.0, 0.0])))?;
        world.run_for(0.005)?;
        assert_close(
            world.particle(grain)?.velocity().x - world.wall(ball)?.velocity().x,
            0.25,
            0.03,
        );
    }
    Ok(())
}

#[test]
fn a_box_comes_to_rest_on_a_bed() -> Result<()> {
    let (mut world, sand) = with_sand(periodic(falling::<f64>(), 0.07))?;
    let floor = world.add_wall(Wall::new(Plane::floor()))?;
    world.fill(&cloud([0.0; 3], [0.07, 0.07, 0.035], sand, 220)?)?;
    let block = meshed(&brick([0.01, 0.01, 0.036], [0.06, 0.06, 0.05])?)?;
    let block = world.add_wall(free(block, FreeBody::solid(2000.0)))?;
    world.run_for(0.9)?;
    let walls = [block, floor];
    walls.into_iter().try_for_each(|wall| world.wall_mut(wall)?.take_impulse().map(drop))?;
    let (start, place) = (world.time(), state(&world, block).center_of_mass);
    world.run_for(0.1)?;
    let (own, duration) = (state(&world, block), world.time() - start);
    assert_near(own.center_of_mass, place, 1e-3 * RADIUS);
    assert!(own.center_of_mass.z > 0.025);
    assert_close(world.wall_mut(block)?.take_impulse()?.linear.z / duration, own.mass * G, 1e-3);
    let carried = -world.wall_mut(floor)?.take_impulse()?.linear.z / duration;
    assert_close(carried, (own.mass + world.total_mass()) * G, 1e-3);

    // Its triangles carry that weight between them.
    let (wall, mesh) =
        (world.wall(block)?, triangles(&brick([0.01, 0.01, 0.036], [0.06, 0.06, 0.05])?));
    let mut total = Vector3::zeros();
    for (corners, traction) in mesh.triangles().zip(world.wall_tractions(block)?) {
        let [a, b, c] = corners.map(|it| wall.pose().translation.vector + wall.pose() * it);
        let area = (b - a).cross(&(c - a)) * 0.5;
        let inward = area * area.dot(&(own.center_of_mass - a)).signum();
        assert!(traction.pressure >= 0.0 && traction.shear.dot(&area).abs() < 1e-12);
        total += inward * traction.pressure + traction.shear * area.norm();
    }
    assert_near(total, Vector3::z() * own.mass * G, 0.02 * own.mass * G);
    Ok(())
}

#[test]
fn the_step_allows_for_a_light_plate_that_lands_on_many_grains() -> Result<()> {
    let mut world = World::<f64>::builder().build()?;
    let elastic = world.add_material(sand().restitution(1.0).friction(0.0))?;
    let site = |k: u32| Vector3::new(k % 10, k / 10, 0).map(|it| 2.1 * RADIUS * f64::from(it));
    world.insert_all((0..100).map(|k| Sphere::new(RADIUS, elastic).position(site(k))))?;
    let body = FreeBody::new(1e-3, [0.0; 3], Matrix3::identity()).turns([Locked; 3]);
    let plate = Plane::new([0.0, 0.0, 3.0 * RADIUS], [0.0, 0.0, -1.0])?;
    let plate = world.add_wall(free(plate, body.velocity([0.0, 0.0, -3.0])))?;
    world.run_for(0.006)?;
    let mass = world.total_mass();
    assert_close(world.wall(plate)?.velocity().z, 3.0 * (mass - 1e-3) / (mass + 1e-3), 0.01);
    Ok(())
}

#[test]
fn a_throttle_and_applied_loads_steer_it() -> Result<()> {
    let mut world = World::<f64>::builder().build()?;
    let body = FreeBody::new(2.0, [0.0; 3], Matrix3::identity() * 4.0);
    let wall = world.add_wall(free(Plane::floor(), body))?;
    world.wall_mut(wall)?.set_applied_force([6.0, 0.0, 0.0])?;
    world.wall_mut(wall)?.set_applied_torque([0.0, 0.0, 4.0])?;
    world.run_for(1.0)?;
    world.wall_mut(wall)?.set_freedoms([Free, Driven(-1.0), Free], [Free, Free, Driven(TAU)])?;
    world.run_for(1.0)?;
    assert_near(state(&world, wall).center_of_mass, Vector3::new(6.0, -1.0, 0.0), 1e-9);
    assert_close(world.wall(wall)?.pose().rotation.scaled_axis().z, 0.5, 1e-9);
    Ok(())
}

#[test]
fn frames_shorter_than_a_step_move_a_wall_smoothly() -> Result<()> {
    let mut world = World::<f64>::builder().time_step(1e-3).build()?;
    let wall = world.add_wall(Wall::new(Plane::floor()))?;
    for clock in (1..200).map(|frame| 3e-4 * f64::from(frame)) {
        let duration = clock - world.time();
        world.wall_mut(wall)?.move_to(Isometry3::translation(clock, 0.0, 0.0), duration)?;
        assert!(world.wall(wall)?.velocity().x < 1.31);
        world.run_for(duration.max(0.0))?;
        assert!((world.wall(wall)?.pose().translation.x - clock).abs() < 1.001e-3);
    }
    Ok(())
}

#[test]
fn bad_bodies_are_refused() -> Result<()> {
    let (mut world, block) = (World::<f64>::builder().build()?, brick([0.0; 3], [1.0; 3])?);
    let (solid, spring) = (FreeBody::solid(1.0), Sprung { stiffness: 1.0, damping: 0.0 });
    let given = |mass, inertia: [f64; 3]| {
        FreeBody::new(mass, [0.0; 3], Matrix3::from_diagonal(&inertia.into()))
    };
    for (body, words) in [
        (FreeBody::solid(f64::NAN), "density"),
        (given(0.0, [1.0; 3]), "mass"),
        (given(1.0, [1.0, 1.0, -1.0]), "moment of inertia"),
        (solid.hinged([0.0; 3], [0.0; 3], Free), "axis"),
        (solid.pivot([f64::NAN; 3]), "pivot"),
        (solid.slides([Driven(f64::INFINITY); 3]), "rate"),
        (solid.slides([Sprung { stiffness: -1.0, damping: 0.0 }; 3]), "stiffness"),
        (solid.turns([spring, Free, Locked]), "sprung or locked"),
    ] {
        assert_says(world.add_wall(free(block, body)), words);
    }
    let sheet = Plate::new([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0])?;
    assert_says(world.add_wall(free(meshed(&sheet)?, solid)), "encloses no solid");
    let both = Motion::free(solid).and(Motion::translation([1.0; 3]));
    assert_says(world.add_wall(Wall::new(block).motion(both)), "conveyor");
    let fixed = world.add_wall(Wall::new(block))?;
    assert_says(world.wall_mut(fixed)?.set_applied_force([1.0; 3]), "no mass");
    world.set_time_step(3.0)?;
    world.wall_mut(fixed)?.set_motion(Motion::free(solid.slides([spring; 3])))?;
    assert_says(world.step(), "critical");
    Ok(())
}
