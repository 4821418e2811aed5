//! How many contacts join each pair of bodies, where clumps share their damping among them.
//!
//! A law scales its dashpot by the mass that it is shown. If `n` members land at once and each is
//! shown the whole clump, the landing is damped `√n` times too much. Shown an `n`th each, they
//! together have the damping ratio of one contact.

use super::lists::Contacts;
use super::{for_each_image, world_bounds};
use crate::Float;
use crate::engine::body::Bodies;
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::wall::Touch;

/// Two bodies, the lower number first.
type Key = [u64; 2];

/// All walls with a surface count as one body.
const WALLS: u64 = u64::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct ContactCounts {
    /// Sorted, with one entry for each contact of a clump.
    keys: Vec<Key>,
    touches: Vec<Touch>,
}

/// The key of a contact with another slot or with a wall, if a clump has a part in it.
#[inline]
fn key<F: Float>(bodies: &Bodies<F>, first: usize, second: Option<usize>) -> Option<Key> {
    let number = |slot: usize| match bodies.groups.get(slot) {
        0 => (1 << 32) + bodies.ids[slot].index() as u64,
        group => u64::from(group),
    };
    let is_in_clump = |slot: usize| bodies.memberships.get(slot).is_some();
    (is_in_clump(first) || second.is_some_and(is_in_clump)).then(|| {
        let (a, b) = (number(first), second.map_or(WALLS, number));
        [a.min(b), a.max(b)]
    })
}

impl ContactCounts {
    /// Among how many contacts that of `first` with another slot, or with a wall, shares the mass.
    pub fn get<F: Float>(&self, bodies: &Bodies<F>, first: usize, second: Option<usize>) -> F {
        let Some(key) = key(bodies, first, second) else { return F::ONE };
        let from = &self.keys[self.keys.partition_point(|other| *other < key)..];
        F::of(from.iter().take_while(|other| **other == key).count().max(1) as f64)
    }

    fn add_wall_contacts<F: Float>(&mut self, scene: &Scene<F>) {
        let bodies = &scene.bodies;
        for (_, wall) in scene.walls.iter().filter(|(_, wall)| wall.has_surface()) {
            let bounds = world_bounds(wall);
            for slot in bodies.own_slots() {
                let Some(key) = key(bodies, slot, None) else { continue };
                let (center, radius) =
                    (widen(bodies.balls[slot].center()), bodies.balls[slot].radius().as_f64());
                self.touches.clear();
                for_each_image(&scene.domain, (wall, &bounds), center, radius, |shift| {
                    let center = wall.state.local_point(center + shift);
                    wall.shape.touches(center, radius, &mut self.touches);
                });
                if self.touches.iter().any(|touch| touch.distance < radius) {
                    self.keys.push(key);
                }
            }
        }
    }
}

impl<F: Float> Contacts<F> {
    /// Counts the contacts at the present positions, which the lists must be valid for. A count
    /// from the step before would miss the hardest part of a landing.
    pub fn count_contacts(&self, scene: &mut Scene<F>) {
        let Some(mut counts) = scene.contact_counts.take() else { return };
        let bodies = &scene.bodies;
        counts.keys.clear();
        for group in self.lists.iter().flat_map(|block| &block.pairs.groups) {
            let listed = group.live.pairs.iter().chain(group.dormant.pairs());
            for [a, b] in listed.map(|pair| pair.map(|slot| slot as usize)) {
                let (first, second) = (bodies.balls[a], bodies.balls[b]);
                let offset = scene.domain.separation(first.center(), second.center());
                if a != b && offset.dot(&offset) < (first.radius() + second.radius()).powi(2) {
                    counts.keys.extend(key(bodies, a, Some(b)));
                }
            }
        }
        counts.add_wall_contacts(scene);
        counts.keys.sort_unstable();
        scene.contact_counts = Some(counts);
    }
}
