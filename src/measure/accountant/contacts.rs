//! Each law's loads and energy, taken from the tiles.

use std::any::TypeId;
use std::ops::Range;

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::page::Page;
use super::{ADHESION, Accountant, LAWS, NORMAL, ROLLING, TANGENTIAL, TWISTING};
use crate::Float;
use crate::engine::contact::{
    Batch, BothSides, ContactRecord, Kernel, Lane, OnWall, Outcome, Sink, TILE, Tile, Wants,
    Watcher,
};
use crate::engine::dynamics::Rows;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job};
use crate::float::widen;
use crate::law::{Contact, Response, StoredEnergy};

/// How the contacts' loads are told apart.
#[derive(Clone, Default)]
pub(super) struct Laws {
    /// Each law whose force (0) or torque (1) is summed for every sphere.
    summed: SmallVec<[(usize, usize); 8]>,
    /// The laws whose force and torque are not: they are what all else leaves of the whole load.
    pub remainders: [usize; 2],
    pub has_shapes: bool,
}

impl Laws {
    pub fn of<F: Float>(kernel: &dyn Kernel<F>, has_shapes: bool) -> Self {
        let order = [NORMAL, TANGENTIAL, ROLLING, TWISTING, ADHESION];
        let is_present = |law: usize| {
            let mut families = kernel.all_laws().flat_map(|laws| order.iter().zip(laws.families()));
            families.any(|(&each, family)| each == law && family.0 != TypeId::of::<()>())
        };
        let forces = [ADHESION, TANGENTIAL, ROLLING].into_iter().filter(|&law| is_present(law));
        // Any force turns a convex grain, and its flat contacts resist rolling and twisting under any laws.
        let turns = |&law: &usize| match law {
            NORMAL | ADHESION => has_shapes && is_present(law),
            _ => has_shapes || is_present(law),
        };
        let mut torques =
            [NORMAL, TANGENTIAL, ROLLING, TWISTING, ADHESION].into_iter().filter(turns);
        let remainders = [NORMAL, torques.next().unwrap_or(NORMAL)];
        let summed = forces.map(|law| (law, 0)).chain(torques.map(|law| (law, 1))).collect();
        Self { summed, remainders, has_shapes }
    }
}

pub(super) fn by_law<F: Float>(energy: &StoredEnergy<F>) -> [f64; LAWS] {
    [energy.normal, energy.adhesion, energy.tangential, energy.rolling, energy.twisting]
        .map(F::as_f64)
}

/// A law's force at the contact point, and its couple, on the first body.
#[inline(always)]
fn load_of<F: Float>(law: usize, response: &Response<F>, normal: Vector3<F>) -> [Vector3<F>; 2] {
    let none = Vector3::zeros();
    match law {
        NORMAL => [normal * response.repulsion, none],
        ADHESION => [normal * -response.attraction, none],
        TANGENTIAL => [response.tangential, none],
        ROLLING => [response.rolling_force, response.rolling_torque],
        _ => [none, normal * response.twisting_torque],
    }
}

/// What those put on each body: the force (`kind` 0) or the torque about its centre (1).
#[inline(always)]
fn on_bodies<F: Float>(
    kind: usize,
    [force, couple]: [Vector3<F>; 2],
    contact: &Contact<F>,
) -> [Vector3<F>; 2] {
    let lever = force.cross(&contact.normal);
    match kind {
        0 => [force, -force],
        _ => [lever * contact.arms[0] + couple, lever * contact.arms[1] - couple],
    }
}

impl<F: Float> Watcher<F> for Accountant<F> {
    fn sums(&self) -> usize {
        0
    }

    fn wants(&self, _: &Scene<F>, batch: &Batch<'_>) -> Wants {
        let is_over = batch.wall.is_some() && batch.ended != 0;
        if is_over { Wants::empty() } else { Wants::RESPONSE | Wants::ENERGIES }
    }

