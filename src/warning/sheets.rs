//! Grains on the wrong side of a sheet, which cannot push them back.

use std::any::Any;

use super::{Finding, WarningKind};
use crate::Float;
use crate::engine::body::is_wall_member;
use crate::engine::contact::{Contacts, for_each_image, world_bounds};
use crate::engine::scene::Scene;
use crate::wall::shape::MeshShape;

pub(super) fn find_passages<F: Float>(contacts: &Contacts<F>) -> Finding {
    let mut finding = Finding::none(WarningKind::CrossedSheet);
    if let Some(passages) = contacts.passages {
        let (particle, wall) = passages.first;
        finding.note(0.0, || format!("the centre of {particle} went through {wall}"));
        finding.cases = passages.count;
    }
    finding
}

pub(super) fn passage_message(finding: &Finding) -> String {
    let Finding { cases, worst, .. } = finding;
    let others = if *cases > 1 { format!(", one of {cases} such passages") } else { String::new() };
    format!(
        "{worst}{others}; a sheet has no thickness, so stiffen the material, lower the speed or \
         the load, or use a solid shape"
    )
}

/// For each closed mesh, how many of the spheres it holds.
pub(super) fn find_enclosed<F: Float>(scene: &Scene<F>) -> Vec<Finding> {
    let (bodies, mut findings) = (&scene.bodies, Vec::new());
    let is_grain = |&slot: &usize| !is_wall_member(bodies, slot) && !bodies.is_ghost(slot);
    for (id, wall) in scene.walls.iter() {
        let Some(solid) = (&*wall.shape as &dyn Any).downcast_ref().and_then(MeshShape::solid)
        else {
            continue;
        };
        let mut finding =
            Finding { worst: id.to_string(), ..Finding::none(WarningKind::InsideClosedMesh) };
        let bounds = world_bounds(wall);
        for slot in (0..bodies.len()).filter(is_grain) {
            let (center, mut is_inside) = (bodies.center(slot), false);
            for_each_image(&scene.domain, (wall, &bounds), center, 0.0, |shift| {
                is_inside = is_inside || solid.contains(wall.state.local_point(center + shift));
            });
            finding.examined += 1;
            finding.cases += u64::from(is_inside);
        }
        findings.push(finding);
    }
    findings
}

/// A mesh that holds every grain is a container.
pub(super) fn enclosed_message(finding: &Finding) -> Option<String> {
    let Finding { cases, examined, worst, .. } = finding;
    (cases < examined).then(|| {
        format!(
            "the closed mesh of {worst} has {cases} of the {examined} spheres inside it, and the \
             rest outside; a mesh is a hollow sheet that keeps each grain on its side, so leave \
             the wrong side out of the region that you fill"
        )
    })
}
