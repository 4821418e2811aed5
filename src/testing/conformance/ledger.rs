//! The account of one law's work and energy along a path.

use std::fmt::Display;

use super::{Fault, Findings, TOLERANCE};
use crate::testing::words::Si;

/// What a closed loop may give out, as a share of all the work that passes in it. A loop retraces
/// its own steps, so their errors mostly cancel.
const LOOP_TOLERANCE: f64 = 0.005;

/// One step of one law.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// The work that it took.
    pub work: f64,
    /// How far off that is if the force changed all at once.
    pub doubt: f64,
    /// The energy that it declared afterwards.
    pub energy: f64,
}

/// Checks that a path from apart to apart makes no energy, and that what the law has dissipated
/// never falls. Each leg has `leg` entries.
pub(super) fn audit(
    entries: &[Entry],
    leg: usize,
    culprit: &str,
    path: &dyn Display,
    findings: &mut Findings<'_>,
) {
    let (mut taken, mut largest, mut doubt) = (0.0_f64, 0.0_f64, 0.0_f64);
    let (mut most_dissipated, mut gain, mut step) = (0.0_f64, 0.0, 0);
    for (index, entry) in entries.iter().enumerate() {
        taken += entry.work;
        largest = largest.max(taken.abs()).max(entry.energy.abs());
        doubt = doubt.max(entry.doubt);
        let dissipated = taken - entry.energy;
        most_dissipated = most_dissipated.max(dissipated);
        if most_dissipated - dissipated > gain {
            (gain, step) = (most_dissipated - dissipated, index);
        }
    }
    let allowed = TOLERANCE * largest + doubt;
    if taken < -allowed {
        let finding = format_args!("gave out {} more than it took", Si(-taken, "J"));
        findings.report(Fault::GainInCycle, culprit, finding, path);
    }
    if gain > allowed {
        let finding = format_args!(
            "declares an `energy` that disagrees with its work: by leg {}, {} had come from nowhere",
            step / leg + 1,
            Si(gain, "J"),
        );
        findings.report(Fault::WrongEnergy, culprit, finding, path);
    }
}

/// What the last of two `rounds` of a loop gave out, if that can go on for ever: it is not fading,
/// and no fall in the declared energy pays for it.
pub(super) fn lasting_gain(rounds: &[Entry]) -> Option<f64> {
    let (earlier, last) = rounds.split_at(rounds.len() / 2);
    let given = |round: &[Entry]| -round.iter().map(|entry| entry.work).sum::<f64>();
    let paid = (earlier.last()?.energy - last.last()?.energy).max(0.0);
    let passed: f64 = last.iter().map(|entry| entry.work.abs()).sum();
    let gain = given(last);
    (gain - paid > LOOP_TOLERANCE * passed && gain > 0.9 * given(earlier)).then_some(gain)
}
