//! The state of the contacts as a checkpoint holds it.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::carried::Carried;
use super::lists::Contacts;
use super::skin::Skin;
use super::wall_list::{WallContact, WallHistory};
use super::wall_share::Share;
use crate::engine::scene::{Scene, Stale};
use crate::wall::Touch;
use crate::{Error, Float, ParticleId, Result, WallId};

/// History, keyed by handle. The order of the pairs is the order of the sums.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct History<F: Float> {
    pub pairs: Carried<F>,
    pub(super) walls: WallHistory<F>,
}

/// When the lists are next rebuilt. It belongs to one order of the slots, and is needed only to
/// continue bit for bit.
#[derive(Clone, Debug)]
pub(crate) struct Schedule<F: Float> {
    pub skin: Skin<F>,
    pub disorder: f64,
    pub untidy: bool,
}

impl<F: Float> Schedule<F> {
    /// Whether it could be that of this scene.
    pub fn fits(&self, scene: &Scene<F>) -> bool {
        let (is_current, balls) = (!scene.stale.contains(Stale::LISTS), &scene.bodies.balls);
        let mut radii = self.skin.reference.iter().zip(balls);
        self.skin.is_valid(is_current.then_some(balls.len()))
            && (!is_current || radii.all(|(then, now)| then.radius() == now.radius()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SavedContacts<F: Float> {
    /// Several pieces may be loaded together; a contact that is in two counts once.
    pub histories: Vec<History<F>>,
    pub schedule: Option<Schedule<F>>,
}

impl<F: Float> Contacts<F> {
    /// The same laws, broadphase and choice of skin, with no lists or history.
    pub fn emptied(&self) -> Self {
        Self {
            skin: self.skin.clone(),
            ..Self::new(self.kernel.clone(), self.broadphase.clone(), None)
        }
    }

    pub fn save(&self, scene: &Scene<F>) -> SavedContacts<F> {
        let (mut history, bodies) = (History::default(), &scene.bodies);
        self.for_each_live_pair(&bodies.ids, |ids, state| {
            if ids.iter().all(|&id| bodies.find(id).is_some()) {
                history.pairs.push(ids, state.iter().copied());
            }
        });
        for (contact, state) in
            self.lists.iter().flat_map(|block| block.walls.history.iter(self.kernel.words()))
        {
            history.walls.push(*contact, state);
        }
        let schedule =
            Schedule { skin: self.skin.clone(), disorder: self.disorder, untidy: self.untidy };
        SavedContacts { histories: vec![history], schedule: Some(schedule) }
    }

    /// Replaces all history. The scene must be restored first, and surveyed unless it was saved
    /// with `Stale::LISTS`. Without a schedule, which must [fit](Schedule::fits), everything is
    /// marked as stale.
    pub fn load(&mut self, scene: &mut Scene<F>, saved: SavedContacts<F>) -> Result<()> {
        let damaged = || {
            Error::invalid_input("the saved contacts", "they contradict each other or the grains")
        };
        let words = self.kernel.words();
        let (mut pairs, mut walls) = (Carried::default(), WallHistory::default());
        let mut seen = std::collections::HashSet::new();
        for history in &saved.histories {
            if !history.is_consistent(words) {
                return Err(damaged());
            }
            for (ids, state) in history.pairs.iter(words).filter(|(ids, _)| seen.insert(*ids)) {
                pairs.push(ids, state.iter().copied());
            }
            history.walls.iter(words).for_each(|(contact, state)| walls.push(*contact, state));
        }
        match saved.schedule {
            Some(Schedule { skin, disorder, untidy }) => {
                (self.skin, self.disorder, self.untidy) = (skin, disorder, untidy);
            }
            None => (scene.stale, self.disorder) = (Stale::all(), 1.0),
        }
        self.replace_history(pairs, walls);
        if !scene.stale.contains(Stale::LISTS) {
            self.build_from_reference(scene, false)?;
        }
        Ok(())
    }
}

impl<F: Float> History<F> {
    /// Each with the shift to the sphere's periodic image, and its state.
    pub fn wall_contacts(
        &self,
        words: usize,
    ) -> impl Iterator<Item = ((ParticleId, WallId), Touch, Vector3<f64>, &[F])> {
        self.walls.iter(words).map(|(each, state)| {
            let touch = Touch::new(each.normal, each.distance).on_part(each.part);
            ((each.particle, each.wall), touch, each.shift, state)
        })
    }

    /// The wall contacts that have a share of a patch, each with its normal.
    pub fn wall_shares(&self) -> impl Iterator<Item = (ParticleId, WallId, Vector3<f64>, Share)> {
        let contacts = self.walls.contacts.iter();
        contacts.filter_map(|each| Some((each.particle, each.wall, each.normal, each.share?)))
    }

    pub fn push_wall_contact(
        &mut self,
        (particle, wall): (ParticleId, WallId),
        Touch { normal, distance, part }: Touch,
        shift: Vector3<f64>,
        share: Option<Share>,
        state: &[F],
    ) {
        self.walls.push(
            WallContact { particle, wall, normal, distance, part, shift, state: 0, share },
            state,
        );
    }

    fn is_consistent(&self, words: usize) -> bool {
        let Self { pairs, walls } = self;
        pairs.states.len() == pairs.ids.len() * words
            && pairs.ids.iter().all(|[first, second]| first.index() < second.index())
            && walls
                .contacts
                .iter()
                .all(|contact| contact.state.saturating_add(words) <= walls.states.len())
    }
}
