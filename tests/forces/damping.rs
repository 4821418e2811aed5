use approx::assert_relative_eq;
use grainfall::force::Damping;
use grainfall::integrator::Trapezoid;
use grainfall::{Locks, World};

use crate::forces::common::*;

#[test]
fn viscous_damping_decays_each_momentum_at_its_own_rate() {
    let (velocity, spin) = (V::new(1.0, -2.0, 0.5), V::new(3.0, 1.0, -2.0));
    let implicit = || stepping(1e-3).integrator(Trapezoid::new());
    let check = |mut world: World, tolerance: f64| {
        let (momentum, angular) = (world.momentum(), world.angular_momentum());
        world.set_damping(Damping::new().viscous(1.0, 2.0)).unwrap();
        world.run_for(1.0).unwrap();
        assert_relative_eq!(world.momentum(), momentum / 1f64.exp(), max_relative = tolerance);
        assert_relative_eq!(
            world.angular_momentum(),
            angular / 2f64.exp(),
            max_relative = tolerance
        );
    };
    // Velocity Verlet damps to first order: the error is about `γ² t Δt / 2`.
    check(one_sphere(stepping(1e-3), |s| s.velocity(velocity).spin(spin)).0, 2.5e-3);
    check(one_clump(stepping(1e-3), |c| c.velocity(velocity).spin(spin)).0, 2.5e-3);
    check(one_sphere(implicit(), |s| s.velocity(velocity).spin(spin)).0, 1e-5);
    check(one_clump(implicit(), |c| c.velocity(velocity).spin(spin)).0, 1e-5);
}

#[test]
fn non_viscous_damping_scales_the_net_load() {
    let damping = Damping::new().non_viscous(0.7, 0.4);
    for (sign, force, torque) in [(-1.0, 0.3, 0.6), (1.0, 1.7, 1.4)] {
        let (builder, rate) = (|| stepping(1e-3).gravity(GRAVITY), V::z() * sign);
        let (mut world, id) = one_sphere(builder(), |s| s.velocity(rate).spin(rate));
        world.particle_mut(id).unwrap().set_applied_torque(-V::z()).unwrap();
        world.set_damping(damping).unwrap();
        world.refresh().unwrap();
        let grain = world.particle(id).unwrap();
        assert_relative_eq!(grain.force(), V::from(GRAVITY) * MASS * force, epsilon = 1e-12);
        assert_relative_eq!(grain.torque(), -V::z() * torque, epsilon = 1e-12);

        let (mut world, id) = one_clump(builder(), |c| c.velocity(rate).spin(rate));
        world.clump_mut(id).unwrap().set_applied_torque(-V::z()).unwrap();
        world.set_damping(damping).unwrap();
        world.refresh().unwrap();
        let clump = world.clump(id).unwrap();
        assert_relative_eq!(
            clump.force(),
            V::from(GRAVITY) * clump.mass() * force,
            epsilon = 1e-12
        );
        assert_relative_eq!(clump.torque(), -V::z() * torque, epsilon = 1e-12);
    }
}

#[test]
fn what_a_lock_holds_is_not_damped() {
    let builder = stepping(1e-3).gravity(GRAVITY);
    let (mut world, id) = one_sphere(builder, |sphere| sphere.velocity(V::x()).locks(Locks::Z));
    world.set_damping(Damping::new().non_viscous(0.7, 0.7)).unwrap();
    world.run_steps(10).unwrap();
    assert_eq!(world.particle(id).unwrap().velocity(), V::x());
}

#[test]
fn damping_reaches_later_clumps_and_can_be_turned_off() {
    let (mut world, first) = one_clump(stepping(1e-3), |clump| clump);
    let material = world.clump(first).unwrap().material();
    let mut fresh = stepping(1e-3).build().unwrap();
    assert_eq!(fresh.add_material(foam()).unwrap(), material);
    world.remove_clump(first).unwrap();
    let ball = grainfall::geometry::Ball::new([0.0; 3], R);
    let shape = grainfall::clump::ClumpTemplate::new(&[ball]).unwrap();
    for mut world in [world, fresh] {
        world.set_damping(Damping::new().viscous(1.0, 0.0)).unwrap();
        let clump = grainfall::clump::Clump::new(&shape, material).velocity(V::x());
        let id = world.insert_clump(clump).unwrap();
        world.run_for(0.1).unwrap();
        world.set_damping(Damping::new()).unwrap();
        world.run_for(0.1).unwrap();
        assert_relative_eq!(
            world.clump(id).unwrap().velocity().x,
            1.0 / 0.1f64.exp(),
            epsilon = 1e-4
        );
    }
}

#[test]
fn the_ledger_books_a_clumps_damping_and_the_forces_on_it() {
    let (mut world, id) =
        one_clump(stepping(1e-3), |clump| clump.spin([3.0, 1.0, -2.0]).charge(1.0));
    world.clump_mut(id).unwrap().set_applied_force(V::y() * 0.01).unwrap();
    world.add_force(grainfall::force::Electric::new(V::x() * 0.02)).unwrap();
    world.set_damping(Damping::new().viscous(1.0, 2.0)).unwrap();
    world.start_ledger();
    world.run_for(1.0).unwrap();
    let (ledger, end) = (world.ledger().unwrap(), world.clump(id).unwrap().position());
    assert_relative_eq!(ledger.work.fields, 0.02 * end.x, max_relative = 1e-4);
    assert_relative_eq!(ledger.work.applied, 0.01 * end.y, max_relative = 1e-4);
    assert!(ledger.imbalance().abs() < 1e-3 * ledger.dissipation.damping, "{ledger:?}");
}
