//! Kicks, drifts and force evaluations, and the bookkeeping around a step.

use nalgebra::UnitQuaternion;
use smallvec::SmallVec;

use super::sweep::{BlockTravel, Delivery, Moves, Sweep};
use super::{Dynamics, Moment, Needs, Rows, Stage};
use crate::engine::body::{Load, RemainderRows};
use crate::engine::contact::{AfterBlock, LoadMask, Memos, Pass, Portion, Watcher};
use crate::engine::parallel::{Chunks, per_block};
use crate::engine::quad::Quad;
use crate::engine::scene::Stale;
use crate::geometry::{Advection, Ball};
use crate::{Error, Float, Result};

type Columns<'a, F> = (
    ((Chunks<'a, Ball<F>>, Chunks<'a, Quad<F>>), (Chunks<'a, Quad<F>>, Chunks<'a, Load<F>>)),
    (
        (Chunks<'a, UnitQuaternion<F>>, RemainderRows<'a, F>),
        (Chunks<'a, BlockTravel>, Chunks<'a, LoadMask>),
    ),
);

impl<F: Float> Dynamics<F> {
    /// Brings whatever edits have outdated up to date, forces included.
    #[inline]
    pub fn prepare(&mut self) -> Result<()> {
        if self.scene.stale.is_empty() && !self.contacts.untidy {
            return Ok(());
        }
        self.catch_up()
    }

    fn catch_up(&mut self) -> Result<()> {
        self.settle()?;
        let is_patched = std::mem::take(&mut self.contacts.patches) > 0;
        if is_patched && !self.scene.stale.contains(Stale::SURVEY) {
            self.scene.stale |= Stale::SURVEY;
            self.pace.flowed_at = Some(self.scene.steps);
        }
        self.follow_edits(Ok)?;
        if self.scene.stale.contains(Stale::SURVEY) {
            self.apply_survey()?;
            self.scene.stale -= Stale::SURVEY;
        }
        if self.contacts.untidy || self.scene.stale.contains(Stale::LISTS) {
            self.contacts.rebuild(&mut self.scene, true)?;
        }
        let has_new_loads = self.scene.stale.contains(Stale::LOADS);
        if has_new_loads {
            self.evaluate(true)?;
            self.scene.stale -= Stale::LOADS;
        }
        // Some laws scale with the step.
        if self.pace_edit(has_new_loads, &|_| Ok(()))? {
            self.evaluate(true)?;
        }
        Ok(())
    }

    /// Lets the extensions follow what has been edited, and gives them the columns and memos that
    /// they ask for. `agree` gives the union of the memos over the ranks.
    pub fn follow_edits(&mut self, agree: impl FnOnce(Memos) -> Result<Memos>) -> Result<()> {
        let (bodies, read) = (&mut self.scene.bodies, &self.contacts.kernel.demands().values);
        bodies.values.check(read.iter())?;
        if self.scene.stale.contains(Stale::SURVEY) {
            self.tell_extensions()?;
        }
        let mut memos: Memos = self.extensions.iter().map(|extension| extension.memos()).collect();
        memos.set(Memos::SHAPES, self.scene.bodies.shapes.is_enabled());
        self.contacts.remember(&mut self.scene, agree(memos)?);
        Ok(())
    }

    /// Takes one step, whose kicks, drifts and evaluations `integrate` makes.
    #[inline]
    pub fn step(&mut self, integrate: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.prepare()?;
        self.steer_walls(Ok)?;
        self.begin_cell_step()?;
        self.begin_step();
        let outcome = integrate(self);
        let is_explicit = !self.progress.pinned;
        self.end_step(outcome)?;
        self.end_cell_step(|_| Ok(()))?;
        self.pace_step(is_explicit, &|_| Ok(()))
    }

    #[inline]
    pub fn begin_step(&mut self) {
        self.progress.is_over = false;
        self.announce(Moment::StepBegins);
        (self.progress.advanced, self.progress.kicked_at) = (0.0, 0.0);
    }

