//! What must hold of the lists after every rebuild. Only a debug build checks it.
//!
//! The check reads each listed pair once and allocates nothing, so it costs less than the rebuild.

use super::lists::Contacts;
use super::pair_list::{Group, Kind};
use super::tile::TILE;
use crate::Float;
use crate::engine::scene::Scene;

impl<F: Float> Contacts<F> {
    pub(super) fn check_invariants(&self, scene: &Scene<F>) {
        let (bodies, blocks, words) = (&scene.bodies, self.blocks, self.kernel.words());
        bodies.check_invariants();
        assert!(!self.suspended && self.carried.is_empty(), "history was left out of the lists");
        assert_eq!([blocks.slots, self.skin.reference.len()], [bodies.len(); 2]);
        let per_block = [self.lists.len(), self.loaded.len(), self.all_outboxes.by_source.len()];
        assert_eq!(per_block, [blocks.count; 3]);
        for (index, block) in self.lists.iter().enumerate() {
            let (own, list) = (blocks.range(index), &block.pairs);
            assert!(list.groups.is_sorted_by(|a, b| a.kind < b.kind));
            assert!(list.woken.is_empty() && list.parted.is_empty());
            for Group { kind, live, dormant, .. } in &list.groups {
                let lanes = live.len().div_ceil(TILE) * words;
                assert_eq!((live.words, live.lanes.len()), (words, lanes), "history against pairs");
                for &pair in live.pairs.iter().chain(dormant.pairs()) {
                    let [first, second] = pair.map(|slot| slot as usize);
                    assert!(own.contains(&first), "{pair:?} is listed by another block");
                    assert!(bodies.ids[first] < bodies.ids[second], "{pair:?} is out of order");
                    assert_eq!(Kind::of(pair, bodies, &own), *kind, "{pair:?} is in another group");
                }
                let is_excluded = |&pair: &[u32; 2]| scene.has_exclusions() && scene.excludes(pair);
                assert!(!live.pairs.iter().any(is_excluded), "an excluded pair has history");
            }
            for (contact, _) in block.walls.history.iter(words) {
                let slot = bodies.find(contact.particle);
                assert!(slot.is_some_and(|slot| own.contains(&slot)), "a stray wall contact");
            }
        }
    }
}
