//! In `f32`, changes far below the spacing of the numbers that they change still add up.

use approx::assert_relative_eq;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Ball;
use grainfall::integrator::Trapezoid;
use grainfall::prelude::*;
use grainfall::{Result, WorldBuilder};

use super::scenes::*;

const STEP: f64 = 1e-7;
const STEPS: u64 = 4000;
const DURATION: f64 = STEP * STEPS as f64;
/// The spacing of `f32` from 1 to 2.
const SPACING: f64 = f32::EPSILON as f64;

fn builder() -> WorldBuilder<f32> {
    World::builder().time_step(STEP).track_orientation()
}

#[test]
fn slow_drift_and_turning_add_up() -> Result<()> {
    for builder in [builder(), builder().integrator(Trapezoid::new())] {
        let (mut world, material) = with_rubber(builder.build());
        let (velocity, spin) = (Vector3::new(0.1, -0.01, 0.0), Vector3::new(0.0, 0.0, 0.1));
        let tilt = UnitQuaternion::new(Vector3::z() * 1.5);
        let grain = Sphere::new(RADIUS, material).position([1.0, 1.5, 0.0]).orientation(tilt);
        world.insert(grain.velocity(velocity).spin(spin))?;
        let lone = ClumpTemplate::new(&[Ball::new([0.0; 3], RADIUS)])?;
        let clump = Clump::new(&lone, material).position([1.0, 1.5, 1.0]).orientation(tilt);
        world.insert_clump(clump.velocity(velocity).spin(spin))?;
        let poses = |world: &World<f32>| -> Vec<_> {
            let angle = |turn: UnitQuaternion<f32>| 2.0 * f64::from(turn.k).atan2(turn.w.into());
            world
                .particles()
                .map(|it| (wide(it.position()), angle(it.orientation().unwrap())))
                .collect()
        };
        let start = poses(&world);
        world.run_steps(STEPS)?;
        for (start, end) in start.into_iter().zip(poses(&world)) {
            assert_relative_eq!(end.0 - start.0, velocity * DURATION, epsilon = SPACING);
            assert_relative_eq!(end.1 - start.1, spin.z * DURATION, epsilon = 2.0 * SPACING);
        }
    }
    Ok(())
}

#[test]
fn weak_loads_change_fast_motion() -> Result<()> {
    let (mut world, material) = with_rubber(builder().gravity([0.0, 0.0, -0.1]).build());
    let fast = Sphere::new(RADIUS, material).velocity([1.0, 0.0, 1.5]).spin([0.0, 1.0, 0.0]);
    let id = world.insert(fast)?;
    let mut pushed = world.clone();
    let (mass, inertia) = (world.particle(id)?.mass(), world.particle(id)?.inertia());
    pushed.particle_mut(id)?.set_applied_force([0.2 * mass, 0.0, 0.0])?;
    pushed.particle_mut(id)?.set_applied_torque([0.0, 0.3 * inertia, 0.0])?;
    for (mut world, push) in [(world, 0.0), (pushed, DURATION)] {
        world.run_steps(STEPS)?;
        let [_, velocity, spin] = motion(&world)[0];
        let expected = Vector3::new(1.0 + 0.2 * push, 0.0, 1.5 - 0.1 * DURATION);
        assert_relative_eq!(velocity, expected, epsilon = SPACING);
        assert_relative_eq!(spin.y, 1.0 + 0.3 * push, epsilon = SPACING);
    }
    Ok(())
}

/// Each edit makes the next step wrap the grain, which has not yet gone one spacing of the far face.
#[test]
fn a_slow_grain_crosses_a_periodic_face_through_edits() -> Result<()> {
    let (mut world, material) = with_rubber(builder().periodic(Axis::X, 0.0, 2.0).build());
    let id = world.insert(Sphere::new(RADIUS, material).velocity([-0.01, 0.0, 0.0]))?;
    for step in 0..STEPS {
        let passer = world.insert(Sphere::new(RADIUS, material).position([1.0, 0.0, 0.0]))?;
        world.remove(passer)?;
        let mut position = world.particle(id)?.position();
        position.y = step as f32;
        if position.x > 1.0 {
            world.particle_mut(id)?.set_position(position)?;
        }
        world.step()?;
    }
    assert_relative_eq!(motion(&world)[0][0].x, 2.0 - 0.01 * DURATION, epsilon = SPACING);
    Ok(())
}

#[test]
fn a_value_that_is_set_has_no_remainder() -> Result<()> {
    let (mut world, material) = with_rubber(builder().gravity([0.1, 0.0, 0.0]).build());
    let id = world.insert(Sphere::new(RADIUS, material).position([1.0; 3]).velocity([1.0; 3]))?;
    world.run_steps(3)?;
    world.set_gravity([0.0; 3])?;
    world.particle_mut(id)?.set_position([0.0; 3])?;
    world.particle_mut(id)?.set_velocity([0.0; 3])?;
    world.run_steps(3)?;
    assert_eq!(motion(&world), [[Vector3::zeros(); 3]]);
    Ok(())
}
