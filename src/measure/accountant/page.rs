//! The loads on one block's spheres, by mechanism, and the work that they do.

use nalgebra::Vector3;

use super::{APPLIED, FIELDS, LAWS, LOCKS, Laws, MECHANISMS, Terms, WALLS};
use crate::Float;
use crate::engine::body::WALL_GROUP;
use crate::engine::body::{Load, MEMBER};
use crate::engine::quad::Quad;
use crate::engine::simd::{Isa, Job, Simd};

/// Each mechanism's forces and torques. One that is empty is all zeros, or is
/// [what the others leave](Laws::remainders) of the whole load.
pub(super) type Columns<F> = [[Vec<Quad<F>>; 2]; MECHANISMS];

#[derive(Clone, Default)]
pub(super) struct Page<F: Float> {
    pub columns: Columns<F>,
    /// The whole loads of the last commit, once a trial has overwritten them.
    pub kept: Vec<Load<F>>,
    /// The displacements and rotations since that commit, if a kick came between.
    pub motion: [Vec<Quad<F>>; 2],
    /// Of the block's contacts, by law.
    pub stored: [f64; LAWS],
    pub wall_power: [f64; LAWS],
    /// Of the new loads.
    pub work: Terms,
}

impl<F: Float> Page<F> {
    pub fn clear(&mut self) {
        self.columns.as_flattened_mut().iter_mut().for_each(Vec::clear);
        self.kept.clear();
        (self.stored, self.wall_power) = Default::default();
    }

    /// A mechanism's forces (`kind` 0) or torques (1), for a block of `rows`.
    #[inline]
    pub fn column(&mut self, (mechanism, kind): (usize, usize), rows: usize) -> &mut [Quad<F>] {
        let column = &mut self.columns[mechanism][kind];
        if column.is_empty() {
            column.resize(rows, Quad::ZERO);
        }
        column
    }

    /// Adds `sign` times the `loads` to a mechanism's.
    pub fn add(&mut self, mechanism: usize, loads: &[Load<F>], sign: F) {
        for kind in 0..2 {
            for (sum, load) in self.column((mechanism, kind), loads.len()).iter_mut().zip(loads) {
                *sum = sum.zip(*part(load, kind), |sum, load| sum + sign * load);
            }
        }
    }
}

#[inline(always)]
pub(super) fn part<F: Float>(load: &Load<F>, kind: usize) -> &Quad<F> {
    if kind == 0 { &load.force } else { &load.torque }
}

/// The motion of one block's spheres.
#[derive(Clone, Copy)]
pub(super) struct Worked<'a, F: Float> {
    /// Velocities and spins, which give powers, or displacements and rotations, which give work.
    pub rates: [&'a [Quad<F>]; 2],
    pub flags: &'a [u8],
    /// Empty in a world with no clumps or rough walls.
    pub groups: &'a [u32],
    pub simd: Simd,
}

impl<F: Float> Worked<'_, F> {
    /// For evaluated `loads`, of which the `columns` are parts.
    pub fn by_mechanism(self, loads: &[Load<F>], columns: &Columns<F>, laws: &Laws) -> Terms {
        self.simd.run(ByMechanism { worked: self, loads, columns, laws })
    }

    /// For the user's loads and the weight of free spheres. Gravity is given whole, and then its
    /// part that has no potential.
    pub fn by_steady_loads(self, applied: &[Load<F>], gravity: [Vector3<f64>; 2]) -> Terms {
        self.simd.run(BySteadyLoads { worked: self, applied, gravity })
    }

    #[inline(always)]
    fn has_flags(&self) -> bool {
        self.flags.iter().fold(0, |all, flags| all | flags) != 0
    }

    /// The product of a load with one row's motion, along the axes that locks hold.
    #[inline(always)]
    fn held<I: Isa>(&self, isa: I, row: usize, kind: usize, load: Quad<f64>) -> Quad<f64> {
        let locked = Quad::FREE_LANES[usize::from(!self.flags[row] >> (3 * kind) & 7)];
        isa.mul(isa.mul(load, locked), self.rates[kind][row].cast())
    }
}

struct ByMechanism<'a, F: Float> {
    worked: Worked<'a, F>,
    loads: &'a [Load<F>],
    columns: &'a Columns<F>,
    laws: &'a Laws,
}

