use serde::{Deserialize, Serialize};

/// Where a world's energy is, where it came from and where it went, in J, as of the last step.
///
/// `initial + inserted - removed + edited + work - dissipation = kinetic + potential + elastic`,
/// to within the integrator's error. No term is found from that equation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ledger {
    /// Of translation and rotation; in a cell that deforms, about the mean flow.
    pub kinetic: f64,
    /// Of gravity along open axes, from the origin.
    pub potential: f64,
    /// Stored in contacts and bonds.
    pub elastic: f64,
    /// The sum of those three when the ledger was opened.
    pub initial: f64,
    /// The kinetic and potential energy that new grains brought.
    pub inserted: f64,
    /// The kinetic and potential energy that removed grains took.
    pub removed: f64,
    /// Every other jump between steps: a grain moved or sped up by hand, a change of gravity or of
    /// a material, and the elastic energy of contacts and bonds that an edit made or ended.
    pub edited: f64,
    /// The work done on the grains.
    pub work: Work,
    /// The energy lost.
    pub dissipation: Dissipation,
}

impl Ledger {
    /// `kinetic + potential + elastic`.
    pub fn energy(&self) -> f64 {
        self.kinetic + self.potential + self.elastic
    }

    /// The energy present less the energy accounted for. If it is not small beside the other
    /// terms, the time step is too long.
    pub fn imbalance(&self) -> f64 {
        let exchanged = self.inserted - self.removed + self.edited + self.work.total();
        self.energy() - (self.initial + exchanged - self.dissipation.total())
    }
}

/// The work done on the grains from outside, in J.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Work {
    /// By walls that move.
    pub walls: f64,
    /// By whatever keeps a locked grain moving.
    pub locks: f64,
    /// By applied forces and torques.
    pub applied: f64,
    /// By force fields, drag among them, and by gravity along periodic axes.
    pub fields: f64,
    /// By forces at a distance between grains.
    pub pair_forces: f64,
    /// By a periodic cell that deforms: its volume times its stress times its rate of compression.
    #[serde(default)]
    pub cell: f64,
}

impl Work {
    /// The sum.
    pub fn total(&self) -> f64 {
        self.walls + self.locks + self.applied + self.fields + self.pair_forces + self.cell
    }
}

/// The energy lost to each mechanism, in J: the work done against it, less what it has stored.
/// A law that does not declare its stored energy counts that as lost until it gives it back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dissipation {
    /// In the normal law: its dashpot, or plastic flow.
    pub normal: f64,
    /// In the adhesion law.
    pub adhesion: f64,
    /// In the tangential law: sliding, and its dashpot.
    pub tangential: f64,
    /// In the rolling law.
    pub rolling: f64,
    /// In the twisting law.
    pub twisting: f64,
    /// In bonds: their damping, and their breaking.
    pub bonds: f64,
    /// In the damping of whole grains.
    pub damping: f64,
}

impl Dissipation {
    /// The sum.
    pub fn total(&self) -> f64 {
        self.normal
            + self.adhesion
            + self.tangential
            + self.rolling
            + self.twisting
            + self.bonds
            + self.damping
    }
}
