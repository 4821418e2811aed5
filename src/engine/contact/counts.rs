//! Finding the [`ContactCounts`] from the lists.

use super::lists::Contacts;
use super::{for_each_image, world_bounds};
use crate::Float;
use crate::engine::body::{ContactCounts, contact_key};
use crate::engine::scene::Scene;

impl ContactCounts {
    fn add_wall_contacts<F: Float>(&mut self, scene: &Scene<F>) {
        let bodies = &scene.bodies;
        for (_, wall) in scene.walls.iter().filter(|(_, wall)| wall.has_surface()) {
            let bounds = world_bounds(wall);
            for slot in bodies.own_slots() {
                let Some(key) = contact_key(bodies, slot, None) else { continue };
                let (center, radius) = (bodies.center(slot), bodies.balls[slot].radius().as_f64());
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
                    counts.keys.extend(contact_key(bodies, a, Some(b)));
                }
            }
        }
        counts.add_wall_contacts(scene);
        counts.keys.sort_unstable();
        scene.contact_counts = Some(counts);
    }
}
