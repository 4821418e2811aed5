use approx::assert_relative_eq;
use grainfall::integrator::{
    Integrator, Leapfrog, Snapshot, SymplecticEuler, System, Trapezoid, VelocityVerlet,
};
use grainfall::law::normal::{Hertz, Linear};
use grainfall::wall::shape::Plane;
use grainfall::{Error, Float, Sphere, Vector3, Wall, World, WorldBuilder};

use crate::engine::history::{Age, age};
use crate::engine::scenes::*;

/// The error in position after one second of `x = sin t`: a grain bobbing in a soft floor.
fn error(integrator: impl Integrator<f64> + Clone, steps: u32) -> f64 {
    let builder = World::builder().normal(Linear::new(MASS)).tangential(()).integrator(integrator);
    let mut world =
        builder.gravity([0.0, 0.0, -0.005]).time_step(1.0 / f64::from(steps)).build().unwrap();
    let material = world.add_material(rubber().restitution(1.0)).unwrap();
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    let ball =
        Sphere::new(RADIUS, material).position([0.0, 0.0, 0.006]).velocity([0.0, 0.0, 0.001]);
    let ball = world.insert(ball).unwrap();
    world.run_steps(steps.into()).unwrap();
    (world.particle(ball).unwrap().position().z - 0.005 - 0.001 * (1f64.sin() + 1f64.cos())).abs()
}

fn order(integrator: impl Integrator<f64> + Clone) -> f64 {
    (error(integrator.clone(), 100) / error(integrator, 200)).log2()
}

#[test]
fn each_scheme_has_its_order() {
    let trapezoid = |weight| Trapezoid::new().weight(weight).tolerance(1e-12);
    assert_relative_eq!(order(VelocityVerlet::new()), 2.0, epsilon = 0.03);
    assert_relative_eq!(order(Leapfrog::new()), 2.0, epsilon = 0.03);
    assert_relative_eq!(order(SymplecticEuler::new()), 1.0, epsilon = 0.03);
    assert_relative_eq!(order(trapezoid(0.5)), 2.0, epsilon = 0.03);
    assert_relative_eq!(order(trapezoid(1.0)), 1.0, epsilon = 0.03);
    assert_relative_eq!(order(trapezoid(0.0)), 1.0, epsilon = 0.03);
}

fn collide<F: Float>(builder: WorldBuilder<F>, time_step: f64) -> Vec<[Vector3<f64>; 3]> {
    let (mut world, material) = with_rubber(builder.time_step(time_step).skin(1e-4).build());
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    world.insert_all(cloud(2, &[material], 5)).unwrap();
    world.run_for(0.004).unwrap();
    motion(&world)
}

#[test]
fn the_trapezoid_converges_to_verlet_through_frictional_collisions() {
    let trapezoid = |step| collide(World::<f64>::builder().integrator(Trapezoid::new()), step);
    let reference = collide(World::<f64>::builder(), 1e-7);
    let [coarse, fine] = [2e-5, 2e-6].map(|step| speed_gap(&reference, &trapezoid(step)));
    // Slip and the onset of damping are of first order.
    assert!(fine < coarse / 5.0, "{coarse} {fine}");
    let single = collide(World::<f32>::builder().integrator(Trapezoid::new()), 2e-5);
    assert!(speed_gap(&single, &trapezoid(2e-5)) < coarse / 5.0);
}

/// Wanders far off, so that every list is rebuilt without its contacts, and then comes back.
#[derive(Clone, Default)]
struct Detour(Snapshot<f64>);

impl Integrator<f64> for Detour {
    fn step(&mut self, system: &mut System<f64>, time_step: f64) -> grainfall::Result<()> {
        system.save(&mut self.0)?;
        for _ in 0..2 {
            system.drift(100.0)?;
            system.try_forces()?;
        }
        system.restore(&self.0)?;
        system.drift(time_step)
    }
}

