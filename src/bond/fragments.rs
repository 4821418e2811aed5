//! The sets of grains that hold together.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Bonds;
use crate::engine::scene::Scene;
use crate::sorting::Arrange;
use crate::{Float, ParticleId};

pub(crate) fn fragments<F: Float>(
    scene: &Scene<F>,
    bonds: Option<&Bonds<F>>,
) -> Vec<Vec<ParticleId>> {
    let bodies = &scene.bodies;
    let mut parents: Vec<usize> = (0..bodies.len()).collect();
    let mut leaders = BTreeMap::new();
    // All walls share one group, since they pass through each other.
    let body = |slot| (bodies.groups.get(slot), bodies.walls.get(slot));
    let members = (0..bodies.len())
        .filter(|&slot| bodies.groups.get(slot) != 0)
        .map(|slot| [slot, *leaders.entry(body(slot)).or_insert(slot)]);
    let bonded = bonds.into_iter().flat_map(Bonds::links).filter_map(|link| link.slots(scene));
    for pair in members.chain(bonded) {
        let [a, b] = pair.map(|slot| root(&mut parents, slot));
        parents[a.max(b)] = a.min(b);
    }
    let mut fragments = vec![Vec::new(); bodies.len()];
    for slot in bodies.slots_by_handle() {
        fragments[root(&mut parents, slot)].push(bodies.ids[slot]);
    }
    fragments.retain(|fragment| !fragment.is_empty());
    fragments.arrange_by_key(|fragment| (Reverse(fragment.len()), fragment[0]));
    fragments
}

fn root(parents: &mut [usize], mut slot: usize) -> usize {
    while parents[slot] != slot {
        parents[slot] = parents[parents[slot]];
        slot = parents[slot];
    }
    slot
}
