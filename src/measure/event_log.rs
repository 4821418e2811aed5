//! Finds the contacts that begin and end.
//!
//! Each block keeps its contacts as the last commit showed them, tile by tile. Few pairs wake or
//! part in a step, so most tiles come back with the same pairs, and cost one comparison. A pair
//! that leaves its place is noted as ended, and one that takes a place as begun. Those that have
//! only moved then cancel. So edits, removals and rebuilt lists need no word of their own.

use nalgebra::Vector3;

use super::{ContactEvent, ContactEventKind};
use crate::engine::contact::{
    Batch, Contacts, Lane, Pass, Sink, TILE, Tile, Wants, Watcher, set_vector, vector,
};
use crate::engine::dynamics::{Extension, Needs, Observed, Stage};
use crate::engine::parallel::{Blocks, PerBlock};
use crate::engine::scene::Scene;
use crate::engine::simd::{prefetch, set_bits};
use crate::float::widen;
use crate::geometry::Domain;
use crate::{Counterpart, Float, ParticleId, Result};
use ContactEventKind::{Began, Ended};

/// A list of changes keeps no more room than this: a rebuild moves every pair, and is rare.
const MOST_KEPT: usize = 1024;

#[derive(Clone, Default)]
pub(crate) struct EventLog<F> {
    pub events: Vec<ContactEvent>,
    /// Those that the next commit logs, unless it cancels them.
    changes: Changes,
    pages: PerBlock<Page<F>>,
    blocks: Blocks,
    /// The handles of the slots in the pages, and the layout that they had.
    ids: Vec<ParticleId>,
    layout: Option<u64>,
    /// Of the last commit.
    time: f64,
}

/// One block's contacts.
#[derive(Clone, Default)]
struct Page<F> {
    groups: Vec<Group<F>>,
    /// With walls: those of the last commit, and of this one.
    walls: [Vec<ContactEvent>; 2],
    changes: Changes,
}

/// The tiles of one list of pairs.
#[derive(Clone)]
struct Group<F> {
    /// Its pair of materials, and whether its second grains are another block's.
    kind: (usize, bool),
    tiles: Vec<Seen<F>>,
    /// How many this commit has shown.
    shown: usize,
}

#[derive(Clone)]
struct Seen<F> {
    slots: [[u32; 2]; TILE],
    /// A bit for each pair that touched or pulled.
    engaged: u64,
    points: [Lane<F>; 3],
    speeds: Lane<F>,
}

/// What turns a lane of a tile into an event.
#[derive(Clone, Copy)]
struct Sighting<'a> {
    ids: &'a [ParticleId],
    domain: &'a Domain,
    time: f64,
}

impl Sighting<'_> {
    #[inline]
    fn of<F: Float>(
        &self,
        kind: ContactEventKind,
        (first, second): (ParticleId, Counterpart),
        point: Vector3<F>,
        speed: F,
    ) -> ContactEvent {
        let (point, approach_speed) = (widen(self.domain.wrap(point)), speed.as_f64());
        ContactEvent { kind, time: self.time, first, second, point, approach_speed }
    }
}

impl<F: Float> Seen<F> {
    const EMPTY: Self =
        Self { slots: [[0; 2]; TILE], engaged: 0, points: [Lane::ZERO; 3], speeds: Lane::ZERO };

    /// Notes those of the `lanes` that are engaged.
    #[inline]
    fn note(&self, lanes: u64, kind: ContactEventKind, sighting: Sighting<'_>, to: &mut Changes) {
        for k in set_bits(lanes & self.engaged).map(|k| k % TILE) {
            let [first, second] = self.slots[k].map(|slot| sighting.ids[slot as usize]);
            let (point, speed) = (vector(&self.points, k), self.speeds.0[k]);
            to.list.push(sighting.of(kind, (first, second.into()), point, speed));
        }
    }

