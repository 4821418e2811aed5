//! All the blocks of a world: keeping their lists current, and evaluating them.

use std::sync::Arc;

use nalgebra::Vector3;

use super::block::{Block, Fault, Pass, Shared};
use super::carried::Carried;
use super::halo::{Halo, Halos};
use super::kernel::Kernel;
use super::pair_list::Rebuild;
use super::pair_loop::PairLoop;
use super::record::{ContactRecord, Counterpart};
use super::skin::Skin;
use super::wall_list::{WallHistory, WallTravel};
use super::wall_loop::WallLoop;
use crate::body::{Load, spatial_order};
use crate::broadphase::{Search, StoredBroadphase};
use crate::parallel::{Blocks, Chunks, per_block};
use crate::quad::Quad;
use crate::scene::{Scene, Stale};
use crate::{Error, Float, ParticleId, Result};

/// Slots are re-sorted at every this many rebuilds, or sooner when many grains are new.
const REBUILDS_PER_SORT: usize = 16;
/// Fewer grains than this are in cache in any order.
const FEWEST_TO_SORT: usize = 256;

/// What the lists need to know of the grains' sizes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sizes<F> {
    pub mean_radius: f64,
    /// The longest reach, by pair of materials.
    pub reaches: Vec<F>,
}

#[derive(Clone)]
pub(crate) struct Contacts<F: Float> {
    pub kernel: Arc<dyn Kernel<F>>,
    broadphase: Box<dyn StoredBroadphase<F>>,
    pub sizes: Sizes<F>,
    pub blocks: Blocks,
    pub halos: Halos<F>,
    pub(super) lists: Vec<Block<F>>,
    pub(super) skin: Skin<F>,
    pub(super) carried: Carried<F>,
    /// Whether `carried` holds the committed history. It does from an edit or a rebuild until the
    /// next commit, so that a rebuild at a trial position can lose nothing.
    pub(super) suspended: bool,
    /// The grains' layout when wall history was last handed to the blocks.
    wall_layout: u64,
    /// Rises with each rebuild and edit; the slots are re-sorted when it reaches one.
    pub(super) disorder: f64,
    /// Whether the last rebuild had to leave the slots unwrapped and unsorted.
    pub untidy: bool,
}

impl<F: Float> Contacts<F> {
    pub fn new(
        kernel: Arc<dyn Kernel<F>>,
        broadphase: Box<dyn StoredBroadphase<F>>,
        skin: Option<f64>,
    ) -> Self {
        Self {
            kernel,
            broadphase,
            sizes: Sizes::default(),
            blocks: Blocks::new(0),
            halos: Halos::default(),
            lists: Vec::new(),
            skin: Skin::new(skin),
            carried: Carried::default(),
            suspended: false,
            wall_layout: 0,
            disorder: 0.0,
            untidy: false,
        }
    }

    /// Takes the history out of the lists. It must precede any change to the slots.
    pub fn suspend(&mut self, ids: &[ParticleId]) {
        if !std::mem::replace(&mut self.suspended, true) {
            let live = self.lists.iter().map(|block| block.pairs.live_count()).sum();
            self.carried.reset(live, self.kernel.words().div_ceil(4));
            for block in &self.lists {
                block.pairs.for_each_live(|[a, b], state| {
                    self.carried.insert([ids[a as usize], ids[b as usize]], state)
                });
            }
        }
    }

    /// Notes that one of `count` grains was added or removed.
    pub fn note_edit(&mut self, count: usize) {
        self.disorder += 8.0 / (count + 1) as f64;
    }

    /// Notes that no two grains have approached by more than `closing`.
    #[inline]
    pub fn note_closing(&mut self, closing: f64) {
        self.skin.note_closing(closing);
    }

    /// Notes how far the walls have moved, and the farthest that a grain of each block has.
    #[inline]
    pub fn note_travel(&mut self, grains: impl Fn(usize) -> f64, walls: WallTravel) {
        for (index, block) in self.lists.iter_mut().enumerate() {
            block.walls.note_travel(grains(index), walls);
        }
    }

