//! What bonds do in a step.

use super::BondBreak;
use super::block::{Block, BlockLoop, Failure};
use super::link::{History, stable_step};
use super::network::{Bonds, Row};
use crate::engine::body::Load;
use crate::engine::contact::{Contacts, LoadMask, Memos, Outboxes, Pass};
use crate::engine::dynamics::{Extension, Needs, Stage, Tie};
use crate::engine::parallel::{Blocks, Chunks, per_block};
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Job};
use crate::float::widen;
use crate::sorting::Arrange;
use crate::{Float, ParticleId, Result};

/// Adds what the bonds put on one block's grains to their loads.
struct Delivery<'a, F: Float> {
    bonds: &'a Bonds<F>,
    block: usize,
    loads: &'a mut [Load<F>],
}

impl<F: Float> Job for Delivery<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { bonds, block, loads } = self;
        for (load, own) in loads.iter_mut().zip(&bonds.blocks[block].loads) {
            load.force = isa.add(load.force, own.force);
            load.torque = isa.add(load.torque, own.torque);
        }
        bonds.outboxes.deliver(isa, block, loads, &mut { LoadMask::ALL });
    }
}

impl<F: Float> Bonds<F> {
    /// Finds the loads, which wait in the blocks and their outboxes, and the bonds that break.
    fn evaluate(&mut self, scene: &Scene<F>, pass: Pass) -> Result<()> {
        self.arrange(scene);
        let (blocks, codes) = (Blocks::new(scene.bodies.len()), &self.codes);
        let evaluate =
            |index, (block, outboxes): (Chunks<'_, Block<F>>, Chunks<'_, Outboxes<F>>)| {
                let (block, outboxes) = (&mut block.items[0], &mut outboxes.items[0]);
                let own = blocks.range(index);
                scene.simd.run(BlockLoop { scene, codes, pass, block, own, outboxes })
            };
        let data = (per_block(&mut self.blocks), per_block(&mut self.outboxes.by_source));
        let fault = scene.threads.map_reduce(blocks.count, data, evaluate, Option::or);
        let Some([first, second]) = fault else { return Ok(()) };
        let cause = format!(
            "has a load from its bond to {} that is not finite; check the bond's model and the time step",
            scene.bodies.ids[second]
        );
        Err(scene.unstable(first, cause))
    }

    /// Among how many bonds each slot shares its inertia. The members of one body pool theirs.
    pub(crate) fn shares<'a>(&'a self, scene: &'a Scene<F>) -> impl Fn(usize) -> usize {
        let (bodies, mut by_body) =
            (&scene.bodies, std::collections::BTreeMap::<u32, usize>::new());
        let links = self.links().take_while(|_| bodies.groups.is_enabled());
        for slot in links.filter_map(|link| link.slots(scene)).flatten() {
            if bodies.groups.get(slot) != 0 {
                *by_body.entry(bodies.groups.get(slot)).or_default() += 1;
            }
        }
        move |slot| {
            let id = bodies.ids[slot];
            let known = self.ghost_shares.get(&id).filter(|_| bodies.is_ghost(slot));
            known
                .or(by_body.get(&bodies.groups.get(slot)))
                .copied()
                .unwrap_or_else(|| self.row(id).map_or(0, |row| row.links.len() + row.lower.len()))
        }
    }

    /// Ends the bonds that the last commit broke, in the order of their handles.
    fn record_breaks(&mut self, scene: &mut Scene<F>, contacts: &mut Contacts<F>) {
        let mut failures: Vec<_> =
            self.blocks.iter_mut().flat_map(|block| block.failures.drain(..)).collect();
        failures.arrange_by_key(|failure| failure.ids);
        for Failure { ids: [first, second], bond, mode, point, normal } in failures {
            let (handover, released) = self.sever(scene, contacts, bond);
            contacts.take_over(scene, [first, second], &handover);
            if !scene.bodies.is_ghost(bond.slots[0]) {
                let (time, released_energy) = (scene.time, released.as_f64());
                let (point, normal) = (widen(point), widen(normal));
                let each = BondBreak { first, second, time, point, normal, mode, released_energy };
                self.breaks.push(each);
            }
        }
    }
}

