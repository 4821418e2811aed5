//! All the bonds of a world, and the edits to them.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::block::Block;
use super::cuts::Cuts;
use super::link::{History, Link, Place, StoredBond};
use super::model::Code;
use super::{Bond, BondBreak, BondModel, BondView};
use crate::engine::contact::{AllOutboxes, Contacts, Handover, pair_contact};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::{Scene, Stale};
use crate::law::{Contact, write_words};
use crate::{Error, Float, ParticleId, Result};

/// A longer bond could come to join another image of its grain.
const LONGEST_IN_PERIODS: f64 = 0.45;

/// The bonds of one grain.
#[derive(Clone, Debug, Default)]
pub(super) struct Row<F: Float> {
    /// To higher handles, in their order.
    pub links: Vec<Link<F>>,
    /// The lower handles whose rows hold its other bonds.
    pub lower: Vec<ParticleId>,
}

impl<F: Float> Row<F> {
    /// Where the bond of `ids` is among the links, or would be.
    pub fn position(&self, ids: [ParticleId; 2]) -> Result<usize, usize> {
        self.links.binary_search_by_key(&ids, |link| link.ids)
    }
}

/// The rows say which bonds there are, by handle. The blocks hold their histories, by slot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bonds<F: Float> {
    /// By the index of a grain's handle; in a distributed world, by `places`.
    pub(super) rows: Vec<Row<F>>,
    pub(super) blocks: Vec<Block<F>>,
    pub(super) outboxes: AllOutboxes<F>,
    /// The grains' layout when the tiles were filled, unless a bond has been added since.
    pub(super) layout: Option<u64>,
    /// The number of links.
    pub(super) count: usize,
    pub cuts: Cuts<F>,
    /// The models in use.
    pub codes: Vec<Code<F>>,
    pub breaks: Vec<BondBreak>,
    /// In a distributed world: the row of each grain that has one, and among how many bonds each
    /// ghost shares its inertia.
    pub(super) places: HandleTable<ParticleId, u32>,
    pub ghost_shares: BTreeMap<ParticleId, usize>,
}

/// A bond that is ending, and what it carried.
#[derive(Clone, Copy, Debug)]
pub(super) struct Severed<F> {
    pub(super) slots: [usize; 2],
    pub(super) tension: F,
    pub(super) energy: F,
}

/// A checked bond, ready to be stored.
pub(crate) struct NewBond<F: Float>(pub(super) StoredBond<F>, Code<F>);

impl<F: Float> NewBond<F> {
    pub fn new<M: BondModel<F>>(
        scene: &Scene<F>,
        bonds: Option<&Bonds<F>>,
        [a, b]: [ParticleId; 2],
        model: &M,
    ) -> Result<Self> {
        let (ids, code) = ([a.min(b), a.max(b)], Code::of::<M>()?);
        let slots = [scene.bodies.slot(ids[0])?, scene.bodies.slot(ids[1])?];
        let refuse = |cause| Err(Error::invalid_input(format!("the bond of {a} to {b}"), cause));
        if a == b {
            return refuse("a grain cannot be bonded to itself");
        }
        if slots.iter().any(|&slot| scene.bodies.is_shaped(slot)) {
            return refuse("a bond is a beam between spheres, and one of them has a convex shape");
        }
        if scene.bodies.are_one_body(slots) {
            return refuse("they are parts of one rigid body");
        }
        if bonds.is_some_and(|bonds| bonds.find(ids).is_some()) {
            return refuse("they are already bonded");
        }
        bonds.map_or(Ok(()), |bonds| bonds.check_name(&code))?;
        let centers = slots.map(|slot| scene.bodies.balls[slot].center());
        let offset = scene.domain.separation(centers[0], centers[1]);
        if offset.dot(&offset) < F::TINY {
            return Err(Error::CoincidentCenters { first: ids[0], second: ids[1] });
        }
        let periods = scene.domain.lengths();
        if (0..3).any(|axis| offset[axis].as_f64().abs() > LONGEST_IN_PERIODS * periods[axis]) {
            return refuse("it spans more than 0.45 of a period");
        }
        let contact = pair_contact(scene, slots, F::ONE).with_elapsed(F::ZERO);
        let bond = Bond::unstressed(contact, scene.dimensions);
        let (state, deformation) = (model.make(&bond)?, bond.deformation);
        let mut history = History { deformation, words: Default::default() };
        write_words(&state, &mut history.words);
        Ok(Self(StoredBond { ids, model: 0, history }, code))
    }
}

impl<F: Float> Bonds<F> {
    /// In the order of the handles.
    pub fn links(&self) -> impl Iterator<Item = &Link<F>> + Clone {
        self.rows.iter().flat_map(|row| &row.links)
    }

