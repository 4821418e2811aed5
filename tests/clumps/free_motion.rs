use approx::assert_relative_eq;
use grainfall::clump::{Clump, ClumpTemplate};
use grainfall::geometry::Axis;
use grainfall::integrator::{Leapfrog, SymplecticEuler, Trapezoid};
use grainfall::{ClumpId, Float, Locks, UnitQuaternion, World, WorldBuilder};

use crate::clumps::common::*;

/// With nothing to touch, the contacts' limit on the step does not apply.
fn stepping<F: Float>(step: f64) -> WorldBuilder<F> {
    World::builder().time_step(step).allow_unstable_time_step()
}

fn alone<F: Float>(
    builder: WorldBuilder<F>,
    shape: &ClumpTemplate,
    describe: impl FnOnce(Clump) -> Clump,
) -> (World<F>, ClumpId) {
    let mut world = builder.build().unwrap();
    let material = world.add_material(rubber()).unwrap();
    let id = world.insert_clump(describe(Clump::new(shape, material))).unwrap();
    (world, id)
}

fn tumbles_without_drift<F: Float>() {
    let shape = lopsided();
    let (mut world, id) = alone(stepping::<F>(1e-3), &shape, |clump| clump.spin([6.0, -5.0, 6.0]));
    let (energy, momentum) = (world.kinetic_energy(), world.angular_momentum());
    let mut worst = [0.0f64; 2];
    for sample in 0..1000 {
        world.run_steps(100).unwrap();
        let error = (world.kinetic_energy() / energy - 1.0).abs();
        worst[sample / 500] = worst[sample / 500].max(error);
        let clump = world.clump(id).unwrap();
        let found = wide(clump.inertia() * clump.spin());
        assert!((found - momentum).norm() < 100.0 * F::EPSILON.as_f64() * momentum.norm());
    }
    // The bound of a second-order scheme at 0.01 rad a step, which time does not raise.
    assert!(worst[0] < 1e-4 / 12.0 && worst[1] < 1.01 * worst[0], "{worst:?}");
    assert_rigid(&world, id, &shape);
}

#[test]
fn a_tumbling_clump_keeps_its_angular_momentum_and_energy() {
    tumbles_without_drift::<f64>();
    tumbles_without_drift::<f32>();
}

/// The complete elliptic integral of the first kind, by the arithmetic-geometric mean.
fn elliptic(parameter: f64) -> f64 {
    let mean = |(a, b): (f64, f64), _| (0.5 * (a + b), (a * b).sqrt());
    std::f64::consts::FRAC_PI_2 / (0..12).fold((1.0, (1.0 - parameter).sqrt()), mean).0
}

#[test]
fn a_spin_about_the_middle_axis_flips_with_jacobis_period() {
    let shape = lopsided();
    let (inertia, spin) = (shape.principal_inertia(), V::new(0.0, 10.0, 0.1));
    let [a, b, c] = inertia.into();
    let momentum = inertia.component_mul(&spin);
    let (squared, twice_energy) = (momentum.norm_squared(), momentum.dot(&spin));
    let large = (c - b) * (squared - twice_energy * a);
    let parameter = (b - a) * (twice_energy * c - squared) / large;
    let flip = 2.0 * elliptic(parameter) * (a * b * c / large).sqrt();

    let upright = shape.orientation().inverse();
    let (mut world, id) = alone(stepping(2e-4), &shape, |c| c.orientation(upright).spin(spin));
    let middle_axis =
        |world: &World| (world.clump(id).unwrap().orientation() * shape.orientation() * V::y()).y;
    assert!(world.run_until(flip, |world| middle_axis(world) < 0.0).unwrap());
    assert_relative_eq!(world.time(), 0.5 * flip, max_relative = 1e-2);
    world.run_for(flip - world.time()).unwrap();
    assert!(middle_axis(&world) < -0.999);
    let clump = world.clump(id).unwrap();
    let in_body = (clump.orientation() * shape.orientation()).inverse() * clump.spin();
    assert_relative_eq!(in_body, V::new(0.0, -10.0, 0.1), epsilon = 1e-3);
}

#[test]
fn rotation_under_a_torque_is_of_second_order() {
    for locks in [Locks::empty(), Locks::SPIN_Y] {
        let [coarse, middle, fine] = [4e-3, 2e-3, 1e-3].map(|step| {
            let (mut world, id) = alone(stepping::<f64>(step), &lopsided(), |c| {
                c.spin([6.0, -5.0, 6.0]).locks(locks)
            });
            world.clump_mut(id).unwrap().set_applied_torque([1e-5, 2e-5, -1e-5]).unwrap();
            world.run_for(1.0).unwrap();
            world.clump(id).unwrap().orientation().coords
        });
        assert_relative_eq!((coarse - middle).norm() / (middle - fine).norm(), 4.0, epsilon = 0.1);
    }
}

