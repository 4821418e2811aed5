//! Clumps in a step. A pass over the clumps only reads the slots, and a pass over the slots only
//! reads the clumps, so both divide among threads with no sum that depends on the division.

use nalgebra::{UnitQuaternion, Vector3};
use smallvec::SmallVec;

use super::links::Links;
use super::rigid::{BATCH, Rigid, Wrench};
use super::store::ClumpStore;
use crate::engine::body::{Load, Posed, place_center, turn_carrying, whole_center};
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{BodyState, Extension, Stage};
use crate::engine::parallel::{Blocks, Chunks};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::float::{narrow, widen};
use crate::force::Damping;
use crate::geometry::{Axis, Ball};
use crate::rotation::{earlier_velocity, turned};
use crate::{Error, Float, ParticleId, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Clumps {
    pub store: ClumpStore,
    links: Links,
    /// Kicks wait for the next drift, so that one pass does both. None is left after a step.
    kicks: SmallVec<[f64; 2]>,
    /// The orientations before a drift, if the world tracks those of spheres.
    before: Vec<UnitQuaternion<f64>>,
    /// The damping of each rigid body in the last evaluation.
    damped: Vec<Wrench>,
    /// Whether members have the velocities of the middle of a drift. Never so after a step.
    is_lagging: bool,
}

/// Calls `work` with each batch of bodies and the place of its first.
#[inline(always)]
fn for_each_batch<F: Float>(
    scene: &Scene<F>,
    rigids: &mut [Rigid],
    work: impl Fn(usize, &mut [Rigid]) + Sync,
) {
    let blocks = Blocks::new(rigids.len());
    let block = |block, rigids: Chunks<'_, Rigid>| {
        scene.simd.vectorize(
            &work,
            &blocks.range(block).start,
            &mut &mut *rigids.items,
            #[inline(always)]
            |work, first, rigids| {
                for (index, batch) in rigids.chunks_mut(BATCH).enumerate() {
                    work(first + index * BATCH, batch);
                }
            },
        );
    };
    scene.threads.map_reduce(blocks.count, blocks.per_slot(rigids), block, |(), ()| ());
}

#[inline(always)]
fn kick_all(batch: &mut [Rigid], gravity: Vector3<f64>, kicks: &[f64]) {
    for &duration in kicks {
        for rigid in &mut *batch {
            rigid.kick(gravity, duration);
        }
    }
}

type Motion<'a, F> = (
    (Chunks<'a, Ball<F>>, Chunks<'a, Option<Posed>>),
    ((Chunks<'a, Quad<F>>, Chunks<'a, Quad<F>>), Chunks<'a, Quad<F>>),
);

