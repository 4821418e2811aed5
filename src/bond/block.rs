//! The force loop over one block's bonds: gather into a tile, deform, run the model, scatter.

use std::ops::Range;

use nalgebra::Vector3;

use super::BreakMode;
use super::group::Group;
use super::kinematics::Deformation;
use super::link::as_rodrigues_rate;
use super::model::{Code, MAX_WORDS};
use super::network::{Severed, middle};
use super::tile::BondTile;
use crate::engine::body::Load;
use crate::engine::contact::{
    Lane, Motion, Outboxes, PairMetric, Pass, TILE, Tile, fetch, set_vector, vector,
};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job, prefetch};
use crate::value::Demands;
use crate::{Float, ParticleId};

/// The bonds whose first grain one block of slots owns: the unit of work for a thread.
#[derive(Clone, Debug)]
pub(super) struct Block<F: Float> {
    pub groups: Vec<Group<F>>,
    /// What they put on the block's own grains.
    pub loads: Vec<Load<F>>,
    /// Those that the last commit broke, until they are taken out.
    pub failures: Vec<Failure<F>>,
    tile: Box<BondTile<F>>,
    /// A trial advances these copies of a tile's states.
    trial_states: Box<[Lane<F>; MAX_WORDS]>,
}

/// A bond as it breaks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Failure<F> {
    pub ids: [ParticleId; 2],
    pub bond: Severed<F>,
    pub mode: BreakMode,
    pub point: Vector3<F>,
    pub normal: Vector3<F>,
}

impl<F: Float> Block<F> {
    pub fn new() -> Self {
        Self {
            groups: Vec::new(),
            loads: Vec::new(),
            failures: Vec::new(),
            tile: BondTile::boxed(),
            trial_states: Box::new([Lane::ZERO; MAX_WORDS]),
        }
    }
}

pub(super) struct BlockLoop<'a, F: Float> {
    pub scene: &'a Scene<F>,
    pub codes: &'a [Code<F>],
    pub pass: Pass,
    pub block: &'a mut Block<F>,
    /// The block's slots.
    pub own: Range<usize>,
    pub outboxes: &'a mut Outboxes<F>,
}

impl<F: Float> Job for BlockLoop<'_, F> {
    /// The slots of a bond whose load is not finite.
    type Output = Option<[usize; 2]>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let Self { scene, codes, pass, block, own, outboxes } = self;
        let Block { groups, loads, failures, tile, trial_states } = block;
        failures.clear();
        outboxes.clear();
        loads.clear();
        if groups.is_empty() {
            return None;
        }
        loads.resize(own.len(), Load::ZERO);
        begin(tile, scene, pass);
        let metric = PairMetric::new(&scene.bodies, &scene.domain);
        for group in groups {
            let (run, is_border) = (codes[group.model as usize].run, group.is_border);
            for index in 0..group.tiles.len() {
                let (ends, lanes) = group.tile_mut(index);
                let (pairs, len) = (ends.pairs(), ends.padded().len());
                if len == 0 {
                    continue;
                }
                fill(isa, &mut tile.pairs, (scene, &metric), ends.padded(), lanes);
                let (committed, mut states) = Deformation::split_mut(lanes);
                if !pass.commit {
                    let copies = &mut trial_states[..states.len()];
                    copies.copy_from_slice(states);
                    states = copies;
                }
                run(tile, scene.simd, committed, states, len);
                if !all_hold(isa, tile, len) {
                    // A bond holds through trials, which could not converge across a break.
                    let failures = pass.commit.then_some(&mut *failures);
                    if let Some(fault) = examine(tile, scene, pairs, failures) {
                        return Some(fault);
                    }
                }
                if pass.commit {
                    // The overlap as made, which is first, never changes.
                    for (to, from) in committed.iter_mut().zip(&tile.deformation).skip(1) {
                        to.copy_front(from, len);
                    }
                }
                if is_border {
                    tile.pairs.scatter::<I, true>(isa, pairs, (own.start, loads), outboxes);
                } else {
                    tile.pairs.scatter::<I, false>(isa, pairs, (own.start, loads), outboxes);
                }
            }
        }
        None
    }
}

