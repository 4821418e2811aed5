use std::fmt;

use super::{Distance, Snapshot};
use crate::engine::dynamics::{Dynamics, Peers};
use crate::error::finite;
use crate::precompiled::precompiled;
use crate::{Error, Float, Result};

/// A world in the middle of a step, as an [`Integrator`](super::Integrator) sees it.
pub struct System<'a, F: Float>(
    pub(crate) &'a mut Dynamics<F>,
    pub(crate) Option<&'a mut dyn Peers<F>>,
);

impl<F: Float> System<'_, F> {
    /// The time of the present positions, in s.
    pub fn time(&self) -> f64 {
        self.0.scene.time
    }

    /// Changes every momentum by the last evaluated force times `duration`.
    #[inline]
    pub fn kick(&mut self, duration: f64) -> Result<()> {
        precompiled!(|system: &mut System<'_, F>, duration: f64| -> Result<()> {
            system.0.kick(finite("the duration of a kick", duration)?)
        })(self, duration)
    }

    /// Moves and turns every body for `duration` at constant momentum. Walls and the clock follow.
    #[inline]
    pub fn drift(&mut self, duration: f64) -> Result<()> {
        precompiled!(|system: &mut System<'_, F>, duration: f64| -> Result<()> {
            let duration = finite("the duration of a drift", duration)?;
            match &mut system.1 {
                None => system.0.drift(duration),
                Some(peers) => peers.drift(system.0, duration),
            }
        })(self, duration)
    }

    /// Evaluates the forces of the present state, and leaves contact history as it was.
    pub fn try_forces(&mut self) -> Result<()> {
        self.evaluate(false)
    }

    /// Evaluates the forces of the present state, and advances contact history to it. This cannot
    /// be undone, and ends the validity of snapshots.
    #[inline]
    pub fn commit_forces(&mut self) -> Result<()> {
        self.evaluate(true)
    }

    #[inline]
    fn evaluate(&mut self, commit: bool) -> Result<()> {
        precompiled!(|system: &mut System<'_, F>, commit: bool| -> Result<()> {
            match &mut system.1 {
                None => system.0.evaluate(commit),
                Some(peers) => peers.evaluate(system.0, commit),
            }
        })(self, commit)
    }

    fn check_alone(&self) -> Result<()> {
        let what =
            "an integrator that takes snapshots, such as `Trapezoid`, in a distributed world";
        self.1.as_ref().map_or(Ok(()), |_| Err(Error::unsupported(what)))
    }

    /// Saves the motion, the forces and the time. A distributed world refuses this.
    pub fn save(&mut self, snapshot: &mut Snapshot<F>) -> Result<()> {
        precompiled!(|system: &mut System<'_, F>, snapshot: &mut Snapshot<F>| -> Result<()> {
            system.check_alone()?;
            system.0.save(snapshot)
        })(self, snapshot)
    }

    /// Goes back to a snapshot, forces included.
    pub fn restore(&mut self, snapshot: &Snapshot<F>) -> Result<()> {
        precompiled!(|system: &mut System<'_, F>, snapshot: &Snapshot<F>| -> Result<()> {
            system.0.restore(snapshot, true)
        })(self, snapshot)
    }

    /// Goes back to a snapshot's motion and time, and keeps the last evaluated forces.
    pub fn restore_motion(&mut self, snapshot: &Snapshot<F>) -> Result<()> {
        precompiled!(|system: &mut System<'_, F>, snapshot: &Snapshot<F>| -> Result<()> {
            system.0.restore(snapshot, false)
        })(self, snapshot)
    }

    /// How far the present state is from a snapshot.
    pub fn distance_from(&mut self, snapshot: &Snapshot<F>) -> Result<Distance> {
        precompiled!(|system: &mut System<'_, F>, snapshot: &Snapshot<F>| -> Result<Distance> {
            system.0.distance_from(snapshot)
        })(self, snapshot)
    }

    /// The distance that rounding alone can put between two states near the present one.
    pub fn resolution(&mut self) -> Result<Distance> {
        precompiled!(|system: &mut System<'_, F>| -> Result<Distance> {
            system.check_alone()?;
            system.0.resolution()
        })(self)
    }
}

impl<F: Float> fmt::Debug for System<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System").field("time", &self.time()).finish_non_exhaustive()
    }
}
