//! The force loop over one block's pairs: detect, gather into a tile, run the law, scatter.

use super::block::{Fault, Shared};
use super::pair_list::{Group, PairList, set_bits};
use super::record::ContactRecord;
use super::tile::{Lane, TILE, Tile};
use crate::Float;
use crate::body::Load;
use crate::geometry::Ball;
use crate::quad::Quad;
use crate::simd::{Isa, Job, prefetch};

pub(super) struct PairLoop<'a, F: Float> {
    pub shared: &'a Shared<'a, F>,
    pub list: &'a mut PairList<F>,
    pub tile: &'a mut Tile<F>,
    pub records: &'a mut Vec<ContactRecord<F>>,
    /// The slot of `loads[0]`.
    pub start: usize,
    pub loads: &'a mut [Load<F>],
    pub halo: &'a mut [Load<F>],
}

/// The periods, as the constants of the nearest-image rule.
#[derive(Clone, Copy)]
struct Periods<F: Float> {
    length: [Quad<F>; 3],
    half: [Quad<F>; 3],
}

impl<F: Float> Periods<F> {
    #[inline(always)]
    fn new(lengths: [f64; 3]) -> Self {
        let scaled = |axis: usize, factor: f64| Quad::splat(F::of(lengths[axis] * factor));
        Self {
            length: [scaled(0, 1.0), scaled(1, 1.0), scaled(2, 1.0)],
            half: [scaled(0, 0.5), scaled(1, 0.5), scaled(2, 0.5)],
        }
    }

    /// `a - b` along `axis`, between the nearest images if the pairs are on a border.
    #[inline(always)]
    fn offset<I: Isa>(&self, isa: I, border: bool, axis: usize, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        let offset = isa.sub(a, b);
        if !border {
            return offset;
        }
        let (length, half) = (self.length[axis], self.half[axis]);
        let forward = isa.where_less(half, isa.sub(b, a), length);
        isa.add(isa.sub(offset, isa.where_less(half, offset, length)), forward)
    }
}

impl<F: Float> Job for PairLoop<'_, F> {
    type Output = Fault;

    #[inline(always)]
    fn run<I: Isa>(mut self, isa: I) -> Fault {
        self.loads.fill(Load::ZERO);
        self.halo.fill(Load::ZERO);
        let periods = Periods::new(self.shared.scene.domain.lengths());
        let bodies = &self.shared.scene.bodies;
        let per_line = 64 / size_of::<Quad<F>>();
        let lines_per_word = self.loads.len().div_ceil(per_line * self.list.live.len().max(1));
        let mut ahead = self.start + self.loads.len() / 2;
        let mut fault = None;
        let mut queue = [0u32; TILE + 64];
        for group in 0..self.list.groups.len() {
            let group = self.list.groups[group].clone();
            let (mut next, mut queued) = (group.pairs.start, 0);
            while next < group.pairs.end || queued > 0 {
                while queued < TILE && next < group.pairs.end {
                    for bit in set_bits(self.detect(isa, &group, next, &periods)) {
                        queue[queued] = (next + bit) as u32;
                        queued += 1;
                        prefetch(&self.list.states, (next + bit) * self.list.quads);
                    }
                    next += 64;
                    for _ in 0..lines_per_word {
                        prefetch(&bodies.balls, ahead);
                        prefetch(&bodies.velocities, ahead);
                        prefetch(&bodies.spins, ahead);
                        ahead += per_line;
                    }
                }
                let len = queued.min(TILE);
                if len > 0 {
                    // A partial quad repeats its last contact; the copies are never scattered.
                    let last = queue[len - 1];
                    queue[len..len.next_multiple_of(4)].fill(last);
                    let quads = queue[..len.next_multiple_of(4)].as_chunks().0;
                    fault = fault.or(self.evaluate(isa, &group, quads, len, &periods));
                    queue.copy_within(len..queued, 0);
                    queued -= len;
                }
            }
        }
        fault
    }
}

#[inline(always)]
fn gather<F: Float, I: Isa>(isa: I, column: &[Quad<F>], slots: [usize; 4]) -> [Quad<F>; 4] {
    isa.transpose([
        &column[slots[0]].lanes,
        &column[slots[1]].lanes,
        &column[slots[2]].lanes,
        &column[slots[3]].lanes,
    ])
}

#[inline(always)]
fn gather_balls<F: Float, I: Isa>(isa: I, balls: &[Ball<F>], slots: [usize; 4]) -> [Quad<F>; 4] {
    isa.transpose([
        &balls[slots[0]].0.lanes,
        &balls[slots[1]].0.lanes,
        &balls[slots[2]].0.lanes,
        &balls[slots[3]].0.lanes,
    ])
}

