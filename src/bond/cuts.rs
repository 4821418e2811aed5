//! Pairs whose bond has ended between steps. They stay excluded until the next commit, whose lists
//! are current and can take them.

use std::collections::BTreeMap;

use crate::engine::contact::{Contacts, Handover};
use crate::engine::scene::Scene;
use crate::{Float, ParticleId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Cuts<F: Float> {
    /// Each pair is here twice: with the lower handle first, and with the higher first and `None`.
    pairs: BTreeMap<[ParticleId; 2], Option<Handover<F>>>,
}

impl<F: Float> Cuts<F> {
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// In the order of the handles.
    pub fn iter(&self) -> impl Iterator<Item = ([ParticleId; 2], &Handover<F>)> {
        self.pairs.iter().filter_map(|(&ids, handover)| Some((ids, handover.as_ref()?)))
    }

    pub fn insert(&mut self, [first, second]: [ParticleId; 2], handover: Handover<F>) {
        self.pairs.extend([([first, second], Some(handover)), ([second, first], None)]);
    }

    pub(super) fn remove(&mut self, [first, second]: [ParticleId; 2]) {
        self.pairs.remove(&[first, second]);
        self.pairs.remove(&[second, first]);
    }

    /// The pairs of one grain, each with the lower handle first.
    pub(super) fn of(&self, id: ParticleId) -> impl Iterator<Item = [ParticleId; 2]> {
        let onwards = self.pairs.range([id, ParticleId(Default::default())]..).map(|(ids, _)| *ids);
        onwards.take_while(move |ids| ids[0] == id).map(|[a, b]| [a.min(b), a.max(b)])
    }

    pub(super) fn hand_over(&mut self, scene: &mut Scene<F>, contacts: &mut Contacts<F>) {
        for (ids, handover) in self.iter() {
            contacts.take_over(scene, ids, handover);
        }
        self.pairs.clear();
    }
}