/// Sets what all bonds of an evaluation have in common.
fn begin<F: Float>(tile: &mut BondTile<F>, scene: &Scene<F>, pass: Pass) {
    let pairs = &mut tile.pairs;
    [pairs.elapsed, pairs.time_step, pairs.lag] =
        [pass.elapsed, pass.time_step, pass.lag].map(F::of);
    pairs.set_scene(&scene.domain, scene.time, &Demands::default());
    pairs.fill_temperatures(scene.bodies.temperatures.default);
    tile.dimensions = scene.dimensions;
}

/// Reads the grains, and meanwhile asks memory for the lanes that follow this tile's.
#[inline(always)]
fn fill<F: Float, I: Isa>(
    isa: I,
    tile: &mut Tile<F>,
    (scene, metric): (&Scene<F>, &PairMetric<'_, F>),
    pairs: &[[u32; 2]],
    lanes: &[Lane<F>],
) {
    let (motion, mut held) = (Motion::new(&scene.bodies, metric), 0);
    let share = lanes.len().div_ceil(TILE / 4);
    for quad in 0..(pairs.len() / 4).min(TILE / 4) {
        prefetch(lanes, lanes.len() + quad * share..lanes.len() + (quad + 1) * share);
        tile.gather(isa, motion, pairs, quad);
        for inverses in &tile.inverse_inertias {
            held |= isa.less_bits(Quad::new(*inverses.quad(quad)), Quad::ZERO);
        }
    }
    if held != 0 {
        convert_prescribed_spins(tile, scene, pairs);
    }
    if let temperatures @ [_, ..] = &scene.bodies.temperatures.values[..] {
        fetch(pairs, &mut tile.temperatures, |slot| temperatures[slot]);
    }
}

#[inline(never)]
fn convert_prescribed_spins<F: Float>(tile: &mut Tile<F>, scene: &Scene<F>, pairs: &[[u32; 2]]) {
    for (k, pair) in pairs.iter().enumerate() {
        for (side, slot) in pair.map(|slot| slot as usize).into_iter().enumerate() {
            if tile.inverse_inertias[side].0[k] < F::ZERO && !scene.bodies.is_member(slot) {
                let rate = as_rodrigues_rate(vector(&tile.spins[side], k), tile.lag);
                set_vector(&mut tile.spins[side], k, rate);
            }
        }
    }
}

#[inline(always)]
fn all_hold<F: Float, I: Isa>(isa: I, tile: &BondTile<F>, len: usize) -> bool {
    let mut sum = Quad::ZERO;
    for quad in 0..(len / 4).min(TILE / 4) {
        sum = isa.add(sum, Quad::new(*tile.verdict.quad(quad)));
    }
    isa.less_bits(sum, Quad::splat(F::ONE)) == 0b1111
}

/// Lists the bonds that break, and clears their loads. Returns one whose load is not finite.
#[cold]
fn examine<F: Float>(
    tile: &mut BondTile<F>,
    scene: &Scene<F>,
    pairs: &[[u32; 2]],
    failures: Option<&mut Vec<Failure<F>>>,
) -> Option<[usize; 2]> {
    let slots = |k: usize| pairs[k].map(|slot| slot as usize);
    if let Some(k) = (0..pairs.len()).find(|&k| !tile.verdict.0[k].is_finite()) {
        return Some(slots(k));
    }
    let failures = failures?;
    for k in 0..pairs.len() {
        if let Some(mode) = tile.failure(k) {
            let (slots, contact) = (slots(k), tile.pairs.contact(k));
            failures.push(Failure {
                ids: slots.map(|slot| scene.bodies.ids[slot]),
                bond: Severed { slots, tension: tile.tension.0[k], energy: tile.energy.0[k] },
                mode,
                point: middle(scene, slots[0], &contact),
                normal: contact.normal,
            });
            tile.pairs.clear_loads(k);
        }
    }
    None
}
