//! Keeping the time step fit for the state that a run reaches.
//!
//! The survey sizes the step for one shallow contact. Two looks at the run then correct it:
//!
//! - a *check*, which is cheap and frequent, foresees from the speeds how deep an impact could go,
//!   and notices a contact that is being squeezed deeper;
//! - a *review* of the contacts, which costs a few steps and is rare, finds the most crowded body.
//!
//! An automatic step shortens at once, and lengthens only after a long calm, because each change
//! disturbs the energy of the collisions in progress. A fixed step cannot change, and the bounds
//! are cautious, so beyond them the grains are only watched for signs of true instability.
//!
//! Everything here follows the count of steps and the state, so no division of a run changes it.

mod chatter;
mod crowding;
mod free_walls;
mod speeds;

use smallvec::SmallVec;

use super::Dynamics;
use super::probes::{Probes, REFERENCE_STRAIN};
use crate::{Float, Result};

/// Steps between checks and between reviews, under an automatic step and under a fixed one.
const AUTOMATIC: (u64, u64) = (32, 256);
const FIXED: (u64, u64) = (64, 1024);
/// The step lengthens only if it could have been longer throughout this many steps.
const CALM: u64 = 1024;

/// The most of one contact's limit that the step may be: seven steps or more in a collision.
const RESOLVED: f64 = 0.25;
/// The most of a whole body's limit, which is itself a cautious bound.
const STABLE: f64 = 0.75;

/// Replaces each number by the greatest over the ranks that share the world.
pub(crate) type Greatest<'a> = &'a dyn Fn(&mut [f64]) -> Result<()>;

/// What a checkpoint needs for the same steps to follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    /// The survey's step, and the share of it that is taken.
    pub base: f64,
    pub share: f64,
    /// The smallest share that was asked for since the step last had its chance to lengthen.
    pub leanest: f64,
    /// The highest speeds of a centre and of a spinning surface, at the last review.
    pub peaks: [f64; 2],
    /// The deepest overlap in radii: at the last regular check, and when that last led to a review.
    pub depths: [f64; 2],
    /// Whether a check follows the next step. A wall's new motion shows only then.
    pub checks_again: bool,
}

impl Schedule {
    /// A law that needs less than this is singular, and following it would look like a hang.
    pub const SMALLEST_SHARE: f64 = 1.0 / 4096.0;
}

#[derive(Clone, Debug)]
pub(crate) struct Pace<F> {
    pub schedule: Schedule,
    pub probes: Probes<F>,
    /// The probes' limits for the last few speeds.
    impacts: SmallVec<[(f64, [f64; 2]); 8]>,
    is_review_due: bool,
    /// The step at which grains have just come or gone. They made no contacts, so need no review.
    pub flowed_at: Option<u64>,
    /// How many ranks share the world.
    pub ranks: usize,
    watched_until: u64,
    sums: crowding::Sums,
    watch: chatter::Watch,
}

impl<F: Float> Pace<F> {
    pub fn new(base: f64) -> Self {
        let (share, leanest) = (1.0, f64::INFINITY);
        Self {
            schedule: Schedule {
                base,
                share,
                leanest,
                peaks: [0.0; 2],
                depths: [0.0; 2],
                checks_again: false,
            },
            probes: Probes::default(),
            impacts: SmallVec::new(),
            is_review_due: false,
            flowed_at: None,
            ranks: 1,
            watched_until: 0,
            sums: Default::default(),
            watch: Default::default(),
        }
    }
}

/// The share of `base` that a step may be, given the limits of one contact and of a whole body.
fn allowed_share(base: f64, [single, body]: [f64; 2]) -> f64 {
    (RESOLVED * single).min(STABLE * body) / base
}

/// One of eight values in each octave, a little below `allowed`, so that neither round-off nor a
/// slight drift changes the step.
fn rounded_share(allowed: f64) -> f64 {
    f64::from_bits((0.95 * allowed).clamp(Schedule::SMALLEST_SHARE, 1.0).to_bits() >> 49 << 49)
}

impl<F: Float> Dynamics<F> {
    /// Takes up the step that a survey chose.
    pub(super) fn set_base_step(&mut self, base: f64, probes: Probes<F>) {
        let (share, pace) = (self.kept_share(), &mut self.pace);
        (pace.schedule.base, pace.schedule.share, pace.probes) = (base, share, probes);
        pace.impacts.clear();
        pace.is_review_due |= pace.flowed_at.take() != Some(self.scene.steps);
        self.time_step = base * share;
    }

    /// Undoes the choice of a survey that no edit called for.
    #[cfg(feature = "mpi")]
    pub fn keep_schedule(&mut self, schedule: Schedule) {
        (self.pace.schedule, self.pace.is_review_due) = (schedule, false);
        self.time_step = schedule.base * schedule.share;
    }

    /// What a scene needed while it was being set up says nothing of its run.
    fn kept_share(&self) -> f64 {
        let is_fresh = self.step_choice.fixed.is_some() || self.scene.steps == 0;
        if is_fresh { 1.0 } else { self.pace.schedule.share }
    }

    /// The step that would follow a survey, as far as it can be known without the contacts.
    pub(super) fn foreseen_step(&self, base: f64, probes: &Probes<F>) -> f64 {
        if self.step_choice.fixed.is_some() {
            return base;
        }
        let limits = probes.impact_limits(&*self.contacts.kernel, self.speeds(base).closing());
        let (share, allowed) = (self.kept_share(), allowed_share(base, limits));
        base * if allowed < share { rounded_share(allowed) } else { share }
    }

