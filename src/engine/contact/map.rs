//! The public view of contacts and their history. It hides how either is stored.

use std::fmt;

use super::kernel::Kernel;
use super::lists::Contacts;
use super::record::{ContactRecord, Counterpart, pair_contact, wall_contact, with_values};
use super::view::ContactView;
use super::wall_list::WallContact;
use crate::engine::scene::Scene;
use crate::law::Contact;
use crate::material::pair_index;
use crate::{Float, ParticleId};

#[derive(Clone, Copy)]
struct Entry {
    first: ParticleId,
    second: Counterpart,
    /// For a wall, the place of its touch in `touches`.
    touch: usize,
    state: usize,
}

/// The contacts found by the last step, sorted by their first body and then their second.
///
/// Making the map takes `O(n log n)` for `n` contacts, and a look-up `O(log n)`, so keep it for
/// many look-ups. Forces are evaluated on request, from the present velocities and a copy of the
/// history: reading never changes a run.
pub struct ContactMap<'w, F: Float> {
    scene: &'w Scene<F>,
    kernel: &'w dyn Kernel<F>,
    time_step: F,
    entries: Vec<Entry>,
    touches: Vec<&'w WallContact>,
    states: Vec<F>,
}

impl<'w, F: Float> ContactMap<'w, F> {
    pub(crate) fn new(scene: &'w Scene<F>, contacts: &'w Contacts<F>, time_step: f64) -> Self {
        let (kernel, words) = (&*contacts.kernel, contacts.kernel.words());
        let (mut entries, mut touches, mut states) = (Vec::new(), Vec::new(), Vec::new());
        let mut add_pair = |[first, second]: [ParticleId; 2], state: &[F]| {
            entries.push(Entry { first, second: second.into(), touch: 0, state: states.len() });
            states.extend_from_slice(state);
        };
        contacts.for_each_live_pair(&scene.bodies.ids, |ids, state| {
            // A pair that was just excluded stays in the lists until they are rebuilt.
            if !scene.excluded.contains(&ids) {
                add_pair(ids, state);
            }
        });
        for (known, state) in
            contacts.lists.iter().flat_map(|block| block.walls.history.iter(words))
        {
            entries.push(Entry {
                first: known.particle,
                second: known.wall.into(),
                touch: touches.len(),
                state: states.len(),
            });
            touches.push(known);
            states.extend_from_slice(state);
        }
        let mut map = Self {
            scene,
            kernel,
            time_step: F::of(time_step),
            entries: Vec::new(),
            touches,
            states,
        };
        if scene.bodies.has_ghosts() {
            // A pair on a border is listed by the rank that owns its first grain.
            entries.retain(|entry| scene.bodies.owns(entry.first));
        }
        entries.retain(|entry| match map.kinematics(entry) {
            Some((contact, ..)) if !contact.normal.x.is_finite() => false,
            Some((contact, ..)) if contact.overlap > F::ZERO => true,
            _ => map.record(entry).is_some_and(|record| record.is_engaged()),
        });
        entries.sort_by_key(|entry| (entry.first, entry.second));
        map.entries = entries;
        map
    }

    /// The number of contacts, those with walls included.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether nothing touches.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Every contact.
    pub fn iter(&self) -> impl Iterator<Item = ContactView<'w, F>> + '_ {
        self.entries.iter().filter_map(|entry| self.view(entry))
    }

    /// The contact of a grain with another grain, named in either order, or with a wall. Of
    /// several with one wall, it is the deepest.
    pub fn get(
        &self,
        particle: ParticleId,
        other: impl Into<Counterpart>,
    ) -> Option<ContactView<'w, F>> {
        let key = match other.into() {
            Counterpart::Particle(other) if other < particle => (other, particle.into()),
            other => (particle, other),
        };
        let at = self.entries.partition_point(|entry| (entry.first, entry.second) < key);
        self.view(self.entries.get(at).filter(|entry| (entry.first, entry.second) == key)?)
    }

    fn view(&self, entry: &Entry) -> Option<ContactView<'w, F>> {
        let mut record = self.record(entry)?;
        record.point = self.scene.domain.wrap(record.point);
        Some(ContactView { record, state: self.state(entry).into(), kernel: self.kernel })
    }

    fn state(&self, entry: &Entry) -> &[F] {
        &self.states[entry.state..][..self.kernel.words()]
    }

    fn record(&self, entry: &Entry) -> Option<ContactRecord<F>> {
        let (contact, slot, material_pair, part) = self.kinematics(entry)?;
        let outcome = self.kernel.describe(material_pair, &contact, self.state(entry));
        let mut record =
            ContactRecord::new(&self.scene.bodies, slot, entry.second, part, contact, outcome);
        if let Counterpart::Wall(_) = entry.second {
            self.touches[entry.touch].share.inspect(|share| share.apply_to_record(&mut record));
        }
        Some(record)
    }

    /// The contact, its first slot, its pair of materials and its part, if both bodies remain.
    fn kinematics(&self, entry: &Entry) -> Option<(Contact<F>, usize, usize, u32)> {
        let Scene { bodies, walls, .. } = self.scene;
        let slot = bodies.find(entry.first)?;
        let (mut contact, material, part) = match entry.second {
            Counterpart::Particle(second) => {
                let other = bodies.find(second)?;
                let mut contact = pair_contact(self.scene, [slot, other], self.time_step);
                // No kick changes a prescribed motion, so its rates are still the last step's.
                let is_driven =
                    |slot: usize| bodies.velocities[slot].w() < F::ZERO && !bodies.is_member(slot);
                if self.scene.steps > 0 && is_driven(slot) && is_driven(other) {
                    contact = contact.lagging(self.time_step * F::of(0.5));
                }
                if let Some(word) = self.kernel.hidden_word() {
                    let hidden = self.states[entry.state + word];
                    contact.overlap -= hidden.at_most(contact.overlap.at_least(F::ZERO));
                }
                (contact, bodies.materials[other], 0)
            }
            Counterpart::Wall(id) => {
                let (wall, known) = (walls.find(id)?, self.touches[entry.touch]);
                (
                    wall_contact(
                        self.scene,
                        slot,
                        wall,
                        &known.touch(),
                        known.shift,
                        self.time_step,
                    )
                    .0,
                    wall.material,
                    known.part,
                )
            }
        };
        let second = match entry.second {
            Counterpart::Particle(second) => Ok(bodies.find(second)?),
            Counterpart::Wall(id) => Err(id),
        };
        contact = with_values(contact, self.scene, self.kernel.demands(), slot, second);
        if let Some(counts) = &self.scene.contact_counts {
            let other = match entry.second {
                Counterpart::Particle(second) => bodies.find(second),
                Counterpart::Wall(_) => None,
            };
            let count = counts.get(bodies, slot, other);
            contact.inverse_masses = contact.inverse_masses.map(|inverse| inverse * count);
        }
        Some((
            contact.with_elapsed(F::ZERO),
            slot,
            pair_index(bodies.materials[slot], material),
            part,
        ))
    }
}

impl<F: Float> fmt::Debug for ContactMap<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
