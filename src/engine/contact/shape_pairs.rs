//! The force loop over pairs with a convex grain.
//!
//! Such a pair is live while the spheres around its grains are within reach. Most are then still
//! apart, which the direction that parted them at the last step shows at little cost.

use nalgebra::Vector3;

use super::block::{Fault, Shared};
use super::facing::{Encounter, Facing, offset_of};
use super::live::Live;
use super::pair_list::Kind;
use super::pair_loop::TileLoop;
use super::shape_tile::ShapeTile;
use super::tile::{Lane, TILE};
use crate::Float;
use crate::convex::{Approach, Meeting, Parting, spread};
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job, prefetch};
use crate::float::widen;

pub(super) struct ShapePairs<'a, 'b, F: Float> {
    pub tiles: &'a mut TileLoop<'b, F>,
    pub waiting: &'a mut ShapeTile<F>,
    pub kind: Kind,
    /// The square of the distance within which no other periodic image is nearer.
    pub direct: f64,
    pub live: &'a mut Live<F>,
    /// The places of the pairs that are no longer live.
    pub parted: &'a mut Vec<usize>,
}

impl<F: Float> ShapePairs<'_, '_, F> {
    /// Out of line, so that the loop over spheres stays as it is.
    #[inline(never)]
    pub fn evaluate(self) -> Fault {
        self.tiles.shared.scene.simd.run(self)
    }
}

impl<F: Float> Job for ShapePairs<'_, '_, F> {
    type Output = Fault;

    #[inline(always)]
    fn run<I: Isa>(mut self, isa: I) -> Fault {
        let (mut places, mut fault, mut has_flat) = ([0; TILE], None, false);
        self.waiting.clear();
        for place in 0..self.live.len() {
            // A lane of the next tile's history for each pair of this one.
            let (words, word) = (self.live.words, place % TILE);
            if word < if has_flat { words } else { self.tiles.shared.shape_word + Facing::TANGENT }
            {
                let lane = (place / TILE + 1) * words + word;
                prefetch(&self.live.lanes, lane..lane + 1);
            }
            if !self.is_still_apart(place) {
                places[self.waiting.slots.len() % TILE] = place;
                self.meet(place);
            }
            if self.waiting.is_full()
                || place + 1 == self.live.len() && !self.waiting.slots.is_empty()
            {
                has_flat = self.waiting.is_often_flat();
                fault = fault.or(self.flush(isa, &places));
            }
        }
        fault
    }
}

