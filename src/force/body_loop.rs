//! Applies the body forces.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use nalgebra::{Matrix3, Vector3};

use super::registry::Registry;
use super::tile::{Columns, Grains, Parts, Setting, TILE};
use super::{ForceId, Grain, StoredBodyForce};
use crate::engine::body::is_wall_member;
use crate::engine::body::{Load, MEMBER};
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Needs, Rows, Stage};
use crate::engine::parallel::{Blocks, PerBlock};
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job};
use crate::error::non_negative;
use crate::float::{narrow, widen};
use crate::{ClumpId, Float, Locks, Result};

type Forces = Registry<ForceId, (), dyn StoredBodyForce>;

#[derive(Default)]
pub(crate) struct BodyForces {
    pub forces: Forces,
    blocks: PerBlock<Block>,
    /// Whether the last evaluation found a deflection, and whether its world has clumps.
    deflects: AtomicBool,
    has_clumps: bool,
    /// By the index of the clump's handle; on a rank, by its place among the indices there.
    clumps: Vec<Deflected>,
}

#[derive(Default)]
struct Block {
    tile: Box<(Columns, Parts)>,
    /// Of each grain, or a member's share of it. Empty if there is none.
    deflections: Vec<Vector3<f64>>,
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

/// How far ahead of the velocities a deflection looks.
fn lead(pass: Pass) -> f64 {
    if pass.implicit { 0.0 } else { 0.5 * pass.elapsed }
}

/// Adds the forces and torques on one block's grains, and keeps their deflections.
struct BlockLoop<'a, F: Float> {
    forces: &'a Forces,
    scene: &'a Scene<F>,
    slots: Range<usize>,
    loads: &'a mut [Load<F>],
    block: &'a mut Block,
}

impl<F: Float> Job for BlockLoop<'_, F> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Result<()> {
        let Self { forces, scene, slots, loads, block: Block { tile, deflections } } = self;
        let (bodies, setting, (columns, parts)) = (&scene.bodies, Setting::of(scene), &mut **tile);
        deflections.clear();
        let mut start = slots.start;
        while start < slots.end {
            let mut end = slots.end.min(start + TILE);
            // The spheres of a rough wall are no grains, so they end a tile.
            if bodies.groups.is_enabled() {
                end = (start..end).find(|&slot| is_wall_member(bodies, slot)).unwrap_or(end);
                if end == start {
                    start += 1;
                    continue;
                }
            }
            let grains = Grains::gather(isa, (scene, setting), start..end, columns);
            let rows = start - slots.start..end - slots.start;
            for (id, record, force) in forces.iter() {
                force.run(&grains, parts);
                if let Some(k) = parts.fault(&setting) {
                    let name = &record.name;
                    let cause = format!("got a load that is not finite from {id} ({name})");
                    return Err(scene.unstable(start + k, cause));
                }
                if let Some(shares) = bodies.mass_shares.values.get(start..end) {
                    parts.share(shares);
                }
                parts.add_to(isa, &mut loads[rows.clone()]);
                if let Some(found) = parts.deflections() {
                    deflections.resize(slots.len(), Vector3::zeros());
                    deflections[rows.clone()].iter_mut().zip(found).for_each(|(sum, b)| *sum += b);
                }
            }
            start = end;
        }
        Ok(())
    }
}

impl BodyForces {
    /// A clump is deflected as one body, by the velocity of its centre of mass.
    fn deflect_clumps<F: Float>(&mut self, scene: &mut Scene<F>, lead: f64) {
        let (blocks, bodies) = (Blocks::new(scene.bodies.len()), &mut scene.bodies);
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
            let deflections = &self.blocks.get_mut(slot / blocks.size).deflections;
            clump.deflection += deflections.get(slot % blocks.size).copied().unwrap_or_default();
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
        Box::new(Self { forces: self.forces.clone(), ..Self::default() })
    }

    fn needs(&self) -> Needs {
        let mut needs = Needs::empty();
        needs.set(Needs::BLOCK_LOADS, !self.forces.records.is_empty());
        needs.set(Needs::FINISH, self.deflects.load(Ordering::Relaxed));
        needs.set(Needs::LOADS, self.has_clumps && !self.forces.records.is_empty());
        needs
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

    fn before_contacts(
        &mut self,
        scene: &mut Scene<F>,
        _: &mut Contacts<F>,
        _: Pass,
    ) -> Result<()> {
        self.blocks.resize(Blocks::new(scene.bodies.len()).count);
        (self.deflects, self.has_clumps) = (false.into(), scene.bodies.memberships.is_enabled());
        Ok(())
    }

    fn load_block(
        &self,
        scene: &Scene<F>,
        (block, slots): (usize, Range<usize>),
        loads: &mut [Load<F>],
    ) -> Result<()> {
        let block = &mut *self.blocks.get(block);
        scene.simd.run(BlockLoop { forces: &self.forces, scene, slots, loads, block })?;
        if !block.deflections.is_empty() {
            self.deflects.store(true, Ordering::Relaxed);
        }
        Ok(())
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, pass: Pass) -> Result<()> {
        if *self.deflects.get_mut() {
            self.deflect_clumps(scene, lead(pass));
        }
        Ok(())
    }

    /// Deflects the free spheres.
    fn finish_block(&self, rows: &mut Rows<'_, F>) {
        for (row, &deflection) in self.blocks.get(rows.block).deflections.iter().enumerate() {
            if deflection == Vector3::zeros() || rows.flags[row] & MEMBER != 0 {
                continue;
            }
            let (load, velocity) = (&mut rows.loads[row], rows.velocities[row]);
            let applied = rows.applied.get(row).map_or(Vector3::zeros(), |load| load.force.xyz());
            let inverse_mass = velocity.w().as_f64().abs();
            let force =
                widen(load.force.xyz() + applied) + widen(rows.gravity.xyz()) / inverse_mass;
            let body = Deflected { deflection, velocity: widen(velocity.xyz()), force };
            let locks = Locks::from_bits_truncate(rows.flags[row]);
            load.force.add_xyz(narrow(body.force(inverse_mass, locks, lead(rows.pass))));
        }
    }
}
