//! Applies the body forces.

use std::any::Any;

use nalgebra::{Matrix3, Vector3};

use super::registry::Registry;
use super::{BodyForce, ForceId, Grain};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Stage};
use crate::engine::parallel::{Blocks, Chunks};
use crate::engine::scene::Scene;
use crate::error::non_negative;
use crate::float::{narrow, widen};
use crate::wall::is_wall_member;
use crate::{ClumpId, Float, Locks, Result};

/// A body force whose parts cost one dynamic call together.
pub(crate) trait StoredBodyForce: BodyForce + Any {
    /// The force, the torque and the deflection.
    fn parts(&self, grain: &Grain) -> [Vector3<f64>; 3];
}

impl<B: BodyForce> StoredBodyForce for B {
    fn parts(&self, grain: &Grain) -> [Vector3<f64>; 3] {
        [self.force(grain), self.torque(grain), self.deflection(grain)]
    }
}

#[derive(Clone, Default)]
pub(crate) struct BodyForces {
    pub forces: Registry<ForceId, (), dyn StoredBodyForce>,
    /// By slot, in a world with clumps: each member's share of the deflection.
    deflections: Vec<Vector3<f64>>,
    /// By the index of the clump's handle; on a rank, by its place among the indices there.
    clumps: Vec<Deflected>,
}

/// A body under a force `v × b`.
#[derive(Clone, Copy, Default)]
struct Deflected {
    deflection: Vector3<f64>,
    velocity: Vector3<f64>,
    /// All other forces.
    force: Vector3<f64>,
}

impl Deflected {
    /// The force at the velocity that all forces, this one included, give after `lead` seconds.
    /// That is the mean velocity of the kicks that will apply it, as in the Boris scheme.
    #[inline]
    fn force(&self, inverse_mass: f64, locks: Locks, lead: f64) -> Vector3<f64> {
        let mobility = locks.free_axes()[0] * (inverse_mass * lead);
        let coupling = Matrix3::from_diagonal(&mobility) * self.deflection.cross_matrix();
        let unturned = self.velocity + mobility.component_mul(&self.force);
        // The determinant is at least one.
        let inverse = (Matrix3::identity() + coupling).try_inverse().unwrap_or_default();
        (inverse * unturned).cross(&self.deflection)
    }
}

type Columns<'a, F> = (Chunks<'a, Load<F>>, Chunks<'a, Vector3<f64>>);

impl BodyForces {
    /// Adds to one slot's load. Returns the deflection that is left for its clump.
    #[inline]
    fn load_slot<F: Float>(
        forces: &Registry<ForceId, (), dyn StoredBodyForce>,
        scene: &Scene<F>,
        (slot, load): (usize, &mut Load<F>),
        lead: f64,
    ) -> Result<Vector3<f64>> {
        let (bodies, grain) = (&scene.bodies, Grain::new(scene, slot));
        let (share, mut deflection) = (bodies.mass_shares.get(slot).as_f64(), Vector3::zeros());
        for (id, record, force) in forces.iter() {
            let parts = force.parts(&grain);
            let [force, torque, turning] = parts.map(|part| narrow::<F>(part * share));
            if !(force + torque + turning).sum().is_finite() {
                let cause = format!("got a load that is not finite from {id} ({})", record.name);
                return Err(scene.unstable(slot, cause));
            }
            load.force.add_xyz(force);
            load.torque.add_xyz(torque);
            deflection += parts[2] * share;
        }
        if deflection == Vector3::zeros() || bodies.is_member(slot) {
            return Ok(deflection);
        }
        let force = widen(load.force.xyz() + bodies.applied.get(slot).force.xyz())
            + grain.gravity() * grain.mass();
        let body = Deflected { deflection, velocity: grain.velocity(), force };
        load.force.add_xyz(narrow(body.force(1.0 / grain.mass(), bodies.locks(slot), lead)));
        Ok(Vector3::zeros())
    }

    /// A clump is deflected as one body, by the velocity of its centre of mass.
    fn deflect_clumps<F: Float>(&mut self, scene: &mut Scene<F>, lead: f64) {
        let bodies = &mut scene.bodies;
        self.clumps.clear();
        let mut here = Vec::new();
        if bodies.slots.is_divided() {
            here.extend(bodies.memberships.values.iter().flatten().map(|member| member.clump));
            here.sort_unstable();
            here.dedup();
        }
        let place = |id: ClumpId| here.binary_search(&id).unwrap_or(id.index());
        for slot in 0..bodies.len() {
            let Some(member) = bodies.memberships.get(slot) else { continue };
            let index = place(member.clump);
            self.clumps.resize(self.clumps.len().max(index + 1), Deflected::default());
            let (clump, share) = (&mut self.clumps[index], bodies.mass_shares.get(slot));
            clump.deflection += self.deflections[slot];
            clump.velocity += widen(bodies.velocities[slot].xyz() * share);
            clump.force += widen(bodies.net_force(slot, scene.gravity));
        }
        for slot in 0..bodies.len() {
            let Some(member) = bodies.memberships.get(slot) else { continue };
            let inverse_mass = bodies.velocities[slot].w().as_f64().abs();
            let force = self.clumps[place(member.clump)].force(inverse_mass, member.locks, lead);
            bodies.loads[slot].force.add_xyz(narrow::<F>(force) * bodies.mass_shares.get(slot));
        }
    }
}

impl<F: Float> Extension<F> for BodyForces {
    fn stage(&self) -> Stage {
        Stage::Fields
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    /// Twice the time in which drag stops a grain, or in which its path turns by a radian.
    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        let (bodies, mut fastest) = (&scene.bodies, 0.0f64);
        for slot in (0..bodies.len()).filter(|&slot| bodies.velocities[slot].w() > F::ZERO) {
            let (grain, mut rate) = (Grain::new(scene, slot), 0.0);
            for (_, _, force) in self.forces.iter() {
                rate += non_negative("a force's damping", force.damping(&grain))?;
                rate += non_negative("a force's deflection", force.deflection(&grain).norm())?;
            }
            fastest = fastest.max(rate / grain.mass());
        }
        Ok(2.0 / fastest)
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, pass: Pass) -> Result<()> {
        if self.forces.records.is_empty() {
            return Ok(());
        }
        let lead = if pass.implicit { 0.0 } else { 0.5 * pass.elapsed };
        let (blocks, forces) = (Blocks::new(scene.bodies.len()), &self.forces);
        self.deflections.resize(scene.bodies.memberships.values.len(), Vector3::zeros());
        let mut loads = std::mem::take(&mut scene.bodies.loads);
        let block = |block, (loads, deflections): Columns<'_, F>| {
            let mut deflects_clumps = false;
            for (place, (slot, load)) in blocks.range(block).zip(loads.items).enumerate() {
                if !is_wall_member(&scene.bodies, slot) {
                    let left = Self::load_slot(forces, scene, (slot, load), lead)?;
                    if let Some(deflection) = deflections.items.get_mut(place) {
                        *deflection = left;
                        deflects_clumps |= left != Vector3::zeros();
                    }
                }
            }
            Ok(deflects_clumps)
        };
        let columns = (blocks.per_slot(&mut loads), blocks.per_slot(&mut self.deflections));
        let outcome: Result<bool> =
            scene.threads.map_reduce(blocks.count, columns, block, |a, b| Ok(a? | b?));
        scene.bodies.loads = loads;
        if outcome? {
            self.deflect_clumps(scene, lead);
        }
        Ok(())
    }
}
