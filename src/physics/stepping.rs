//! What a user's physics does in a step.

use std::sync::Arc;

use super::contact_loop::{BoundContactPhysics, Marks, StoredContactPhysics};
use super::rows::{Amounts, Rows, spread};
use super::update_loop::{BoundUpdate, StoredUpdate};
use super::{ContactPhysics, GrainUpdate, PhysicsId};
use crate::engine::body::{Leaders, Values};
use crate::engine::contact::{
    Batch, Complaint, Contacts, Lane, Memos, Pass, Sink, TILE, Tallies, Tile, Wants, Watcher,
    fetch_order, fetch_values,
};
use crate::engine::dynamics::{Border, Extension, Needs, Stage};
use crate::engine::parallel::Chunks;
use crate::engine::scene::Scene;
use crate::engine::simd::set_bits;
use crate::handle::Arena;
use crate::material::MaterialTable;
use crate::value::{Demands, Kind, MAX_ACCESSED};
use crate::{Error, Float, MaterialId, ParticleId, Result};

#[derive(Clone)]
pub(crate) enum Piece<F: Float> {
    Contact(Arc<dyn StoredContactPhysics<F>>),
    Update(Arc<dyn StoredUpdate<F>>),
}

impl<F: Float> Piece<F> {
    pub fn contact<P: ContactPhysics<F>>(physics: P) -> Self {
        Self::Contact(Arc::new(BoundContactPhysics::new(physics)))
    }

    pub fn update(update: impl GrainUpdate) -> Self {
        Self::Update(Arc::new(BoundUpdate::new(update)))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Contact(physics) => physics.name(),
            Self::Update(update) => update.name(),
        }
    }

    pub fn demands(&self) -> &Demands {
        match self {
            Self::Contact(physics) => physics.demands(),
            Self::Update(update) => update.demands(),
        }
    }

    pub fn bind(&self, materials: &MaterialTable, pairs: &[[MaterialId; 2]]) -> Result<Self> {
        match self {
            Self::Contact(physics) => physics.bind(materials, pairs).map(Self::Contact),
            Self::Update(update) => update.bind(materials, pairs).map(Self::Update),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Physics<F: Float> {
    pub pieces: Arena<PhysicsId, Piece<F>>,
    leaders: Leaders,
    /// In a world with clumps: for each lane and slot, the sum of the slot's clump.
    pooled: [Vec<f64>; MAX_ACCESSED],
    /// For each wall and sum, what this step has added.
    wall_gains: Vec<f64>,
}

/// Each contact physics, with the place of its first sum.
fn at_contacts<F: Float>(
    pieces: &Arena<PhysicsId, Piece<F>>,
) -> impl Iterator<Item = (usize, &dyn StoredContactPhysics<F>)> {
    let all = pieces.iter().filter_map(|(_, piece)| match piece {
        Piece::Contact(physics) => Some(&**physics),
        Piece::Update(_) => None,
    });
    all.scan(0, |next, physics| {
        Some((std::mem::replace(next, *next + physics.demands().width()), physics))
    })
}

fn name_of_lane(demands: &Demands, lane: usize) -> &str {
    demands
        .lanes()
        .take_while(|(first, _)| *first <= lane)
        .last()
        .map_or("", |(_, spec)| &spec.name)
}

impl<F: Float> Watcher<F> for Physics<F> {
    fn sums(&self) -> usize {
        at_contacts(&self.pieces).map(|(_, physics)| physics.demands().width()).sum()
    }

    fn wants(&self, _: &Scene<F>, _: &Batch<'_>) -> Wants {
        let work = Wants::FRICTION_WORK | Wants::OTHER_WORK;
        Wants::RESPONSE | if self.memos().is_empty() { Wants::empty() } else { work }
    }

    fn watch(&self, scene: &Scene<F>, batch: &Batch<'_>, tile: &Tile<F>, sink: &mut Sink<'_, F>) {
        let (len, count) = (batch.padded(), batch.slots.len());
        let mut marks = Marks { life: Lane([F::ONE; TILE]), reversed: Lane::ZERO, len };
        marks.life.0[count..].fill(-F::ONE);
        set_bits(batch.ended).for_each(|k| marks.life.0[k % TILE] = F::ZERO);
        fetch_order(&scene.bodies, batch, &mut marks.reversed);
        for (first, physics) in at_contacts(&self.pieces) {
            let (demands, scratch) = (physics.demands(), sink.scratch());
            let width = demands.width();
            fetch_values(&scene.bodies.values, demands, batch, &mut scratch.inputs);
            scratch.outputs[..width].fill([Lane::ZERO; 2]);
            physics.run(batch.material_pair, scene.simd, tile, &marks, scratch);
            for lane in 0..width {
                let size = sink.size_of(scene.simd, lane);
                if !size.is_finite() {
                    let sides = &sink.scratch().outputs[lane];
                    let is_spoiled =
                        |&k: &usize| !(sides[0].0[k].abs() + sides[1].0[k].abs()).is_finite();
                    let k = (0..count).find(is_spoiled).unwrap_or(0);
                    sink.complain(Complaint::new(&scene.bodies, batch, k, first + lane, f64::NAN));
                } else if size > F::ZERO {
                    sink.add(batch, lane, first + lane);
                }
            }
        }
    }
}

struct FromTallies<'a, F: Float> {
    tallies: Tallies<'a, F>,
    block: usize,
    first: usize,
}

impl<F: Float> Amounts for FromTallies<'_, F> {
    #[inline(always)]
    fn collect(&self, lane: usize, add: impl FnMut(usize, f64)) {
        self.tallies.collect(self.block, self.first + lane, add);
    }
}

