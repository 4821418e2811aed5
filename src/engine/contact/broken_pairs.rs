//! Contacts of pairs whose bond has broken, until they part and the lists take them over.
//!
//! Such a pair may overlap far more than its bond was compressed. The law would turn the excess
//! into energy, so it is not shown it. Keeping these pairs here also spares a rebuild at each break.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::block::Pass;
use super::lists::{Contacts, explain};
use super::record::{ContactRecord, pair_contact};
use super::tile::Tile;
use crate::engine::scene::{Scene, Stale};
use crate::law::Contact;
use crate::material::pair_index;
use crate::{Float, ParticleId, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct BrokenPair<F: Float> {
    /// The overlap that the law does not see. It shrinks as the grains part, and never grows.
    pub hidden: F,
    /// The law's state while the pair is within its reach.
    pub state: Option<Vec<F>>,
}

/// Every pair here is also in `Scene::excluded`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct BrokenPairs<F: Float> {
    pub pairs: BTreeMap<[ParticleId; 2], BrokenPair<F>>,
    /// Of the last commit.
    #[serde(skip)]
    records: Vec<ContactRecord<F>>,
    #[serde(skip)]
    tile: Option<Box<Tile<F>>>,
    /// The pairs with their handles swapped, kept only while grains are being removed. It may
    /// still list pairs that have gone.
    #[serde(skip)]
    by_second: Option<BTreeSet<[ParticleId; 2]>>,
}

impl<F: Float> BrokenPairs<F> {
    pub fn insert(&mut self, [first, second]: [ParticleId; 2], pair: BrokenPair<F>) {
        self.pairs.insert([first, second], pair);
        if let Some(swapped) = &mut self.by_second {
            swapped.insert([second, first]);
        }
    }
}

/// The broken pairs, out of their scene. They go back even if a law panics.
struct Loan<'a, F: Float> {
    broken_pairs: BrokenPairs<F>,
    scene: &'a mut Scene<F>,
}

impl<F: Float> Drop for Loan<'_, F> {
    fn drop(&mut self) {
        self.scene.broken_pairs = std::mem::take(&mut self.broken_pairs);
    }
}

impl<F: Float> Contacts<F> {
    /// [`records`](Self::records), and then those of pairs whose bond has broken.
    pub fn all_records<'a>(
        &'a self,
        scene: &'a Scene<F>,
    ) -> impl Iterator<Item = &'a ContactRecord<F>> {
        self.records().chain(&scene.broken_pairs.records)
    }

    /// Puts an excluded pair under the law, at the deepest overlap where it pushes with no more
    /// than `force` and stores no more than `energy`. Returns what it stores there.
    pub fn ease(&self, scene: &mut Scene<F>, slots: [usize; 2], force: F, energy: F) -> F {
        let materials =
            pair_index(scene.bodies.materials[slots[0]], scene.bodies.materials[slots[1]]);
        let at_rest = Contact {
            center_velocity: Vector3::zeros(),
            spins: [Vector3::zeros(); 2],
            elapsed: F::ZERO,
            ..pair_contact(scene, slots, F::ONE)
        };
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
        let pair = BrokenPair { hidden: whole - shown, state: None };
        scene.broken_pairs.insert(slots.map(|slot| scene.bodies.ids[slot]), pair);
        stored
    }

    /// Adds the loads of the broken pairs.
    pub fn evaluate_broken_pairs(&self, scene: &mut Scene<F>, pass: Pass) -> Result<()> {
        scene.broken_pairs.by_second = None;
        let mut loan = Loan { broken_pairs: std::mem::take(&mut scene.broken_pairs), scene };
        self.evaluate_pairs(&mut loan.broken_pairs, loan.scene, pass)
    }

    fn evaluate_pairs(
        &self,
        broken_pairs: &mut BrokenPairs<F>,
        scene: &mut Scene<F>,
        pass: Pass,
    ) -> Result<()> {
        if pass.commit {
            broken_pairs.records.clear();
        }
        for (&[first, second], pair) in &mut broken_pairs.pairs {
            let [a, b] = [scene.bodies.slot(first)?, scene.bodies.slot(second)?];
            let materials = pair_index(scene.bodies.materials[a], scene.bodies.materials[b]);
            let mut contact = pair_contact(scene, [a, b], F::of(pass.time_step))
                .with_elapsed(F::of(pass.elapsed))
                .lagging(F::of(pass.lag));
            let hidden = pair.hidden.at_most(contact.overlap.at_least(F::ZERO));
            contact.overlap -= hidden;
            if pass.commit {
                pair.hidden = hidden;
            }
            if contact.overlap <= -self.kernel.reach(materials, &contact) {
                pair.state.take_if(|_| pass.commit);
                continue;
            }
            let outcome = self.kernel.describe(
                materials,
                &contact,
                pair.state.as_deref().unwrap_or_default(),
            );
            let (force, torques) =
                (outcome.response.force(&contact), outcome.response.torques(&contact));
            if !(force + torques[0] + torques[1]).iter().all(|part| part.is_finite()) {
                return Err(explain(scene, &*self.kernel, a, second.into()));
            }
            scene.bodies.add_pair_load([a, b], force, torques);
            if pass.commit {
                let state = pair.state.get_or_insert_with(|| vec![F::ZERO; self.kernel.words()]);
                let tile = broken_pairs.tile.get_or_insert_with(Tile::boxed);
                tile.lag = contact.frame.lag;
                // A tile takes the first arm from the overlap shown. This keeps the slip true.
                let excess = contact.frame.axis.cross(&contact.spins[0]) * (hidden * F::of(0.5));
                let center_velocity = contact.center_velocity - excess;
                tile.set_only_contact(&Contact { center_velocity, ..contact });
                tile.state.iter_mut().zip(&*state).for_each(|(lane, &word)| lane.0[0] = word);
                self.kernel.run(materials, scene.simd, tile, 1);
                tile.state.iter().zip(state).for_each(|(lane, word)| *word = lane.0[0]);
                let record =
                    ContactRecord::new(&scene.bodies, a, second.into(), 0, contact, outcome);
                broken_pairs.records.extend(record.is_engaged().then_some(record));
            }
        }
        Ok(())
    }
}

impl<F: Float> Scene<F> {
    /// Ends the broken pairs of a grain that is being removed.
    pub fn forget_eased(&mut self, id: ParticleId) {
        let BrokenPairs { pairs, by_second, .. } = &mut self.broken_pairs;
        let swap = |&[a, b]: &[ParticleId; 2]| [b, a];
        let by_second = by_second.get_or_insert_with(|| pairs.keys().map(swap).collect());
        let from = [id, ParticleId(Default::default())];
        let is_own = |ids: &&[ParticleId; 2]| ids[0] == id;
        let as_first = pairs.range(from..).map(|(ids, _)| ids).take_while(is_own).copied();
        let as_second = by_second.range(from..).take_while(is_own).map(swap);
        for ids in as_first.chain(as_second).collect::<Vec<_>>() {
            if pairs.remove(&ids).is_some() {
                self.excluded.remove(&ids);
            }
        }
    }

    /// Hands the broken pairs that have parted, and so have no history, to the lists.
    pub fn release_parted(&mut self) {
        self.broken_pairs.pairs.retain(|ids, pair| {
            let parted = pair.hidden == F::ZERO && pair.state.is_none();
            if parted {
                self.excluded.remove(ids);
                self.stale |= Stale::LISTS;
            }
            !parted
        });
    }
}
