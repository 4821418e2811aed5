//! The beginnings and ends of contacts.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::engine::dynamics::{Extension, Moment, Observed, Stage};
use crate::float::widen;
use crate::law::Contact;
use crate::{Counterpart, Float, ParticleId};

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
    pub(crate) fn key(&self) -> (ParticleId, Counterpart) {
        (self.first, self.second)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct EventLog {
    pub events: Vec<ContactEvent>,
    /// The contacts as last seen, in the order of their keys.
    pub open: Vec<ContactEvent>,
}

fn sighting<F: Float>(
    world: Observed<'_, F>,
    (first, second): (ParticleId, Counterpart),
    point: Vector3<F>,
    contact: &Contact<F>,
) -> ContactEvent {
    ContactEvent {
        kind: ContactEventKind::Began,
        time: world.scene.time,
        first,
        second,
        point: widen(world.scene.domain.wrap(point)),
        approach_speed: contact.overlap_rate().as_f64(),
    }
}

impl EventLog {
    pub fn new<F: Float>(world: Observed<'_, F>) -> Self {
        let map = world.contact_map();
        let seen = map.iter().map(|view| {
            sighting(world, (view.first(), view.second()), view.point(), view.kinematics())
        });
        Self { events: Vec::new(), open: distinct(seen.collect()) }
    }
}

fn distinct(mut contacts: Vec<ContactEvent>) -> Vec<ContactEvent> {
    contacts.sort_by_key(ContactEvent::key);
    contacts.dedup_by_key(|contact| contact.key());
    contacts
}

fn missing_from<'a>(
    these: &'a [ContactEvent],
    others: &'a [ContactEvent],
) -> impl Iterator<Item = ContactEvent> + 'a {
    these
        .iter()
        .filter(|one| others.binary_search_by_key(&one.key(), ContactEvent::key).is_err())
        .copied()
}

impl<F: Float> Extension<F> for EventLog {
    fn stage(&self) -> Stage {
        Stage::Measurement
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn wants_records(&self) -> bool {
        true
    }

    fn observe(&mut self, moment: Moment, world: Observed<'_, F>) {
        if moment != Moment::LoadsComplete {
            return;
        }
        let seen = world.contacts.records().map(|record| {
            sighting(world, (record.first, record.second), record.point, &record.contact)
        });
        let (open, time) = (distinct(seen.collect()), world.scene.time);
        let ended = |last| ContactEvent { kind: ContactEventKind::Ended, time, ..last };
        self.events.extend(missing_from(&self.open, &open).map(ended));
        self.events.extend(missing_from(&open, &self.open));
        self.open = open;
    }
}
