//! One rank's part in a run: the world's own step, with the exchanges that go between its phases.

use std::rc::Rc;

use nalgebra::Vector3;

use super::edit::Additions;
use super::ghosts::Ghosts;
use super::link::Link;
use super::partition::Partition;
use super::physics;
use crate::engine::body::Bodies;
use crate::engine::contact::{Memos, Portion};
use crate::engine::dynamics::{Dynamics, Peers, Sample, recovering};
use crate::engine::scene::Stale;
use crate::integrator::System;
use crate::wear::Wear;
use crate::{Float, Result, World};

/// Shares of the skin: at the first the displacements are measured, at the second lists are rebuilt.
const SKIN_USE: (f64, f64) = (0.95, 0.9);
/// In skins. Keeps grains that all drift together near the periodic box.
const LONGEST_DRIFT: f64 = 16.0;

pub(super) struct Rank {
    pub link: Rc<Link>,
    pub partition: Partition,
    pub ghosts: Ghosts,
    /// The kinds of physics as of the last edit.
    pub presence: physics::Presence,
    /// The spheres of all ranks.
    pub population: u64,
    /// The width of the skin, and how much of it was used when that was last measured.
    pub skin: f64,
    pub closing: f64,
    /// A bound on how far any sphere here has gone since then.
    pub travel: f64,
    /// Rebuilds until a slight imbalance is worth a new partition.
    pub patience: u32,
    /// Whether the walls hold the loads of this rank's grains alone.
    pub has_partial_loads: bool,
    /// Whether a failure may have left the ranks at different points of a step.
    pub is_broken: bool,
}

/// Only the calling thread may use MPI, so the pool is entered for each phase.
pub(super) fn threaded<F: Float>(
    dynamics: &mut Dynamics<F>,
    work: impl FnOnce(&mut Dynamics<F>) -> Result<()> + Send,
) -> Result<()> {
    let (threads, slots) = (dynamics.scene.threads.clone(), dynamics.scene.bodies.len());
    threads.enter(slots, || recovering(dynamics, |dynamics| dynamics, work))
}

impl Rank {
    pub fn new(link: Rc<Link>) -> Self {
        Self {
            partition: Partition::new(link.ranks),
            link,
            ghosts: Ghosts::default(),
            presence: Default::default(),
            population: 0,
            skin: 0.0,
            closing: 0.0,
            travel: f64::INFINITY,
            patience: 0,
            has_partial_loads: false,
            is_broken: false,
        }
    }

    /// Takes `steps` steps, or fewer if the clock reaches `end`.
    pub fn advance<F: Float>(&mut self, world: &mut World<F>, steps: u64, end: f64) -> Result<()> {
        physics::check(&world.dynamics.extensions)?;
        self.prepare(&mut world.dynamics)?;
        self.is_broken = true;
        let outcome = (0..steps).try_for_each(|_| {
            if world.has_reached(end) { Err(None) } else { self.step(world).map_err(Some) }
        });
        let settled = threaded(&mut world.dynamics, Dynamics::settle);
        outcome.err().flatten().map_or(settled, Err)?;
        // Queries read the ghosts' final velocities, and the walls' whole loads.
        self.synchronize(&mut world.dynamics)?;
        self.total_wall_loads(&mut world.dynamics)?;
        self.collect_records(&mut world.dynamics.extensions)
    }

    fn step<F: Float>(&mut self, world: &mut World<F>) -> Result<()> {
        if !(world.flow.is_empty() || world.dynamics.extensions.is_empty()) {
            self.prepare(&mut world.dynamics)?;
        }
        let has_flowed = !world.flow.is_empty() && self.exchange_grains(world)?;
        let World { dynamics, integrator, .. } = world;
        // Nothing else can outdate anything during a run.
        if has_flowed || !dynamics.extensions.is_empty() {
            self.prepare(dynamics)?;
        }
        if dynamics.scene.walls.iter().any(|(_, wall)| wall.drive.servos().next().is_some()) {
            self.total_wall_loads(dynamics)?;
            dynamics.steer_walls(|impedance| Ok(self.link.total([impedance])?[0]))?;
        }
        dynamics.begin_cell_step()?;
        let (start, time_step) = (dynamics.scene.time, dynamics.time_step);
        dynamics.begin_step();
        integrator.step(&mut System(dynamics, Some(self)), time_step)?;
        if dynamics.has_moved() {
            self.evaluate(dynamics, true)?;
        }
        if dynamics.extensions.is_empty() {
            dynamics.end_step(Ok(()))?;
        } else {
            self.end_step_together(dynamics)?;
            threaded(dynamics, |dynamics| dynamics.end_step(Ok(())))?;
        }
        // Spheres that wear through are the only ones that a step removes.
        if dynamics.extensions.get::<Wear>().is_some()
            && self.link.any(dynamics.scene.stale.contains(Stale::SURVEY))?
        {
            self.reconcile(world, Additions::Common)?;
        }
        world.dynamics.end_cell_step(|sums| self.link.sum(sums))?;
        world.dynamics.pace_step(true, &|values| self.link.greatest(values))?;
        world.check_clock(start)
    }

