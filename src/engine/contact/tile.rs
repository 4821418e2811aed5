//! A batch of contacts with one pair of materials, stored lane by lane for the law's loop.

use nalgebra::{Matrix3, Vector3};

use super::detail::Detail;
use super::memory::MEMO_WORDS;
use super::tally::BothSides;
use crate::Float;
use crate::engine::body::carries_remainders;
use crate::engine::quad::Quad;
use crate::engine::simd::Isa;
use crate::geometry::{Domain, Wrapper};
use crate::law::{Contact, Keyed, ROOM_TEMPERATURE, RateFrame};
use crate::value::{Demands, MAX_ACCESSED};

pub(crate) const TILE: usize = 32;
/// The most numbers that a world's laws may keep for one contact.
pub(super) const MAX_LAW_WORDS: usize = 32;
pub(crate) const MAX_WORDS: usize = 3 * MAX_LAW_WORDS + MEMO_WORDS;

/// A whole tile takes longer to fill than a small world takes to step.
const STEPS_PER_POISONING: u64 = 32;

/// The times of an evaluation; see [`Pass`](super::Pass).
#[derive(Clone, Copy)]
pub(super) struct Times<F> {
    pub elapsed: F,
    pub lag: F,
    pub time_step: F,
}

impl<F: Float> Times<F> {
    /// For reading a contact at the present velocities.
    pub fn still(time_step: F) -> Self {
        Self { elapsed: F::ZERO, lag: F::ZERO, time_step }
    }
}

/// One quantity of every contact in a tile.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(crate) struct Lane<F>(pub [F; TILE]);

impl<F: Float> Lane<F> {
    pub const ZERO: Self = Self([F::ZERO; TILE]);

