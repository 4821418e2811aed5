//! The fluid's forces in a step.
//!
//! Drag is found for the velocity that all forces together, drag among them, give over the step. So a
//! grain that responds sooner than a step goes straight to its terminal velocity, and limits no step.

use std::f64::consts::PI;
use std::ops::Range;

use nalgebra::Vector3;

use super::coupling::{Coupling, Page};
use super::{DragLaw, Fluid};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Needs, Rows, Stage};
use crate::engine::parallel::{Blocks, Chunks};
use crate::engine::scene::Scene;
use crate::engine::simd::Simd;
use crate::float::{narrow, widen};
use crate::{Float, Locks, Result};

const TILE: usize = 64;

/// The body that a row belongs to.
#[derive(Clone, Copy)]
struct Body {
    velocity: Vector3<f64>,
    /// Without the weight and the fluid's.
    force: Vector3<f64>,
    inverse_mass: f64,
    locks: Locks,
}

/// One quantity of each grain in a tile.
struct Lanes {
    /// The square of the slip.
    slip: [f64; TILE],
    void: [f64; TILE],
    diameter: [f64; TILE],
    /// The step over the mass.
    ease: [f64; TILE],
}

/// The drag over the slip, and the share of its first acceleration that a grain keeps over the step.
type Response = [[f64; TILE]; 2];

#[inline(always)]
fn respond(law: DragLaw, fluid: &Fluid, lanes: &Lanes, [resistances, kept]: &mut Response) {
    let (viscous, inertial) = (3.0 * PI * fluid.viscosity, fluid.density / fluid.viscosity);
    for k in 0..TILE {
        let (void, size) = (lanes.void[k], lanes.void[k] * lanes.diameter[k]);
        let factor = law.at(inertial * size * lanes.slip[k].sqrt(), void);
        let slope = (2.0 * factor - law.creeping(void)).at_least(factor);
        let decay = viscous * size * slope * lanes.ease[k];
        resistances[k] = viscous * size * factor;
        // `(1 - exp(-decay)) / decay`, to second order and in the limit.
        kept[k] = (1.0 + 0.5 * decay) / (1.0 + decay * (1.0 + 0.5 * decay));
    }
}

/// The compiler does not vectorise a loop that chooses among the laws.
#[inline(never)]
fn respond_by_law(simd: Simd, fluid: &Fluid, lanes: &Lanes, response: &mut Response) {
    macro_rules! by {
        ($($law:ident),+) => {
            match fluid.law {$(
                DragLaw::$law => simd.vectorize(fluid, lanes, response, #[inline(always)] |fluid, lanes, response| {
                    respond(DragLaw::$law, fluid, lanes, response)
                }),
            )+}
        };
    }
    by!(Beetstra, DiFelice, Gidaspow, SingleSphere);
}

impl Coupling {
    /// Adds the fluid's forces to the `loads` of a block. `body` describes one of its rows.
    #[inline(always)]
    fn push<F: Float>(
        &self,
        (block, loads): (usize, &mut [Load<F>]),
        (simd, pass, gravity): (Simd, Pass, Vector3<f64>),
        body: impl Fn(usize, &Load<F>) -> Body,
    ) {
        let Page { rows, owed } = &mut *self.pages.get(block);
        let (owed, step) = (std::mem::take(owed), if pass.implicit { 0.0 } else { pass.time_step });
        let mut lanes = Lanes {
            slip: [0.0; TILE],
            void: [1.0; TILE],
            diameter: [0.0; TILE],
            ease: [0.0; TILE],
        };
        let mut response = [[0.0; TILE]; 2];
        for (tile, (rows, loads)) in rows.chunks_mut(TILE).zip(loads.chunks_mut(TILE)).enumerate() {
            for (k, (row, load)) in rows.iter().zip(&*loads).enumerate().take(TILE) {
                let body = body(tile * TILE + k, load);
                let slip = row.flow - body.velocity;
                (lanes.slip[k], lanes.ease[k]) = (slip.dot(&slip), step * body.inverse_mass);
                (lanes.void[k], lanes.diameter[k]) = (row.void, row.diameter);
            }
            respond_by_law(simd, &self.fluid, &lanes, &mut response);
            for (k, (row, load)) in rows.iter_mut().zip(loads).enumerate().take(TILE) {
                row.accrue(owed);
                if row.share == 0.0 {
                    (row.forces, row.resistance) = Default::default();
                    continue;
                }
                let Body { velocity, force, inverse_mass, locks } = body(tile * TILE + k, load);
                let (resistance, pressure) =
                    (row.share * response[0][k], row.gradient * -row.volume());
                let drag = (row.flow - velocity) * resistance;
                let net =
                    drag + pressure + force * row.share + gravity * (row.share / inverse_mass);
                let mut relief = net * (1.0 - response[1][k]);
                if locks.intersects(Locks::TRANSLATION) {
                    relief.component_mul_assign(&locks.free_axes()[0]);
                }
                (row.forces, row.resistance) = ([drag - relief, pressure], resistance);
                load.force.add_xyz(narrow(row.forces[0] + pressure));
            }
        }
    }
}