    /// Completes a step, given the `outcome` of its integration.
    #[inline]
    pub fn end_step(&mut self, outcome: Result<()>) -> Result<()> {
        let outcome = outcome.and_then(|()| self.finish_step());
        self.progress.is_over |= outcome.is_err();
        self.progress.pinned = false;
        self.progress.epoch += 1;
        if outcome.is_err() && self.progress.moved {
            (self.progress.moved, self.progress.uncommitted) = (false, 0.0);
            self.scene.stale |= Stale::LOADS;
        }
        outcome
    }

    #[inline]
    fn finish_step(&mut self) -> Result<()> {
        let duration = self.progress.advanced;
        if duration <= 0.0 {
            return Err(Error::invalid_value(
                "the time that the integrator advanced",
                duration,
                "above zero",
            ));
        }
        if self.progress.moved {
            self.evaluate(true)?;
        }
        let mut leaving = Vec::new();
        if !self.extensions.is_empty() {
            self.progress.is_over = true;
            if self.extensions.needs().contains(Needs::FINAL_MOTION) {
                self.settle()?;
            }
            self.announce(Moment::StepEnded);
            for extension in self.extensions.iter_mut() {
                leaving.extend(extension.after_step(&mut self.scene, &self.contacts, duration)?);
            }
        }
        self.scene.steps += 1;
        if !leaving.is_empty() {
            self.settle()?;
        }
        // A member may already have left with its body.
        leaving.into_iter().try_for_each(|id| match self.scene.bodies.find(id) {
            Some(_) => self.remove(id),
            None => Ok(()),
        })
    }

    /// Completes the work put off for the next pass, so that the scene can be read or edited.
    #[inline]
    pub fn settle(&mut self) -> Result<()> {
        self.extensions.iter_mut().for_each(|extension| extension.settle(&mut self.scene));
        let progress = &self.progress;
        let is_put_off =
            progress.undelivered || progress.unfinished.is_some() || !progress.kicks.is_empty();
        let outcome = if is_put_off { self.sweep(None, None).map(drop) } else { Ok(()) };
        if std::mem::take(&mut self.progress.is_over) {
            self.announce(Moment::Settled);
        }
        outcome
    }

    #[inline]
    pub fn kick(&mut self, duration: f64) -> Result<()> {
        if self.progress.kicks.len() == self.progress.kicks.inline_size() {
            self.settle()?;
        }
        self.progress.kicks.push(F::of(duration));
        self.progress.kicked_at = self.progress.uncommitted;
        self.kick_walls(duration);
        for extension in self.extensions.iter_mut() {
            extension.kick(&mut self.scene, duration);
        }
        Ok(())
    }

    pub fn drift(&mut self, duration: f64) -> Result<()> {
        self.progress.moved = true;
        self.progress.advanced += duration;
        self.progress.uncommitted += duration;
        self.scene.time += duration;
        let advection = self.scene.domain.advection(duration);
        let moves = self.sweep(Some(F::of(duration)), advection.as_ref());
        let mut strained = 0.0;
        if let Some(advection) = &advection {
            self.scene.domain.advance(advection, duration);
            strained = self.contacts.note_advection(advection, self.scene.longest_reach);
        }
        let moves = moves?;
        if self.progress.pinned {
            for (turn, spin) in self.progress.turns.iter_mut().zip(&self.scene.bodies.spins) {
                *turn += spin.xyz() * F::of(duration);
            }
        }
        let walls = self.move_walls(duration)?;
        let (mut farther, lag) = (0.0f64, self.progress.lag());
        for extension in self.extensions.iter_mut() {
            farther = farther.max(extension.drift(&mut self.scene, duration, lag)?);
        }
        farther += 0.5 * strained;
        self.progress.farther = farther;
        self.announce(Moment::Drifted(duration));
        let travel = &self.progress.block_travel;
        self.contacts.note_closing_by_block(moves.closing() + 2.0 * farther, |block| {
            travel[block].closing + 2.0 * farther
        });
        self.contacts.note_travel(|block| travel[block].farthest + farther, walls);
        Ok(())
    }

