//! Bringing the ranks back into agreement after each has edited its own world.

use serde::{Deserialize, Serialize};

use super::physics::{Presence, check, common, presence, provide, travellers};
use super::rank::Rank;
use super::{decode, encode};
use crate::clump::Clumps;
use crate::engine::body::Bodies;
use crate::engine::dynamics::Dynamics;
use crate::engine::handle_table::Issuer;
use crate::engine::scene::Stale;
use crate::handle::{Handle, Key};
use crate::{Error, Float, ParticleId, Result, World};

/// Whose the grains are that an edit adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Additions {
    /// Every rank adds the same ones, and keeps those in its own box.
    Common,
    /// Each rank adds different ones.
    Own,
}

/// What must be the same on all ranks, in the order of [`fingerprints`].
const COMMON: [&str; 6] = [
    "settings or laws",
    "materials",
    "walls",
    "inlets or outlets",
    "forces, bond models, heat, wear or other physics",
    "added grains",
];

#[derive(Serialize, Deserialize)]
struct Report {
    fingerprints: [u32; 6],
    /// For spheres and for clumps: the handles removed, and the first index not yet used.
    handles: [(Vec<Key>, u64); 2],
    presence: Presence,
    /// No rows, but the columns that are in use.
    columns: Vec<u8>,
}

/// The issuers of the spheres' and the clumps' handles.
fn issuers<F: Float>(dynamics: &mut Dynamics<F>) -> [&mut Issuer; 2] {
    let clumps = dynamics.extensions.get_or_insert_with(Clumps::default);
    [dynamics.scene.bodies.slots.divide(), clumps.issuer()]
}

fn fingerprints<F: Float>(world: &mut World<F>, added: &[usize]) -> Result<[u32; 6]> {
    let physics = common(&mut world.dynamics.extensions)?;
    let (dynamics, scene) = (&world.dynamics, &world.dynamics.scene);
    let periods = crate::geometry::Axis::ALL.map(|axis| scene.domain.period(axis));
    let cell = dynamics.cell.as_ref().map(|drive| (drive.deformation, drive.start));
    let space =
        (periods, scene.domain.edges(), cell, scene.dimensions, scene.gravity, scene.inertia_scale);
    let kernel = &dynamics.contacts.kernel;
    let pairs: Vec<_> = kernel.pair_laws().map(|(pair, _)| pair).collect();
    let laws: Vec<_> = kernel.all_laws().map(|laws| (laws.names(), laws.touches())).collect();
    let code = (pairs, laws, world.integrator.name(), size_of::<F>());
    let clock = (scene.time, scene.steps, dynamics.step_choice, world.integrator.state());
    let walls = scene.walls.iter().map(|(id, wall)| {
        let values = scene.bodies.values.users().filter_map(|column| column.walls.get(&id));
        let surface = (wall.temperature, values.collect::<Vec<_>>());
        (
            id,
            wall.material,
            wall.shape.bounds(),
            wall.state.pose,
            (&wall.drive, &wall.free),
            surface,
        )
    });
    let bodies = &scene.bodies;
    let grain = |&slot: &usize| (bodies.ids[slot], bodies.balls[slot], bodies.velocities[slot]);
    let parts = [
        encode(&(space, code, clock))?,
        encode(&scene.materials)?,
        encode(&walls.collect::<Vec<_>>())?,
        encode(&world.flow)?,
        physics,
        encode(&added.iter().map(grain).collect::<Vec<_>>())?,
    ];
    Ok(parts.map(|bytes| crc32fast::hash(&bytes)))
}

impl Rank {
    /// Starts on a world that is new to the ranks. Its first ghosts reach across at least `gap`.
    pub fn take_over<F: Float>(
        &mut self,
        world: &mut World<F>,
        additions: Additions,
        gap: f64,
    ) -> Result<()> {
        let Dynamics { scene, contacts, extensions, pace, .. } = &mut world.dynamics;
        check(extensions)?;
        pace.ranks = self.link.ranks;
        if std::mem::take(&mut contacts.patches) > 0 {
            scene.stale |= Stale::SURVEY;
        }
        // One process would keep its step until the next edit.
        let (is_surveyed, kept) =
            (!self.link.any(scene.stale.contains(Stale::SURVEY))?, pace.schedule);
        scene.stale |= Stale::LISTS | Stale::SURVEY;
        if self.link.rank > 0 {
            travellers(extensions).try_for_each(|each| each.take_records().map(drop))?;
        }
        self.reconcile(world, additions)?;
        self.prepare_ghosts(&mut world.dynamics, Some(gap))?;
        if is_surveyed {
            world.dynamics.keep_schedule(kept);
        }
        Ok(())
    }