    /// Takes over what a tile shows, and notes how that differs.
    #[inline(always)]
    fn update(
        &mut self,
        (batch, tile): (&Batch<'_>, &Tile<F>),
        pulls: bool,
        sighting: Sighting<'_>,
        changes: &mut Changes,
    ) {
        let len = batch.slots.len().min(TILE);
        let engaged = engaged(batch, tile, pulls);
        let mut differing = engaged ^ self.engaged;
        let has_moved = self.slots[..len] != batch.slots[..len];
        if has_moved {
            (0..len).for_each(|k| differing |= u64::from(self.slots[k] != batch.slots[k]) << k);
        }
        self.note(differing, Ended, sighting, changes);
        if has_moved {
            self.slots[..len].copy_from_slice(&batch.slots[..len]);
        }
        self.engaged = engaged;
        for k in 0..batch.padded() {
            let contact = tile.contact(k);
            set_vector(&mut self.points, k, contact.point);
            self.speeds.0[k] = contact.overlap_rate();
        }
        self.note(differing, Began, sighting, changes);
    }
}

/// A bit for each contact that touches or, if the laws can, `pulls`.
#[inline(always)]
fn engaged<F: Float>(batch: &Batch<'_>, tile: &Tile<F>, pulls: bool) -> u64 {
    let mut bits = 0;
    for k in 0..TILE {
        let is_pulling = pulls & (tile.detail.response(k).normal_force() != F::ZERO);
        bits |= u64::from((tile.contact(k).overlap > F::ZERO) | is_pulling) << k;
    }
    bits & !batch.ended & u64::MAX >> (64 - batch.slots.len())
}

impl<F: Float> Page<F> {
    /// Notes every contact as ended, and forgets it.
    fn turn_over(&mut self, sighting: Sighting<'_>) {
        for seen in self.groups.iter_mut().flat_map(|group| &mut group.tiles) {
            seen.note(u64::MAX, Ended, sighting, &mut self.changes);
            seen.engaged = 0;
        }
        self.changes.end(&self.walls[0]);
        self.walls[0].clear();
    }
}

#[derive(Clone, Default)]
struct Changes {
    list: Vec<ContactEvent>,
    /// A hash table of places in the list, and whether each change stands.
    table: Vec<u32>,
    stands: Vec<bool>,
}

impl Changes {
    fn end(&mut self, contacts: &[ContactEvent]) {
        self.list.extend(contacts.iter().map(|&last| ContactEvent { kind: Ended, ..last }));
    }

    /// Drops each end together with a beginning of the same contact.
    fn cancel(&mut self) {
        const VACANT: u32 = u32::MAX;
        let Self { list, table, stands } = self;
        if list.len() < 2 {
            return;
        }
        let size = (2 * list.len()).next_power_of_two();
        table.clear();
        table.resize(size, VACANT);
        stands.clear();
        stands.resize(list.len(), true);
        for (place, change) in list.iter().enumerate() {
            let second = match change.second {
                Counterpart::Particle(id) => id.index(),
                Counterpart::Wall(id) => !id.index(),
            };
            let both = (change.first.index() as u64) << 32 ^ second as u64;
            let mut at = (both.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - size.ilog2())) as usize;
            loop {
                let other = table[at] as usize;
                if table[at] == VACANT {
                    table[at] = place as u32;
                    break;
                }
                if stands[other]
                    && list[other].key() == change.key()
                    && list[other].kind != change.kind
                {
                    (stands[other], stands[place]) = (false, false);
                    break;
                }
                at = (at + 1) & (size - 1);
            }
        }
        let mut standing = stands.iter();
        list.retain(|_| standing.next() == Some(&true));
        if list.capacity() > MOST_KEPT {
            *self = Self { list: list.clone(), ..Self::default() };
        }
    }
}

impl<F: Float> EventLog<F> {
    pub fn new(world: Observed<'_, F>) -> Self {
        let sighting = Sighting { ids: &[], domain: &world.scene.domain, time: world.scene.time };
        let map = world.contact_map();
        let seen = map.iter().map(|view| {
            let speed = view.kinematics().overlap_rate();
            sighting.of(Began, (view.first(), view.second()), view.point(), speed)
        });
        Self::continuing(Vec::new(), seen.collect())
    }

    /// A log whose contacts were last seen as `open`, in the order of their keys.
    pub fn continuing(events: Vec<ContactEvent>, mut open: Vec<ContactEvent>) -> Self {
        let mut log = Self { events, ..Self::default() };
        open.dedup_by_key(|contact| contact.key());
        log.changes.end(&open);
        log
    }

    /// The contacts as last seen, in the order of their keys.
    pub fn open(&self, scene: &Scene<F>) -> Vec<ContactEvent> {
        let sighting = Sighting { ids: &self.ids, domain: &scene.domain, time: self.time };
        let mut all = self.changes.clone();
        for block in 0..self.pages.len() {
            let mut page = self.pages.get(block).clone();
            page.turn_over(sighting);
            all.list.append(&mut page.changes.list);
        }
        all.cancel();
        all.list.iter_mut().for_each(|contact| contact.kind = Began);
        sort(&mut all.list);
        all.list
    }

    fn sighting<'a>(&'a self, scene: &'a Scene<F>) -> Sighting<'a> {
        Sighting { ids: &self.ids, domain: &scene.domain, time: scene.time }
    }
}

