//! Pairs of grains into a tile, and their loads back out.

use super::gather::{PairMetric, Spans, gather, norm_squared, rows, slots_of};
use super::outboxes::Outboxes;
use super::tile::{TILE, Tile};
use crate::Float;
use crate::engine::body::{Bodies, Load, carries_remainders};
use crate::engine::quad::Quad;
use crate::engine::simd::Isa;

/// The columns that a tile of pairs is filled from.
#[derive(Clone, Copy)]
pub(crate) struct Motion<'a, F: Float> {
    metric: &'a PairMetric<'a, F>,
    pub(super) velocities: &'a [Quad<F>],
    pub(super) spins: &'a [Quad<F>],
}

impl<'a, F: Float> Motion<'a, F> {
    #[inline(always)]
    pub fn new(bodies: &'a Bodies<F>, metric: &'a PairMetric<'a, F>) -> Self {
        // Equal lengths let one bounds check serve the three columns.
        let slots = metric.len();
        Self { metric, velocities: &bodies.velocities[..slots], spins: &bodies.spins[..slots] }
    }
}

impl<F: Float> Tile<F> {
    /// Makes the contacts of one `quad` of `pairs`.
    #[inline(always)]
    pub fn gather<I: Isa>(
        &mut self,
        isa: I,
        Motion { metric, velocities, spins }: Motion<'_, F>,
        pairs: &[[u32; 2]],
        quad: usize,
    ) -> Spans {
        let slots = slots_of(pairs, quad, |pair| *pair);
        let spans = metric.measure(isa, slots);
        let (a, b) = (gather(isa, velocities, slots[0]), gather(isa, velocities, slots[1]));
        self.set_geometry(
            isa,
            quad,
            &spans,
            [0, 1, 2].map(
                #[inline(always)]
                |axis| isa.sub(a[axis], b[axis]),
            ),
        );
        for (side, velocity) in [a, b].into_iter().enumerate() {
            self.radii[side].set_quad(quad, isa.narrow(spans.radii[side]));
            self.inverse_masses[side].set_quad(quad, velocity[3]);
            let spin = gather(isa, spins, slots[side]);
            for (lane, values) in self.spins[side].iter_mut().zip(spin) {
                lane.set_quad(quad, values);
            }
            self.inverse_inertias[side].set_quad(quad, spin[3]);
        }
        spans
    }

    /// Gives the bits of [`separate`](super::tile::separate), four at a time. Here its root and its
    /// divisions cost little, since they run while the next grains are fetched.
    #[inline(always)]
    fn set_geometry<I: Isa>(
        &mut self,
        isa: I,
        quad: usize,
        spans: &Spans,
        mut velocity: [Quad<F>; 3],
    ) {
        let [x, y, z] = spans.offset;
        let offset: [Quad<F>; 3] = [isa.narrow(x), isa.narrow(y), isa.narrow(z)];
        let (first, second) = (isa.narrow(spans.radii[0]), isa.narrow(spans.radii[1]));
        let (sum, distance) = (isa.add(first, second), isa.sqrt(norm_squared(isa, offset)));
        let inverse_distance = isa.div(Quad::splat(F::ONE), distance);
        let overlap = if carries_remainders::<F>() {
            isa.div(isa.narrow(spans.excess(isa)), isa.add(sum, distance))
        } else {
            isa.sub(sum, distance)
        };
        if let Some(gradient) = &self.flow {
            for (axis, velocity) in velocity.iter_mut().enumerate() {
                let part = |k: usize| isa.mul(Quad::splat(gradient[(axis, k)]), offset[k]);
                *velocity = isa.add(*velocity, isa.add(isa.add(part(0), part(1)), part(2)));
            }
        }
        let turn = isa.mul(Quad::splat(self.lag), inverse_distance);
        for axis in 0..3 {
            let normal = isa.mul(offset[axis], inverse_distance);
            self.normal[axis].set_quad(quad, normal);
            self.axis[axis].set_quad(quad, isa.sub(normal, isa.mul(velocity[axis], turn)));
            self.center_velocity[axis].set_quad(quad, velocity[axis]);
            self.first_center[axis].set_quad(quad, isa.narrow(spans.first_center[axis]));
        }
        let half = isa.mul(overlap, Quad::splat(F::of(0.5)));
        self.overlap.set_quad(quad, overlap);
        self.effective_radius.set_quad(quad, isa.div(isa.mul(first, second), sum));
        self.arms[0].set_quad(quad, isa.sub(first, half));
        self.arms[1].set_quad(quad, isa.sub(second, half));
    }

    /// Adds the forces and torques to the `loads` of a block whose first slot is `start`. On a
    /// `BORDER`, the second grains are other blocks'.
    #[inline(always)]
    pub fn scatter<I: Isa, const BORDER: bool>(
        &self,
        isa: I,
        pairs: &[[u32; 2]],
        (start, loads): (usize, &mut [Load<F>]),
        outboxes: &mut Outboxes<F>,
    ) {
        for (quad, pairs) in pairs.chunks(4).enumerate().take(TILE / 4) {
            let force = rows(isa, &self.force, quad);
            let torques = [rows(isa, &self.torques[0], quad), rows(isa, &self.torques[1], quad)];
            for lane in 0..4 {
                let Some(&[a, b]) = pairs.get(lane) else { break };
                let first = &mut loads[a as usize - start];
                first.force = isa.add(first.force, force[lane]);
                first.torque = isa.add(first.torque, torques[0][lane]);
                if BORDER {
                    outboxes.post(b as usize, isa.sub(Quad::ZERO, force[lane]), torques[1][lane]);
                } else {
                    let second = &mut loads[b as usize - start];
                    second.force = isa.sub(second.force, force[lane]);
                    second.torque = isa.add(second.torque, torques[1][lane]);
                }
            }
        }
    }
}
