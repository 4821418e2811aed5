//! Conduction and frictional heat at the contacts of a tile.

use std::any::Any;
use std::hint::select_unpredictable;
use std::sync::Arc;

use super::{Bar, ConductionModel, ContactRadius, Thermal, ThermalContact};
use crate::engine::contact::{
    Batch, Complaint, Lane, Sink, TILE, Tile, Wants, Watcher, fetch_order,
};
use crate::engine::scene::Scene;
use crate::engine::simd::{Simd, set_bits};
use crate::{Dimensions, Float};

/// The sums of each grain: the net flow in W, the conductance in W/K, and frictional heat in J.
/// That comes first when there is friction, since most steps then need no other.
pub(super) const FLOW: usize = 0;
pub(super) const CONDUCTANCE: usize = 1;
pub(super) const FRICTION: usize = 2;

/// The fields of a tile of [`ThermalContact`]s.
pub(crate) struct ThermalLanes {
    radii: [Lane<f64>; 2],
    distance: Lane<f64>,
    contact_radius: Lane<f64>,
    conductivities: [Lane<f64>; 2],
    temperatures: [Lane<f64>; 2],
    dimensions: Dimensions,
    len: usize,
}

/// A conduction model that takes a tile of contacts in one dynamic call.
pub(crate) trait StoredConduction: ConductionModel {
    fn conductances(&self, simd: Simd, lanes: &ThermalLanes, found: &mut Lane<f64>);
}

impl<M: ConductionModel> StoredConduction for M {
    fn conductances(&self, simd: Simd, lanes: &ThermalLanes, found: &mut Lane<f64>) {
        simd.vectorize(
            self,
            lanes,
            found,
            #[inline(always)]
            |model, lanes, found| match lanes.dimensions {
                // As a constant, this lets the compiler drop a model's formula for discs.
                Dimensions::Three => fill(model, lanes, Dimensions::Three, found),
                planar => fill(model, lanes, planar, found),
            },
        );
    }
}

#[inline(always)]
fn fill(
    model: &impl ConductionModel,
    lanes: &ThermalLanes,
    dimensions: Dimensions,
    found: &mut Lane<f64>,
) {
    for k in 0..lanes.len.min(TILE) {
        let both = |[first, second]: &[Lane<f64>; 2]| [first.0[k], second.0[k]];
        found.0[k] = model.conductance(&ThermalContact {
            radii: both(&lanes.radii),
            distance: lanes.distance.0[k],
            contact_radius: Some(lanes.contact_radius.0[k]),
            conductivities: both(&lanes.conductivities),
            temperatures: both(&lanes.temperatures),
            dimensions,
        });
    }
}

/// The built-in models come ready-made, so they are fast even in a program that is not optimised.
#[inline(never)]
pub(crate) fn built_in(model: &dyn Any) -> Option<Arc<dyn StoredConduction>> {
    let bar = model.downcast_ref::<Bar>().map(|&model| Arc::new(model) as _);
    bar.or_else(|| model.downcast_ref::<ContactRadius>().map(|&model| Arc::new(model) as _))
}

impl Thermal {
    fn conducts_now(&self) -> bool {
        self.conduction.is_some() && self.is_due()
    }

    fn is_insulated(&self, batch: &Batch<'_>) -> bool {
        batch.wall.is_some_and(|wall| !self.data.held.contains(&wall.id.into()))
    }

    /// The place of a sum among those that are kept in this step.
    #[inline]
    pub(super) fn word(&self, sum: usize) -> usize {
        if self.friction_share() > 0.0 { (sum + 1) % 3 } else { sum }
    }

    fn rub<F: Float>(&self, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>) {
        let (share, [firsts, seconds]) = (self.friction_share(), &mut sink.scratch().outputs[0]);
        let shares = if self.is_insulated(batch) { [share, 0.0] } else { [0.5 * share; 2] };
        let [first, second] = shares.map(F::of);
        for (k, &work) in tile.detail.friction_work.0.iter().enumerate() {
            (firsts.0[k], seconds.0[k]) = (work * first, work * second);
        }
        sink.add(batch, 0, self.word(FRICTION));
    }

