//! The force loop over one block's wall contacts. They go through the same tile and law as pairs.

use std::any::Any;
use std::ops::Range;

use nalgebra::Vector3;

use super::block::{Fault, Shared};
use super::facing::{Encounter, Facing};
use super::fetch::fetch_values;
use super::mid_step;
use super::outboxes::Outboxes;
use super::record::{wall_contact, with_values};
use super::shape_walls::ShapeRoom;
use super::tile::{TILE, Tile, Times, vector};
use super::touches::{Found, Surface};
use super::wall_crossing::Passages;
use super::wall_list::{Site, WallContact, WallHistory, WallList, predecessor};
use super::wall_patches::Deduction;
use super::wall_share::{Law, Share};
use super::watcher::{self, OnWall, Watching};
use crate::engine::body::Load;
use crate::float::widen;
use crate::wall::shape::Plane;
use crate::wall::{Frame, Touch, WallBody};
use crate::{Float, WallId};

pub(super) struct WallLoop<'a, F: Float> {
    pub shared: &'a Shared<'a, F>,
    pub list: &'a mut WallList<F>,
    pub tile: &'a mut Tile<F>,
    pub shapes: &'a mut Option<Box<ShapeRoom<F>>>,
    /// The slot of `loads[0]`.
    pub start: usize,
    pub loads: &'a mut [Load<F>],
    pub watching: Watching<'a, F>,
    pub outboxes: &'a Outboxes<F>,
}

/// What the sites of one wall and one pair of materials share.
pub(super) struct Batch<'a> {
    pub id: WallId,
    pub wall: &'a WallBody,
    pub frame: Frame,
    pub surface: Surface<'a>,
    pub material_pair: usize,
    pub words: usize,
}

impl Batch<'_> {
    fn shown<'a>(
        &'a self,
        slots: &'a [[u32; 2]],
        contacts: &'a [WallContact],
        [began, ended]: [u64; 2],
    ) -> watcher::Batch<'a> {
        let wall = Some(OnWall { id: self.id, body: self.wall, contacts });
        watcher::Batch { slots, material_pair: self.material_pair, wall, ended, began }
    }
}

