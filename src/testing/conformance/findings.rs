//! What the check can find, and what to do about it.

use std::fmt::{self, Display};

use super::{Rule, Violation};

/// A way of breaking a [`Rule`].
#[derive(Clone, Copy)]
pub(super) enum Fault {
    NotFinite,
    AboveLimit,
    OutOfPlane,
    NotRepeated,
    GainInCycle,
    GainInLoop,
    NotTurned,
    GainInTurn,
    Stiffer,
    StifferLater,
    StifferApart,
    WrongEnergy,
}

impl Fault {
    fn rule_and_advice(self) -> (Rule, &'static str) {
        match self {
            Self::NotFinite => (
                Rule::Finite,
                "Keep each divisor above zero and each root's argument from falling below it, as with `at_least`.",
            ),
            Self::AboveLimit => (
                Rule::CoulombLimit,
                "Cap the whole force, its dashpot included, at the friction times `load.force`.",
            ),
            Self::OutOfPlane => (
                Rule::CoulombLimit,
                "Build the force from `slip_velocity()` and from vectors that have passed through `carry`.",
            ),
            Self::NotRepeated => (
                Rule::Repeatable,
                "Integrate rates over `elapsed()`, not `time_step()`, and find the force from the state after updating it.",
            ),
            Self::GainInCycle => (
                Rule::NoEnergyCreated,
                "Make each dashpot oppose its motion, unload at or below the loading curve, and let no loaded spring stiffen or soften at no cost.",
            ),
            Self::GainInLoop => (
                Rule::NoEnergyCreated,
                "Reload at or above the curve of unloading, and let no loaded spring stiffen or soften at no cost.",
            ),
            Self::NotTurned => (
                Rule::FrameIndifferent,
                "Pass each stored vector through `carry`, and treat no axis of the world as special.",
            ),
            Self::GainInTurn => (
                Rule::FrameIndifferent,
                "Carry each stored vector first, and add the step's increment afterwards.",
            ),
            Self::Stiffer => (
                Rule::DeclaredStiffness,
                "Return at least that from `stiffness`, since the time step is chosen from it.",
            ),
            Self::StifferLater => (
                Rule::DeclaredStiffness,
                "Return from `stiffness` the steepest slope of any branch at that overlap, and keep the force from jumping when the motion turns.",
            ),
            Self::StifferApart => (
                Rule::DeclaredStiffness,
                "Return from `stiffness` the steepest slope across the gap, also when the bodies overlap, which is where the time step asks.",
            ),
            Self::WrongEnergy => (
                Rule::DeclaredEnergy,
                "Return from `energy` the work that the law would give back from its present state; for a steady pull that is negative.",
            ),
        }
    }
}

/// Keeps the first finding of the first rule that breaks.
pub(super) struct Findings<'a> {
    skipped: &'a [Rule],
    first: Option<Violation>,
}

impl<'a> Findings<'a> {
    pub fn new(skipped: &'a [Rule]) -> Self {
        Self { skipped, first: None }
    }

    /// `finding` is a sentence without its subject, which is `culprit`.
    pub fn report(
        &mut self,
        fault: Fault,
        culprit: &str,
        finding: fmt::Arguments<'_>,
        input: &dyn Display,
    ) {
        let (rule, advice) = fault.rule_and_advice();
        let earlier = self.first.as_ref().is_none_or(|first| (rule as u8) < first.rule as u8);
        if earlier && !self.skipped.contains(&rule) {
            let (finding, input) = (format!("{culprit} {finding}"), input.to_string());
            self.first = Some(Violation { rule, finding, advice: advice.into(), input });
        }
    }

    pub fn verdict(self) -> Result<(), Violation> {
        self.first.map_or(Ok(()), Err)
    }
}
