//! Keeps the energy ledger.
//!
//! A mechanism's work in a step is the mean of its loads at the two ends, times the motion of the
//! spheres between them. That holds for any integrator, and asks nothing of a law but its force.
//! The half of the old loads is found at each drift, and that of the new ones when they are complete.
//!
//! The grains' own energies are needed only where someone may read or edit the world. So the books
//! are closed when it settles after a step, and the next step looks for what has changed since.

mod census;
mod contacts;
mod page;
mod saved;

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use super::Ledger;
use super::grains::{driving_gravity, held};
use crate::clump::{Clumps, Rigid};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, Pass, Watcher};
use crate::engine::dynamics::{Extension, Moment, Needs, Observed, Rows, Stage, moments};
use crate::engine::parallel::{Blocks, PerBlock};
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::float::{narrow, widen};
use crate::{Float, ParticleId, Result};
use contacts::{Laws, by_law};
use page::{Page, Worked};
pub(crate) use saved::Account;

/// A force and a torque, or a displacement and a rotation.
type Six = Vector6<f64>;

/// The mechanisms that load the spheres. The laws and the bonds store energy.
const NORMAL: usize = 0;
const ADHESION: usize = 1;
const TANGENTIAL: usize = 2;
const ROLLING: usize = 3;
const TWISTING: usize = 4;
const LAWS: usize = 5;
const BONDS: usize = 5;
const DAMPING: usize = 6;
const FIELDS: usize = 7;
const PAIR_FORCES: usize = 8;
const MECHANISMS: usize = 9;
/// What else does work.
const WALLS: usize = 9;
const LOCKS: usize = 10;
const APPLIED: usize = 11;

/// The work of each of those on the spheres.
type Terms = nalgebra::SVector<f64, 12>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Books {
    pub ledger: Ledger,
    /// Whether a step has begun, and whether loads have been seen.
    pub is_open: bool,
    pub has_loads: bool,
    /// The energy in each law at the last evaluation, and the power of the walls through it.
    pub stored: [f64; LAWS],
    pub wall_power: [f64; LAWS],
    /// The power of a deforming cell through the bonds, and through the clumps.
    pub cell_power: [f64; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Accountant<F: Float> {
    pub books: Books,
    laws: Laws,
    /// What a checkpoint held, until the run goes on. The pages keep less of it.
    restored: Vec<Account>,
    /// The handle of each row of the pages and the energies, and the layout in which rows are slots.
    ids: Vec<ParticleId>,
    layout: Option<u64>,
    blocks: Blocks,
    pages: PerBlock<Page<F>>,
    /// What each block's laws put on other blocks' spheres: a list for each outbox and column.
    posted: PerBlock<Vec<Vec<Quad<F>>>>,
    /// Whether `energies` are those with which the last step ended.
    is_closed: bool,
    /// The kinetic and potential energy of each grain, in the row of its first sphere.
    energies: Vec<Option<f64>>,
    spare_energies: Vec<Option<f64>>,
    /// The motion since the last commit is `moved`, which is by the index of the handle and
    /// usually empty, and then `drifted` seconds at the present velocities.
    moved: Vec<Six>,
    drifted: f64,
    /// The work of the old loads over that motion.
    due: Terms,
    /// `drifted` at the last commit, and the share of the work that goes by its loads.
    worked: f64,
    new_share: f64,
    /// When the step began: the time, the energy in the laws and bonds, and the clumps' powers.
    step_start: f64,
    stored_at_start: [f64; LAWS + 1],
    held_power: f64,
    has_bonds: bool,
}

fn six(linear: Vector3<f64>, angular: Vector3<f64>) -> Six {
    Six::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
}

fn rigids<'a, F: Float>(world: Observed<'a, F>) -> impl Iterator<Item = &'a Rigid> {
    world
        .extension::<Clumps>()
        .into_iter()
        .flat_map(|clumps| clumps.store.iter().map(|each| each.1))
}