impl Clumps {
    /// Gives members their velocities of `lag` ago and, with `MOVE`, their positions. Returns the
    /// square of the longest move, which is infinite if anything is not finite.
    fn place_members<F: Float, const MOVE: bool>(&mut self, scene: &mut Scene<F>, lag: f64) -> f64 {
        self.is_lagging = lag != 0.0;
        let (blocks, bodies) = (Blocks::new(scene.bodies.len()), &mut scene.bodies);
        let (periods, direct) = (scene.domain.lengths(), scene.domain.direct_range().powi(2));
        let (flow, tilted) = (scene.domain.flow(), scene.domain.tilted());
        let place = |block, ((balls, shapes), ((velocities, spins), left)): Motion<'_, F>| {
            let (mut longest, mut check, mut shapes) = (0.0, 0.0, shapes.items.iter_mut());
            let mut remainders = left.items.iter_mut();
            let rows = balls.items.iter_mut().zip(velocities.items.iter_mut().zip(spins.items));
            for (link, (ball, (velocity, spin))) in
                self.links.by_slot[blocks.range(block)].iter().zip(rows)
            {
                let (posed, mut left) = (shapes.next().and_then(Option::as_mut), remainders.next());
                let Some(rigid) = self.store.rigids.get(link.place) else { continue };
                let (arm, is_shaped) = (rigid.arm(link.offset), posed.is_some());
                if let Some(posed) = posed.filter(|_| MOVE) {
                    posed.turn_to(&rigid.orientation);
                }
                // A lone sphere keeps its own spin, as a free sphere does.
                if MOVE && lag != 0.0 && (is_shaped || self.links.members(link.place).len() > 1) {
                    let turning = earlier_velocity(rigid.mean_spin, arm, lag);
                    velocity.set_xyz(narrow(rigid.velocity + turning));
                    spin.set_xyz(narrow(rigid.mean_spin));
                } else {
                    velocity.set_xyz(narrow(rigid.velocity_at(arm)));
                    spin.set_xyz(narrow(rigid.spin));
                }
                // Its velocity is relative to the mean flow where it is, not at its body's centre.
                if let Some(gradient) = flow {
                    velocity.add_xyz(narrow(-(gradient * arm)));
                }
                if MOVE {
                    let (carried, mut center) =
                        (whole_center(ball, left.as_deref()), rigid.position + arm);
                    if (center - carried).norm_squared() > direct {
                        center = match tilted {
                            Some(lattice) => center + lattice.nearest_shift(carried - center),
                            None => image_near(center, carried, periods),
                        };
                    }
                    place_center(ball, left.as_deref_mut(), center);
                    let moved = (whole_center(ball, left.as_deref()) - carried).norm_squared();
                    (longest, check) = (moved.at_least(longest), check + moved);
                }
            }
            if check.is_finite() { longest } else { f64::INFINITY }
        };
        let rates = (blocks.per_slot(&mut bodies.velocities), blocks.per_slot(&mut bodies.spins));
        let motion = (
            (blocks.per_slot(&mut bodies.balls), blocks.per_slot(&mut bodies.shapes.values)),
            (rates, blocks.per_slot(&mut bodies.remainders.positions.values)),
        );
        scene.threads.traverse(true, blocks.count, motion, place, f64::max)
    }

    /// Damps each clump as one body. Its members show their shares, as free spheres show theirs.
    fn damp<F: Float>(&mut self, scene: &mut Scene<F>) {
        let (damping, gravity) = (self.store.damping, widen(scene.gravity));
        let (blocks, rigids) = (Blocks::new(self.store.rigids.len()), &mut self.store.rigids);
        self.damped.resize(rigids.len(), Wrench::default());
        let damp = |_, (rigids, damped): (Chunks<'_, Rigid>, Chunks<'_, Wrench>)| {
            for (rigid, damped) in rigids.items.iter_mut().zip(damped.items) {
                let Wrench { force, torque } = rigid.net_load(gravity);
                let [force, torque] = damping.load(&rigid.state(), [force, torque], rigid.locks);
                *damped = Wrench { force, torque };
                rigid.load.force += force;
                rigid.load.torque += torque;
            }
        };
        let columns = (blocks.per_slot(rigids), blocks.per_slot(&mut self.damped));
        scene.threads.map_reduce(blocks.count, columns, damp, |(), ()| ());
        let (blocks, bodies) = (Blocks::new(scene.bodies.len()), &mut scene.bodies);
        let show = |block, loads: Chunks<'_, Load<F>>| {
            for (slot, load) in blocks.range(block).zip(loads.items) {
                let Some(damped) = self.damped.get(self.links.by_slot[slot].place) else {
                    continue;
                };
                let share = bodies.mass_shares.get(slot).as_f64();
                load.force.add_xyz(narrow(damped.force * share));
                load.torque.add_xyz(narrow(damped.torque * share));
            }
        };
        let loads = blocks.per_slot(&mut bodies.loads);
        scene.threads.map_reduce(blocks.count, loads, show, |(), ()| ());
    }

    /// Members were turned by their own spin, which is undone, and now turn as their clump did.
    fn turn_members<F: Float>(&self, scene: &mut Scene<F>, duration: f64) {
        let (blocks, bodies) = (Blocks::new(scene.bodies.len()), &mut scene.bodies);
        let turn =
            |block, (orientations, left): (Chunks<'_, UnitQuaternion<F>>, Chunks<'_, Quad<F>>)| {
                for (row, (slot, orientation)) in
                    blocks.range(block).zip(orientations.items).enumerate()
                {
                    let place = self.links.by_slot[slot].place;
                    let Some(rigid) = self.store.rigids.get(place) else { continue };
                    let turn = rigid.orientation * self.before[place].inverse();
                    let back = widen(bodies.spins[slot].xyz()) * F::of(-duration).as_f64();
                    turn_carrying(orientation, left.items.get_mut(row), |now| {
                        turn * turned(now, back)
                    });
                }
            };
        let orientations = blocks.per_slot(&mut bodies.orientations.values);
        let remainders = blocks.per_slot(&mut bodies.remainders.orientations.values);
        scene.threads.map_reduce(blocks.count, (orientations, remainders), turn, |(), ()| ());
    }
}

