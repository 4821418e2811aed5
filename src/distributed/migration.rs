//! A rebuild of the lists on all ranks: balance, move grains to their owners, choose ghosts.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::partition::Weighted;
use super::physics::{self, travellers};
use super::rank::{Rank, threaded};
use crate::engine::body::Bodies;
use crate::engine::contact::History;
use crate::engine::dynamics::Dynamics;
use crate::engine::scene::{Scene, Stale};
use crate::error::at_most;
use crate::{Float, Result};

/// The heaviest rank's work over the mean. Above the first, space is cut afresh once in `PATIENCE`
/// rebuilds; above the second, at once.
const IMBALANCE: (f64, f64) = (1.01, 1.25);
const PATIENCE: u32 = 4;

/// Grains on their way to another rank, with all that belongs to them.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
struct Convoy<F: Float> {
    rows: Bodies<F>,
    history: History<F>,
    /// From each extension that travels.
    cargo: Vec<Vec<u8>>,
}

fn place<F: Float>(scene: &Scene<F>, slot: usize) -> nalgebra::Vector3<f64> {
    scene.domain.wrap(scene.bodies.center(slot))
}

impl Rank {
    /// `is_worn` says that motion, and not an edit, has outdated the lists. Ghosts must be current.
    pub fn rearrange<F: Float>(
        &mut self,
        dynamics: &mut Dynamics<F>,
        is_worn: bool,
        gap: f64,
    ) -> Result<()> {
        let Dynamics { scene, contacts, extensions, .. } = dynamics;
        if is_worn {
            contacts.note_skin_used_up(scene);
        }
        let grains = scene.bodies.own_count() as f64;
        let (work, votes) = (grains + contacts.workload(), grains + 1.0);
        let [all_work, all_votes, ratios] =
            self.link.total([work, votes, votes * contacts.skin_ratio()])?;
        contacts.set_skin_ratio(ratios / all_votes);
        self.skin = contacts.next_skin(scene);
        let range = physics::range(scene, extensions).max(gap).max(scene.longest_reach) + self.skin;
        let [heaviest, range] = self.link.check_in([work, range])?;
        let tolerated = if self.patience == 0 { IMBALANCE.0 } else { IMBALANCE.1 };
        self.patience = self.patience.saturating_sub(1);
        if heaviest * self.link.ranks as f64 > tolerated * all_work {
            let radius = contacts.sizes.mean_radius;
            self.rebalance(dynamics, radius)?;
        }
        let owners = self.owners(dynamics);
        let sent = self.migrate(dynamics, &owners)?;
        let scene = &mut dynamics.scene;
        let anchor = self.partition.anchor(self.link.rank, &scene.domain);
        self.ghosts.choose(&self.link, scene, anchor, range)?;
        at_most("the number of spheres on a rank", scene.bodies.len(), Bodies::<F>::MAX)?;
        (self.closing, self.travel) = (0.0, 0.0);
        self.link.tally(|traffic| {
            traffic.rebuilds += 1;
            traffic.migrations += sent as u64;
        });
        threaded(dynamics, Dynamics::rebuild_lists)
    }

    pub fn rebalance<F: Float>(&mut self, dynamics: &Dynamics<F>, radius: f64) -> Result<()> {
        let (scene, bodies) = (&dynamics.scene, &dynamics.scene.bodies);
        let mut costs = vec![1.0; bodies.len()];
        dynamics.contacts.charge_workload(bodies, &mut costs);
        let points: Vec<Weighted> =
            bodies.own_slots().map(|slot| (place(scene, slot), costs[slot])).collect();
        // Before the first step no contacts are known, and the next rebuild must look again.
        self.patience = if scene.steps == 0 { 0 } else { PATIENCE };
        self.partition.rebalance(&self.link, points, &scene.domain, radius)
    }

    /// The rank that should hold each slot. That of a ghost means nothing.
    pub fn owners<F: Float>(&self, dynamics: &mut Dynamics<F>) -> Vec<u32> {
        let Dynamics { scene, extensions, .. } = dynamics;
        let owner = |slot| self.partition.owner(place(scene, slot)) as u32;
        let mut ranks: Vec<u32> = (0..scene.bodies.len()).map(owner).collect();
        travellers(extensions).for_each(|each| each.keep_together(scene, &mut ranks));
        ranks
    }

    /// Sends each grain to its owner, and leaves no ghosts. Returns how many spheres left.
    pub fn migrate<F: Float>(&self, dynamics: &mut Dynamics<F>, owners: &[u32]) -> Result<usize> {
        self.share_shapes(dynamics)?;
        let Dynamics { scene, contacts, extensions, .. } = dynamics;
        let leaves = |slot: usize| owners[slot] as usize != self.link.rank;
        let (mut slots, mut leaving) = (BTreeMap::<usize, Vec<u32>>::new(), BTreeMap::new());
        for slot in scene.bodies.own_slots().filter(|&slot| leaves(slot)) {
            slots.entry(owners[slot] as usize).or_default().push(slot as u32);
            leaving.insert(scene.bodies.ids[slot], owners[slot] as usize);
        }
        contacts.suspend(&scene.bodies.ids);
        scene.stale |= Stale::LISTS;
        let (mut histories, mut convoys) = (contacts.history_of(&leaving), Vec::new());
        for (rank, slots) in slots {
            let cargo = travellers(extensions).map(|each| each.pack(scene, &slots));
            let (cargo, rows) = (cargo.collect::<Result<_>>()?, scene.bodies.select(&slots));
            let history = histories.remove(&rank).unwrap_or_default();
            convoys.push((rank, Convoy { rows, history, cargo }));
        }
        let convoys = self.link.exchange(convoys)?;
        scene.bodies.surrender(leaves);
        contacts.forget_absent(&scene.bodies);
        let (first_arrival, mut histories) = (scene.bodies.len(), Vec::new());
        for (_, Convoy { rows, history, cargo }) in convoys {
            scene.bodies.adopt(&rows, false);
            histories.push(history);
            let mut loads = travellers(extensions).zip(&cargo);
            loads.try_for_each(|(each, bytes)| each.unpack(scene, bytes))?;
        }
        contacts.adopt_history(&histories, &scene.bodies.ids[first_arrival..]);
        let changed = leaving.len() + scene.bodies.len() - first_arrival;
        if changed > 0 {
            travellers(extensions).for_each(|each| each.forget(scene));
        }
        threaded(dynamics, |dynamics| {
            dynamics.contacts.sort_if_due(&mut dynamics.scene, changed);
            Ok(())
        })?;
        Ok(leaving.len())
    }
}
