//! The force loop over one block's wall contacts. They go through the same tile and law as pairs.

use std::ops::Range;

use nalgebra::Vector3;

use super::block::{Fault, Shared};
use super::record::{ContactRecord, wall_contact};
use super::tile::{TILE, Tile, vector};
use super::touches::{Found, keep_distinct};
use super::wall_list::{Site, WallContact, WallList};
use crate::body::Load;
use crate::float::widen;
use crate::wall::{Frame, Touch, WallBody};
use crate::{Float, WallId};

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

/// What the sites of one wall and one pair of materials share.
struct Batch<'a> {
    id: WallId,
    wall: &'a WallBody,
    frame: Frame,
    material_pair: usize,
    words: usize,
}

impl<F: Float> WallLoop<'_, F> {
    pub fn run(mut self) -> Fault {
        let Shared { scene, kernel, commit, .. } = *self.shared;
        self.list.next.clear();
        self.list.reactions.clear();
        let (mut fault, mut first) = (None, 0);
        while let Some(&Site { wall: id, material_pair, .. }) = self.list.sites.get(first) {
            let same = |site: &Site| (site.wall, site.material_pair) == (id, material_pair);
            let end = first + self.list.sites[first..].partition_point(same);
            if let Some(wall) = scene.walls.find(id) {
                let frame = Frame::of(&wall.state);
                let batch = Batch { id, wall, frame, material_pair, words: kernel.words() };
                fault = fault.or(self.run_batch(&batch, first..end));
            }
            first = end;
        }
        if commit {
            std::mem::swap(&mut self.list.history, &mut self.list.next);
        }
        fault
    }

    fn run_batch(&mut self, batch: &Batch<'_>, sites: Range<usize>) -> Fault {
        let mut fault = None;
        for index in sites {
            let Site { slot, probes, known, .. } = self.list.sites[index].clone();
            self.find_touches(batch, slot, probes);
            let first = self.list.next.contacts.len();
            for touch in 0..self.list.found.len() {
                self.enqueue(batch, slot, known.clone(), touch);
                if self.list.waiting.len() == TILE {
                    fault = fault.or(self.flush(batch));
                }
            }
            if self.shared.commit {
                self.list.sites[index].known = first..self.list.next.contacts.len();
            }
        }
        if self.list.waiting.is_empty() { fault } else { fault.or(self.flush(batch)) }
    }

    #[inline(always)]
    fn find_touches(&mut self, batch: &Batch<'_>, slot: usize, own_probes: Range<usize>) {
        let WallList { probes, touches, found, .. } = &mut *self.list;
        let ball = self.shared.scene.bodies.balls[slot];
        let range = (ball.radius() + self.shared.reaches[batch.material_pair]).as_f64();
        found.clear();
        for probe in &mut probes[own_probes] {
            let center = batch.frame.local_point(widen(ball.center()) + probe.shift);
            probe.near.find(&*batch.wall.shape, center, range, touches);
            for touch in touches.iter().filter(|touch| touch.distance < range) {
                let touch = Touch { normal: batch.frame.world_direction(touch.normal), ..*touch };
                found.push(Found { touch, shift: probe.shift });
            }
        }
        if found.len() > 1 {
            keep_distinct(found, ball.radius().as_f64());
        }
    }

    /// Puts a touch in the tile, with the state of the contact that it continues.
    #[inline(always)]
    fn enqueue(&mut self, batch: &Batch<'_>, slot: usize, known: Range<usize>, index: usize) {
        let WallList { found, history, next, waiting, .. } = &mut *self.list;
        let (bodies, words, k) = (&self.shared.scene.bodies, batch.words, waiting.len() % TILE);
        let Found { touch, shift } = found[index];
        let (contact, point) =
            wall_contact(bodies, slot, batch.wall, &touch, shift, self.tile.time_step);
        self.tile.set_contact(k, &contact);
        let lanes = self.tile.state[..words].iter_mut();
        match predecessor(&history.contacts[known], found, index) {
            Some(previous) => (lanes.zip(&history.states[previous.state..]))
                .for_each(|(lane, &word)| lane.0[k] = word),
            None => lanes.for_each(|lane| lane.0[k] = F::ZERO),
        }
        let Touch { normal, distance, part } = touch;
        let (particle, wall, state) = (bodies.ids[slot], batch.id, next.contacts.len() * words);
        next.contacts.push(WallContact { particle, wall, normal, distance, part, shift, state });
        waiting.push((slot, point));
        if self.shared.record {
            let record =
                self.shared.record(self.tile, k, batch.material_pair, (slot, wall.into(), part));
            self.records.extend(record.is_engaged().then_some(record));
        }
    }

    fn flush(&mut self, batch: &Batch<'_>) -> Fault {
        let WallList { next, waiting, reactions, .. } = &mut *self.list;
        let (tile, len, words) = (&mut *self.tile, waiting.len().min(TILE), batch.words);
        self.shared.kernel.run(batch.material_pair, self.shared.scene.simd, tile, len);
        let [mut on_wall, mut about_origin, mut on_grains] = [Vector3::zeros(); 3];
        for (k, &(slot, point)) in waiting[..len].iter().enumerate() {
            let (force, torque) = (vector(&tile.force, k), vector(&tile.torques[0], k));
            let load = &mut self.loads[slot - self.start];
            load.force.add_xyz(force);
            load.torque.add_xyz(torque);
            on_wall -= widen(force);
            about_origin += widen(vector(&tile.torques[1], k))
                - (point - batch.frame.origin).cross(&widen(force));
            on_grains += widen(torque);
        }
        let first = next.states.len();
        next.states.resize(first + len * words, F::ZERO);
        for (word, lane) in tile.state[..words].iter().enumerate() {
            let places = next.states[first + word..].iter_mut().step_by(words);
            places.zip(&lane.0).for_each(|(place, &value)| *place = value);
        }
        let suspects = if (on_wall + about_origin + on_grains).sum().is_finite() { 0 } else { len };
        let fault = (0..suspects).find(|&k| !tile.is_finite(k)).map(|k| waiting[k].0);
        waiting.clear();
        reactions.push((batch.id, [on_wall, about_origin]));
        fault.map(|slot| (slot, batch.id.into()))
    }
}

/// The known contact that touch `index` continues: each has the other's closest normal.
#[inline(always)]
fn predecessor<'a>(
    known: &'a [WallContact],
    found: &[Found],
    index: usize,
) -> Option<&'a WallContact> {
    let likeness = |old: &WallContact, new: &Found| old.normal.dot(&new.touch.normal);
    if let ([old], [new]) = (known, found) {
        return (likeness(old, new) > SAME_CONTACT).then_some(old);
    }
    let best = known
        .iter()
        .max_by(|a, b| likeness(a, &found[index]).total_cmp(&likeness(b, &found[index])))?;
    let score = likeness(best, &found[index]);
    let beaten = |(other, new): (usize, &Found)| {
        likeness(best, new) > score || other < index && likeness(best, new) == score
    };
    (score > SAME_CONTACT && !found.iter().enumerate().any(beaten)).then_some(best)
}
