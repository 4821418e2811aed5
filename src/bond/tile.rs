//! A batch of bonds with one model, stored lane by lane, and the two loops over it that the
//! compiler vectorises.

use super::kinematics::{Deformation, DeformationLanes};
use super::{Bond, BondModel, BreakMode};
use crate::engine::contact::{Lane, TILE, Tile};
use crate::engine::simd::Simd;
use crate::law::{Contact, ContactState, RateFrame};
use crate::{Dimensions, Float};

const MODES: [BreakMode; 5] = [
    BreakMode::Tension,
    BreakMode::Compression,
    BreakMode::Shear,
    BreakMode::Bending,
    BreakMode::Twist,
];

#[derive(Clone, Debug)]
pub(super) struct BondTile<F> {
    /// The kinematics of the pairs, and their loads.
    pub pairs: Tile<F>,
    pub dimensions: Dimensions,
    pub deformation: DeformationLanes<F>,
    pub tension: Lane<F>,
    pub energy: Lane<F>,
    /// Zero if the bond holds, the [`code`] of its mode if it breaks, and NaN if its load is not
    /// finite.
    pub verdict: Lane<F>,
}

#[inline(always)]
fn code(mode: BreakMode) -> i32 {
    mode as i32 + 1
}

impl<F: Float> BondTile<F> {
    pub fn boxed() -> Box<Self> {
        Box::new(Self {
            pairs: *Tile::boxed(),
            dimensions: Dimensions::Three,
            deformation: [Lane::ZERO; Deformation::<f64>::LANES],
            tension: Lane::ZERO,
            energy: Lane::ZERO,
            verdict: Lane::ZERO,
        })
    }

    /// Deforms the first `len` bonds, fills in their loads and verdicts, and advances their `states`.
    /// In two loops, a model that cannot be vectorised does not slow the rest.
    pub fn run<M: BondModel<F>>(
        &mut self,
        simd: Simd,
        committed: &DeformationLanes<F>,
        states: &mut [Lane<F>],
        len: usize,
    ) {
        self.deform(simd, committed, len);
        self.respond::<M>(simd, states, len);
    }

    /// Finds the first `len` deformations from those last committed. A bond knows its last normal,
    /// so it takes the axis of its rates from that, and not from the velocities as a contact does.
    fn deform(&mut self, simd: Simd, committed: &DeformationLanes<F>, len: usize) {
        simd.vectorize(
            committed,
            &[self.pairs.elapsed, self.pairs.lag],
            self,
            #[inline(always)]
            move |committed, &[elapsed, lag], tile| {
                for k in 0..len.min(TILE) {
                    let before = Deformation::read(committed, k);
                    let mut contact = tile.pairs.contact(k).with_elapsed(elapsed);
                    contact.frame = RateFrame::since(lag, elapsed, before.normal, contact.normal);
                    tile.pairs.set_axis(k, contact.frame.axis);
                    before.advanced(&contact).write(&mut tile.deformation, k);
                }
            },
        );
    }

    fn respond<M: BondModel<F>>(&mut self, simd: Simd, states: &mut [Lane<F>], len: usize) {
        simd.vectorize(
            &(),
            &(),
            self,
            #[inline(always)]
            move |(), (), tile| {
                // A load from one address under a model's `if` would stop the vectoriser.
                let (dimensions, first) = (tile.dimensions, tile.pairs.contact(0));
                let (elapsed, time_step, lag) = (first.elapsed, first.time_step, first.frame.lag);
                let states = &mut states[..M::State::WORDS];
                for k in 0..len.min(TILE) {
                    let mut contact = Contact { elapsed, time_step, ..tile.pairs.contact(k) };
                    contact.frame.lag = lag;
                    let deformation = Deformation::read(&tile.deformation, k);
                    let bond = Bond { contact, deformation, dimensions };
                    let mut lanes = states.iter();
                    let mut state =
                        M::State::read(&mut || lanes.next().map_or(F::ZERO, |lane| lane.0[k]));
                    let load = M::respond(&mut state, &bond);
                    let mut lanes = states.iter_mut();
                    state.write(&mut |value| {
                        if let Some(lane) = lanes.next() {
                            lane.0[k] = value;
                        }
                    });
                    let (force, torques) = load.resolve(&bond);
                    tile.pairs.set_loads(k, force, torques);
                    (tile.tension.0[k], tile.energy.0[k]) = (load.tension, load.energy);
                    let sum = force + torques[0] + torques[1];
                    let nan_unless_finite = (sum.x + sum.y + sum.z + load.energy) * F::ZERO;
                    let failure = F::of(f64::from(load.failure.map_or(0, code)));
                    tile.verdict.0[k] = failure + nan_unless_finite;
                }
            },
        );
    }

    /// How bond `k` breaks, if it does.
    pub fn failure(&self, k: usize) -> Option<BreakMode> {
        MODES.into_iter().find(|&mode| self.verdict.0[k].as_f64() == f64::from(code(mode)))
    }
}