    pub fn begin_edit<F: Float>(&self, dynamics: &mut Dynamics<F>, additions: Additions) {
        dynamics.scene.bodies.others_hold_some = self.population > 0;
        for issuer in issuers(dynamics).into_iter().filter(|_| additions == Additions::Own) {
            issuer.take_turns(self.link.rank, self.link.ranks);
        }
    }

    /// Checks what must be common, spreads the news of removals, and shares out new grains.
    pub fn reconcile<F: Float>(
        &mut self,
        world: &mut World<F>,
        additions: Additions,
    ) -> Result<()> {
        let dynamics = &mut world.dynamics;
        dynamics.settle()?;
        let [(added, spheres), (_, clumps)] = issuers(dynamics).map(|issuer| {
            let added = issuer.end_turns();
            (added, (std::mem::take(&mut issuer.removed), issuer.next))
        });
        let bodies = &dynamics.scene.bodies;
        let added = added.into_iter().filter(|_| additions == Additions::Common);
        let added: Vec<ParticleId> = added.map(ParticleId::from_key).collect();
        let slots: Vec<usize> = added.iter().filter_map(|&id| bodies.find(id)).collect();
        let report = Report {
            handles: [spheres, clumps],
            presence: presence(&mut dynamics.extensions),
            columns: encode(&bodies.select(&[]))?,
            fingerprints: fingerprints(world, &slots)?,
        };
        let (reports, dynamics) = (self.link.gather(&report)?, &mut world.dynamics);
        compare(&reports)?;
        self.take_news(dynamics, &reports)?;
        if !slots.is_empty() {
            self.share_out(dynamics, &added)?;
        }
        self.population = self.link.total([dynamics.scene.bodies.own_count() as f64])?[0] as u64;
        dynamics.scene.bodies.others_hold_some = true;
        self.travel = f64::INFINITY;
        Ok(())
    }

    fn take_news<F: Float>(
        &mut self,
        dynamics: &mut Dynamics<F>,
        reports: &[Report],
    ) -> Result<()> {
        let removed = [0, 1].map(|kind| {
            let keys = reports.iter().flat_map(|report| &report.handles[kind].0);
            let mut keys: Vec<Key> = keys.copied().collect();
            keys.sort_unstable();
            keys.dedup();
            keys
        });
        for id in removed[0].iter().copied().map(ParticleId::from_key) {
            if dynamics.scene.bodies.find(id).is_some() {
                dynamics.remove(id)?;
            }
        }
        for (kind, issuer) in issuers(dynamics).into_iter().enumerate() {
            issuer.next = reports.iter().map(|report| report.handles[kind].1).max().unwrap_or(0);
            removed[kind].iter().for_each(|&key| issuer.recycle(key));
        }
        let has_clumps = issuers(dynamics)[1].next > 0;
        let Dynamics { scene, extensions, .. } = dynamics;
        let before = presence(extensions);
        for report in reports {
            provide(extensions, report.presence);
            let columns: Bodies<F> = decode(&report.columns)?;
            scene.bodies.values.check(columns.values.users().map(|column| &column.spec))?;
            scene.bodies.adopt(&columns, false);
        }
        // Heat and bonds start as if the world were whole.
        if presence(extensions) != before || before != self.presence {
            travellers(extensions).for_each(|each| each.forget(scene));
        }
        self.presence = presence(extensions);
        let damping = extensions.get().copied().unwrap_or_default();
        extensions.get_or_insert_with(Clumps::default).store.damping = damping;
        if !has_clumps {
            extensions.remove::<Clumps>();
        }
        Ok(())
    }

    /// Leaves each of the grains that every rank has `added` with one owner.
    fn share_out<F: Float>(
        &mut self,
        dynamics: &mut Dynamics<F>,
        added: &[ParticleId],
    ) -> Result<()> {
        if self.population == 0 {
            let radius = self.mean_radius(&dynamics.scene.bodies)?;
            self.rebalance(dynamics, radius)?;
        }
        let owners = self.owners(dynamics);
        let Dynamics { scene, contacts, extensions, .. } = dynamics;
        for &id in added {
            let slot = scene.bodies.find(id);
            if let Some(slot) = slot.filter(|&slot| owners[slot] as usize != self.link.rank) {
                scene.bodies.demote(slot);
                contacts.note_edit(scene.bodies.len());
            }
        }
        travellers(extensions).for_each(|each| each.forget(scene));
        Ok(())
    }
}

fn compare(reports: &[Report]) -> Result<()> {
    for (rank, report) in reports.iter().enumerate() {
        let mut prints = report.fingerprints.into_iter().zip(reports[0].fingerprints).zip(COMMON);
        if let Some((_, what)) = prints.find(|((own, first), _)| own != first) {
            let cause = format!("ranks 0 and {rank} have different {what}; all must have the same");
            return Err(Error::invalid_input("a distributed world", cause));
        }
    }
    Ok(())
}
