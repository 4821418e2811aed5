//! Putting the bonds into the tiles of the blocks that own their first grains.
//!
//! Their order is that of the sums. It follows from the slots and the models' names alone, so it is
//! the same after a checkpoint, whatever has broken and whenever the tiles were filled.

use super::block::Block;
use super::group::Group;
use super::link::{Link, Place};
use super::network::Bonds;
use crate::Float;
use crate::engine::contact::{Outboxes, TILE};
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::scene::Scene;
use crate::sorting::Arrange;

/// The bonds of one group to come, each with its slots.
type Members<'a, F> = Vec<([u32; 2], &'a Link<F>)>;

impl<F: Float> Bonds<F> {
    /// Whether every bond whose grains are both here is in a tile, which names their slots.
    #[inline]
    pub(super) fn is_arranged(&self, scene: &Scene<F>) -> bool {
        self.layout == Some(scene.bodies.layout)
    }

    /// Fills all tiles afresh if slots have moved or bonds are new, and else only those of a block
    /// that breaks have thinned.
    pub(super) fn arrange(&mut self, scene: &Scene<F>) {
        let blocks = Blocks::new(scene.bodies.len());
        if !self.is_arranged(scene) {
            return self.arrange_all(scene, &blocks);
        }
        for index in 0..self.blocks.len() {
            if self.blocks[index].groups.iter().any(Group::is_sparse) {
                self.install(scene, index, self.groups_of(scene, &blocks, index));
            }
        }
    }

    fn arrange_all(&mut self, scene: &Scene<F>, blocks: &Blocks) {
        if scene.bodies.slots.is_divided() {
            self.set_aside_incomplete(scene);
        }
        let mut filled = vec![Vec::new(); blocks.count];
        let mut outboxes = std::mem::take(&mut self.outboxes);
        outboxes.by_source.resize_with(blocks.count, Outboxes::default);
        let fill =
            |index, (filled, outboxes): (Chunks<'_, Vec<Group<F>>>, Chunks<'_, Outboxes<F>>)| {
                let groups = self.groups_of(scene, blocks, index);
                let border = groups.iter().filter(|group| group.is_border);
                let border = border.flat_map(|group| &group.tiles).flat_map(|ends| ends.pairs());
                outboxes.items[0].address(blocks, border.map(|pair| pair[1]));
                filled.items[0] = groups;
            };
        let data = (per_block(&mut filled), per_block(&mut outboxes.by_source));
        scene.threads.map_reduce(blocks.count, data, fill, |(), ()| ());
        outboxes.route(blocks);
        (self.outboxes, self.layout) = (outboxes, Some(scene.bodies.layout));
        self.blocks.resize_with(blocks.count, Block::new);
        for (index, groups) in filled.into_iter().enumerate() {
            self.install(scene, index, groups);
        }
    }

    /// A rank may for a while lack one grain of a bond, which then has no tile to go to.
    fn set_aside_incomplete(&mut self, scene: &Scene<F>) {
        for link in self.rows.iter_mut().flat_map(|row| &mut row.links) {
            if link.slots(scene).is_none() {
                link.place = Place::Loose(Box::new(link.history(&self.blocks)));
            }
        }
    }

    fn groups_of(&self, scene: &Scene<F>, blocks: &Blocks, index: usize) -> Vec<Group<F>> {
        let (bodies, own) = (&scene.bodies, blocks.range(index));
        let mut kinds = Vec::<((u32, bool), Members<'_, F>)>::new();
        for first in own.clone() {
            for link in self.row(bodies.ids[first]).into_iter().flat_map(|row| &row.links) {
                let Some(second) = bodies.find(link.ids[1]) else { continue };
                let kind = (link.model, !own.contains(&second));
                let place = kinds.iter().position(|other| other.0 == kind).unwrap_or_else(|| {
                    kinds.push((kind, Vec::new()));
                    kinds.len() - 1
                });
                kinds[place].1.push(([first as u32, second as u32], link));
            }
        }
        kinds.arrange_by_key(|&((model, is_border), _)| {
            (self.codes[model as usize].name, is_border)
        });
        let group = |(kind, members): ((u32, bool), Members<'_, F>)| {
            let bonds = members.into_iter().map(|(pair, link)| (pair, link.history(&self.blocks)));
            Group::new(kind, self.codes[kind.0 as usize].words, bonds)
        };
        kinds.into_iter().map(group).collect()
    }

    /// Gives a block its new groups, and tells the rows where their bonds now are.
    fn install(&mut self, scene: &Scene<F>, block: usize, groups: Vec<Group<F>>) {
        for (group, Group { tiles, .. }) in groups.iter().enumerate() {
            for (index, &pair) in tiles.iter().flat_map(|ends| ends.pairs()).enumerate() {
                let ids = pair.map(|slot| scene.bodies.ids[slot as usize]);
                let [block, group, tile] = [block, group, index / TILE].map(|place| place as u32);
                let row = self.row_mut(ids[0]);
                if let Ok(place) = row.position(ids) {
                    row.links[place].place = Place::Tiled { block, group, tile, pair };
                }
            }
        }
        self.blocks[block].groups = groups;
    }
}