#[inline(always)]
fn side(pairs: &[[u32; 2]; 4], side: usize) -> [usize; 4] {
    [
        pairs[0][side] as usize,
        pairs[1][side] as usize,
        pairs[2][side] as usize,
        pairs[3][side] as usize,
    ]
}

#[inline(always)]
fn rows<F: Float, I: Isa>(isa: I, lanes: &[Lane<F>; 3], quad: usize) -> [Quad<F>; 4] {
    isa.transpose([lanes[0].quad(quad), lanes[1].quad(quad), lanes[2].quad(quad), &[F::ZERO; 4]])
}

impl<F: Float> PairLoop<'_, F> {
    /// Which of the 64 pairs from `start` are within reach. On a commit, the rest end.
    #[inline(always)]
    fn detect<I: Isa>(&mut self, isa: I, group: &Group, start: usize, periods: &Periods<F>) -> u64 {
        let count = (group.pairs.end - start).min(64);
        let balls = self.shared.scene.bodies.balls.as_slice();
        let reach = Quad::splat(self.shared.reaches[group.material_pair]);
        let border = group.first_target.is_some();
        let mut near = 0;
        let quads = self.list.pairs[start..start + count.next_multiple_of(4)].as_chunks().0;
        for pairs in quads.iter().rev() {
            let (a, b) = (
                gather_balls(isa, balls, side(pairs, 0)),
                gather_balls(isa, balls, side(pairs, 1)),
            );
            let x = periods.offset(isa, border, 0, a[0], b[0]);
            let y = periods.offset(isa, border, 1, a[1], b[1]);
            let z = periods.offset(isa, border, 2, a[2], b[2]);
            let squared = isa.add(isa.add(isa.mul(x, x), isa.mul(y, y)), isa.mul(z, z));
            let range = isa.add(isa.add(a[3], b[3]), reach);
            near = near << 4 | u64::from(isa.less_bits(squared, isa.mul(range, range)));
        }
        near &= u64::MAX >> (64 - count);
        if self.shared.commit {
            let live = &mut self.list.live[group.first_word + (start - group.pairs.start) / 64];
            let quads = self.list.quads;
            for bit in set_bits(std::mem::replace(live, near) & !near) {
                self.list.states[(start + bit) * quads..][..quads].fill(Quad::ZERO);
            }
        }
        near
    }

    /// Runs the law on the first `len` pairs that `quads` index.
    #[inline(always)]
    fn evaluate<I: Isa>(
        &mut self,
        isa: I,
        group: &Group,
        quads: &[[u32; 4]],
        len: usize,
        periods: &Periods<F>,
    ) -> Fault {
        let quads = &quads[..quads.len().min(TILE / 4)];
        let indices = &quads.as_flattened()[..len];
        let Shared { scene, kernel, .. } = *self.shared;
        self.fill_tile(isa, group, quads, periods);
        self.tile.resolve_geometry(len);
        if scene.bodies.temperatures.is_enabled() || self.shared.record {
            self.annotate(group, indices);
        }
        kernel.run(group.material_pair, scene.simd, self.tile, len);
        if self.shared.commit {
            self.store_states(isa, quads, len);
        }
        if self.scatter(isa, group, indices).is_finite() {
            return None;
        }
        let [a, b] =
            self.list.pairs[indices[(0..len).find(|&k| !self.tile.is_finite(k))?] as usize];
        Some((a as usize, scene.bodies.ids[b as usize].into()))
    }

    #[inline(always)]
    fn fill_tile<I: Isa>(
        &mut self,
        isa: I,
        group: &Group,
        quads: &[[u32; 4]],
        periods: &Periods<F>,
    ) {
        let (bodies, tile) = (&self.shared.scene.bodies, &mut *self.tile);
        let balls = bodies.balls.as_slice();
        // Equal lengths let one bounds check serve the three columns.
        let (velocities, spins) = (&bodies.velocities[..balls.len()], &bodies.spins[..balls.len()]);
        let (list, border) = (self.list.pairs.as_slice(), group.first_target.is_some());
        for (quad, &[i, j, k, l]) in quads.iter().enumerate() {
            let pairs = [list[i as usize], list[j as usize], list[k as usize], list[l as usize]];
            let slots = [side(&pairs, 0), side(&pairs, 1)];
            let (a, b) = (gather_balls(isa, balls, slots[0]), gather_balls(isa, balls, slots[1]));
            for axis in 0..3 {
                tile.normal[axis]
                    .set_quad(quad, periods.offset(isa, border, axis, a[axis], b[axis]));
            }
            tile.radii[0].set_quad(quad, a[3]);
            tile.radii[1].set_quad(quad, b[3]);
            let (a, b) = (gather(isa, velocities, slots[0]), gather(isa, velocities, slots[1]));
            for axis in 0..3 {
                tile.center_velocity[axis].set_quad(quad, isa.sub(a[axis], b[axis]));
            }
            tile.inverse_masses[0].set_quad(quad, a[3]);
            tile.inverse_masses[1].set_quad(quad, b[3]);
            for (side, slots) in slots.into_iter().enumerate() {
                let spin = gather(isa, spins, slots);
                for (lane, values) in tile.spins[side].iter_mut().zip(spin) {
                    lane.set_quad(quad, values);
                }
                tile.inverse_inertias[side].set_quad(quad, spin[3]);
            }
        }
        let (states, stride) = (self.list.states.as_slice(), self.list.quads);
        for (part, lanes) in tile.state.as_chunks_mut::<4>().0.iter_mut().enumerate().take(stride) {
            for (quad, &[i, j, k, l]) in quads.iter().enumerate() {
                let place = |index: u32| index as usize * stride + part;
                let words = gather(isa, states, [place(i), place(j), place(k), place(l)]);
                for (lane, values) in lanes.iter_mut().zip(words) {
                    lane.set_quad(quad, values);
                }
            }
        }
    }

    /// The work that only a world with heat or with records pays for.
    #[inline(never)]
    fn annotate(&mut self, group: &Group, indices: &[u32]) {
        let bodies = &self.shared.scene.bodies;
        for (k, &index) in indices.iter().enumerate() {
            let [a, b] = self.list.pairs[index as usize].map(|slot| slot as usize);
            self.tile.temperatures[0].0[k] = bodies.temperatures.get(a);
            self.tile.temperatures[1].0[k] = bodies.temperatures.get(b);
            if self.shared.record {
                let record = self.shared.record(
                    self.tile,
                    k,
                    group.material_pair,
                    (a, bodies.ids[b].into(), 0),
                );
                self.records.extend(record.is_engaged().then_some(record));
            }
        }
    }

    #[inline(always)]
    fn store_states<I: Isa>(&mut self, isa: I, quads: &[[u32; 4]], len: usize) {
        let (states, stride) = (self.list.states.as_mut_slice(), self.list.quads);
        for (part, lanes) in self.tile.state.as_chunks::<4>().0.iter().enumerate().take(stride) {
            for (quad, indices) in quads.iter().enumerate().take(len.div_ceil(4)) {
                let words = isa.transpose([
                    lanes[0].quad(quad),
                    lanes[1].quad(quad),
                    lanes[2].quad(quad),
                    lanes[3].quad(quad),
                ]);
                // Backwards, so that the real contact overwrites the copies that pad its quad.
                for lane in (0..4).rev() {
                    states[indices[lane] as usize * stride + part] = words[lane];
                }
            }
        }
    }

    /// Adds the tile's forces and torques to the grains, and returns a sum that is finite if they
    /// all are.
    #[inline(always)]
    fn scatter<I: Isa>(&mut self, isa: I, group: &Group, indices: &[u32]) -> Quad<F> {
        let (targets, skipped, base) = match group.first_target {
            Some(first) => (&self.list.targets[first..], group.pairs.start, 0),
            None => (&self.list.pairs[..], 0, self.start),
        };
        let (tile, loads, halo) = (&*self.tile, &mut *self.loads, &mut *self.halo);
        let mut check = Quad::ZERO;
        for (quad, indices) in indices.chunks(4).enumerate().take(TILE / 4) {
            let force = rows(isa, &tile.force, quad);
            let torques = [rows(isa, &tile.torques[0], quad), rows(isa, &tile.torques[1], quad)];
            for lane in 0..4 {
                let Some(&index) = indices.get(lane) else { break };
                let [a, b] = targets[index as usize - skipped];
                let first = target(loads, halo, a as usize - base);
                first.force = isa.add(first.force, force[lane]);
                first.torque = isa.add(first.torque, torques[0][lane]);
                let second = target(loads, halo, b as usize - base);
                second.force = isa.sub(second.force, force[lane]);
                second.torque = isa.add(second.torque, torques[1][lane]);
                check = isa.add(check, isa.add(force[lane], torques[0][lane]));
            }
        }
        check
    }
}

#[inline(always)]
fn target<'a, T>(own: &'a mut [T], halo: &'a mut [T], index: usize) -> &'a mut T {
    if index < own.len() { &mut own[index] } else { &mut halo[index - own.len()] }
}
