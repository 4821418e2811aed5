//! Clumps as a checkpoint holds them.

use nalgebra::{UnitQuaternion, Vector3};

use super::ClumpTemplate;
use super::description::unit;
use super::form::{Form, Member};
use super::rigid::{Rigid, Wrench};
use super::store::{ClumpStore, Entry};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::Scene;
use crate::error::{finite_vector, positive, saved};
use crate::handle::Key;
use crate::{ClumpId, Float, Locks, ParticleId, Result};

pub(crate) struct ClumpRecord {
    pub id: ClumpId,
    /// Each sphere, with its offset, radius and share.
    pub members: Vec<(ParticleId, Vector3<f64>, f64, f64)>,
    pub volume: f64,
    pub inertia: Vector3<f64>,
    pub frame: UnitQuaternion<f64>,
    pub locks: u8,
    pub inverse_mass: f64,
    pub inverse_inertia: Vector3<f64>,
    pub position: Vector3<f64>,
    pub orientation: UnitQuaternion<f64>,
    /// Velocity, spin and angular momentum.
    pub rates: [Vector3<f64>; 3],
    pub load: [Vector3<f64>; 2],
    pub applied: Option<[Vector3<f64>; 2]>,
}

impl ClumpRecord {
    fn check<F: Float>(&self, scene: &Scene<F>) -> Result<()> {
        let count = self.members.len();
        saved(
            (1..=ClumpTemplate::MAX_MEMBERS).contains(&count),
            "a clump has no spheres, or too many",
        )?;
        saved(
            Locks::from_bits(self.locks)
                .is_some_and(|locks| locks.contains(scene.dimensions.locks())),
            "a clump has wrong locks",
        )?;
        let offsets = self.members.iter().map(|member| &member.1);
        for vector in offsets
            .chain([&self.position])
            .chain(&self.rates)
            .chain(&self.load)
            .chain(self.applied.iter().flatten())
        {
            finite_vector("a saved clump's motion or load", *vector)?;
        }
        let sizes = self.members.iter().flat_map(|member| [&member.2, &member.3]);
        for &size in sizes
            .chain([&self.volume, &self.inverse_mass])
            .chain(&self.inertia)
            .chain(&self.inverse_inertia)
        {
            positive("a saved clump's size or inertia", size)?;
        }
        unit(self.frame).and(unit(self.orientation)).map(drop)
    }
}

impl ClumpStore {
    pub fn free_handles(&self) -> Vec<Key> {
        self.entries.free_keys()
    }

    pub fn records(&self) -> impl Iterator<Item = ClumpRecord> {
        self.iter().map(|(Entry { form, members, .. }, rigid)| ClumpRecord {
            id: rigid.id,
            members: (members.iter().zip(&form.members))
                .map(|(&id, each)| (id, each.offset, each.radius, each.share))
                .collect(),
            volume: form.volume,
            inertia: form.inertia,
            frame: form.frame,
            locks: rigid.locks.bits(),
            inverse_mass: rigid.inverse_mass,
            inverse_inertia: rigid.inverse_inertia,
            position: rigid.position,
            orientation: rigid.orientation,
            rates: [rigid.velocity, rigid.spin, rigid.angular_momentum],
            load: [rigid.load.force, rigid.load.torque],
            applied: rigid.applied.as_ref().map(|applied| [applied.force, applied.torque]),
        })
    }

    /// Gives a clump that has been loaded its convex shape.
    pub fn load_shape<F: Float>(
        &self,
        scene: &mut Scene<F>,
        member: ParticleId,
        shape: &crate::convex::Convex,
        scale: f64,
    ) -> Result<()> {
        super::form::check_dimensions(shape, scene.dimensions)?;
        let slot = scene.bodies.slot(member)?;
        let membership = scene.bodies.memberships.get(slot).filter(|it| it.count == 1);
        let Some(membership) = membership else { return saved(false, "a shape has no clump") };
        let (Entry { form, .. }, rigid) = self.get(membership.clump)?;
        let fit = scale * shape.0.bounding_radius / scene.bodies.balls[slot].radius().as_f64();
        saved((fit - 1.0).abs() < 1e-3, "a shape does not fit its sphere")?;
        let posed = form.posed(scene, shape, scale, rigid.orientation);
        scene.bodies.give_shape(slot, shape, posed);
        Ok(())
    }

    /// Fills an empty store, and ties the spheres, which must be stored and free.
    pub fn load<F: Float>(
        &mut self,
        scene: &mut Scene<F>,
        records: Vec<ClumpRecord>,
        free: &[Key],
    ) -> Result<()> {
        let keys: Vec<_> = records.iter().map(|record| record.id.0).collect();
        self.entries = HandleTable::about_to_issue(&keys, free, scene.bodies.slots.is_divided())?;
        let wrench = |[force, torque]: [Vector3<f64>; 2]| Wrench { force, torque };
        for record in records {
            record.check(scene)?;
            let ClumpRecord {
                id,
                volume,
                inertia,
                frame,
                rates: [velocity, spin, angular_momentum],
                ..
            } = record;
            let (ids, members): (Vec<_>, _) = record
                .members
                .iter()
                .map(|&(id, offset, radius, share)| (id, Member { offset, radius, share }))
                .unzip();
            let (form, locks) =
                (Form { members, volume, inertia, frame }, Locks::from_bits_truncate(record.locks));
            for (place, &member) in ids.iter().enumerate() {
                let slot = scene.bodies.slot(member)?;
                saved(!scene.bodies.is_member(slot), "a sphere is in two bodies")?;
                form.tie(scene, place, slot, id, locks);
            }
            self.entries.insert(Entry { form, members: ids, place: self.rigids.len() });
            self.rigids.push(Rigid {
                mean_spin: Vector3::zeros(),
                position: record.position,
                orientation: record.orientation,
                velocity,
                spin,
                angular_momentum,
                load: wrench(record.load),
                inverse_mass: record.inverse_mass,
                inverse_inertia: record.inverse_inertia,
                applied: record.applied.map(wrench).map(Box::new),
                id,
                locks,
            });
        }
        Ok(())
    }
}