#[test]
fn every_integrator_gives_the_impulses_of_gravity_and_applied_loads() {
    let builder = || stepping::<f64>(1e-3).gravity(GRAVITY);
    // Each with how far its velocities lag, and how far its fall leads, in steps.
    for (builder, lag, lead) in [
        (builder(), 0.0, 0.0),
        (builder().integrator(Leapfrog::new()), 0.5, 0.0),
        (builder().integrator(SymplecticEuler::new()), 0.0, 1.0),
        (builder().integrator(Trapezoid::new()), 0.0, 0.0),
    ] {
        let (mut world, id) = alone(builder, &lopsided(), |clump| clump.orientation(tilt()));
        let (force, torque) = (V::new(0.1, 0.0, 0.0), V::new(1e-5, 2e-5, -1e-5));
        world.clump_mut(id).unwrap().set_applied_force(force).unwrap();
        world.clump_mut(id).unwrap().set_applied_torque(torque).unwrap();
        world.run_steps(200).unwrap();
        let (clump, time) = (world.clump(id).unwrap(), 0.2 - lag * 1e-3);
        let acceleration = V::from(GRAVITY) + force / clump.mass();
        assert_relative_eq!(clump.force(), acceleration * clump.mass(), epsilon = 1e-12);
        assert_relative_eq!(clump.velocity(), acceleration * time, epsilon = 1e-10);
        let fall = acceleration * 0.1 * (0.2 + lead * 1e-3);
        assert_relative_eq!(clump.position(), fall, epsilon = 1e-10);
        assert_relative_eq!(clump.inertia() * clump.spin(), torque * time, epsilon = 1e-16);
        assert_rigid(&world, id, &lopsided());
    }
}

#[test]
fn a_hinged_clump_has_the_inertia_about_its_hinge() {
    let locks = Locks::TRANSLATION | Locks::SPIN_X | Locks::SPIN_Z;
    let (mut world, id) = alone(stepping::<f64>(1e-3).gravity(GRAVITY), &lopsided(), |clump| {
        clump.orientation(tilt()).velocity([0.0, 0.1, 0.0]).locks(locks)
    });
    let rate = 2e-5 / world.clump(id).unwrap().inertia().m22;
    world.clump_mut(id).unwrap().set_applied_torque([5e-5, 2e-5, 3e-5]).unwrap();
    world.run_for(1.0).unwrap();
    let clump = world.clump(id).unwrap();
    assert_relative_eq!(clump.position(), V::y() * 0.1, epsilon = 1e-12);
    assert_relative_eq!(clump.spin(), V::y() * rate, epsilon = 1e-9);
    let turned = UnitQuaternion::from_scaled_axis(V::y() * 0.5 * rate) * tilt();
    assert_relative_eq!(clump.orientation(), turned, epsilon = 1e-9);
}

#[test]
fn one_axis_locked_at_rest_does_no_work() {
    let (mut world, id) = alone(stepping::<f64>(1e-3), &lopsided(), |clump| {
        clump.orientation(tilt()).spin([6.0, 0.0, 6.0]).locks(Locks::SPIN_Y)
    });
    let (energy, momentum) = (world.kinetic_energy(), world.angular_momentum());
    world.run_for(5.0).unwrap();
    assert_eq!(world.clump(id).unwrap().spin().y, 0.0);
    assert_relative_eq!(world.kinetic_energy(), energy, max_relative = 1e-4);
    assert_relative_eq!(world.angular_momentum().xz(), momentum.xz(), epsilon = 1e-18);
}

#[test]
fn a_clump_crosses_periodic_faces_whole() {
    let periodic = |builder: WorldBuilder<f64>, axis| builder.periodic(axis, -3.0 * R, 3.0 * R);
    let builder = Axis::ALL.into_iter().fold(stepping(1e-3).track_orientation(), periodic);
    let velocity = V::new(0.7, -0.4, 0.3);
    let (mut world, id) =
        alone(builder, &lopsided(), |c| c.velocity(velocity).spin([6.0, -5.0, 6.0]));
    for _ in 0..100 {
        world.run_steps(7).unwrap();
        assert_rigid(&world, id, &lopsided());
    }
    let clump = world.clump(id).unwrap();
    assert_relative_eq!(clump.position(), world.domain().wrap(velocity * 0.7), epsilon = 1e-12);
    for member in world.particles() {
        assert_relative_eq!(member.orientation().unwrap(), clump.orientation(), epsilon = 1e-11);
    }
}
