//! The work that the laws of a tile's contacts have dissipated since the last commit.
//!
//! It is the mean of the loads at the two ends of that time, times the motion, less the gain in
//! stored energy. With the loads of one end alone, a contact that sticks would seem to dissipate.

use super::detail::TANGENTIAL;
use super::tile::{Lane, TILE, Tile, set_vector, vector};
use crate::Float;

/// `memo` holds [`Memos::FRICTION`](super::Memos::FRICTION), and is brought up to date.
#[inline(always)]
pub(super) fn find_friction_work<F: Float>(
    tile: &mut Tile<F>,
    memo: &mut [Lane<F>; 4],
    len: usize,
) {
    let [old_force @ .., old_energy] = memo;
    let times = tile.times();
    for k in 0..len.min(TILE) {
        let (contact, detail) = (tile.contact_at(k, times), &mut tile.detail);
        let (force, energy) = (vector(&detail.tangential, k), detail.energies[TANGENTIAL].0[k]);
        let mean = (contact.carry(vector(old_force, k)) + force) * F::of(0.5);
        let slip = contact.slip_velocity() * contact.elapsed;
        detail.friction_work.0[k] = -mean.dot(&slip) - (energy - old_energy.0[k]);
        detail.slip_squares[0].0[k] = mean.dot(&mean);
        detail.slip_squares[1].0[k] = slip.dot(&slip);
        set_vector(old_force, k, force);
        old_energy.0[k] = energy;
    }
}

/// `memo` holds [`Memos::OTHER_LOADS`](super::Memos::OTHER_LOADS), and is brought up to date.
#[inline(always)]
pub(super) fn find_other_work<F: Float>(tile: &mut Tile<F>, memo: &mut [Lane<F>; 9], len: usize) {
    let [old_push, old_twist, old_energy, rest @ ..] = memo;
    let [old_force, old_torque] = rest.as_chunks_mut::<3>().0 else { return };
    let times = tile.times();
    for k in 0..len.min(TILE) {
        let (contact, detail) = (tile.contact_at(k, times), &mut tile.detail);
        let (response, [normal, adhesion, _, rolling, twisting]) =
            (detail.response(k), &detail.energies);
        let energy = normal.0[k] + adhesion.0[k] + rolling.0[k] + twisting.0[k];
        let force = contact.carry(vector(old_force, k)) + response.rolling_force;
        let torque = contact.carry(vector(old_torque, k)) + response.rolling_torque;
        let twice_power = (old_push.0[k] + response.normal_force()) * contact.overlap_rate()
            - force.dot(&contact.slip_velocity())
            - torque.dot(&contact.rolling_rate())
            - (old_twist.0[k] + response.twisting_torque) * contact.twisting_rate();
        detail.other_work.0[k] =
            twice_power * (contact.elapsed * F::of(0.5)) - (energy - old_energy.0[k]);
        (old_push.0[k], old_twist.0[k]) = (response.normal_force(), response.twisting_torque);
        set_vector(old_force, k, response.rolling_force);
        set_vector(old_torque, k, response.rolling_torque);
        old_energy.0[k] = energy;
    }
}
