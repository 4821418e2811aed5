//! More samples of the built-in laws that have constants which a first touch does not show.

use std::any::TypeId;

use nalgebra::Vector3;

use crate::engine::contact::Kernel;
use crate::law::adhesion::{Lubrication, VanDerWaals};
use crate::law::normal::{Eepa, Luding, ThorntonNing};
use crate::law::{Contact, Partner};
use crate::material::pair_index;
use crate::{Float, World};

/// What the normal law gives on unloading, and what the adhesion law gives across its reach,
/// between each sphere and its twin. A list is empty for any other law.
///
/// Files hold the results, so these contacts may never change.
pub(super) fn samples<F: Float>(world: &World<F>, slots: &[usize]) -> [Vec<f64>; 2] {
    let (bodies, kernel) = (&world.dynamics.scene.bodies, &*world.dynamics.contacts.kernel);
    let mut all = [Vec::new(), Vec::new()];
    for &slot in slots {
        let (radius, material) = (bodies.balls[slot].radius(), bodies.materials[slot]);
        let found = between(
            kernel,
            pair_index(material, material),
            Partner::sphere(radius, bodies.mass(slot)),
        );
        all.iter_mut().zip(found).for_each(|(all, found)| all.extend(found));
    }
    all
}

/// Those of one sphere and its `twin`.
pub(super) fn between<F: Float>(
    kernel: &dyn Kernel<F>,
    pair: usize,
    twin: Partner<F>,
) -> [Vec<f64>; 2] {
    let ([(normal, words), .., (adhesion, _)], radius) =
        (kernel.laws_of(pair).families(), twin.radius);
    let dents = [TypeId::of::<Luding>(), TypeId::of::<Eepa>(), TypeId::of::<ThorntonNing>()];
    let reaches = [TypeId::of::<VanDerWaals>(), TypeId::of::<Lubrication>()];
    let (mut unloading, mut apart) = (Vec::new(), Vec::new());
    let at = |overlap: F, speed: F| {
        let moving = twin.velocity([F::ZERO, F::ZERO, speed]);
        Contact { is_sample: true, ..Contact::new(moving, twin, Vector3::z(), overlap, F::ONE) }
    };
    if dents.contains(&normal) {
        // Each of these laws keeps its deepest overlap first. A one after it draws the contact
        // of `Eepa` to its limit in tension, and joins that of `ThorntonNing`.
        let state = [F::of(0.5) * radius, F::ONE];
        for strain in [1e-5, 0.01, 0.2, 0.5] {
            let contact = at(radius * F::of(strain), F::ZERO);
            let outcome = kernel.describe(pair, &contact, &state[..words]);
            unloading.extend([outcome.response.repulsion, outcome.energy.normal].map(F::as_f64));
        }
    }
    if reaches.contains(&adhesion) {
        let reach = kernel.reach(pair, &at(F::ZERO, F::ZERO));
        for share in [1e-6, 1e-3, 0.5] {
            let gap = reach * F::of(share);
            let outcome = kernel.describe(pair, &at(-gap, gap * F::of(1e-4)), &[]);
            apart.extend([outcome.response.attraction, reach].map(F::as_f64));
        }
    }
    [unloading, apart]
}