    fn conduct<F: Float>(
        &self,
        model: &dyn StoredConduction,
        scene: &Scene<F>,
        (batch, tile): (&Batch<'_>, &Tile<F>),
        sink: &mut Sink<'_, F>,
    ) {
        let (len, count) = (batch.padded(), batch.slots.len());
        let Some([low, high]) = self.wiring.conductivities_of_pair(batch.material_pair) else {
            return sink.complain(Complaint::new(&scene.bodies, batch, 0, NO_CONDUCTIVITY, 0.0));
        };
        let (mut reversed, mut counts) = (Lane::<F>::ZERO, Lane([1.0; TILE]));
        fetch_order(&scene.bodies, batch, &mut reversed);
        counts.0[count..].fill(0.0);
        set_bits(batch.ended).for_each(|k| counts.0[k % TILE] = 0.0);
        let mut lanes = ThermalLanes {
            radii: [Lane::ZERO; 2],
            distance: Lane::ZERO,
            contact_radius: Lane::ZERO,
            conductivities: [Lane::ZERO; 2],
            temperatures: [Lane::ZERO; 2],
            dimensions: scene.dimensions,
            len,
        };
        let on_wall = batch.wall.is_some();
        scene.simd.vectorize(
            tile,
            &reversed,
            &mut lanes,
            #[inline(always)]
            move |tile, reversed, lanes| {
                for k in 0..len.min(TILE) {
                    let (contact, is_reversed) = (tile.contact(k), reversed.0[k] > F::ZERO);
                    let [first, second] = contact.radii;
                    let reach = first + select_unpredictable(on_wall, F::ZERO, second);
                    (lanes.radii[0].0[k], lanes.radii[1].0[k]) = (first.as_f64(), second.as_f64());
                    lanes.distance.0[k] = (reach - contact.overlap).as_f64();
                    lanes.contact_radius.0[k] = tile.detail.contact_radius.0[k].as_f64();
                    lanes.conductivities[0].0[k] = select_unpredictable(is_reversed, high, low);
                    lanes.conductivities[1].0[k] = select_unpredictable(is_reversed, low, high);
                    lanes.temperatures[0].0[k] = contact.temperatures[0].as_f64();
                    lanes.temperatures[1].0[k] = contact.temperatures[1].as_f64();
                }
            },
        );
        let mut found = Lane::ZERO;
        model.conductances(scene.simd, &lanes, &mut found);
        let outputs = &mut sink.scratch().outputs;
        scene.simd.vectorize(
            tile,
            &(&found, &counts),
            outputs,
            #[inline(always)]
            move |tile, &(found, counts), [flows, conductances, faults, ..]| {
                faults[0] = Lane::ZERO;
                faults[1] = Lane::ZERO;
                for k in 0..len.min(TILE) {
                    let contact = tile.contact(k);
                    // A bridge or a long-range attraction is not a touch.
                    let touches =
                        (contact.overlap > F::ZERO) | (tile.detail.contact_radius.0[k] > F::ZERO);
                    let conductance =
                        select_unpredictable(touches & (counts.0[k] > 0.0), found.0[k], 0.0);
                    let is_sound = conductance.is_finite() & (conductance >= 0.0);
                    faults[0].0[k] = select_unpredictable(is_sound, F::ZERO, F::ONE);
                    let [first, second] = contact.temperatures;
                    let flow = F::of(conductance) * (second - first);
                    (flows[0].0[k], flows[1].0[k]) = (flow, -flow);
                    (conductances[0].0[k], conductances[1].0[k]) =
                        (F::of(conductance), F::of(conductance));
                }
            },
        );
        if sink.size_of(scene.simd, 2) > F::ZERO {
            let k = sink.scratch().outputs[2][0]
                .0
                .iter()
                .position(|&fault| fault > F::ZERO)
                .unwrap_or(0);
            return sink.complain(Complaint::new(
                &scene.bodies,
                batch,
                k,
                BAD_CONDUCTANCE,
                found.0[k],
            ));
        }
        sink.add(batch, 0, self.word(FLOW));
        sink.add(batch, 1, self.word(CONDUCTANCE));
    }
}

/// The codes of complaints.
pub(super) const BAD_CONDUCTANCE: usize = 0;
const NO_CONDUCTIVITY: usize = 1;

impl<F: Float> Watcher<F> for Thermal {
    fn sums(&self) -> usize {
        usize::from(self.friction_share() > 0.0) + 2 * usize::from(self.conducts_now())
    }

    fn wants(&self, _: &Scene<F>, batch: &Batch<'_>) -> Wants {
        let mut wants = Wants::empty();
        wants.set(Wants::FRICTION_WORK, self.friction_share() > 0.0);
        wants.set(Wants::RESPONSE, self.conducts_now() && !self.is_insulated(batch));
        wants
    }

    fn watch(&self, scene: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>) {
        if self.friction_share() > 0.0 {
            self.rub(batch, tile, sink);
        }
        if let Some(model) =
            self.conduction.as_deref().filter(|_| self.is_due() && !self.is_insulated(batch))
        {
            self.conduct(model, scene, (batch, tile), sink);
        }
    }
}
