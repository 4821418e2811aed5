use approx::assert_relative_eq;
use grainfall::force::{BodyForce, Electric, Grain, InversePower, Magnetic, Reach};
use grainfall::geometry::Axis;
use grainfall::integrator::{Leapfrog, SymplecticEuler, Trapezoid};
use grainfall::{Dimensions, Float, Locks, Sphere, World, WorldBuilder};

use crate::forces::common::*;

#[test]
fn a_field_that_varies_in_space_and_time_drives_an_oscillator() {
    let (mut world, id) = one_sphere(stepping(1e-3), |sphere| sphere.charge(-MASS));
    let field = |position: V, time: f64| V::x() * (4.0 * position.x - 3.0 * time.sin());
    world.add_force(Electric::new(field)).unwrap();
    world.run_for(2.0).unwrap();
    let expected = 2f64.sin() - 0.5 * 4f64.sin();
    assert_relative_eq!(world.particle(id).unwrap().position().x, expected, epsilon = 1e-5);
}

/// Eighty turns at 10 rad/s and 2 m/s. The steps are chords of `θ = 0.1`, which widens the circle
/// by `(1 + θ²/4)` to a `power` that depends on when the scheme reports its velocity.
fn assert_gyrates<F: Float>(builder: WorldBuilder<F>, power: f64, tolerance: f64) {
    let (mut world, id) =
        one_sphere(builder.time_step(0.01), |s| s.charge(MASS).velocity([2.0, 0.0, 0.0]));
    world.add_force(Magnetic::new([0.0, 0.0, 10.0])).unwrap();
    world.step().unwrap();
    let speed = world.particle(id).unwrap().velocity().norm().as_f64();
    // The first kick is explicit, and may add half the square of its angle.
    assert_relative_eq!(speed, 2.0, max_relative = 5e-3);
    let (mut low, mut high) = (0.0f64, -1.0f64);
    for _ in 0..5000 {
        world.step().unwrap();
        let grain = world.particle(id).unwrap();
        assert_relative_eq!(grain.velocity().norm().as_f64(), speed, max_relative = tolerance);
        (low, high) = (low.min(grain.position().y.as_f64()), high.max(grain.position().y.as_f64()));
    }
    assert_relative_eq!(
        0.5 * (high - low),
        speed / 10.0 * 1.0025f64.powf(power),
        max_relative = 1e-4
    );
    assert!(high < 0.01, "a positive charge turns clockwise");
}

#[test]
fn a_magnetic_field_keeps_the_speed_and_the_gyro_radius() {
    let builder = World::<f64>::builder;
    assert_gyrates(builder(), 1.0, 1e-12);
    assert_gyrates(builder().dimensions(Dimensions::PlanarSpheres), 1.0, 1e-12);
    assert_gyrates(builder().integrator(Leapfrog::new()), 0.5, 1e-12);
    assert_gyrates(builder().integrator(SymplecticEuler::new()), 0.5, 1e-12);
    assert_gyrates(builder().integrator(Trapezoid::new().tolerance(1e-10)), 0.0, 1e-7);
    assert_gyrates(World::<f32>::builder(), 1.0, 1e-4);
}

#[test]
fn a_magnetic_mirror_reflects_without_work() {
    let (mut world, id) = one_sphere(stepping(1e-3), |sphere| {
        sphere.charge(MASS).position([0.0, 0.01, 0.0]).velocity([1.0, 0.0, 1.0])
    });
    let bottle = |at: V, _: f64| V::new(-at.x * at.z, -at.y * at.z, 1.0 + at.z * at.z) * 100.0;
    world.add_force(Magnetic::new(bottle)).unwrap();
    assert!(world.run_until(5.0, |world| world.particle(id).unwrap().velocity().z < 0.0).unwrap());
    // The magnetic moment is kept, so it turns back where the field has doubled.
    assert_relative_eq!(world.particle(id).unwrap().position().z, 1.0, max_relative = 0.01);
    assert!(world.run_until(5.0, |world| world.particle(id).unwrap().position().z < 0.0).unwrap());
    assert_relative_eq!(world.kinetic_energy(), MASS, max_relative = 1e-4);
}