/// The power of the loads that the clumps' locks hold.
fn held_power<F: Float>(world: Observed<'_, F>) -> f64 {
    let power = |rigid: &Rigid| {
        let net = rigid.net_load(widen(world.scene.gravity));
        let [force, torque] = held([net.force, net.torque], rigid.locks);
        force.dot(&rigid.velocity) + torque.dot(&rigid.spin)
    };
    rigids(world).filter(|rigid| !rigid.locks.is_empty()).map(power).sum()
}

impl Ledger {
    fn book(&mut self, terms: &Terms) {
        let Self { work, dissipation: lost, .. } = self;
        lost.normal -= terms[NORMAL];
        lost.adhesion -= terms[ADHESION];
        lost.tangential -= terms[TANGENTIAL];
        lost.rolling -= terms[ROLLING];
        lost.twisting -= terms[TWISTING];
        lost.bonds -= terms[BONDS];
        lost.damping -= terms[DAMPING];
        work.fields += terms[FIELDS];
        work.pair_forces += terms[PAIR_FORCES];
        work.walls += terms[WALLS];
        work.locks += terms[LOCKS];
        work.applied += terms[APPLIED];
    }
}

impl<F: Float> Accountant<F> {
    /// Books the work of a cell that does not go through its contacts.
    fn follow_cell(&mut self, world: Observed<'_, F>, elapsed: f64) {
        let power =
            |moment: nalgebra::Matrix3<f64>| -moment.dot(&world.scene.domain.velocity_gradient());
        let now = [moments::of_joints(world).0, moments::of_members(world)].map(power);
        let before = std::mem::replace(&mut self.books.cell_power, now);
        let [joints, members] =
            [0, 1].map(|k| (0.5 * before[k] + self.new_share * now[k]) * elapsed);
        let ledger = &mut self.books.ledger;
        ledger.work.cell += joints + members + power(moments::of_motion(world).0) * elapsed;
        ledger.dissipation.bonds += joints;
    }

    pub fn new(scene: &Scene<F>, contacts: &Contacts<F>) -> Self {
        Self {
            laws: Laws::of(&*contacts.kernel, scene.bodies.shapes.is_enabled()),
            is_closed: true,
            ..Self::default()
        }
    }

    /// The next commit, which comes before any motion, fills the pages for the new laws.
    pub fn follow_laws(&mut self, contacts: &Contacts<F>) {
        self.laws = Laws::of(&*contacts.kernel, self.laws.has_shapes);
    }

    fn stored(&self, world: Observed<'_, F>) -> [f64; LAWS + 1] {
        let bonds = world.extensions().map(|extension| extension.stored_energy(world.scene)).sum();
        std::array::from_fn(|mechanism| self.books.stored.get(mechanism).copied().unwrap_or(bonds))
    }

    fn begin_step(&mut self, world: Observed<'_, F>) {
        (self.step_start, self.held_power) = (world.scene.time, held_power(world));
        self.has_bonds = world
            .extensions()
            .any(|each| each.stage() == Stage::Joints && !each.needs().is_empty());
        if !self.is_closed {
            return;
        }
        self.reopen(world);
        if !self.books.has_loads {
            // A new evaluation would change the run, so this one comes from the history.
            self.books.stored = [0.0; LAWS];
            for contact in world.contact_map().iter() {
                let energies = self.books.stored.iter_mut().zip(by_law(contact.energy()));
                energies.for_each(|(sum, energy)| *sum += energy);
            }
        }
        self.stored_at_start = self.stored(world);
        let was_open = std::mem::replace(&mut self.books.is_open, true);
        let (ledger, elastic) = (&mut self.books.ledger, self.stored_at_start.iter().sum::<f64>());
        *(if was_open { &mut ledger.edited } else { &mut ledger.initial }) +=
            elastic - ledger.elastic;
        ledger.elastic = elastic;
    }

