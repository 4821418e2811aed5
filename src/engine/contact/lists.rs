//! All the blocks of a world, and their evaluation.

use std::any::{Any, TypeId};
use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;

use super::block::{Block, Fault, Pass, Portion, Shared};
use super::carried::Carried;
use super::kernel::Kernel;
use super::load_mask::LoadMask;
use super::outboxes::{AllOutboxes, Outboxes};
use super::pair_loop::{PairLoop, TileLoop};
use super::record::Counterpart;
use super::skin::{Skin, Strained};
use super::tally::Tally;
use super::wall_crossing::Passages;
use super::wall_list::WallTravel;
use super::wall_loop::WallLoop;
use super::watcher::{Watcher, Watching};
use crate::broadphase::{StoredBroadphase, Straightened};
use crate::engine::body::Load;
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::scene::Scene;
use crate::geometry::Advection;
use crate::{Error, Float, ParticleId, Result};

/// Adds more to a block's loads, while they are in cache.
pub(crate) type AfterBlock<'a, F> =
    &'a (dyn Fn(&Scene<F>, (usize, Range<usize>), &mut [Load<F>]) -> Result<()> + Sync);

/// What the lists need to know of the grains' sizes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sizes<F> {
    pub mean_radius: f64,
    /// The sum of the two largest radii.
    pub widest_pair: f64,
    /// The longest reach, by pair of materials.
    pub reaches: Vec<F>,
}