#[test]
fn crossed_forces_give_a_steady_drift() {
    // Gravity, the field and the applied force add up to -12 m/s² along z.
    let (builder, drift) = (|| stepping(0.005).gravity([0.0, 0.0, -9.0]), V::y() * -1.2);
    let run = |world: &mut World| {
        world.add_force(Magnetic::new([10.0, 0.0, 0.0])).unwrap();
        world.add_force(Electric::new([0.0, 0.0, -2.0])).unwrap();
        world.run_for(10.0).unwrap();
    };
    let (mut world, id) = one_sphere(builder(), |sphere| sphere.charge(MASS).velocity(drift));
    world.particle_mut(id).unwrap().set_applied_force(V::z() * -MASS).unwrap();
    run(&mut world);
    assert_relative_eq!(world.particle(id).unwrap().position(), drift * 10.0, epsilon = 1e-9);

    let (mut world, id) = one_clump(builder(), |clump| clump.velocity(drift).spin([1.0, 2.0, 3.0]));
    let clump = world.clump(id).unwrap();
    let (mass, momentum) = (clump.mass(), clump.inertia() * clump.spin());
    world.clump_mut(id).unwrap().set_charge(mass).unwrap();
    world.clump_mut(id).unwrap().set_applied_force(V::z() * -mass).unwrap();
    run(&mut world);
    let clump = world.clump(id).unwrap();
    assert_relative_eq!(clump.position(), drift * 10.0, epsilon = 1e-9);
    assert_relative_eq!(clump.inertia() * clump.spin(), momentum, epsilon = 1e-12);
}

#[test]
fn an_orbit_in_a_magnetic_field_keeps_its_energy() {
    let (mut world, id) = one_sphere(stepping(0.005), |s| s.charge(MASS).position(V::x()));
    let material = world.particle(id).unwrap().material();
    world.insert(Sphere::new(R, material).locks(Locks::ALL)).unwrap();
    world.add_force(Magnetic::new([0.0, 0.0, 10.0])).unwrap();
    world.add_pair_force(InversePower::new().attraction(MASS, 0.0), Reach::AllPairs).unwrap();
    world.run_for(50.0).unwrap();
    let energy = world.kinetic_energy() / MASS + world.particle(id).unwrap().position().norm();
    assert_relative_eq!(energy, 1.0, epsilon = 1e-4);
}

#[test]
fn a_charge_on_a_rail_is_not_slowed_by_a_magnetic_field() {
    let describe = |s: Sphere| s.charge(MASS).velocity(V::x()).locks(Locks::Y);
    let (mut world, id) = one_sphere(stepping(0.01), describe);
    world.add_force(Magnetic::new([0.0, 0.0, 10.0])).unwrap();
    world.run_for(1.0).unwrap();
    let grain = world.particle(id).unwrap();
    assert_relative_eq!(grain.velocity(), V::x(), epsilon = 1e-12);
    assert_relative_eq!(grain.force(), V::y() * -10.0 * MASS, epsilon = 1e-12);
}

#[test]
fn a_field_is_read_inside_the_periodic_box() {
    let builder = stepping(0.01).periodic(Axis::X, 0.0, 1.0).skin(0.1);
    let (mut world, id) = one_sphere(builder, |sphere| sphere.velocity(V::x()).locks(Locks::ALL));
    world.add_force(|grain: &Grain| grain.position()).unwrap();
    world.run_for(1.25).unwrap();
    assert_relative_eq!(world.particle(id).unwrap().force().x, 0.25, epsilon = 1e-12);
}

struct Stirrer;

impl BodyForce for Stirrer {
    fn force(&self, _: &Grain) -> V {
        V::x()
    }

    fn torque(&self, _: &Grain) -> V {
        V::z()
    }
}

#[test]
fn a_users_load_acts_once_on_a_clump() {
    let (mut world, id) = one_clump(stepping(1e-3), |clump| clump);
    let force = world.add_force(Stirrer).unwrap();
    world.refresh().unwrap();
    assert_relative_eq!(world.clump(id).unwrap().force(), V::x(), epsilon = 1e-12);
    assert_relative_eq!(world.clump(id).unwrap().torque(), V::z(), epsilon = 1e-12);
    assert_eq!(world.forces().collect::<Vec<_>>(), [(force, "Stirrer")]);
}