impl<F: Float> WallLoop<'_, F> {
    pub fn run(mut self) -> Fault {
        let Shared { scene, kernel, commit, .. } = *self.shared;
        self.list.next.clear();
        self.list.reactions.clear();
        // A law that panicked may have left some.
        self.list.patches.clear();
        self.list.waiting.clear();
        self.list.began = 0;
        self.list.ended.clear();
        self.list.ended_slots.clear();
        let (mut fault, mut first) = (None, 0);
        while let Some(&Site { wall: id, material_pair, is_shaped, .. }) =
            self.list.sites.get(first)
        {
            let same = |site: &Site| {
                (site.wall, site.material_pair, site.is_shaped) == (id, material_pair, is_shaped)
            };
            let end = first + self.list.sites[first..].partition_point(same);
            if let Some(wall) = scene.walls.find(id) {
                let (frame, surface) = (Frame::of(&wall.state), Surface::of(&*wall.shape));
                let batch =
                    Batch { id, wall, frame, surface, material_pair, words: kernel.words() };
                fault = fault.or(match is_shaped {
                    true => self.run_shapes(&batch, first..end),
                    false => self.run_batch(&batch, first..end),
                });
            }
            first = end;
        }
        if commit {
            std::mem::swap(&mut self.list.history, &mut self.list.next);
        }
        fault
    }

    fn run_batch(&mut self, batch: &Batch<'_>, sites: Range<usize>) -> Fault {
        let (mut fault, plane) = (None, (&*batch.wall.shape as &dyn Any).downcast_ref::<Plane>());
        for index in sites {
            if plane.is_some_and(|plane| self.meet_plane(batch, plane, index)) {
                if self.list.waiting.len() == TILE {
                    fault = fault.or(self.flush(batch));
                }
                continue;
            }
            let Site { slot, probes, known, .. } = self.list.sites[index].clone();
            self.find_touches(batch, slot, probes);
            let first = self.list.next.contacts.len();
            if !self.watching.is_idle() {
                self.note_ended(slot, known.clone());
            }
            let has_share = |old: &WallContact| old.share.is_some();
            if !self.list.patches.hollows.is_empty()
                || self.list.history.contacts[known.clone()].iter().any(has_share)
            {
                self.check_passage(slot, known.clone());
                fault = fault.or(self.enqueue_shares(batch, slot, known));
            } else {
                let mut is_checked = known.is_empty();
                for touch in 0..self.list.found.len() {
                    let WallList { found, history, waiting, .. } = &*self.list;
                    let previous = predecessor(&history.contacts[known.clone()], found, touch);
                    let previous =
                        load_state(self.tile, (waiting.len(), batch.words), previous, history);
                    if previous.is_none() && !is_checked {
                        self.check_passage(slot, known.clone());
                        is_checked = true;
                    }
                    self.enqueue(batch, slot, self.list.found[touch], previous, None);
                    if self.list.waiting.len() == TILE {
                        fault = fault.or(self.flush(batch));
                    }
                }
            }
            if self.shared.commit {
                self.list.sites[index].known = first..self.list.next.contacts.len();
            }
        }
        if !self.list.waiting.is_empty() {
            fault = fault.or(self.flush(batch));
        }
        if !self.list.ended.is_empty() {
            self.show_ended(batch);
        }
        fault
    }

    /// A plane has one touch at most, which can stay in registers. Returns false, and does nothing,
    /// for a site that needs the general way.
    #[inline(always)]
    fn meet_plane(&mut self, batch: &Batch<'_>, plane: &Plane, index: usize) -> bool {
        let (WallList { sites, probes, history, next, waiting, .. }, shared) =
            (&*self.list, self.shared);
        let (site, first) = (&sites[index], next.contacts.len());
        let (slot, known) = (site.slot, &history.contacts[site.known.clone()]);
        let ([probe], [] | [WallContact { share: None, .. }]) =
            (&probes[site.probes.clone()], known)
        else {
            return false;
        };
        let (bodies, shift) = (&shared.scene.bodies, probe.shift);
        let center = batch.frame.local_point(bodies.center(slot) + shift);
        let mut touch = plane.touch(center);
        let range = (bodies.balls[slot].radius() + shared.reaches[batch.material_pair]).as_f64();
        if touch.distance < range {
            touch.normal = batch.frame.world_direction(touch.normal);
            let found = Found { touch, shift, center };
            let previous = predecessor(known, &[found], 0);
            if previous.is_none() && !known.is_empty() {
                return false;
            }
            let previous = load_state(self.tile, (waiting.len(), batch.words), previous, history);
            self.enqueue(batch, slot, found, previous, None);
        } else if !known.is_empty() {
            return false;
        }
        if shared.commit {
            self.list.sites[index].known = first..self.list.next.contacts.len();
        }
        true
    }

    /// Lists those of a site's `known` contacts that none of its touches continues.
    #[inline]
    fn note_ended(&mut self, slot: usize, known: Range<usize>) {
        let WallList { found, history, ended, ended_slots, .. } = &mut *self.list;
        let known = &history.contacts[known];
        for old in known {
            let continues =
                |index| predecessor(known, found, index).is_some_and(|it| std::ptr::eq(it, old));
            if !(0..found.len()).any(continues) {
                ended.push(*old);
                ended_slots.push([slot as u32; 2]);
            }
        }
    }

    /// Shows the watchers each contact that has ended, in its last place and with no loads.
    #[cold]
    pub(super) fn show_ended(&mut self, batch: &Batch<'_>) {
        let (WallList { history, ended, ended_slots, .. }, tile) =
            (&mut *self.list, &mut *self.tile);
        for (contacts, slots) in ended.chunks(TILE).zip(ended_slots.chunks(TILE)) {
            let shown = batch.shown(slots, contacts, [0, u64::MAX >> (64 - slots.len())]);
            let wants = self.watching.wants(&shown);
            if wants.is_empty() {
                continue;
            }
            for (k, (old, &[slot, _])) in contacts.iter().zip(slots).enumerate() {
                let (scene, touch) = (self.shared.scene, old.touch());
                let (mut contact, _) = wall_contact(
                    scene,
                    slot as usize,
                    batch.wall,
                    &touch,
                    old.shift,
                    tile.time_step,
                );
                let state = &history.states[old.state..][..batch.words];
                if scene.bodies.is_shaped(slot as usize) {
                    let facing = Facing::read(|word| state[self.shared.shape_word + word]);
                    let (place, times) =
                        ((slot as usize, batch.wall, old.shift), Times::still(tile.time_step));
                    contact = Encounter::on_wall(scene, place, [&facing; 2], times).middle().0;
                }
                contact.overlap = F::ZERO;
                tile.set_contact(k, &contact);
                tile.state.iter_mut().zip(state).for_each(|(lane, &word)| lane.0[k] = word);
            }
            self.watching.show_with_memos((&shown, wants), tile, self.outboxes);
        }
        ended.clear();
        ended_slots.clear();
    }

    #[inline(always)]
    fn find_touches(&mut self, batch: &Batch<'_>, slot: usize, own_probes: Range<usize>) {
        let WallList { probes, touches, found, patches, .. } = &mut *self.list;
        let ball = self.shared.scene.bodies.balls[slot];
        let radius = ball.radius().as_f64();
        let range = (ball.radius() + self.shared.reaches[batch.material_pair]).as_f64();
        let is_only_image = own_probes.len() == 1;
        found.clear();
        for probe in &mut probes[own_probes] {
            let (center, shift) = (
                batch.frame.local_point(self.shared.scene.bodies.center(slot) + probe.shift),
                probe.shift,
            );
            probe.near.find(&*batch.wall.shape, center, range, is_only_image, touches);
            for &touch in touches.iter().filter(|touch| touch.distance < range) {
                found.push(Found { touch, shift, center });
            }
        }
        if found.len() > 1 {
            batch.surface.reduce(found, radius, range, patches);
        }
        for Found { touch, .. } in found {
            touch.normal = batch.frame.world_direction(touch.normal);
        }
    }

    #[cold]
    fn check_passage(&mut self, slot: usize, known: Range<usize>) {
        let WallList { found, history, passages, .. } = &mut *self.list;
        let radius = self.shared.scene.bodies.balls[slot].radius().as_f64();
        if self.shared.commit
            && let Some(passage) = Passages::find(&history.contacts[known], found, radius)
        {
            passage.add(passages);
        }
    }

    /// Puts a touch in the tile's next lane, which holds its state already.
    #[inline(always)]
    fn enqueue(
        &mut self,
        batch: &Batch<'_>,
        slot: usize,
        Found { touch, shift, .. }: Found,
        previous: Option<Vector3<f64>>,
        share: Option<Share>,
    ) {
        let WallList { next, waiting, began, .. } = &mut *self.list;
        let (bodies, words, k) = (&self.shared.scene.bodies, batch.words, waiting.len() % TILE);
        let (contact, point) =
            wall_contact(self.shared.scene, slot, batch.wall, &touch, shift, self.tile.time_step);
        let (velocity, times) = (bodies.velocities[slot].xyz(), [self.tile.elapsed, self.tile.lag]);
        let contact = mid_step::on_wall(contact, (batch.wall, point), velocity, previous, times);
        self.tile.set_contact(k, &contact);
        if let Some(counts) = &self.shared.scene.contact_counts {
            self.tile.inverse_masses[0].0[k] *= counts.get(bodies, slot, None);
        }
        let Touch { normal, distance, part } = touch;
        let (particle, wall, state) = (bodies.ids[slot], batch.id, next.contacts.len() * words);
        next.contacts.push(WallContact {
            particle,
            wall,
            normal,
            distance,
            part,
            shift,
            state,
            share,
        });
        waiting.push((slot, point));
        *began |= u64::from(previous.is_none()) << k;
    }

    /// Puts a site's touches in the tile, where some share a patch or did at the last step.
    #[cold]
    fn enqueue_shares(&mut self, batch: &Batch<'_>, slot: usize, known: Range<usize>) -> Fault {
        let WallList { found, patches, sharing, history, .. } = &mut *self.list;
        let Shared { scene, kernel, .. } = *self.shared;
        for Deduction { saddle, .. } in &mut patches.deductions {
            saddle.gradient = batch.frame.world_direction(saddle.gradient);
        }
        sharing.contacts.clear();
        sharing.contacts.extend(found.iter().map(|Found { touch, shift, .. }| {
            let wall = batch.wall;
            let (contact, _) = wall_contact(scene, slot, wall, touch, *shift, self.tile.time_step);
            with_values(contact, scene, kernel.demands(), slot, Err(batch.id))
        }));
        let law = Law { kernel, material_pair: batch.material_pair, simd: scene.simd };
        sharing.resolve(law, found, patches, (&history.contacts[known.clone()], &history.states));
        patches.clear();
        let mut fault = None;
        for index in 0..self.list.found.len() {
            let WallList { sharing, waiting, is_share_waiting, .. } = &mut *self.list;
            let (state, share) =
                (&sharing.states[index * batch.words..][..batch.words], sharing.shares[index]);
            self.tile
                .state
                .iter_mut()
                .zip(state)
                .for_each(|(lane, &word)| lane.0[waiting.len()] = word);
            *is_share_waiting = true;
            let previous =
                predecessor(&self.list.history.contacts[known.clone()], &self.list.found, index);
            let normal = previous.map(|previous| previous.normal);
            self.enqueue(batch, slot, self.list.found[index], normal, share);
            if self.list.waiting.len() == TILE {
                fault = fault.or(self.flush(batch));
            }
        }
        fault
    }

    fn flush(&mut self, batch: &Batch<'_>) -> Fault {
        let WallList { next, waiting, reactions, is_share_waiting, began, .. } = &mut *self.list;
        let (tile, len, words) = (&mut *self.tile, waiting.len().min(TILE), batch.words);
        let Shared { scene, kernel, demands, .. } = *self.shared;
        let began = std::mem::take(began);
        if self.watching.is_idle() && demands.values.is_empty() {
            kernel.run(batch.material_pair, scene.simd, tile, len);
        } else {
            let slots: [_; TILE] = std::array::from_fn(|k| [waiting[k.min(len - 1)].0 as u32; 2]);
            let shown =
                batch.shown(&slots[..len], &next.contacts[next.contacts.len() - len..], [began, 0]);
            fetch_values(&scene.bodies.values, demands, &shown, &mut tile.values);
            let wants = self.watching.wants(&shown);
            if wants.is_empty() {
                kernel.run(batch.material_pair, scene.simd, tile, len);
            } else {
                kernel.run_in_detail(batch.material_pair, scene.simd, tile, len);
                self.watching.show_with_memos((&shown, wants), tile, self.outboxes);
            }
        }
        if std::mem::take(is_share_waiting) {
            for (k, contact) in next.contacts[next.contacts.len() - len..].iter().enumerate() {
                contact.share.inspect(|share| share.apply_to_tile(tile, k));
            }
        }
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

/// Puts the state of the contact that a touch continues in the tile's next lane, and gives that
/// contact's normal.
#[inline(always)]
fn load_state<F: Float>(
    tile: &mut Tile<F>,
    (waiting, words): (usize, usize),
    previous: Option<&WallContact>,
    history: &WallHistory<F>,
) -> Option<Vector3<f64>> {
    let (lanes, k) = (tile.state[..words].iter_mut(), waiting % TILE);
    match previous {
        Some(previous) => {
            lanes.zip(&history.states[previous.state..]).for_each(|(lane, &word)| lane.0[k] = word)
        }
        None => lanes.for_each(|lane| lane.0[k] = F::ZERO),
    }
    previous.map(|previous| previous.normal)
}