    /// Finds the work of the old loads, and of those that stay the same, in the last drift.
    fn follow_drift(&mut self, world: Observed<'_, F>, duration: f64) {
        self.follow_slots(world.scene, true);
        let (scene, bodies, blocks) = (world.scene, &world.scene.bodies, self.blocks);
        let driving = driving_gravity(scene);
        let of_block = |block, ()| {
            let (page, own) = (self.pages.get(block), blocks.range(block));
            let loads = if page.kept.is_empty() { &bodies.loads[own.clone()] } else { &page.kept };
            let worked = Worked {
                rates: [&bodies.velocities[own.clone()], &bodies.spins[own.clone()]],
                flags: &bodies.flags[own.clone()],
                groups: bodies.groups.values.get(own.clone()).unwrap_or_default(),
                simd: scene.simd,
            };
            let applied = bodies.applied.values.get(own).unwrap_or_default();
            let mut power = worked.by_steady_loads(applied, [widen(scene.gravity), driving]);
            if self.books.has_loads {
                power += worked.by_mechanism(loads, &page.columns, &self.laws) * 0.5;
            }
            power
        };
        let mut power = scene.threads.map_reduce(blocks.count, (), of_block, |a, b| a + b);
        for rigid in rigids(world) {
            power[FIELDS] += driving.dot(&rigid.velocity) / rigid.inverse_mass;
            if let Some(applied) = &rigid.applied {
                power[APPLIED] +=
                    applied.force.dot(&rigid.velocity) + applied.torque.dot(&rigid.mean_spin);
            }
        }
        self.due += power * duration;
        self.drifted += duration;
    }

    fn end_step(&mut self, world: Observed<'_, F>) {
        let (stored, mut terms) = (self.stored(world), Terms::zeros());
        for (mechanism, (now, before)) in stored.iter().zip(self.stored_at_start).enumerate() {
            terms[mechanism] = now - before;
        }
        let duration = world.scene.time - self.step_start;
        terms[LOCKS] = -0.5 * (self.held_power + held_power(world)) * duration;
        self.books.ledger.book(&terms);
        (self.books.ledger.elastic, self.stored_at_start) = (stored.iter().sum(), stored);
    }
}

