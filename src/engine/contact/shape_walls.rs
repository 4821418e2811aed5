//! The force loop over one block's convex grains at a wall.

use std::ops::Range;

use nalgebra::{Matrix3, Vector3};
use smallvec::SmallVec;

use super::block::{Fault, Shared};
use super::facing::{Encounter, Facing};
use super::record::with_values;
use super::shape_tile::ShapeTile;
use super::tile::{Times, vector};
use super::wall_list::{SAME_CONTACT, Site, WallContact, WallList};
use super::wall_loop::{Batch, WallLoop};
use super::wall_patches::{MOST_DASHPOTS, Saddle};
use super::wall_share::{Law, Share};
use super::watcher::OnWall;
use crate::Float;
use crate::convex::{Body, Meeting};
use crate::float::{narrow, widen};
use crate::wall::convex::{Hollow, Meetings, Relief, Visitor};

/// Room for the work, kept so that a steady run allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct ShapeRoom<F: Float> {
    pub waiting: ShapeTile<F>,
    meetings: Meetings,
    /// For each of one grain's hollows.
    continued: Vec<Continued>,
    /// For each contact in the tile: from the grain's centre to it, and its remainder's torque.
    wrenches: Vec<[Vector3<f64>; 2]>,
}

#[derive(Clone, Copy, Debug)]
struct Continued {
    /// Where its history begins, unless it is new.
    state: Option<usize>,
    facings: [Facing; 2],
    share: Option<Share>,
    /// Of the share's remainder, about the grain's centre.
    torque: Vector3<f64>,
}

/// The known contact that a hollow continues: each is the other's nearest, in normal and in place.
fn predecessor(known: &[Facing], hollows: &[Hollow], index: usize, size: f64) -> Option<usize> {
    let distance = |old: usize, new: usize| {
        let (old, new) = (known[old].meeting, hollows[new].meeting);
        (old.normal - new.normal).norm_squared()
            + (old.arm - new.arm).norm_squared() / (size * size)
    };
    let is_alike = |old: usize, new: usize| {
        known[old].meeting.normal.dot(&hollows[new].meeting.normal) > SAME_CONTACT
    };
    let old = (0..known.len())
        .filter(|&old| is_alike(old, index))
        .min_by(|&a, &b| distance(a, index).total_cmp(&distance(b, index)))?;
    let heir = (0..hollows.len())
        .filter(|&new| is_alike(old, new))
        .min_by(|&a, &b| distance(old, a).total_cmp(&distance(old, b)))?;
    (heir == index).then_some(old)
}

