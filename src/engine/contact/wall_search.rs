//! Finding the grains of a block that are near a wall.

use std::ops::Range;

use nalgebra::Vector3;

use super::wall_images::{Images, world_bounds};
use super::wall_list::{Probe, Site, WallList};
use super::wall_near::{Clearing, Vicinity};
use crate::engine::body::is_wall_member;
use crate::engine::scene::Scene;
use crate::geometry::Aabb;
use crate::material::pair_index;
use crate::wall::{Frame, Shape, Touch, WallBody};
use crate::{Float, WallId};

/// How far a shape is asked for its clearance, in ranges. Farther costs more and lasts longer.
const LOOK_AHEAD: f64 = 4.0;

/// What one search leaves for the next.
#[derive(Clone, Debug, Default)]
pub(super) struct WallSearch {
    sites: Vec<Site>,
    probes: Vec<Probe>,
    /// For each of the block's slots, the old probes of the wall in hand.
    probes_by_slot: Vec<Range<usize>>,
    /// For each wall that is near and gives clearances, an empty ball near each slot's grain.
    clearings: Vec<(WallId, Vec<Clearing>)>,
}

/// One block's grains, and how far from them walls matter.
struct Grains<'a, F: Float> {
    scene: &'a Scene<F>,
    own: Range<usize>,
    reaches: &'a [F],
    skin: f64,
    centers: Aabb,
    widest_range: f64,
}

impl<F: Float> WallList<F> {
    pub fn refresh(&mut self, scene: &Scene<F>, own: Range<usize>, reaches: &[F], skin: f64) {
        std::mem::swap(&mut self.sites, &mut self.search.sites);
        std::mem::swap(&mut self.probes, &mut self.search.probes);
        self.sites.clear();
        self.probes.clear();
        self.search.clearings.retain(|(wall, _)| scene.walls.find(*wall).is_some());
        (self.slack, self.lever) = (f64::INFINITY, 0.0);
        if scene.walls.iter().any(|(_, wall)| wall.has_surface()) {
            let grains = Grains::new(scene, own, reaches, skin);
            for (id, wall) in scene.walls.iter().filter(|(_, wall)| wall.has_surface()) {
                self.search_wall(&grains, id, wall);
            }
            self.sites.sort_unstable_by_key(|site| {
                (site.wall, site.material_pair, site.is_shaped, site.slot)
            });
            self.link_history(scene);
            self.slack = 0.95 * skin;
        }
    }

    fn search_wall(&mut self, grains: &Grains<'_, F>, id: WallId, wall: &WallBody) {
        let Self { sites, probes, touches, search, .. } = self;
        let (Grains { scene, own, .. }, bounds) = (grains, world_bounds(wall));
        let (bodies, frame, shape) = (&scene.bodies, Frame::of(&wall.state), &*wall.shape);
        self.lever = self.lever.max(grains.lever(&bounds, frame.origin));
        let images = Images::new(&scene.domain, (wall, &bounds), grains.widest_range);
        let kept = search.clearings.iter().position(|(wall, _)| *wall == id);
        let mut clearings = kept.map_or(Vec::new(), |at| search.clearings.swap_remove(at).1);
        if !images.may_reach(&grains.centers) || grains.are_clear_of(shape, &frame, touches) {
            return;
        }
        search.index_probes(id, own);
        for (place, ball) in bodies.balls[own.clone()].iter().enumerate() {
            let (slot, center) = (own.start + place, bodies.center(own.start + place));
            if !images.may_reach(&Aabb::new(center, center))
                || is_wall_member(bodies, slot)
                || bodies.is_ghost(slot)
            {
                continue;
            }
            let material_pair = pair_index(bodies.materials[slot], wall.material);
            if scene.passing.has(material_pair) {
                continue;
            }
            let range = (ball.radius() + grains.reaches[material_pair]).as_f64() + grains.skin;
            let first_probe = probes.len();
            images.for_each(center, range, |shift| {
                let center = frame.local_point(center + shift);
                if clearings.get(place).is_some_and(|clearing| clearing.holds(center, range)) {
                    return;
                }
                let old = &mut search.probes[search.probes_by_slot[place].clone()];
                if let Some(old) = old.iter_mut().find(|old| old.near.has_parts_near(center, range))
                {
                    return probes.push(Probe { shift, near: std::mem::take(&mut old.near) });
                }
                let is_near = if let Some(radius) = shape.clearance(center, LOOK_AHEAD * range) {
                    clearings.resize(own.len(), Clearing::default());
                    clearings[place] = Clearing { center, radius };
                    radius < range
                } else {
                    touches.clear();
                    shape.touches(center, range, touches);
                    !touches.is_empty()
                };
                if is_near {
                    probes.push(Probe { shift, near: Vicinity::default() });
                }
            });
            if probes.len() > first_probe {
                let probes = first_probe..probes.len();
                sites.push(Site {
                    wall: id,
                    material_pair,
                    is_shaped: bodies.is_shaped(slot),
                    slot,
                    probes,
                    known: 0..0,
                });
            }
        }
        if !clearings.is_empty() {
            search.clearings.push((id, clearings));
        }
    }