    /// Those that this rank answers for: a bond on a border goes by its first grain.
    pub fn own_links<'a>(
        &'a self,
        scene: &'a Scene<F>,
    ) -> impl Iterator<Item = &'a Link<F>> + Clone {
        self.links().filter(|link| !scene.bodies.has_ghosts() || scene.bodies.owns(link.ids[0]))
    }

    /// The place of a grain's row, if it has one.
    pub(super) fn place(&self, id: ParticleId) -> Option<usize> {
        if self.places.is_divided() {
            self.places.find(id).map(|&place| place as usize)
        } else {
            Some(id.index()).filter(|&index| index < self.rows.len())
        }
    }

    #[inline]
    pub(super) fn row(&self, id: ParticleId) -> Option<&Row<F>> {
        self.place(id).map(|place| &self.rows[place])
    }

    pub(super) fn row_mut(&mut self, id: ParticleId) -> &mut Row<F> {
        let place = self.place(id).unwrap_or_else(|| {
            let place = if self.places.is_divided() { self.rows.len() } else { id.index() };
            if self.places.is_divided() {
                self.places.adopt(id, place as u32);
            }
            self.rows.resize_with(place + 1, Row::default);
            place
        });
        &mut self.rows[place]
    }

    pub fn find(&self, ids: [ParticleId; 2]) -> Option<&Link<F>> {
        let row = self.row(ids[0])?;
        row.position(ids).ok().map(|place| &row.links[place])
    }

    pub fn view(&self, scene: &Scene<F>, link: &Link<F>, time_step: f64) -> Option<BondView<F>> {
        let (slots, code) = (link.slots(scene)?, &self.codes[link.model as usize]);
        Some(BondView::new(scene, slots, &link.history(&self.blocks), code, time_step))
    }

    pub(super) fn check_name(&self, code: &Code<F>) -> Result<()> {
        if self.codes.iter().any(|other| other.name == code.name && other.model != code.model) {
            let cause = "another bond model has the same name; override `BondModel::name`";
            return Err(Error::invalid_input(format!("the bond model {}", code.name), cause));
        }
        Ok(())
    }

    pub(super) fn place_of_model(&mut self, code: Code<F>) -> u32 {
        let known = self.codes.iter().position(|other| other.model == code.model);
        known.unwrap_or_else(|| {
            self.codes.push(code);
            self.codes.len() - 1
        }) as u32
    }

    pub fn insert(&mut self, scene: &mut Scene<F>, NewBond(link, code): NewBond<F>) {
        let model = self.place_of_model(code);
        self.link(scene, StoredBond { model, ..link });
        scene.stale = Stale::all();
    }

    pub(super) fn link(&mut self, scene: &mut Scene<F>, link: StoredBond<F>) {
        let StoredBond { ids, model, history } = link;
        let link = Link { ids, model, place: Place::Loose(Box::new(history)) };
        self.layout = None;
        self.row_mut(ids[1]).lower.push(ids[0]);
        let links = &mut self.row_mut(ids[0]).links;
        links.reserve_exact(1);
        links.insert(links.partition_point(|other| other.ids < ids), link);
        self.count += 1;
        self.cuts.remove(ids);
        scene.excluded.insert(ids);
    }

    /// Forgets a pair, whether it is bonded or cut.
    pub(super) fn unlink(&mut self, ids: [ParticleId; 2]) {
        self.cuts.remove(ids);
        let Some(Ok(place)) = self.row(ids[0]).map(|row| row.position(ids)) else { return };
        let link = self.row_mut(ids[0]).links.remove(place);
        if let Place::Tiled { block, group, tile, pair } = link.place {
            self.blocks[block as usize].groups[group as usize].remove(tile as usize, pair);
        }
        self.row_mut(ids[1]).lower.retain(|&lower| lower != ids[0]);
        self.count -= 1;
    }

    /// Ends a bond. Returns how the contact law is to take over, and the energy released.
    pub(super) fn sever(
        &mut self,
        scene: &Scene<F>,
        contacts: &Contacts<F>,
        bond: Severed<F>,
    ) -> (Handover<F>, F) {
        let (push, energy) = (-bond.tension, bond.energy.at_least(F::ZERO));
        let (handover, kept) = contacts.plan_handover(scene, bond.slots, push, energy);
        self.unlink(bond.slots.map(|slot| scene.bodies.ids[slot]));
        (handover, energy - kept)
    }

    /// Ends a bond between steps.
    pub fn cut(&mut self, scene: &Scene<F>, contacts: &Contacts<F>, bond: &BondView<F>) {
        let (handover, _) = self.sever(scene, contacts, bond.severed());
        self.cuts.insert(bond.ids, handover);
    }
}

/// The middle of a bond whose first grain is in `slot`.
pub(super) fn middle<F: Float>(scene: &Scene<F>, slot: usize, pair: &Contact<F>) -> Vector3<F> {
    scene.domain.wrap(scene.bodies.balls[slot].center() - pair.normal * pair.arms[0])
}
