//! The force loop over one block's wall contacts. They go through the same tile and law as pairs.

use nalgebra::Vector3;

use super::block::{Fault, Shared};
use super::record::{ContactRecord, wall_contact};
use super::tile::{TILE, Tile, vector};
use super::touches::{Found, keep_distinct};
use super::wall_list::{Site, WallContact, WallList};
use crate::Float;
use crate::body::Load;
use crate::float::widen;
use crate::wall::{Touch, WallBody};

/// A contact whose normal turned by more than 60° in a step is a new one.
const SAME_CONTACT: f64 = 0.5;

pub(super) struct WallLoop<'a, F: Float> {
    pub shared: &'a Shared<'a, F>,
    pub list: &'a mut WallList<F>,
    pub tile: &'a mut Tile<F>,
    pub records: &'a mut Vec<ContactRecord<F>>,
    /// The slot of `loads[0]`.
    pub start: usize,
    pub loads: &'a mut [Load<F>],
}

impl<F: Float> WallLoop<'_, F> {
    pub fn run(mut self) -> Fault {
        let Shared { scene, kernel, commit, .. } = *self.shared;
        self.list.next.clear();
        self.list.reactions.clear();
        let mut fault = None;
        for index in 0..self.list.sites.len() {
            let (site, words) = (self.list.sites[index].clone(), kernel.words());
            let Some(wall) = scene.walls.find(site.wall) else { continue };
            self.find_touches(&site, wall);
            let first = self.list.next.contacts.len();
            for touch in 0..self.list.found.len() {
                self.enqueue(&site, wall, touch, words);
                if self.list.waiting.len() == TILE {
                    fault = fault.or(self.flush(&site, wall, words));
                }
            }
            if commit {
                self.list.sites[index].known = first..self.list.next.contacts.len();
            }
            let same_batch =
                |next: &Site| (next.wall, next.material_pair) == (site.wall, site.material_pair);
            if !self.list.waiting.is_empty()
                && !self.list.sites.get(index + 1).is_some_and(same_batch)
            {
                fault = fault.or(self.flush(&site, wall, words));
            }
        }
        if commit {
            std::mem::swap(&mut self.list.history, &mut self.list.next);
        }
        fault
    }

    fn find_touches(&mut self, site: &Site, wall: &WallBody) {
        let WallList { probes, parts, touches, found, .. } = &mut *self.list;
        let ball = self.shared.scene.bodies.balls[site.slot];
        let range = (ball.radius() + self.shared.reaches[site.material_pair]).as_f64();
        found.clear();
        for probe in &probes[site.probes.clone()] {
            touches.clear();
            let center = wall.state.local_point(widen(ball.center()) + probe.shift);
            wall.shape.touches_among(&parts[probe.parts.clone()], center, range, touches);
            found.extend(touches.iter().filter(|touch| touch.distance < range).map(|touch| {
                Found {
                    touch: Touch { normal: wall.state.world_direction(touch.normal), ..*touch },
                    shift: probe.shift,
                }
            }));
        }
        keep_distinct(found, ball.radius().as_f64());
    }

    /// Puts a touch in the tile, with the state of the contact that it continues.
    fn enqueue(&mut self, site: &Site, wall: &WallBody, index: usize, words: usize) {
        let WallList { found, history, next, waiting, .. } = &mut *self.list;
        let (bodies, Found { touch, shift }, k) =
            (&self.shared.scene.bodies, found[index], waiting.len());
        let (contact, point) =
            wall_contact(bodies, site.slot, wall, &touch, shift, self.tile.time_step);
        self.tile.set_contact(k, &contact);
        let previous = predecessor(&history.contacts[site.known.clone()], found, index);
        for (word, lane) in self.tile.state[..words].iter_mut().enumerate() {
            lane.0[k] = previous.map_or(F::ZERO, |previous| history.states[previous.state + word]);
        }
        let Touch { normal, distance, part } = touch;
        let (particle, state) = (bodies.ids[site.slot], next.contacts.len() * words);
        next.contacts.push(WallContact {
            particle,
            wall: site.wall,
            normal,
            distance,
            part,
            shift,
            state,
        });
        waiting.push((site.slot, point));
        if self.shared.record {
            let record = self.shared.record(
                self.tile,
                k,
                site.material_pair,
                (site.slot, site.wall.into(), part),
            );
            self.records.extend(record.is_engaged().then_some(record));
        }
    }

    fn flush(&mut self, site: &Site, wall: &WallBody, words: usize) -> Fault {
        let WallList { next, waiting, reactions, .. } = &mut *self.list;
        self.shared.kernel.run(
            site.material_pair,
            self.shared.scene.simd,
            self.tile,
            waiting.len(),
        );
        let (mut fault, mut on_wall) = (None, [Vector3::zeros(); 2]);
        for (k, &(slot, point)) in waiting.iter().enumerate().take(TILE) {
            let (force, load) = (vector(&self.tile.force, k), &mut self.loads[slot - self.start]);
            load.force.add_xyz(force);
            load.torque.add_xyz(vector(&self.tile.torques[0], k));
            on_wall[0] -= widen(force);
            on_wall[1] += widen(vector(&self.tile.torques[1], k))
                - (point - wall.state.origin()).cross(&widen(force));
            next.states.extend(self.tile.state[..words].iter().map(|lane| lane.0[k]));
            if fault.is_none() && !self.tile.is_finite(k) {
                fault = Some((slot, site.wall.into()));
            }
        }
        waiting.clear();
        reactions.push((site.wall, on_wall));
        fault
    }
}

/// The known contact that touch `index` continues: each has the other's closest normal.
#[inline]
fn predecessor<'a>(
    known: &'a [WallContact],
    found: &[Found],
    index: usize,
) -> Option<&'a WallContact> {
    let likeness = |old: &WallContact, new: &Found| old.normal.dot(&new.touch.normal);
    let best = known
        .iter()
        .max_by(|a, b| likeness(a, &found[index]).total_cmp(&likeness(b, &found[index])))?;
    let score = likeness(best, &found[index]);
    let beaten = |(other, new): (usize, &Found)| {
        likeness(best, new) > score || other < index && likeness(best, new) == score
    };
    (score > SAME_CONTACT && !found.iter().enumerate().any(beaten)).then_some(best)
}
