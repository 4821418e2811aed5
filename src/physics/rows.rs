//! The columns that one piece of physics has asked for, handed out block by block.

use smallvec::SmallVec;

use super::update::ValueLanes;
use super::update_loop::{Run, StoredUpdate};
use crate::engine::body::{Values, with_data};
use crate::engine::contact::{Lane, TILE};
use crate::engine::parallel::{Blocks, Divisible};
use crate::engine::scene::Scene;
use crate::engine::simd::set_bits;
use crate::geometry::{Ball, Wrapper};
use crate::value::{Data, Demands, MAX_ACCESSED, Spec, Stored};
use crate::{Float, Vector3};

enum Slice<'a> {
    Numbers(&'a mut [f64]),
    Vectors(&'a mut [Vector3<f64>]),
    Tags(&'a mut [i32]),
}

/// Runs `$body` with `$items` bound to the slice, and `$same` to the variant that holds it.
macro_rules! with_slice {
    ($slice:expr, $items:ident $(, $same:ident)? => $body:expr) => {
        match $slice {
            Slice::Numbers($items) => { $(let $same = Slice::Numbers;)? $body }
            Slice::Vectors($items) => { $(let $same = Slice::Vectors;)? $body }
            Slice::Tags($items) => { $(let $same = Slice::Tags;)? $body }
        }
    };
}

pub(super) struct Rows<'a> {
    /// Each with its first lane.
    columns: SmallVec<[(usize, &'a Spec, Slice<'a>); MAX_ACCESSED]>,
    per_block: usize,
}

impl Divisible for Rows<'_> {
    fn divide(self, blocks: usize) -> (Self, Self) {
        let per_block = self.per_block;
        let [mut left, mut right] = [(); 2].map(|()| Self { columns: SmallVec::new(), per_block });
        for (lane, spec, slice) in self.columns {
            with_slice!(slice, items, same => {
                let (front, back) = items.split_at_mut((blocks * per_block).min(items.len()));
                left.columns.push((lane, spec, same(front)));
                right.columns.push((lane, spec, same(back)));
            });
        }
        (left, right)
    }
}

/// A slot at which an update left a value that cannot be held, and the lane of that value.
pub(super) type Spoiled = Option<(usize, usize)>;

impl<'a> Rows<'a> {
    pub fn new(values: &'a mut Values, demands: &Demands, blocks: &Blocks) -> Self {
        let mut columns = SmallVec::new();
        for column in &mut values.columns {
            if let Some((lane, _)) = demands.lanes().find(|(_, spec)| spec.key == column.spec.key) {
                let slice = match &mut column.data {
                    Data::Numbers(items) => Slice::Numbers(items),
                    Data::Vectors(items) => Slice::Vectors(items),
                    Data::Tags(items) => Slice::Tags(items),
                };
                columns.push((lane, &column.spec, slice));
            }
        }
        Self { columns, per_block: blocks.size }
    }

    /// Runs `update` on one block's grains, which begin at slot `start`.
    pub fn update<F: Float>(
        &mut self,
        update: &dyn StoredUpdate<F>,
        scene: &Scene<F>,
        slots: std::ops::Range<usize>,
        elapsed: f64,
    ) -> Spoiled {
        let (bodies, wrapper) = (&scene.bodies, Wrapper::new(&scene.domain));
        let (room, mut lanes) = ([bodies.temperatures.default; TILE], [Lane::ZERO; MAX_ACCESSED]);
        let mut whole = SmallVec::<[Ball<F>; TILE]>::new();
        for first in slots.clone().step_by(TILE) {
            let own = first..slots.end.min(first + TILE);
            let mut balls = &bodies.balls[own.clone()];
            if bodies.memberships.is_enabled() {
                let as_whole =
                    |slot: usize| Ball::new(bodies.balls[slot].center(), bodies.body_radius(slot));
                whole.clear();
                whole.extend(own.clone().map(as_whole));
                balls = &whole;
            }
            let temperatures = bodies.temperatures.values.get(own.clone()).unwrap_or(&room);
            let velocities = &bodies.velocities[own.clone()];
            let run = Run { balls, velocities, temperatures, wrapper, elapsed, time: scene.time };
            let (materials, all) = (&bodies.materials[own.clone()], u64::MAX >> (64 - own.len()));
            let mut waiting = all;
            if bodies.has_ghosts() {
                waiting = bits(own.clone().map(|slot| !bodies.is_ghost(slot)));
            }
            // Grains of one material come in any order, so each material runs over all of them.
            while let Some(material) = set_bits(waiting).next().map(|k| materials[k]) {
                let is_uniform =
                    materials.iter().fold(true, |same, &each| same & (each == material));
                let alike = materials.iter().map(|&each| each == material);
                let chosen = waiting & if is_uniform { all } else { bits(alike) };
                waiting &= !chosen;
                let places = first - slots.start..own.end - slots.start;
                self.load(places.clone(), &mut lanes);
                update.run(material, scene.simd, &run, &mut lanes);
                if let Some((k, lane)) =
                    self.store(places, &lanes, (chosen != all).then_some(chosen))
                {
                    return Some((first + k, lane));
                }
            }
        }
        None
    }