    /// Finds the loads at the present state. With `commit`, history advances to it.
    pub fn evaluate(&mut self, commit: bool) -> Result<()> {
        self.evaluate_portion(commit, Portion::All)
    }

    pub(super) fn pass(&self, commit: bool) -> Pass {
        let elapsed = self.progress.uncommitted;
        Pass {
            elapsed,
            time_step: if elapsed > 0.0 { elapsed } else { self.time_step },
            lag: self.progress.lag(),
            commit,
            implicit: self.progress.pinned,
        }
    }

    /// Ends an evaluation, of which any other blocks have had their turn.
    pub fn evaluate_portion(&mut self, commit: bool, portion: Portion) -> Result<()> {
        if !self.progress.kicks.is_empty() || self.progress.unfinished.is_some() {
            self.settle()?;
        }
        self.progress.undelivered = false;
        self.contacts.update_lists(&mut self.scene, !self.progress.pinned)?;
        let pass = self.pass(commit);
        for extension in self.extensions.iter_mut() {
            extension.before_contacts(&mut self.scene, &mut self.contacts, pass)?;
        }
        if self.scene.contact_counts.is_some() {
            self.contacts.count_contacts(&mut self.scene);
        }
        let needs = self.extensions.needs();
        let adds_loads = needs.contains(Needs::LOADS);
        let sparse = !needs.intersects(Needs::LOADS | Needs::BLOCK_LOADS) && !self.progress.pinned;
        for extension in self.extensions.iter_mut().filter(|_| commit) {
            extension.before_commit(&mut self.scene)?;
        }
        let gauge = self.gauge().filter(|_| commit);
        let watchers = self.extensions.iter().filter(|_| commit).filter_map(|each| each.watcher());
        let watchers: SmallVec<[&dyn Watcher<F>; 8]> =
            watchers.chain(gauge.as_ref().map(|it| it as _)).collect();
        let load_block: AfterBlock<'_, F> =
            &|scene, block, loads| self.extensions.load_block(scene, block, loads, pass);
        let then = needs.contains(Needs::BLOCK_LOADS).then_some(load_block);
        self.contacts.evaluate(&mut self.scene, (pass, portion), sparse, &watchers, then)?;
        drop(watchers);
        self.progress.undelivered = self.contacts.blocks.count > 1;
        if adds_loads {
            self.settle()?;
            self.add_extension_loads(pass)?;
        }
        self.load_free_walls();
        // `load_block` may have found work to finish.
        if self.extensions.needs().contains(Needs::FINISH) {
            self.progress.unfinished = Some(pass);
            // Bodies of many spheres change their members' velocities ahead of a sweep.
            if self.extensions.iter().any(|extension| extension.stage() == Stage::Aggregates) {
                self.settle()?;
            }
        }
        if commit {
            for extension in self.extensions.iter_mut() {
                extension.after_commit(&mut self.scene, &self.contacts, pass)?;
            }
            if gauge.is_some() {
                self.read_gauge();
            }
            if self.scene.domain.cell().is_some() {
                self.announce(Moment::Committed(pass.elapsed));
            }
            (self.progress.moved, self.progress.uncommitted) = (false, 0.0);
            self.progress.kicked_at = 0.0;
            self.progress.epoch += 1;
        }
        Ok(())
    }

