//! What friction did at each contact over a step, for heat and for wear.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::contact::ContactRecord;
use crate::float::{narrow, widen};
use crate::{Counterpart, Float, ParticleId};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct FrictionSample {
    pub bodies: (ParticleId, Counterpart),
    pub normal: Vector3<f64>,
    pub force: Vector3<f64>,
    pub energy: f64,
}

/// One contact over one step.
pub(crate) struct Slip {
    /// The tangential force's work, less what its spring gained, in J. A law that declares no
    /// energy gives some back as it unloads.
    pub dissipated: f64,
    /// How far the surfaces slid, without the spring's stretch, in m.
    pub distance: f64,
}

/// The tangential force and energy of each contact at the last commit. The work of a step needs
/// the force at both its ends: with one, a contact that sticks would seem to dissipate.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SlipLog {
    /// Sorted by their bodies.
    pub grips: Vec<FrictionSample>,
    #[serde(skip)]
    next: Vec<FrictionSample>,
    #[serde(skip)]
    continued: Vec<bool>,
}

impl SlipLog {
    /// Notes a contact of the commit in progress.
    pub fn note<F: Float>(&mut self, record: &ContactRecord<F>) -> Slip {
        let grip = FrictionSample {
            bodies: (record.first, record.second),
            normal: widen(record.contact.normal),
            force: widen(record.outcome.response.tangential),
            energy: record.outcome.energy.tangential.as_f64(),
        };
        self.next.push(grip);
        self.continued.resize(self.grips.len(), false);
        // A grain may touch one wall in several places.
        let start = self.grips.partition_point(|old| old.bodies < grip.bodies);
        let likeness = |place: &usize| self.grips[*place].normal.dot(&grip.normal);
        let before = (start..self.grips.len())
            .take_while(|&place| self.grips[place].bodies == grip.bodies)
            .filter(|place| !self.continued[*place] && likeness(place) > 0.5)
            .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let (old_force, old_energy) = before.map_or((Vector3::zeros(), 0.0), |place| {
            self.continued[place] = true;
            (self.grips[place].force, self.grips[place].energy)
        });
        let moved = widen(record.contact.slip_velocity() * record.contact.elapsed);
        let force = (widen(record.contact.carry(narrow(old_force))) + grip.force) * 0.5;
        let dissipated = -force.dot(&moved) - (grip.energy - old_energy);
        let (strength, whole) = (force.norm(), moved.norm());
        let distance =
            if strength > 0.0 { (dissipated / strength).max(0.0).min(whole) } else { whole };
        Slip { dissipated, distance }
    }

    /// Ends the commit, and visits each contact that has ended with the energy its spring lost.
    pub fn finish(&mut self, mut ended: impl FnMut((ParticleId, Counterpart), f64)) {
        self.continued.resize(self.grips.len(), false);
        for (grip, continued) in self.grips.drain(..).zip(self.continued.drain(..)) {
            if !continued {
                ended(grip.bodies, grip.energy);
            }
        }
        std::mem::swap(&mut self.grips, &mut self.next);
        self.grips.sort_unstable_by_key(|grip| grip.bodies);
    }
}