    /// Brings up to date, on all ranks, whatever is outdated on any.
    pub fn prepare<F: Float>(&mut self, dynamics: &mut Dynamics<F>) -> Result<()> {
        self.prepare_ghosts(dynamics, None)?;
        let has_new_loads = dynamics.scene.stale.contains(Stale::LOADS);
        if has_new_loads {
            self.is_broken = true;
            self.find_loads(dynamics, true, Portion::All)?;
            dynamics.scene.stale -= Stale::LOADS;
        }
        if dynamics.pace_edit(has_new_loads, &|values| self.link.greatest(values))? {
            self.is_broken = true;
            self.find_loads(dynamics, true, Portion::All)?;
        }
        Ok(())
    }

    /// Does all of that but the forces. With a `gap`, ghosts are chosen afresh to reach across it.
    pub fn prepare_ghosts<F: Float>(
        &mut self,
        dynamics: &mut Dynamics<F>,
        gap: Option<f64>,
    ) -> Result<()> {
        dynamics.scene.stale |= if gap.is_some() { Stale::LISTS } else { Stale::empty() };
        if !self.link.any(!dynamics.scene.stale.is_empty())? {
            return Ok(());
        }
        let flags = [Stale::LOADS, Stale::LISTS, Stale::SURVEY];
        let counts =
            self.link.total(flags.map(|flag| f64::from(dynamics.scene.stale.contains(flag))))?;
        for (flag, count) in flags.into_iter().zip(counts) {
            dynamics.scene.stale.set(flag, count > 0.0);
        }
        threaded(dynamics, Dynamics::settle)?;
        self.share_shapes(dynamics)?;
        let is_resized = dynamics.scene.stale.contains(Stale::SURVEY);
        let sample = is_resized.then(|| self.sample(dynamics)).transpose()?;
        sample.iter().try_for_each(|sample| dynamics.apply_sizes(sample))?;
        dynamics.follow_edits(|own| {
            let all = self.link.gather(&own.bits())?.into_iter();
            Ok(all.map(Memos::from_bits_retain).collect())
        })?;
        self.synchronize(dynamics)?;
        let is_outdated = dynamics.scene.stale.intersects(Stale::LISTS | Stale::SURVEY);
        if is_outdated || self.is_skin_used_up(dynamics)? {
            let was_broken = std::mem::replace(&mut self.is_broken, true);
            self.rearrange(dynamics, !is_outdated, gap.unwrap_or(0.0))?;
            self.is_broken = was_broken;
        }
        if let Some(sample) = &sample {
            self.share_bond_counts(dynamics)?;
            dynamics.apply_step(sample, |own| self.link.least(own))?;
            dynamics.scene.stale -= Stale::SURVEY;
        }
        Ok(())
    }

    fn sample<F: Float>(&self, dynamics: &Dynamics<F>) -> Result<Sample<F>> {
        let bodies = &dynamics.scene.bodies;
        let mut grains = Bodies::new();
        for rows in self.link.gather(&bodies.select(&dynamics.extreme_slots()))? {
            grains.adopt(&rows, false);
        }
        Ok(Sample { grains, mean_radius: self.mean_radius(bodies)? })
    }

    pub fn mean_radius<F: Float>(&self, bodies: &Bodies<F>) -> Result<f64> {
        let sum = bodies.own_slots().map(|slot| bodies.balls[slot].radius().as_f64()).sum();
        let [sum, count] = self.link.total([sum, bodies.own_count() as f64])?;
        Ok(if count == 0.0 { 1.0 } else { sum / count })
    }

    fn synchronize<F: Float>(&mut self, dynamics: &mut Dynamics<F>) -> Result<()> {
        self.check_in(dynamics)?;
        self.refresh_ghosts(dynamics, |_| Ok(()))
    }

    /// Returns the farthest travel on any rank, and whether any rank's lists are outdated. The
    /// ghosts must be refreshed next.
    fn check_in<F: Float>(&mut self, dynamics: &Dynamics<F>) -> Result<(f64, bool)> {
        self.ghosts.pack(&dynamics.scene.bodies);
        let is_outdated = dynamics.scene.stale.contains(Stale::LISTS);
        let [travel, outdated] = self.link.check_in([self.travel, f64::from(is_outdated)])?;
        Ok((travel, outdated > 0.0))
    }

