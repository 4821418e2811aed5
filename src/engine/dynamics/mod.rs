//! The equations of motion of a scene, as the operations that an integrator composes.

mod block_hooks;
mod cell;
mod change;
mod edit;
mod extension;
mod observe;
mod pace;
mod probes;
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod ranks;
mod recovery;
mod snapshot;
mod stepping;
mod survey;
mod sweep;
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod travels;
mod walls;

use nalgebra::Vector3;
use smallvec::SmallVec;

pub(crate) use block_hooks::Rows;
pub use cell::Deformation;
pub(crate) use cell::{Component, Drive, Servo, moments};
pub(crate) use change::Change;
pub(crate) use extension::{BodyState, Extension, Extensions, Needs, Stage};
pub(crate) use observe::{Moment, Observed, Tie};
pub(crate) use pace::{Pace, Schedule};
pub(crate) use probes::{Probe, critical_step, stability_limit};
pub(crate) use ranks::Peers;
#[cfg(feature = "mpi")]
pub(crate) use ranks::Sample;
pub(crate) use recovery::recovering;
pub use snapshot::{Distance, Snapshot};
pub(crate) use survey::{SizeSummary, StepChoice};
pub(crate) use travels::Border;
#[cfg(feature = "mpi")]
pub(crate) use travels::{Travels, decode, encode, handles};

use crate::Float;
use crate::engine::contact::{Contacts, Pass};
use crate::engine::scene::Scene;

#[derive(Clone)]
pub(crate) struct Dynamics<F: Float> {
    pub scene: Scene<F>,
    pub contacts: Contacts<F>,
    pub extensions: Extensions<F>,
    /// How the periodic cell deforms, once it has been told.
    pub cell: Option<Box<Drive>>,
    pub step_choice: StepChoice,
    /// The step in use.
    pub time_step: f64,
    pub pace: Pace<F>,
    /// The extremes of the spheres that inlets are yet to add.
    pub expected: Vec<Probe<F>>,
    smallest_radius: f64,
    in_use: edit::MaterialsInUse,
    progress: Progress<F>,
}

/// What is under way within a step. Between runs there is nothing here to save.
#[derive(Clone, Default)]
struct Progress<F: Float> {
    /// Kicks wait for the next drift, so that one pass over the grains does both.
    kicks: SmallVec<[F; 2]>,
    /// Whether the outboxes still hold loads that their owners have not added.
    undelivered: bool,
    /// The last evaluation, until the extensions that finish its loads have done so.
    unfinished: Option<Pass>,
    /// Whether a step has ended, and the observers have yet to see the world settle.
    is_over: bool,
    /// The time drifted since the step began, and since the last commit.
    advanced: f64,
    uncommitted: f64,
    /// What `uncommitted` was at the last kick since that commit. It is infinite after a restore,
    /// since a drift that follows with no kick only guesses where the step ends.
    kicked_at: f64,
    /// Whether anything has moved since the last commit.
    moved: bool,
    /// Whether a snapshot may be held, so that slots must stay where they are.
    pinned: bool,
    /// Changes when snapshots stop being valid.
    epoch: u64,
    /// While pinned, each grain's rotation vector since the first snapshot.
    turns: Vec<Vector3<F>>,
    /// In the last drift.
    block_travel: Vec<sweep::BlockTravel>,
    /// How much farther than that an extension then moved any sphere.
    farther: f64,
}

impl<F: Float> Progress<F> {
    /// How long before the positions the velocities held. Those that made the whole move since the
    /// last commit belong to its middle; those of a kick in its second half, to its end.
    fn lag(&self) -> f64 {
        let half = 0.5 * self.uncommitted;
        (half.abs() - self.kicked_at.abs()).max(0.0).copysign(half)
    }
}

impl<F: Float> Dynamics<F> {
    pub fn new(scene: Scene<F>, contacts: Contacts<F>, step_choice: StepChoice) -> Self {
        let time_step = step_choice.fixed.unwrap_or(survey::STEP_WITHOUT_CONTACTS);
        Self {
            scene,
            contacts,
            extensions: Extensions::default(),
            cell: None,
            time_step,
            pace: Pace::new(time_step),
            expected: Vec::new(),
            step_choice,
            smallest_radius: f64::INFINITY,
            in_use: edit::MaterialsInUse::default(),
            progress: Progress::default(),
        }
    }

    /// Visits every rigid body: each free sphere in the order of the handles, then larger bodies.
    pub fn for_each_body(&self, mut visit: impl FnMut(BodyState)) {
        let bodies = &self.scene.bodies;
        for slot in bodies.slots_by_handle().filter(|&slot| !bodies.is_member(slot)) {
            visit(BodyState::of_sphere(&self.scene, slot));
        }
        for extension in self.extensions.iter() {
            extension.for_each_body(&self.scene, &mut visit);
        }
    }
}
