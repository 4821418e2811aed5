//! A batch of grains stored lane by lane, and the loop that runs a body force over it.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use nalgebra::Vector3;

use super::Grain;
use crate::engine::body::Load;
use crate::engine::quad::Quad;
use crate::engine::scene::Scene;
use crate::engine::simd::{Isa, Simd};
use crate::float::widen;
use crate::geometry::Axis;
use crate::geometry::{Domain, Wrapper};
use crate::{Dimensions, Float, MaterialId, ParticleId};

pub(super) const TILE: usize = 64;

/// One quantity of every grain in a tile.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Lane([f64; TILE]);

impl Default for Lane {
    fn default() -> Self {
        Self([0.0; TILE])
    }
}

#[inline(always)]
pub(super) fn vector(lanes: &[Lane], k: usize) -> Vector3<f64> {
    Vector3::new(lanes[0].0[k], lanes[1].0[k], lanes[2].0[k])
}

#[inline(always)]
pub(super) fn set_vector(lanes: &mut [Lane; 3], k: usize, value: Vector3<f64>) {
    (lanes[0].0[k], lanes[1].0[k], lanes[2].0[k]) = (value.x, value.y, value.z);
}

/// The grains' columns of four numbers, transposed, and their charges.
#[derive(Clone, Default)]
pub(super) struct Columns {
    balls: [Lane; 4],
    velocities: [Lane; 4],
    spins: [Lane; 4],
    charges: Lane,
}

/// What is the same for every grain.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    simd: Simd,
    gravity: Vector3<f64>,
    time: f64,
    dimensions: Dimensions,
    /// The ends of each axis, which are infinite if it is open.
    ends: [[f64; 2]; 3],
    /// It does nothing unless the cell is tilted.
    tilt: Wrapper<f64>,
    /// The largest number in the world's precision.
    largest: f64,
}

impl Setting {
    pub fn of<F: Float>(scene: &Scene<F>) -> Self {
        let ends = |axis| {
            let (min, max) = scene.domain.period(axis).unwrap_or((-f64::INFINITY, f64::INFINITY));
            [min, max].map(|end| F::of(end).as_f64())
        };
        Self {
            simd: scene.simd,
            gravity: widen(scene.gravity),
            time: scene.time,
            dimensions: scene.dimensions,
            ends: Axis::ALL.map(ends),
            tilt: Wrapper::new(&scene.domain.tilted().map_or_else(Domain::open, |_| scene.domain)),
            largest: if size_of::<F>() == size_of::<f64>() { f64::MAX } else { f32::MAX.into() },
        }
    }

    /// As `Domain::wrap`, with no branch, so that a force which reads no position pays nothing.
    #[inline(always)]
    fn wrap(&self, point: Vector3<f64>) -> Vector3<f64> {
        let ([x, y, z], point) = (self.ends, self.tilt.wrap(point));
        Vector3::new(wrap(point.x, x), wrap(point.y, y), wrap(point.z, z))
    }
}

#[inline(always)]
fn wrap(x: f64, [low, high]: [f64; 2]) -> f64 {
    let wrapped = x - (high - low) * ((x - low) * (1.0 / (high - low))).floor();
    select((x < low) | (x >= high), select((wrapped < low) | (wrapped >= high), low, wrapped), x)
}

/// Up to a tile of grains.
pub(crate) struct Grains<'a> {
    ids: &'a [ParticleId],
    materials: &'a [MaterialId],
    columns: &'a Columns,
    setting: Setting,
}