#[test]
fn a_rejected_trial_leaves_no_trace() {
    let builder = World::builder().normal(Age(0.0)).tangential(()).integrator(Detour::default());
    let (mut world, material) = with_rubber(builder.time_step(1e-3).build());
    let floor = world.add_wall(Wall::new(Plane::floor())).unwrap();
    let a = world.insert(Sphere::new(RADIUS, material).position([0.0, 0.0, 0.009])).unwrap();
    let b = Sphere::new(RADIUS, material).position([0.019, 0.0, 0.009]).velocity([0.01, 0.0, 0.01]);
    let b = world.insert(b).unwrap();
    world.run_steps(8).unwrap();
    assert_relative_eq!(world.time(), 0.008, max_relative = 1e-12);
    assert_relative_eq!(age(&world, a, b).unwrap(), 0.008, max_relative = 1e-12);
    assert_relative_eq!(age(&world, b, floor).unwrap(), 0.008, max_relative = 1e-12);
}

fn bouncing(integrator: Trapezoid<f64>) -> World {
    let builder = World::builder()
        .normal(Hertz::elastic())
        .integrator(integrator)
        .time_step(0.01)
        .allow_unstable_time_step();
    let (mut world, material) = with_rubber(builder.build());
    world.add_wall(Wall::new(Plane::floor())).unwrap();
    world
        .insert(
            Sphere::new(RADIUS, material).position([0.0, 0.0, 0.105]).velocity([0.0, 0.0, -1.0]),
        )
        .unwrap();
    world
}

#[test]
fn the_adaptive_step_shrinks_for_an_impact_and_grows_again() {
    let mut world = bouncing(Trapezoid::new().adaptive(1e-7, 3).max_iterations(4));
    // Campello's rule for the longest step, which keeps an elastic rebound within 1%.
    let longest = world.hertz_duration(1.0).unwrap() / 10.0;
    world.set_time_step(longest).unwrap();
    let mut steps = Vec::new();
    while world.time() < 0.12 {
        let before = world.time();
        world.step().unwrap();
        steps.push((world.time() - before) / longest);
    }
    assert_relative_eq!(motion(&world)[0][1].z, 1.0, max_relative = 0.01);
    assert!(steps.iter().any(|&step| step < 0.5));
    assert_relative_eq!(steps[steps.len() - 1], 1.0, max_relative = 1e-9);
}

#[test]
fn failure_at_the_smallest_step_is_an_error_that_undoes_the_step() {
    for integrator in [Trapezoid::new(), Trapezoid::new().adaptive(9e-3, 4)] {
        let mut world = bouncing(integrator);
        world.run_steps(9).unwrap();
        let before = (bits(&world), world.time());
        assert!(matches!(world.step(), Err(Error::NoConvergence { .. })));
        assert_eq!((bits(&world), world.time()), before);
    }
}

#[derive(Clone)]
struct Faulty(fn(&mut System<f64>) -> grainfall::Result<()>);

impl Integrator<f64> for Faulty {
    fn step(&mut self, system: &mut System<f64>, _: f64) -> grainfall::Result<()> {
        self.0(system)
    }
}

#[test]
fn a_faulty_scheme_gets_an_error() {
    let restore_after_commit = Faulty(|system| {
        let mut snapshot = Snapshot::default();
        system.save(&mut snapshot)?;
        system.commit_forces()?;
        system.restore(&snapshot)
    });
    let faults = [
        (Faulty(|_| Ok(())), "advanced"),
        (Faulty(|system| system.drift(f64::NAN)), "drift"),
        (Faulty(|system| system.restore(&Snapshot::default())), "snapshot"),
        (restore_after_commit, "snapshot"),
    ];
    for (integrator, word) in faults {
        let error =
            World::builder().integrator(integrator).build().unwrap().run_for(1.0).unwrap_err();
        assert!(error.to_string().contains(word), "{error}");
    }
}
