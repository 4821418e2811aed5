//! The public view of contacts and their history. It hides how either is stored.

use std::fmt;

use super::entry::Reader;
use super::kernel::Kernel;
use super::lists::Contacts;
use super::map_part::{Part, PartBuilder};
use super::record::Counterpart;
use super::view::ContactView;
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::scene::Scene;
use crate::{Float, ParticleId};

/// The contacts found by the last step, sorted by their first body and then their second.
///
/// Making the map takes about as long as a step, on the world's threads, so keep it for many
/// look-ups. Forces are evaluated from the present velocities and a copy of the history: reading
/// never changes a run.
pub struct ContactMap<'w, F: Float> {
    scene: &'w Scene<F>,
    kernel: &'w dyn Kernel<F>,
    time_step: F,
    blocks: Blocks,
    /// For each of those blocks.
    parts: Vec<Part<'w, F>>,
}

impl<'w, F: Float> ContactMap<'w, F> {
    pub(crate) fn new(scene: &'w Scene<F>, contacts: &'w Contacts<F>, time_step: f64) -> Self {
        Self::listing(scene, contacts, time_step, false)
    }

    /// With every contact that a grain of this rank has, whoever owns its first.
    pub(crate) fn with_ghosts(
        scene: &'w Scene<F>,
        contacts: &'w Contacts<F>,
        time_step: f64,
    ) -> Self {
        Self::listing(scene, contacts, time_step, true)
    }

    fn listing(
        scene: &'w Scene<F>,
        contacts: &'w Contacts<F>,
        time_step: f64,
        ghosts: bool,
    ) -> Self {
        let (kernel, time_step, slots) = (&*contacts.kernel, F::of(time_step), scene.bodies.len());
        // History that is kept by handle belongs to no block, so one part then takes everything.
        let is_listed = !contacts.suspended
            && contacts.lists.len() == contacts.blocks.count
            && contacts.blocks == Blocks::new(slots);
        let blocks = if is_listed {
            contacts.blocks
        } else {
            Blocks { count: 1, size: slots.max(1), slots }
        };
        let fill = |block, part: Chunks<'_, Part<'w, F>>| {
            let mut builder = PartBuilder::new(scene, kernel, time_step);
            builder.lists_ghosts = ghosts;
            if is_listed {
                builder.add_block(&contacts.lists[block]);
            } else {
                contacts.lists.iter().for_each(|block| builder.add_block(block));
                builder.add_carried(contacts);
            }
            part.items[0] = builder.finish(blocks.range(block));
        };
        let mut parts: Vec<_> = (0..blocks.count).map(|_| Part::default()).collect();
        let mut fill_all = || {
            scene.threads.map_reduce(blocks.count, per_block(&mut parts), fill, |(), ()| ());
            Ok(())
        };
        if blocks.count == 1 || scene.threads.enter(slots, &mut fill_all).is_err() {
            // Threads that cannot be started are for the next run to report.
            let _ = fill_all();
        }
        Self { scene, kernel, time_step, blocks, parts }
    }

    /// The number of contacts, those with walls included.
    pub fn len(&self) -> usize {
        self.parts.iter().map(|part| part.entries.len()).sum()
    }

    /// Whether nothing touches.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every contact.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = ContactView<'w, F>> + '_ {
        self.of_slots(self.scene.bodies.slots_by_handle())
    }

    /// The contacts whose first body is in one of `slots`.
    #[inline]
    pub(crate) fn of_slots(
        &self,
        slots: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = ContactView<'w, F>> {
        let places = slots.flat_map(|slot| {
            let (part, places) = self.of_slot(slot);
            places.iter().map(move |&place| (part, place))
        });
        places.map(|(part, place)| self.view(part, place))
    }

    /// The contact of a grain with another grain, named in either order, or with a wall. Of
    /// several with one wall, it is the deepest.
    pub fn get(
        &self,
        particle: ParticleId,
        other: impl Into<Counterpart>,
    ) -> Option<ContactView<'w, F>> {
        let (first, second) = match other.into() {
            Counterpart::Particle(other) if other < particle => (other, particle.into()),
            other => (particle, other),
        };
        let (part, places) = self.of_slot(self.scene.bodies.find(first)?);
        let second_at = |place: &u32| part.entries[*place as usize].second;
        let found = places.get(places.partition_point(|place| second_at(place) < second));
        Some(self.view(part, *found.filter(|place| second_at(place) == second)?))
    }

    /// The contacts in which a slot's grain is the first body.
    #[inline]
    fn of_slot(&self, slot: usize) -> (&Part<'w, F>, &[u32]) {
        let block = (slot as u32 / self.blocks.size as u32) as usize;
        (&self.parts[block], self.parts[block].places(slot - block * self.blocks.size))
    }

    #[inline]
    fn view(&self, part: &Part<'w, F>, place: u32) -> ContactView<'w, F> {
        let (Self { scene, kernel, time_step, .. }, entry) = (self, part.entries[place as usize]);
        let store = part.stores[entry.store as usize];
        ContactView::new(Reader { scene, kernel: *kernel, time_step: *time_step, store }, entry)
    }
}

impl<F: Float> fmt::Debug for ContactMap<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