impl<F: Float> Extension<F> for Accountant<F> {
    fn stage(&self) -> Stage {
        Stage::Measurement
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn needs(&self) -> Needs {
        // A bond's model sees the velocities, and must see the same ones wherever a run pauses.
        let motion = if self.has_bonds { Needs::FINAL_MOTION } else { Needs::empty() };
        Needs::FINISH | Needs::SOURCES | motion
    }

    /// A kick within a step ends the velocities that have made the motion so far.
    fn kick(&mut self, scene: &mut Scene<F>, _: f64) {
        let (bodies, drifted) = (&scene.bodies, std::mem::take(&mut self.drifted));
        for (slot, id) in bodies.ids.iter().enumerate().take_while(|_| drifted != 0.0) {
            self.moved.resize(self.moved.len().max(id.index() + 1), Six::zeros());
            let rate = six(widen(bodies.velocities[slot].xyz()), widen(bodies.spins[slot].xyz()));
            self.moved[id.index()] += rate * drifted;
        }
    }

    fn save_motion(&self, motion: &mut Vec<f64>) {
        motion.extend([self.moved.len() as f64, self.drifted]);
        motion.extend(self.due.iter().chain(self.moved.iter().flatten()));
    }

    fn restore_motion(&mut self, motion: &mut &[f64]) {
        let mut next = || motion.split_off_first().copied().unwrap_or_default();
        self.moved.resize(next() as usize, Six::zeros());
        self.drifted = next();
        self.due
            .iter_mut()
            .chain(self.moved.iter_mut().flatten())
            .for_each(|value| *value = next());
    }

    /// A trial is about to overwrite the loads of the last commit.
    fn before_contacts(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &mut Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        if scene.bodies.shapes.is_enabled() && !self.laws.has_shapes {
            self.laws = Laws::of(&*contacts.kernel, true);
        }
        if !pass.commit {
            self.follow_slots(scene, true);
            let loads = scene.bodies.loads.chunks(self.blocks.size);
            for (page, loads) in self.pages.iter_mut().zip(loads) {
                if page.kept.is_empty() {
                    page.kept.extend_from_slice(loads);
                }
            }
        }
        Ok(())
    }

    fn before_commit(&mut self, scene: &mut Scene<F>) -> Result<()> {
        self.follow_slots(scene, false);
        self.pages.iter_mut().for_each(Page::clear);
        self.posted.iter_mut().flatten().for_each(Vec::clear);
        self.books.ledger.book(&std::mem::take(&mut self.due));
        self.new_share = if std::mem::replace(&mut self.books.has_loads, true) { 0.5 } else { 1.0 };
        self.worked = std::mem::take(&mut self.drifted);
        Ok(())
    }

    fn watcher(&self) -> Option<&dyn Watcher<F>> {
        Some(self)
    }

    fn after_commit(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, pass: Pass) -> Result<()> {
        let (Books { ledger, stored, wall_power, .. }, mut terms) =
            (&mut self.books, Terms::zeros());
        for law in 0..LAWS {
            stored[law] = self.pages.iter_mut().map(|page| page.stored[law]).sum();
            let power: f64 = self.pages.iter_mut().map(|page| page.wall_power[law]).sum();
            let before = std::mem::replace(&mut wall_power[law], power);
            terms[law] = -(0.5 * before + self.new_share * power) * pass.elapsed;
            terms[WALLS] -= terms[law];
        }
        // A cell has no walls, and its power through the laws takes the place of theirs.
        if scene.domain.cell().is_some() {
            ledger.work.cell += std::mem::take(&mut terms[WALLS]);
        }
        ledger.book(&terms);
        Ok(())
    }

    fn attribute(&self, stage: Stage, block: usize, loads: &[Load<F>], sign: F) {
        let mechanism = match stage {
            Stage::Fields | Stage::Fluid => FIELDS,
            Stage::PairForces => PAIR_FORCES,
            Stage::Joints => BONDS,
            // Clumps add no load but their own damping.
            _ => DAMPING,
        };
        self.pages.get(block).add(mechanism, loads, sign);
    }

    /// Finds the work of the new loads.
    fn finish_block(&self, rows: &mut Rows<'_, F>) {
        if !rows.pass.commit {
            return;
        }
        let page = &mut *self.pages.get(rows.block);
        self.collect_posted(rows, page);
        let (mut rates, mut duration) = ([rows.velocities, rows.spins], self.worked);
        if !self.moved.is_empty() {
            let ids = &self.ids[rows.start..];
            for (kind, (motion, rates)) in page.motion.iter_mut().zip(rates).enumerate() {
                motion.clear();
                motion.extend(rates.iter().zip(ids).map(|(rate, id)| {
                    let moved = self.moved.get(id.index()).copied().unwrap_or_default();
                    let whole = moved.fixed_rows::<3>(3 * kind) + widen(rate.xyz()) * duration;
                    Quad::join(narrow(whole), F::ZERO)
                }));
            }
            (rates, duration) = (page.motion.each_ref().map(Vec::as_slice), 1.0);
        }
        let worked = Worked { rates, flags: rows.flags, groups: rows.groups, simd: rows.simd };
        page.work = worked.by_mechanism(rows.loads, &page.columns, &self.laws)
            * (self.new_share * duration);
    }

    fn observe(&mut self, moment: Moment, world: Observed<'_, F>) {
        match moment {
            Moment::StepBegins => self.begin_step(world),
            Moment::Drifted(duration) => self.follow_drift(world, duration),
            Moment::Committed(elapsed) => self.follow_cell(world, elapsed),
            Moment::LoadsFinished => {
                self.books.ledger.book(&self.pages.iter_mut().map(|page| page.work).sum());
                self.moved.clear();
            }
            Moment::StepEnded => self.end_step(world),
            Moment::Settled => self.close(world),
        }
    }
}