    fn sweep(&mut self, drift: Option<F>, advection: Option<&Advection>) -> Result<Moves<F>> {
        let (blocks, scene) = (self.contacts.blocks, &mut self.scene);
        let kicks = self.progress.kicks.as_slice();
        let (unfinished, extensions) = (self.progress.unfinished.take(), &self.extensions);
        let mut all_loaded = std::mem::take(&mut self.contacts.loaded);
        let all_outboxes =
            std::mem::take(&mut self.progress.undelivered).then_some(&self.contacts.all_outboxes);
        let (bodies, simd, gravity) =
            (&mut scene.bodies, scene.simd, Quad::join(scene.gravity, F::ZERO));
        let (flags, applied, groups) =
            (&bodies.flags, &bodies.applied.values, &bodies.groups.values);
        let sweep = |block,
                     (((balls, velocities), (spins, loads)), (rest, (travel, loaded))): Columns<
            '_,
            F,
        >| {
            let (own, (orientations, remainders)) = (blocks.range(block), rest);
            let (applied, loaded) =
                (applied.get(own.clone()).unwrap_or_default(), &mut loaded.items[0]);
            let mut deliver = all_outboxes.map(|all_outboxes| (all_outboxes, block));
            if let Some(pass) = unfinished {
                if let Some(from) = deliver.take() {
                    simd.run(Delivery { from, loads: loads.items, loaded });
                }
                extensions.finish_block(&mut Rows {
                    block,
                    start: own.start,
                    pass,
                    simd,
                    gravity,
                    contacts: &self.contacts,
                    flags: &flags[own.clone()],
                    groups: groups.get(own.clone()).unwrap_or_default(),
                    applied,
                    velocities: velocities.items,
                    spins: spins.items,
                    loads: loads.items,
                    loaded,
                });
            }
            let moves = simd.run(Sweep {
                deliver,
                loaded,
                kicks,
                drift,
                advection,
                gravity,
                applied,
                flags: &flags[own],
                loads: loads.items,
                balls: balls.items,
                velocities: velocities.items,
                spins: spins.items,
                orientations: orientations.items,
                remainders: remainders.into_slices(),
            });
            travel.items[0] = moves.travel();
            moves
        };
        self.progress.block_travel.resize(blocks.count, BlockTravel::default());
        let motion = (blocks.per_slot(&mut bodies.balls), blocks.per_slot(&mut bodies.velocities));
        let turning = (blocks.per_slot(&mut bodies.spins), blocks.per_slot(&mut bodies.loads));
        let remainders =
            bodies.remainders.per_slot(&blocks, flags.len(), bodies.orientations.is_enabled());
        let rest = (
            (blocks.per_slot(&mut bodies.orientations.values), remainders),
            (per_block(&mut self.progress.block_travel), per_block(&mut all_loaded)),
        );
        let moves = scene.threads.traverse(
            true,
            blocks.count,
            ((motion, turning), rest),
            sweep,
            Moves::merge,
        );
        self.contacts.loaded = all_loaded;
        self.progress.kicks.clear();
        if unfinished.is_some_and(|pass| pass.commit) {
            self.announce(Moment::LoadsFinished);
        }
        // A trial state may be wild without harm: the integrator will reject it.
        let suspect = |travel: f64| {
            !moves.is_finite() || travel > self.smallest_radius && !self.progress.pinned
        };
        for block in
            (0..blocks.count).filter(|&block| suspect(self.progress.block_travel[block].farthest))
        {
            blocks.range(block).filter(|&slot| !self.scene.bodies.is_ghost(slot)).try_for_each(
                |slot| self.check_grain(slot, drift.unwrap_or(F::ZERO).as_f64().abs()),
            )?;
        }
        Ok(moves)
    }

    /// A fast grain in free flight is fine. One that a single kick made that fast is not.
    #[cold]
    fn check_grain(&self, slot: usize, duration: f64) -> Result<()> {
        let bodies = &self.scene.bodies;
        let (ball, velocity) = (bodies.balls[slot], bodies.velocities[slot]);
        if !(ball.0.is_finite() && velocity.is_finite() && bodies.spins[slot].is_finite()) {
            let cause = "has a position or velocity that is not finite; the likely cause is a time step that is too long or a force that is too large";
            return Err(self.scene.unstable(slot, cause));
        }
        let speed = velocity.xyz().norm().as_f64();
        let gained = (bodies.loads[slot].force.xyz().norm() * velocity.w()).as_f64() * duration;
        let radii = speed * duration / ball.radius().as_f64();
        if radii > 1.0 && gained > 0.25 * speed {
            let cause = format!(
                "was thrown {radii:.1} radii in one step; the likely cause is a time step that is too long, or grains placed with a deep overlap"
            );
            return Err(self.scene.unstable(slot, cause));
        }
        Ok(())
    }
}
