//! The loads of contacts that share a patch of a wall.
//!
//! Each runs the whole law, scaled by its weight. What the weights leave out of the patch's elastic
//! force, hollows less saddles, is added as a remainder through the grain's centre. So the force at
//! rest is the gradient of an energy, and whatever dissipates has a weight that is not negative.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::kernel::{Kernel, Outcome};
use super::record::ContactRecord;
use super::tile::{MAX_WORDS, Tile, set_vector, vector};
use super::touches::Found;
use super::wall_list::{WallContact, closest, predecessor};
use super::wall_patches::{Hollow, Patches};
use crate::Float;
use crate::engine::simd::Simd;
use crate::float::{narrow, widen};
use crate::law::Contact;

/// One contact's part of a shared patch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Share {
    pub weight: f64,
    /// That of the normal and the adhesion law, which is less in a crowd of contacts.
    pub normal_weight: f64,
    /// The remainder of the normal law's force on the grain, and that of the adhesion law's.
    pub forces: [Vector3<f64>; 2],
    /// The remainders of their energies.
    pub energies: [f64; 2],
}

impl Share {
    pub(super) const NOTHING: Self = Self {
        weight: 0.0,
        normal_weight: 0.0,
        forces: [Vector3::new(0.0, 0.0, 0.0); 2],
        energies: [0.0; 2],
    };

    pub fn is_valid(&self) -> bool {
        let sum = (self.forces[0] + self.forces[1]).sum() + self.energies[0] + self.energies[1];
        self.weight <= 1.0 && (0.0..=self.weight).contains(&self.normal_weight) && sum.is_finite()
    }

    /// A hollow's `part` of its patch's remainder.
    pub(super) fn part(&self, part: f64, weight: f64, damping: f64) -> Self {
        let (forces, energies) =
            (self.forces.map(|it| it * part), self.energies.map(|it| it * part));
        Self { weight, normal_weight: weight * damping, forces, energies }
    }

    pub(super) fn add_remainder<F: Float>(
        &mut self,
        times: f64,
        at_rest: &Outcome<F>,
        along: Vector3<f64>,
    ) {
        let Outcome { response, energy } = at_rest;
        self.forces[0] += along * (times * response.repulsion.as_f64());
        self.forces[1] -= along * (times * response.attraction.as_f64());
        self.energies[0] += times * energy.normal.as_f64();
        self.energies[1] += times * energy.adhesion.as_f64();
    }

    /// Turns the loads of a whole contact, in lane `k`, into those of this share.
    #[cold]
    pub(super) fn apply_to_tile<F: Float>(&self, tile: &mut Tile<F>, k: usize) {
        let (weight, contact) = (F::of(self.weight), tile.contact(k));
        let remainder = narrow::<F>(self.forces[0] + self.forces[1]);
        let whole = vector(&tile.force, k);
        let lessened = whole.dot(&contact.normal) * F::of(self.weight - self.normal_weight);
        let force = whole * weight - contact.normal * lessened + remainder;
        let on_grain = vector(&tile.torques[0], k) * weight;
        let on_wall = vector(&tile.torques[1], k) * weight
            + remainder.cross(&contact.normal) * contact.arms[0];
        set_vector(&mut tile.force, k, force);
        set_vector(&mut tile.torques[0], k, on_grain);
        set_vector(&mut tile.torques[1], k, on_wall);
    }

    /// Turns the record of a whole contact into that of this share.
    #[cold]
    pub(super) fn apply_to_record<F: Float>(&self, record: &mut ContactRecord<F>) {
        let (weight, normal) = (F::of(self.weight), record.contact.normal);
        let (Outcome { response, energy }, normal_weight) =
            (&mut record.outcome, F::of(self.normal_weight));
        let forces = self.forces.map(narrow::<F>);
        let [push, pull] = [forces[0].dot(&normal), -forces[1].dot(&normal)];
        response.repulsion = response.repulsion * normal_weight + push;
        response.attraction = response.attraction * normal_weight + pull;
        response.tangential *= weight;
        response.rolling_force *= weight;
        response.rolling_torque *= weight;
        response.twisting_torque *= weight;
        response.load.force *= weight;
        energy.normal = energy.normal * normal_weight + F::of(self.energies[0]);
        energy.adhesion = energy.adhesion * normal_weight + F::of(self.energies[1]);
        energy.tangential *= weight;
        energy.rolling *= weight;
        energy.twisting *= weight;
        record.aside = [forces[0] - normal * push, forces[1] + normal * pull];
    }
}

