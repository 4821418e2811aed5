//! The clumps of a world, and the ties to their members.

use serde::{Deserialize, Serialize};

use super::description::NewClump;
use super::form::Form;
use super::rigid::Rigid;
use crate::engine::body::{Bodies, MEMBER, Membership};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::Scene;
use crate::float::narrow;
use crate::force::Damping;
use crate::{ClumpId, Float, Locks, ParticleId, Result};

/// What a step does not read. With its [`Rigid`] and its members' rows, it is the whole clump.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub form: Form,
    /// In the order of the form's.
    pub members: Vec<ParticleId>,
    /// Its place among the rigid bodies.
    pub(super) place: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ClumpStore {
    pub(super) entries: HandleTable<ClumpId, Entry>,
    /// In any order: no result depends on it.
    pub(super) rigids: Vec<Rigid>,
    /// A copy of the world's.
    pub damping: Damping,
}

impl ClumpStore {
    pub fn get(&self, id: ClumpId) -> Result<(&Entry, &Rigid)> {
        self.entries.get(id).map(|entry| (entry, &self.rigids[entry.place]))
    }

    pub fn get_mut(&mut self, id: ClumpId) -> Result<(&Entry, &mut Rigid)> {
        self.entries.get(id).map(|entry| (entry, &mut self.rigids[entry.place]))
    }

    /// In the order of the handles.
    pub fn iter(&self) -> impl Iterator<Item = (&Entry, &Rigid)> + Clone {
        self.entries.iter().map(|(_, entry)| (entry, &self.rigids[entry.place]))
    }

    pub(super) fn for_each_mut(&mut self, mut visit: impl FnMut(&mut Rigid)) {
        self.entries.iter().for_each(|(_, entry)| visit(&mut self.rigids[entry.place]));
    }

    /// Makes one body of `members`, which are the clump's spheres, just stored.
    pub fn insert<F: Float>(
        &mut self,
        scene: &mut Scene<F>,
        NewClump { rigid, form, shape, .. }: NewClump<F>,
        members: Vec<ParticleId>,
    ) -> ClumpId {
        let (first, place) = (scene.bodies.len() - members.len(), self.rigids.len());
        let id = self.entries.insert(Entry { form, members, place });
        if let Some(Entry { form, .. }) = self.entries.find(id) {
            (0..form.members.len())
                .for_each(|member| form.tie(scene, member, first + member, id, rigid.locks));
        }
        shape.inspect(|(shape, posed)| scene.bodies.give_shape(first, shape, *posed));
        self.rigids.push(Rigid { id, ..rigid });
        id
    }

    /// Forgets a clump, if it is still here. Its members are the caller's to remove.
    pub(super) fn remove(&mut self, id: ClumpId) {
        let Ok(Entry { place, .. }) = self.entries.remove(id) else { return };
        self.rigids.swap_remove(place);
        self.relink(place..(place + 1).min(self.rigids.len()));
    }

    pub(super) fn relink(&mut self, places: std::ops::Range<usize>) {
        for place in places {
            if let Ok(entry) = self.entries.get_mut(self.rigids[place].id) {
                entry.place = place;
            }
        }
    }
}

impl Form {
    /// Makes the sphere in `slot` its `member`, as part of `clump`.
    pub(super) fn tie<F: Float>(
        &self,
        scene: &mut Scene<F>,
        member: usize,
        slot: usize,
        clump: ClumpId,
        locks: Locks,
    ) {
        let (len, radius) = (scene.bodies.len(), F::of(self.equivalent_radius(scene.dimensions)));
        let bodies = &mut scene.bodies;
        bodies.mass_shares.enable(len)[slot] = F::of(self.members[member].share);
        bodies.groups.enable(len)[slot] = clump.0.index + 1;
        let count = self.members.len() as u32;
        bodies.memberships.enable(len)[slot] = Some(Membership { clump, radius, locks, count });
        lock_member(bodies, slot, locks);
    }
}

impl Entry {
    pub fn slots<F: Float>(&self, bodies: &Bodies<F>) -> impl Iterator<Item = usize> {
        self.members.iter().map(|&id| bodies.find(id).expect("a clump is removed whole"))
    }

    /// Brings the members in line with an edit. Their positions change only if it `moved`.
    pub fn update_members<F: Float>(&self, rigid: &Rigid, bodies: &mut Bodies<F>, moved: bool) {
        for (&id, member) in self.members.iter().zip(&self.form.members) {
            let Some(slot) = bodies.find(id) else { continue };
            let arm = rigid.arm(member.offset);
            if moved {
                bodies.set_center(slot, rigid.position + arm);
                if let Some(Some(posed)) = bodies.shapes.values.get_mut(slot) {
                    posed.turn_to(&rigid.orientation);
                }
            }
            bodies.velocities[slot].set_xyz(narrow(rigid.velocity_at(arm)));
            bodies.spins[slot].set_xyz(narrow(rigid.spin));
            if let Some(membership) = &mut bodies.memberships.values[slot] {
                membership.locks = rigid.locks;
            }
            // As with the weight, a member shows its share, and is not moved by it.
            if let Some(applied) = &rigid.applied {
                let shown = &mut bodies.applied.enable(bodies.balls.len())[slot];
                shown.force.set_xyz(narrow(applied.force * member.share));
                shown.torque.set_xyz(narrow(applied.torque * member.share));
            }
            lock_member(bodies, slot, rigid.locks);
        }
    }
}

/// Laws see the clump's locks in the signs of the inverse mass and inertia. Kicks see all locks.
fn lock_member<F: Float>(bodies: &mut Bodies<F>, slot: usize, locks: Locks) {
    bodies.set_locks(slot, locks);
    bodies.flags[slot] |= MEMBER | Locks::ALL.bits();
}