    /// Points each site at its contacts in the history.
    fn link_history(&mut self, scene: &Scene<F>) {
        let contacts = &mut self.history.contacts;
        contacts.sort_unstable_by_key(|contact| (contact.particle, contact.wall, contact.state));
        for site in &mut self.sites {
            let key = (scene.bodies.ids[site.slot], site.wall);
            let first = contacts.partition_point(|c| (c.particle, c.wall) < key);
            let count =
                contacts[first..].iter().take_while(|c| (c.particle, c.wall) == key).count();
            site.known = first..first + count;
        }
    }
}

impl WallSearch {
    fn index_probes(&mut self, wall: WallId, own: &Range<usize>) {
        self.probes_by_slot.clear();
        self.probes_by_slot.resize(own.len(), 0..0);
        for site in self.sites.iter().filter(|site| site.wall == wall && own.contains(&site.slot)) {
            self.probes_by_slot[site.slot - own.start] = site.probes.clone();
        }
    }
}

impl<'a, F: Float> Grains<'a, F> {
    fn new(scene: &'a Scene<F>, own: Range<usize>, reaches: &'a [F], skin: f64) -> Self {
        let balls = &scene.bodies.balls[own.clone()];
        let centers = Aabb::around(own.clone().map(|slot| scene.bodies.center(slot)));
        let largest = balls.iter().fold(F::ZERO, |largest, ball| largest.at_least(ball.radius()));
        let longest_reach = reaches.iter().fold(F::ZERO, |longest, &reach| longest.at_least(reach));
        let widest_range = (largest + longest_reach).as_f64() + skin;
        Self { scene, own, reaches, skin, centers, widest_range }
    }

    /// How far a turn of one radian about `origin` can move a wall relative to these grains. It is
    /// enough to bound the motion of the wall's points, or that of the grains in its frame.
    fn lever(&self, wall: &Aabb, origin: Vector3<f64>) -> f64 {
        let farthest = |bounds: &Aabb| {
            (bounds.min() - origin).abs().sup(&(bounds.max() - origin).abs()).norm() + self.skin
        };
        let (of_wall, of_grains) = (farthest(wall), farthest(&self.centers));
        match (of_wall.is_finite(), self.scene.domain.is_periodic()) {
            (true, true) => of_wall,
            (true, false) => of_wall.min(of_grains),
            (false, _) => of_grains,
        }
    }

    /// Whether the whole block is out of a wall's range. Only an endless wall is asked: for the
    /// others, each grain's test against the bounds is cheaper than a wide search.
    fn are_clear_of(&self, shape: &dyn Shape, frame: &Frame, touches: &mut Vec<Touch>) -> bool {
        if shape.bounds() != Aabb::EVERYWHERE || self.own.len() < 64 {
            return false;
        }
        let range = 0.5 * self.centers.size().norm() + self.widest_range;
        touches.clear();
        shape.touches(frame.local_point(self.centers.center()), range, touches);
        touches.is_empty()
    }
}
