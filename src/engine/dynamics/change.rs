//! What each kind of edit to a body outdates. Setters say what they changed, and only this decides.

use super::Dynamics;
use crate::Float;
use crate::engine::scene::Stale;

/// Something that the user has set on a grain, a clump or a wall.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    /// Its position or orientation.
    Place,
    /// Its velocity or spin.
    Motion,
    /// The force or torque that the user applies.
    AppliedLoad,
    Locks,
    /// Its amount of the value with this key.
    Value(u32),
    /// The physics that acts on it.
    Physics,
}

impl<F: Float> Dynamics<F> {
    /// Takes constant time, so that a program may set every body at every step. Outdated loads are
    /// found once, before the next step, with no time elapsed: contacts keep their history.
    #[inline]
    pub fn note(&mut self, change: Change) {
        self.pace.schedule.checks_again |= matches!(change, Change::AppliedLoad);
        self.scene.stale |= match change {
            Change::Place => {
                self.contacts.note_jump();
                Stale::LOADS
            }
            // Dashpots, drag and damping follow the velocities.
            Change::Motion => Stale::LOADS,
            Change::AppliedLoad if self.extensions.iter().any(|it| it.reads_applied_loads()) => {
                Stale::LOADS
            }
            Change::AppliedLoad => Stale::empty(),
            // A locked body counts as infinitely heavy, both in a dashpot and for the time step.
            Change::Locks | Change::Physics => Stale::LOADS | Stale::SURVEY,
            Change::Value(key) => {
                let read = &self.contacts.kernel.demands().values;
                if read.iter().any(|spec| spec.key == key) { Stale::LOADS } else { Stale::empty() }
            }
        };
    }
}
