//! One world on the ranks of an MPI communicator. It needs the cargo feature `mpi`.
//!
//! ```no_run
//! use grainfall::distributed::Distributed;
//! use grainfall::{World, mpi};
//!
//! let universe = mpi::initialize().expect("MPI starts once");
//! let world: World = World::builder().gravity([0.0, 0.0, -9.81]).build()?;
//! // Add materials, walls and grains as in one process.
//! let mut world = Distributed::new(world, &universe.world())?;
//! world.run_for(1.0)?;
//! let energy = world.kinetic_energy()?;
//! # Ok::<(), grainfall::Error>(())
//! ```

mod bonds;
mod checkpoint;
mod edit;
mod flow;
mod gather;
mod ghosts;
mod link;
mod messages;
mod migration;
#[cfg(feature = "io")]
mod output;
mod partition;
mod physics;
mod rank;
mod run;
mod shapes;
mod totals;

use std::fmt;
use std::rc::Rc;

use mpi::traits::Communicator;

use edit::Additions;
use link::Link;
use rank::Rank;

use crate::engine::dynamics::{decode, encode};
use crate::{Error, Float, Result, World};

/// A [`World`] whose grains are spread over the ranks of a communicator.
///
/// Every method that returns a [`Result`] is collective: all ranks call it, in the same order and
/// with the same arguments. If it fails or panics on one rank it returns an error on all, which on
/// the others is [`Error::OnRank`]. After an error within a step the world can be read, but no
/// longer run or edited.
///
/// Dropping it is collective too. A rank that drops it early makes the others' next call fail.
pub struct Distributed<F: Float = f64> {
    world: World<F>,
    rank: Rank,
}

/// What one rank has sent since its world was distributed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Messages to one other rank.
    pub messages: u64,
    /// Reductions and other operations of all ranks.
    pub collectives: u64,
    /// The bytes of the messages, and those put into the collectives.
    pub bytes: u64,
    /// Rebuilds of the lists. At each, grains migrate and ghosts are chosen afresh.
    pub rebuilds: u64,
    /// Spheres handed to other ranks.
    pub migrations: u64,
    /// Blocks of grains whose contacts were evaluated while messages were under way.
    pub overlapped_blocks: u64,
}

impl<F: Float> Distributed<F> {
    /// Spreads a world over the ranks of `communicator`, of which it uses a duplicate.
    ///
    /// Every rank passes the same world, and keeps its share of the grains under the handles that
    /// they have. For a scene too large for one rank, pass a world without grains and add them with
    /// [`edit_own`](Self::edit_own). Whatever cannot be distributed is refused here.
    pub fn new(mut world: World<F>, communicator: &impl Communicator) -> Result<Self> {
        let link = Rc::new(Link::new(communicator));
        let mut rank = Rank::new(link.clone());
        link.together(("new", 0), || {
            world.dynamics.scene.check_whole("distributing")?;
            run::rehearse(&world)?;
            rank.take_over(&mut world, Additions::Common, 0.0)
        })?;
        Ok(Self { world, rank })
    }

    /// This rank's number, from 0.
    pub fn rank(&self) -> usize {
        self.rank.link.rank
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.rank.link.ranks
    }

    /// This rank's part, to read.
    ///
    /// The clock, materials, walls with their whole loads, inlets and outlets are the same on all
    /// ranks. Each grain, clump, contact and bond is listed by exactly one, and totals cover what
    /// is listed. Rank 0 has the bond breaks, the heat balance and the wear of walls.
    ///
    /// [`World::balls`] also holds the ghosts: copies of nearby spheres of other ranks.
    pub fn local(&self) -> &World<F> {
        &self.world
    }

    /// Edits the world. Every rank must make the same changes, which is checked.
    ///
    /// Grains that all ranks add get the same handles, and stay on one. An existing grain is found
    /// only on the rank that holds it; on the others its handle is [stale](Error::StaleHandle).
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut World<F>) -> Result<T>) -> Result<T> {
        self.edit_adding(Additions::Common, change)
    }

    /// As [`edit`](Self::edit), but each rank adds different grains and clumps, anywhere in space.
    /// Their handles are unique among all ranks. They move to their owners with the next run.
    pub fn edit_own<T>(&mut self, change: impl FnOnce(&mut World<F>) -> Result<T>) -> Result<T> {
        self.edit_adding(Additions::Own, change)
    }

    /// What this rank has sent so far.
    pub fn traffic(&self) -> Traffic {
        self.rank.link.traffic()
    }

    fn edit_adding<T>(
        &mut self,
        additions: Additions,
        change: impl FnOnce(&mut World<F>) -> Result<T>,
    ) -> Result<T> {
        // Ranks that are in another call must not be left to meet the two below.
        self.collectively(("edit", additions as u64), |_, _| Ok(()))?;
        let outcome = self.collectively(("change", 0), |world, rank| {
            rank.begin_edit(&mut world.dynamics, additions);
            change(world)
        });
        // Even an edit that failed may have changed something first.
        let reconciled = self.collectively(("reconcile", 0), |world, rank| {
            rank.is_broken = true;
            if !world.dynamics.scene.bodies.slots.is_divided() {
                return Err(Error::unsupported("replacing the world of a rank"));
            }
            let schedule = &mut world.dynamics.pace.schedule;
            schedule.checks_again = rank.link.any(schedule.checks_again)?;
            rank.reconcile(world, additions)
        });
        let value = outcome.and_then(|value| reconciled.and(Ok(value)))?;
        self.collectively(("check", 0), |world, _| physics::check(&world.dynamics.extensions))?;
        Ok(value)
    }

    /// Changes the world on all ranks, unless an earlier failure has left them out of step.
    fn collectively<T>(
        &mut self,
        call: (&str, u64),
        work: impl FnOnce(&mut World<F>, &mut Rank) -> Result<T>,
    ) -> Result<T> {
        let link = self.rank.link.clone();
        let value = link.together(call, || {
            self.check_intact()?;
            work(&mut self.world, &mut self.rank)
        })?;
        self.rank.is_broken = false;
        Ok(value)
    }

    fn check_intact(&self) -> Result<()> {
        if self.rank.is_broken {
            let cause = "an earlier error left its ranks out of step, so it can only be read";
            return Err(Error::invalid_input("a distributed world", cause));
        }
        Ok(())
    }
}

impl<F: Float> fmt::Debug for Distributed<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Distributed")
            .field("rank", &self.rank())
            .field("ranks", &self.ranks())
            .field("local", &self.world)
            .finish_non_exhaustive()
    }
}
