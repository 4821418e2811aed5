//! One stored bond.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Bond;
use super::block::Block;
use super::kinematics::Deformation;
use super::model::Words;
use crate::engine::contact::pair_contact;
use crate::engine::dynamics::stability_limit;
use crate::engine::scene::Scene;
use crate::error::finite;
use crate::law::{Contact, Stiffness};
use crate::{Float, ParticleId, Result};

/// All that a bond remembers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct History<F: Float> {
    pub deformation: Deformation<F>,
    pub words: Words<F>,
}

/// A bond outside a network: new, saved, or on its way to another rank.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct StoredBond<F: Float> {
    /// The lower handle first.
    pub ids: [ParticleId; 2],
    /// A place in `Bonds::codes`.
    pub model: u32,
    pub(super) history: History<F>,
}

/// A bond in the row of its first grain.
#[derive(Clone, Debug)]
pub(crate) struct Link<F: Float> {
    pub(super) ids: [ParticleId; 2],
    pub(super) model: u32,
    pub(super) place: Place<F>,
}

/// Where a bond's history is.
#[derive(Clone, Debug)]
pub(super) enum Place<F: Float> {
    /// It waits for the tiles to be filled.
    Loose(Box<History<F>>),
    /// Its tile knows it by `pair`: its slots when that was filled.
    Tiled { block: u32, group: u32, tile: u32, pair: [u32; 2] },
}

impl<F: Float> Link<F> {
    #[inline]
    pub(super) fn slots(&self, scene: &Scene<F>) -> Option<[usize; 2]> {
        Some([scene.bodies.find(self.ids[0])?, scene.bodies.find(self.ids[1])?])
    }

    #[inline]
    pub(super) fn history(&self, blocks: &[Block<F>]) -> History<F> {
        match self.place {
            Place::Loose(ref history) => **history,
            Place::Tiled { block, group, tile, pair } => {
                let group = &blocks[block as usize].groups[group as usize];
                group.history(tile as usize, group.position(tile as usize, pair))
            }
        }
    }
}

impl<F: Float> History<F> {
    /// The bond at the present positions, with no time elapsed.
    #[inline]
    pub fn kinematics(&self, scene: &Scene<F>, slots: [usize; 2], time_step: f64) -> Bond<F> {
        let contact = pair_contact(scene, slots, F::of(time_step)).with_elapsed(F::ZERO);
        Bond {
            contact,
            deformation: self.deformation.advanced(&contact),
            dimensions: scene.dimensions,
        }
    }
}

/// A free grain finds the spin at which it keeps up with its neighbours, and a member is given it.
/// A prescribed spin is an angle over a time, so it is scaled by `tan x / x` of half a step's angle.
#[inline]
pub(super) fn as_rodrigues_rate<F: Float>(spin: Vector3<F>, lag: F) -> Vector3<F> {
    let squared = (spin.dot(&spin) * lag * lag).at_most(F::ONE);
    spin * (F::ONE + squared * (F::of(1.0 / 3.0) + squared * F::of(2.0 / 15.0)))
}

/// The stability limit of a bond whose grains share their inertia among `shares` bonds each. No
/// mode of a network is quicker than the quickest of its bonds so weighted.
pub(super) fn stable_step<F: Float>(
    modes: [Stiffness<F>; 4],
    contact: &Contact<F>,
    shares: [usize; 2],
) -> Result<f64> {
    let shared = |inverse: [F; 2]| [0, 1].map(|side| inverse[side] * F::of(shares[side] as f64));
    let contact = Contact {
        inverse_masses: shared(contact.inverse_masses),
        inverse_inertias: shared(contact.inverse_inertias),
        ..*contact
    };
    let inertia = contact.effective_inertia();
    let masses = [contact.effective_mass(), contact.tangential_mass(), inertia, inertia];
    let mut rates = [[0.0; 2]; 4];
    for ((rate, mode), mass) in rates.iter_mut().zip(modes).zip(masses) {
        rate[0] = finite("a bond's stiffness", mode.spring.as_f64())?.abs() / mass.as_f64();
        rate[1] = finite("a bond's damping", mode.dashpot.as_f64())?.abs() / mass.as_f64();
    }
    // Shear and bending turn the grains about the same axes, so they add.
    let across = [rates[1][0] + rates[2][0], rates[1][1] + rates[2][1]];
    Ok([rates[0], across, rates[3]].map(stability_limit).into_iter().fold(f64::INFINITY, f64::min))
}