struct FromPool<'a>(&'a [Vec<f64>], std::ops::Range<usize>);

impl Amounts for FromPool<'_> {
    fn collect(&self, lane: usize, mut add: impl FnMut(usize, f64)) {
        self.0[lane][self.1.clone()].iter().enumerate().for_each(|(at, &amount)| add(at, amount));
    }
}

impl<F: Float> Physics<F> {
    fn explain(&self, scene: &Scene<F>, Complaint { slot, second, code, .. }: Complaint) -> Error {
        let found = at_contacts(&self.pieces).take_while(|(first, _)| *first <= code).last();
        let (value, physics) = found.map_or(("", ""), |(first, physics)| {
            (name_of_lane(physics.demands(), code - first), physics.name())
        });
        let cause = format!(
            "got an amount of {value:?} that is not finite from its contact with {second}; check \
             {physics} for a division by zero or the root of a negative number"
        );
        scene.unstable(slot, cause)
    }

    /// Adds the contacts' sums to the grains' values.
    fn add_sums(&mut self, scene: &Scene<F>, values: &mut Values, tallies: Tallies<'_, F>) {
        let (blocks, has_clumps) = (tallies.blocks(), !self.leaders.followers().is_empty());
        for (first, physics) in at_contacts(&self.pieces) {
            let demands = physics.demands();
            for (lane, pool) in
                self.pooled[..demands.width()].iter_mut().enumerate().filter(|_| has_clumps)
            {
                pool.clear();
                pool.resize(blocks.slots, 0.0);
                let collect =
                    |block, sums: Chunks<'_, f64>| tallies.add_to(block, first + lane, sums.items);
                scene.threads.map_reduce(blocks.count, blocks.per_slot(pool), collect, |(), ()| ());
                self.leaders.pool(pool);
                self.leaders.spread(pool);
            }
            let add = |block, mut rows: Rows<'_>| match has_clumps {
                true => rows.add(&FromPool(&self.pooled, blocks.range(block))),
                false => rows.add(&FromTallies { tallies, block, first }),
            };
            let rows = Rows::new(values, demands, &blocks);
            scene.threads.traverse(true, blocks.count, rows, add, |(), ()| ());
        }
        let width = Watcher::<F>::sums(self);
        let places = scene.walls.iter().last().map_or(0, |(id, _)| id.index() + 1);
        self.wall_gains.resize(places * width, 0.0);
        tallies
            .walls()
            .for_each(|sum| self.wall_gains[sum.wall.index() * width + sum.word] += sum.amount);
    }

    fn run_updates(
        &self,
        scene: &Scene<F>,
        values: &mut Values,
        contacts: &Contacts<F>,
        elapsed: f64,
    ) -> Result<()> {
        let blocks = contacts.blocks;
        for (_, piece) in self.pieces.iter() {
            let Piece::Update(update) = piece else { continue };
            let run = |block, mut rows: Rows<'_>| {
                rows.update(&**update, scene, blocks.range(block), elapsed)
            };
            let rows = Rows::new(values, update.demands(), &blocks);
            let spoiled = scene.threads.map_reduce(blocks.count, rows, run, Option::or);
            spread(values, update.demands(), &self.leaders);
            if let Some((slot, lane)) = spoiled {
                let (value, update) = (name_of_lane(update.demands(), lane), update.name());
                let cause = format!(
                    "was given an amount of {value:?} by {update} that is not finite, or too large for a tag"
                );
                return Err(scene.unstable(slot, cause));
            }
        }
        Ok(())
    }

    /// Adds the step's sums to the walls' values, which are the same on all ranks.
    pub fn credit_walls(
        &mut self,
        scene: &mut Scene<F>,
        border: Option<&dyn Border>,
    ) -> Result<()> {
        if self.wall_gains.is_empty() {
            return Ok(());
        }
        border.map_or(Ok(()), |border| border.sum(&mut self.wall_gains))?;
        let width = Watcher::<F>::sums(self);
        for (first, physics) in at_contacts(&self.pieces) {
            for (lane, spec) in physics.demands().lanes().filter(|(_, spec)| spec.kind != Kind::Tag)
            {
                let Some(column) = scene.bodies.values.find_mut(spec.key) else { continue };
                for (id, _) in scene.walls.iter() {
                    let gains =
                        &self.wall_gains[id.index() * width + first + lane..][..spec.kind.width()];
                    if gains.iter().any(|&gain| gain != 0.0) {
                        let words = column.walls.entry(id).or_insert(column.spec.initial);
                        words.iter_mut().zip(gains).for_each(|(word, gain)| *word += gain);
                    }
                }
            }
        }
        self.wall_gains.clear();
        Ok(())
    }
}

