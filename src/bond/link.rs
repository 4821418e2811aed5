//! One stored bond.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Bond;
use super::kinematics::Deformation;
use super::model::Words;
use crate::engine::contact::pair_contact;
use crate::engine::dynamics::stability_limit;
use crate::engine::scene::Scene;
use crate::error::finite;
use crate::law::{Contact, RateFrame, Stiffness};
use crate::{Float, ParticleId, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct StoredBond<F: Float> {
    /// The lower handle first.
    pub ids: [ParticleId; 2],
    /// A place in `BondData::models`.
    pub model: u32,
    pub(super) deformation: Deformation<F>,
    pub(super) words: Words<F>,
}

impl<F: Float> StoredBond<F> {
    #[inline]
    pub(super) fn slots(&self, scene: &Scene<F>) -> Option<[usize; 2]> {
        Some([scene.bodies.find(self.ids[0])?, scene.bodies.find(self.ids[1])?])
    }

    /// The bond at the present positions, `elapsed` after the last commit and `lag` after the time
    /// of the velocities.
    #[inline]
    pub(super) fn kinematics(
        &self,
        scene: &Scene<F>,
        slots: [usize; 2],
        [elapsed, lag]: [f64; 2],
        time_step: f64,
    ) -> Bond<F> {
        let mut contact = pair_contact(scene, slots, F::of(time_step)).with_elapsed(F::of(elapsed));
        for (side, slot) in slots.into_iter().enumerate() {
            if contact.inverse_inertias[side] < F::ZERO && !scene.bodies.is_member(slot) {
                contact.spins[side] = as_rodrigues_rate(contact.spins[side], F::of(lag));
            }
        }
        let previous = self.deformation.normal;
        contact.frame = RateFrame::since(F::of(lag), contact.elapsed, previous, contact.normal);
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
fn as_rodrigues_rate<F: Float>(spin: Vector3<F>, lag: F) -> Vector3<F> {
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
