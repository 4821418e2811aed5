//! A [`GrainUpdate`] with its types erased: one dynamic call for a run of grains.

use std::sync::Arc;

use super::update::ValueLanes;
use super::{GrainKind, GrainRow, GrainUpdate};
use crate::engine::contact::TILE;
use crate::engine::quad::Quad;
use crate::engine::simd::Simd;
use crate::float::widen;
use crate::geometry::{Ball, Wrapper};
use crate::material::MaterialTable;
use crate::value::{DemandLog, Demands};
use crate::{Float, MaterialId, Result};

/// Up to a tile of consecutive grains. What an update does not ask for is never read.
pub(crate) struct Run<'a, F: Float> {
    /// With a clump's radius in place of each member's.
    pub balls: &'a [Ball<F>],
    pub velocities: &'a [Quad<F>],
    pub temperatures: &'a [F],
    pub wrapper: Wrapper<f64>,
    pub elapsed: f64,
    pub time: f64,
}

pub(crate) trait StoredUpdate<F: Float>: Send + Sync {
    fn name(&self) -> &str;
    fn demands(&self) -> &Demands;
    /// A copy with parameters for the first material of each of `pairs`.
    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
    ) -> Result<Arc<dyn StoredUpdate<F>>>;
    /// Updates every grain of the run as if it were of `material`.
    fn run(&self, material: MaterialId, simd: Simd, run: &Run<'_, F>, lanes: &mut ValueLanes);
}

pub(super) struct BoundUpdate<U: GrainUpdate> {
    update: Arc<U>,
    params: Vec<Option<U::Params>>,
    demands: Demands,
}

impl<U: GrainUpdate> BoundUpdate<U> {
    pub fn new(update: U) -> Self {
        Self { update: Arc::new(update), params: Vec::new(), demands: Demands::default() }
    }
}

impl<F: Float, U: GrainUpdate> StoredUpdate<F> for BoundUpdate<U> {
    fn name(&self) -> &str {
        self.update.name()
    }

    fn demands(&self) -> &Demands {
        &self.demands
    }

    fn bind(
        &self,
        materials: &MaterialTable,
        pairs: &[[MaterialId; 2]],
    ) -> Result<Arc<dyn StoredUpdate<F>>> {
        let (log, mut params) = (DemandLog::continuing(self.demands.clone()), Vec::new());
        for &[id, _] in pairs {
            params.resize_with(params.len().max(id.index() + 1), || None);
            if params[id.index()].is_none() {
                let (material, name) = (materials.get(id)?, self.update.name());
                let blame = |error: crate::Error| {
                    error.raised_by(format!("the update {name}, for \"{}\"", material.name()))
                };
                let kind = GrainKind { material, demands: &log };
                params[id.index()] = Some(self.update.params(&kind).map_err(blame)?);
            }
        }
        Ok(Arc::new(Self { update: self.update.clone(), params, demands: log.finish() }))
    }

    fn run(&self, material: MaterialId, simd: Simd, run: &Run<'_, F>, lanes: &mut ValueLanes) {
        let params = self.params[material.index()].as_ref().expect("it is bound after each edit");
        simd.vectorize(
            &*self.update,
            params,
            lanes,
            #[inline(always)]
            move |update, params, lanes| {
                let Run { balls, wrapper, elapsed, time, .. } = *run;
                let len = balls.len().min(TILE);
                let (velocities, temperatures) = (&run.velocities[..len], &run.temperatures[..len]);
                for k in 0..len {
                    let mut grain = GrainRow {
                        lanes,
                        k,
                        radius: balls[k].radius().as_f64(),
                        inverse_mass: velocities[k].w().as_f64().abs(),
                        position: wrapper.wrap(widen(balls[k].center())),
                        velocity: widen(velocities[k].xyz()),
                        temperature: temperatures[k].as_f64(),
                        elapsed,
                        time,
                    };
                    update.update(params, &mut grain);
                }
            },
        );
    }
}
