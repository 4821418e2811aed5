//! What bonds do in a step.

use nalgebra::Vector3;

use super::link::stable_step;
use super::network::{Bonds, Row, middle};
use super::{BondBreak, BondView};
use crate::engine::contact::{Contacts, Pass};
use crate::engine::dynamics::{Extension, Stage, Tie};
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::{Float, ParticleId, Result};

/// Broken pairs that have parted go to the lists together, so at most one step in this many
/// rebuilds them for it.
const STEPS_PER_RELEASE: u64 = 256;

type PairLoad<F> = ([usize; 2], Vector3<F>, [Vector3<F>; 2]);

/// What one block of rows found.
#[derive(Clone, Debug, Default)]
pub(super) struct Found<F: Float> {
    loads: Vec<PairLoad<F>>,
    broken: Vec<BondView<F>>,
}

impl<F: Float> Bonds<F> {
    /// Evaluates the bonds into `found`. Returns the first whose load is not finite.
    fn evaluate(&mut self, scene: &Scene<F>, pass: Pass) -> Option<[usize; 2]> {
        let (blocks, codes) = (Blocks::new(self.data.rows.len()), &self.codes);
        self.found.resize_with(blocks.count, Found::default);
        let evaluate = |_, (rows, found): (Chunks<'_, Row<F>>, Chunks<'_, Found<F>>)| {
            let Found { loads, broken } = &mut found.items[0];
            loads.clear();
            broken.clear();
            for link in rows.items.iter_mut().flat_map(|row| &mut row.links) {
                let Some(slots) = link.slots(scene) else { continue };
                let bond = link.kinematics(scene, slots, [pass.elapsed, pass.lag], pass.time_step);
                let code = &codes[link.model as usize];
                let load = (code.respond)(&mut link.words, &bond, pass.commit);
                let (force, torques) = load.resolve(&bond);
                let sum = force + torques[0] + torques[1];
                if !(sum.x + sum.y + sum.z + load.energy).is_finite() {
                    return Some(slots);
                }
                if pass.commit {
                    link.deformation = bond.deformation;
                }
                // A bond holds through trials, which could not converge across a break.
                if pass.commit && load.failure.is_some() {
                    let point = middle(scene, slots[0], &bond);
                    broken.push(BondView::of(link, code, slots, point, bond, load));
                } else {
                    loads.push((slots, force, torques));
                }
            }
            None
        };
        let data = (blocks.per_slot(&mut self.data.rows), per_block(&mut self.found));
        scene.threads.map_reduce(blocks.count, data, evaluate, Option::or)
    }

    /// Among how many bonds each slot shares its inertia. The members of one body pool theirs.
    pub(crate) fn shares<'a>(&'a self, scene: &'a Scene<F>) -> impl Fn(usize) -> usize {
        let (bodies, mut by_body) =
            (&scene.bodies, std::collections::BTreeMap::<u32, usize>::new());
        for slot in self.links().filter_map(|link| link.slots(scene)).flatten() {
            if bodies.groups.get(slot) != 0 {
                *by_body.entry(bodies.groups.get(slot)).or_default() += 1;
            }
        }
        move |slot| {
            let id = bodies.ids[slot];
            let known = self.ghost_shares.get(&id).filter(|_| bodies.is_ghost(slot));
            known.or(by_body.get(&bodies.groups.get(slot))).copied().unwrap_or_else(|| {
                let row = self.place(id).map(|place| &self.data.rows[place]);
                row.map_or(0, |row| row.links.len() + row.lower.len())
            })
        }
    }

    fn record_break(&mut self, scene: &mut Scene<F>, contacts: &Contacts<F>, bond: &BondView<F>) {
        let released_energy = self.sever(scene, contacts, bond).as_f64();
        let is_own = !scene.bodies.is_ghost(bond.slots[0]);
        self.data.breaks.extend(bond.load.failure.filter(|_| is_own).map(|mode| BondBreak {
            first: bond.first(),
            second: bond.second(),
            time: scene.time,
            point: widen(bond.point()),
            normal: widen(bond.kinematics().contact.normal),
            mode,
            released_energy,
        }));
    }
}

impl<F: Float> Extension<F> for Bonds<F> {
    fn stage(&self) -> Stage {
        Stage::Bonds
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        let (places, ghost_shares) = (self.places.clone(), self.ghost_shares.clone());
        Box::new(Self {
            data: self.data.clone(),
            codes: self.codes.clone(),
            places,
            ghost_shares,
            found: Vec::new(),
        })
    }

    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        let bodies = &scene.bodies;
        let share = self.shares(scene);
        let mut shortest = f64::INFINITY;
        for link in self.links() {
            let Some(slots) =
                link.slots(scene).filter(|slots| !slots.iter().all(|&slot| bodies.is_fixed(slot)))
            else {
                continue;
            };
            let bond = link.kinematics(scene, slots, [0.0; 2], 1.0);
            let modes = (self.codes[link.model as usize].stiffness)(&link.words, &bond);
            shortest = shortest.min(stable_step(modes, &bond.contact, slots.map(&share))?);
        }
        Ok(shortest)
    }

    fn add_loads(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        if let Some([first, second]) = self.evaluate(scene, pass) {
            let cause = format!(
                "has a load from its bond to {} that is not finite; check the bond's model and the time step",
                scene.bodies.ids[second]
            );
            return Err(scene.unstable(first, cause));
        }
        for block in 0..self.found.len() {
            for &(slots, force, torques) in &self.found[block].loads {
                scene.bodies.add_pair_load(slots, force, torques);
            }
            for bond in std::mem::take(&mut self.found[block].broken) {
                self.record_break(scene, contacts, &bond);
            }
        }
        contacts.evaluate_broken_pairs(scene, pass)
    }

    fn stored_energy(&self, scene: &Scene<F>) -> f64 {
        let bonds = self.own_links(scene).filter_map(|link| self.view(scene, link, 1.0));
        bonds.map(|bond| bond.energy().as_f64()).sum()
    }

    fn for_each_link(&self, scene: &Scene<F>, visit: &mut dyn FnMut(Tie)) {
        for bond in self.own_links(scene).filter_map(|link| self.view(scene, link, 1.0)) {
            visit(Tie { spheres: bond.ids, force: widen(bond.force()) });
        }
    }

    fn after_step(
        &mut self,
        scene: &mut Scene<F>,
        _: &Contacts<F>,
        _: f64,
    ) -> Result<Vec<ParticleId>> {
        if (scene.steps + 1).is_multiple_of(STEPS_PER_RELEASE) {
            scene.release_parted();
        }
        Ok(Vec::new())
    }

    fn removing(&mut self, scene: &mut Scene<F>, id: ParticleId) {
        let row = self.place(id).map(|place| std::mem::take(&mut self.data.rows[place]));
        let row = row.unwrap_or_default();
        let lower = row.lower.iter().map(|&lower| [lower, id]);
        for ids in row.links.iter().map(|link| link.ids).chain(lower) {
            self.unlink(ids);
            scene.excluded.remove(&ids);
        }
        scene.forget_eased(id);
    }
}