#[derive(Clone)]
pub(crate) struct Contacts<F: Float> {
    pub kernel: Arc<dyn Kernel<F>>,
    pub(super) broadphase: Box<dyn StoredBroadphase<F>>,
    pub sizes: Sizes<F>,
    pub blocks: Blocks,
    pub all_outboxes: AllOutboxes<F>,
    pub(super) lists: Vec<Block<F>>,
    pub(super) skin: Skin<F>,
    pub(super) straightened: Straightened<F>,
    /// For each block.
    pub loaded: Vec<LoadMask>,
    /// The history of pairs while `suspended`: from an edit until the next rebuild.
    pub(super) carried: Vec<Carried<F>>,
    pub(super) suspended: bool,
    /// The grains' layout when wall history was last handed to the blocks.
    pub(super) wall_layout: Option<u64>,
    /// Rises with each rebuild and edit; the slots are re-sorted when it reaches one.
    pub(super) disorder: f64,
    /// Whether the last rebuild had to leave the slots unwrapped and unsorted.
    pub untidy: bool,
    /// The spheres that have been patched in or out since the last survey.
    pub patches: u32,
    /// Of grains through sheets.
    pub passages: Option<Passages>,
    /// Whether the blocks have been told of a jump since the last evaluation.
    pub(super) has_jumped: bool,
    /// The types of the watchers of the last commit, until the next rebuild.
    pub(super) watched_by: Vec<TypeId>,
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
            all_outboxes: AllOutboxes::default(),
            lists: Vec::new(),
            skin: Skin::new(skin),
            straightened: Straightened::default(),
            loaded: Vec::new(),
            carried: Vec::new(),
            suspended: false,
            wall_layout: None,
            disorder: 0.0,
            untidy: false,
            patches: 0,
            passages: None,
            has_jumped: false,
            watched_by: Vec::new(),
        }
    }

    /// Notes that no two grains have approached by more than `closing`.
    #[inline]
    pub fn note_closing(&mut self, closing: f64) {
        self.note_closing_by_block(closing, |_| closing);
    }

    /// As [`note_closing`](Self::note_closing), with a tighter bound `within` each block.
    #[inline]
    pub fn note_closing_by_block(&mut self, closing: f64, within: impl Fn(usize) -> f64) {
        self.skin.note_closing(closing);
        for (index, block) in self.lists.iter_mut().enumerate() {
            block.pairs.closing[0] += within(index);
            block.pairs.closing[1] += closing;
        }
    }

    /// Notes what the mean flow has done in a drift. Returns how much closer that has brought any
    /// two grains that are near each other, at most; the caller notes that with their own motion.
    pub fn note_advection(&mut self, advection: &Advection, reach: f64) -> f64 {
        let closing = advection.shortening * (self.sizes.widest_pair + reach + self.skin.width);
        let Strained { map, closing: total } = self.skin.strained.get_or_insert_default();
        *map += advection.forward + advection.forward * *map;
        *total += closing;
        closing
    }

    /// Notes how far the walls have moved, and the farthest that a grain of each block has.
    #[inline]
    pub fn note_travel(&mut self, grains: impl Fn(usize) -> f64, walls: WallTravel) {
        for (index, block) in self.lists.iter_mut().enumerate() {
            block.walls.note_travel(grains(index), walls);
        }
    }

    /// Notes that bodies may have moved any distance. Only the first of many visits the blocks.
    #[inline]
    pub fn note_jump(&mut self) {
        if std::mem::replace(&mut self.has_jumped, true) {
            self.skin.note_closing(f64::MAX);
        } else {
            self.note_closing(f64::MAX);
            self.outdate_wall_lists();
        }
    }

    pub fn outdate_wall_lists(&mut self) {
        self.lists.iter_mut().for_each(|block| block.walls.outdate());
    }

    /// Overwrites the grains' and walls' loads with those of the contacts. What one block finds
    /// for another's grains waits in the outboxes. With `sparse`, nothing else will write to the
    /// loads before the sweep.
    pub fn evaluate(
        &mut self,
        scene: &mut Scene<F>,
        (pass, portion): (Pass, Portion),
        sparse: bool,
        watchers: &[&dyn Watcher<F>],
        then: Option<AfterBlock<'_, F>>,
    ) -> Result<()> {
        self.has_jumped = false;
        if pass.commit {
            self.watched_by.clear();
        }
        self.watched_by.extend(watchers.iter().map(|&watcher| (watcher as &dyn Any).type_id()));
        let mut all_loads = std::mem::take(&mut scene.bodies.loads);
        let (blocks, skin) = (self.blocks, self.skin.width);
        let shared = &Shared {
            scene,
            kernel: &*self.kernel,
            law_words: self.kernel.law_words(),
            shape_word: self.kernel.shape_word(),
            hidden_word: self.kernel.hidden_word(),
            demands: self.kernel.demands(),
            watchers,
            reaches: &self.sizes.reaches,
            commit: pass.commit,
            sparse,
        };
        type Work<'a, F> = (
            (Chunks<'a, Block<F>>, Chunks<'a, Outboxes<F>>),
            (Chunks<'a, Load<F>>, Chunks<'a, LoadMask>),
        );
        let evaluate = |index, ((block, outboxes), (loads, loaded)): Work<'_, F>| -> Fault {
            let Block { pairs, walls, tile, shapes, tallies, .. } = &mut block.items[0];
            let (own, loads, loaded) = (blocks.range(index), loads.items, &mut loaded.items[0]);
            (tile.elapsed, tile.time_step) = (F::of(pass.elapsed), F::of(pass.time_step));
            (tile.lag, tile.is_shaped) = (F::of(pass.lag), false);
            tile.set_scene(&shared.scene.domain, shared.scene.time, shared.demands);
            tile.poison(shared.scene.steps);
            // Pairs write their temperatures only if grains have any, and walls always write theirs.
            tile.fill_temperatures(shared.scene.bodies.temperatures.default);
            let (start, outboxes) = (own.start, &mut outboxes.items[0]);
            let upcoming = blocks.range(index + 1);
            tallies.resize_with(tallies.len().max(watchers.len()), Tally::new);
            let tallies = &mut tallies[..watchers.len()];
            for (tally, watcher) in tallies.iter_mut().zip(watchers) {
                tally.reset(own.clone(), watcher.sums(), outboxes.len());
            }
            let watching = Watching { shared, tallies };
            let tiles =
                TileLoop { shared, tile, start, loads, loaded, outboxes, upcoming, watching };
            let fault = shared.scene.simd.run(PairLoop { list: pairs, skin, tiles, shapes });
            if !walls.is_current() {
                walls.refresh(shared.scene, own, shared.reaches, skin);
            }
            if walls.is_idle() {
                return fault;
            }
            if !loaded.is_all() {
                walls.sites.iter().for_each(|site| loaded.mark(site.slot - start));
            }
            tile.poison(shared.scene.steps);
            let (list, watching) = (walls, Watching { shared, tallies });
            fault
                .or(WallLoop { shared, list, tile, shapes, start, loads, watching, outboxes }.run())
        };
        let evaluate = |index, (lists, (loads, loaded)): Work<'_, F>| {
            if !lists.0.items[0].is_in(portion) {
                return (None, None);
            }
            let loads = loads.items;
            let fault = evaluate(index, (lists, (per_block(loads), loaded)));
            watchers.iter().for_each(|watcher| watcher.end_block(shared.scene, index));
            let outcome = then.map(|then| then(shared.scene, (index, blocks.range(index)), loads));
            (fault, outcome.and_then(Result::err).map(Box::new))
        };
        let data = (
            (per_block(&mut self.lists), per_block(&mut self.all_outboxes.by_source)),
            (blocks.per_slot(&mut all_loads), per_block(&mut self.loaded)),
        );
        let (fault, error) = scene
            .threads
            .map_reduce(blocks.count, data, evaluate, |a, b| (a.0.or(b.0), a.1.or(b.1)));
        scene.bodies.loads = all_loads;
        for (_, wall) in scene.walls.iter_mut() {
            (wall.state.force, wall.state.torque) = (Vector3::zeros(), Vector3::zeros());
        }
        for (id, [force, torque]) in self.lists.iter().flat_map(|block| &block.walls.reactions) {
            let state = &mut scene.walls.get_mut(*id)?.state;
            state.force += force;
            state.torque += torque;
        }
        for passages in self.lists.iter_mut().filter_map(|block| block.walls.passages.take()) {
            passages.add(&mut self.passages);
        }
        let fault = fault.map(|(slot, second)| explain(scene, &*self.kernel, slot, second));
        fault.or(error.map(|error| *error)).map_or(Ok(()), Err)
    }

    /// Visits the handles and committed state of each pair that was within reach. A handle may be
    /// stale.
    pub(super) fn for_each_live_pair(
        &self,
        ids: &[ParticleId],
        mut visit: impl FnMut([ParticleId; 2], &[F]),
    ) {
        let words = self.kernel.words();
        let mut visit_all =
            |carried: &Carried<F>| carried.iter(words).for_each(|(ids, state)| visit(ids, state));
        self.carried.iter().for_each(&mut visit_all);
        self.lists.iter().for_each(|block| visit_all(&block.pairs.carried(ids, words)));
    }
}