impl<'a> Grains<'a> {
    #[inline(always)]
    pub(super) fn gather<F: Float, I: Isa>(
        isa: I,
        (scene, setting): (&'a Scene<F>, Setting),
        slots: Range<usize>,
        columns: &'a mut Columns,
    ) -> Self {
        let bodies = &scene.bodies;
        transpose(isa, &bodies.balls[slots.clone()], |ball| &ball.0, &mut columns.balls);
        transpose(isa, &bodies.velocities[slots.clone()], |row| row, &mut columns.velocities);
        transpose(isa, &bodies.spins[slots.clone()], |row| row, &mut columns.spins);
        if bodies.memberships.is_enabled() || bodies.charges.is_enabled() {
            for (k, slot) in slots.clone().enumerate().take(TILE) {
                columns.balls[3].0[k] = bodies.body_radius(slot).as_f64();
                columns.charges.0[k] =
                    bodies.charges.get(slot) / bodies.mass_shares.get(slot).as_f64();
            }
        } else {
            columns.charges = Lane::default();
        }
        Self {
            ids: &bodies.ids[slots.clone()],
            materials: &bodies.materials[slots],
            columns,
            setting,
        }
    }

    /// The loop that the compiler vectorises, with `work` inlined into it. What that does not read
    /// of a grain is not worked out.
    #[inline(always)]
    fn for_each(&self, mut work: impl FnMut(usize, &Grain)) {
        let (len, setting) = (self.ids.len().min(self.materials.len()).min(TILE), self.setting);
        let Self { ids, materials, columns: Columns { balls, velocities, spins, charges }, .. } =
            *self;
        for k in 0..len {
            let grain = Grain {
                id: ids[k],
                material: materials[k],
                position: setting.wrap(vector(balls, k)),
                velocity: vector(velocities, k),
                spin: vector(spins, k),
                radius: balls[3].0[k],
                mass: 1.0 / velocities[3].0[k].abs(),
                volume: setting.dimensions.volume(balls[3].0[k]),
                charge: charges.0[k],
                gravity: setting.gravity,
                time: setting.time,
            };
            work(k, &grain);
        }
    }

    /// Finds a field's `value` at each grain, for the next force.
    #[inline]
    pub(super) fn sample<C>(
        &self,
        field: &C,
        parts: &mut Parts,
        value: impl Fn(&C, &Grain) -> Vector3<f64>,
    ) {
        self.setting.simd.vectorize(
            field,
            self,
            &mut parts.field,
            #[inline(always)]
            |field, grains, lanes| {
                grains.for_each(
                    #[inline(always)]
                    |k, grain| set_vector(lanes, k, value(field, grain)),
                );
            },
        );
    }

    /// Finds the force, torque and deflection that `each` gives for a grain and the sampled field.
    #[inline]
    pub(super) fn load<B>(
        &self,
        force: &B,
        parts: &mut Parts,
        each: impl Fn(&B, &Grain, Vector3<f64>) -> [Vector3<f64>; 3],
    ) {
        self.setting.simd.vectorize(
            force,
            self,
            parts,
            #[inline(always)]
            |code, grains, parts| {
                let (largest, mut found) = (grains.setting.largest, 0);
                grains.for_each(
                    #[inline(always)]
                    |k, grain| {
                        let [force, torque, deflection] =
                            each(code, grain, vector(&parts.field, k));
                        set_vector(&mut parts.force, k, force);
                        set_vector(&mut parts.torque, k, torque);
                        set_vector(&mut parts.deflection, k, deflection);
                        found |= findings([force, torque, deflection], largest);
                    },
                );
                parts.found = found;
            },
        );
    }
}

const TORQUE: u64 = 1;
const DEFLECTION: u64 = 2;
const FAULT: u64 = 4;

#[inline(always)]
fn findings([force, torque, deflection]: [Vector3<f64>; 3], largest: f64) -> u64 {
    let size = |part: Vector3<f64>| part.x.abs() + part.y.abs() + part.z.abs();
    let (torque, deflection) = (size(torque), size(deflection));
    select(torque != 0.0, TORQUE, 0)
        | select(deflection != 0.0, DEFLECTION, 0)
        | select(size(force) + torque + deflection <= largest, 0, FAULT)
}

/// A short quad repeats its last row.
#[inline(always)]
fn transpose<F: Float, I: Isa, T>(
    isa: I,
    rows: &[T],
    quad: impl Fn(&T) -> &Quad<F>,
    lanes: &mut [Lane; 4],
) {
    for (index, rows) in rows.chunks(4).enumerate().take(TILE / 4) {
        let [a, b, c, d] = match rows {
            [a, b, c, d] => [a, b, c, d],
            _ => [&rows[0], &rows[1.min(rows.len() - 1)], &rows[rows.len() - 1], &rows[0]],
        };
        let columns =
            isa.transpose([&quad(a).lanes, &quad(b).lanes, &quad(c).lanes, &quad(d).lanes]);
        for (lane, column) in lanes.iter_mut().zip(columns) {
            lane.0.as_chunks_mut().0[index] = column.cast::<f64>().lanes;
        }
    }
}

/// What one force gives for a tile of grains.
#[derive(Clone, Default)]
pub(crate) struct Parts {
    /// The field that a built-in force is about to read.
    field: [Lane; 3],
    force: [Lane; 3],
    torque: [Lane; 3],
    deflection: [Lane; 3],
    /// Which of [`TORQUE`], [`DEFLECTION`] and [`FAULT`] any grain has.
    found: u64,
}

impl Parts {
    /// The first grain whose load is not finite in the world's precision.
    #[inline(always)]
    pub(super) fn fault(&self, setting: &Setting) -> Option<usize> {
        let parts = |k| [&self.force, &self.torque, &self.deflection].map(|lanes| vector(lanes, k));
        let suspects = if self.found & FAULT == 0 { 0 } else { TILE };
        (0..suspects).find(|&k| findings(parts(k), setting.largest) & FAULT != 0)
    }

    /// Leaves each member of a clump its share.
    pub(super) fn share<F: Float>(&mut self, shares: &[F]) {
        for lane in [&mut self.force, &mut self.torque, &mut self.deflection].into_iter().flatten()
        {
            lane.0.iter_mut().zip(shares).for_each(|(value, share)| *value *= share.as_f64());
        }
    }

    /// The deflection of each grain, if any has one.
    #[inline(always)]
    pub(super) fn deflections(&self) -> Option<impl Iterator<Item = Vector3<f64>>> {
        (self.found & DEFLECTION != 0).then(|| (0..TILE).map(|k| vector(&self.deflection, k)))
    }

    #[inline(always)]
    pub(super) fn add_to<F: Float, I: Isa>(&self, isa: I, loads: &mut [Load<F>]) {
        scatter(isa, &self.force, loads, |load| &mut load.force);
        if self.found & TORQUE != 0 {
            scatter(isa, &self.torque, loads, |load| &mut load.torque);
        }
    }
}

#[inline(always)]
fn scatter<F: Float, I: Isa>(
    isa: I,
    [x, y, z]: &[Lane; 3],
    loads: &mut [Load<F>],
    part: impl Fn(&mut Load<F>) -> &mut Quad<F>,
) {
    for (index, loads) in loads.chunks_mut(4).enumerate().take(TILE / 4) {
        let quad = |lane: &Lane| Quad::new(lane.0.as_chunks().0[index]).cast::<F>().lanes;
        let rows = isa.transpose([&quad(x), &quad(y), &quad(z), &[F::ZERO; 4]]);
        for (load, row) in loads.iter_mut().zip(rows) {
            *part(load) = isa.add(*part(load), row);
        }
    }
}