/// The ends come first.
fn sort(events: &mut [ContactEvent]) {
    events.sort_unstable_by_key(|event| (event.kind == Began, event.key()));
}

impl<F: Float> Watcher<F> for EventLog<F> {
    fn sums(&self) -> usize {
        0
    }

    fn wants(&self, scene: &Scene<F>, batch: &Batch<'_>) -> Wants {
        match batch.wall {
            Some(_) if batch.ended != 0 => Wants::empty(),
            _ if scene.longest_reach > 0.0 => Wants::RESPONSE,
            _ => Wants::KINEMATICS,
        }
    }

    fn watch(&self, scene: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, _: &mut Sink<'_, F>) {
        let [first, second] = batch.slots[0];
        let block = (first / self.blocks.size as u32) as usize;
        let Page { groups, walls: [_, walls], changes } = &mut *self.pages.get(block);
        let (sighting, pulls) = (self.sighting(scene), scene.longest_reach > 0.0);
        if let Some(wall) = batch.wall {
            for k in set_bits(engaged(batch, tile, pulls)) {
                let (key, contact) = ((wall.contacts[k].particle, wall.id.into()), tile.contact(k));
                // A grain's touches with one wall come together, and the deepest first.
                if walls.last().is_none_or(|last| last.key() != key) {
                    walls.push(sighting.of(Began, key, contact.point, contact.overlap_rate()));
                }
            }
            return;
        }
        let kind = (batch.material_pair, !self.blocks.range(block).contains(&(second as usize)));
        let place =
            groups.binary_search_by_key(&kind, |group| group.kind).unwrap_or_else(|place| {
                groups.insert(place, Group { kind, tiles: Vec::new(), shown: 0 });
                place
            });
        let Group { tiles, shown, .. } = &mut groups[place];
        if *shown == tiles.len() {
            tiles.reserve_exact(if *shown == tiles.capacity() { *shown / 8 + 1 } else { 0 });
            tiles.push(Seen::EMPTY);
        }
        *shown += 1;
        prefetch(tiles, *shown..*shown + 1);
        scene.simd.vectorize(
            batch,
            tile,
            &mut tiles[*shown - 1],
            #[inline(always)]
            |batch, tile, seen| seen.update((batch, tile), pulls, sighting, changes),
        );
    }

    fn end_block(&self, scene: &Scene<F>, block: usize) {
        let Page { groups, walls: [before, now], changes } = &mut *self.pages.get(block);
        for Group { tiles, shown, .. } in groups {
            for seen in tiles.drain(*shown..) {
                seen.note(u64::MAX, Ended, self.sighting(scene), changes);
            }
        }
        if !before.iter().map(ContactEvent::key).eq(now.iter().map(ContactEvent::key)) {
            changes.end(before);
            changes.list.extend_from_slice(now);
        }
        std::mem::swap(before, now);
        changes.cancel();
    }
}

impl<F: Float> Extension<F> for EventLog<F> {
    fn stage(&self) -> Stage {
        Stage::Measurement
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn needs(&self) -> Needs {
        Needs::empty()
    }

    fn before_commit(&mut self, scene: &mut Scene<F>) -> Result<()> {
        if self.layout != Some(scene.bodies.layout) {
            let turn_over = |block, ()| self.pages.get(block).turn_over(self.sighting(scene));
            if self.pages.len() > 0 {
                scene.threads.map_reduce(self.pages.len(), (), turn_over, |(), ()| ());
            }
            self.blocks = Blocks::new(scene.bodies.len());
            for page in self.pages.iter_mut().skip(self.blocks.count) {
                self.changes.list.append(&mut page.changes.list);
            }
            self.pages.resize(self.blocks.count);
            self.ids.clone_from(&scene.bodies.ids);
            self.layout = Some(scene.bodies.layout);
        }
        for page in self.pages.iter_mut() {
            page.groups.iter_mut().for_each(|group| group.shown = 0);
            page.walls[1].clear();
        }
        self.time = scene.time;
        Ok(())
    }

    fn watcher(&self) -> Option<&dyn Watcher<F>> {
        Some(self)
    }

    fn after_commit(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, _: Pass) -> Result<()> {
        self.pages.iter_mut().for_each(|page| self.changes.list.append(&mut page.changes.list));
        self.changes.cancel();
        sort(&mut self.changes.list);
        let changes = self.changes.list.drain(..);
        self.events.extend(changes.map(|change| ContactEvent { time: scene.time, ..change }));
        Ok(())
    }
}