    fn watch(&self, scene: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>) {
        let (own, block) = (sink.slots(), (batch.slots[0][0] / self.blocks.size as u32) as usize);
        let page = &mut *self.pages.get(block);
        if let Some(wall) = batch.wall {
            return self.watch_wall(scene, (batch, wall), tile, page, own);
        }
        scene.simd.run(Energies { tile, len: batch.slots.len(), sums: &mut page.stored });
        if let Some(gradient) = scene.domain.flow() {
            for k in 0..batch.slots.len().min(TILE) {
                let (contact, response) = (tile.contact(k), tile.detail.response(k));
                let [first, second] = levers(tile, k);
                let flow = gradient
                    * widen(contact.normal * (contact.arms[0] + contact.arms[1]) + second - first);
                for (law, power) in page.wall_power.iter_mut().enumerate().take(TWISTING) {
                    *power -= widen(load_of(law, &response, contact.normal)[0]).dot(&flow);
                }
            }
        }
        for (place, &column) in self.laws.summed.iter().enumerate() {
            let Some(lanes) = sink.scratch().outputs.first_chunk_mut() else { return };
            scene.simd.vectorize(
                tile,
                &(column, batch.padded()),
                lanes,
                #[inline(always)]
                |tile, &(column, len), lanes| match column {
                    (ADHESION, 0) => fill::<F, ADHESION, 0>(tile, len, lanes),
                    (ADHESION, _) => fill::<F, ADHESION, 1>(tile, len, lanes),
                    (TANGENTIAL, 0) => fill::<F, TANGENTIAL, 0>(tile, len, lanes),
                    (TANGENTIAL, _) => fill::<F, TANGENTIAL, 1>(tile, len, lanes),
                    (ROLLING, 0) => fill::<F, ROLLING, 0>(tile, len, lanes),
                    (ROLLING, _) => fill::<F, ROLLING, 1>(tile, len, lanes),
                    _ => fill::<F, TWISTING, 1>(tile, len, lanes),
                },
            );
            if tile.is_shaped && column.1 == 1 {
                add_levers(tile, (column.0, batch.slots.len()), lanes);
            }
            let is_border = !own.contains(&(batch.slots[0][1] as usize));
            let mut posted = is_border.then(|| self.posted.get(block));
            scene.simd.run(Scatter {
                pairs: batch.slots,
                sink,
                sums: page.column(column, own.len()),
                posted: posted.as_deref_mut(),
                column: (place, self.laws.summed.len()),
            });
        }
    }
}

#[inline(always)]
fn fill<F: Float, const LAW: usize, const KIND: usize>(
    tile: &Tile<F>,
    len: usize,
    [x, y, z]: &mut [BothSides<F>; 3],
) {
    for k in 0..len.min(TILE) {
        let contact = tile.contact(k);
        let load = load_of(LAW, &tile.detail.response(k), contact.normal);
        let [first, second] = on_bodies(KIND, load, &contact);
        (x[0].0[k], y[0].0[k], z[0].0[k]) = (first.x, first.y, first.z);
        (x[1].0[k], y[1].0[k], z[1].0[k]) = (second.x, second.y, second.z);
    }
}

#[inline(always)]
fn levers<F: Float>(tile: &Tile<F>, k: usize) -> [Vector3<F>; 2] {
    if tile.is_shaped { tile.levers(k) } else { [Vector3::zeros(); 2] }
}

/// Takes one law's torques to the true centres of convex grains.
fn add_levers<F: Float>(tile: &Tile<F>, (law, len): (usize, usize), lanes: &mut [BothSides<F>; 3]) {
    for k in 0..len.min(TILE) {
        let ([force, _], [first, second]) =
            (load_of(law, &tile.detail.response(k), tile.contact(k).normal), tile.levers(k));
        for (side, torque) in [first.cross(&force), force.cross(&second)].iter().enumerate() {
            (0..3).for_each(|axis| lanes[axis][side].0[k] += torque[axis]);
        }
    }
}

/// Adds up what each law stores in the contacts that touch or pull.
struct Energies<'a, F> {
    tile: &'a Tile<F>,
    len: usize,
    sums: &'a mut [f64; LAWS],
}

impl<F: Float> Job for Energies<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let (Self { tile, len, sums }, mut counts) = (self, Lane::<F>::ZERO);
        for k in 0..TILE {
            let is_pulling = tile.detail.response(k).normal_force() != F::ZERO;
            let is_engaged = (k < len) & ((tile.contact(k).overlap > F::ZERO) | is_pulling);
            counts.0[k] = std::hint::select_unpredictable(is_engaged, F::ONE, F::ZERO);
        }
        for (sum, energies) in sums.iter_mut().zip(&tile.detail.energies) {
            let mut four = Quad::<f64>::ZERO;
            for quad in 0..TILE / 4 {
                let [counts, energies] = [*counts.quad(quad), *energies.quad(quad)];
                let counted = isa.where_less(Quad::ZERO, Quad::new(counts), Quad::new(energies));
                four = isa.add(four, counted.cast());
            }
            *sum += four.xyz().sum() + four.w();
        }
    }
}

/// Adds the first three outputs of the sink's scratch to the grains, as the loads themselves are.
struct Scatter<'a, 's, F: Float> {
    pairs: &'a [[u32; 2]],
    sink: &'a mut Sink<'s, F>,
    sums: &'a mut [Quad<F>],
    /// If the second grains are other blocks'. The fourth lane holds a grain's place in its block.
    posted: Option<&'a mut Vec<Vec<Quad<F>>>>,
    /// The place of this column among those that are summed, and their number.
    column: (usize, usize),
}

