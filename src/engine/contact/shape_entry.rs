//! A contact of a convex grain as a query finds it: where the last step left it.

use nalgebra::Vector3;

use super::entry::{Entry, Reader};
use super::facing::{Encounter, Facing, merge_points, offset_of};
use super::record::{ContactRecord, with_values};
use super::shape_tile::state_of_point;
use super::tile::{MAX_WORDS, Times};
use crate::Float;
use crate::law::Contact;

impl<F: Float> Reader<'_, F> {
    /// `None` between spheres.
    #[inline]
    pub(super) fn facing(&self, entry: &Entry<F>) -> Option<Facing> {
        let is_shaped = entry.slots.iter().any(|&slot| self.scene.bodies.is_shaped(slot as usize));
        is_shaped.then(|| {
            let (history, first) = (self.history(entry), self.kernel.shape_word());
            Facing::read(|word| history[first + word])
        })
    }

    #[inline(never)]
    fn history(&self, entry: &Entry<F>) -> [F; MAX_WORDS] {
        let mut history = [F::ZERO; MAX_WORDS];
        self.for_each_word(entry.place as usize, self.kernel.words(), |word, value| {
            history[word] = value
        });
        history
    }

    fn encounter<'a>(&self, entry: &Entry<F>, facing: &'a Facing) -> Encounter<'a, F> {
        let (slots, times) = (entry.slots.map(|slot| slot as usize), Times::still(self.time_step));
        match self.touch(entry) {
            Some(known) => {
                let wall = self.scene.walls.find(known.wall).expect("the map lists no lost wall");
                Encounter::on_wall(self.scene, (slots[0], wall, known.shift), [facing; 2], times)
            }
            None => Encounter::of_pair(
                self.scene,
                (slots, offset_of(self.scene, slots, 0.0)),
                [facing; 2],
                times,
            ),
        }
    }

    fn completed(&self, entry: &Entry<F>, contact: Contact<F>) -> Contact<F> {
        let (scene, [slot, other]) = (self.scene, entry.slots.map(|slot| slot as usize));
        let second = self.touch(entry).map_or(Ok(other), |known| Err(known.wall));
        with_values(
            Contact { time: scene.time, ..contact },
            scene,
            self.kernel.demands(),
            slot,
            second,
        )
    }

    /// The contact at the middle of its patch, and the levers.
    #[inline(never)]
    pub(super) fn middle(
        &self,
        entry: &Entry<F>,
        facing: &Facing,
    ) -> (Contact<F>, [Vector3<F>; 2]) {
        let (contact, levers) = self.encounter(entry, facing).middle();
        (self.completed(entry, contact), levers)
    }

    /// The points of a flat contact.
    pub(super) fn points(&self, entry: &Entry<F>) -> Option<(Facing, [Contact<F>; 3])> {
        let facing = self.facing(entry).filter(Facing::is_flat)?;
        let encounter = self.encounter(entry, &facing);
        Some((facing, [0, 1, 2].map(|point| self.completed(entry, encounter.point(point)))))
    }

    /// `None` unless the contact is flat.
    pub(super) fn flat_record(&self, entry: &Entry<F>) -> Option<ContactRecord<F>> {
        let (facing, points) = self.points(entry)?;
        let ((middle, pair), history, kernel) =
            (self.kinematics(entry), self.history(entry), self.kernel);
        let outcomes = [0, 1, 2].map(|point| {
            let state = &history[state_of_point(kernel.shape_word(), kernel.law_words(), point)..];
            kernel.describe(pair, &points[point], state)
        });
        let share = self.touch(entry).and_then(|touch| touch.share.as_ref());
        Some(ContactRecord::new(middle, merge_points(&outcomes, &facing), share))
    }
}