/// Members are wrapped one by one, and each must stay on its side of the box until the next time.
#[inline]
fn image_near(mut point: Vector3<f64>, near: Vector3<f64>, periods: [f64; 3]) -> Vector3<f64> {
    for (axis, period) in periods.into_iter().enumerate() {
        let gap = near[axis] - point[axis];
        if gap.abs() > 0.5 * period {
            point[axis] += period * (gap / period + 0.5f64.copysign(gap)) as i64 as f64;
        }
    }
    point
}

impl<F: Float> Extension<F> for Clumps {
    fn stage(&self) -> Stage {
        Stage::Aggregates
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    /// Members never touch each other, so a clump must be unable to reach its own image.
    fn least_period(&self) -> f64 {
        2.0 * self.store.iter().map(|(entry, _)| entry.form.bounding_radius()).fold(0.0, f64::max)
    }

    fn member_moment(&self, scene: &Scene<F>) -> nalgebra::Matrix3<f64> {
        let bodies = &scene.bodies;
        let members = self
            .store
            .iter()
            .flat_map(|(entry, rigid)| entry.slots(bodies).map(move |slot| (slot, rigid)));
        let moment = |(slot, rigid): (usize, &Rigid)| {
            let arm = scene.domain.separation(rigid.position, bodies.center(slot));
            widen(bodies.loads[slot].force.xyz()) * arm.transpose()
        };
        members.map(moment).sum()
    }

    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        let needed = Extension::<F>::least_period(self);
        let axes = Axis::ALL.len() - usize::from(scene.dimensions != crate::Dimensions::Three);
        let mut periods = scene.domain.lengths().into_iter().zip(Axis::ALL).take(axes);
        match periods.find(|&(length, _)| length < needed) {
            Some((length, axis)) => Err(Error::PeriodTooSmall { axis, length, needed }),
            None => Ok(f64::INFINITY),
        }
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, _: Pass) -> Result<()> {
        self.links.refresh(&mut self.store, &scene.bodies);
        let (links, loads) = (&self.links, &scene.bodies.loads);
        for_each_batch(
            scene,
            &mut self.store.rigids,
            #[inline(always)]
            |first, batch| {
                for (place, rigid) in (first..).zip(batch) {
                    let mut sum = Wrench::default();
                    for &slot in links.members(place) {
                        let (load, link) = (&loads[slot as usize], &links.by_slot[slot as usize]);
                        let force = widen(load.force.xyz());
                        sum.force += force;
                        sum.torque +=
                            widen(load.torque.xyz()) + rigid.arm(link.offset).cross(&force);
                    }
                    rigid.load = sum;
                }
            },
        );
        if self.store.damping != Damping::new() {
            self.damp(scene);
        }
        Ok(())
    }

    fn kick(&mut self, _: &mut Scene<F>, duration: f64) {
        self.kicks.push(duration);
    }

