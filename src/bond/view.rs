use std::any::TypeId;
use std::fmt;

use nalgebra::Vector3;

use super::link::History;
use super::model::{Code, Words};
use super::network::{Severed, middle};
use super::{Bond, BondLoad, BondModel};
use crate::engine::scene::Scene;
use crate::law::read_words;
use crate::{Float, ParticleId};

/// One intact bond of a world. Forces are those on the first grain.
#[derive(Clone)]
pub struct BondView<F: Float> {
    pub(super) ids: [ParticleId; 2],
    slots: [usize; 2],
    load: BondLoad<F>,
    point: Vector3<F>,
    bond: Bond<F>,
    model: TypeId,
    words: Words<F>,
}

impl<F: Float> BondView<F> {
    pub(super) fn new(
        scene: &Scene<F>,
        slots: [usize; 2],
        history: &History<F>,
        code: &Code<F>,
        time_step: f64,
    ) -> Self {
        let (bond, words) = (history.kinematics(scene, slots, time_step), history.words);
        let (load, point) = ((code.respond)(&words, &bond), middle(scene, slots[0], &bond.contact));
        let ids = slots.map(|slot| scene.bodies.ids[slot]);
        Self { ids, slots, load, point, bond, model: code.model, words }
    }

    pub(super) fn severed(&self) -> Severed<F> {
        Severed { slots: self.slots, tension: self.load.tension, energy: self.load.energy }
    }

    /// The grain with the lower handle.
    pub fn first(&self) -> ParticleId {
        self.ids[0]
    }

    /// The other grain.
    pub fn second(&self) -> ParticleId {
        self.ids[1]
    }

    /// Where the load acts, midway between the two surfaces, in m.
    pub fn point(&self) -> Vector3<F> {
        self.point
    }

    /// The whole force, in N.
    pub fn force(&self) -> Vector3<F> {
        self.load.resolve(&self.bond).0
    }

    /// The energy that it stores, in J.
    pub fn energy(&self) -> F {
        self.load.energy
    }

    /// Its tension, shear force and moments.
    pub fn load(&self) -> &BondLoad<F> {
        &self.load
    }

    /// Its deformation, and all else that its model sees.
    pub fn kinematics(&self) -> &Bond<F> {
        &self.bond
    }

    /// Its stored state, or `None` if its model is not an `M`.
    pub fn state<M: BondModel<F>>(&self) -> Option<M::State> {
        (self.model == TypeId::of::<M>()).then(|| read_words(&self.words))
    }
}

impl<F: Float> fmt::Debug for BondView<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BondView")
            .field("first", &self.first())
            .field("second", &self.second())
            .field("load", &self.load)
            .finish_non_exhaustive()
    }
}
