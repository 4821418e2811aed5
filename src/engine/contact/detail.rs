//! What each law did at the contacts of a tile. It is written for a [`Watcher`](super::Watcher),
//! and between the laws of a [`Chain`](super::Chain).

use super::kernel::Families;
use super::tile::{Lane, MAX_LAW_WORDS, set_vector, vector};
use crate::Float;
use crate::law::{NormalLoad, Response, Stiffness, StoredEnergy};

/// A contact that has just ended has zeros for all but its work.
#[derive(Clone, Debug)]
pub(crate) struct Detail<F> {
    /// As in a [`Response`].
    pub repulsion: Lane<F>,
    pub attraction: Lane<F>,
    pub tangential: [Lane<F>; 3],
    pub rolling_force: [Lane<F>; 3],
    pub rolling_torque: [Lane<F>; 3],
    pub twisting_torque: Lane<F>,
    pub load: Lane<F>,
    pub contact_radius: Lane<F>,
    pub stiffness: [Lane<F>; 2],
    /// In the order of the fields of a [`StoredEnergy`].
    pub energies: [Lane<F>; 5],
    /// What the tangential law dissipated since the last commit, and what the others did.
    pub friction_work: Lane<F>,
    pub other_work: Lane<F>,
    /// The squares of the mean tangential force and of the slip in that time.
    pub slip_squares: [Lane<F>; 2],
    /// In a [`Chain`](super::Chain), 1 within the normal law's reach.
    pub(super) is_loaded: Lane<F>,
    /// There, a copy of one law's state: a loop is vectorised only if it knows which lanes it writes.
    pub(super) own_state: [Lane<F>; MAX_LAW_WORDS],
    /// The laws whose states the tile holds.
    pub laws: Option<Families>,
}

/// The place of the tangential law in [`Detail::energies`].
pub(super) const TANGENTIAL: usize = 2;

impl<F: Float> Detail<F> {
    pub(super) const ZERO: Self = Self {
        repulsion: Lane::ZERO,
        attraction: Lane::ZERO,
        tangential: [Lane::ZERO; 3],
        rolling_force: [Lane::ZERO; 3],
        rolling_torque: [Lane::ZERO; 3],
        twisting_torque: Lane::ZERO,
        load: Lane::ZERO,
        contact_radius: Lane::ZERO,
        stiffness: [Lane::ZERO; 2],
        energies: [Lane::ZERO; 5],
        friction_work: Lane::ZERO,
        other_work: Lane::ZERO,
        slip_squares: [Lane::ZERO; 2],
        is_loaded: Lane::ZERO,
        own_state: [Lane::ZERO; MAX_LAW_WORDS],
        laws: None,
    };

    #[inline(always)]
    pub fn response(&self, k: usize) -> Response<F> {
        Response {
            repulsion: self.repulsion.0[k],
            attraction: self.attraction.0[k],
            tangential: vector(&self.tangential, k),
            rolling_force: vector(&self.rolling_force, k),
            rolling_torque: vector(&self.rolling_torque, k),
            twisting_torque: self.twisting_torque.0[k],
            load: NormalLoad {
                force: self.load.0[k],
                contact_radius: self.contact_radius.0[k],
                stiffness: Stiffness::new(self.stiffness[0].0[k], self.stiffness[1].0[k]),
            },
        }
    }

    #[inline(always)]
    pub fn energy(&self, k: usize) -> StoredEnergy<F> {
        let [normal, adhesion, tangential, rolling, twisting] =
            self.energies.each_ref().map(|lane| lane.0[k]);
        StoredEnergy { normal, adhesion, tangential, rolling, twisting }
    }

    #[inline(always)]
    pub(super) fn set_response(&mut self, k: usize, response: &Response<F>) {
        self.repulsion.0[k] = response.repulsion;
        self.attraction.0[k] = response.attraction;
        set_vector(&mut self.tangential, k, response.tangential);
        set_vector(&mut self.rolling_force, k, response.rolling_force);
        set_vector(&mut self.rolling_torque, k, response.rolling_torque);
        self.twisting_torque.0[k] = response.twisting_torque;
        self.load.0[k] = response.load.force;
        self.contact_radius.0[k] = response.load.contact_radius;
        self.stiffness[0].0[k] = response.load.stiffness.spring;
        self.stiffness[1].0[k] = response.load.stiffness.dashpot;
    }

    #[inline(always)]
    pub(super) fn set_energy(&mut self, k: usize, energy: &StoredEnergy<F>) {
        let [normal, adhesion, tangential, rolling, twisting] = &mut self.energies;
        (normal.0[k], adhesion.0[k]) = (energy.normal, energy.adhesion);
        (tangential.0[k], rolling.0[k]) = (energy.tangential, energy.rolling);
        twisting.0[k] = energy.twisting;
    }

    pub(super) fn clear(&mut self, k: usize) {
        self.set_response(k, &Self::ZERO.response(0));
        self.set_energy(k, &StoredEnergy::default());
    }
}
