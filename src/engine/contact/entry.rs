//! One contact as a query finds it: where its history lies, and how to work out the rest.

use nalgebra::Vector3;

use super::carried::Carried;
use super::kernel::Kernel;
use super::live::Live;
use super::record::{ContactRecord, Counterpart, pair_contact, wall_contact, with_values};
use super::tile::MAX_WORDS;
use super::wall_list::{WallContact, WallHistory};
use crate::engine::body::Bodies;
use crate::engine::scene::Scene;
use crate::law::{Contact, RateFrame};
use crate::material::pair_index;
use crate::{Float, ParticleId};

#[derive(Clone, Copy)]
pub(super) struct Entry<F> {
    pub first: ParticleId,
    pub second: Counterpart,
    /// On a wall, the grain's slot twice.
    pub slots: [u32; 2],
    /// Which of the map's stores has its history, and where.
    pub store: u32,
    pub place: u32,
    pub force: Vector3<F>,
}

/// Somewhere that the world keeps history.
#[derive(Clone, Copy)]
pub(super) enum Store<'w, F> {
    Live(&'w Live<F>),
    Carried(&'w Carried<F>),
    Walls(&'w WallHistory<F>),
}

/// No kick changes a prescribed motion, so between two such grains the rates are the last step's.
#[inline(always)]
pub(super) fn is_driven<F: Float>(bodies: &Bodies<F>, slot: usize) -> bool {
    bodies.velocities[slot].w() < F::ZERO && !bodies.is_member(slot)
}

/// Reads the contacts of one store.
#[derive(Clone, Copy)]
pub(super) struct Reader<'w, F: Float> {
    pub scene: &'w Scene<F>,
    pub kernel: &'w dyn Kernel<F>,
    pub time_step: F,
    pub store: Store<'w, F>,
}

impl<'w, F: Float> Reader<'w, F> {
    #[inline]
    pub fn touch(&self, entry: &Entry<F>) -> Option<&'w WallContact> {
        match self.store {
            Store::Walls(history) => Some(&history.contacts[entry.place as usize]),
            _ => None,
        }
    }

    /// Visits the first `words` numbers of a contact's history.
    #[inline(always)]
    pub fn for_each_word(&self, place: usize, words: usize, mut visit: impl FnMut(usize, F)) {
        let visit = |(word, value)| visit(word, value);
        let state = match self.store {
            Store::Live(live) => return live.state(place).take(words).enumerate().for_each(visit),
            Store::Carried(carried) => &carried.states[place * self.kernel.words()..],
            Store::Walls(history) => &history.states[history.contacts[place].state..],
        };
        state[..words].iter().copied().enumerate().for_each(visit);
    }

    pub fn state(&self, entry: &Entry<F>) -> [F; MAX_WORDS] {
        let mut state = [F::ZERO; MAX_WORDS];
        self.for_each_word(entry.place as usize, self.kernel.law_words(), |word, value| {
            state[word] = value
        });
        state
    }

    /// The contact at the present velocities, with no time elapsed, and its pair of materials.
    #[inline(always)]
    pub fn kinematics(&self, entry: &Entry<F>) -> (Contact<F>, usize) {
        let (bodies, [slot, other]) = (&self.scene.bodies, entry.slots.map(|slot| slot as usize));
        if let Some(facing) = self.facing(entry) {
            let wall = self.touch(entry).and_then(|known| self.scene.walls.find(known.wall));
            let material = wall.map_or(bodies.materials[other], |wall| wall.material);
            return (self.middle(entry, &facing).0, pair_index(bodies.materials[slot], material));
        }
        let (mut contact, material, other) = match self.touch(entry) {
            Some(known) => {
                let wall = self.scene.walls.find(known.wall).expect("the map lists no lost wall");
                let (touch, shift) = (known.touch(), known.shift);
                let contact = wall_contact(self.scene, slot, wall, &touch, shift, self.time_step).0;
                (contact, wall.material, Err(known.wall))
            }
            None => {
                (self.pair([slot, other], entry.place as usize), bodies.materials[other], Ok(other))
            }
        };
        contact = with_values(contact, self.scene, self.kernel.demands(), slot, other);
        if let Some(counts) = &self.scene.contact_counts {
            let count = counts.get(bodies, slot, other.ok());
            contact.inverse_masses = contact.inverse_masses.map(|inverse| inverse * count);
        }
        (contact.with_elapsed(F::ZERO), pair_index(bodies.materials[slot], material))
    }

    /// Its frame is rounded as a tile's is, so that the laws give the same bits in and out of one.
    #[inline(always)]
    fn pair(&self, slots: [usize; 2], place: usize) -> Contact<F> {
        let bodies = &self.scene.bodies;
        let mut contact = pair_contact(self.scene, slots, self.time_step);
        if self.scene.steps > 0 && slots.iter().all(|&slot| is_driven(bodies, slot)) {
            contact = contact.lagging(self.time_step * F::of(0.5));
        } else {
            contact.frame = RateFrame::new(F::ZERO, contact.normal, contact.normal);
        }
        if let Some(word) = self.kernel.hidden_word() {
            let mut hidden = F::ZERO;
            self.for_each_word(place, word + 1, |_, value| hidden = value);
            contact.overlap -= hidden.at_most(contact.overlap.at_least(F::ZERO));
        }
        contact
    }

    /// Evaluates the laws on a copy of the state.
    pub fn record(&self, entry: &Entry<F>) -> ContactRecord<F> {
        if let Some(record) = self.flat_record(entry) {
            return record;
        }
        let ((contact, material_pair), touch) = (self.kinematics(entry), self.touch(entry));
        let outcome = self.kernel.describe(material_pair, &contact, &self.state(entry));
        ContactRecord::new(contact, outcome, touch.and_then(|touch| touch.share.as_ref()))
    }
}