    /// Copies at least the first `len`.
    #[inline(always)]
    pub fn copy_front(&mut self, from: &Self, len: usize) {
        for (to, from) in self.0.as_chunks_mut::<8>().0.iter_mut().zip(from.0.as_chunks::<8>().0) {
            *to = *from;
            if len <= 8 {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn quad(&self, quad: usize) -> &[F; 4] {
        &self.0.as_chunks().0[quad]
    }

    #[inline(always)]
    pub fn set_quad(&mut self, quad: usize, values: Quad<F>) {
        self.0.as_chunks_mut().0[quad] = values.lanes;
    }
}

#[inline(always)]
pub(crate) fn vector<F: Float>(lanes: &[Lane<F>; 3], k: usize) -> Vector3<F> {
    Vector3::new(lanes[0].0[k], lanes[1].0[k], lanes[2].0[k])
}

#[inline(always)]
pub(crate) fn set_vector<F: Float>(lanes: &mut [Lane<F>; 3], k: usize, value: Vector3<F>) {
    (lanes[0].0[k], lanes[1].0[k], lanes[2].0[k]) = (value.x, value.y, value.z);
}

#[inline(always)]
fn both<F: Float>(lanes: &[Lane<F>; 2], k: usize) -> [F; 2] {
    [lanes[0].0[k], lanes[1].0[k]]
}

#[derive(Clone, Debug)]
pub(crate) struct Tile<F> {
    pub(super) normal: [Lane<F>; 3],
    /// That of the [`RateFrame`].
    pub(super) axis: [Lane<F>; 3],
    pub(super) overlap: Lane<F>,
    pub(super) effective_radius: Lane<F>,
    pub(super) arms: [Lane<F>; 2],
    pub(super) radii: [Lane<F>; 2],
    pub(super) center_velocity: [Lane<F>; 3],
    pub(super) inverse_masses: [Lane<F>; 2],
    pub spins: [[Lane<F>; 3]; 2],
    pub inverse_inertias: [Lane<F>; 2],
    pub(super) force: [Lane<F>; 3],
    pub(super) torques: [[Lane<F>; 3]; 2],
    pub(super) first_center: [Lane<F>; 3],
    pub temperatures: [Lane<F>; 2],
    pub state: [Lane<F>; MAX_WORDS],
    /// What the laws have asked for.
    pub(super) values: [BothSides<F>; MAX_ACCESSED],
    pub(super) keys: [u32; MAX_ACCESSED],
    pub detail: Detail<F>,
    /// Whether watchers are being shown convex grains. Only then do the levers hold anything.
    pub is_shaped: bool,
    pub(super) levers: [[Lane<F>; 3]; 2],
    wrapper: Wrapper<F>,
    /// The velocity gradient of the mean flow.
    pub(super) flow: Option<Matrix3<F>>,
    time: f64,
    pub elapsed: F,
    pub time_step: F,
    pub lag: F,
}

impl<F: Float> Tile<F> {
    pub fn boxed() -> Box<Self> {
        let zero = Lane([F::ZERO; TILE]);
        Box::new(Self {
            normal: [zero; 3],
            axis: [zero; 3],
            overlap: zero,
            effective_radius: zero,
            arms: [zero; 2],
            radii: [zero; 2],
            center_velocity: [zero; 3],
            inverse_masses: [zero; 2],
            spins: [[zero; 3]; 2],
            inverse_inertias: [zero; 2],
            force: [zero; 3],
            torques: [[zero; 3]; 2],
            state: [zero; MAX_WORDS],
            temperatures: [Lane([F::of(ROOM_TEMPERATURE); TILE]); 2],
            first_center: [zero; 3],
            values: [[zero; 2]; MAX_ACCESSED],
            keys: [0; MAX_ACCESSED],
            detail: Detail::ZERO,
            is_shaped: false,
            levers: [[zero; 3]; 2],
            wrapper: Wrapper::new(&Domain::open()),
            flow: None,
            time: 0.0,
            elapsed: F::ZERO,
            time_step: F::ONE,
            lag: F::ZERO,
        })
    }

    /// Sets what all contacts of an evaluation have in common, besides its times.
    #[inline]
    pub fn set_scene(&mut self, domain: &Domain, time: f64, demands: &Demands) {
        (self.time, self.wrapper) = (time, Wrapper::new(domain));
        self.flow = domain.flow().map(|gradient| gradient.map(F::of));
        for (lane, spec) in demands.lanes() {
            (0..spec.kind.width()).for_each(|at| self.keys[lane + at] = spec.key + at as u32);
        }
    }

    /// Takes from `other` all that its contacts have in common.
    pub(super) fn share_scene(&mut self, other: &Self) {
        (self.time, self.wrapper, self.keys) = (other.time, other.wrapper, other.keys);
        (self.elapsed, self.time_step, self.lag) = (other.elapsed, other.time_step, other.lag);
    }

    /// From each convex grain's centre to that of the sphere which the laws are shown.
    #[inline(always)]
    pub fn levers(&self, k: usize) -> [Vector3<F>; 2] {
        [vector(&self.levers[0], k), vector(&self.levers[1], k)]
    }

    #[inline(always)]
    fn values_of(&self, side: usize, k: usize) -> [F; MAX_ACCESSED] {
        let [a, b, c, d, e, f, g, h] = &self.values;
        let (a, b, c, d) = (a[side].0[k], b[side].0[k], c[side].0[k], d[side].0[k]);
        [a, b, c, d, e[side].0[k], f[side].0[k], g[side].0[k], h[side].0[k]]
    }

    #[inline(always)]
    pub fn contact(&self, k: usize) -> Contact<F> {
        let normal = vector(&self.normal, k);
        let (radii, overlap) = (both(&self.radii, k), self.overlap.0[k]);
        let point = vector(&self.first_center, k) - normal * self.arms[0].0[k];
        Contact {
            point: self.wrapper.wrap(point),
            time: self.time,
            values: Keyed {
                keys: self.keys,
                numbers: [self.values_of(0, k), self.values_of(1, k)],
            },
            normal,
            overlap,
            effective_radius: self.effective_radius.0[k],
            radii,
            arms: both(&self.arms, k),
            inverse_masses: both(&self.inverse_masses, k),
            inverse_inertias: both(&self.inverse_inertias, k),
            center_velocity: vector(&self.center_velocity, k),
            spins: [vector(&self.spins[0], k), vector(&self.spins[1], k)],
            temperatures: both(&self.temperatures, k),
            is_sample: false,
            elapsed: self.elapsed,
            time_step: self.time_step,
            frame: RateFrame::new(self.lag, vector(&self.axis, k), normal),
        }
    }

    /// For a loop that also writes to the tile. Reading its times there would stop the vectoriser.
    #[inline(always)]
    pub(super) fn contact_at(&self, k: usize, times: Times<F>) -> Contact<F> {
        let Times { elapsed, lag, time_step } = times;
        let contact = self.contact(k);
        Contact { elapsed, time_step, frame: RateFrame { lag, ..contact.frame }, ..contact }
    }

    #[inline(always)]
    pub(super) fn times(&self) -> Times<F> {
        Times { elapsed: self.elapsed, lag: self.lag, time_step: self.time_step }
    }

    #[inline(always)]
    pub(super) fn set_contact(&mut self, k: usize, contact: &Contact<F>) {
        set_vector(&mut self.normal, k, contact.normal);
        set_vector(&mut self.axis, k, contact.frame.axis);
        set_vector(&mut self.first_center, k, contact.point + contact.normal * contact.arms[0]);
        set_vector(&mut self.center_velocity, k, contact.center_velocity);
        self.overlap.0[k] = contact.overlap;
        self.effective_radius.0[k] = contact.effective_radius;
        for side in 0..2 {
            self.arms[side].0[k] = contact.arms[side];
            self.radii[side].0[k] = contact.radii[side];
            self.inverse_masses[side].0[k] = contact.inverse_masses[side];
            self.inverse_inertias[side].0[k] = contact.inverse_inertias[side];
            self.temperatures[side].0[k] = contact.temperatures[side];
            set_vector(&mut self.spins[side], k, contact.spins[side]);
        }
    }

    /// As [`set_contact`](Self::set_contact) in the first lane, with all that it carries.
    pub(super) fn set_only_contact(&mut self, contact: &Contact<F>) {
        self.set_contact(0, contact);
        (self.elapsed, self.time_step, self.time) =
            (contact.elapsed, contact.time_step, contact.time);
        self.keys = contact.values.keys;
        for (side, numbers) in contact.values.numbers.iter().enumerate() {
            self.values
                .iter_mut()
                .zip(numbers)
                .for_each(|(lanes, &number)| lanes[side].0[0] = number);
        }
    }

    /// In a debug build, now and then fills the lanes with NaN. A loop that reads a lane which it
    /// has not written then gives an error, and not a plausible number from another contact.
    #[inline]
    pub(super) fn poison(&mut self, step: u64) {
        if cfg!(debug_assertions) && step.is_multiple_of(STEPS_PER_POISONING) {
            self.fill_with_nan();
        }
    }

    #[cold]
    fn fill_with_nan(&mut self) {
        let scalars = [&mut self.overlap, &mut self.effective_radius];
        let pairs = [
            &mut self.arms,
            &mut self.radii,
            &mut self.inverse_masses,
            &mut self.inverse_inertias,
            &mut self.temperatures,
        ];
        let vectors =
            [&mut self.normal, &mut self.axis, &mut self.center_velocity, &mut self.force];
        let vectors = vectors.into_iter().chain(&mut self.spins).chain(&mut self.torques);
        let lanes = scalars.into_iter().chain(pairs.into_iter().flatten()).chain(vectors.flatten());
        lanes.chain(&mut self.state).for_each(|lane| lane.0.fill(F::of(f64::NAN)));
    }

    #[inline]
    pub fn fill_temperatures(&mut self, temperature: F) {
        self.temperatures = [Lane([temperature; TILE]); 2];
    }

    #[inline(always)]
    pub fn set_axis(&mut self, k: usize, axis: Vector3<F>) {
        set_vector(&mut self.axis, k, axis);
    }

    #[inline(always)]
    pub fn set_loads(&mut self, k: usize, force: Vector3<F>, [first, second]: [Vector3<F>; 2]) {
        set_vector(&mut self.force, k, force);
        set_vector(&mut self.torques[0], k, first);
        set_vector(&mut self.torques[1], k, second);
    }

    #[inline]
    pub fn clear_loads(&mut self, k: usize) {
        for lanes in [&mut self.force].into_iter().chain(&mut self.torques) {
            set_vector(lanes, k % TILE, Vector3::zeros());
        }
    }

    /// False if one of the first `len` loads is not finite, and now and then if they all are.
    #[inline(always)]
    pub(super) fn all_finite<I: Isa>(&self, isa: I, len: usize) -> bool {
        let mut sums = [Quad::ZERO; 3];
        for quad in 0..len.div_ceil(4).min(TILE / 4) {
            for (axis, sum) in sums.iter_mut().enumerate() {
                let [force, torque] =
                    [&self.force, &self.torques[0]].map(|lanes| Quad::new(*lanes[axis].quad(quad)));
                *sum = isa.add(*sum, isa.add(force, torque));
            }
        }
        let sum = isa.add(isa.add(sums[0], sums[1]), sums[2]);
        isa.less_bits(isa.sub(sum, sum), Quad::splat(F::ONE)) == 0b1111
    }

    pub(super) fn is_finite(&self, k: usize) -> bool {
        let sum =
            vector(&self.force, k) + vector(&self.torques[0], k) + vector(&self.torques[1], k);
        (sum.x + sum.y + sum.z).is_finite()
    }
}

/// The normal and overlap of two spheres, from the offset of their centres.
///
/// In `f32`, the distance is too coarse for a stiff grain's overlap. That then comes from the
/// `excess` of the square of the radii's sum over that of the distance, which was found in `f64`.
#[inline(always)]
pub(super) fn separate<F: Float>(offset: Vector3<F>, radius_sum: F, excess: F) -> (Vector3<F>, F) {
    let distance = offset.dot(&offset).sqrt();
    let overlap = if carries_remainders::<F>() {
        excess / (radius_sum + distance)
    } else {
        radius_sum - distance
    };
    (offset * (F::ONE / distance), overlap)
}