impl<F: Float> WallLoop<'_, F> {
    #[inline(never)]
    pub(super) fn run_shapes(&mut self, batch: &Batch<'_>, sites: Range<usize>) -> Fault {
        let (relief, mut fault) = (Relief::of(batch.wall)?, None);
        let mut room = self.shapes.take().unwrap_or_default();
        room.waiting.clear();
        room.wrenches.clear();
        for index in sites {
            let (site, first) = (self.list.sites[index].clone(), self.list.next.contacts.len());
            self.find_hollows((batch, &relief), &site, &mut room);
            if !room.meetings.saddles.is_empty() || room.continued.len() > MOST_DASHPOTS {
                self.share_hollows(batch, site.slot, &mut room);
            }
            for hollow in 0..room.continued.len() {
                self.enqueue_hollow(batch, site.slot, &mut room, hollow);
                if room.waiting.is_full() {
                    fault = fault.or(self.flush_shapes(batch, &mut room));
                }
            }
            if self.shared.commit {
                self.list.sites[index].known = first..self.list.next.contacts.len();
            }
        }
        if !room.waiting.slots.is_empty() {
            fault = fault.or(self.flush_shapes(batch, &mut room));
        }
        *self.shapes = Some(room);
        if !self.list.ended.is_empty() {
            self.show_ended(batch);
        }
        fault
    }

    /// Finds a grain's hollows in the world's frame, and which contact each continues.
    fn find_hollows(
        &mut self,
        (batch, relief): (&Batch<'_>, &Relief<'_>),
        site: &Site,
        room: &mut ShapeRoom<F>,
    ) {
        let WallList { probes, touches, history, ended, ended_slots, .. } = &mut *self.list;
        let (&Shared { scene, reaches, shape_word, .. }, frame) = (self.shared, &batch.frame);
        let (bodies, contacts) = (&scene.bodies, &history.contacts[site.known.clone()]);
        let facing =
            |old: &WallContact| Facing::read(|word| history.states[old.state + shape_word + word]);
        let known: SmallVec<[Facing; 4]> = contacts.iter().map(facing).collect();
        let normals: SmallVec<[_; 4]> =
            contacts.iter().map(|old| frame.local_direction(old.normal)).collect();
        let (body, ball) = (bodies.solid(site.slot), bodies.balls[site.slot]);
        let axes =
            Matrix3::from_columns(&body.axes.data.0.map(|axis| frame.local_direction(axis.into())));
        let grain = Visitor {
            body: Body { axes: &axes, ..body },
            size: bodies.law_radius(site.slot).as_f64(),
            bounding_radius: ball.radius().as_f64(),
            reach: reaches[batch.material_pair].as_f64(),
        };
        room.meetings.clear();
        for probe in &mut probes[site.probes.clone()] {
            let (center, shift) =
                (frame.local_point(bodies.center(site.slot) + probe.shift), probe.shift);
            let range = grain.bounding_radius + grain.reach;
            let near = |touches: &mut _| {
                probe.near.find(&*batch.wall.shape, center, range, false, touches)
            };
            room.meetings.add_image((relief, &grain), [center, shift], &normals, (near, touches));
        }
        room.meetings.complete(relief, &grain);
        room.meetings.turn(frame);
        let (hollows, turn) =
            (&room.meetings.hollows, widen(bodies.spins[site.slot].xyz() * self.tile.elapsed));
        room.continued.clear();
        room.continued.extend(hollows.iter().enumerate().map(|(index, hollow)| {
            let place = predecessor(&known, hollows, index, grain.bounding_radius);
            let old = place.map(|place| known[place]).unwrap_or_default();
            let facings = [old, old.next(hollow.meeting, hollow.spread, turn)];
            Continued {
                state: place.map(|place| contacts[place].state),
                facings,
                share: None,
                torque: Vector3::zeros(),
            }
        }));
        let goes_on =
            |old: &WallContact| room.continued.iter().any(|new| new.state == Some(old.state));
        for old in contacts.iter().filter(|old| !self.watching.is_idle() && !goes_on(old)) {
            ended.push(*old);
            ended_slots.push([site.slot as u32; 2]);
        }
    }

    /// Weighs the hollows that share a patch, as [`Patches`](super::wall_patches::Patches) does a sphere's.
    #[cold]
    fn share_hollows(&mut self, batch: &Batch<'_>, slot: usize, room: &mut ShapeRoom<F>) {
        let (WallList { patches, history, .. }, &Shared { scene, kernel, reaches, .. }) =
            (&mut *self.list, self.shared);
        let (Meetings { hollows, saddles, .. }, size) =
            (&room.meetings, scene.bodies.law_radius(slot).as_f64());
        for &(ends, Meeting { normal, overlap, .. }) in saddles {
            patches.link(ends, Saddle { gradient: normal, distance: size - overlap });
        }
        let range = size + reaches[batch.material_pair].as_f64();
        patches.join(hollows.iter().map(|hollow| size - hollow.meeting.overlap), size, range);
        let law = Law { kernel, material_pair: batch.material_pair, simd: scene.simd };
        for patch in 0..hollows.len() {
            let first = patches.hollows[patch];
            if first.patch != patch || !first.is_shared && patches.damping == 1.0 {
                continue;
            }
            let (mut sum, mut torque) = (Share::NOTHING, Vector3::zeros());
            let mut add = |times: f64, hollow: usize, meeting: &Meeting| {
                let Continued { state, facings: [_, now], .. } = &room.continued[hollow];
                let place = (slot, batch.wall, hollows[hollow].shift);
                let mut contact =
                    Encounter::on_wall(scene, place, [now; 2], Times::still(self.tile.time_step))
                        .middle()
                        .0;
                contact.overlap = F::of(meeting.overlap);
                let contact = with_values(contact, scene, kernel.demands(), slot, Err(batch.id));
                let outcome =
                    law.at_rest(&contact, state.map_or(&[], |state| &history.states[state..]));
                sum.add_remainder(times, &outcome, meeting.normal);
                torque += meeting.arm.cross(&meeting.normal)
                    * (times * outcome.response.normal_force().as_f64());
            };
            let members =
                || patches.hollows.iter().enumerate().filter(|(_, each)| each.patch == patch);
            for (index, hollow) in members() {
                add(1.0 - hollow.weight() * patches.damping, index, &hollows[index].meeting);
            }
            for each in
                patches.deductions.iter().filter(|each| patches.hollows[each.hollow].patch == patch)
            {
                let is_it = |it: &&Meeting| {
                    (it.normal, size - it.overlap) == (each.saddle.gradient, each.saddle.distance)
                };
                if let Some(saddle) = saddles.iter().map(|(_, meeting)| meeting).find(is_it) {
                    add(-each.share, each.hollow, saddle);
                }
            }
            let total = patches.carried_by(patch).max(f64::MIN_POSITIVE);
            for (index, hollow) in members() {
                room.continued[index].share =
                    Some(sum.part(hollow.carried / total, hollow.weight(), patches.damping));
                room.continued[index].torque = torque * (hollow.carried / total);
            }
        }
        patches.clear();
    }

    fn enqueue_hollow(
        &mut self,
        batch: &Batch<'_>,
        slot: usize,
        room: &mut ShapeRoom<F>,
        index: usize,
    ) {
        let (WallList { history, next, .. }, scene) = (&mut *self.list, self.shared.scene);
        let Continued { state, facings: [old, now], share, torque } = &room.continued[index];
        let Hollow { meeting: Meeting { normal, overlap, arm }, part, shift, .. } =
            room.meetings.hollows[index];
        let encounter =
            Encounter::on_wall(scene, (slot, batch.wall, shift), [old, now], self.tile.times());
        let word = |word: usize| state.map_or(F::ZERO, |state| history.states[state + word]);
        room.waiting.push((self.shared, self.tile), ([slot as u32; 2], &encounter), word, false);
        room.wrenches.push([arm, *torque]);
        next.contacts.push(WallContact {
            particle: scene.bodies.ids[slot],
            wall: batch.id,
            normal,
            // So that the overlap follows from it as a sphere's does.
            distance: scene.bodies.balls[slot].radius().as_f64() - overlap,
            part,
            shift,
            state: next.contacts.len() * batch.words,
            share: *share,
        });
    }

    fn flush_shapes(&mut self, batch: &Batch<'_>, room: &mut ShapeRoom<F>) -> Fault {
        let (WallList { next, reactions, .. }, tile) = (&mut *self.list, &mut *self.tile);
        let contacts = &next.contacts[next.contacts.len() - room.wrenches.len()..];
        let wall = Some(OnWall { id: batch.id, body: batch.wall, contacts });
        let failed =
            room.waiting.run((&mut self.watching, self.outboxes), tile, batch.material_pair, wall);
        next.states.resize(next.contacts.len() * batch.words, F::ZERO);
        let [mut on_wall, mut about_origin] = [Vector3::zeros(); 2];
        for (k, (contact, &[arm, remainder])) in contacts.iter().zip(&room.wrenches).enumerate() {
            let slot = room.waiting.slots[k][0] as usize;
            room.waiting.store((self.shared, tile), k, |word, value| {
                next.states[contact.state + word] = value
            });
            let (mut force, mut torque) =
                (widen(vector(&tile.force, k)), widen(vector(&tile.torques[0], k)));
            if let Some(Share { weight, normal_weight, forces, .. }) = contact.share {
                let lessened =
                    contact.normal * (force.dot(&contact.normal) * (weight - normal_weight));
                force = force * weight - lessened + forces[0] + forces[1];
                torque = torque * weight - arm.cross(&lessened) + remainder;
            }
            let load = &mut self.loads[slot - self.start];
            load.force.add_xyz(narrow(force));
            load.torque.add_xyz(narrow(torque));
            let center = self.shared.scene.bodies.center(slot) + contact.shift;
            on_wall -= force;
            about_origin -= torque + (center - batch.frame.origin).cross(&force);
        }
        reactions.push((batch.id, [on_wall, about_origin]));
        let fault = failed.map(|k| (room.waiting.slots[k][0] as usize, batch.id.into()));
        room.waiting.clear();
        room.wrenches.clear();
        fault
    }
}
