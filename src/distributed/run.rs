use super::Distributed;
use crate::engine::dynamics::{Dynamics, Peers};
use crate::integrator::System;
use crate::precompiled::precompiled;
use crate::{Error, Float, Result, World};

/// # Running
///
/// These do as those of [`World`] do.
impl<F: Float> Distributed<F> {
    /// Takes one step.
    pub fn step(&mut self) -> Result<()> {
        self.run_steps(1)
    }

    /// Takes `count` steps.
    pub fn run_steps(&mut self, count: u64) -> Result<()> {
        self.advance(count, f64::INFINITY)
    }

    /// Runs for `duration` seconds.
    pub fn run_for(&mut self, duration: f64) -> Result<()> {
        let end = self.end_of(duration)?;
        self.advance(u64::MAX, end)
    }

    /// Runs until `condition` holds on any rank, for at most `duration` seconds, and returns
    /// whether it held. The condition is tested at the start and after every step.
    pub fn run_until(
        &mut self,
        duration: f64,
        mut condition: impl FnMut(&Self) -> Result<bool>,
    ) -> Result<bool> {
        self.run_steered(duration, 1, |world| condition(world))
    }

    /// Runs for `duration` seconds, and calls `hook` on every rank at the start, after every
    /// `interval` steps and at the end. It may [`edit`](Self::edit) the world. The run stops once it
    /// returns `true` on any rank, and returns whether that happened.
    pub fn run_steered(
        &mut self,
        duration: f64,
        interval: u64,
        mut hook: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        crate::error::positive("the hook's interval", interval as f64)?;
        let end = self.end_of(duration)?;
        loop {
            let (holds, link) = (hook(self), &self.rank.link);
            let holds = link.together(("run_until", interval), || link.any(holds?))?;
            if holds || self.world.has_reached(end) {
                return Ok(holds);
            }
            self.advance(interval, end)?;
        }
    }

    /// Checks the scene, moves grains to their owners, and finds the time step, the contacts and
    /// the forces after edits. Every run does this first.
    pub fn refresh(&mut self) -> Result<()> {
        self.run_steps(0)
    }

    fn end_of(&mut self, duration: f64) -> Result<f64> {
        self.refresh()?;
        self.rank.link.together(("run_for", duration.to_bits()), || self.world.end_of(duration))
    }

    fn advance(&mut self, steps: u64, end: f64) -> Result<()> {
        precompiled!(|this: &mut Distributed<F>, steps: u64, end: f64| -> Result<()> {
            this.collectively(("run", steps), |world, rank| rank.advance(world, steps, end))
        })(self, steps, end)
    }
}

struct Rehearsal;

impl<F: Float> Peers<F> for Rehearsal {
    fn drift(&mut self, _: &mut Dynamics<F>, _: f64) -> Result<()> {
        Ok(())
    }

    fn evaluate(&mut self, _: &mut Dynamics<F>, _: bool) -> Result<()> {
        Ok(())
    }
}

/// Lets a copy of the integrator step an empty world, to learn at once whether it needs snapshots.
pub(super) fn rehearse<F: Float>(world: &World<F>) -> Result<()> {
    let mut empty = World::<F>::builder().build()?.dynamics;
    let time_step = world.dynamics.time_step;
    match world.integrator.clone().step(&mut System(&mut empty, Some(&mut Rehearsal)), time_step) {
        Err(error @ Error::Unsupported { .. }) => Err(error),
        _ => Ok(()),
    }
}