/// The law of one grain on one wall.
#[derive(Clone, Copy)]
pub(super) struct Law<'a, F: Float> {
    pub kernel: &'a dyn Kernel<F>,
    pub material_pair: usize,
    pub simd: Simd,
}

impl<F: Float> Law<'_, F> {
    /// What the law gives when nothing moves, which is its elastic part.
    pub fn at_rest(&self, contact: &Contact<F>, state: &[F]) -> Outcome<F> {
        self.kernel.describe(self.material_pair, &stilled(contact), state)
    }

    /// Advances the state of one contact.
    fn advance(&self, tile: &mut Tile<F>, contact: &Contact<F>, state: &mut [F]) {
        tile.set_only_contact(contact);
        tile.state.iter_mut().zip(&*state).for_each(|(lane, &word)| lane.0[0] = word);
        self.kernel.run(self.material_pair, self.simd, tile, 1);
        state.iter_mut().zip(&tile.state).for_each(|(word, lane)| *word = lane.0[0]);
    }
}

fn stilled<F: Float>(contact: &Contact<F>) -> Contact<F> {
    let (center_velocity, spins) = (Vector3::zeros(), [Vector3::zeros(); 2]);
    Contact { center_velocity, spins, elapsed: F::ZERO, ..*contact }
}

/// The contacts of one grain on one wall, where some share a patch or did at the last step.
#[derive(Clone, Debug, Default)]
pub(super) struct Sharing<F> {
    pub contacts: Vec<Contact<F>>,
    /// For each contact, the state that it starts the step with.
    pub states: Vec<F>,
    pub shares: Vec<Option<Share>>,
    at_rest: Vec<Outcome<F>>,
    /// Whether a contact's weight, or that of one it takes over from, is or was below 1.
    is_weighted: Vec<bool>,
    tile: Option<Box<Tile<F>>>,
}

impl<F: Float> Sharing<F> {
    /// Finds the states and the shares of `contacts`, which are those of `found`.
    pub fn resolve(
        &mut self,
        law: Law<'_, F>,
        found: &[Found],
        patches: &Patches,
        (known, old_states): (&[WallContact], &[F]),
    ) {
        let words = law.kernel.words();
        let hollows = &patches.hollows;
        let has_share = |hollow: &Hollow| hollow.is_shared || patches.damping < 1.0;
        self.states.clear();
        self.shares.clear();
        self.at_rest.clear();
        for (index, contact) in self.contacts.iter().enumerate() {
            let hollow = hollows.get(index).filter(|hollow| hollow.is_shared);
            // A contact that splits from another goes on with its springs and its neck.
            let parent = || hollow.and_then(|_| closest(known, |old| old.likeness(&found[index])));
            match predecessor(known, found, index).or_else(|| parent().map(|at| &known[at])) {
                Some(old) => self.states.extend_from_slice(&old_states[old.state..][..words]),
                None => self.states.resize((index + 1) * words, F::ZERO),
            }
            self.at_rest.push(law.at_rest(contact, &self.states[index * words..]));
            self.shares.push(None);
        }
        for patch in
            (0..hollows.len()).filter(|&at| has_share(&hollows[at]) && hollows[at].patch == at)
        {
            self.share_remainder(law, found, patches, patch);
        }
        self.limit_spring_energy(law, found, known, old_states);
    }

