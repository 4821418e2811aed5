//! What the contacts add to the stress of a periodic cell, and how hard they resist its strain.

use std::sync::Arc;

use super::kernel::Kernel;
use super::tally::Sink;
use super::tile::{Lane, TILE, Tile};
use super::watcher::{Batch, Wants, Watcher};
use crate::Float;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job, set_bits};

/// Its totals: `Σ f ⊗ l` by columns, then `Σ k l²` and `Σ c l²` along each axis.
pub(crate) const GAUGED: usize = 15;
/// The place after those: how many times stiffer than the normal law the tangential one is, or 1.
const EXCESS: usize = GAUGED;

pub(crate) struct Gauge<F: Float>(pub Arc<dyn Kernel<F>>);

impl<F: Float> Watcher<F> for Gauge<F> {
    fn sums(&self) -> usize {
        0
    }

    fn wants(&self, _: &Scene<F>, _: &Batch<'_>) -> Wants {
        Wants::RESPONSE
    }

    fn watch(&self, scene: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>) {
        let mut counts = Lane::ZERO;
        counts.0[..batch.slots.len()].fill(F::ONE);
        set_bits(batch.ended).for_each(|k| counts.0[k % TILE] = F::ZERO);
        if scene.bodies.has_ghosts() {
            // A pair on a border counts on the rank that owns its first grain.
            let ghosts = batch.slots.iter().map(|pair| scene.bodies.is_ghost(pair[0] as usize));
            counts
                .0
                .iter_mut()
                .zip(ghosts)
                .filter(|(_, is_ghost)| *is_ghost)
                .for_each(|(count, _)| *count = F::ZERO);
        }
        let totals = sink.totals();
        // Only the normal law's stiffness is in the tile. One contact of each block shows the other's.
        if totals[EXCESS] == 0.0
            && let Some(k) = (0..batch.slots.len()).find(|&k| tile.contact(k).overlap > F::ZERO)
        {
            let [normal, tangential, ..] = self.0.stiffness(batch.material_pair, &tile.contact(k));
            let [normal, tangential] =
                [normal, tangential].map(|it| it.spring.abs() * tile.time_step + it.dashpot.abs());
            totals[EXCESS] =
                if tangential > normal { (tangential / normal).as_f64().min(1e3) } else { 1.0 };
        }
        let (sums, excess) = (
            scene.simd.run(Sums { tile, counts: &counts, len: batch.padded() }),
            totals[EXCESS].max(1.0),
        );
        for (place, (total, sum)) in totals.iter_mut().zip(sums).enumerate() {
            *total += if place < 9 { sum } else { excess * sum };
        }
    }
}

struct Sums<'a, F> {
    tile: &'a Tile<F>,
    counts: &'a Lane<F>,
    len: usize,
}

impl<F: Float> Job for Sums<'_, F> {
    type Output = [f64; GAUGED];

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> [f64; GAUGED] {
        let (Self { tile, counts, len }, mut sums) = (self, [Quad::<F>::ZERO; GAUGED]);
        for quad in 0..(len / 4).min(TILE / 4) {
            macro_rules! counted {
                ($lane:expr) => {
                    isa.where_less(
                        Quad::ZERO,
                        Quad::new(*counts.quad(quad)),
                        Quad::new(*$lane.quad(quad)),
                    )
                };
            }
            let length = isa.add(counted!(tile.arms[0]), counted!(tile.arms[1]));
            let (spring, dashpot) =
                (counted!(tile.detail.stiffness[0]), counted!(tile.detail.stiffness[1]));
            let spring = isa.max(spring, isa.sub(Quad::ZERO, spring));
            let dashpot = isa.max(dashpot, isa.sub(Quad::ZERO, dashpot));
            for along in 0..3 {
                let mut offset = isa.mul(counted!(tile.normal[along]), length);
                if tile.is_shaped {
                    let levers =
                        isa.sub(counted!(tile.levers[1][along]), counted!(tile.levers[0][along]));
                    offset = isa.add(offset, levers);
                }
                for of in 0..3 {
                    sums[3 * along + of] =
                        isa.add(sums[3 * along + of], isa.mul(counted!(tile.force[of]), offset));
                }
                let squared = isa.mul(offset, offset);
                sums[9 + along] = isa.add(sums[9 + along], isa.mul(spring, squared));
                sums[12 + along] = isa.add(sums[12 + along], isa.mul(dashpot, squared));
            }
        }
        let mut totals = [0.0; GAUGED];
        for (total, sum) in totals.iter_mut().zip(sums) {
            let [a, b, c, d] = sum.lanes;
            *total = ((a + b) + (c + d)).as_f64();
        }
        totals
    }
}