    pub fn outdate_wall_lists(&mut self) {
        self.lists.iter_mut().for_each(|block| block.walls.outdate());
    }

    /// Rebuilds the lists if they may miss a contact. With `tidy`, slots may be wrapped and sorted.
    #[inline]
    pub fn update_lists(&mut self, scene: &mut Scene<F>, tidy: bool) -> Result<()> {
        if !scene.stale.contains(Stale::LISTS) {
            if !self.skin.is_used_up(scene, &self.blocks) {
                return Ok(());
            }
            let listed = |block: &Block<F>| {
                block.pairs.groups.iter().map(|group| group.pairs.len()).sum::<usize>()
            };
            let live = self.lists.iter().map(|block| block.pairs.live_count()).sum();
            self.skin.adapt(scene, self.lists.iter().map(listed).sum(), live);
            self.disorder += 1.0 / REBUILDS_PER_SORT as f64;
        }
        self.rebuild(scene, tidy)
    }

    pub fn rebuild(&mut self, scene: &mut Scene<F>, tidy: bool) -> Result<()> {
        scene.stale |= Stale::LISTS;
        self.suspend(&scene.bodies.ids);
        self.untidy = !tidy;
        if tidy && scene.domain.is_periodic() {
            for ball in &mut scene.bodies.balls {
                ball.0.set_xyz(scene.domain.wrap(ball.center()));
            }
        }
        if tidy && self.disorder >= 1.0 && scene.bodies.len() >= FEWEST_TO_SORT {
            scene.bodies.permute(&spatial_order(&scene.bodies.balls, 2.0 * self.sizes.mean_radius));
            self.disorder = 0.0;
        }
        self.skin.reset(scene, self.sizes.mean_radius);
        self.build_from_reference(scene)?;
        scene.stale -= Stale::LISTS;
        Ok(())
    }

    /// The lists are a function of the reference positions, the skin and the order of the slots.
    pub(super) fn build_from_reference(&mut self, scene: &Scene<F>) -> Result<()> {
        self.blocks = Blocks::new(scene.bodies.len());
        self.hand_out_wall_history(scene);
        self.halos.by_source.resize_with(self.blocks.count, Halo::default);
        let margin = F::of(self.skin.width + scene.longest_reach);
        let search = Search { balls: &self.skin.reference, margin, domain: &scene.domain };
        self.broadphase.prepare(&search);
        let quads = self.kernel.words().div_ceil(4);
        let from =
            Rebuild { scene, search, broadphase: &*self.broadphase, carried: &self.carried, quads };
        let blocks = self.blocks;
        let rebuild = |index, (block, halo): (Chunks<'_, Block<F>>, Chunks<'_, Halo<F>>)| {
            block.items[0].walls.outdate();
            block.items[0].pairs.rebuild(blocks.range(index), &mut halo.items[0], &from)
        };
        let data = (per_block(&mut self.lists), per_block(&mut self.halos.by_source));
        scene.threads.map_reduce(blocks.count, data, rebuild, Result::and)?;
        self.halos.route(&blocks);
        Ok(())
    }

    /// Moves each wall contact's history to the block that now owns its grain.
    fn hand_out_wall_history(&mut self, scene: &Scene<F>) {
        if self.wall_layout == scene.bodies.layout && self.lists.len() == self.blocks.count {
            return;
        }
        let histories: Vec<WallHistory<F>> =
            self.lists.iter_mut().map(|block| std::mem::take(&mut block.walls.history)).collect();
        self.lists.resize_with(self.blocks.count, Block::new);
        for (contact, state) in
            histories.iter().flat_map(|history| history.iter(self.kernel.words()))
        {
            if let Some(slot) = scene.bodies.find(contact.particle) {
                self.lists[slot / self.blocks.size].walls.history.push(*contact, state);
            }
        }
        self.wall_layout = scene.bodies.layout;
    }