/// The columns of values, out of their scene. They go back even if the user's code panics.
struct Loan<'a, F: Float> {
    values: Values,
    scene: &'a mut Scene<F>,
}

impl<F: Float> Drop for Loan<'_, F> {
    fn drop(&mut self) {
        self.scene.bodies.values = std::mem::take(&mut self.values);
    }
}

impl<F: Float> Extension<F> for Physics<F> {
    fn stage(&self) -> Stage {
        Stage::Values
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn needs(&self) -> Needs {
        Needs::empty()
    }

    fn memos(&self) -> Memos {
        let reads_work = at_contacts(&self.pieces).any(|(_, each)| each.demands().dissipation);
        if reads_work { Memos::FRICTION | Memos::OTHER_LOADS } else { Memos::empty() }
    }

    fn follow_edit(&mut self, scene: &mut Scene<F>, pairs: &[[MaterialId; 2]]) -> Result<()> {
        // A step that failed may have left some, in the layout of other walls or physics.
        self.wall_gains.clear();
        for (_, piece) in self.pieces.iter_mut() {
            *piece = piece.bind(&scene.materials, pairs)?;
            scene.bodies.store_values(piece.demands().values.iter())?;
        }
        Ok(())
    }

    fn watcher(&self) -> Option<&dyn Watcher<F>> {
        at_contacts(&self.pieces).next().map(|_| self as _)
    }

    fn after_commit(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        // After an edit, the contacts are evaluated only to bring them up to date.
        if pass.elapsed == 0.0 {
            return Ok(());
        }
        let tallies = contacts.tallies::<Self>();
        if let Some(complaint) = tallies.and_then(|tallies| tallies.complaint()) {
            return Err(self.explain(scene, complaint));
        }
        self.leaders.follow(&scene.bodies);
        let loan = &mut Loan { values: std::mem::take(&mut scene.bodies.values), scene };
        tallies.inspect(|&tallies| self.add_sums(loan.scene, &mut loan.values, tallies));
        self.run_updates(loan.scene, &mut loan.values, contacts, pass.elapsed)
    }

    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        _: &Contacts<F>,
        _: f64,
    ) -> Result<Vec<ParticleId>> {
        self.credit_walls(scene, None).map(|()| Vec::new())
    }
}

#[cfg(feature = "mpi")]
impl<F: Float> crate::engine::dynamics::Travels<F> for Physics<F> {
    fn end_step(
        &mut self,
        scene: &mut Scene<F>,
        _: &Contacts<F>,
        _: f64,
        border: &dyn Border,
    ) -> Result<()> {
        self.credit_walls(scene, Some(border))
    }

    fn common(&self) -> Result<Vec<u8>> {
        let names = self.pieces.iter().map(|(id, piece)| (id, piece.name()));
        crate::engine::dynamics::encode(&names.collect::<Vec<_>>())
    }
}
