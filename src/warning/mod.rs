//! What is legal in a world, and probably a mistake.
//!
//! Each check reads the world as it is now and changes nothing. It reports a [`Finding`], which the
//! ranks of a distributed world can add up before anyone words it as a [`Warning`].

mod overlap;
mod precision;
mod sheets;
mod unread;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Float;
use crate::engine::dynamics::Dynamics;
use crate::sorting::Arrange;

/// Something that is legal and probably a mistake, from [`World::warnings`](crate::World::warnings).
/// It displays as what was found, and what to do about it.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum WarningKind {
    /// A material's property, a pair's value or a mixing rule has no effect: nothing reads it.
    UnreadProperty,
    /// Bodies overlap by more than a tenth of the smaller radius.
    DeepOverlap,
    /// In `f32`, most grains are too far from the origin for their sizes or overlaps to be resolved.
    CoarsePrecision,
    /// A grain's centre has gone through a mesh or another sheet, since the world was built or
    /// restored.
    CrossedSheet,
    /// Some grains are inside a closed mesh, and others outside it.
    InsideClosedMesh,
}

impl Warning {
    /// What it is about, for a program that expects some kinds.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.message)
    }
}

/// The cases of one kind that a check found, in one process.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub kind: WarningKind,
    pub cases: u64,
    /// How many things were looked at. Only a kind that needs a majority uses it.
    pub examined: u64,
    /// The worst case in words, and a number that is larger for a worse one.
    pub worst: String,
    pub severity: f64,
}

impl Finding {
    pub fn none(kind: WarningKind) -> Self {
        Self { kind, cases: 0, examined: 0, worst: String::new(), severity: f64::NEG_INFINITY }
    }

    /// Counts a case, and calls `describe` if it is the worst so far.
    pub fn note(&mut self, severity: f64, describe: impl FnOnce() -> String) {
        self.cases += 1;
        if self.cases == 1 || severity > self.severity {
            (self.severity, self.worst) = (severity, describe());
        }
    }

    /// Each unread property and each closed mesh gets a warning of its own. Any other kind gets
    /// one for all its cases.
    fn belongs_with(&self, other: &Self) -> bool {
        let is_single =
            matches!(self.kind, WarningKind::UnreadProperty | WarningKind::InsideClosedMesh);
        self.kind == other.kind && (!is_single || self.worst == other.worst)
    }

    fn absorb(&mut self, other: Self) {
        if other.severity > self.severity {
            (self.severity, self.worst) = (other.severity, other.worst);
        }
        self.cases += other.cases;
        self.examined += other.examined;
    }

    fn into_warning(self) -> Option<Warning> {
        let message = match self.kind {
            _ if self.cases == 0 => return None,
            WarningKind::UnreadProperty => self.worst,
            WarningKind::DeepOverlap => overlap::message(&self),
            WarningKind::CoarsePrecision => precision::message(&self)?,
            WarningKind::CrossedSheet => sheets::passage_message(&self),
            WarningKind::InsideClosedMesh => sheets::enclosed_message(&self)?,
        };
        Some(Warning { kind: self.kind, message })
    }
}

/// Runs every check on one process's part of a world.
pub(crate) fn findings<F: Float>(dynamics: &Dynamics<F>) -> Vec<Finding> {
    let mut findings = unread::find(dynamics);
    let refreshed = dynamics.with_current_contacts();
    let contacts = refreshed.as_ref().unwrap_or(dynamics).observed().contact_map();
    findings.push(overlap::find(&dynamics.scene, &contacts));
    findings.push(precision::find(dynamics, &contacts));
    findings.push(sheets::find_passages(&dynamics.contacts));
    findings.extend(sheets::find_enclosed(&dynamics.scene));
    findings
}

/// Adds up the findings of all processes, and words them.
pub(crate) fn warnings(findings: Vec<Finding>) -> Vec<Warning> {
    let mut totals: Vec<Finding> = Vec::new();
    for finding in findings {
        match totals.iter_mut().find(|total| total.belongs_with(&finding)) {
            Some(total) => total.absorb(finding),
            None => totals.push(finding),
        }
    }
    totals.arrange_by_key(|total| total.kind);
    totals.into_iter().filter_map(Finding::into_warning).collect()
}