    /// Overwrites the grains' and walls' loads with those of the contacts. What one block finds
    /// for another's grains waits in the halos. With `record`, every contact is written out.
    pub fn evaluate(&mut self, scene: &mut Scene<F>, pass: Pass, record: bool) -> Result<()> {
        let mut all_loads = std::mem::take(&mut scene.bodies.loads);
        let (blocks, skin) = (self.blocks, self.skin.width);
        let shared = &Shared {
            scene,
            kernel: &*self.kernel,
            reaches: &self.sizes.reaches,
            commit: pass.commit,
            record,
        };
        type Work<'a, F> = ((Chunks<'a, Block<F>>, Chunks<'a, Halo<F>>), Chunks<'a, Load<F>>);
        let evaluate = |index, ((block, halo), loads): Work<'_, F>| -> Fault {
            let Block { pairs, walls, tile, records } = &mut block.items[0];
            let (own, loads, halo) = (blocks.range(index), loads.items, &mut halo.items[0].loads);
            (tile.elapsed, tile.time_step) = (F::of(pass.elapsed), F::of(pass.time_step));
            records.clear();
            let start = own.start;
            let fault = shared.scene.simd.run(PairLoop {
                shared,
                list: pairs,
                tile,
                records,
                start,
                loads,
                halo,
            });
            if !walls.is_current() {
                walls.refresh(shared.scene, own, shared.reaches, skin);
            }
            fault.or(WallLoop { shared, list: walls, tile, records, start, loads }.run())
        };
        let data = (
            (per_block(&mut self.lists), per_block(&mut self.halos.by_source)),
            blocks.per_slot(&mut all_loads),
        );
        let fault = scene.threads.map_reduce(blocks.count, data, evaluate, Option::or);
        scene.bodies.loads = all_loads;
        self.suspended &= !pass.commit;
        for (_, wall) in scene.walls.iter_mut() {
            (wall.state.force, wall.state.torque) = (Vector3::zeros(), Vector3::zeros());
        }
        for (id, [force, torque]) in self.lists.iter().flat_map(|block| &block.walls.reactions) {
            let state = &mut scene.walls.get_mut(*id)?.state;
            state.force += force;
            state.torque += torque;
        }
        fault.map_or(Ok(()), |(slot, second)| Err(explain(scene, slot, second)))
    }

    /// The contacts of the last evaluation, if it recorded them, in an order set by the scene.
    #[allow(dead_code)]
    pub fn records(&self) -> impl Iterator<Item = &ContactRecord<F>> {
        self.lists.iter().flat_map(|block| &block.records)
    }

    /// Visits the handles and committed state of each pair that was within reach. A handle may be
    /// stale.
    pub(super) fn for_each_live_pair(
        &self,
        ids: &[ParticleId],
        mut visit: impl FnMut([ParticleId; 2], &[Quad<F>]),
    ) {
        if self.suspended {
            return self.carried.iter().for_each(|(ids, state)| visit(ids, state));
        }
        for block in &self.lists {
            block
                .pairs
                .for_each_live(|[a, b], state| visit([ids[a as usize], ids[b as usize]], state));
        }
    }
}

#[cold]
fn explain<F: Float>(scene: &Scene<F>, slot: usize, second: Counterpart) -> Error {
    let bodies = &scene.bodies;
    if let Counterpart::Particle(second) = second
        && let Some(other) = bodies.find(second)
        && scene.domain.separation(bodies.balls[slot].center(), bodies.balls[other].center()).norm()
            == F::ZERO
    {
        return Error::CoincidentCenters { first: bodies.ids[slot], second };
    }
    let cause = format!(
        "has a force from {second} that is not finite; check the law for a division by zero or the root of a negative number, and the time step"
    );
    scene.unstable(slot, cause)
}
