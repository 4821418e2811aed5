//! Free spheres and clumps, seen alike.

use std::f64::consts::PI;

use nalgebra::Vector3;
use smallvec::{SmallVec, smallvec};

use crate::clump::Clumps;
use crate::engine::dynamics::{BodyState, Observed};
use crate::engine::scene::Scene;
use crate::float::widen;
use crate::geometry::{Axis, Ball};
use crate::{Dimensions, Float, Locks, ParticleId};

#[derive(Clone, Debug)]
pub(crate) struct MeasuredGrain {
    /// Of its first sphere.
    pub id: ParticleId,
    pub state: BodyState,
    pub slots: SmallVec<[usize; 2]>,
    pub locks: Locks,
    /// The net force, with the weight.
    pub force: Vector3<f64>,
    pub torque: Vector3<f64>,
    pub volume: f64,
}

impl MeasuredGrain {
    /// Its spheres, with centres measured from its own. A convex grain is the sphere of its volume.
    pub fn balls<F: Float>(&self, scene: &Scene<F>) -> impl Iterator<Item = Ball> {
        self.slots.iter().map(|&slot| {
            Ball::new(self.offset_of(scene, slot), scene.bodies.law_radius(slot).as_f64())
        })
    }

    pub fn offset_of<F: Float>(&self, scene: &Scene<F>, slot: usize) -> Vector3<f64> {
        if !scene.bodies.is_member(slot) {
            return Vector3::zeros();
        }
        scene.domain.separation(self.state.position, scene.bodies.center(slot))
    }

    /// The parts of the net force and torque that locks hold.
    pub fn held(&self) -> [Vector3<f64>; 2] {
        held([self.force, self.torque], self.locks)
    }
}

/// The parts of a force and a torque that `locks` hold.
pub(super) fn held([force, torque]: [Vector3<f64>; 2], locks: Locks) -> [Vector3<f64>; 2] {
    [(force, locks.bits()), (torque, locks.bits() >> 3)].map(|(load, bits)| {
        Vector3::from_fn(|axis, _| if bits >> axis & 1 == 1 { load[axis] } else { 0.0 })
    })
}

pub(crate) fn for_each_grain<F: Float>(
    world: Observed<'_, F>,
    mut visit: impl FnMut(MeasuredGrain),
) {
    let (scene, bodies) = (world.scene, &world.scene.bodies);
    for slot in bodies.slots_by_handle().filter(|&slot| !bodies.is_member(slot)) {
        visit(MeasuredGrain {
            id: bodies.ids[slot],
            state: BodyState::of_sphere(scene, slot),
            slots: smallvec![slot],
            locks: bodies.locks(slot),
            force: widen(bodies.net_force(slot, scene.gravity)),
            torque: widen(bodies.net_torque(slot)),
            volume: scene.dimensions.volume(bodies.balls[slot].radius().as_f64()),
        });
    }
    for (entry, rigid) in world.extension::<Clumps>().iter().flat_map(|clumps| clumps.store.iter())
    {
        let net = rigid.net_load(widen(scene.gravity));
        visit(MeasuredGrain {
            id: entry.members[0],
            state: rigid.state(),
            slots: entry.slots(bodies).collect(),
            locks: rigid.locks,
            force: net.force,
            torque: net.torque,
            volume: entry.form.volume,
        });
    }
}

/// The length along z that turns a planar world's areas into volumes.
pub(super) fn depth(dimensions: Dimensions) -> Option<f64> {
    match dimensions {
        Dimensions::Three => None,
        Dimensions::PlanarSpheres => Some(1.0),
        Dimensions::Discs { thickness } => Some(thickness),
    }
}

pub(super) fn ball_volume(dimensions: Dimensions, radius: f64) -> f64 {
    PI * radius * radius * depth(dimensions).unwrap_or(4.0 / 3.0 * radius)
}

/// Gravity along the periodic axes, where it has no potential.
pub(super) fn driving_gravity<F: Float>(scene: &Scene<F>) -> Vector3<f64> {
    let along =
        |axis| scene.domain.period(axis).map_or(0.0, |_| scene.gravity[axis.index()].as_f64());
    Axis::ALL.map(along).into()
}

pub(crate) fn potential_energy<F: Float>(scene: &Scene<F>, body: &BodyState) -> f64 {
    -body.mass * (widen(scene.gravity) - driving_gravity(scene)).dot(&body.position)
}
