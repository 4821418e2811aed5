//! All the bonds of a world, and the edits to them.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::link::StoredBond;
use super::model::Code;
use super::stepping::Found;
use super::{Bond, BondBreak, BondModel, BondView};
use crate::engine::contact::{Contacts, pair_contact};
use crate::engine::handle_table::HandleTable;
use crate::engine::scene::{Scene, Stale};
use crate::law::write_words;
use crate::{Error, Float, ParticleId, Result};

/// A longer bond could come to join another image of its grain.
const LONGEST_IN_PERIODS: f64 = 0.45;

/// The bonds of one grain.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Row<F: Float> {
    /// To higher handles, in their order.
    pub links: Vec<StoredBond<F>>,
    /// The lower handles whose rows hold its other bonds.
    pub lower: Vec<ParticleId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct BondData<F: Float> {
    /// By the index of a grain's handle; in a distributed world, by `Bonds::places`.
    pub rows: Vec<Row<F>>,
    /// The names of the models in use.
    pub models: Vec<String>,
    pub breaks: Vec<BondBreak>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Bonds<F: Float> {
    pub data: BondData<F>,
    /// One for each of `data.models`.
    pub codes: Vec<Code<F>>,
    /// In a distributed world: the row of each grain that has one, and among how many bonds each
    /// ghost shares its inertia.
    pub(super) places: HandleTable<ParticleId, u32>,
    pub ghost_shares: BTreeMap<ParticleId, usize>,
    /// Scratch, for each block of rows.
    pub(super) found: Vec<Found<F>>,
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
        let mut link = StoredBond { ids, model: 0, deformation, words: Default::default() };
        write_words(&state, &mut link.words);
        Ok(Self(link, code))
    }
}

impl<F: Float> Bonds<F> {
    /// In the order of the handles.
    pub fn links(&self) -> impl Iterator<Item = &StoredBond<F>> + Clone {
        self.data.rows.iter().flat_map(|row| &row.links)
    }

    /// Those that this rank answers for: a bond on a border goes by its first grain.
    pub fn own_links<'a>(
        &'a self,
        scene: &'a Scene<F>,
    ) -> impl Iterator<Item = &'a StoredBond<F>> + Clone {
        self.links().filter(|link| !scene.bodies.has_ghosts() || scene.bodies.owns(link.ids[0]))
    }

    /// The place of a grain's row, if it has one.
    pub(super) fn place(&self, id: ParticleId) -> Option<usize> {
        if self.places.is_divided() {
            self.places.find(id).map(|&place| place as usize)
        } else {
            Some(id.index()).filter(|&index| index < self.data.rows.len())
        }
    }

    pub(super) fn row_mut(&mut self, id: ParticleId) -> &mut Row<F> {
        let place = self.place(id).unwrap_or_else(|| {
            let place = if self.places.is_divided() { self.data.rows.len() } else { id.index() };
            if self.places.is_divided() {
                self.places.adopt(id, place as u32);
            }
            self.data.rows.resize_with(place + 1, Row::default);
            place
        });
        &mut self.data.rows[place]
    }

    pub fn find(&self, ids: [ParticleId; 2]) -> Option<&StoredBond<F>> {
        let links = &self.data.rows[self.place(ids[0])?].links;
        links.binary_search_by_key(&ids, |link| link.ids).ok().map(|place| &links[place])
    }

    pub fn view(
        &self,
        scene: &Scene<F>,
        link: &StoredBond<F>,
        time_step: f64,
    ) -> Option<BondView<F>> {
        BondView::new(scene, link, &self.codes[link.model as usize], time_step)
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
            self.data.models.push(code.name.into());
            self.codes.len() - 1
        }) as u32
    }

    pub fn insert(&mut self, scene: &mut Scene<F>, NewBond(link, code): NewBond<F>) {
        let model = self.place_of_model(code);
        self.link(scene, StoredBond { model, ..link });
        scene.stale = Stale::all();
    }

    pub(super) fn link(&mut self, scene: &mut Scene<F>, link: StoredBond<F>) {
        let ids = link.ids;
        self.row_mut(ids[1]).lower.push(ids[0]);
        let links = &mut self.row_mut(ids[0]).links;
        links.reserve_exact(1);
        links.insert(links.partition_point(|other| other.ids < ids), link);
        scene.broken_pairs.pairs.remove(&ids);
        scene.excluded.insert(ids);
    }

    pub(super) fn unlink(&mut self, ids: [ParticleId; 2]) {
        self.row_mut(ids[0]).links.retain(|link| link.ids != ids);
        self.row_mut(ids[1]).lower.retain(|&lower| lower != ids[0]);
    }

    /// Ends a bond and hands its pair to the contact law. Returns the energy released.
    pub fn sever(&mut self, scene: &mut Scene<F>, contacts: &Contacts<F>, bond: &BondView<F>) -> F {
        self.unlink(bond.ids);
        let (push, energy) = (-bond.load.tension, bond.load.energy.at_least(F::ZERO));
        energy - contacts.ease(scene, bond.slots, push, energy)
    }
}

/// The middle of a bond whose first grain is in `slot`.
pub(super) fn middle<F: Float>(scene: &Scene<F>, slot: usize, bond: &Bond<F>) -> Vector3<F> {
    scene
        .domain
        .wrap(scene.bodies.balls[slot].center() - bond.contact.normal * bond.contact.arms[0])
}
