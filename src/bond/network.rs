//! All the bonds of a world, and the edits to them.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::kinematics::Deformation;
use super::link::Link;
use super::model::{Code, write};
use super::stepping::Found;
use super::{Bond, BondBreak, BondModel, BondView};
use crate::contact::{Contacts, pair_contact};
use crate::scene::{Scene, Stale};
use crate::{Error, Float, ParticleId, Result};

/// A longer bond could come to join another image of its grain.
const LONGEST_IN_PERIODS: f64 = 0.45;

/// The bonds of one grain.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Row<F: Float> {
    /// To higher handles, in their order.
    pub links: Vec<Link<F>>,
    /// The lower handles whose rows hold its other bonds.
    pub lower: Vec<ParticleId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct BondData<F: Float> {
    /// By the index of a grain's handle.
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
    /// Scratch, for each block of rows.
    pub(super) found: Vec<Found<F>>,
}

/// A checked bond, ready to be stored.
pub(crate) struct NewBond<F: Float>(Link<F>, Code<F>);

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
        let mut known = bonds.iter().flat_map(|bonds| &bonds.codes);
        if known.any(|other| other.name == code.name && other.model != code.model) {
            return refuse("another bond model has the same name; override `BondModel::name`");
        }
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
        let deformation = Deformation::none(&contact);
        let state = model.make(&Bond { contact, deformation, dimensions: scene.dimensions })?;
        let mut link = Link { ids, model: 0, deformation, words: Default::default() };
        write(&state, &mut link.words);
        Ok(Self(link, code))
    }
}

impl<F: Float> Bonds<F> {
    /// In the order of the handles.
    pub fn links(&self) -> impl Iterator<Item = &Link<F>> + Clone {
        self.data.rows.iter().flat_map(|row| &row.links)
    }

    pub fn find(&self, ids: [ParticleId; 2]) -> Option<&Link<F>> {
        let links = &self.data.rows.get(ids[0].index())?.links;
        links.binary_search_by_key(&ids, |link| link.ids).ok().map(|place| &links[place])
    }

    pub fn view(&self, scene: &Scene<F>, link: &Link<F>, time_step: f64) -> Option<BondView<F>> {
        BondView::new(scene, link, &self.codes[link.model as usize], time_step)
    }

    pub fn insert(&mut self, scene: &mut Scene<F>, NewBond(mut link, code): NewBond<F>) {
        let known = self.codes.iter().position(|other| other.model == code.model);
        link.model = known.unwrap_or_else(|| {
            self.codes.push(code);
            self.data.models.push(code.name.into());
            self.codes.len() - 1
        }) as u32;
        let (rows, ids) = (&mut self.data.rows, link.ids);
        rows.resize_with(rows.len().max(ids[1].index() + 1), Row::default);
        rows[ids[1].index()].lower.push(ids[0]);
        let links = &mut rows[ids[0].index()].links;
        links.reserve_exact(1);
        links.insert(links.partition_point(|other| other.ids < ids), link);
        scene.eased.pairs.remove(&ids);
        scene.excluded.insert(ids);
        scene.stale = Stale::all();
    }

    pub(super) fn unlink(&mut self, ids: [ParticleId; 2]) {
        self.data.rows[ids[0].index()].links.retain(|link| link.ids != ids);
        self.data.rows[ids[1].index()].lower.retain(|&lower| lower != ids[0]);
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
