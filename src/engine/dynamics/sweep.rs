//! The one pass over a block's grains that adds loads from other blocks, kicks and drifts.

use nalgebra::UnitQuaternion;

use crate::Float;
use crate::engine::body::{Load, add_carrying, carries_remainders, turn_carrying};
use crate::engine::contact::{AllOutboxes, LoadMask};
use crate::engine::quad::Quad;
use crate::engine::simd::{Isa, Job};
use crate::float::widen;
use crate::geometry::{Advection, Ball};
use crate::rotation::turned;

/// Bounds on the motion of one block's grains.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BlockTravel {
    /// How far any of them went.
    pub farthest: f64,
    /// How much closer any two of them came.
    pub closing: f64,
}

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

    #[inline]
    pub fn travel(&self) -> BlockTravel {
        let extent = self.high.zip(self.low, |high, low| high.at_least(-low).at_least(F::ZERO));
        BlockTravel { farthest: length(extent), closing: self.closing() }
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

/// The first part of a sweep alone.
pub(super) struct Delivery<'a, F: Float> {
    pub from: (&'a AllOutboxes<F>, usize),
    pub loads: &'a mut [Load<F>],
    pub loaded: &'a mut LoadMask,
}

impl<F: Float> Job for Delivery<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        self.from.0.deliver(isa, self.from.1, self.loads, self.loaded);
    }
}

pub(super) struct Sweep<'a, F: Float> {
    /// The outboxes with this block's index, if they hold loads for it.
    pub deliver: Option<(&'a AllOutboxes<F>, usize)>,
    pub loaded: &'a mut LoadMask,
    pub kicks: &'a [F],
    pub drift: Option<F>,
    /// What the mean flow of a cell does in that drift.
    pub advection: Option<&'a Advection>,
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
    /// Of those four. Empty in `f64`.
    pub remainders: [&'a mut [Quad<F>]; 4],
}

impl<F: Float> Job for Sweep<'_, F> {
    type Output = Moves<F>;

    #[inline(always)]
    fn run<I: Isa>(mut self, isa: I) -> Moves<F> {
        if let Some((all_outboxes, block)) = self.deliver {
            all_outboxes.deliver(isa, block, self.loads, self.loaded);
        }
        let mut moves = Moves {
            low: Quad::splat(F::INFINITY),
            high: Quad::splat(-F::INFINITY),
            check: Quad::ZERO,
        };
        if self.kicks.is_empty() && self.drift.is_none() {
            return moves;
        }
        let kick = |index: usize| self.kicks.get(index).map(|&h| Quad::splat(h));
        let drift = self.drift.map(|h| Quad::new([h, h, h, F::ZERO]));
        // The usual case gets a loop of its own, without the tests.
        if let (Some(first), Some(second), Some(drift), []) =
            (kick(0), kick(1), drift, self.applied)
        {
            self.advance(isa, [Some(first), Some(second), Some(drift)], &[], &mut moves);
        } else {
            self.advance(isa, [kick(0), kick(1), drift], self.applied, &mut moves);
        }
        if let Some((advection, drift)) = self.advection.zip(drift) {
            self.advect(isa, advection, drift);
        }
        if let Some(duration) = self.drift.filter(|_| !self.orientations.is_empty()) {
            turn(self.orientations, self.remainders[3], self.spins, duration);
        }
        moves
    }
}

/// The product of a matrix, given as columns, and the first three lanes.
#[inline(always)]
fn times<F: Float, I: Isa>(
    isa: I,
    [a, b, c]: &[Quad<F>; 3],
    Quad { lanes: [x, y, z, _], .. }: Quad<F>,
) -> Quad<F> {
    isa.add(
        isa.add(isa.mul(*a, Quad::splat(x)), isa.mul(*b, Quad::splat(y))),
        isa.mul(*c, Quad::splat(z)),
    )
}