    #[inline]
    fn load(&self, places: std::ops::Range<usize>, lanes: &mut ValueLanes) {
        for (first, spec, slice) in &self.columns {
            for (component, lane) in lanes[*first..][..spec.kind.width()].iter_mut().enumerate() {
                with_slice!(slice, items => {
                    for (word, item) in lane.0.iter_mut().zip(&items[places.clone()]) {
                        *word = component_of(*item, component);
                    }
                });
            }
        }
    }

    /// Stores the `chosen` lanes or all, unless one is spoiled.
    #[inline]
    fn store(
        &mut self,
        places: std::ops::Range<usize>,
        lanes: &ValueLanes,
        chosen: Option<u64>,
    ) -> Spoiled {
        for (first, spec, slice) in &mut self.columns {
            let (lanes, limit) = (&lanes[*first..][..spec.kind.width()], spec.limit());
            let is_sound = |word: &f64| word.abs() <= limit;
            for lane in lanes.iter().map(|lane| &lane.0[..places.len()]) {
                if !lane.iter().fold(true, |all, word| all & is_sound(word)) {
                    let spoiled = bits(lane.iter().map(|word| !is_sound(word)));
                    if let Some(k) = set_bits(spoiled & chosen.unwrap_or(u64::MAX)).next() {
                        return Some((k, *first));
                    }
                }
            }
            let [x, y, z] = [0, 1, 2].map(|component| &lanes[component.min(lanes.len() - 1)].0);
            with_slice!(slice, items => {
                let (items, item) = (&mut items[places.clone()], |k: usize| {
                    Stored::from_words([x[k % TILE], y[k % TILE], z[k % TILE]])
                });
                match chosen {
                    None => (0..items.len().min(TILE)).for_each(|k| items[k] = item(k)),
                    Some(chosen) => set_bits(chosen).for_each(|k| items[k] = item(k)),
                }
            });
        }
        None
    }

    /// Calls `collect` with each lane that can be added to, and a way to add to it at a place.
    #[inline]
    pub fn add(&mut self, source: &impl Amounts) {
        for (first, _, slice) in &mut self.columns {
            match slice {
                Slice::Numbers(items) => source.collect(*first, |at, amount| items[at] += amount),
                Slice::Vectors(items) => (0..3).for_each(|component| {
                    source.collect(*first + component, |at, amount| items[at][component] += amount)
                }),
                Slice::Tags(_) => {}
            }
        }
    }
}

/// The sums of one block's grains.
pub(super) trait Amounts {
    /// Gives `add` places in the block, and amounts for their `lane`.
    fn collect(&self, lane: usize, add: impl FnMut(usize, f64));
}

#[inline(always)]
fn component_of<T: Stored>(item: T, component: usize) -> f64 {
    item.to_words()[component % T::KIND.width()]
}

#[inline]
fn bits(marks: impl Iterator<Item = bool>) -> u64 {
    marks.enumerate().fold(0, |bits, (k, mark)| bits | u64::from(mark) << k)
}

/// Gives each member of a clump the values of its first.
pub(super) fn spread(
    values: &mut Values,
    demands: &Demands,
    leaders: &crate::engine::body::Leaders,
) {
    for spec in &demands.values {
        if let Some(column) = values.find_mut(spec.key) {
            with_data!(&mut column.data, items => leaders.spread(items));
        }
    }
}
