//! A [`ContactPhysics`] with its types erased: one dynamic call for a tile of contacts.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::{ContactPhysics, Interaction, Sums};
use crate::engine::contact::{Lane, Scratch, TILE, Tile};
use crate::engine::simd::Simd;
use crate::material::{MaterialTable, pair_index};
use crate::value::{DemandLog, Demands};
use crate::{Float, MaterialId, Result};

/// What the engine knows of a tile's lanes, and the user's code does not.
pub(crate) struct Marks<F> {
    /// 1 for a contact, 0 for one that has just ended, and -1 for a spare lane.
    pub life: Lane<F>,
    /// Above zero where the first body has the pair's second material.
    pub reversed: Lane<F>,
    pub len: usize,
}

pub(crate) trait StoredContactPhysics<F: Float>: Send + Sync {
    fn name(&self) -> &str;
    fn demands(&self) -> &Demands;
    /// A copy with parameters for `pairs`.
    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
    ) -> Result<Arc<dyn StoredContactPhysics<F>>>;
    /// Adds to the outputs of `scratch`, whose inputs hold the values.
    fn run(
        &self,
        pair: usize,
        simd: Simd,
        tile: &Tile<F>,
        marks: &Marks<F>,
        scratch: &mut Scratch<F>,
    );
}

pub(super) struct BoundContactPhysics<F: Float, P: ContactPhysics<F>> {
    physics: Arc<P>,
    params: Vec<Option<P::Params>>,
    demands: Demands,
}

impl<F: Float, P: ContactPhysics<F>> BoundContactPhysics<F, P> {
    pub fn new(physics: P) -> Self {
        Self { physics: Arc::new(physics), params: Vec::new(), demands: Demands::default() }
    }
}

impl<F: Float, P: ContactPhysics<F>> StoredContactPhysics<F> for BoundContactPhysics<F, P> {
    fn name(&self) -> &str {
        self.physics.name()
    }

    fn demands(&self) -> &Demands {
        &self.demands
    }

    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
    ) -> Result<Arc<dyn StoredContactPhysics<F>>> {
        let (log, mut params) = (DemandLog::continuing(self.demands.clone()), Vec::new());
        for &[a, b] in pairs {
            let (index, pair) = (pair_index(a, b), materials.pair(a, b)?);
            let blame = |error: crate::Error| {
                error.raised_by(format!("the physics {}, for {}", self.name(), pair.names()))
            };
            params.resize_with(params.len().max(index + 1), || None);
            params[index] = Some(self.physics.params(&pair.logged(&log)).map_err(blame)?);
        }
        Ok(Arc::new(Self { physics: self.physics.clone(), params, demands: log.finish() }))
    }

    fn run(
        &self,
        pair: usize,
        simd: Simd,
        tile: &Tile<F>,
        marks: &Marks<F>,
        scratch: &mut Scratch<F>,
    ) {
        let params = self.params[pair].as_ref().expect("physics is bound after each edit");
        let (Scratch { inputs, outputs }, shows_ends) = (scratch, self.demands.dissipation);
        simd.vectorize(
            &*self.physics,
            params,
            outputs,
            #[inline(always)]
            move |physics, params, lanes| {
                let laws = tile.detail.laws;
                for k in 0..marks.len.min(TILE) {
                    let (mut contact, response) = (tile.contact(k), tile.detail.response(k));
                    let life = marks.life.0[k];
                    let pulls = response.normal_force() != F::ZERO;
                    let acts = (life > F::ZERO) & ((contact.overlap > F::ZERO) | pulls);
                    contact.elapsed = select_unpredictable(acts, contact.elapsed, F::ZERO);
                    // As it ends, a contact is shown barely touching, so that no root is negative.
                    contact.overlap = select_unpredictable(acts, contact.overlap, F::of(1e-24));
                    let interaction = Interaction {
                        contact,
                        response,
                        work: [tile.detail.friction_work.0[k], tile.detail.other_work.0[k]],
                        is_reversed: marks.reversed.0[k] > F::ZERO,
                        values: inputs,
                        states: &tile.state,
                        laws: laws.as_ref(),
                        k,
                    };
                    let has_work = interaction.work[0] + interaction.work[1] != F::ZERO;
                    let counts = acts | (shows_ends & has_work & (life >= F::ZERO));
                    physics.exchange(params, &interaction, &mut Sums { lanes, k, counts });
                }
            },
        );
    }
}
