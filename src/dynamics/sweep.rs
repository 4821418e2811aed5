//! The one pass over a block's grains that adds halo loads, kicks and drifts.

use nalgebra::UnitQuaternion;

use crate::Float;
use crate::body::Load;
use crate::contact::Halos;
use crate::geometry::Ball;
use crate::quad::Quad;
use crate::simd::{Isa, Job};

/// The box around some grains' displacements in one drift.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moves<F: Float> {
    low: Quad<F>,
    high: Quad<F>,
    /// A sum of velocities and spins, which is finite if they all are.
    check: Quad<F>,
}

impl<F: Float> Moves<F> {
    pub fn merge(self, other: Self) -> Self {
        Self {
            low: self.low.zip(other.low, F::at_most),
            high: self.high.zip(other.high, F::at_least),
            check: self.check.zip(other.check, |a, b| a + b),
        }
    }

    /// A bound on how much closer any two of the grains came.
    #[inline]
    pub fn closing(&self) -> f64 {
        length(self.high.zip(self.low, |high, low| (high - low).at_least(F::ZERO)))
    }

    /// A bound on how far any of them went.
    #[inline]
    pub fn farthest(&self) -> f64 {
        length(self.high.zip(self.low, |high, low| high.at_least(-low).at_least(F::ZERO)))
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        self.check.xyz().iter().all(|x| x.is_finite())
    }
}

#[inline]
fn length<F: Float>(quad: Quad<F>) -> f64 {
    quad.xyz().dot(&quad.xyz()).as_f64().sqrt()
}

pub(super) struct Sweep<'a, F: Float> {
    /// The halos with this block's index and first slot, if they hold loads for it.
    pub deliver: Option<(&'a Halos<F>, usize, usize)>,
    pub kicks: &'a [F],
    pub drift: Option<F>,
    pub gravity: Quad<F>,
    pub flags: &'a [u8],
    /// Empty if the user applies no forces.
    pub applied: &'a [Load<F>],
    pub loads: &'a mut [Load<F>],
    pub balls: &'a mut [Ball<F>],
    pub velocities: &'a mut [Quad<F>],
    pub spins: &'a mut [Quad<F>],
    /// Empty if they are not tracked.
    pub orientations: &'a mut [UnitQuaternion<F>],
}

impl<F: Float> Job for Sweep<'_, F> {
    type Output = Moves<F>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Moves<F> {
        if let Some((halos, block, start)) = self.deliver {
            halos.deliver(isa, block, start, self.loads);
        }
        let mut moves = Moves {
            low: Quad::splat(F::INFINITY),
            high: Quad::splat(-F::INFINITY),
            check: Quad::ZERO,
        };
        if self.kicks.is_empty() && self.drift.is_none() {
            return moves;
        }
        let len = self.balls.len();
        let (flags, loads) = (&self.flags[..len], &self.loads[..len]);
        let (velocities, spins) = (&mut self.velocities[..len], &mut self.spins[..len]);
        let (first, second) = (
            self.kicks.first().map(|&h| Quad::splat(h)),
            self.kicks.get(1).map(|&h| Quad::splat(h)),
        );
        let drift = self.drift.map(|h| Quad::new([h, h, h, F::ZERO]));
        let free = &Quad::<F>::FREE_LANES;
        for slot in 0..len {
            let mut velocity = velocities[slot];
            if let Some(first) = first {
                let (Load { mut force, mut torque }, mut spin) = (loads[slot], spins[slot]);
                if let Some(applied) = self.applied.get(slot) {
                    (force, torque) =
                        (isa.add(force, applied.force), isa.add(torque, applied.torque));
                }
                let linear =
                    isa.add(isa.mul(force, Quad::splat(velocities[slot].w())), self.gravity);
                let linear = isa.mul(linear, free[usize::from(flags[slot] & 7)]);
                let angular = isa.mul(
                    isa.mul(torque, Quad::splat(spins[slot].w())),
                    free[usize::from(flags[slot] >> 3 & 7)],
                );
                velocity = isa.add(velocity, isa.mul(linear, first));
                spin = isa.add(spin, isa.mul(angular, first));
                if let Some(second) = second {
                    velocity = isa.add(velocity, isa.mul(linear, second));
                    spin = isa.add(spin, isa.mul(angular, second));
                }
                (velocities[slot], spins[slot]) = (velocity, spin);
                moves.check = isa.add(moves.check, isa.add(velocity, spin));
            }
            if let Some(drift) = drift {
                let before = self.balls[slot].0;
                let after = isa.add(before, isa.mul(velocity, drift));
                self.balls[slot].0 = after;
                let moved = isa.sub(after, before);
                (moves.low, moves.high) = (isa.min(moved, moves.low), isa.max(moved, moves.high));
            }
        }
        if let Some(duration) = self.drift.filter(|_| !self.orientations.is_empty()) {
            turn(self.orientations, spins, duration);
        }
        moves
    }
}

#[inline(never)]
fn turn<F: Float>(orientations: &mut [UnitQuaternion<F>], spins: &[Quad<F>], duration: F) {
    for (orientation, spin) in orientations.iter_mut().zip(spins) {
        *orientation = crate::rotation::turned(*orientation, spin.xyz() * duration);
    }
}