    fn settle(&mut self, scene: &mut Scene<F>) {
        if self.kicks.is_empty() {
            return;
        }
        self.links.refresh(&mut self.store, &scene.bodies);
        let (kicks, gravity) = (std::mem::take(&mut self.kicks), widen(scene.gravity));
        let kicks = kicks.as_slice();
        for_each_batch(
            scene,
            &mut self.store.rigids,
            #[inline(always)]
            |_, batch| {
                kick_all(batch, gravity, kicks);
                for rigid in batch {
                    rigid.update_spin();
                }
            },
        );
        self.place_members::<F, false>(scene, 0.0);
    }

    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        _: &Contacts<F>,
        _: f64,
    ) -> Result<Vec<ParticleId>> {
        if self.is_lagging {
            self.links.refresh(&mut self.store, &scene.bodies);
            self.place_members::<F, false>(scene, 0.0);
        }
        Ok(Vec::new())
    }

    fn drift(&mut self, scene: &mut Scene<F>, duration: f64, lag: f64) -> Result<f64> {
        self.links.refresh(&mut self.store, &scene.bodies);
        let (kicks, gravity) = (std::mem::take(&mut self.kicks), widen(scene.gravity));
        let (kicks, tracked) = (kicks.as_slice(), scene.bodies.orientations.is_enabled());
        let advection = scene.domain.advection(duration);
        if tracked {
            self.before.clear();
            self.before.extend(self.store.rigids.iter().map(|rigid| rigid.orientation));
        }
        for_each_batch(
            scene,
            &mut self.store.rigids,
            #[inline(always)]
            |_, batch| {
                kick_all(batch, gravity, kicks);
                Rigid::drift(batch, duration);
                for rigid in batch {
                    if let Some(advection) = &advection {
                        rigid.position +=
                            advection.displacement(rigid.position, rigid.velocity * duration);
                        rigid.velocity += advection.backward * rigid.velocity;
                    }
                    rigid.position = scene.domain.wrap(rigid.position);
                }
            },
        );
        if tracked {
            self.turn_members(scene, duration);
        }
        let longest = self.place_members::<F, true>(scene, lag);
        if longest.is_finite() {
            return Ok(longest.sqrt());
        }
        let bodies = &scene.bodies;
        let mut members = self.store.iter().flat_map(|(entry, _)| entry.slots(bodies));
        let lost = members.find(|&slot| !bodies.balls[slot].center().norm_squared().is_finite());
        let cause = "is in a clump whose motion is not finite; the likely cause is a time step that is too long or a force that is too large";
        Err(scene.unstable(lost.unwrap_or_default(), cause))
    }

    fn save_motion(&self, motion: &mut Vec<f64>) {
        self.store.iter().for_each(|(_, rigid)| rigid.save_motion(motion));
    }

    fn restore_motion(&mut self, motion: &mut &[f64]) {
        self.store.for_each_mut(|rigid| rigid.restore_motion(motion));
    }

    fn save_loads(&self, loads: &mut Vec<f64>) {
        self.store.iter().for_each(|(_, rigid)| rigid.save_load(loads));
    }

    fn restore_loads(&mut self, loads: &mut &[f64]) {
        self.store.for_each_mut(|rigid| rigid.restore_load(loads));
    }

    fn body_with(&self, scene: &Scene<F>, slot: usize) -> Option<Vec<ParticleId>> {
        let id = scene.bodies.memberships.get(slot)?.clump;
        Some(self.store.get(id).ok()?.0.members.clone())
    }

    fn removing(&mut self, scene: &mut Scene<F>, id: ParticleId) {
        let bodies = &scene.bodies;
        if let Some(membership) = bodies.find(id).and_then(|slot| bodies.memberships.get(slot)) {
            self.store.remove(membership.clump);
        }
    }

    fn for_each_body(&self, _: &Scene<F>, visit: &mut dyn FnMut(BodyState)) {
        self.store.iter().for_each(|(_, rigid)| visit(rigid.state()));
    }
}