impl<F: Float> Extension<F> for Bonds<F> {
    fn stage(&self) -> Stage {
        Stage::Joints
    }

    fn boxed_clone(&self) -> Box<dyn Extension<F>> {
        Box::new(self.clone())
    }

    /// Once all bonds have gone, a step is a plain one.
    fn needs(&self) -> Needs {
        if self.count > 0 { Needs::LOADS } else { Needs::empty() }
    }

    fn memos(&self) -> Memos {
        let may_hand_over = self.count > 0 || !self.cuts.is_empty();
        if may_hand_over { Memos::HIDDEN_OVERLAP } else { Memos::empty() }
    }

    fn stand_in(&self) -> Option<Box<dyn Extension<F>>> {
        Some(Box::new(Self { cuts: self.cuts.clone(), ..Self::default() }))
    }

    fn critical_step(&self, scene: &Scene<F>) -> Result<f64> {
        let share = self.shares(scene);
        let limit = |slots: [usize; 2], model: u32, history: History<F>| {
            if slots.iter().all(|&slot| scene.bodies.is_fixed(slot)) {
                return Ok(f64::INFINITY);
            }
            let bond = history.kinematics(scene, slots, 1.0);
            let modes = (self.codes[model as usize].stiffness)(&history.words, &bond);
            stable_step(modes, &bond.contact, slots.map(&share))
        };
        if !self.is_arranged(scene) {
            return self.links().try_fold(f64::INFINITY, |shortest, link| {
                let Some(slots) = link.slots(scene) else { return Ok(shortest) };
                Ok(shortest.min(limit(slots, link.model, link.history(&self.blocks))?))
            });
        }
        let of_block = |index: usize, ()| {
            let mut shortest = f64::INFINITY;
            for group in &self.blocks[index].groups {
                for (tile, ends) in group.tiles.iter().enumerate() {
                    for (k, pair) in ends.pairs().iter().enumerate() {
                        let slots = pair.map(|slot| slot as usize);
                        shortest = shortest.min(limit(slots, group.model, group.history(tile, k))?);
                    }
                }
            }
            Ok(shortest)
        };
        let shorter = |a: Result<f64>, b: Result<f64>| Ok(a?.min(b?));
        scene.threads.map_reduce(self.blocks.len(), (), of_block, shorter)
    }

    /// Bonds come first, so that a pair obeys the contact law in the step in which it breaks.
    fn before_contacts(
        &mut self,
        scene: &mut Scene<F>,
        contacts: &mut Contacts<F>,
        pass: Pass,
    ) -> Result<()> {
        if pass.commit && !self.cuts.is_empty() {
            self.cuts.hand_over(scene, contacts);
        }
        if self.count > 0 {
            self.evaluate(scene, pass)?;
            self.record_breaks(scene, contacts);
        } else if !self.blocks.is_empty() {
            (self.blocks, self.outboxes, self.layout) = Default::default();
        }
        Ok(())
    }

    fn add_loads(&mut self, scene: &mut Scene<F>, _: &Contacts<F>, _: Pass) -> Result<()> {
        let (blocks, simd) = (Blocks::new(scene.bodies.len()), scene.simd);
        let deliver = |block, loads: Chunks<'_, Load<F>>| {
            simd.run(Delivery { bonds: self, block, loads: loads.items })
        };
        let loads = blocks.per_slot(&mut scene.bodies.loads);
        scene.threads.map_reduce(blocks.count, loads, deliver, |(), ()| ());
        Ok(())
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

    fn removing(&mut self, scene: &mut Scene<F>, id: ParticleId) {
        let ends = |row: &Row<F>| {
            let as_second = row.lower.iter().map(|&lower| [lower, id]);
            row.links.iter().map(|link| link.ids).chain(as_second).collect::<Vec<_>>()
        };
        let mut pairs = self.row(id).map(ends).unwrap_or_default();
        pairs.extend(self.cuts.of(id));
        for ids in pairs {
            self.unlink(ids);
            scene.excluded.remove(&ids);
        }
    }
}