    fn share_remainder(
        &mut self,
        law: Law<'_, F>,
        found: &[Found],
        patches: &Patches,
        patch: usize,
    ) {
        let (words, mut sum) = (law.kernel.words(), Share::NOTHING);
        let is_member = |(_, hollow): &(usize, &Hollow)| hollow.patch == patch;
        let members = || patches.hollows.iter().enumerate().filter(is_member);
        for (index, hollow) in members() {
            sum.add_remainder(
                1.0 - hollow.weight() * patches.damping,
                &self.at_rest[index],
                found[index].touch.normal,
            );
        }
        for each in
            patches.deductions.iter().filter(|each| patches.hollows[each.hollow].patch == patch)
        {
            // With its hollow's state, a saddle cancels it exactly as the two vanish. It must know
            // of a neck that forms in this very step.
            let (mut contact, state) =
                (self.contacts[each.hollow], &mut [F::ZERO; MAX_WORDS][..words]);
            state.copy_from_slice(&self.states[each.hollow * words..][..words]);
            law.advance(self.tile.get_or_insert_with(Tile::boxed), &stilled(&contact), state);
            contact.overlap = F::of(contact.radii[0].as_f64() - each.saddle.distance);
            contact.arms[0] = crate::law::arm(contact.radii[0], contact.overlap);
            let outcome = law.at_rest(&contact, state);
            sum.add_remainder(-each.share, &outcome, each.saddle.gradient);
        }
        let total = patches.carried_by(patch).max(f64::MIN_POSITIVE);
        for (index, hollow) in members() {
            self.shares[index] =
                Some(sum.part(hollow.carried / total, hollow.weight(), patches.damping));
        }
    }

    /// A loaded spring whose weight rises would gain energy for nothing. If the springs of slip,
    /// rolling and twist would gain in sum, this lets them all go back far enough that they do not.
    fn limit_spring_energy(
        &mut self,
        law: Law<'_, F>,
        found: &[Found],
        known: &[WallContact],
        old_states: &[F],
    ) {
        let words = law.kernel.words();
        let in_springs = |Outcome { energy, .. }: &Outcome<F>| {
            (energy.tangential + energy.rolling + energy.twisting).as_f64()
        };
        let heir = |old: &WallContact| closest(found, |new| old.likeness(new));
        self.is_weighted.clear();
        self.is_weighted.extend(self.shares.iter().map(Option::is_some));
        for index in known.iter().filter(|old| old.share.is_some()).filter_map(heir) {
            self.is_weighted[index] = true;
        }
        let weighted = || (0..found.len()).filter(|&index| self.is_weighted[index]);
        let weight = |index: usize| self.shares[index].map_or(1.0, |share| share.weight);
        let after: f64 = weighted().map(|at| weight(at) * in_springs(&self.at_rest[at])).sum();
        if after <= 0.0 {
            return;
        }
        let mut before = 0.0;
        for old in known {
            if let Some(index) = heir(old).filter(|&index| self.is_weighted[index]) {
                let outcome = law.at_rest(&self.contacts[index], &old_states[old.state..][..words]);
                before += old.weight() * in_springs(&outcome);
            }
        }
        if after > before * (1.0 + 1e-12) {
            let (tile, part) =
                (self.tile.get_or_insert_with(Tile::boxed), 1.0 - (before / after).max(0.0).sqrt());
            for index in weighted() {
                let state = &mut self.states[index * words..][..words];
                unload(law, tile, &self.contacts[index], &self.at_rest[index], state, part);
            }
        }
    }
}

/// Takes `part` of the stretch out of a contact's springs. Only the law can read its state, so it
/// is shown the motion that would do that.
fn unload<F: Float>(
    law: Law<'_, F>,
    tile: &mut Tile<F>,
    contact: &Contact<F>,
    Outcome { response, energy }: &Outcome<F>,
    state: &mut [F],
    part: f64,
) {
    let rate = |load: Vector3<F>, energy: F| {
        let (load, time_step) = (widen(load), contact.time_step.as_f64());
        let compliance = 2.0 * energy.as_f64() / load.norm_squared();
        narrow::<F>(if compliance.is_finite() {
            load * (compliance / time_step)
        } else {
            Vector3::zeros()
        })
    };
    let normal = contact.normal;
    let spin = rate(response.rolling_torque, energy.rolling)
        + rate(normal * response.twisting_torque, energy.twisting);
    let center_velocity =
        rate(response.tangential, energy.tangential) - normal.cross(&spin) * contact.arms[0];
    let (spins, elapsed) = ([spin, Vector3::zeros()], contact.time_step * F::of(part));
    law.advance(tile, &Contact { center_velocity, spins, elapsed, ..*contact }, state);
}
