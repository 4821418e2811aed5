//! Grains whose overlaps `f32` cannot resolve.
//!
//! An overlap is a difference of coordinates, so it moves in steps of their spacing. A grain need
//! not touch anything now to suffer from that, so its weight and its speed are judged too.

use nalgebra::Vector3;

use super::{Finding, WarningKind};
use crate::engine::contact::partner;
use crate::engine::dynamics::Dynamics;
use crate::float::widen;
use crate::law::Contact;
use crate::material::pair_index;
use crate::{ContactMap, Counterpart, Float};

/// An overlap of fewer steps than this gives a force that is wrong by several per cent.
const FEWEST_STEPS: f64 = 16.0;

pub(super) fn find<F: Float>(dynamics: &Dynamics<F>, contacts: &ContactMap<'_, F>) -> Finding {
    let (bodies, mut finding) =
        (&dynamics.scene.bodies, Finding::none(WarningKind::CoarsePrecision));
    if size_of::<F>() == size_of::<f64>() {
        return finding;
    }
    let mut deepest = vec![0.0f64; bodies.len()];
    for view in contacts.iter() {
        let second = if let Counterpart::Particle(id) = view.second() { Some(id) } else { None };
        for slot in second.into_iter().chain([view.first()]).filter_map(|id| bodies.find(id)) {
            deepest[slot] = deepest[slot].max(view.overlap().as_f64());
        }
    }
    for slot in bodies.slots_by_handle().filter(|&slot| bodies.velocities[slot].w() > F::ZERO) {
        let (grain, mass) = (partner(bodies, slot), bodies.mass(slot).as_f64());
        let weight = widen(dynamics.scene.gravity) * mass;
        let load = (weight + widen(bodies.applied.get(slot).force.xyz())).norm();
        let energy = 0.5 * mass * widen(grain.velocity).norm_squared();
        if deepest[slot] + load + energy == 0.0 {
            continue;
        }
        finding.examined += 1;
        let distance = bodies.balls[slot].center().amax().as_f64();
        // The lists are made from the rounded centres, and the contacts from the whole ones.
        let rounded = distance.log2().floor().exp2() * F::EPSILON.as_f64();
        let (is_lost, spacing) =
            (4.0 * rounded > grain.radius.as_f64(), 0.5 * rounded * F::EPSILON.as_f64());
        let resolved = FEWEST_STEPS * spacing;
        if deepest[slot] >= resolved && !is_lost {
            continue;
        }
        let force = repulsion_of_twin(dynamics, slot, resolved);
        if is_lost || load < force && energy < 0.5 * force * resolved {
            finding.note(spacing, || {
                let id = bodies.ids[slot];
                format!("{id} is at a coordinate of {distance:.3e} m")
            });
        }
    }
    finding
}

/// The force between a grain and a copy of it, at rest with this `overlap`.
fn repulsion_of_twin<F: Float>(dynamics: &Dynamics<F>, slot: usize, overlap: f64) -> f64 {
    let bodies = &dynamics.scene.bodies;
    let grain = partner(bodies, slot).velocity(Vector3::zeros()).spin(Vector3::zeros());
    let (overlap, time_step) = (F::of(overlap).at_most(grain.radius), F::of(dynamics.time_step));
    let contact =
        Contact::new(grain, grain, Vector3::z(), overlap, time_step).with_elapsed(F::ZERO);
    let materials = pair_index(bodies.materials[slot], bodies.materials[slot]);
    dynamics.contacts.kernel.describe(materials, &contact, &[]).response.normal_force().as_f64()
}

/// A few grains are always barely loaded, or have flown far away, so it takes a majority.
pub(super) fn message(finding: &Finding) -> Option<String> {
    let Finding { cases, examined, worst, .. } = finding;
    (2 * cases > *examined).then(|| {
        format!(
            "f32 is too coarse for the sizes or the overlaps of {cases} of {examined} spheres ({worst}); \
             use f64, or move the scene toward the origin"
        )
    })
}