#[inline(always)]
fn search<F: Float>(
    (scene, approach): (&Scene<F>, &Approach<'_>),
    old: &Facing,
    turns: impl FnOnce() -> [Vector3<f64>; 2],
) -> Result<Meeting, Parting> {
    let normal = old.meeting.normal;
    if old.points > 0 {
        approach.follow(normal, turns())
    } else if normal == Vector3::zeros() {
        approach.find(scene.dimensions != crate::Dimensions::Three)
    } else {
        approach.descend(normal.normalize())
    }
}

impl<F: Float> ShapePairs<'_, '_, F> {
    /// Whether a pair stays live, and the direction that parted it at the last step still does.
    #[inline(always)]
    fn is_still_apart(&self, place: usize) -> bool {
        let Shared { scene, reaches, shape_word, .. } = *self.tiles.shared;
        let memo =
            &self.live.lanes[place / TILE * self.live.words + shape_word..][..=Facing::POINTS];
        let word = |word: usize| memo[word].0[place % TILE];
        if word(Facing::POINTS) != F::ZERO {
            return false;
        }
        let ([a, b], bodies) = (self.live.pairs[place], &scene.bodies);
        let (a, b, reach) = (a as usize, b as usize, reaches[self.kind.material_pair()].as_f64());
        let (offset, normal) =
            (offset_of(scene, [a, b], self.direct), widen(Vector3::new(word(0), word(1), word(2))));
        let range = (bodies.balls[a].radius() + bodies.balls[b].radius()).as_f64() + reach;
        let approach =
            Approach { bodies: [bodies.solid(a), bodies.solid(b)], offset, reach, size: 0.0 };
        offset.dot(&offset) < range * range
            && normal.dot(&normal) > 0.5
            && approach.are_parted_by(normal)
    }

    /// Finds where one pair meets, and puts it in the tile if it does or just did.
    #[inline(always)]
    fn meet(&mut self, place: usize) {
        let (shared, tile) = (self.tiles.shared, &mut *self.tiles.tile);
        let Shared { scene, reaches, commit, shape_word, .. } = *shared;
        let (bodies, pair, words) = (&scene.bodies, self.live.pairs[place], self.live.words);
        let (lanes, k): (&mut [Lane<F>], _) =
            (&mut self.live.lanes[place / TILE * words..][..words], place % TILE);
        let (slots @ [a, b], reach) =
            ([pair[0] as usize, pair[1] as usize], reaches[self.kind.material_pair()].as_f64());
        let (offset, old) = (
            offset_of(scene, slots, self.direct),
            Facing::read(|word| lanes[shape_word + word].0[k]),
        );
        let radii = [bodies.balls[a].radius().as_f64(), bodies.balls[b].radius().as_f64()];
        let size = bodies.law_radius(a).at_most(bodies.law_radius(b)).as_f64();
        let approach = Approach { bodies: [bodies.solid(a), bodies.solid(b)], offset, reach, size };
        let turn = |slot: usize| widen(bodies.spins[slot].xyz() * tile.elapsed);
        let found = if offset.dot(&offset) < (radii[0] + radii[1] + reach).powi(2) {
            search((scene, &approach), &old, || [turn(a), turn(b)])
        } else {
            self.parted.push(place);
            Err(Parting(old.meeting.normal))
        };
        let now = match found {
            Ok(meeting) => {
                let [first, second] = &approach.bodies;
                old.next(meeting, spread(first, Some(second), meeting.normal), turn(a))
            }
            Err(_) => old,
        };
        if now.points > 0 {
            let encounter = Encounter::of_pair(scene, (slots, offset), [&old, &now], tile.times());
            self.waiting.push(
                (shared, tile),
                (pair, &encounter),
                #[inline(always)]
                |word| lanes[word].0[k],
                found.is_err(),
            );
        }
        if let (Err(Parting(normal)), true) = (found, commit) {
            if old.points > 0 {
                lanes.iter_mut().for_each(|lane| lane.0[k] = F::ZERO);
            }
            (0..3).for_each(|axis| lanes[shape_word + axis].0[k] = F::of(normal[axis]));
        }
    }

    #[inline(always)]
    fn flush<I: Isa>(&mut self, isa: I, places: &[usize; TILE]) -> Fault {
        let TileLoop { shared, tile, start, loads, loaded, outboxes, watching, .. } =
            &mut *self.tiles;
        let failed = self.waiting.run((watching, outboxes), tile, self.kind.material_pair(), None);
        let (pairs, words) = (&self.waiting.slots, self.live.words);
        let fault = failed
            .map(|k| (pairs[k][0] as usize, shared.scene.bodies.ids[pairs[k][1] as usize].into()));
        if fault.is_none() {
            for (k, &place) in places[..pairs.len()].iter().enumerate().filter(|_| shared.commit) {
                let lanes = &mut self.live.lanes[place / TILE * words..][..words];
                self.waiting
                    .store((shared, tile), k, |word, value| lanes[word].0[place % TILE] = value);
            }
            if self.kind.is_border() {
                tile.scatter::<I, true>(isa, pairs, (*start, loads), outboxes);
            } else {
                tile.scatter::<I, false>(isa, pairs, (*start, loads), outboxes);
            }
            loaded.mark_all();
        }
        self.waiting.clear();
        fault
    }
}
