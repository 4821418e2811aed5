use std::ops::ControlFlow;

use super::World;
use crate::engine::dynamics::recovering;
use crate::engine::parallel::is_worth_threads;
use crate::error::non_negative;
use crate::integrator::System;
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

/// More steps than this in one call would never end.
const MAX_STEPS: f64 = 1e15;

/// # Running
///
/// Runs are made of whole steps, so dividing one into parts, or watching it, never changes it. A
/// run for a duration ends with the first step that reaches it. After an error the world can still
/// be read.
impl<F: Float> World<F> {
    /// Takes one step.
    pub fn step(&mut self) -> Result<()> {
        self.run_steps(1)
    }

    /// Takes `count` steps.
    pub fn run_steps(&mut self, count: u64) -> Result<()> {
        self.advance(count, f64::INFINITY)
    }

    /// Runs for `duration` seconds, and up to one step more. To keep pace with a clock of your own
    /// over many calls, pass `(clock - world.time()).max(0.0)`.
    pub fn run_for(&mut self, duration: f64) -> Result<()> {
        let end = self.end_of(duration)?;
        self.advance(u64::MAX, end)
    }

    /// Runs until `condition` holds, for at most `duration` seconds, and returns whether it held.
    /// The condition is tested at the start and after every step.
    pub fn run_until(
        &mut self,
        duration: f64,
        mut condition: impl FnMut(&Self) -> bool,
    ) -> Result<bool> {
        let observer = |world: &Self| {
            if condition(world) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        Ok(self.run_observed(duration, 1, observer)?.is_some())
    }

    /// Runs for `duration` seconds, and calls `observer` at the start, after every `interval`
    /// steps and at the end. If it breaks, the run stops and returns its value.
    pub fn run_observed<B>(
        &mut self,
        duration: f64,
        interval: u64,
        mut observer: impl FnMut(&Self) -> ControlFlow<B>,
    ) -> Result<Option<B>> {
        self.run_steered(duration, interval, |world| Ok(observer(world)))
    }

    /// As [`run_observed`](Self::run_observed), with a `hook` that may change the world in any way.
    /// An error from it ends the run. A hook that changes nothing leaves the run as it would be.
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// # let mut world: grainfall::World = grainfall::World::builder().time_step(1e-3).build()?;
    /// world.run_steered(1.0, 100, |world| {
    ///     world.set_gravity([0.0, 0.0, -9.81 * world.time()])?;
    ///     Ok(ControlFlow::<()>::Continue(()))
    /// })?;
    /// # Ok::<(), grainfall::Error>(())
    /// ```
    pub fn run_steered<B>(
        &mut self,
        duration: f64,
        interval: u64,
        mut hook: impl FnMut(&mut Self) -> Result<ControlFlow<B>>,
    ) -> Result<Option<B>> {
        if interval == 0 {
            return Err(Error::invalid_value("the observer's interval", 0.0, "at least one step"));
        }
        let end = self.end_of(duration)?;
        self.refresh()?;
        loop {
            if let ControlFlow::Break(value) = hook(self)? {
                return Ok(Some(value));
            }
            if self.has_reached(end) {
                return Ok(None);
            }
            self.advance(interval, end)?;
        }
    }

    /// Checks the scene and finds its contacts and forces after edits, without advancing time.
    /// Every run does this first.
    pub fn refresh(&mut self) -> Result<()> {
        self.run_steps(0)
    }

    pub(crate) fn end_of(&self, duration: f64) -> Result<f64> {
        let steps = non_negative("the duration of a run", duration)? / self.time_step()?;
        if steps > MAX_STEPS {
            return Err(Error::invalid_value(
                "the number of steps in the run",
                steps,
                "at most 1e15",
            ));
        }
        Ok(self.time() + duration)
    }

    /// The clock is a sum of steps, so it may fall short of an exact multiple by round-off.
    pub(crate) fn has_reached(&self, end: f64) -> bool {
        self.time() >= end - 1e-3 * self.dynamics.time_step
    }

    fn advance(&mut self, steps: u64, end: f64) -> Result<()> {
        precompiled!(|world: &mut World<F>, steps: u64, end: f64| -> Result<()> {
            world.advance_in_pool(steps, end)
        })(self, steps, end)
    }

    fn advance_in_pool(&mut self, steps: u64, end: f64) -> Result<()> {
        self.dynamics.scene.check_whole("running")?;
        let threads = self.dynamics.scene.threads.clone();
        let mut left = steps;
        loop {
            left = threads.enter(self.particle_count(), || {
                let outcome =
                    recovering(self, |it| &mut it.dynamics, |it| it.take_steps(left, end));
                let settled = self.dynamics.settle();
                outcome.and_then(|left| settled.and(Ok(left)))
            })?;
            if left == 0 {
                return Ok(());
            }
        }
    }

    /// Stops early if inlets make the world large enough for threads, and returns the steps left.
    fn take_steps(&mut self, steps: u64, end: f64) -> Result<u64> {
        self.dynamics.prepare()?;
        let is_in_pool = is_worth_threads(self.particle_count());
        for taken in 0..steps {
            if self.has_reached(end) {
                break;
            }
            if !self.flow.is_empty() {
                if !is_in_pool && is_worth_threads(self.particle_count()) {
                    return Ok(steps - taken);
                }
                // As if the run had been divided here.
                self.dynamics.prepare()?;
                self.exchange_grains()?;
            }
            let (integrator, start) = (&mut self.integrator, self.dynamics.scene.time);
            self.dynamics.step(|dynamics| {
                let time_step = dynamics.time_step;
                integrator.step(&mut System(dynamics, None), time_step)
            })?;
            self.check_clock(start)?;
        }
        Ok(0)
    }

    #[inline]
    pub(crate) fn check_clock(&self, start: f64) -> Result<()> {
        if self.time() <= start {
            let requirement = format!("long enough to advance the clock from {start:e} s");
            return Err(Error::invalid_value(
                "the time step",
                self.dynamics.time_step,
                requirement,
            ));
        }
        Ok(())
    }
}
