//! Contacts too deep for laws that assume a small overlap.

use super::{Finding, WarningKind};
use crate::engine::scene::Scene;
use crate::{ContactMap, Counterpart, Float, ParticleId};

/// In radii of the smaller body.
const DEEPEST: f64 = 0.1;

pub(super) fn find<F: Float>(scene: &Scene<F>, contacts: &ContactMap<'_, F>) -> Finding {
    let mut finding = Finding::none(WarningKind::DeepOverlap);
    for view in contacts.iter() {
        let (contact, first, second) = (view.kinematics(), view.first(), view.second());
        let depth = (contact.overlap / contact.radii[0].at_most(contact.radii[1])).as_f64();
        // Bodies that no force can part were put there on purpose, as in a floor of fixed grains.
        let can_part = contact.inverse_masses.iter().any(|&inverse| inverse > F::ZERO);
        if depth > DEEPEST && can_part {
            finding.note(depth, || {
                let (first, second) = (describe(scene, first), describe(scene, second));
                format!("{first} overlaps {second} by {:.0}% of the smaller radius", 100.0 * depth)
            });
        }
    }
    finding
}

pub(super) fn message(finding: &Finding) -> String {
    let Finding { cases, worst, .. } = finding;
    let others = match cases - 1 {
        0 => String::new(),
        1 => ", and one more contact is deeper than 10%".into(),
        more => format!(", and {more} more contacts are deeper than 10%"),
    };
    format!(
        "{worst}{others}; contact laws assume small overlaps, so place the grains apart, stiffen \
         the material or lower the load"
    )
}

fn describe<F: Float>(scene: &Scene<F>, body: impl Into<Counterpart>) -> String {
    let body = body.into();
    let of_grain = |id: ParticleId| scene.bodies.find(id).map(|slot| scene.bodies.materials[slot]);
    let material = match body {
        Counterpart::Particle(id) => of_grain(id),
        Counterpart::Wall(id) => scene.walls.find(id).map(|wall| wall.material),
    };
    match material.and_then(|id| scene.materials.get(id).ok()) {
        Some(material) => format!("{body} (\"{}\")", material.name()),
        None => body.to_string(),
    }
}
