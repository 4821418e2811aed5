//! One block's grains that are near walls, and the history of their contacts.

use std::ops::Range;

use nalgebra::{Isometry3, Vector3};
use serde::{Deserialize, Serialize};

use super::touches::{Found, for_each_image, world_bounds};
use crate::float::widen;
use crate::geometry::Aabb;
use crate::material::pair_index;
use crate::scene::Scene;
use crate::wall::{Touch, is_wall_member};
use crate::{Float, ParticleId, WallId};

/// A bound on how far any wall has moved.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WallTravel {
    distance: f64,
    angle: f64,
}

impl WallTravel {
    #[inline]
    pub fn include(&mut self, from: &Isometry3<f64>, to: &Isometry3<f64>) {
        if from != to {
            self.distance =
                self.distance.max((to.translation.vector - from.translation.vector).norm());
            // A point at unit distance from the axis moves by at most twice the quaternion's change.
            self.angle = self.angle.max(2.0 * (to.rotation.coords - from.rotation.coords).norm());
        }
    }
}

/// A grain near a wall.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub wall: WallId,
    pub material_pair: usize,
    pub slot: usize,
    pub probes: Range<usize>,
    /// Its contacts in the history.
    pub known: Range<usize>,
}

/// One periodic image of a site's grain, and the parts of the wall near it.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub shift: Vector3<f64>,
    pub parts: Range<usize>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct WallContact {
    pub particle: ParticleId,
    pub wall: WallId,
    pub normal: Vector3<f64>,
    pub distance: f64,
    pub part: u32,
    pub shift: Vector3<f64>,
    /// Where its state begins.
    pub state: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct WallHistory<F> {
    pub contacts: Vec<WallContact>,
    pub states: Vec<F>,
}

impl<F: Float> WallHistory<F> {
    pub fn clear(&mut self) {
        self.contacts.clear();
        self.states.clear();
    }

    pub fn push(&mut self, contact: WallContact, state: &[F]) {
        self.contacts.push(WallContact { state: self.states.len(), ..contact });
        self.states.extend_from_slice(state);
    }

    pub fn iter(&self, words: usize) -> impl Iterator<Item = (&WallContact, &[F])> {
        self.contacts.iter().map(move |contact| (contact, &self.states[contact.state..][..words]))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct WallList<F> {
    /// Sorted by wall, pair of materials and slot, so that extra sites change no sum.
    pub sites: Vec<Site>,
    pub probes: Vec<Probe>,
    pub parts: Vec<u32>,
    pub history: WallHistory<F>,
    /// Written by an evaluation; a commit makes it the history.
    pub next: WallHistory<F>,
    /// Each wall's force and torque from this block.
    pub reactions: Vec<(WallId, [Vector3<f64>; 2])>,
    pub touches: Vec<Touch>,
    pub found: Vec<Found>,
    /// The slot and contact point of each contact waiting in the tile.
    pub waiting: Vec<(usize, Vector3<f64>)>,
    /// How much closer a grain and a wall may come before the sites are outdated.
    slack: f64,
    lever: f64,
}

impl<F: Float> WallList<F> {
    pub fn outdate(&mut self) {
        self.slack = 0.0;
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        self.slack > 0.0
    }

    #[inline]
    pub fn note_travel(&mut self, grains: f64, walls: WallTravel) {
        self.slack -= grains + walls.distance + walls.angle * self.lever;
    }

    pub fn refresh(&mut self, scene: &Scene<F>, own: Range<usize>, reaches: &[F], skin: f64) {
        let Self { sites, probes, parts, touches, history, .. } = self;
        sites.clear();
        probes.clear();
        parts.clear();
        let bodies = &scene.bodies;
        let balls = &bodies.balls[own.clone()];
        let grains = Aabb::around(balls.iter().map(|ball| widen(ball.center())));
        let largest = balls.iter().fold(F::ZERO, |largest, ball| largest.at_least(ball.radius()));
        let longest_reach = reaches.iter().fold(F::ZERO, |longest, &reach| longest.at_least(reach));
        let widest = (largest + longest_reach).as_f64() + skin;
        history
            .contacts
            .sort_unstable_by_key(|contact| (contact.particle, contact.wall, contact.state));
        self.lever = 0.0;
        for (wall_id, wall) in scene.walls.iter().filter(|(_, wall)| wall.has_surface()) {
            let (bounds, origin) = (world_bounds(wall), wall.state.origin());
            let farthest = |bounds: &Aabb| {
                (bounds.min() - origin).abs().sup(&(bounds.max() - origin).abs()).norm()
            };
            let lever =
                if farthest(&bounds).is_finite() { farthest(&bounds) } else { farthest(&grains) };
            self.lever = self.lever.max(lever + skin);
            if is_clear_of(scene, wall, &grains, widest, touches) {
                continue;
            }
            for slot in
                own.clone().filter(|&slot| !is_wall_member(bodies, slot) && !bodies.is_ghost(slot))
            {
                let material_pair = pair_index(bodies.materials[slot], wall.material);
                let (ball, first_probe) = (bodies.balls[slot], probes.len());
                let range = (ball.radius() + reaches[material_pair]).as_f64() + skin;
                let center = widen(ball.center());
                for_each_image(&scene.domain, &bounds, center, range, |shift| {
                    touches.clear();
                    wall.shape.touches(wall.state.local_point(center + shift), range, touches);
                    if !touches.is_empty() {
                        probes
                            .push(Probe { shift, parts: parts.len()..parts.len() + touches.len() });
                        parts.extend(touches.iter().map(|touch| touch.part));
                    }
                });
                if probes.len() > first_probe {
                    let key = (bodies.ids[slot], wall_id);
                    let first = history.contacts.partition_point(|c| (c.particle, c.wall) < key);
                    let count = history.contacts[first..]
                        .iter()
                        .take_while(|c| (c.particle, c.wall) == key)
                        .count();
                    let (probes, known) = (first_probe..probes.len(), first..first + count);
                    sites.push(Site { wall: wall_id, material_pair, slot, probes, known });
                }
            }
        }
        sites.sort_unstable_by_key(|site| (site.wall, site.material_pair, site.slot));
        self.slack = if scene.walls.is_empty() { f64::INFINITY } else { 0.95 * skin };
    }
}

/// Whether a whole block of grains is out of a wall's range. Only an endless wall is asked: for
/// the others, each grain's test against the bounds is cheaper than a wide search.
fn is_clear_of<F: Float>(
    scene: &Scene<F>,
    wall: &crate::wall::WallBody,
    grains: &Aabb,
    range: f64,
    touches: &mut Vec<Touch>,
) -> bool {
    if wall.shape.bounds() != Aabb::EVERYWHERE || scene.bodies.len() < 64 {
        return false;
    }
    touches.clear();
    wall.shape.touches(
        wall.state.local_point(grains.center()),
        0.5 * grains.size().norm() + range,
        touches,
    );
    touches.is_empty()
}