impl<F: Float> Sweep<'_, F> {
    /// Follows the grains' own drift. It comes after their bounds, since the skin allows for it apart.
    #[inline(always)]
    fn advect<I: Isa>(&mut self, isa: I, advection: &Advection, drift: Quad<F>) {
        let columns = |matrix: &nalgebra::Matrix3<f64>| {
            matrix.data.0.map(|[x, y, z]| Quad::new([x, y, z, 0.0].map(F::of)))
        };
        let (forward, backward) = (columns(&advection.forward), columns(&advection.backward));
        let (center, [positions_left, velocities_left, ..]) =
            (Quad::join(advection.center.map(F::of), F::ZERO), &mut self.remainders);
        for (slot, (ball, velocity)) in self.balls.iter_mut().zip(&mut *self.velocities).enumerate()
        {
            let start = isa.sub(isa.sub(ball.0, center), isa.mul(*velocity, drift));
            let (moved, turned) = (times(isa, &forward, start), times(isa, &backward, *velocity));
            let has_remainders = carries_remainders::<F>();
            ball.0 = add_carrying(
                isa,
                ball.0,
                moved,
                positions_left.get_mut(slot).filter(|_| has_remainders),
            );
            *velocity = add_carrying(
                isa,
                *velocity,
                turned,
                velocities_left.get_mut(slot).filter(|_| has_remainders),
            );
        }
    }

    #[inline(always)]
    fn advance<I: Isa>(
        &mut self,
        isa: I,
        [first, second, drift]: [Option<Quad<F>>; 3],
        applied: &[Load<F>],
        moves: &mut Moves<F>,
    ) {
        let (balls, gravity) = (&mut *self.balls, self.gravity);
        let len = balls.len();
        let (flags, loads) = (&self.flags[..len], &self.loads[..len]);
        let (velocities, spins) = (&mut self.velocities[..len], &mut self.spins[..len]);
        let (free, falls) = (&Quad::<F>::FREE_LANES, gravity != Quad::ZERO);
        let [positions_left, velocities_left, spins_left, _] = &mut self.remainders;
        let kept = if carries_remainders::<F>() { len } else { 0 };
        let positions_left = &mut positions_left[..kept];
        let (velocities_left, spins_left) = (&mut velocities_left[..kept], &mut spins_left[..kept]);
        let mut marks = 0;
        for slot in 0..len {
            if slot % 64 == 0 {
                marks = if applied.is_empty() { self.loaded.word(slot / 64) } else { u64::MAX };
            }
            let mut velocity = velocities[slot];
            if let Some(first) = first {
                if marks >> (slot % 64) & 1 == 1 {
                    let (Load { mut force, mut torque }, spin) = (loads[slot], spins[slot]);
                    if let Some(applied) = applied.get(slot) {
                        (force, torque) =
                            (isa.add(force, applied.force), isa.add(torque, applied.torque));
                    }
                    let linear =
                        isa.add(isa.mul(force, Quad::splat(velocities[slot].w())), gravity);
                    let angular = isa.mul(torque, Quad::splat(spins[slot].w()));
                    let linear = isa.mul(linear, free[usize::from(flags[slot] & 7)]);
                    let angular = isa.mul(angular, free[usize::from(flags[slot] >> 3 & 7)]);
                    velocity =
                        kicked(isa, velocity, velocities_left.get_mut(slot), linear, first, second);
                    let spin = kicked(isa, spin, spins_left.get_mut(slot), angular, first, second);
                    (velocities[slot], spins[slot]) = (velocity, spin);
                    moves.check = isa.add(moves.check, isa.add(velocity, spin));
                } else if falls {
                    let linear = isa.mul(gravity, free[usize::from(flags[slot] & 7)]);
                    velocity =
                        kicked(isa, velocity, velocities_left.get_mut(slot), linear, first, second);
                    velocities[slot] = velocity;
                    moves.check = isa.add(moves.check, velocity);
                }
            }
            if let Some(drift) = drift {
                let before = balls[slot].0;
                let after = add_carrying(
                    isa,
                    before,
                    isa.mul(velocity, drift),
                    positions_left.get_mut(slot),
                );
                balls[slot].0 = after;
                let moved = if carries_remainders::<F>() {
                    isa.mul(velocity, drift)
                } else {
                    isa.sub(after, before)
                };
                (moves.low, moves.high) = (isa.min(moved, moves.low), isa.max(moved, moves.high));
            }
        }
    }
}

/// Two kicks are added one after the other, so that it does not matter whether they are fused.
#[inline(always)]
fn kicked<F: Float, I: Isa>(
    isa: I,
    value: Quad<F>,
    mut remainder: Option<&mut Quad<F>>,
    rate: Quad<F>,
    first: Quad<F>,
    second: Option<Quad<F>>,
) -> Quad<F> {
    let value = add_carrying(isa, value, isa.mul(rate, first), remainder.as_deref_mut());
    match second {
        Some(second) => add_carrying(isa, value, isa.mul(rate, second), remainder),
        None => value,
    }
}

#[inline(never)]
fn turn<F: Float>(
    orientations: &mut [UnitQuaternion<F>],
    remainders: &mut [Quad<F>],
    spins: &[Quad<F>],
    duration: F,
) {
    for (slot, (orientation, spin)) in orientations.iter_mut().zip(spins).enumerate() {
        let angle = widen(spin.xyz()) * duration.as_f64();
        turn_carrying(orientation, remainders.get_mut(slot), |start| turned(start, angle));
    }
}