impl<F: Float> dyn Kernel<F> + '_ {
    /// The laws in use, for a message: "Hertz, Mindlin and Dmt".
    pub fn law_list(&self) -> String {
        let absent = <() as crate::law::TangentialModel<F>>::name(&());
        let mut names = Vec::new();
        for name in self.all_laws().flat_map(|laws| laws.names()) {
            if name != absent && !names.contains(&name) {
                names.push(name);
            }
        }
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }
}

#[cold]
pub(super) fn explain<F: Float>(
    scene: &Scene<F>,
    kernel: &dyn Kernel<F>,
    slot: usize,
    second: Counterpart,
) -> Error {
    let bodies = &scene.bodies;
    if let Counterpart::Particle(second) = second
        && let Some(other) = bodies.find(second)
        && scene.domain.separation(bodies.balls[slot].center(), bodies.balls[other].center()).norm()
            == F::ZERO
    {
        return Error::CoincidentCenters { first: bodies.ids[slot], second };
    }
    let other = match second {
        Counterpart::Particle(id) => bodies.find(id).map(|other| bodies.materials[other]),
        Counterpart::Wall(id) => scene.walls.find(id).map(|wall| wall.material),
    };
    let pair = other.and_then(|other| scene.materials.pair(bodies.materials[slot], other).ok());
    let (materials, laws) = (pair.map(|pair| pair.names()).unwrap_or_default(), kernel.law_list());
    let cause = format!(
        "has a force from {second} that is not finite; check {laws}, with {materials}, for a division by zero or the root of a negative number, and the time step"
    );
    scene.unstable(slot, cause)
}