impl<F: Float> Extension<F> for Coupling {
    fn stage(&self) -> Stage {
        Stage::Fluid
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    /// A clump collects its members' loads before any block is finished.
    fn needs(&self) -> Needs {
        if self.has_clumps { Needs::LOADS } else { Needs::FINISH }
    }

    fn reads_applied_loads(&self) -> bool {
        true
    }

    fn before_contacts(
        &mut self,
        scene: &mut Scene<F>,
        _: &mut Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        self.update(scene, pass.commit)
    }

    /// A snapshot follows this, and must find the rows in the order that they keep for the step.
    fn settle(&mut self, scene: &mut Scene<F>) {
        self.follow_slots(scene);
    }

    fn kick(&mut self, _: &mut Scene<F>, duration: f64) {
        self.fields.kicked += duration;
        self.fields.duration += duration;
    }

    fn finish_block(&self, rows: &mut Rows<'_, F>) {
        let (velocities, applied, flags) = (rows.velocities, rows.applied, rows.flags);
        rows.loaded.mark_all();
        let setting = (rows.simd, rows.pass, widen(rows.gravity.xyz()));
        self.push((rows.block, rows.loads), setting, |row, load| Body {
            velocity: widen(velocities[row].xyz()),
            force: widen(
                applied.get(row).map_or(load.force.xyz(), |it| it.force.xyz() + load.force.xyz()),
            ),
            inverse_mass: velocities[row].w().as_f64().abs(),
            locks: Locks::from_bits_truncate(flags[row]),
        });
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, pass: Pass) -> Result<()> {
        let (mut loads, bodies) = (std::mem::take(&mut scene.bodies.loads), &scene.bodies);
        self.clumps.clear();
        for (slot, member) in bodies.memberships.values.iter().enumerate() {
            let Some(index) = member.map(|it| it.clump.index()) else { continue };
            self.clumps.resize(self.clumps.len().max(index + 1), Default::default());
            self.clumps[index][0] +=
                widen(bodies.velocities[slot].xyz() * bodies.mass_shares.get(slot));
            self.clumps[index][1] += widen(loads[slot].force.xyz());
        }
        let body = |slot: usize, load: &Load<F>| {
            let (own, member) = (bodies.velocities[slot], bodies.memberships.get(slot));
            let alone =
                || [own.xyz(), load.force.xyz() + bodies.applied.get(slot).force.xyz()].map(widen);
            let [velocity, force] = member.map_or_else(alone, |it| self.clumps[it.clump.index()]);
            let locks = member.map_or(bodies.locks(slot), |it| it.locks);
            Body { velocity, force, inverse_mass: own.w().as_f64().abs(), locks }
        };
        let (blocks, setting) =
            (Blocks::new(bodies.len()), (scene.simd, pass, widen(scene.gravity)));
        let push = |block, loads: Chunks<'_, Load<F>>| {
            let Range { start, .. } = blocks.range(block);
            self.push((block, loads.items), setting, |row, load| body(start + row, load));
        };
        scene.threads.map_reduce(blocks.count, blocks.per_slot(&mut loads), push, |(), ()| ());
        scene.bodies.loads = loads;
        Ok(())
    }

    fn save_motion(&self, motion: &mut Vec<f64>) {
        motion.push(self.fields.duration);
        for (_, mut row) in self.rows() {
            row.accrue(self.fields.kicked);
            motion.extend(row.impulses.iter().flatten());
        }
    }

    fn restore_motion(&mut self, motion: &mut &[f64]) {
        let mut next = || motion.split_off_first().copied().unwrap_or_default();
        (self.fields.duration, self.fields.kicked) = (next(), 0.0);
        for page in self.pages.iter_mut() {
            page.owed = 0.0;
            page.rows
                .iter_mut()
                .flat_map(|row| &mut row.impulses)
                .flatten()
                .for_each(|it| *it = next());
        }
    }

    fn save_loads(&self, loads: &mut Vec<f64>) {
        self.rows().iter().for_each(|(_, row)| loads.extend(row.forces.iter().flatten()));
    }

    fn restore_loads(&mut self, loads: &mut &[f64]) {
        let rows = self.pages.iter_mut().flat_map(|page| &mut page.rows);
        for value in rows.flat_map(|row| &mut row.forces).flatten() {
            *value = loads.split_off_first().copied().unwrap_or_default();
        }
    }
}
