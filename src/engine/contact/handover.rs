//! Passing an excluded pair to the contact law, with no rebuild of the lists.
//!
//! Such a pair may overlap far more than whatever held it was compressed. The law would turn the
//! excess into energy, so it is not shown it: the pair keeps a memo of that *hidden overlap*, which
//! shrinks as the grains part and never grows.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::kernel::Kernel;
use super::lists::Contacts;
use super::memory::Memos;
use super::pair_list::Kind;
use super::record::{pair_contact, with_values};
use super::tile::{Lane, MAX_WORDS, TILE, Tile};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::Isa;
use crate::law::Contact;
use crate::material::pair_index;
use crate::{Float, ParticleId};

/// How a pair begins under the law.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Handover<F: Float> {
    pub hidden: F,
    /// The laws' state, if it is not that of a new contact.
    pub state: Option<Vec<F>>,
}

impl<F: Float> Contacts<F> {
    /// Finds the deepest overlap at which the law pushes two slots apart with no more than `force`
    /// and stores no more than `energy`. Returns what it stores there too.
    pub fn plan_handover(
        &self,
        scene: &Scene<F>,
        slots: [usize; 2],
        force: F,
        energy: F,
    ) -> (Handover<F>, F) {
        let materials =
            pair_index(scene.bodies.materials[slots[0]], scene.bodies.materials[slots[1]]);
        let at_rest = Contact {
            center_velocity: Vector3::zeros(),
            spins: [Vector3::zeros(); 2],
            elapsed: F::ZERO,
            ..pair_contact(scene, slots, F::ONE)
        };
        let at_rest = with_values(at_rest, scene, self.kernel.demands(), slots[0], Ok(slots[1]));
        let stored_if_allowed = |overlap| {
            let outcome = self.kernel.describe(materials, &Contact { overlap, ..at_rest }, &[]);
            let stored = outcome.energy.normal;
            (outcome.response.repulsion <= force && stored <= energy).then_some(stored)
        };
        let whole = at_rest.overlap.at_least(F::ZERO);
        let (mut shown, mut stored, mut too_deep) = (F::ZERO, F::ZERO, whole);
        let mut trial = whole;
        while force > F::ZERO && too_deep - shown > whole * F::EPSILON {
            match stored_if_allowed(trial) {
                Some(energy) => (shown, stored) = (trial, energy),
                None => too_deep = trial,
            }
            trial = (shown + too_deep) * F::of(0.5);
        }
        (Handover { hidden: whole - shown, state: None }, stored)
    }

    /// Ends the exclusion of a pair and lists it as live. The lists must be current, with room for
    /// [`Memos::HIDDEN_OVERLAP`], and a commit must follow. If the pair is out of reach, that
    /// makes it dormant.
    pub fn take_over(&mut self, scene: &mut Scene<F>, ids: [ParticleId; 2], how: &Handover<F>) {
        scene.excluded.remove(&ids);
        let [Some(a), Some(b)] = ids.map(|id| scene.bodies.find(id)) else { return };
        let (pair, block) = ([a as u32, b as u32], a / self.blocks.size);
        if scene.excludes(pair) {
            return;
        }
        let mut history = [F::ZERO; MAX_WORDS];
        history.iter_mut().zip(how.state.iter().flatten()).for_each(|(to, &from)| *to = from);
        history[self.kernel.hidden_word().expect("an extension asked for it")] = how.hidden;
        let kind = Kind::of(pair, &scene.bodies, &self.blocks.range(block));
        let list = &mut self.lists[block].pairs;
        let place = list.place_of(kind, self.kernel.words());
        list.groups[place].live.push(pair, history);
        list.groups[place].may_hide = true;
        if kind.is_border() {
            self.all_outboxes.connect(&self.blocks, block, b);
        }
    }
}

impl<F: Float> dyn Kernel<F> + '_ {
    /// The place of the hidden overlap in a contact's history, if it has one.
    #[inline]
    pub fn hidden_word(&self) -> Option<usize> {
        let (memos, memo) = (self.memos(), Memos::HIDDEN_OVERLAP);
        memos.contains(memo).then(|| self.law_words() + memos.offset(memo))
    }
}

/// A bit for each pair of a tile.
#[derive(Clone, Copy, Default)]
pub(super) struct Hiding {
    /// Those with a hidden overlap.
    pub pairs: u64,
    /// Those of them that are shown too little to be within reach. They stay live, for their memo.
    pub idle: u64,
}

impl<F: Float> Tile<F> {
    /// Takes the `hidden` overlaps off the first `len`, and leaves the arms as they are. With
    /// `commit`, it stores what has become of them.
    #[inline(always)]
    pub(super) fn hide_overlaps<I: Isa>(
        &mut self,
        isa: I,
        hidden: &mut Lane<F>,
        (len, reach): (usize, F),
        commit: bool,
    ) -> Hiding {
        let (mut pairs, mut near) = (0, 0);
        for quad in 0..len.div_ceil(4).min(TILE / 4) {
            let overlap = Quad::new(*self.overlap.quad(quad));
            let left = isa.min(Quad::new(*hidden.quad(quad)), isa.max(overlap, Quad::ZERO));
            let shown = isa.sub(overlap, left);
            self.overlap.set_quad(quad, shown);
            if commit {
                hidden.set_quad(quad, left);
            }
            pairs |= u64::from(isa.less_bits(Quad::ZERO, left)) << (4 * quad);
            near |= u64::from(isa.less_bits(Quad::splat(-reach), shown)) << (4 * quad);
        }
        pairs &= u64::MAX >> (64 - len);
        Hiding { pairs, idle: pairs & !near }
    }
}
