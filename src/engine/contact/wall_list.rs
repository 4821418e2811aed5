//! One block's grains that are near walls, and the history of their contacts.

use std::ops::Range;

use nalgebra::{Isometry3, Vector3};
use serde::{Deserialize, Serialize};

use super::touches::Found;
use super::wall_crossing::Passages;
use super::wall_near::Vicinity;
use super::wall_patches::Patches;
use super::wall_search::WallSearch;
use super::wall_share::{Share, Sharing};
use crate::wall::Touch;
use crate::{Float, ParticleId, WallId};

/// A contact whose normal turned by more than 60° in a step is a new one.
pub(super) const SAME_CONTACT: f64 = 0.5;

/// A bound on how far any wall has moved.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WallTravel {
    distance: f64,
    angle: f64,
}

impl WallTravel {
    #[inline]
    pub fn include(&mut self, from: &Isometry3<f64>, to: &Isometry3<f64>) {
        if from != to {
            self.distance =
                self.distance.max((to.translation.vector - from.translation.vector).norm());
            // A point at unit distance from the axis moves by at most twice the quaternion's change.
            self.angle = self.angle.max(2.0 * (to.rotation.coords - from.rotation.coords).norm());
        }
    }
}

/// A grain near a wall.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub wall: WallId,
    pub material_pair: usize,
    pub is_shaped: bool,
    pub slot: usize,
    pub probes: Range<usize>,
    /// Its contacts in the history.
    pub known: Range<usize>,
}

/// One periodic image of a site's grain, and the parts of the wall near it.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub shift: Vector3<f64>,
    pub near: Vicinity,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct WallContact {
    pub particle: ParticleId,
    pub wall: WallId,
    pub normal: Vector3<f64>,
    pub distance: f64,
    pub part: u32,
    pub shift: Vector3<f64>,
    /// Where its state begins.
    pub state: usize,
    /// `None` for a whole contact.
    pub share: Option<Share>,
}

impl WallContact {
    pub fn touch(&self) -> Touch {
        Touch::new(self.normal, self.distance).on_part(self.part)
    }

    pub fn weight(&self) -> f64 {
        self.share.map_or(1.0, |share| share.weight)
    }

    #[inline(always)]
    pub(super) fn likeness(&self, new: &Found) -> f64 {
        self.normal.dot(&new.touch.normal)
    }
}

/// The place of the item with the closest normal, if that is close enough for one contact.
pub(super) fn closest<T>(items: &[T], likeness: impl Fn(&T) -> f64) -> Option<usize> {
    let scores = items.iter().map(likeness).enumerate().filter(|&(_, score)| score > SAME_CONTACT);
    scores.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
}

/// The known contact that touch `index` continues: each has the other's closest normal.
#[inline(always)]
pub(super) fn predecessor<'a>(
    known: &'a [WallContact],
    found: &[Found],
    index: usize,
) -> Option<&'a WallContact> {
    let likeness = WallContact::likeness;
    if let ([old], [new]) = (known, found) {
        return (likeness(old, new) > SAME_CONTACT).then_some(old);
    }
    let best = known
        .iter()
        .max_by(|a, b| likeness(a, &found[index]).total_cmp(&likeness(b, &found[index])))?;
    let score = likeness(best, &found[index]);
    let beaten = |(other, new): (usize, &Found)| {
        likeness(best, new) > score || other < index && likeness(best, new) == score
    };
    (score > SAME_CONTACT && !found.iter().enumerate().any(beaten)).then_some(best)
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct WallHistory<F> {
    pub contacts: Vec<WallContact>,
    pub states: Vec<F>,
}

impl<F: Float> WallHistory<F> {
    pub fn clear(&mut self) {
        self.contacts.clear();
        self.states.clear();
    }

    pub fn push(&mut self, contact: WallContact, state: &[F]) {
        self.contacts.push(WallContact { state: self.states.len(), ..contact });
        self.states.extend_from_slice(state);
    }

    pub fn iter(&self, words: usize) -> impl Iterator<Item = (&WallContact, &[F])> {
        self.contacts.iter().map(move |contact| (contact, &self.states[contact.state..][..words]))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct WallList<F> {
    /// Sorted by wall, pair of materials, kind of grain and slot, so that extra sites change no sum.
    pub sites: Vec<Site>,
    pub probes: Vec<Probe>,
    pub search: WallSearch,
    pub history: WallHistory<F>,
    /// Written by an evaluation; a commit makes it the history.
    pub next: WallHistory<F>,
    /// Each wall's force and torque from this block.
    pub reactions: Vec<(WallId, [Vector3<f64>; 2])>,
    pub touches: Vec<Touch>,
    pub found: Vec<Found>,
    pub patches: Patches,
    pub sharing: Sharing<F>,
    /// Whether a contact waiting in the tile has a share.
    pub is_share_waiting: bool,
    /// A bit for each contact waiting in the tile that continues none.
    pub began: u64,
    /// Those of the last evaluation.
    pub passages: Option<Passages>,
    /// The slot and contact point of each contact waiting in the tile.
    pub waiting: Vec<(usize, Vector3<f64>)>,
    /// The contacts of the batch in hand that have just ended, and their slots, if any are watched.
    pub ended: Vec<WallContact>,
    pub ended_slots: Vec<[u32; 2]>,
    /// How much closer a grain and a wall may come before the sites are outdated.
    pub slack: f64,
    /// The distance that a radian of a wall's turn takes from the slack.
    pub lever: f64,
}

impl<F: Float> WallList<F> {
    pub fn outdate(&mut self) {
        self.slack = 0.0;
    }

    /// Whether an evaluation would neither find nor have to forget anything.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.sites.is_empty() && self.history.contacts.is_empty() && self.reactions.is_empty()
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        self.slack > 0.0
    }

    #[inline]
    pub fn note_travel(&mut self, grains: f64, walls: WallTravel) {
        self.slack -= grains + walls.distance + walls.angle * self.lever;
    }
}
