//! A program that catches a panic of its own code still has a whole world.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use grainfall::bond::ParallelBond;
use grainfall::force::Grain;
use grainfall::integrator::{Integrator, System, Trapezoid};
use grainfall::law::{Contact, NormalModel};
use grainfall::material::MaterialPair;
use grainfall::prelude::*;
use grainfall::{Checkpoint, Result};

use super::scenes::*;

/// Panics, without a message, at one chosen call from any part of the user's code.
#[derive(Clone, Default)]
struct Fuse(Arc<AtomicIsize>);

impl Fuse {
    fn burn(&self) {
        if self.0.fetch_sub(1, Relaxed) == 1 {
            resume_unwind(Box::new(()));
        }
    }
}

impl NormalModel<f64> for Fuse {
    type Params = ();
    type State = ();

    fn params(&self, _: &MaterialPair<'_>) -> Result<()> {
        Ok(())
    }

    fn force(&self, _: &(), _: &mut (), contact: &Contact<f64>) -> f64 {
        self.burn();
        1e4 * contact.overlap()
    }
}

/// An implicit step, so that trial states are among those that a panic interrupts.
#[derive(Clone)]
struct Fused(Fuse, Trapezoid<f64>);

impl Integrator<f64> for Fused {
    fn step(&mut self, system: &mut System<'_, f64>, time_step: f64) -> Result<()> {
        system.kick(0.0)?;
        self.0.burn();
        self.1.step(system, time_step).inspect(|()| self.0.burn())
    }
}

fn scene(fuse: &Fuse) -> Result<World> {
    let builder = World::builder().normal(fuse.clone()).time_step(1e-5);
    let (mut world, material) =
        with_rubber(builder.integrator(Fused(fuse.clone(), Trapezoid::new())).build());
    let (in_path, in_force) = (fuse.clone(), fuse.clone());
    let path = Motion::path(move |time| {
        in_path.burn();
        Isometry3::translation(0.01 * time, 0.0, 0.0)
    });
    world.add_wall(Wall::new(Plane::floor()).motion(path))?;
    world.add_force(move |_: &Grain| {
        in_force.burn();
        Vector3::zeros()
    })?;
    let at = |x: f64| Sphere::new(RADIUS, material).position([x * RADIUS, 0.0, 0.99 * RADIUS]);
    let ids = world.insert_all([
        at(0.0).velocity([0.0, 0.01, 0.0]),
        at(1.99),
        at(3.98).spin([0.0, 0.0, 1.0]),
    ])?;
    world.add_bond(ids[1], ids[2], &ParallelBond::new(1e7))?;
    world.particle_mut(ids[2])?.set_position([3.97 * RADIUS, 0.0, 0.99 * RADIUS])?;
    world.remove_bond(ids[1], ids[2])?;
    world.run_steps(50)?;
    Ok(world)
}

#[test]
fn a_world_survives_a_panic_at_any_call_of_the_users_code() -> Result<()> {
    let fuse = Fuse::default();
    let start = scene(&fuse)?;
    let mut calm = start.clone();
    fuse.0.store(0, Relaxed);
    calm.step()?;
    let calls = -fuse.0.load(Relaxed);
    calm.run_steps(3)?;
    assert!(calls > 30 && calm.contacts().len() == 5);
    for call in 1..=calls {
        let mut world = start.clone();
        fuse.0.store(call, Relaxed);
        assert!(catch_unwind(AssertUnwindSafe(|| world.step())).is_err());
        assert!(world.particles().all(|grain| grain.force().norm().is_finite()));
        let (mut bytes, mut restored) = (Vec::new(), start.clone());
        world.write_checkpoint(&mut bytes)?;
        restored.restore(Checkpoint::read(&bytes[..])?)?;
        for world in [&mut world, &mut restored] {
            world.run_for(calm.time() - world.time())?;
            assert_eq!(world.contacts().len(), 5, "call {call}");
            // The springs have been stretching for over 50 steps. A panic may cost one, and the run
            // may end up to one later.
            for (found, expected) in world.contacts().iter().zip(calm.contacts().iter()) {
                let [found, expected] = [found, expected].map(|it| it.response().tangential);
                assert!(
                    (found - expected).norm() <= 0.05 * expected.norm(),
                    "call {call}: {found:?}, {expected:?}"
                );
            }
        }
        assert_eq!(bits(&world), bits(&restored), "call {call}");
    }
    Ok(())
}