    /// Follows an edit, once the forces are current. Returns whether the step has changed.
    pub fn pace_edit(&mut self, has_new_loads: bool, greatest: Greatest<'_>) -> Result<bool> {
        let before = self.time_step;
        if has_new_loads || self.pace.is_review_due {
            self.check_pace(1.0, greatest)?;
            self.pace.schedule.checks_again = true;
        }
        Ok(self.time_step != before)
    }

    /// Follows a step. One that `is_explicit` took no snapshots.
    #[inline]
    pub fn pace_step(&mut self, is_explicit: bool, greatest: Greatest<'_>) -> Result<()> {
        let steps = self.scene.steps;
        if steps < self.pace.watched_until && is_explicit && self.is_step_guarded() {
            self.watch_for_chatter()?;
        }
        let (checks, reviews) = if self.step_choice.fixed.is_some() { FIXED } else { AUTOMATIC };
        if std::mem::take(&mut self.pace.schedule.checks_again) || steps.is_multiple_of(checks) {
            self.pace.is_review_due |= steps.is_multiple_of(reviews);
            let is_regular = steps.is_multiple_of(checks) && !self.is_step_unchecked();
            let deepening = if is_regular { self.check_depth(greatest)? } else { 1.0 };
            self.check_pace(deepening, greatest)?;
            if steps.is_multiple_of(CALM) && self.step_choice.fixed.is_none() {
                self.lengthen_step();
            }
        }
        Ok(())
    }

    fn is_step_guarded(&self) -> bool {
        self.step_choice.fixed.is_some() && !self.step_choice.allow_unstable
    }

    fn is_step_unchecked(&self) -> bool {
        self.step_choice.fixed.is_some() && self.step_choice.allow_unstable
    }

    /// Calls for a review if contacts have deepened, and then returns the factor by which they
    /// would deepen again before the next check. A squeeze, unlike an impact, does not stop itself.
    fn check_depth(&mut self, greatest: Greatest<'_>) -> Result<f64> {
        let mut now = [self.deepest_strain().max(REFERENCE_STRAIN)];
        greatest(&mut now)?;
        let ([now], pace) = (now, &mut self.pace);
        let [before, reviewed] = pace.schedule.depths;
        let has_deepened = now > 1.2 * reviewed.max(REFERENCE_STRAIN);
        pace.is_review_due |= has_deepened;
        pace.schedule.depths = [now, if pace.is_review_due { now } else { reviewed }];
        Ok(if has_deepened { (2.0 - before / now).max(1.0) } else { 1.0 })
    }

    fn check_pace(&mut self, deepening: f64, greatest: Greatest<'_>) -> Result<()> {
        let is_review_due = std::mem::take(&mut self.pace.is_review_due);
        if self.is_step_unchecked() {
            return Ok(());
        }
        self.settle()?;
        let Schedule { base, peaks, .. } = self.pace.schedule;
        let mut speeds = self.speeds(base);
        greatest(speeds.bounds_mut())?;
        let impact = self.impact_limits(speeds.closing());
        let mut found = [f64::INFINITY; 2];
        // An instability that no review foresaw shows as speeds that double.
        if is_review_due || speeds.peaks().iter().zip(peaks).any(|(&now, then)| now > 2.0 * then) {
            (found, self.pace.schedule.peaks) = (self.review(deepening, greatest)?, speeds.peaks());
        }
        if self.has_free_walls() {
            let mut negated = [-self.free_wall_limit()];
            greatest(&mut negated)?;
            found[0] = found[0].min(-negated[0]);
        }
        let pace = &mut self.pace;
        if self.step_choice.fixed.is_none() {
            let allowed = allowed_share(base, impact).min(allowed_share(base, found));
            pace.schedule.leanest = pace.schedule.leanest.min(allowed);
            if allowed < pace.schedule.share {
                pace.schedule.share = rounded_share(allowed);
                self.time_step = base * pace.schedule.share;
            }
        } else if impact[0].min(found[0]).min(found[1]) < base {
            // A landing on all members is too rare to watch for. If it lasts, a review finds it.
            pace.watched_until = self.scene.steps + FIXED.0 + 1;
        }
        Ok(())
    }

    fn lengthen_step(&mut self) {
        let schedule = &mut self.pace.schedule;
        let allowed = std::mem::replace(&mut schedule.leanest, f64::INFINITY);
        if allowed > 1.25 * schedule.share {
            schedule.share = rounded_share(allowed);
            self.time_step = schedule.base * schedule.share;
        }
    }

    fn impact_limits(&mut self, speed: f64) -> [f64; 2] {
        let Pace { impacts, probes, .. } = &mut self.pace;
        if let Some(&(_, limits)) = impacts.iter().find(|known| known.0 == speed) {
            return limits;
        }
        if impacts.len() == impacts.inline_size() {
            impacts.remove(0);
        }
        let limits = probes.impact_limits(&*self.contacts.kernel, speed);
        impacts.push((speed, limits));
        limits
    }

    /// The limits of the quickest contact, joint or force, and of the most crowded body.
    fn review(&mut self, deepening: f64, greatest: Greatest<'_>) -> Result<[f64; 2]> {
        let contacts = self.contact_limits(deepening);
        let mut negated = [-contacts.single, -contacts.body, -self.extension_limit()];
        greatest(&mut negated)?;
        let [single, body, others] = negated.map(|limit| -limit);
        Ok([single.min(others), together(body, others)])
    }

    /// An extension that refuses the scene has said so in the survey, or will when it acts.
    fn extension_limit(&self) -> f64 {
        let limits = self.extensions.iter().filter_map(|each| each.critical_step(&self.scene).ok());
        limits.fold(f64::INFINITY, f64::min)
    }
}

/// A safe limit for a body under two sets of springs and dashpots, from the limit of each.
fn together(first: f64, second: f64) -> f64 {
    1.0 / (1.0 / first + 1.0 / second)
}