    fn refresh_ghosts<F: Float>(
        &mut self,
        dynamics: &mut Dynamics<F>,
        meanwhile: impl FnOnce(&mut Dynamics<F>) -> Result<()>,
    ) -> Result<()> {
        let outcome = self.ghosts.swap_during(&self.link, || meanwhile(dynamics));
        let correction = self.ghosts.unpack(&mut dynamics.scene.bodies);
        dynamics.note_correction(correction);
        outcome
    }

    /// Measures whether two spheres, on any ranks, can have come a skin closer since the rebuild.
    fn is_skin_used_up<F: Float>(&mut self, dynamics: &Dynamics<F>) -> Result<bool> {
        let mut bounds = dynamics.contacts.displacements(&dynamics.scene);
        self.link.greatest(&mut bounds)?;
        let diagonal = Vector3::from_fn(|k, _| (bounds[k] + bounds[3 + k]).max(0.0)).norm();
        // Grains that move together do not approach, however fast they go.
        (self.closing, self.travel) =
            (diagonal.min(2.0 * bounds[6]) + dynamics.contacts.strain_closing(), 0.0);
        let adrift = dynamics.scene.domain.is_periodic() && bounds[6] > LONGEST_DRIFT * self.skin;
        Ok(adrift || self.closing >= SKIN_USE.1 * self.skin)
    }

    fn find_loads<F: Float>(
        &mut self,
        dynamics: &mut Dynamics<F>,
        commit: bool,
        portion: Portion,
    ) -> Result<()> {
        self.has_partial_loads = true;
        dynamics.contacts.vouch();
        for (_, wall) in dynamics.scene.walls.iter_mut() {
            wall.state.unsummed.get_or_insert_default();
        }
        threaded(dynamics, |dynamics| dynamics.evaluate_portion(commit, portion))?;
        if dynamics.has_free_walls() {
            self.total_wall_loads(dynamics)?;
            dynamics.load_free_walls();
        }
        Ok(())
    }

    fn total_wall_loads<F: Float>(&mut self, dynamics: &mut Dynamics<F>) -> Result<()> {
        let walls = &mut dynamics.scene.walls;
        if !std::mem::take(&mut self.has_partial_loads) || walls.is_empty() {
            return Ok(());
        }
        let loads = walls.iter_mut().flat_map(|(_, wall)| {
            let [linear, angular] = wall.state.unsummed.take().unwrap_or_default();
            [wall.state.force, wall.state.torque, linear, angular]
        });
        let mut loads: Vec<[f64; 3]> = loads.map(Into::into).collect();
        self.link.sum(loads.as_flattened_mut())?;
        for ((_, wall), load) in walls.iter_mut().zip(loads.chunks(4)) {
            (wall.state.force, wall.state.torque) = (load[0].into(), load[1].into());
            wall.state.impulse[0] += Vector3::from(load[2]);
            wall.state.impulse[1] += Vector3::from(load[3]);
        }
        Ok(())
    }
}

impl<F: Float> Peers<F> for Rank {
    fn drift(&mut self, dynamics: &mut Dynamics<F>, duration: f64) -> Result<()> {
        threaded(dynamics, |dynamics| dynamics.drift(duration))?;
        self.travel += dynamics.last_travel();
        Ok(())
    }

    fn evaluate(&mut self, dynamics: &mut Dynamics<F>, commit: bool) -> Result<()> {
        dynamics.settle()?;
        let (travel, is_outdated) = self.check_in(dynamics)?;
        let may_be_used_up = self.closing + 2.0 * travel >= SKIN_USE.0 * self.skin;
        let early = if is_outdated || may_be_used_up { 0 } else { dynamics.early_blocks() };
        if early > 0 {
            self.link.tally(|traffic| traffic.overlapped_blocks += early as u64);
            self.refresh_ghosts(dynamics, |dynamics| {
                threaded(dynamics, |dynamics| dynamics.evaluate_early_blocks(commit))
            })?;
            return self.find_loads(dynamics, commit, Portion::Outer);
        }
        self.refresh_ghosts(dynamics, |_| Ok(()))?;
        if is_outdated || may_be_used_up && self.is_skin_used_up(dynamics)? {
            self.rearrange(dynamics, !is_outdated, 0.0)?;
        }
        self.find_loads(dynamics, commit, Portion::All)
    }
}
