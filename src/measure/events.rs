//! The beginnings and ends of contacts.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::{Counterpart, ParticleId};

/// Whether a contact began or ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ContactEventKind {
    /// The bodies came to touch, or to pull on each other.
    Began,
    /// They parted, or one was removed.
    Ended,
}

/// A change in which bodies touch. All of a sphere's touches with one wall are one contact.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ContactEvent {
    /// What happened.
    pub kind: ContactEventKind,
    /// The time of the first evaluation that saw the change, in s.
    pub time: f64,
    /// The sphere with the lower handle, or the sphere that touches a wall.
    pub first: ParticleId,
    /// The other sphere, or the wall.
    pub second: Counterpart,
    /// The contact point at the first or last step of the contact, in m.
    pub point: Vector3<f64>,
    /// The speed of approach along the normal at that step, in m/s; negative while parting.
    pub approach_speed: f64,
}

impl ContactEvent {
    #[inline]
    pub(crate) fn key(&self) -> (ParticleId, Counterpart) {
        (self.first, self.second)
    }
}