impl<F: Float> Job for Scatter<'_, '_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { pairs, sink, sums, mut posted, column: (column, columns) } = self;
        let (start, outboxes, none) = (sink.slots().start, sink.outboxes(), &[F::ZERO; 4]);
        let ([x, y, z, ..], mut list, mut owned) = (&sink.scratch().outputs, 0, 0..0);
        if let Some(posted) = &mut posted {
            posted.resize_with(posted.len().max(outboxes.len() * columns), Vec::new);
        }
        for (quad, pairs) in pairs.chunks(4).enumerate().take(TILE / 4) {
            let firsts = isa.transpose([x[0].quad(quad), y[0].quad(quad), z[0].quad(quad), none]);
            let seconds = isa.transpose([x[1].quad(quad), y[1].quad(quad), z[1].quad(quad), none]);
            for lane in 0..4 {
                let Some(&[a, b]) = pairs.get(lane) else { break };
                let (a, b) = (a as usize, b as usize);
                sums[a - start] = isa.add(sums[a - start], firsts[lane]);
                let Some(posted) = &mut posted else {
                    sums[b - start] = isa.add(sums[b - start], seconds[lane]);
                    continue;
                };
                if !owned.contains(&b) {
                    let outbox;
                    (outbox, owned) = outboxes.addressed_to(b);
                    list = outbox * columns + column;
                }
                let place = F::of(f64::from((b - owned.start) as u32));
                posted[list].push(Quad::join(seconds[lane].xyz(), place));
            }
        }
    }
}

impl<F: Float> Accountant<F> {
    /// Wall contacts are few, and may share a patch, so they are taken one by one.
    fn watch_wall(
        &self,
        scene: &Scene<F>,
        (batch, wall): (&Batch<'_>, OnWall<'_>),
        tile: &Tile<F>,
        page: &mut Page<F>,
        own: Range<usize>,
    ) {
        for (k, (&[slot, _], touch)) in batch.slots.iter().zip(wall.contacts).enumerate().take(TILE)
        {
            let (slot, contact) = (slot as usize, tile.contact(k));
            let outcome =
                Outcome { response: tile.detail.response(k), energy: tile.detail.energy(k) };
            let record = ContactRecord::new(contact, outcome, touch.share.as_ref());
            if !record.is_engaged() {
                continue;
            }
            let ContactRecord { outcome, aside, .. } = record;
            page.stored
                .iter_mut()
                .zip(by_law(&outcome.energy))
                .for_each(|(sum, energy)| *sum += energy);
            let mut loads: [_; LAWS] =
                std::array::from_fn(|law| load_of(law, &outcome.response, contact.normal));
            for ([force, couple], aside) in loads.iter_mut().zip(aside) {
                // The couple moves this force from the contact point to the centre.
                *force += aside;
                *couple += contact.normal.cross(&aside) * contact.arms[0];
            }
            for &(law, kind) in &self.laws.summed {
                let mut load = on_bodies(kind, loads[law], &contact)[0];
                if kind == 1 {
                    load += levers(tile, k)[0].cross(&loads[law][0]);
                }
                page.column((law, kind), own.len())[slot - own.start].add_xyz(load);
            }
            // The force acts where the contact is now, not where it was mid-step.
            let (velocity, spin) = (scene.bodies.velocities[slot].xyz(), contact.spins[1]);
            let since = spin.cross(&contact.point_travel(velocity));
            let (mut surface, spin) =
                (widen(velocity - contact.center_velocity + since), widen(spin));
            if tile.is_shaped {
                let arm = tile.levers(k)[0] - contact.normal * contact.arms[0];
                let point = scene.bodies.center(slot) + widen(arm) + touch.shift;
                surface = wall.body.state.velocity_at(point, touch.normal);
            }
            for (power, [force, couple]) in page.wall_power.iter_mut().zip(loads) {
                *power += widen(force).dot(&surface) + widen(couple).dot(&spin);
            }
        }
    }

    /// Adds to a block's page what other blocks found for it, in the order of the outboxes.
    pub(super) fn collect_posted(&self, rows: &Rows<'_, F>, page: &mut Page<F>) {
        for &(source, outbox) in rows.contacts.all_outboxes.routes_to(rows.block) {
            let (posted, summed) = (self.posted.get(source), &self.laws.summed);
            for (list, &column) in posted.iter().skip(outbox * summed.len()).zip(summed) {
                let sums = page.column(column, rows.loads.len());
                list.iter()
                    .for_each(|load| sums[load.w().as_f64() as u32 as usize].add_xyz(load.xyz()));
            }
        }
    }
}
