//! Bonds as a checkpoint holds them.

use nalgebra::Vector3;

use super::kinematics::Deformation;
use super::link::{History, StoredBond};
use super::model::{Code, Words};
use super::network::Bonds;
use crate::engine::scene::Scene;
use crate::error::saved;
use crate::{Float, ParticleId, Result};

pub(crate) struct BondRecord<F: Float> {
    pub ids: [ParticleId; 2],
    pub model: String,
    pub rest_overlap: F,
    pub normal: Vector3<F>,
    pub shear: Vector3<F>,
    pub bend: Vector3<F>,
    pub twist: F,
    pub state: Vec<F>,
}

impl<F: Float> Bonds<F> {
    pub fn records(&self) -> impl Iterator<Item = BondRecord<F>> {
        self.links().map(|link| {
            let History { deformation, words } = link.history(&self.blocks);
            let Deformation { rest_overlap, normal, shear, bend, twist } = deformation;
            let code = &self.codes[link.model as usize];
            let (model, state) = (code.name.into(), words[..code.words].into());
            BondRecord { ids: link.ids, model, rest_overlap, normal, shear, bend, twist, state }
        })
    }

    /// Readies an empty network for one rank's bonds. All ranks give each model the same place.
    pub fn divide(&mut self, codes: &[Code<F>]) {
        self.places.divide();
        for &code in codes {
            self.place_of_model(code);
        }
    }

    pub fn load(
        &mut self,
        scene: &mut Scene<F>,
        record: BondRecord<F>,
        code: Code<F>,
    ) -> Result<()> {
        let BondRecord { ids, rest_overlap, normal, shear, bend, twist, state, .. } = record;
        let is_one_body =
            scene.bodies.saved_pair(ids)?.is_some_and(|slots| scene.bodies.are_one_body(slots));
        let is_new = ids[0] < ids[1] && !is_one_body && self.find(ids).is_none();
        let is_finite = ((normal + shear + bend).sum() + rest_overlap + twist).is_finite();
        saved(is_new && is_finite, "a bond is impossible")?;
        let mut words = Words::<F>::default();
        words.iter_mut().zip(state).for_each(|(word, saved)| *word = saved);
        let deformation = Deformation { rest_overlap, normal, shear, bend, twist };
        let model = self.place_of_model(code);
        self.link(scene, StoredBond { ids, model, history: History { deformation, words } });
        Ok(())
    }
}
