//! Keeps the energy ledger.
//!
//! A mechanism's work in a step is the mean of its loads at the two ends, times the motion of the
//! spheres between them. That holds for any integrator, and asks nothing of a law but its force.

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

use super::Ledger;
use super::grains::{driving_gravity, for_each_grain, potential_energy};
use crate::engine::body::Load;
use crate::engine::contact::ContactRecord;
use crate::engine::dynamics::{Extension, Moment, Observed, Stage};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::law::StoredEnergy;
use crate::wall::is_wall_member;
use crate::{Counterpart, Float, ParticleId, Result};

/// A force and a torque, or a displacement and a rotation.
type Six = Vector6<f64>;

/// The five laws come first, in the order of [`by_law`]. They and the bonds store energy.
const LAWS: usize = 5;
const BONDS: usize = 5;
const DAMPING: usize = 6;
const FIELDS: usize = 7;
const PAIR_FORCES: usize = 8;
/// The reaction of the locks, which is known only once a step has ended.
const LOCKS: usize = 9;
const MECHANISMS: usize = 10;

/// What is remembered of one sphere.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Account {
    pub id: ParticleId,
    pub is_wall: bool,
    pub loads: [Six; MECHANISMS],
    /// The kinetic and potential energy of the grain that it is the first sphere of.
    pub energy: Option<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Books {
    pub ledger: Ledger,
    /// Whether a step has begun, and whether loads have been seen.
    pub is_open: bool,
    pub has_loads: bool,
    /// The energy in each law at the last evaluation, and the power of the walls through it.
    pub stored: [f64; LAWS],
    pub wall_power: [f64; LAWS],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Accountant {
    pub books: Books,
    /// By the index of the handle.
    pub accounts: Vec<Option<Box<Account>>>,
    /// By index, the motion since the last commit, and the time.
    moved: Vec<Six>,
    elapsed: f64,
    /// By index, the motion that the loads now being added have worked over.
    worked: Vec<Six>,
    /// By slot, the loads before the extension that has just run.
    earlier: Vec<Six>,
    /// Each grain's position, and the energy in the laws and bonds, when the step began.
    starts: Vec<Vector3<f64>>,
    stored_at_start: [f64; LAWS + 1],
    step_start: f64,
    /// The share of a step's work that goes by the loads at its end.
    new_share: f64,
    work: [f64; MECHANISMS],
}

fn six(linear: Vector3<f64>, angular: Vector3<f64>) -> Six {
    Six::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
}

fn widen_load<F: Float>(load: &Load<F>) -> Six {
    six(widen(load.force.xyz()), widen(load.torque.xyz()))
}

fn by_law<F: Float>(energy: &StoredEnergy<F>) -> [f64; LAWS] {
    [energy.normal, energy.adhesion, energy.tangential, energy.rolling, energy.twisting]
        .map(F::as_f64)
}

/// Each law's force at the contact point, and its couple, on the first body.
fn loads_by_law<F: Float>(record: &ContactRecord<F>) -> [[Vector3<f64>; 2]; LAWS] {
    let (response, normal, none) =
        (&record.outcome.response, record.contact.normal, Vector3::zeros());
    // The couple moves a force from the contact point to the centre.
    let central = |along: F, aside: Vector3<F>| {
        [normal * along + aside, normal.cross(&aside) * record.contact.arms[0]]
    };
    [
        central(response.repulsion, record.aside[0]),
        central(-response.attraction, record.aside[1]),
        [response.tangential, none],
        [response.rolling_force, response.rolling_torque],
        [none, normal * response.twisting_torque],
    ]
    .map(|load| load.map(widen))
}

impl Accountant {
    fn stored<F: Float>(&self, world: Observed<'_, F>) -> [f64; LAWS + 1] {
        let bonds = world.extensions().map(|extension| extension.stored_energy(world.scene)).sum();
        std::array::from_fn(|mechanism| self.books.stored.get(mechanism).copied().unwrap_or(bonds))
    }

    /// Closes the accounts of spheres that have gone, and opens those of new ones.
    fn enrol<F: Float>(&mut self, scene: &Scene<F>) {
        for entry in &mut self.accounts {
            if let Some(gone) = entry.take_if(|account| scene.bodies.find(account.id).is_none()) {
                self.books.ledger.removed += gone.energy.unwrap_or(0.0);
            }
        }
        for (slot, &id) in scene.bodies.ids.iter().enumerate() {
            if self.accounts.len() <= id.index() {
                self.accounts.resize(id.index() + 1, None);
            }
            self.accounts[id.index()].get_or_insert_with(|| {
                Box::new(Account {
                    id,
                    is_wall: is_wall_member(&scene.bodies, slot),
                    loads: [Six::zeros(); MECHANISMS],
                    energy: None,
                })
            });
        }
        self.moved.resize(self.accounts.len(), Six::zeros());
    }

    fn begin_step<F: Float>(&mut self, world: Observed<'_, F>) {
        self.enrol(world.scene);
        let was_open = std::mem::replace(&mut self.books.is_open, true);
        if !self.books.has_loads {
            // A new evaluation would change the run, so this one comes from the history.
            self.books.stored = [0.0; LAWS];
            world.contact_map().iter().for_each(|contact| self.store(contact.energy()));
        }
        (self.stored_at_start, self.step_start) = (self.stored(world), world.scene.time);
        let (ledger, elastic) = (&mut self.books.ledger, self.stored_at_start.iter().sum::<f64>());
        *(if was_open { &mut ledger.edited } else { &mut ledger.initial }) +=
            elastic - ledger.elastic;
        ledger.elastic = elastic;
        self.starts.clear();
        for_each_grain(world, |grain| {
            let Some(account) = &mut self.accounts[grain.id.index()] else { return };
            let energy = grain.state.kinetic_energy() + potential_energy(world.scene, &grain.state);
            match account.energy.replace(energy) {
                Some(before) => ledger.edited += energy - before,
                None if was_open => ledger.inserted += energy,
                None => ledger.initial += energy,
            }
            account.loads[LOCKS] = -six(grain.held()[0], grain.held()[1]);
            self.starts.push(grain.state.position);
        });
    }

    fn store<F: Float>(&mut self, energy: &StoredEnergy<F>) {
        self.books.stored.iter_mut().zip(by_law(energy)).for_each(|(sum, energy)| *sum += energy);
    }

    /// Books the half of the work that the old loads did, and forgets them.
    fn retire_loads<F: Float>(&mut self, world: Observed<'_, F>) {
        let bodies = &world.scene.bodies;
        self.enrol(world.scene);
        self.new_share = if std::mem::replace(&mut self.books.has_loads, true) { 0.5 } else { 1.0 };
        self.worked.clear();
        self.worked.extend(self.moved.iter_mut().map(std::mem::take));
        for (account, moved) in self.accounts.iter_mut().zip(&self.worked) {
            let Some(account) = account else { continue };
            for (work, load) in self.work.iter_mut().zip(&mut account.loads[..LOCKS]) {
                let done = 0.5 * std::mem::take(load).dot(moved);
                *work += done;
                self.books.ledger.work.walls -= if account.is_wall { done } else { 0.0 };
            }
        }
        for_each_grain(world, |grain| {
            let mass: f64 = grain.slots.iter().map(|&slot| bodies.mass(slot).as_f64()).sum();
            let moved = |&slot: &usize| {
                self.worked[bodies.ids[slot].index()] * (bodies.mass(slot).as_f64() / mass)
            };
            let applied = six(grain.applied[0], grain.applied[1]);
            self.books.ledger.work.applied +=
                applied.dot(&grain.slots.iter().map(moved).sum::<Six>());
        });
    }

    fn add_load(&mut self, id: ParticleId, mechanism: usize, load: Six) {
        if let Some(account) = &mut self.accounts[id.index()] {
            account.loads[mechanism] += load;
            let done = self.new_share * load.dot(&self.worked[id.index()]);
            self.work[mechanism] += done;
            self.books.ledger.work.walls -= if account.is_wall { done } else { 0.0 };
        }
    }

    fn add_contacts<F: Float>(&mut self, world: Observed<'_, F>) {
        let (bodies, mut wall_power) = (&world.scene.bodies, [0.0; LAWS]);
        self.books.stored = [0.0; LAWS];
        for record in world.contacts.records() {
            self.store(&record.outcome.energy);
            let (contact, slot) = (&record.contact, bodies.find(record.first));
            let (normal, arms) = (widen(contact.normal), contact.arms.map(F::as_f64));
            for (law, [force, couple]) in loads_by_law(record).into_iter().enumerate() {
                let lever = force.cross(&normal);
                let mut add = |id, load: Six| self.add_load(id, law, load);
                add(record.first, six(force, lever * arms[0] + couple));
                match (record.second, slot) {
                    (Counterpart::Particle(id), _) => {
                        add(id, six(-force, lever * arms[1] - couple))
                    }
                    (Counterpart::Wall(_), Some(slot)) => {
                        // The force acts where the contact is now, not where it was mid-step.
                        let velocity = bodies.velocities[slot].xyz();
                        let since = contact.spins[1].cross(&contact.point_travel(velocity));
                        let surface = widen(velocity - contact.center_velocity + since);
                        wall_power[law] +=
                            force.dot(&surface) + couple.dot(&widen(contact.spins[1]));
                    }
                    (Counterpart::Wall(_), None) => {}
                }
            }
        }
        let elapsed = std::mem::take(&mut self.elapsed);
        for (law, power) in wall_power.into_iter().enumerate() {
            let work = (0.5 * self.books.wall_power[law] + self.new_share * power) * elapsed;
            self.books.ledger.work.walls += work;
            self.work[law] -= work;
        }
        self.books.wall_power = wall_power;
    }

    fn add_extension<F: Float>(&mut self, scene: &Scene<F>, stage: Stage) {
        let mechanism = match stage {
            Stage::Fields => FIELDS,
            Stage::PairForces => PAIR_FORCES,
            Stage::Joints => BONDS,
            // Clumps add no load but their own damping.
            Stage::Damping | Stage::Aggregates => DAMPING,
            Stage::Heat | Stage::Wear | Stage::Measurement => return,
        };
        for (slot, load) in scene.bodies.loads.iter().map(widen_load).enumerate() {
            let added = load - std::mem::replace(&mut self.earlier[slot], load);
            self.add_load(scene.bodies.ids[slot], mechanism, added);
        }
    }

    fn end_step<F: Float>(&mut self, world: Observed<'_, F>) {
        let (scene, stored) = (world.scene, self.stored(world));
        let (ledger, duration) = (&mut self.books.ledger, scene.time - self.step_start);
        (ledger.kinetic, ledger.potential, ledger.elastic) = (0.0, 0.0, stored.iter().sum());
        let (driving, mut starts) = (driving_gravity(scene), self.starts.iter());
        for_each_grain(world, |grain| {
            let (Some(account), Some(&start)) =
                (&mut self.accounts[grain.id.index()], starts.next())
            else {
                return;
            };
            let body = &grain.state;
            let (kinetic, potential) = (body.kinetic_energy(), potential_energy(scene, body));
            (ledger.kinetic, ledger.potential) =
                (ledger.kinetic + kinetic, ledger.potential + potential);
            account.energy = Some(kinetic + potential);
            ledger.work.fields +=
                body.mass * driving.dot(&scene.domain.separation(start, body.position));
            let reaction = 0.5 * (account.loads[LOCKS] - six(grain.held()[0], grain.held()[1]));
            ledger.work.locks += reaction.dot(&six(body.velocity, body.spin)) * duration;
        });
        let (work, lost) = (std::mem::take(&mut self.work), &mut ledger.dissipation);
        let storing = [
            &mut lost.normal,
            &mut lost.adhesion,
            &mut lost.tangential,
            &mut lost.rolling,
            &mut lost.twisting,
            &mut lost.bonds,
        ];
        for (mechanism, lost) in storing.into_iter().enumerate() {
            *lost -= work[mechanism] + stored[mechanism] - self.stored_at_start[mechanism];
        }
        lost.damping -= work[DAMPING];
        ledger.work.fields += work[FIELDS];
        ledger.work.pair_forces += work[PAIR_FORCES];
    }
}

impl<F: Float> Extension<F> for Accountant {
    fn stage(&self) -> Stage {
        Stage::Measurement
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    fn wants_records(&self) -> bool {
        true
    }

    fn drift(&mut self, scene: &mut Scene<F>, duration: f64, _: f64) -> Result<f64> {
        let bodies = &scene.bodies;
        for (slot, id) in bodies.ids.iter().enumerate() {
            let rate = six(widen(bodies.velocities[slot].xyz()), widen(bodies.spins[slot].xyz()));
            self.moved[id.index()] += rate * duration;
        }
        self.elapsed += duration;
        Ok(0.0)
    }

    fn save_motion(&self, motion: &mut Vec<f64>) {
        motion.extend(self.moved.iter().flatten().chain([&self.elapsed]));
    }

    fn restore_motion(&mut self, motion: &mut &[f64]) {
        for value in self.moved.iter_mut().flatten().chain([&mut self.elapsed]) {
            *value = motion.split_off_first().copied().unwrap_or_default();
        }
    }

    fn observe(&mut self, moment: Moment, world: Observed<'_, F>) {
        match moment {
            Moment::StepBegins => self.begin_step(world),
            Moment::ContactsFound => {
                self.retire_loads(world);
                self.earlier.clear();
                self.earlier.extend(world.scene.bodies.loads.iter().map(widen_load));
            }
            Moment::LoadsComplete => self.add_contacts(world),
            Moment::LoadsAdded(stage) => self.add_extension(world.scene, stage),
            Moment::StepEnded => self.end_step(world),
        }
    }
}