impl<F: Float> Job for ByMechanism<'_, F> {
    type Output = Terms;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Terms {
        let (Self { worked, loads, columns, laws }, mut terms) = (self, Terms::zeros());
        let whole = [
            dot(isa, loads, |load| &load.force, worked.rates[0]),
            dot(isa, loads, |load| &load.torque, worked.rates[1]),
        ];
        for (kind, mut rest) in whole.into_iter().enumerate() {
            for (mechanism, columns) in columns.iter().enumerate() {
                if !columns[kind].is_empty() {
                    let work = dot(isa, &columns[kind], |load| load, worked.rates[kind]);
                    terms[mechanism] += work;
                    rest -= work;
                }
            }
            terms[laws.remainders[kind]] += rest;
        }
        let [mut on_locks, mut on_walls] = [Quad::ZERO; 2];
        for (row, load) in
            loads.iter().enumerate().take(if worked.has_flags() { usize::MAX } else { 0 })
        {
            // The spheres of a rough wall have every lock.
            let held = isa.add(
                worked.held(isa, row, 0, load.force.cast()),
                worked.held(isa, row, 1, load.torque.cast()),
            );
            if worked.flags[row] & MEMBER == 0 {
                on_locks = isa.add(on_locks, held);
            } else if worked.groups.get(row) == Some(&WALL_GROUP) {
                on_walls = isa.add(on_walls, held);
            }
        }
        (terms[LOCKS], terms[WALLS]) = (-on_locks.xyz().sum(), -on_walls.xyz().sum());
        terms
    }
}

struct BySteadyLoads<'a, F: Float> {
    worked: Worked<'a, F>,
    applied: &'a [Load<F>],
    gravity: [Vector3<f64>; 2],
}

impl<F: Float> Job for BySteadyLoads<'_, F> {
    type Output = Terms;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Terms {
        let Self { worked, applied, gravity: [gravity, driving] } = self;
        let (mut terms, has_flags) = (Terms::zeros(), worked.has_flags());
        if applied.is_empty() && driving == Vector3::zeros() && !has_flags {
            return terms;
        }
        let [mut momentum, mut by_user, mut on_locks] = [Quad::ZERO; 3];
        for (row, (velocity, &flags)) in worked.rates[0].iter().zip(worked.flags).enumerate() {
            if flags & MEMBER != 0 {
                continue;
            }
            let (velocity, mass) =
                (velocity.cast(), Quad::splat(1.0 / velocity.w().as_f64().abs()));
            momentum = isa.add(momentum, isa.mul(velocity, mass));
            let [mut force, mut torque] = [Quad::ZERO; 2];
            if let Some(load) = applied.get(row) {
                (force, torque) = (load.force.cast(), load.torque.cast());
                let turning = isa.mul(torque, worked.rates[1][row].cast());
                by_user = isa.add(by_user, isa.add(isa.mul(force, velocity), turning));
            }
            if flags != 0 {
                let force = isa.add(force, isa.mul(Quad::join(gravity, 0.0), mass));
                let held =
                    isa.add(worked.held(isa, row, 0, force), worked.held(isa, row, 1, torque));
                on_locks = isa.add(on_locks, held);
            }
        }
        terms[FIELDS] = driving.dot(&momentum.xyz());
        (terms[APPLIED], terms[LOCKS]) = (by_user.xyz().sum(), -on_locks.xyz().sum());
        terms
    }
}

/// The sum of the loads' products with the rates. Four sums take turns, so that none waits.
#[inline(always)]
fn dot<F: Float, I: Isa, T>(
    isa: I,
    loads: &[T],
    part: impl Fn(&T) -> &Quad<F>,
    rates: &[Quad<F>],
) -> f64 {
    let mut sums = [Quad::<f64>::ZERO; 4];
    let (loads, rates) = (loads.as_chunks::<4>(), rates.as_chunks::<4>());
    for (loads, rates) in loads.0.iter().zip(rates.0) {
        for k in 0..4 {
            sums[k] = isa.add(sums[k], isa.mul(part(&loads[k]).cast(), rates[k].cast()));
        }
    }
    for (load, rate) in loads.1.iter().zip(rates.1) {
        sums[0] = isa.add(sums[0], isa.mul(part(load).cast(), rate.cast()));
    }
    isa.add(isa.add(sums[0], sums[1]), isa.add(sums[2], sums[3])).xyz().sum()
}
