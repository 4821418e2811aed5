//! What wears the bodies at the contacts of a tile. Their laws turn that into volumes afterwards.

use super::Wear;
use super::finnie::cutting;
use crate::Float;
use crate::engine::contact::{Batch, Lane, Sink, Tile, Wants, Watcher};
use crate::engine::scene::Scene;
use crate::engine::simd::set_bits;
use crate::float::widen;

/// The sums of each body: the load times the distance slid, and `m v² f(α)` of its impacts, in J.
pub(super) const RUBBING: usize = 0;
pub(super) const CUTTING: usize = 1;

impl<F: Float> Watcher<F> for Wear {
    fn sums(&self) -> usize {
        1 + usize::from(!self.erosion.is_empty())
    }

    fn wants(&self, _: &Scene<F>, batch: &Batch<'_>) -> Wants {
        let is_watched = |&slot: &u32| self.watched[slot as usize];
        let wears = batch.wall.is_some_and(|wall| self.has_law(wall.id.into()))
            || !self.watched.is_empty() && batch.slots.as_flattened().iter().any(is_watched);
        match (wears, self.laws.is_empty()) {
            (false, _) => Wants::empty(),
            (true, true) => Wants::RESPONSE,
            (true, false) => Wants::FRICTION_WORK,
        }
    }

    fn watch(&self, _: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>) {
        if !self.laws.is_empty() {
            let (detail, mut rubbed) = (&tile.detail, Lane::ZERO);
            for (k, rubbed) in rubbed.0[..batch.padded()].iter_mut().enumerate() {
                let [force, whole] = detail.slip_squares.each_ref().map(|lane| lane.0[k].sqrt());
                // The part of the slip that the spring did not take up.
                let slid = (detail.friction_work.0[k] / force).at_least(F::ZERO).at_most(whole);
                *rubbed = detail.load.0[k] * if force > F::ZERO { slid } else { whole };
            }
            sink.scratch().outputs[0] = [rubbed; 2];
            sink.add(batch, 0, RUBBING);
        }
        if !self.erosion.is_empty() && batch.began != 0 {
            let mut cut = Lane::ZERO;
            for k in set_bits(batch.began) {
                let contact = tile.contact(k);
                let (velocity, normal) = (widen(contact.center_velocity), widen(contact.normal));
                let (toward, along) = (-velocity.dot(&normal), velocity.cross(&normal).norm());
                cut.0[k] = contact.effective_mass() * F::of(cutting(toward, along));
            }
            sink.scratch().outputs[0] = [cut; 2];
            sink.add(batch, 0, CUTTING);
        }
    }
}
