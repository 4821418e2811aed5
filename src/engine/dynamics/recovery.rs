//! Keeping a world whole when the user's code panics in the middle of a step.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Dynamics;
use crate::Float;
use crate::engine::body::Load;
use crate::engine::scene::Stale;

/// Runs `work` on the owner of some dynamics. A panic goes on to the caller, who may catch it and
/// find the world as an error would have left it: it can be read, saved, edited and run.
#[inline]
pub(crate) fn recovering<F: Float, W, R>(
    owner: &mut W,
    dynamics: impl FnOnce(&mut W) -> &mut Dynamics<F>,
    work: impl FnOnce(&mut W) -> R,
) -> R {
    catch_unwind(AssertUnwindSafe(|| work(owner))).unwrap_or_else(|panic| {
        dynamics(owner).abandon_step();
        resume_unwind(panic)
    })
}

impl<F: Float> Dynamics<F> {
    #[cold]
    fn abandon_step(&mut self) {
        // An evaluation takes the loads out of the scene while it writes them.
        let bodies = &mut self.scene.bodies;
        bodies.loads.resize(bodies.balls.len(), Load::ZERO);
        self.progress.is_over = true;
        // If a kick that was put off blows up, the next run will say so.
        let _ = self.settle();
        let progress = &mut self.progress;
        (progress.moved, progress.uncommitted, progress.pinned) = (false, 0.0, false);
        progress.epoch += 1;
        self.contacts.keep_only_history(&self.scene.bodies.ids);
        self.scene.stale |= Stale::LOADS | Stale::LISTS;
    }
}
